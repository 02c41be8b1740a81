//! Errors and their statistics. Shares no code with the methods it judges.

pub mod channels;
pub mod flow;
mod interpolation;
mod regions;
mod summary;
#[cfg(test)]
mod tests;

pub use regions::{REGION_NAMES as FLOW_REGIONS, region_mask};
pub use summary::{Definition, Statistic};
