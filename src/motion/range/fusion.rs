//! Merging one picture into the points of each pixel: Section 4 of Keller et al.

use super::cloud::{Life, Point};
use super::surface::{Pinhole, Surface, normal_of};
use crate::model::{Mask, Plane};
use glam::{Affine3A, Vec2, Vec3A};

/// Of the angle between the normals of a point and its sample, which is at most 20°.
const MERGING_COSINE: f32 = 0.939_692_6;
/// Of the viewing angle, which counts up to 75°.
const GRAZING_COSINE: f32 = 0.258_819;
/// A sample with so many times a point's radius would coarsen it.
const COARSER: f32 = 1.5;
/// How far a point may lie from its sample along the ray: this share of the depth, and of 1 m at
/// least. One of a Kinect's steps is 1% at 3.5 m.
const UNCERTAINTY: f32 = 0.015;

#[inline(always)]
pub fn tolerance(depth: f32) -> f32 {
    UNCERTAINTY * depth.max(1.0)
}

/// The weight α of each pixel's samples.
pub fn weights(camera: &Pinhole) -> Plane {
    let size = camera.size;
    let half_diagonal = Vec2::new(size.width as f32, size.height as f32).length() / 2.0;
    Plane::from_fn(size, |x, y| {
        let gamma = Vec2::new(x as f32, y as f32).distance(camera.centre) / half_diagonal;
        (-gamma * gamma / 0.72).exp().max(f32::EPSILON)
    })
}

pub struct Frame<'a> {
    pub number: u32,
    pub pose: Affine3A,
    /// Unfiltered.
    pub depth: &'a Plane,
    /// Gives the normals, as those of unfiltered depth scatter by more than a merge allows.
    pub filtered: &'a Surface,
    pub weights: &'a Plane,
    pub dynamic: Option<&'a Mask>,
    pub life: Life,
}

impl Frame<'_> {
    /// The points from `first` on are those of the pixel (x, y).
    #[inline(always)]
    pub fn merge(&self, x: usize, y: usize, points: &mut Vec<Point>, first: usize) {
        let (filtered, camera) = (self.filtered.at(x, y), &self.filtered.camera);
        if filtered[3].is_nan() {
            return;
        }
        let (depth, weight) = (self.depth.at(x, y), self.weights.at(x, y));
        let ray = self.pose.transform_vector3a(camera.ray(x, y));
        let (position, along) = (self.pose.translation + ray * depth, ray.normalize());
        let normal = self.pose.transform_vector3a(normal_of(filtered));
        let cosine = (-normal.dot(along)).max(GRAZING_COSINE);
        let radius = depth / (std::f32::consts::SQRT_2 * camera.focal.min_element() * cosine);
        let tolerance = tolerance(depth);
        let is_dynamic = self.dynamic.is_some_and(|mask| mask.at(x, y));

        let (mut best, mut best_rank) = (None, (0.0, 0.0));
        for (index, point) in points.iter().enumerate().skip(first) {
            let offset = Vec3A::from(point.position) - position;
            let behind = offset.dot(along);
            let rank = (point.confidence, behind * behind - offset.length_squared());
            if (behind.abs() <= tolerance)
                & (normal.dot(point.normal.into()) >= MERGING_COSINE)
                & (rank > best_rank)
            {
                (best, best_rank) = (Some(index), rank);
            }
        }
        let Some(best) = best else {
            return points.push(Point {
                position: position.into(),
                radius,
                normal: normal.into(),
                confidence: weight,
                seen: self.number,
                was_dynamic: is_dynamic,
            });
        };

        let point = &mut points[best];
        if radius <= COARSER * point.radius {
            average(point, position, normal, weight);
            point.radius = point.radius.min(radius);
        }
        point.confidence += weight;
        point.seen = self.number;
        point.was_dynamic |= is_dynamic;
        // The 1 lets an object that has stopped be stable for a frame, so that ICP can pair it.
        if is_dynamic && point.confidence >= self.life.stable + 1.0 {
            point.confidence = 1.0;
        }
        if self.life.is_stable(point) && points.len() > first + 1 {
            points.swap(first, best);
            self.tidy(x, y, points, first, along, tolerance);
        }
    }

    /// Removes what the stable point at `first` shows to be empty space, and merges its doubles.
    #[inline(always)]
    fn tidy(
        &self,
        x: usize,
        y: usize,
        points: &mut Vec<Point>,
        first: usize,
        along: Vec3A,
        tolerance: f32,
    ) {
        for index in (first + 1..points.len()).rev() {
            let (kept, other) = (points[first], points[index]);
            let (place, normal) = (Vec3A::from(other.position), Vec3A::from(other.normal));
            let offset = place - Vec3A::from(kept.position);
            let behind = offset.dot(along);
            if behind < -tolerance {
                if normal.dot(along) < 0.0 && !self.fits_a_neighbour(x, y, place, tolerance) {
                    points.swap_remove(index);
                }
            } else if behind <= tolerance
                && self.life.is_stable(&other)
                && normal.dot(kept.normal.into()) >= MERGING_COSINE
                && offset.reject_from_normalized(kept.normal.into()).length()
                    <= kept.radius.midpoint(other.radius)
            {
                let kept = &mut points[first];
                average(kept, place, normal, other.confidence);
                kept.confidence += other.confidence;
                kept.radius = kept.radius.min(other.radius);
                points.swap_remove(index);
            }
        }
    }

    fn fits_a_neighbour(&self, x: usize, y: usize, place: Vec3A, tolerance: f32) -> bool {
        let depth = (place - self.pose.translation).dot(self.pose.matrix3.z_axis);
        [(-1, 0), (1, 0), (0, -1), (0, 1)].into_iter().any(|(right, down)| {
            (self.depth.clamped(x as isize + right, y as isize + down) - depth).abs() <= tolerance
        })
    }
}

#[inline(always)]
fn average(point: &mut Point, position: Vec3A, normal: Vec3A, weight: f32) {
    let share = weight / (point.confidence + weight);
    let (own, own_normal) = (Vec3A::from(point.position), Vec3A::from(point.normal));
    point.position = (own + (position - own) * share).into();
    point.normal = (own_normal + (normal - own_normal) * share).normalize().into();
}
