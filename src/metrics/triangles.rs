//! How far points lie from a mesh.

use crate::model::Mesh;
use glam::Vec3;

pub struct Triangles(Tree);

impl Triangles {
    /// The mesh has faces.
    pub fn new(mesh: &Mesh) -> Self {
        let mut corners = Vec::from_iter(mesh.triangles.iter().map(|&face| mesh.corners(face)));
        Self(Tree::boxed(&mut corners).2)
    }

    /// To the nearest.
    pub fn squared_distance(&self, point: Vec3) -> f32 {
        self.0.nearest(point, f32::MAX)
    }
}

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
