//! What can be learnt of an item from its files alone: its properties, its likeness to others, and
//! whether its truth is plausible.

pub mod likeness;
mod properties;
pub mod truth;

pub use properties::{Measured, PROPERTIES, VERSION, measure};
