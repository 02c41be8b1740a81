//! Mappings between a sphere or an ellipsoid and flat pictures. `docs/tracks/mapping.md` fixes the
//! frames. *Forward* is from the sphere to the map, and *inverse* back.

mod body;
mod conformal;
mod cube;
mod disc;
mod formula;
mod layout;
mod mapping;
mod names;
#[cfg(test)]
mod tests;

pub use body::{Body, Latitude, direction, longitude_latitude, spiral};
pub use formula::Formula;
pub use layout::{Domain, FACE_NAMES, Layout, MapPoint};
pub use mapping::{Mapping, Placement, Projection};
pub use names::BuiltIn;
