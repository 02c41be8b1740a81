//! STL, as text or binary. Its normals are not read.

use super::Polygons;
use super::lines::{Lines, point, shown, words};
use crate::formats::text;
use anyhow::{Result, bail, ensure};
use glam::Vec3;
use std::io::BufRead;

const HEADER: usize = 84;
const FACE: usize = 50;

pub fn read(mut source: impl BufRead, length: usize, polygons: &mut Polygons) -> Result<()> {
    // A binary file may start with "solid" too, so its length tells.
    let start = source.fill_buf()?;
    let count = start.get(HEADER - 4..).and_then(<[u8]>::first_chunk);
    let count = count.map_or(0, |&count| u32::from_le_bytes(count) as usize);
    let needed = HEADER + FACE * count;
    if length != needed && (text::is_wide(start) || !start.contains(&0)) {
        return Lines::new(source)?.located(|lines| read_text(lines, polygons));
    }
    ensure!(
        (needed..needed + FACE).contains(&length),
        "the file is truncated or its header is wrong: {count} faces need {needed} bytes, and \
         there are {length}"
    );
    polygons.vet_more(3 * count, count)?;
    source.read_exact(&mut [0; HEADER])?;
    let mut face = [0; FACE];
    for first in (0..3 * count as u32).step_by(3) {
        source.read_exact(&mut face)?;
        for corner in face.as_chunks::<4>().0[3..].as_chunks::<3>().0 {
            polygons.add_vertex(Vec3::from(corner.map(f32::from_le_bytes)).as_dvec3())?;
        }
        polygons.add_face(&[first, first + 1, first + 2])?;
    }
    Ok(())
}

fn read_text(lines: &mut Lines, polygons: &mut Polygons) -> Result<()> {
    let (mut face, mut is_open) = (Vec::new(), false);
    while lines.advance()? {
        lines.line.make_ascii_lowercase();
        let mut words = words(&lines.line);
        while let Some(word) = words.next() {
            match word {
                b"solid" | b"endsolid" | b"end" => {
                    is_open = word == b"solid";
                    break;
                }
                _ if !is_open => bail!("'{}' stands where 'solid' belongs", shown(word)),
                b"facet" | b"outer" | b"loop" | b"endfacet" => {}
                b"normal" | b"color" => words.by_ref().take(3).for_each(drop),
                b"vertex" => {
                    face.push(polygons.positions.len() as u32);
                    polygons.add_vertex(point(&mut words)?)?;
                }
                b"endloop" => {
                    ensure!(face.len() >= 3, "the facet has fewer than three vertices");
                    polygons.add_face(&face)?;
                    face.clear();
                }
                _ => bail!("'{}' is no word of an STL file", shown(word)),
            }
        }
    }
    ensure!(!is_open && face.is_empty(), "the file is truncated: it does not end with 'endsolid'");
    Ok(())
}
