//! How far one mesh lies from another.

use crate::model::Mesh;
use glam::Vec3;

enum Tree {
    Leaf([Vec3; 3]),
    /// Each half with the least and the greatest corner of its box.
    Fork(Box<[(Vec3, Vec3, Tree); 2]>),
}

impl Tree {
    fn boxed(triangles: &mut [[Vec3; 3]]) -> (Vec3, Vec3, Self) {
        let (low, high) =
            triangles.as_flattened().iter().fold((Vec3::MAX, Vec3::MIN), |(low, high), &corner| {
                (low.min(corner), high.max(corner))
            });
        if let [only] = triangles {
            return (low, high, Self::Leaf(*only));
        }
        let (axis, middle) = ((high - low).max_position(), triangles.len() / 2);
        let place = |corners: &[Vec3; 3]| corners.iter().sum::<Vec3>()[axis];
        triangles.select_nth_unstable_by(middle, |a, b| place(a).total_cmp(&place(b)));
        let (lower, upper) = triangles.split_at_mut(middle);
        (low, high, Self::Fork([Self::boxed(lower), Self::boxed(upper)].into()))
    }

    /// The least squared distance, or `best` if that is less.
    fn nearest(&self, point: Vec3, best: f32) -> f32 {
        match self {
            Self::Leaf(corners) => best.min(squared_distance(point, *corners)),
            Self::Fork(halves) => {
                let [one, other] = halves.each_ref().map(|(low, high, tree)| {
                    (point.distance_squared(point.clamp(*low, *high)), tree)
                });
                let ordered = if one.0 <= other.0 { [one, other] } else { [other, one] };
                ordered.into_iter().fold(best, |best, (bound, tree)| {
                    if bound < best { tree.nearest(point, best) } else { best }
                })
            }
        }
    }
}

fn squared_distance(point: Vec3, [a, b, c]: [Vec3; 3]) -> f32 {
    let (normal, sides) = ((b - a).cross(c - a), [(a, b - a), (b, c - b), (c, a - c)]);
    if sides.iter().all(|&(from, side)| side.cross(point - from).dot(normal) > 0.0) {
        return normal.normalize_or_zero().dot(point - a).powi(2);
    }
    let to_side = |(from, side): (Vec3, Vec3)| {
        let share = (point - from).dot(side) / side.length_squared().max(f32::MIN_POSITIVE);
        point.distance_squared(from + side * share.clamp(0.0, 1.0))
    };
    sides.map(to_side).into_iter().fold(f32::MAX, f32::min)
}

/// The root mean square distance from `original` to `other`, weighted by area. Both have faces.
pub fn surface_distance(original: &Mesh, other: &Mesh) -> f64 {
    const SAMPLES: usize = 4000;
    /// Two steps whose multiples fill a square evenly.
    const STEPS: [f64; 2] = [0.754_877_666_246_692_7, 0.569_840_290_998_053_2];
    let tree =
        Tree::boxed(&mut Vec::from_iter(other.triangles.iter().map(|&face| other.corners(face)))).2;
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
        f64::from(tree.nearest(a.lerp(b.lerp(c, t), s.sqrt()), f32::MAX))
    };
    ((0..SAMPLES).map(squared).sum::<f64>() / SAMPLES as f64).sqrt()
}

#[test]
fn a_tilted_square_is_as_far_as_the_integral_says() {
    let square = |side: f32, slope: f32| {
        let corner = |(x, y): (f32, f32)| Vec3::new(x, y, slope * x) * side;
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
