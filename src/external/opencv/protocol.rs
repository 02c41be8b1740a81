//! What `fieldbench` and `fieldbench-opencv` say to each other. Both programs compile this file.
//!
//! A message is a line of JSON, a 64-bit length, and that many bytes in the machine's order.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use std::io::{self, BufRead, Write};

/// Raised whenever a message changes.
pub const VERSION: u32 = 2;

/// The first message of `fieldbench-opencv`.
#[derive(Serialize, Deserialize)]
pub struct Greeting {
    pub protocol: u32,
    pub opencv: String,
}

/// Width and height, or columns and rows.
pub type Sides = [usize; 2];

#[derive(Clone, Copy, Serialize, Deserialize)]
pub enum FlowAlgorithm {
    DisUltrafast,
    DisFast,
    DisMedium,
    Farneback,
    DeepFlow,
    DualTvL1,
    PcaFlow,
    SparseToDense,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub enum StereoAlgorithm {
    Bm,
    Sgbm,
}

/// Unless it says otherwise, a call takes one 8-bit grey picture and gives `f64` numbers: x and y
/// of each point that it finds.
#[derive(Serialize, Deserialize)]
pub enum Call {
    /// Takes two pictures, and gives u and v of each pixel as `f32`.
    DenseFlow {
        size: Sides,
        algorithm: FlowAlgorithm,
    },
    /// Takes the left and the right picture, and gives each pixel's disparity in sixteenths as `i16`,
    /// negative where there is none.
    Disparity {
        size: Sides,
        algorithm: StereoAlgorithm,
        disparities: usize,
    },
    Chessboard {
        size: Sides,
        grid: Sides,
        by_sectors: bool,
    },
    Circles {
        size: Sides,
        grid: Sides,
        is_symmetric: bool,
        by_clustering: bool,
        largest_area: f32,
    },
    /// Gives each marker's number and then its four corners.
    Markers {
        size: Sides,
        dictionary: i32,
    },
    /// Takes a picture of `f32`, and moves each point to the saddle within its half window.
    Saddles {
        size: Sides,
        starts: Vec<([f32; 2], i32)>,
    },
    /// Takes no picture. Gives the fit's error, fx, fy, cx, cy and the coefficients.
    Calibrate(Calibration),
}

#[derive(Serialize, Deserialize)]
pub struct Calibration {
    pub size: Sides,
    /// For each corner of each view, x and y on the board and then in the picture.
    pub views: Vec<Vec<[f32; 4]>>,
    pub is_fisheye: bool,
    pub coefficients: usize,
    /// fx, fy, cx and cy.
    pub matrix: [f64; 4],
    /// Whether a fisheye's fit starts from that matrix.
    pub is_guess: bool,
}

#[derive(Serialize, Deserialize)]
pub struct Request {
    /// `None` leaves it to OpenCV.
    pub threads: Option<usize>,
    pub call: Call,
}

/// The seconds that OpenCV took, or its complaint.
pub type Reply = Result<f64, String>;

pub fn send(to: &mut impl Write, head: &impl Serialize, data: &[u8]) -> io::Result<()> {
    let mut start = serde_json::to_vec(head)?;
    start.push(b'\n');
    start.extend((data.len() as u64).to_ne_bytes());
    to.write_all(&start).and_then(|()| to.write_all(data)).and_then(|()| to.flush())
}

pub fn receive<T: DeserializeOwned>(from: &mut impl BufRead) -> io::Result<(T, Vec<u8>)> {
    let (mut line, mut length) = (Vec::new(), [0; 8]);
    from.read_until(b'\n', &mut line)?;
    let head = serde_json::from_slice(&line)?;
    from.read_exact(&mut length)?;
    let mut data = vec![0; u64::from_ne_bytes(length) as usize];
    from.read_exact(&mut data).map(|()| (head, data))
}
