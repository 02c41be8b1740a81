//! How far one mesh lies from another.

use crate::metrics::Triangles;
use crate::model::Mesh;

/// The root mean square distance from `original` to `other`, weighted by area. Both have faces.
pub fn surface_distance(original: &Mesh, other: &Mesh) -> f64 {
    const SAMPLES: usize = 4000;
    /// Two steps whose multiples fill a square evenly.
    const STEPS: [f64; 2] = [0.754_877_666_246_692_7, 0.569_840_290_998_053_2];
    let triangles = Triangles::new(other);
    let add = |sum: &mut f64, &face: &[u32; 3]| {
        let [a, b, c] = original.corners(face);
        *sum += f64::from((b - a).cross(c - a).length());
        Some(*sum)
    };
    let areas = Vec::from_iter(original.triangles.iter().scan(0.0, add));
    let squared = |sample: usize| {
        let target = (sample as f64 + 0.5) / SAMPLES as f64 * areas[areas.len() - 1];
        let [a, b, c] =
            original.corners(original.triangles[areas.partition_point(|&area| area < target)]);
        let [s, t] = STEPS.map(|step| (0.5 + step * sample as f64).fract() as f32);
        f64::from(triangles.squared_distance(a.lerp(b.lerp(c, t), s.sqrt())))
    };
    ((0..SAMPLES).map(squared).sum::<f64>() / SAMPLES as f64).sqrt()
}

#[test]
fn a_tilted_square_is_as_far_as_the_integral_says() {
    let square = |side: f32, slope: f32| {
        let corner = |(x, y): (f32, f32)| glam::Vec3::new(x, y, slope * x) * side;
        Mesh {
            positions: [(-1.0, -1.0), (1.0, -1.0), (1.0, 1.0), (-1.0, 1.0)].map(corner).into(),
            triangles: vec![[0, 1, 2], [0, 2, 3]],
            ..Mesh::default()
        }
    };
    assert!(
        (surface_distance(&square(1.0, 0.3), &square(2.0, 0.0)) / (0.3 / 3f64.sqrt()) - 1.0).abs()
            < 0.005
    );
}
