//! What a detector makes of one picture.

use glam::DVec2;
use serde::{Deserialize, Serialize};
use std::fmt;

/// The index of each point that was found on the board, and its pixel.
pub type Points = Vec<(usize, DVec2)>;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Finding {
    pub outcome: Result<Sighting, Miss>,
    /// Only the native detector tells it.
    pub grid: Option<Grid>,
    pub seconds: f64,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Sighting {
    #[serde(with = "as_arrays")]
    pub points: Points,
    pub numbering: Numbering,
    /// Whether the native detector found it for another.
    pub is_borrowed: bool,
}

impl Sighting {
    pub fn new(points: Points, numbering: Numbering) -> Self {
        Self { points, numbering, is_borrowed: false }
    }
}

/// How far the points' numbers hold from one picture to the next.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Numbering {
    /// A number is the same point of the board in every picture.
    Exact,
    /// The board looks the same after a half or a quarter turn, so it may be turned.
    Turned,
    /// A part of a board without tags: the grid is true, but may be turned and shifted.
    Shifted,
}

impl Numbering {
    pub fn name(self) -> &'static str {
        ["exact", "turned", "shifted"][self as usize]
    }
}

/// The largest grid of the board's pattern in a picture, whatever its size.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Grid {
    pub points: usize,
    /// Its columns and rows, the greater first. An asymmetric grid's half steps count.
    pub extent: [usize; 2],
    /// Whether it runs out of the picture.
    pub is_cut_off: bool,
    /// That of an AprilGrid.
    pub gap: Option<f64>,
}

/// Why a picture is not used.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Miss {
    Blank,
    Absent,
    CutOff,
    Fragment,
    /// A grid of so many columns and rows does not fit on the board.
    OtherGrid([usize; 2]),
    OtherTags,
    /// The detector needs all of the board.
    NotWhole,
    /// The native detector finds it.
    Overlooked,
}

impl fmt::Display for Miss {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Blank => "the picture is blank or holds only noise",
            Self::Absent => "no board is seen (it may be absent, blurred or too small)",
            Self::CutOff => "the board is cut off, with too little of it in view",
            Self::Fragment => "too few points are seen (the board may be hidden or blurred)",
            Self::OtherGrid([columns, rows]) => {
                return write!(f, "a grid of {columns}x{rows} does not fit the board");
            }
            Self::OtherTags => "the tags are unreadable, or not those of the board",
            Self::NotWhole => "the board is cut off or partly hidden (the detector native uses it)",
            Self::Overlooked => "this detector misses the board (the detector native finds it)",
        })
    }
}

mod as_arrays {
    use super::Points;
    use serde::{Deserialize, Deserializer, Serializer};

    pub fn serialize<S: Serializer>(points: &Points, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(points.iter().map(|(index, pixel)| (index, pixel.to_array())))
    }

    pub fn deserialize<'a, D: Deserializer<'a>>(deserializer: D) -> Result<Points, D::Error> {
        let stored = Vec::<(usize, [f64; 2])>::deserialize(deserializer)?;
        Ok(stored.into_iter().map(|(index, pixel)| (index, pixel.into())).collect())
    }
}
