//! Winds neighbouring triangles alike. Where they disagree, their normals cancel at the vertices.

use crate::model::Mesh;

/// Returns how many triangles were turned. Each connected piece follows the most of its faces.
pub fn make_consistent(mesh: &mut Mesh) -> usize {
    let neighbours = neighbours(mesh);
    let mut is_opposed: Vec<Option<bool>> = vec![None; mesh.triangles.len()];
    let (mut piece, mut turned) = (Vec::new(), 0);
    for start in 0..mesh.triangles.len() {
        if is_opposed[start].is_some() {
            continue;
        }
        is_opposed[start] = Some(false);
        piece.clear();
        piece.push((start as u32, false));
        let mut visited = 0;
        while let Some(&(face, opposed)) = piece.get(visited) {
            for &(other, disagrees) in neighbours[face as usize].iter().flatten() {
                if is_opposed[other as usize].is_none() {
                    is_opposed[other as usize] = Some(opposed != disagrees);
                    piece.push((other, opposed != disagrees));
                }
            }
            visited += 1;
        }
        let fewer = 2 * piece.iter().filter(|(_, opposed)| *opposed).count() <= piece.len();
        for (face, _) in piece.iter().filter(|(_, opposed)| *opposed == fewer) {
            mesh.triangles[*face as usize].reverse();
            turned += 1;
        }
    }
    turned
}

/// For each edge the one other face that has it, and whether both run along it the same way.
fn neighbours(mesh: &Mesh) -> Vec<[Option<(u32, bool)>; 3]> {
    let places = places(mesh);
    let mut edges = Vec::with_capacity(3 * mesh.triangles.len());
    for (triangle, face) in mesh.triangles.iter().zip(0u32..) {
        let [a, b, c] = triangle.map(|index| places[index as usize]);
        if a != b && b != c && c != a {
            edges.extend([(a, b, 0), (b, c, 1), (c, a, 2)].map(|(from, to, side)| {
                ([from.min(to), from.max(to)], (3 * face + side) << 1 | u32::from(from < to))
            }));
        }
    }
    edges.sort_unstable();
    let mut neighbours = vec![[None; 3]; mesh.triangles.len()];
    for shared in edges.chunk_by(|a, b| a.0 == b.0) {
        if let [(_, one), (_, other)] = *shared {
            for (own, other) in [(one, other), (other, one)] {
                let side = (own >> 1) as usize;
                neighbours[side / 3][side % 3] = Some(((other >> 1) / 3, own & 1 == other & 1));
            }
        }
    }
    neighbours
}

/// One number for all vertices at one position, since files repeat them.
fn places(mesh: &Mesh) -> Vec<u32> {
    let keys = mesh.positions.iter().map(|position| (position + 0.0).to_array().map(f32::to_bits));
    let mut sorted = Vec::from_iter(keys.zip(0u32..));
    sorted.sort_unstable();
    let mut places = vec![0; sorted.len()];
    for alike in sorted.chunk_by(|a, b| a.0 == b.0) {
        alike.iter().for_each(|&(_, index)| places[index as usize] = alike[0].1);
    }
    places
}
