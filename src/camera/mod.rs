//! How cameras map the world to pixels, and phase images to range.

mod pinhole;
pub mod tof;

pub use pinhole::Pinhole;
