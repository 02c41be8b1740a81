//! Vectorised filters, resampling and warps. Each is written once, for 16 lanes, and compiled for
//! every instruction set. No result depends on how rows are shared out among threads.

mod bilateral;
mod bilinear;
mod buffer;
pub mod distance;
mod filter;
pub mod hessian;
mod median;
pub mod mirrored;
mod padded;
mod resize;
pub mod simd;
#[cfg(test)]
pub mod tests;
mod warp;

pub use bilateral::{bilateral, joint_bilateral};
pub use bilinear::warp_linear;
pub use buffer::{Buffer, keep_freed_memory};
pub use filter::{blur, imitate};
pub use median::{median, weighted_median};
pub(crate) use padded::map_planes;
pub use padded::{PaddedPlane, Row, Rows, Window, band_height, blocks, columns};
pub use resize::{pyramid, resize, resize_flow, resize_flow_to_planes, shrink, shrunk};
pub use warp::{Spline, share_inside};
