//! Wavefront OBJ. Its material files are not read.

use super::Polygons;
use super::lines::{Lines, number, point, shown, words};
use crate::model::Mesh;
use anyhow::{Context, Result, bail, ensure};
use glam::{Vec2, Vec3};
use std::collections::HashMap;
use std::io::BufRead;

pub fn encode(mesh: &Mesh) -> String {
    let vertices = mesh.positions.iter().map(|Vec3 { x, y, z }| format!("v {x} {y} {z}\n"));
    vertices
        .chain(mesh.triangles.iter().map(|[a, b, c]| format!("f {} {} {}\n", a + 1, b + 1, c + 1)))
        .collect()
}

struct Reader<'a> {
    polygons: &'a mut Polygons,
    places: Vec<Vec2>,
    /// An index into `places` for each corner that has one.
    corner_places: Vec<u32>,
    face: Vec<u32>,
    /// The highest vertex that a face uses, and its line. The vertex may come later.
    highest: (u32, usize),
}

pub fn read(source: impl BufRead, polygons: &mut Polygons) -> Result<()> {
    let (places, corner_places, face) = Default::default();
    let mut reader = Reader { polygons, places, corner_places, face, highest: (0, 0) };
    Lines::new(source)?.located(|lines| {
        let mut statement = Vec::new();
        while lines.advance()? {
            let line = lines.line.split(|&byte| byte == b'#').next().unwrap_or_default();
            statement.extend(line.trim_ascii_end());
            match statement.last_mut() {
                Some(last) if *last == b'\\' => *last = b' ',
                _ => {
                    reader.statement(&statement, lines.number)?;
                    statement.clear();
                }
            }
        }
        reader.statement(&statement, lines.number)
    })?;
    let ((index, line), count) = (reader.highest, reader.polygons.positions.len());
    ensure!(
        line == 0 || (index as usize) < count,
        "line {line}: a face uses vertex {}, but there are only {count}",
        index + 1
    );
    reader.split_at_seams();
    Ok(())
}

/// From 0. The file counts from 1, or backwards from the last of `count`.
fn index(word: Option<&[u8]>, count: usize) -> Result<u32> {
    let stated: i32 = number(word)?;
    let index = i64::from(stated) + if stated < 0 { count as i64 } else { -1 };
    index.try_into().ok().with_context(|| format!("there is no vertex {stated}"))
}

impl Reader<'_> {
    fn statement(&mut self, statement: &[u8], line: usize) -> Result<()> {
        let mut words = words(statement);
        match words.next().unwrap_or_default() {
            b"v" => self.polygons.add_vertex(point(&mut words)?)?,
            b"vt" => {
                let u = number(words.next())?;
                let v: f32 = number(words.next().or(Some(b"0")))?;
                self.places.push(Vec2::new(u, 1.0 - v));
            }
            b"f" | b"fo" => {
                let known_places = self.corner_places.len();
                self.face.clear();
                for word in words {
                    let mut parts = word.split(|&byte| byte == b'/');
                    let vertex = index(parts.next(), self.polygons.positions.len())?;
                    self.face.push(vertex);
                    Polygons::vet_corners(self.face.len())?;
                    self.highest = self.highest.max((vertex, line));
                    self.corner_places.extend(parts.next().and_then(|place| {
                        (!place.is_empty()).then(|| index(Some(place), self.places.len()).ok())?
                    }));
                }
                if self.face.len() < 3 {
                    self.corner_places.truncate(known_places);
                }
                self.polygons.add_face(&self.face)?;
            }
            b"p" | b"l" => self.polygons.add_face(&[])?,
            b"surf" | b"curv" => self.polygons.remark("free-form surfaces and curves are left out"),
            b"" | b"vn" | b"vp" | b"vc" | b"vw" => {}
            // Skipping a damaged vertex would give all later ones the wrong number.
            word if b"vVfF".contains(&word[0]) || !word[0].is_ascii_alphabetic() => {
                bail!("'{}' starts no statement of an OBJ file", shown(word))
            }
            _ => {}
        }
        Ok(())
    }

    /// Gives a position one vertex for each of its places in the image, if all corners have one.
    fn split_at_seams(self) {
        let Self { polygons, places, corner_places, .. } = self;
        if corner_places.len() != polygons.corners.len()
            || corner_places.iter().any(|&place| place as usize >= places.len())
        {
            return;
        }
        let (positions, mut numbers) = (std::mem::take(&mut polygons.positions), HashMap::new());
        for (corner, place) in polygons.corners.iter_mut().zip(corner_places) {
            *corner = *numbers.entry((*corner, place)).or_insert_with(|| {
                polygons.positions.push(positions[*corner as usize]);
                polygons.image_places.push(places[place as usize]);
                polygons.positions.len() as u32 - 1
            });
        }
    }
}
