//! Ranks motion-estimation methods on your own data.
//!
//! The product is the `fieldbench` program. The library offers only what other programs need in
//! order to exchange and score flow fields, and to score disparity.
//!
//! ```
//! use fieldbench::{Flow, score_flow};
//!
//! let truth = Flow::from_fn(8, 6, |_, _| (3.0, 4.0));
//! let estimate = Flow::from_fn(8, 6, |_, _| (0.0, 0.0));
//! let scores = score_flow(&estimate, &truth, None, None)?;
//! let mean = scores.iter().find(|s| (s.metric, s.region, s.statistic) == ("ee", "all", "avg"));
//! assert_eq!(mean.map(|score| score.value), Some(5.0));
//! # Ok::<(), anyhow::Error>(())
//! ```

#![warn(missing_docs)]

// Tests compare with OpenCV itself.
#[cfg(all(test, feature = "opencv"))]
extern crate opencv_bindings as opencv;

mod camera;
mod catalog;
mod cli;
mod curate;
mod datasets;
mod external;
mod formats;
#[cfg(any(test, fuzzing))]
mod fuzzing;
mod gpu;
mod kernels;
mod metrics;
mod model;
mod motion;
mod paint;
#[cfg(test)]
mod properties;
mod ranking;
mod render;
mod report;
mod runner;
mod sphere;
mod terminal;
mod tracks;
mod tui;

pub use formats::{read_flow, write_flow};
#[cfg(fuzzing)]
pub use fuzzing::fuzz;
pub use model::{Flow, Score};
pub use tracks::{score_disparity, score_flow};

/// Runs the program with the process's arguments.
pub fn main() -> std::process::ExitCode {
    cli::main(tui::run)
}
