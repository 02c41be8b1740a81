//! SER, the uncompressed recordings of planetary cameras.

use super::cube::Cube;
use super::raster::vet_samples;
use super::samples::{Number, SampleType};
use super::stack::{Facts, Pages};
use crate::model::{Image, Size};
use anyhow::{Result, bail, ensure};
use std::fs::File;
use std::os::unix::fs::FileExt;

const HEADER: usize = 178;
/// The axes are frames, rows, columns and colours.
const ROWS_AND_COLUMNS: [usize; 2] = [1, 2];

pub fn open(file: File, length: usize) -> Result<(Facts, Pages)> {
    let mut header = [0; HEADER];
    ensure!(file.read_exact_at(&mut header, 0).is_ok(), "the file is truncated: it has no header");
    let field = |index: usize| i32::from_le_bytes(header[14..].as_chunks().0[index]);
    let [colour, order, width, height, bits, frames] = [1, 2, 3, 4, 5, 6].map(field);
    let colours: &[usize] = match colour {
        0 => &[0],
        100 => &[0, 1, 2],
        101 => &[2, 1, 0],
        8..=19 => bail!("it holds a Bayer mosaic; `ffmpeg -i IN -c:v ffv1 OUT.mkv` demosaics it"),
        _ => bail!("this is no SER file: its colour id is {colour}"),
    };
    ensure!((1..=16).contains(&bits), "this is no SER file: it claims {bits} bits a sample");
    ensure!(frames > 0, "its header counts no frames, as after a recording that broke off");
    let size = Size::checked(width, height)?;
    vet_samples(size, colours.len())?;
    // Most programs write 0 for little-endian, against the specification.
    let bytes = (bits as usize).div_ceil(8);
    let sample = SampleType { number: Number::Unsigned, bytes, big_endian: order != 0 };
    let shape = vec![frames as usize, size.height, size.width, colours.len()];
    let mut cube = Cube { start: HEADER, shape, sample };
    cube.vet_within(length)?;
    ensure!(
        length - cube.end() <= 8 * frames as usize + 4096,
        "it holds more than the {frames} frames of {size} pixels that its header states"
    );
    let mut facts = Facts { pages: frames as usize, ..Facts::default() };
    if bytes == 2 {
        cube.sample.big_endian = is_big_endian(&file, &cube)?;
        let order = if cube.sample.big_endian { "high" } else { "low" };
        facts.remark(format!("the {order} byte of a sample is taken to come first"));
        facts.white = (bits < 16).then(|| ((1 << bits) - 1) as f32);
    }
    let frame = move |frame: usize| {
        let plane =
            |&colour| cube.plane(&file, ROWS_AND_COLUMNS, &[(0, frame), (3, colour)], |it| it);
        let channels = colours.iter().map(plane).collect::<Result<_>>()?;
        Ok(Image { channels, depth: sample.depth() }.into())
    };
    Ok((facts, Box::new((0..frames as usize).map(frame))))
}

/// Programs disagree on what the header's flag means, but the wrong order makes a picture noise.
fn is_big_endian(file: &File, cube: &Cube) -> Result<bool> {
    let middle = [(0, cube.shape[0] / 2), (3, 0)];
    let plane = cube.plane(file, ROWS_AND_COLUMNS, &middle, |value| value)?;
    let roughness = |read: fn(u16) -> u16| {
        let steps =
            plane.data().windows(2).map(|it| read(it[0] as u16).abs_diff(read(it[1] as u16)));
        steps.map(u64::from).sum::<u64>()
    };
    Ok(cube.sample.big_endian != (2 * roughness(u16::swap_bytes) < roughness(|value| value)))
}
