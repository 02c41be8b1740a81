//! A model's points, seen from a little behind the camera's path.

use super::{blank, estimate};
use crate::datasets::views::Subject;
use crate::model::{Grid, Plane, Size};
use crate::paint::{self, Legend, Picture, Rgb};
use crate::tracks::odometry::estimate::{Estimate, Model};
use crate::tracks::odometry::item;
use crate::tracks::odometry::scores::{DEFAULT_MAX_DIFF, Pairs, TrueScene};
use anyhow::{Context, Result};
use glam::{DAffine3, DMat3, DVec2, DVec3, Vec3};

/// They are spread evenly over the path.
pub const VIEWPOINTS: usize = 4;
const SIZE: Size = Size::new(640, 480);
/// In metres.
const STEP_BACK: f64 = 0.4;
/// Where the scale of errors ends, in metres.
const LARGEST_ERROR: f32 = 0.01;
const NO_MODEL: &str = "the method gives no model";

struct Sight {
    estimate: Estimate,
    model: Model,
    to_camera: DAffine3,
    /// The index of the nearest point in each pixel, and its depth.
    nearest: Grid<Option<(usize, f32)>>,
    caption: String,
}

impl Sight {
    fn new(subject: &Subject, viewpoint: usize) -> Result<Option<Self>> {
        let mut estimate = estimate(subject)?;
        let Some(model) = estimate.model.take() else { return Ok(None) };
        let poses = &estimate.path.poses;
        let index = (2 * viewpoint + 1) * poses.len() / (2 * VIEWPOINTS);
        let pose = poses.get(index).context("the estimate has no pose")?.inverse();
        let to_camera = DAffine3 {
            matrix3: DMat3::from_cols_slice(pose.rotation.matrix().as_slice()),
            translation: DVec3::from_slice(pose.translation.vector.as_slice())
                + DVec3::Z * STEP_BACK,
        };
        let zoom = SIZE.width as f64 / subject.item.size.width as f64;
        let focal = item::sequence(subject.item)?.matrix[0] * zoom;
        // Points lie about one of the camera's pixels apart.
        let side = (1.3 * zoom).ceil().clamp(2.0, 12.0) as usize;
        let corner = (DVec2::new(SIZE.width as f64, SIZE.height as f64) - side as f64) / 2.0;
        let mut nearest: Grid<Option<(usize, f32)>> = Grid::filled(SIZE, None);
        for (index, position) in model.positions.iter().enumerate() {
            let point = to_camera.transform_point3(position.as_dvec3());
            let (place, depth) = (point.truncate() / point.z * focal + corner, point.z as f32);
            let faces_away = model.normals.get(index).is_some_and(|normal| {
                to_camera.transform_vector3(normal.as_dvec3()).dot(point) > 0.0
            });
            if depth <= 0.0 || faces_away || place.min_element() < 0.0 {
                continue;
            }
            for y in (place.y as usize..SIZE.height).take(side) {
                for held in nearest.row_mut(y).iter_mut().skip(place.x as usize).take(side) {
                    if held.is_none_or(|(_, other)| depth < other) {
                        *held = Some((index, depth));
                    }
                }
            }
        }
        let caption = format!("from {STEP_BACK} m behind pose {} of {}", index + 1, poses.len());
        Ok(Some(Self { estimate, model, to_camera, nearest, caption }))
    }

    /// By each point's normal in the viewer's frame; without normals, by depth.
    fn paint(&self, color: fn(Vec3) -> Rgb) -> Picture {
        let depth: Plane = self.nearest.map(|it| it.map_or(f32::NAN, |(_, depth)| depth));
        let high = paint::rounded_up(paint::percentile(&depth, 95));
        let mut picture = paint::scalar("depth", depth, (0.0, high), " m");
        if !self.model.normals.is_empty() {
            let normal = |index: usize| {
                let normal = self.model.normals.get(index).copied().unwrap_or_default();
                self.to_camera.transform_vector3(normal.as_dvec3()).as_vec3()
            };
            picture.colors =
                self.nearest.map(|it| it.map_or([0; 3], |(index, _)| color(normal(index))));
            picture.legend = Legend::None;
        }
        picture.captioned(&self.caption)
    }
}

pub fn shaded(subject: &Subject, viewpoint: usize) -> Result<Picture> {
    let grey = |normal: Vec3| {
        let light = Vec3::new(-0.35, -0.55, -0.76);
        [(100.0 + 145.0 * normal.dot(light)).max(30.0) as u8; 3]
    };
    Ok(Sight::new(subject, viewpoint)?.map_or_else(|| blank(SIZE, NO_MODEL), |it| it.paint(grey)))
}

pub fn normals(subject: &Subject, viewpoint: usize) -> Result<Picture> {
    let color = |normal: Vec3| {
        (normal * Vec3::new(1.0, -1.0, -1.0)).to_array().map(|it| (127.5 * (it + 1.0)) as u8)
    };
    Ok(Sight::new(subject, viewpoint)?.map_or_else(|| blank(SIZE, NO_MODEL), |it| it.paint(color)))
}

pub fn errors(subject: &Subject, viewpoint: usize) -> Result<Picture> {
    let Some(sight) = Sight::new(subject, viewpoint)? else { return Ok(blank(SIZE, NO_MODEL)) };
    let truth = item::true_path(subject.item)?.context("it has no true poses")?;
    let scene = TrueScene::load(subject.item)?.context("it has no true surface")?;
    let pairs = Pairs::new(&sight.estimate.path, &truth, DEFAULT_MAX_DIFF)?;
    let distances = scene.distances(&sight.model, &pairs.origin());
    let errors =
        sight.nearest.map(|it| it.map_or(f32::NAN, |(index, _)| 1000.0 * distances[index]));
    let scale = (0.0, 1000.0 * LARGEST_ERROR * subject.gain);
    Ok(paint::scalar("error", errors, scale, " mm").captioned(sight.caption))
}
