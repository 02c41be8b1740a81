//! What is in front of the camera. The world is in metres with y up; spectra have one value a band.

use super::Trajectory;
use crate::camera::Camera;
use crate::model::{Image, Mesh};
use glam::{DAffine3, DVec3};
use std::sync::Arc;

/// The sizes of the shader's uniform arrays.
pub const MAX_OBJECTS: usize = 256;
pub const MAX_LIGHTS: usize = 8;
/// The largest picture whose samples fit the buffer size that every adapter offers.
pub const MAX_PIXELS: usize = 4096 * 2048;

#[derive(Clone)]
pub struct Scene {
    pub lens: Camera,
    /// The camera looks along its -z axis, with y up.
    pub camera: Trajectory,
    pub objects: Vec<Object>,
    pub lights: Vec<Light>,
    pub ambient: Vec<f32>,
    pub background: Vec<f32>,
    pub seed: u64,
}

/// All but meshes fill the unit cube around the origin. A plane faces z, and a cylinder stands
/// along y.
#[derive(Clone)]
pub enum Shape {
    Plane,
    Box,
    Sphere,
    Cylinder,
    Mesh(Arc<Mesh>),
}

#[derive(Clone)]
pub struct Object {
    pub shape: Shape,
    /// Factors on the shape.
    pub size: DVec3,
    /// From the point that the object turns about to the shape's origin.
    pub offset: DVec3,
    pub trajectory: Trajectory,
    /// An earlier object that carries this one.
    pub parent: Option<usize>,
    pub material: Material,
}

/// Numbered as in the shader.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Pattern {
    Plain,
    Noise,
    Marble,
    Wood,
    Checker,
    Stripes,
    Bricks,
    Cells,
    Image,
    /// Squares from one corner of a plane on, within a margin of one square.
    Chessboard,
}

#[derive(Clone)]
pub struct Material {
    /// The pattern blends between these two reflectances.
    pub colors: [Vec<f32>; 2],
    pub pattern: Pattern,
    /// The pattern's size in metres. Without it an image covers each face once.
    pub scale: Option<f32>,
    /// Fine variation that all bands share.
    pub grain: f32,
    /// Variation that differs from band to band.
    pub mottle: f32,
    pub gloss: f32,
    pub image: Option<Arc<Image>>,
}

#[derive(Clone, Copy)]
pub enum Source {
    /// Shines from this direction.
    Sun(DVec3),
    Point(DVec3),
}

#[derive(Clone)]
pub struct Light {
    pub source: Source,
    /// The brightness of a white surface that faces it; for a point, at 1 m.
    pub intensity: Vec<f32>,
    pub shadows: bool,
}

impl Scene {
    /// From the world to OpenCV's camera frame.
    pub fn world_to_camera(&self, time: f64) -> DAffine3 {
        DAffine3::from_scale(DVec3::new(1.0, -1.0, -1.0)) * self.camera.at(time).inverse()
    }

    /// For each object, the rigid map from its shape's frame to the camera's.
    pub fn poses(&self, time: f64) -> Vec<DAffine3> {
        let world = self.world_to_camera(time);
        let mut pivots: Vec<DAffine3> = Vec::new();
        for object in &self.objects {
            pivots.push(
                object.parent.map_or(world, |parent| pivots[parent]) * object.trajectory.at(time),
            );
        }
        let shifted = |(pivot, object): (DAffine3, &Object)| {
            pivot * DAffine3::from_translation(object.offset)
        };
        pivots.into_iter().zip(&self.objects).map(shifted).collect()
    }
}
