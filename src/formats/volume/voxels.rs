//! Reads the voxels behind a header without ever holding them twice.

use super::{Header, Packing, Source, stored_width};
use crate::formats::disk;
use crate::formats::samples::Number;
use crate::model::{Volume, Voxels};
use anyhow::{Context, Result, bail, ensure};
use bytesize::ByteSize;
use flate2::bufread::{MultiGzDecoder, ZlibDecoder};
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};
use std::path::Path;

/// Deflate packs no better.
const BEST_DEFLATION: u64 = 1032;
const PIECE: usize = 1 << 16;

pub fn read(header: &mut Header, path: &Path) -> Result<Volume> {
    let (sample, mut stream) = (header.sample, open(header, path)?);
    let (slope, intercept) = header.scaling;
    let width = stored_width(sample);
    // Signed integers are moved into the unsigned range.
    let bias: u16 =
        if sample.number == Number::Signed && width < 4 { 1 << (8 * width - 1) } else { 0 };
    let finite = |value: f32| if value.is_finite() { value } else { f32::NAN };
    let mut overflows = false;
    let voxels = match (width, sample.big_endian) {
        (1, _) => Voxels::Bytes(gather(header, &mut stream, |bytes| bytes[0] ^ bias as u8)?),
        (2, big_endian) => Voxels::Words(gather(header, &mut stream, |bytes| {
            let word = u16::from_le_bytes([bytes[0], bytes[1]]);
            bias ^ if big_endian { word.swap_bytes() } else { word }
        })?),
        _ => Voxels::Floats(gather(header, &mut stream, |bytes| {
            let value = sample.value(bytes);
            overflows |= value.is_finite() && value.abs() > f32::MAX.into();
            finite(value as f32)
        })?),
    };
    ensure!(!overflows, "it has values that are too large for 32-bit floats");
    // Reaching the end also checks the sum of packed data.
    let rest = io::copy(&mut stream.take(1 << 20), &mut io::sink()).map_err(unpacking_failed)?;
    // Some writers end a file with a line break.
    header.has_surplus = rest > 2;
    let intercept = intercept - f64::from(bias) * slope;
    Ok(Volume { lattice: header.lattice, voxels, slope, intercept })
}

/// At the first voxel.
fn open(header: &Header, path: &Path) -> Result<Box<dyn Read>> {
    let Source { start, lines, packing, skip, .. } = header.source;
    let length = disk::vetted_length(path)? as u64;
    let mut file = BufReader::with_capacity(PIECE, File::open(path)?);
    file.seek(SeekFrom::Start(start.min(length)))?;
    for _ in 0..lines {
        ensure!(file.skip_until(b'\n')? > 0, "the file is truncated: it ends in the skipped lines");
    }
    let present = length.saturating_sub(file.stream_position()?);
    let needed = (header.lattice.count() * header.sample.bytes) as u64;
    let (mut stream, room): (Box<dyn Read>, _) = match packing {
        Packing::Plain => (Box::new(file), present),
        Packing::Bzip2 => (Box::new(bzip2::bufread::MultiBzDecoder::new(file)), u64::MAX),
        Packing::Deflated if file.fill_buf()?.starts_with(b"\x1f\x8b") => {
            (Box::new(MultiGzDecoder::new(file)), present.saturating_mul(BEST_DEFLATION))
        }
        Packing::Deflated => {
            (Box::new(ZlibDecoder::new(file)), present.saturating_mul(BEST_DEFLATION))
        }
    };
    ensure!(
        skip.is_some() || packing == Packing::Plain,
        "a skip of -1 needs data that is not packed"
    );
    let skip = skip.unwrap_or(present.saturating_sub(needed));
    if needed > room.saturating_sub(skip) {
        return Err(match packing {
            Packing::Plain => truncated(header, present.saturating_sub(skip)),
            _ => truncated(header, format!("{present} packed ones")),
        });
    }
    io::copy(&mut stream.by_ref().take(skip), &mut io::sink()).map_err(unpacking_failed)?;
    Ok(stream)
}

fn truncated(header: &Header, present: impl std::fmt::Display) -> anyhow::Error {
    anyhow::anyhow!(
        "the file is truncated or its header is wrong: {} voxels of {} need {} bytes, and there are \
         {present}",
        header.lattice.sides.map(|side| side.to_string()).join("×"),
        header.type_name(),
        header.lattice.count() * header.sample.bytes
    )
}

pub fn unpacking_failed(cause: io::Error) -> anyhow::Error {
    anyhow::anyhow!("the file is truncated or its data is damaged ({cause})")
}

fn gather<T: Copy + Default>(
    header: &Header,
    stream: &mut dyn Read,
    mut convert: impl FnMut(&[u8]) -> T,
) -> Result<Vec<T>> {
    let (count, width) = (header.lattice.count(), header.sample.bytes);
    let (mut values, mut piece) = (Vec::new(), Vec::with_capacity(PIECE));
    values
        .try_reserve_exact(count)
        .with_context(|| format!("cannot hold its {} in memory", ByteSize(header.bytes())))?;
    if header.is_transposed {
        values.resize(count, T::default());
    }
    let [columns, rows, slices] = header.lattice.sides;
    for first in (0..count).step_by(PIECE / width) {
        let wanted = PIECE.min((count - first) * width);
        piece.clear();
        stream.take(wanted as u64).read_to_end(&mut piece).map_err(unpacking_failed)?;
        if piece.len() < wanted {
            bail!(truncated(header, first * width + piece.len()));
        }
        let converted = piece.chunks_exact(width).map(&mut convert);
        if header.is_transposed {
            for (index, value) in (first..).zip(converted) {
                let (z, y, x) = (index % slices, index / slices % rows, index / slices / rows);
                values[(z * rows + y) * columns + x] = value;
            }
        } else {
            values.extend(converted);
        }
    }
    Ok(values)
}
