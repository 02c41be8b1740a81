//! Bounding boxes around triangles, laid out so that a shader walks them without a stack.

use super::meshes::Triangle;
use bytemuck::{Pod, Zeroable};
use glam::Vec3;

const INNER_NODE: u32 = u32::MAX;

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct Node {
    low: [f32; 3],
    /// The first node after this one's descendants.
    skip: u32,
    high: [f32; 3],
    triangle: u32,
}

/// Appends the tree of `triangles`, which it reorders. They will be stored from index `first` on.
pub fn append_tree(nodes: &mut Vec<Node>, triangles: &mut [Triangle], first: usize) {
    if triangles.is_empty() {
        return;
    }
    let corners = triangles.iter().flat_map(Triangle::corners);
    let (low, high) = corners
        .fold((Vec3::MAX, Vec3::MIN), |(low, high), corner| (low.min(corner), high.max(corner)));
    // Rounding must not let a ray pass a box whose triangle it meets.
    let margin = (high - low).max_element() * 1e-3;
    let own = nodes.len();
    nodes.push(Node {
        low: (low - margin).into(),
        skip: 0,
        high: (high + margin).into(),
        triangle: first as u32,
    });
    if triangles.len() > 1 {
        let (axis, middle) = ((high - low).max_position(), triangles.len() / 2);
        let place = |triangle: &Triangle| triangle.corners().iter().sum::<Vec3>()[axis];
        triangles.select_nth_unstable_by(middle, |a, b| place(a).total_cmp(&place(b)));
        let (lower, upper) = triangles.split_at_mut(middle);
        append_tree(nodes, lower, first);
        append_tree(nodes, upper, first + middle);
        nodes[own].triangle = INNER_NODE;
    }
    nodes[own].skip = nodes.len() as u32;
}
