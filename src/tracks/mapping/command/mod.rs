//! `fieldbench remap` and `fieldbench map-points`.

mod files;
mod points;
mod remap;

pub use files::CROSS;
pub use points::MapPoints;
pub use remap::Remap;
