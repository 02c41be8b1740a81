//! Loop subdivision, and its wavelet analysis.

use crate::model::Mesh;
use crate::model::subdivision::{self, edge};
use glam::DVec3;
use std::collections::BTreeMap;

/// For each vertex of a result, the vertices that it is made of and their weights.
type Stencils = Vec<Vec<(u32, f64)>>;

/// Each edge with the corners that lie opposite it.
fn edges(triangles: &[[u32; 3]]) -> BTreeMap<[u32; 2], Vec<u32>> {
    let mut edges: BTreeMap<_, Vec<u32>> = BTreeMap::new();
    for &[a, b, c] in triangles {
        [(a, b, c), (b, c, a), (c, a, b)].into_iter().for_each(|(from, to, opposite)| {
            edges.entry(edge(from, to)).or_default().push(opposite)
        });
    }
    edges
}

/// Loop's rule for the old vertices, after one step or in the limit. Borders are cubic B-splines.
fn smoothing(triangles: &[[u32; 3]], vertices: usize, is_limit: bool) -> Stencils {
    let mut rings = vec![[Vec::new(), Vec::new()]; vertices];
    for ([a, b], opposite) in edges(triangles) {
        [(a, b), (b, a)].into_iter().for_each(|(own, other)| {
            rings[own as usize][usize::from(opposite.len() != 2)].push(other)
        });
    }
    let stencil = |(own, [inner, border]): (u32, [Vec<u32>; 2])| {
        let count = inner.len() as f64;
        let beta =
            (5.0 / 8.0 - (3.0 / 8.0 + (std::f64::consts::TAU / count).cos() / 4.0).powi(2)) / count;
        let (ring, weight) = match border.len() {
            0 if !inner.is_empty() => {
                (inner, if is_limit { 1.0 / (3.0 / (8.0 * beta) + count) } else { beta })
            }
            2 => (border, if is_limit { 1.0 / 6.0 } else { 1.0 / 8.0 }),
            _ => (Vec::new(), 0.0),
        };
        ring.iter()
            .map(|&other| (other, weight))
            .chain([(own, 1.0 - weight * ring.len() as f64)])
            .collect()
    };
    (0..).zip(rings).map(stencil).collect()
}

/// The old vertices, and then one on each edge in the order of [`edges`].
fn refinement(triangles: &[[u32; 3]], vertices: usize) -> Stencils {
    let on_edges = edges(triangles).into_iter().map(|([a, b], opposite)| match opposite[..] {
        [c, d] => vec![(a, 0.375), (b, 0.375), (c, 0.125), (d, 0.125)],
        _ => vec![(a, 0.5), (b, 0.5)],
    });
    smoothing(triangles, vertices, false).into_iter().chain(on_edges).collect()
}

fn applied(stencils: &Stencils, points: &[DVec3]) -> Vec<DVec3> {
    stencils
        .iter()
        .map(|stencil| stencil.iter().map(|&(index, weight)| points[index as usize] * weight).sum())
        .collect()
}

fn mesh_of(points: &[DVec3], triangles: Vec<[u32; 3]>) -> Mesh {
    Mesh {
        positions: points.iter().map(|point| point.as_vec3()).collect(),
        triangles,
        ..Mesh::default()
    }
}

fn points_of(mesh: &Mesh) -> Vec<DVec3> {
    mesh.positions.iter().map(|position| position.as_dvec3()).collect()
}

#[cfg(test)]
fn subdivided(mesh: &Mesh) -> Mesh {
    let middles: BTreeMap<_, u32> =
        edges(&mesh.triangles).into_keys().zip(mesh.positions.len() as u32..).collect();
    let quarters = |&[a, b, c]: &[u32; 3]| {
        let [ab, bc, ca] = [edge(a, b), edge(b, c), edge(c, a)].map(|edge| middles[&edge]);
        [[ab, bc, ca], [a, ab, ca], [b, bc, ab], [c, ca, bc]]
    };
    let points = applied(&refinement(&mesh.triangles, mesh.positions.len()), &points_of(mesh));
    mesh_of(&points, mesh.triangles.iter().flat_map(quarters).collect())
}

/// The control points whose subdivision is nearest to `fine`, by conjugate gradients. What it
/// leaves is the part of the semi-orthogonal wavelets.
fn analysed(stencils: &Stencils, fine: &[DVec3], coarse: usize) -> Vec<DVec3> {
    let transposed = |values: &[DVec3]| {
        let mut sums = vec![DVec3::ZERO; coarse];
        stencils.iter().zip(values).for_each(|(stencil, &value)| {
            stencil.iter().for_each(|&(index, weight)| sums[index as usize] += value * weight)
        });
        sums
    };
    let dot = |a: &[DVec3], b: &[DVec3]| a.iter().zip(b).map(|(a, b)| a.dot(*b)).sum::<f64>();
    let (mut points, mut residual) = (vec![DVec3::ZERO; coarse], transposed(fine));
    let (mut direction, start) = (residual.clone(), dot(&residual, &residual));
    for _ in 0..200 {
        let before = dot(&residual, &residual);
        if before <= 1e-18 * start {
            break;
        }
        let image = transposed(&applied(stencils, &direction));
        let length = before / dot(&direction, &image);
        points
            .iter_mut()
            .zip(&direction)
            .for_each(|(point, direction)| *point += direction * length);
        residual.iter_mut().zip(image).for_each(|(residual, image)| *residual -= image * length);
        let kept = dot(&residual, &residual) / before;
        direction
            .iter_mut()
            .zip(&residual)
            .for_each(|(direction, residual)| *direction = residual + *direction * kept);
    }
    points
}

fn control_mesh(mesh: &Mesh) -> Option<Mesh> {
    let coarser = subdivision::coarser(&mesh.triangles)?;
    let order = coarser
        .kept
        .iter()
        .copied()
        .chain(edges(&coarser.triangles).into_keys().map(|edge| coarser.middles[&edge]));
    let fine = Vec::from_iter(order.map(|index| mesh.positions[index as usize].as_dvec3()));
    let points =
        analysed(&refinement(&coarser.triangles, coarser.kept.len()), &fine, coarser.kept.len());
    Some(mesh_of(&points, coarser.triangles))
}

/// Each coarser level, with its vertices on its limit surface, since a control mesh lies outside
/// that.
pub fn wavelet_levels(mesh: &Mesh) -> Vec<Mesh> {
    let on_surface = |control: Mesh| {
        let points = applied(
            &smoothing(&control.triangles, control.positions.len(), true),
            &points_of(&control),
        );
        mesh_of(&points, control.triangles)
    };
    std::iter::successors(control_mesh(mesh), control_mesh).map(on_surface).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn analysis_undoes_subdivision_in_any_order_of_faces() {
        let closed = Mesh::icosahedron();
        let open = Mesh { triangles: closed.triangles[..13].into(), ..closed.clone() }.welded();
        for base in [closed, open] {
            let mut fine = subdivided(&subdivided(&base));
            fine.triangles.reverse();
            let found = control_mesh(&control_mesh(&fine.welded()).unwrap()).unwrap();
            assert_eq!(found.triangles.len(), base.triangles.len());
            assert!(base.positions.iter().all(|position| {
                found.positions.iter().any(|other| other.distance(*position) < 1e-5)
            }));
            assert!(subdivision::coarser(&base.triangles).is_none());
        }
    }

    #[test]
    fn the_limit_is_where_subdivision_leads() {
        let base = Mesh::icosahedron();
        let finest = (0..5).fold(base.clone(), |mesh, _| subdivided(&mesh));
        let radius = wavelet_levels(&subdivided(&base))[0].positions[0].length();
        assert!((finest.positions[0].length() - radius).abs() < 2e-4);
    }
}

#[test]
fn every_shape_has_its_levels() {
    for (name, shape) in crate::datasets::meshes::shapes::SHAPES {
        assert!(
            wavelet_levels(&shape(2, &mut crate::render::seeded(0, name)).welded()).len() >= 2,
            "{name}"
        );
    }
}
