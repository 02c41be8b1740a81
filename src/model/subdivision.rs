//! Finds the coarser mesh whose triangles, each split in four, are those of a given one.

use std::collections::{HashMap, HashSet};

pub fn edge(a: u32, b: u32) -> [u32; 2] {
    [a.min(b), a.max(b)]
}

pub struct Coarser {
    /// The fine vertex that each coarse one is.
    pub kept: Vec<u32>,
    pub triangles: Vec<[u32; 3]>,
    /// The fine vertex on each coarse edge.
    pub middles: HashMap<[u32; 2], u32>,
}

/// For each directed edge, its face and that face's third corner.
type Sides = HashMap<[u32; 2], (usize, u32)>;

/// A coarse triangle's corners and the middles that follow them, and the four faces that it is made
/// of.
type Tile = ([u32; 3], [u32; 3], [usize; 4]);

/// Covers the connected part around a face with tiles, if that face is the middle of one.
fn tiles(sides: &Sides, triangles: &[[u32; 3]], seed: usize) -> Option<Vec<Tile>> {
    let (mut tiles, mut pending, mut middles) = (Vec::new(), vec![seed], HashSet::from([seed]));
    let (mut covered, mut is_corner) = (HashSet::new(), HashMap::new());
    while let Some(face) = pending.pop() {
        let [ab, bc, ca] = triangles[face];
        let [(at_a, a), (at_b, b), (at_c, c)] =
            [*sides.get(&[ab, ca])?, *sides.get(&[bc, ab])?, *sides.get(&[ca, bc])?];
        let roles = [(a, true), (b, true), (c, true), (ab, false), (bc, false), (ca, false)];
        let is_consistent = roles
            .into_iter()
            .all(|(vertex, role)| *is_corner.entry(vertex).or_insert(role) == role);
        if !is_consistent
            || a == b
            || b == c
            || c == a
            || ![face, at_a, at_b, at_c].into_iter().all(|face| covered.insert(face))
        {
            return None;
        }
        tiles.push(([a, b, c], [ab, bc, ca], [face, at_a, at_b, at_c]));
        for (middle, corner) in [(ab, a), (bc, b), (ca, c)] {
            if let Some(&(_, beyond)) = sides.get(&[middle, corner]) {
                let next = sides.get(&[middle, beyond])?.0;
                pending.extend(middles.insert(next).then_some(next));
            }
        }
    }
    Some(tiles)
}

pub fn coarser(triangles: &[[u32; 3]]) -> Option<Coarser> {
    if !triangles.len().is_multiple_of(4) {
        return None;
    }
    let directed = |(face, &[a, b, c]): (usize, &[u32; 3])| {
        [([a, b], (face, c)), ([b, c], (face, a)), ([c, a], (face, b))]
    };
    let sides: Sides = triangles.iter().enumerate().flat_map(directed).collect();
    let (mut is_covered, mut numbers) = (vec![false; triangles.len()], HashMap::new());
    let mut coarser = Coarser { kept: Vec::new(), triangles: Vec::new(), middles: HashMap::new() };
    for (face, &[a, b, c]) in triangles.iter().enumerate() {
        if is_covered[face] {
            continue;
        }
        // Either this face or one of its neighbours is in the middle of a tile.
        let neighbours =
            [[b, a], [c, b], [a, c]].into_iter().filter_map(|side| Some(sides.get(&side)?.0));
        for (corners, middles, faces) in
            [face].into_iter().chain(neighbours).find_map(|seed| tiles(&sides, triangles, seed))?
        {
            let corners = corners.map(|corner| {
                *numbers.entry(corner).or_insert_with(|| {
                    coarser.kept.push(corner);
                    coarser.kept.len() as u32 - 1
                })
            });
            let claims = |side: usize| {
                *coarser
                    .middles
                    .entry(edge(corners[side], corners[(side + 1) % 3]))
                    .or_insert(middles[side])
                    == middles[side]
            };
            if !(0..3).all(claims)
                || faces.into_iter().any(|face| std::mem::replace(&mut is_covered[face], true))
            {
                return None;
            }
            coarser.triangles.push(corners);
        }
    }
    Some(coarser).filter(|coarser| 4 * coarser.triangles.len() == triangles.len())
}
