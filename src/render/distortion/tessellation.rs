//! A scene as triangles whose edges span at most a given angle at the camera.

use crate::render::{Scene, Shape};
use anyhow::{Result, ensure};
use glam::{DAffine3, DVec2, DVec3};
use std::f64::consts::TAU;

/// What fits the buffer size that every adapter offers.
const MAX_TRIANGLES: usize = 2_500_000;
/// An edge through the camera itself spans half a turn, however short it gets.
const DEEPEST: u32 = 48;
/// Beyond every object.
const SKY_SIZE: f64 = 1e8;

/// Three corners for each triangle within `field` radians of the axis: a point in the camera's
/// frame and the object's number. The background is a far box with the number 0.
pub fn tessellate(scene: &Scene, time: f64, edge: f64, field: f64) -> Result<Vec<[f32; 4]>> {
    let objects = scene
        .objects
        .iter()
        .zip(scene.poses(time))
        .map(|(it, pose)| (&it.shape, pose * DAffine3::from_scale(it.size)));
    let sky = (&Shape::Box, DAffine3::from_scale(DVec3::splat(SKY_SIZE)));
    let mut corners = Vec::new();
    for (number, (shape, to_camera)) in [sky].into_iter().chain(objects).enumerate() {
        let mut pending: Vec<([DVec3; 3], u32)> =
            faces(shape).into_iter().map(|face| (face, 0)).collect();
        while let Some((face, depth)) = pending.pop() {
            let points = face.map(|corner| to_camera.transform_point3(corner));
            let rays = points.map(DVec3::normalize_or_zero);
            let cosine = |side: usize| rays[side].dot(rays[(side + 1) % 3]);
            let longest = (0..3).min_by(|&a, &b| cosine(a).total_cmp(&cosine(b))).unwrap_or(0);
            let span = cosine(longest).clamp(-1.0, 1.0).acos();
            // Twice the span allows for a round shape that bulges out of its face.
            if rays.iter().all(|ray| ray.z.acos() > field + 2.0 * span + edge) {
                continue;
            }
            // Whether an edge is split depends on it alone, so neighbours leave no cracks.
            if span > edge && depth < DEEPEST {
                let [from, to, apex] = [0, 1, 2].map(|next| face[(longest + next) % 3]);
                let middle = halfway(shape, from, to);
                pending
                    .extend([([from, middle, apex], depth + 1), ([middle, to, apex], depth + 1)]);
            } else {
                corners
                    .extend(points.map(|point| point.as_vec3().extend(number as f32).to_array()));
                ensure!(
                    corners.len() <= 3 * MAX_TRIANGLES,
                    "this takes over {MAX_TRIANGLES} triangles; allow a longer edge"
                );
            }
        }
    }
    Ok(corners)
}

fn halfway(shape: &Shape, from: DVec3, to: DVec3) -> DVec3 {
    let (middle, radial) = (from.midpoint(to), |point: DVec3| point.with_y(0.0));
    match shape {
        Shape::Sphere => middle.normalize() / 2.0,
        Shape::Cylinder if [from, to].iter().all(|&end| radial(end).length() > 0.5 - 1e-9) => {
            (radial(middle).normalize() / 2.0).with_y(middle.y)
        }
        _ => middle,
    }
}

fn faces(shape: &Shape) -> Vec<[DVec3; 3]> {
    let quad = |[a, b, c, d]: [DVec3; 4]| [[a, b, c], [a, c, d]];
    let square = |depth: f64| {
        [(-0.5, -0.5), (0.5, -0.5), (0.5, 0.5), (-0.5, 0.5)].map(|(x, y)| DVec3::new(x, y, depth))
    };
    match shape {
        Shape::Plane => quad(square(0.0)).into(),
        Shape::Box => {
            let turned = |point: DVec3, turns: usize| {
                DVec3::from(std::array::from_fn(|axis| point[(axis + turns) % 3]))
            };
            (0..3)
                .flat_map(|turns| {
                    [-0.5, 0.5].map(|depth| square(depth).map(|it| turned(it, turns)))
                })
                .flat_map(quad)
                .collect()
        }
        Shape::Sphere => revolved(
            &(0..=8)
                .map(|ring| DVec2::from_angle(TAU * f64::from(ring - 4) / 16.0) / 2.0)
                .collect::<Vec<_>>(),
        ),
        Shape::Cylinder => {
            revolved(&[(0.0, -0.5), (0.5, -0.5), (0.5, 0.5), (0.0, 0.5)].map(DVec2::from))
        }
        Shape::Mesh(mesh) => mesh
            .triangles
            .iter()
            .map(|&face| mesh.corners(face).map(|corner| corner.as_dvec3()))
            .collect(),
    }
}

/// A profile of radii and heights, turned about y.
fn revolved(profile: &[DVec2]) -> Vec<[DVec3; 3]> {
    const SECTORS: usize = 16;
    let point = |ring: usize, sector: usize| {
        let (sine, cosine) = (TAU * (sector % SECTORS) as f64 / SECTORS as f64).sin_cos();
        DVec3::new(profile[ring].x * cosine, profile[ring].y, profile[ring].x * sine)
    };
    let cell = |(ring, sector): (usize, usize)| {
        let [a, b, c, d] =
            [(0, 0), (0, 1), (1, 1), (1, 0)].map(|(up, on)| point(ring + up, sector + on));
        [[a, b, c], [a, c, d]]
    };
    let cells =
        (0..profile.len() - 1).flat_map(|ring| (0..SECTORS).map(move |sector| (ring, sector)));
    cells.flat_map(cell).filter(|[a, b, c]| (b - a).cross(c - a).length() > 1e-12).collect()
}
