//! Stanford PLY, as text or binary, with faces or strips of triangles.

use super::Polygons;
use super::lines::{Lines, number, shown, words};
use crate::formats::samples::{Number, SampleType};
use anyhow::{Context, Result, bail, ensure};
use glam::{DVec3, Vec3};
use std::io::BufRead;

const MOST_HEADER_LINES: usize = 10_000;

struct Element {
    name: Vec<u8>,
    count: usize,
    properties: Vec<Property>,
}

struct Property {
    name: Vec<u8>,
    /// The type of its length, if it is a list.
    length: Option<SampleType>,
    value: SampleType,
}

impl Property {
    fn lists_corners(&self) -> bool {
        self.length.is_some() && matches!(&*self.name, b"vertex_indices" | b"vertex_index")
    }
}

/// A binary file. There is a normal for each position, or none. A point cloud has no triangles.
pub fn encode(positions: &[Vec3], normals: &[Vec3], triangles: &[[u32; 3]]) -> Vec<u8> {
    let names = &["x", "y", "z", "nx", "ny", "nz"][..if normals.is_empty() { 3 } else { 6 }];
    let mut header = "ply\nformat binary_little_endian 1.0\n".to_owned();
    header += &format!("element vertex {}\n", positions.len());
    header.extend(names.iter().map(|name| format!("property float {name}\n")));
    if !triangles.is_empty() {
        header += &format!("element face {}\n", triangles.len());
        header += "property list uchar uint vertex_indices\n";
    }
    let mut bytes = (header + "end_header\n").into_bytes();
    bytes.reserve(4 * names.len() * positions.len() + 13 * triangles.len());
    for (index, position) in positions.iter().enumerate() {
        for vector in [position].into_iter().chain(normals.get(index)) {
            bytes.extend_from_slice(vector.to_array().map(f32::to_le_bytes).as_flattened());
        }
    }
    for triangle in triangles {
        bytes.push(3);
        bytes.extend_from_slice(triangle.map(u32::to_le_bytes).as_flattened());
    }
    bytes
}

pub fn read(source: impl BufRead, polygons: &mut Polygons) -> Result<()> {
    let mut lines = Lines::new(source)?;
    let (elements, is_text) = lines.located(read_header)?;
    for Element { name, count, properties } in elements.iter().filter(|it| it.count > 0) {
        let has = |axis: &[u8]| properties.iter().any(|it| it.name == axis && it.length.is_none());
        let has_corners = properties.iter().any(Property::lists_corners);
        match &**name {
            b"vertex" => {
                ensure!(has(b"x") && has(b"y") && has(b"z"), "its vertices lack x, y or z");
                polygons.vet_more(*count, 0)?
            }
            b"face" | b"tristrips" => {
                ensure!(has_corners, "its faces have no list of vertex indices");
                polygons.vet_more(0, *count)?
            }
            _ => {}
        }
    }
    let vertices = elements.iter().filter(|it| it.name == b"vertex").map(|it| it.count).sum();
    let mut body = Body { lines, is_text, used: 0, vertices, face: Vec::new() };
    let outcome = body.read(&elements, polygons);
    if is_text { outcome.with_context(|| format!("line {}", body.lines.number)) } else { outcome }
}

/// The elements, and whether they follow as text.
fn read_header(lines: &mut Lines) -> Result<(Vec<Element>, bool)> {
    ensure!(
        lines.advance()? && lines.line.trim_ascii().eq_ignore_ascii_case(b"ply"),
        "wrong magic number: a PLY file starts with ply"
    );
    let (mut elements, mut format) = (Vec::<Element>::new(), None);
    while lines.advance()? && lines.number <= MOST_HEADER_LINES {
        let big_endian = format == Some((false, true));
        let (name, length, value) = match Vec::from_iter(words(&lines.line).take(6))[..] {
            [] | [b"comment" | b"obj_info", ..] => continue,
            [b"end_header"] => return Ok((elements, format.context("it states no format")?.0)),
            [b"format", kind @ (b"ascii" | b"binary_little_endian" | b"binary_big_endian"), _] => {
                format = Some((kind == b"ascii", kind == b"binary_big_endian"));
                continue;
            }
            [b"element", name, count] => {
                ensure!(format.is_some(), "it states no format");
                let count = number::<u32>(Some(count))? as usize;
                elements.push(Element { name: name.into(), count, properties: Vec::new() });
                continue;
            }
            [b"property", b"list", length, value, name] => (name, Some(length), value),
            [b"property", value, name] => (name, None, value),
            _ => bail!("'{}' is no line of a PLY header", shown(&lines.line)),
        };
        elements.last_mut().context("a property has no element")?.properties.push(Property {
            name: name.into(),
            length: length.map(|name| sample_type(name, big_endian)).transpose()?,
            value: sample_type(value, big_endian)?,
        });
    }
    bail!("the file is truncated: its header does not end")
}

fn sample_type(name: &[u8], big_endian: bool) -> Result<SampleType> {
    let (number, bytes) = match name {
        b"char" | b"int8" => (Number::Signed, 1),
        b"uchar" | b"uint8" => (Number::Unsigned, 1),
        b"short" | b"int16" => (Number::Signed, 2),
        b"ushort" | b"uint16" => (Number::Unsigned, 2),
        b"int" | b"int32" => (Number::Signed, 4),
        b"uint" | b"uint32" => (Number::Unsigned, 4),
        b"int64" => (Number::Signed, 8),
        b"uint64" => (Number::Unsigned, 8),
        b"float16" => (Number::Float, 2),
        b"float" | b"float32" => (Number::Float, 4),
        b"double" | b"float64" => (Number::Float, 8),
        _ => bail!("'{}' is no type of a PLY file", shown(name)),
    };
    Ok(SampleType { number, bytes, big_endian })
}

struct Body<'a> {
    lines: Lines<'a>,
    is_text: bool,
    /// How much of the line has been read.
    used: usize,
    /// As the header states.
    vertices: usize,
    face: Vec<u32>,
}

const TRUNCATED: &str = "the file is truncated: it holds less than its header says";

impl Body<'_> {
    fn read(&mut self, elements: &[Element], polygons: &mut Polygons) -> Result<()> {
        for element in elements.iter().filter(|element| !element.properties.is_empty()) {
            for _ in 0..element.count {
                ensure!(!self.is_text || self.next_line()?, TRUNCATED);
                self.read_one(element, polygons)?;
                ensure!(
                    !self.is_text || self.lines.line[self.used..].trim_ascii().is_empty(),
                    "it has more numbers than the header says"
                );
            }
        }
        let is_longer = match self.is_text {
            true => self.next_line()?,
            false => self.lines.rest.fill_buf()?.len() > 4,
        };
        ensure!(!is_longer, "the file holds more than its header says");
        Ok(())
    }

    fn next_line(&mut self) -> Result<bool> {
        self.used = 0;
        while self.lines.advance()? {
            if !self.lines.line.trim_ascii().is_empty() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn read_one(&mut self, element: &Element, polygons: &mut Polygons) -> Result<()> {
        let mut position = DVec3::ZERO;
        for property in &element.properties {
            let Some(length) = property.length else {
                let value = self.value(property.value)?;
                if let [axis @ b'x'..=b'z'] = *property.name {
                    position[usize::from(axis - b'x')] = value;
                }
                continue;
            };
            let length = self.value(length)?;
            ensure!(length >= 0.0 && length.fract() == 0.0, "a list has the length {length}");
            let (length, kind) = (length as usize, property.value);
            match &*element.name {
                b"face" if property.lists_corners() => self.read_face(length, kind, polygons)?,
                b"tristrips" if property.lists_corners() => {
                    self.read_strips(length, kind, polygons)?
                }
                _ => (0..length).try_for_each(|_| self.value(kind).map(drop))?,
            }
        }
        if element.name == b"vertex" { polygons.add_vertex(position) } else { Ok(()) }
    }

    fn read_face(&mut self, length: usize, kind: SampleType, to: &mut Polygons) -> Result<()> {
        Polygons::vet_corners(length)?;
        self.face.clear();
        for _ in 0..length {
            let value = self.value(kind)?;
            self.face.push(self.vertex(value)?);
        }
        to.add_face(&self.face)
    }

    /// −1 ends a strip.
    fn read_strips(&mut self, length: usize, kind: SampleType, to: &mut Polygons) -> Result<()> {
        let (mut last, mut count) = ([0; 3], 0);
        for _ in 0..length {
            let value = self.value(kind)?;
            if value == -1.0 || value == f64::from(u32::MAX) {
                count = 0;
                continue;
            }
            (last, count) = ([last[1], last[2], self.vertex(value)?], count + 1);
            if count >= 3 {
                to.add_of_strip(count - 3, last)?;
            }
        }
        Ok(())
    }

    fn vertex(&self, value: f64) -> Result<u32> {
        ensure!(
            value.fract() == 0.0 && (0.0..self.vertices as f64).contains(&value),
            "a face uses vertex {value}, but there are only {}",
            self.vertices
        );
        Ok(value as u32)
    }

    fn value(&mut self, kind: SampleType) -> Result<f64> {
        if self.is_text {
            let rest = self.lines.line[self.used..].trim_ascii_start();
            let word = words(rest).next();
            self.used = self.lines.line.len() - rest.len() + word.map_or(0, <[u8]>::len);
            return number(word);
        }
        let mut bytes = [0; 8];
        self.lines.rest.read_exact(&mut bytes[..kind.bytes]).ok().context(TRUNCATED)?;
        Ok(kind.value(&bytes))
    }
}
