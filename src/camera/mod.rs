//! How cameras map the world to pixels, and phase images to range. The frame is OpenCV's: x right,
//! y down, z ahead.

mod chart;
mod fit;
mod lens;
mod model;
mod polynomial;
mod projection;
mod radial;
mod spline;
#[cfg(test)]
pub mod tests;
pub mod tof;

pub use fit::Approximation;
pub use lens::Lens;
pub use model::LensModel;
pub use projection::{Camera, Projection};
pub use spline::Knots;
