//! How cameras map the world to pixels, and phase images to range. The frame is OpenCV's: x right,
//! y down, z ahead.

mod lens;
mod projection;
#[cfg(test)]
mod tests;
pub mod tof;

pub use lens::{Lens, LensModel};
pub use projection::{Camera, Projection};
