//! Errors and their statistics. Shares no code with the methods it judges.

pub mod channels;
pub mod flow;
pub mod imperceptibility;
mod interpolation;
pub mod raster;
mod regions;
mod summary;
pub mod surface;
#[cfg(test)]
mod tests;
pub mod visibility;

pub use regions::{REGION_NAMES as FLOW_REGIONS, region_mask};
pub use summary::{Definition, Statistic};
