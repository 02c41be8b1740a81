//! Talking to a terminal: what it sends, what it can show, and pictures in its terms.

mod drawing;
mod graphics;
pub mod input;

pub use drawing::Drawing;
pub use graphics::{Abilities, Graphics, has_color};
