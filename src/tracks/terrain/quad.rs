//! The quad of a level that holds a site, in double precision.

use super::item::Site;
use crate::sphere::{BuiltIn, Domain, MapPoint, Mapping};
use anyhow::{Context, Result};
use glam::{DVec2, DVec3};

/// Vertices along a side.
pub const SIDE: usize = 33;
pub const VERTICES: usize = SIDE * SIDE;
pub const MIDDLE: usize = VERTICES / 2;
pub const USUAL_CUBE: &str = "cube/qsc";

/// Its vertices run along s, and then along t.
pub struct Quad {
    pub site: Site,
    /// On the ellipsoid.
    pub ground: Vec<DVec3>,
    pub normals: Vec<DVec3>,
    pub camera: DVec3,
}

/// A vertex's s and t.
pub fn place(vertex: usize) -> DVec2 {
    DVec2::new((vertex % SIDE) as f64, (vertex / SIDE) as f64) / (SIDE - 1) as f64
}

/// The lower corner of the quad that holds a map point, and its side. A point on a border goes to
/// the quad with the larger coordinate.
fn bounds(at: DVec2, level: u32) -> (DVec2, f64) {
    /// What rounding may take from a point that is on a border.
    const ROUNDING: f64 = 1e-14;
    let count = f64::from(1 << level);
    let index =
        ((at + 1.0 + ROUNDING) / 2.0 * count).floor().clamp(DVec2::ZERO, DVec2::splat(count - 1.0));
    (index * 2.0 / count - 1.0, 2.0 / count)
}

impl Quad {
    pub fn of_levels(site: &Site, cube: &Mapping, levels: &[u32]) -> Result<Vec<Self>> {
        let MapPoint { face, at } = cube.forward(&[site.normal()])?[0];
        let points = levels.iter().flat_map(|&level| {
            let (corner, side) = bounds(at, level);
            (0..VERTICES).map(move |vertex| MapPoint { face, at: corner + side * place(vertex) })
        });
        let quad = |normals: &[DVec3]| {
            let ground = Vec::from_iter(normals.iter().map(|&normal| site.body.ground(normal)));
            let above = site.height + ground[0].distance(ground[VERTICES - 1]);
            let camera = ground[MIDDLE] + above * normals[MIDDLE];
            Self { site: *site, ground, normals: normals.into(), camera }
        };
        Ok(cube.inverse(&Vec::from_iter(points))?.chunks(VERTICES).map(quad).collect())
    }

    /// Those of the [`USUAL_CUBE`].
    pub fn usual(site: &Site, levels: &[u32]) -> Result<Vec<Self>> {
        let cube = BuiltIn::named(USUAL_CUBE)?.mapping(Domain::Sphere, site.body);
        Self::of_levels(site, &cube.context("a cube shows a sphere")?, levels)
    }

    /// On the ground, at (0, 0), (1, 0), (0, 1) and (1, 1).
    pub fn corners(&self) -> [DVec3; 4] {
        [0, SIDE - 1, VERTICES - SIDE, VERTICES - 1].map(|vertex| self.ground[vertex])
    }

    /// From the ellipsoid's centre.
    pub fn truth(&self, vertex: usize) -> DVec3 {
        self.ground[vertex] + self.site.height * self.normals[vertex]
    }

    /// From the flat patch between the corners to the ground.
    pub fn displacements(&self) -> Vec<DVec3> {
        let corners = self.corners();
        let shift =
            |(vertex, ground): (usize, &DVec3)| ground - bilinear(corners, place(vertex).into());
        self.ground.iter().enumerate().map(shift).collect()
    }

    /// Metres from one sample to the next, for quads of 512×512.
    pub fn resolution(&self) -> f64 {
        let [first, .., last] = self.corners();
        first.distance(last) / (512.0 * std::f64::consts::SQRT_2)
    }
}

/// In the precision of its arguments, first in s and then in t.
pub fn bilinear<V, F: Copy>([a, b, c, d]: [V; 4], [s, t]: [F; 2]) -> V
where
    V: Copy + std::ops::Add<Output = V> + std::ops::Sub<Output = V> + std::ops::Mul<F, Output = V>,
{
    let step = |from: V, to: V, share: F| from + (to - from) * share;
    step(step(a, b, s), step(c, d, s), t)
}

#[test]
fn a_point_on_a_border_goes_to_the_larger_coordinate_within_its_face() {
    assert_eq!(bounds(DVec2::new(-7e-17, 1.0), 2), (DVec2::new(0.0, 0.5), 0.5));
    assert_eq!(bounds(DVec2::new(-1.0, -1e-9), 2), (DVec2::new(-1.0, -0.5), 0.5));
}
