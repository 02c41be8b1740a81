//! What each pixel's centre sees, and where that point goes. The shader only finds the surface;
//! motion and projection are worked out here in f64.

use super::tracer::{Hit, Tracer};
use crate::model::{Flow, Grid, Mask, Plane};
use anyhow::Result;
use glam::{DAffine3, DVec2, DVec3};

/// A surface hides a point only if it is nearer by this share, which is far above rounding.
const HIDING_MARGIN: f64 = 2e-4;

/// The scene at one instant.
pub struct Geometry<'a> {
    tracer: &'a Tracer<'a>,
    time: f64,
    /// NaN where the lens gives a pixel no ray.
    rays: Grid<DVec3>,
    hits: Grid<Option<Hit>>,
}

/// A pixel's point at another time, in the camera's frame of that time.
#[derive(Clone, Copy)]
struct Moved {
    /// For the background, which is infinitely far away, only a direction.
    point: DVec3,
    normal: Option<DVec3>,
}

impl<'a> Geometry<'a> {
    pub fn at(tracer: &'a Tracer<'a>, time: f64) -> Result<Self> {
        let rays = tracer.rays().map(|ray| ray.unwrap_or(DVec3::NAN));
        Ok(Self { tracer, time, rays, hits: tracer.probe_pixels(time, tracer.rays())? })
    }

    /// Metres along the ray; infinite for the background.
    pub fn range(&self) -> Plane {
        self.distance(|_| 1.0)
    }

    /// Metres along the optical axis; infinite for the background.
    pub fn depth(&self) -> Plane {
        self.distance(|ray| ray.z)
    }

    fn distance(&self, factor: fn(DVec3) -> f64) -> Plane {
        self.hits.zip_map(&self.rays, |hit, ray| match hit {
            Some(hit) => (hit.distance * factor(ray)) as f32,
            None if ray.is_nan() => f32::NAN,
            None => f32::INFINITY,
        })
    }

    /// Unit vectors in the camera's frame that face the camera; zero for the background.
    pub fn normals(&self) -> Grid<[f32; 3]> {
        self.hits.map(|hit| hit.map_or([0.0; 3], |hit| hit.normal.as_vec3().into()))
    }

    /// Objects count from 1; the background is 0.
    pub fn object_ids(&self) -> Plane {
        self.hits.map(|hit| hit.map_or(0.0, |hit| hit.object as f32 + 1.0))
    }

    /// Unknown where a pixel has no ray, or its point goes where the lens cannot see.
    pub fn flow(&self, time: f64) -> Flow {
        let (lens, moved) = (&self.tracer.scene.lens, self.moved(time));
        Flow::from_fn(lens.size.width, lens.size.height, |x, y| {
            let step = lens
                .projection
                .project(moved.at(x, y).point)
                .map_or(DVec2::NAN, |to| to - DVec2::new(x as f64, y as f64));
            // What stands still gets exactly 0, not the rounding of its projection.
            step.map(|length| if length.abs() < 1e-7 { 0.0 } else { length }).as_vec2().into()
        })
    }

    /// Set where the point is hidden, turned away or outside the image at `time`.
    pub fn occlusions(&self, time: f64) -> Result<Mask> {
        let (lens, moved) = (&self.tracer.scene.lens, self.moved(time));
        let hits =
            self.tracer.probe_pixels(time, &moved.map(|moved| moved.point.try_normalize()))?;
        Ok(moved.zip_map(&hits, |Moved { point, normal }, hit| {
            let is_hidden = match normal {
                Some(normal) => {
                    normal.dot(point) > 0.0
                        || hit.is_some_and(|hit| {
                            hit.distance < point.length() * (1.0 - HIDING_MARGIN)
                        })
                }
                None => hit.is_some(),
            };
            is_hidden || !lens.projection.project(point).is_some_and(|pixel| lens.contains(pixel))
        }))
    }

    fn moved(&self, time: f64) -> Grid<Moved> {
        let scene = &self.tracer.scene;
        let poses = scene.poses(time).into_iter().zip(scene.poses(self.time));
        let motions: Vec<DAffine3> = poses.map(|(then, now)| then * now.inverse()).collect();
        let camera = scene.world_to_camera(time) * scene.world_to_camera(self.time).inverse();
        self.hits.zip_map(&self.rays, |hit, ray| match hit {
            Some(hit) => Moved {
                point: motions[hit.object].transform_point3(ray * hit.distance),
                normal: Some(motions[hit.object].transform_vector3(hit.normal)),
            },
            None => Moved { point: camera.transform_vector3(ray), normal: None },
        })
    }
}
