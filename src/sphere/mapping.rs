//! A projection, turned and laid on a body. All work is in batches, as a projection may be another
//! program.

use super::body::Shift;
use super::layout::nearest_face;
use super::{Body, Domain, Latitude, Layout, MapPoint};
use crate::model::{Parameter, Settings};
use anyhow::Result;
use glam::{DMat3, DVec2, DVec3};
use rayon::prelude::*;

/// Between a map and unit vectors in the frame of a face.
pub trait Projection: Send + Sync {
    fn layout(&self) -> Layout;

    fn domain(&self) -> Domain {
        Domain::Sphere
    }

    /// Whether the top and the bottom of a cube are mapped otherwise than its sides.
    fn has_own_polar_faces(&self) -> bool {
        false
    }

    /// For a direction in the world, before any rotation.
    fn face_of(&self, direction: DVec3) -> usize {
        nearest_face(direction, self.layout().faces())
    }

    /// Where the map goes on, for a point just outside it, if a rule says so exactly.
    fn beyond_border(&self, _point: DVec2) -> Option<DVec2> {
        None
    }

    /// Each direction comes with its face.
    fn forward(&self, directions: &[(usize, DVec3)]) -> Result<Vec<DVec2>>;

    fn inverse(&self, points: &[MapPoint]) -> Result<Vec<DVec3>>;
}

pub(super) fn map_all<T: Sync, U: Send>(all: &[T], map: impl Fn(&T) -> U + Send + Sync) -> Vec<U> {
    all.par_iter().with_min_len(2048).map(map).collect()
}

/// What every mapping of a sphere has besides its projection.
#[derive(Clone, Copy, Debug)]
pub struct Placement {
    pub latitude: Latitude,
    /// From the unrotated sphere to the world.
    pub rotation: DMat3,
}

impl Placement {
    pub const PLAIN: Self = Self { latitude: Latitude::Geocentric, rotation: DMat3::IDENTITY };
    pub const LATITUDE: Parameter = Parameter::choice(
        "latitude",
        &Latitude::NAMES,
        "The latitude that carries an ellipsoid to the sphere",
    );
    pub const PARAMETERS: [Parameter; 4] = [
        Self::LATITUDE,
        Parameter::real(
            "lon",
            0.0,
            -360.0,
            360.0,
            "The longitude that the front faces, in degrees",
        ),
        Parameter::real("lat", 0.0, -90.0, 90.0, "The latitude that the front faces, in degrees"),
        Parameter::real(
            "roll",
            0.0,
            -360.0,
            360.0,
            "The turn about the front's centre, in degrees",
        ),
    ];

    pub fn latitude_of(settings: &Settings) -> Latitude {
        Latitude::ALL[settings.whole(Self::LATITUDE.name)]
    }

    /// From settings that have the [`Self::PARAMETERS`].
    pub fn of(settings: &Settings) -> Self {
        let angle = |name: &str| settings.precise(name).to_radians();
        Self {
            latitude: Self::latitude_of(settings),
            rotation: DMat3::from_rotation_z(angle("lon"))
                * DMat3::from_rotation_y(-angle("lat"))
                * DMat3::from_rotation_x(angle("roll")),
        }
    }
}

/// Between a map and the normals of a body's surface, which give geodetic coordinates.
pub struct Mapping {
    pub projection: Box<dyn Projection>,
    pub layout: Layout,
    shift: Shift,
    rotation: DMat3,
    /// From each face to the world.
    frames: Vec<DMat3>,
}

impl Mapping {
    pub fn new(projection: Box<dyn Projection>, placement: Placement, body: Body) -> Self {
        let (layout, Placement { latitude, rotation }) = (projection.layout(), placement);
        let frames = (0..layout.faces()).map(|face| rotation * layout.frame(face)).collect();
        Self { projection, layout, shift: latitude.on(body), rotation, frames }
    }

    /// The normal for what the projection's inverse gives on this face.
    #[inline]
    pub fn normal(&self, face: usize, local: DVec3) -> DVec3 {
        self.shift.to_normal(self.frames[face] * local)
    }

    pub fn forward(&self, normals: &[DVec3]) -> Result<Vec<MapPoint>> {
        let back = self.rotation.transpose();
        let locals = map_all(normals, |&normal| {
            let unrotated = back * self.shift.to_sphere(normal);
            let face = self.projection.face_of(unrotated);
            (face, self.layout.frame(face).transpose() * unrotated)
        });
        let points = self.projection.forward(&locals)?;
        Ok(locals.iter().zip(points).map(|(&(face, _), at)| MapPoint { face, at }).collect())
    }

    pub fn inverse(&self, points: &[MapPoint]) -> Result<Vec<DVec3>> {
        let mut directions = self.projection.inverse(points)?;
        let pairs = directions.par_iter_mut().zip(points).with_min_len(2048);
        pairs.for_each(|(direction, point)| *direction = self.normal(point.face, *direction));
        Ok(directions)
    }
}
