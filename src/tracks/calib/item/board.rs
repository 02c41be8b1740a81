//! Calibration boards, and their spelling: `chess:9x6:25mm`.

use crate::model::text::{Usage, unknown_name};
use anyhow::{Error, Result, bail, ensure};
use glam::DVec2;
use std::fmt;

/// In the order of OpenCV's numbers.
const DICTIONARIES: [&str; 22] = [
    "4X4_50",
    "4X4_100",
    "4X4_250",
    "4X4_1000",
    "5X5_50",
    "5X5_100",
    "5X5_250",
    "5X5_1000",
    "6X6_50",
    "6X6_100",
    "6X6_250",
    "6X6_1000",
    "7X7_50",
    "7X7_100",
    "7X7_250",
    "7X7_1000",
    "ARUCO_ORIGINAL",
    "APRILTAG_16H5",
    "APRILTAG_25H9",
    "APRILTAG_36H10",
    "APRILTAG_36H11",
    "ARUCO_MIP_36H12",
];

const APRILTAG_36H11: usize = 20;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Pattern {
    Chess,
    Circles,
    /// Every other row is shifted by half the distance between its circles.
    AsymmetricCircles,
    Charuco {
        marker_mm: f64,
        dictionary: usize,
    },
    /// Kalibr's: black tags, whose corners touch small black squares.
    AprilGrid {
        /// Between two tags, as a share of a tag's side.
        gap: f64,
        dictionary: usize,
    },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Board {
    pub pattern: Pattern,
    /// Inner corners of a chessboard, circles, squares of a ChArUco board, or tags.
    pub columns: usize,
    pub rows: usize,
    /// From one row to the next; in an AprilGrid, the side of a tag.
    pub pitch_mm: f64,
}

impl Board {
    /// The columns and rows of its points.
    pub fn grid(&self) -> (usize, usize) {
        match self.pattern {
            Pattern::Charuco { .. } => (self.columns - 1, self.rows - 1),
            Pattern::AprilGrid { .. } => (2 * self.columns, 2 * self.rows),
            _ => (self.columns, self.rows),
        }
    }

    /// The same, where the places that an asymmetric grid leaves empty count too.
    pub fn span(&self) -> [usize; 2] {
        let (columns, rows) = self.grid();
        [if self.pattern == Pattern::AsymmetricCircles { 2 * columns } else { columns }, rows]
    }

    pub fn has_tags(&self) -> bool {
        matches!(self.pattern, Pattern::Charuco { .. } | Pattern::AprilGrid { .. })
    }

    pub fn count(&self) -> usize {
        self.grid().0 * self.grid().1
    }

    /// A point in units of the pitch. They count row by row.
    pub fn point(&self, index: usize) -> DVec2 {
        let (column, row) = (index % self.grid().0, index / self.grid().0);
        match self.pattern {
            Pattern::AsymmetricCircles => DVec2::new((2 * column + row % 2) as f64, row as f64),
            Pattern::AprilGrid { gap, .. } => {
                [column, row].map(|line| line.div_ceil(2) as f64 + (line / 2) as f64 * gap).into()
            }
            _ => DVec2::new(column as f64, row as f64),
        }
    }
}

/// A length, or a bare share of a tag's side as Kalibr has it.
fn gap_share(text: &str, tag_mm: f64) -> Option<f64> {
    let share = text.parse().ok().or_else(|| Some(millimetres(text)? / tag_mm))?;
    Some((share * 1e6_f64).round() / 1e6).filter(|share| (0.1..=1.0).contains(share))
}

fn millimetres(text: &str) -> Option<f64> {
    let units = [("mm", 1.0), ("cm", 10.0), ("m", 1000.0), ("in", 25.4), ("", 1.0)];
    let length = units.iter().find_map(|(unit, factor)| {
        Some(text.strip_suffix(unit)?.trim().parse::<f64>().ok()? * factor)
    });
    length.filter(|length| (1e-6..=1e6).contains(length))
}

impl std::str::FromStr for Board {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let wrong = |cause: &str| {
            Usage(format!(
                "the board '{text}' {cause}; write chess:9x6:25mm, circles:10x8:20mm, \
                 acircles:4x11:20mm, charuco:8x8:25mm:19mm:4X4_1000 or aprilgrid:6x6:88mm:0.3"
            ))
        };
        let lower = text.trim().to_lowercase();
        let [kind, size, rest @ ..] = &lower.split(':').collect::<Vec<_>>()[..] else {
            bail!(wrong("has no size"))
        };
        let counts = size
            .split_once(['x', '×'])
            .and_then(|(columns, rows)| Some((columns.parse().ok()?, rows.parse().ok()?)));
        let Some((columns @ 3..=100, rows @ 3..=100)) = counts else {
            bail!(wrong("needs 3 to 100 columns and rows"))
        };
        let lengths: Vec<f64> = rest.iter().map_while(|part| millimetres(part)).collect();
        let (pitch_mm, names) = (lengths.first().copied().unwrap_or(1.0), &rest[lengths.len()..]);
        let dictionary = |usual: &str| {
            let name = names.first().map_or(usual, |name| name.trim_start_matches("dict_"));
            let name = name.to_uppercase();
            let family = format!("APRILTAG_{}", name.trim_start_matches("TAG"));
            let number = DICTIONARIES.iter().position(|known| *known == name || *known == family);
            number.ok_or_else(|| unknown_name("dictionary", &name, DICTIONARIES))
        };
        let pattern = match *kind {
            "chess" | "chessboard" => Pattern::Chess,
            "circles" => Pattern::Circles,
            "acircles" | "asymmetric-circles" => Pattern::AsymmetricCircles,
            "charuco" => {
                let dictionary = dictionary("4X4_1000")?;
                let marker_mm = lengths.get(1).copied().unwrap_or(0.75 * pitch_mm);
                ensure!(marker_mm < pitch_mm, wrong("has markers as large as its squares"));
                Pattern::Charuco { marker_mm, dictionary }
            }
            "aprilgrid" => {
                let gap = if lengths.len() > 1 { gap_share(rest[1], pitch_mm) } else { Some(0.3) };
                let Some(gap) = gap else { bail!(wrong("needs gaps of 0.1 to 1 times a tag")) };
                Pattern::AprilGrid { gap, dictionary: dictionary(DICTIONARIES[APRILTAG_36H11])? }
            }
            _ => bail!(unknown_name(
                "kind of board",
                kind,
                ["chess", "circles", "acircles", "charuco", "aprilgrid"]
            )),
        };
        let markers = usize::from(matches!(*kind, "charuco" | "aprilgrid"));
        ensure!(
            lengths.len() <= 1 + markers && names.len() <= markers,
            wrong("has a part too many, or a length that is not one")
        );
        Ok(Self { pattern, columns, rows, pitch_mm })
    }
}

impl fmt::Display for Board {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (kind, markers) = match self.pattern {
            Pattern::Chess => ("chess", String::new()),
            Pattern::Circles => ("circles", String::new()),
            Pattern::AsymmetricCircles => ("acircles", String::new()),
            Pattern::Charuco { marker_mm, dictionary } => {
                ("charuco", format!(":{marker_mm}mm:{}", DICTIONARIES[dictionary]))
            }
            Pattern::AprilGrid { gap, dictionary: APRILTAG_36H11 } => {
                ("aprilgrid", format!(":{gap}"))
            }
            Pattern::AprilGrid { gap, dictionary } => {
                ("aprilgrid", format!(":{gap}:{}", DICTIONARIES[dictionary]))
            }
        };
        write!(f, "{kind}:{}x{}:{}mm{markers}", self.columns, self.rows, self.pitch_mm)
    }
}

#[test]
fn boards_are_spelt_one_way() {
    let spelt = |text: &str| {
        text.parse::<Board>().map(|board| board.to_string()).map_err(|cause| cause.to_string())
    };
    assert_eq!(spelt("Chess:9X6:2.5cm").unwrap(), "chess:9x6:25mm");
    assert_eq!(
        spelt("charuco:8x7:1in:19.05mm:DICT_5X5_100").unwrap(),
        "charuco:8x7:25.4mm:19.05mm:5X5_100"
    );
    assert_eq!(spelt("AprilGrid:6x6:8.8cm:26.4mm:tag36h11").unwrap(), "aprilgrid:6x6:88mm:0.3");
    assert_eq!(
        spelt("aprilgrid:7x5:2cm:.25:25h9").unwrap(),
        "aprilgrid:7x5:20mm:0.25:APRILTAG_25H9"
    );
    for (text, cause) in [
        ("aprilgrid:6x6:88mm:26.4", "gaps"),
        ("chess", "no size"),
        ("chess:2x6", "3 to 100"),
        ("ches:9x6", "'chess'"),
        ("chess:9x6:-1mm", "length"),
    ] {
        assert!(spelt(text).unwrap_err().contains(cause), "{text}");
    }
}
