//! Generated meshes. Each is a subdivision mesh.

use crate::model::Mesh;
use glam::{Vec2, Vec3};
use rand::RngExt;
use rand::rngs::ChaCha8Rng;
use std::f32::consts::TAU;

pub type Shape = fn(u32, &mut ChaCha8Rng) -> Mesh;

/// From the number of subdivisions. The first two start with 20 faces, and the others with 24, 48
/// and 96.
pub const SHAPES: [(&str, Shape); 5] = [
    ("sphere", |levels, _| Mesh::icosphere(levels)),
    ("rock", rock),
    ("cylinder", |levels, _| {
        sheet([6, 2], false, levels, |around, along| {
            Vec2::from_angle(TAU * around).extend(2.0 * along - 1.0)
        })
    }),
    ("torus", |levels, _| {
        sheet([6, 4], true, levels, |along, around| {
            tube(|angle| Vec2::from_angle(angle).extend(0.0), 0.4, along, around)
        })
    }),
    ("knot", |levels, _| {
        sheet([16, 3], true, levels, |along, around| tube(trefoil, 0.55, along, around))
    }),
];

/// A sum of waves in random directions, the shorter the weaker.
pub fn noise(random: &mut ChaCha8Rng, count: u16, growth: f32) -> impl Fn(Vec3) -> f32 + use<> {
    let wave = |index: u16| {
        let (direction, frequency) = (
            Vec3::from(random.sample::<[f32; 3], _>(rand_distr::UnitSphere)),
            growth.powi(index.into()),
        );
        (2.0 * frequency * direction, random.random_range(0.0..TAU), 1.0 / frequency)
    };
    let waves = Vec::from_iter((0..count).map(wave));
    move |point| {
        waves
            .iter()
            .map(|&(vector, phase, height)| height * (vector.dot(point) + phase).sin())
            .sum()
    }
}

fn rock(levels: u32, random: &mut ChaCha8Rng) -> Mesh {
    let (mut mesh, height) = (Mesh::icosphere(levels), noise(random, 24, 1.11));
    mesh.positions.iter_mut().for_each(|position| *position *= (0.07 * height(*position)).exp());
    mesh
}

fn trefoil(angle: f32) -> Vec3 {
    (Vec2::from_angle(2.0 * angle) * (2.0 + (3.0 * angle).cos())).extend((3.0 * angle).sin())
}

/// A point at `radius` from a closed curve that never runs along z.
fn tube(curve: fn(f32) -> Vec3, radius: f32, along: f32, around: f32) -> Vec3 {
    let tangent = (curve(TAU * along + 0.01) - curve(TAU * along - 0.01)).normalize();
    let (sideways, turn) =
        (tangent.cross(Vec3::Z).normalize(), Vec2::from_angle(TAU * around) * radius);
    curve(TAU * along) + sideways * turn.x + sideways.cross(tangent) * turn.y
}

/// A grid that closes along its first axis, and perhaps along its second.
fn sheet(cells: [u32; 2], is_closed: bool, levels: u32, place: impl Fn(f32, f32) -> Vec3) -> Mesh {
    let [columns, rows] = cells.map(|count| count << levels);
    let lines = rows + u32::from(!is_closed);
    let corner = |index: u32| {
        place((index % columns) as f32 / columns as f32, (index / columns) as f32 / rows as f32)
    };
    let mut mesh =
        Mesh { positions: (0..columns * lines).map(corner).collect(), ..Mesh::default() };
    for (x, y) in (0..rows).flat_map(|y| (0..columns).map(move |x| (x, y))) {
        mesh.add_polygon(
            &[(0, 0), (1, 0), (1, 1), (0, 1)]
                .map(|(right, up)| (y + up) % lines * columns + (x + right) % columns),
        );
    }
    mesh
}
