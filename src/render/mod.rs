//! Ray-traced scenes, the sensors that see them and their exact truth; and a rasteriser. Time is
//! counted in frames.

pub mod distortion;
mod edges;
mod hierarchy;
mod intensity;
mod meshes;
mod projection;
mod ray_table;
mod sampling;
pub mod scan;
mod scene;
mod shader;
mod textures;
mod tof;
mod tracer;
mod trajectory;
mod truth;

pub use edges::expose_at_edges;
pub use intensity::{IntensitySensor, Spectrum};
pub use meshes::star;
pub use projection::Projection;
pub use sampling::{PixelMask, Sampling, seeded};
pub use scene::{
    Light, MAX_LIGHTS, MAX_OBJECTS, MAX_PIXELS, Material, Object, Pattern, Scene, Shape, Source,
};
pub use tof::TofSensor;
pub use tracer::{Sensing, Tracer};
pub use trajectory::{Curve, Ease, Key, Trajectory};
pub use truth::Geometry;
