//! Faces as files list them, and how they become triangles.

use super::{MeshFile, winding};
use crate::model::text::counted;
use crate::model::{Image, Mesh};
use anyhow::{Result, bail, ensure};
use glam::{DVec2, DVec3, Vec2};

/// Splitting a concave face can take the square of this in steps.
const MOST_CORNERS: usize = 65_535;
/// A mesh that lies this many times its size from the origin loses 4 bits of its shape in `f32`.
const FAR: f64 = 16.0;

#[derive(Default)]
pub struct Polygons {
    pub positions: Vec<DVec3>,
    /// For each position its place in `image`; or empty.
    pub image_places: Vec<Vec2>,
    pub image: Option<Image>,
    /// Those of all faces, one after another.
    pub corners: Vec<u32>,
    pub remarks: Vec<String>,
    corner_counts: Vec<u16>,
    triangles: usize,
    most_faces: usize,
}

impl Polygons {
    pub fn new(most_faces: usize) -> Self {
        Self { most_faces, ..Self::default() }
    }

    /// Refuses so many more, before they are read.
    pub fn vet_more(&self, vertices: usize, faces: usize) -> Result<()> {
        let (most, remedy) = (self.most_faces, "simplify it first, as with MeshLab or gltfpack");
        ensure!(
            self.triangles.saturating_add(faces) <= most,
            "it is over the limit of {most} triangles; {remedy}"
        );
        ensure!(
            self.positions.len().saturating_add(vertices) <= 3 * most,
            "it is over the limit of {} vertices; {remedy}",
            3 * most
        );
        Ok(())
    }

    pub fn vet_corners(count: usize) -> Result<()> {
        ensure!(count <= MOST_CORNERS, "a face is over the limit of {MOST_CORNERS} corners");
        Ok(())
    }

    pub fn add_vertex(&mut self, position: DVec3) -> Result<()> {
        self.vet_more(1, 0)?;
        self.positions.push(position);
        Ok(())
    }

    /// A point or a line is left out.
    pub fn add_face(&mut self, corners: &[u32]) -> Result<()> {
        if corners.len() < 3 {
            self.remark("points and lines are left out");
            return Ok(());
        }
        Self::vet_corners(corners.len())?;
        self.vet_more(0, corners.len() - 2)?;
        self.triangles += corners.len() - 2;
        self.corners.extend(corners);
        self.corner_counts.push(corners.len() as u16);
        Ok(())
    }

    /// Triangle `index` of a strip, in which every other one is listed backwards.
    pub fn add_of_strip(&mut self, index: usize, [a, b, c]: [u32; 3]) -> Result<()> {
        // Strips are joined by triangles that repeat a corner.
        if a == b || b == c || c == a {
            return Ok(());
        }
        self.add_face(&if index.is_multiple_of(2) { [a, b, c] } else { [b, a, c] })
    }

    pub fn remark(&mut self, text: &str) {
        if !self.remarks.iter().any(|earlier| earlier == text) {
            self.remarks.push(text.into());
        }
    }

    pub fn finish(mut self) -> Result<MeshFile> {
        ensure!(
            self.triangles > 0,
            "the mesh has no faces; a point cloud or a free-form surface must be meshed first"
        );
        let origin = self.origin()?;
        let mut mesh = Mesh {
            positions: self.positions.iter().map(|&it| (it - origin).as_vec3()).collect(),
            triangles: Vec::with_capacity(self.triangles),
            image_places: self.image_places,
            image: self.image,
        };
        let (mut rest, mut concave) = (&self.corners[..], 0);
        for &count in &self.corner_counts {
            let (face, later) = rest.split_at(count.into());
            match split_concave(face, &self.positions) {
                Some(triangles) => {
                    mesh.triangles.extend(triangles);
                    concave += 1;
                }
                None => mesh.add_polygon(face),
            }
            rest = later;
        }
        drop((self.positions, self.corners));
        if concave > 0 {
            self.remarks.push(format!("{} split", counted(concave, "concave face")));
        }
        let turned = winding::make_consistent(&mut mesh);
        if turned > 0 {
            self.remarks.push(format!("{} wound like the others", counted(turned, "triangle")));
        }
        Ok(MeshFile { mesh, origin, remarks: self.remarks })
    }

    /// Also proves that all corners exist.
    fn origin(&mut self) -> Result<DVec3> {
        let (mut low, mut high, mut is_single) = (DVec3::INFINITY, DVec3::NEG_INFINITY, true);
        for &index in &self.corners {
            let Some(&position) = self.positions.get(index as usize) else {
                bail!("a face uses vertex {index}, but there are only {}", self.positions.len());
            };
            ensure!(position.as_vec3().is_finite(), "a vertex is NaN or infinite");
            (low, high) = (low.min(position), high.max(position));
            is_single &= position.as_vec3().as_dvec3() == position;
        }
        let (centre, size) = (low.midpoint(high), (high - low).max_element());
        let reach = centre.abs().max_element();
        if reach <= FAR * size {
            return Ok(DVec3::ZERO);
        }
        self.remark(&format!("centred at ({}, {}, {})", centre.x, centre.y, centre.z));
        if is_single && reach * f64::from(f32::EPSILON) > size / 1000.0 {
            self.remark("32-bit floats that far out are coarse, so export it near the origin");
        }
        Ok(centre)
    }
}

/// `None` if a fan covers the face.
fn split_concave(face: &[u32], positions: &[DVec3]) -> Option<Vec<[u32; 3]>> {
    if face.len() == 3 {
        return None;
    }
    let corner = |index: usize| positions[face[index] as usize] - positions[face[0] as usize];
    let fan = (2..face.len()).map(|index| corner(index - 1).cross(corner(index)));
    let normal = fan.clone().sum::<DVec3>().try_normalize()?;
    if fan.clone().all(|area| area.dot(normal) >= 0.0) {
        return None;
    }
    let right = normal.any_orthonormal_vector();
    let up = normal.cross(right);
    let flat = |index: usize| DVec2::new(corner(index).dot(right), corner(index).dot(up));
    let mut indices: Vec<usize> = Vec::new();
    let outline = (0..face.len()).map(|index| flat(index).to_array());
    earcut::Earcut::new().earcut(outline, &[], &mut indices);
    let wound = |&[a, b, c]: &[usize; 3]| {
        let is_forward = (flat(b) - flat(a)).perp_dot(flat(c) - flat(a)) >= 0.0;
        (if is_forward { [a, b, c] } else { [a, c, b] }).map(|index| face[index])
    };
    Some(indices.as_chunks().0.iter().map(wound).collect())
}
