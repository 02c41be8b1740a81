//! One page: how its strips or tiles make up its bands.

use super::chunks::{self, Coding};
use super::colour::Colour;
use super::{REMEDY, Tiff, damaged};
use crate::formats::raster::{Raster, vet_samples};
use crate::formats::require_room;
use crate::formats::samples::{Number, SampleType};
use crate::model::{Depth, Image, Plane, Size};
use anyhow::{Context, Result, bail, ensure};
use std::io::{Read, Seek, SeekFrom};
use tiff::tags::{ByteOrder, Tag};

mod tag {
    pub const BITS: u16 = 258;
    pub const COMPRESSION: u16 = 259;
    pub const FILL_ORDER: u16 = 266;
    pub const STRIPS: [u16; 2] = [273, 279];
    pub const ORIENTATION: u16 = 274;
    pub const BANDS: u16 = 277;
    pub const STRIP_ROWS: u16 = 278;
    pub const LARGEST_SAMPLE: u16 = 281;
    pub const PLANAR: u16 = 284;
    pub const PREDICTOR: u16 = 317;
    pub const TILE_WIDTH: u16 = 322;
    pub const TILE_HEIGHT: u16 = 323;
    pub const TILES: [u16; 2] = [324, 325];
    pub const EXTRA_BANDS: u16 = 338;
    pub const SAMPLE_FORMAT: u16 = 339;
    pub const WHITE_LEVEL: u16 = 50717;
}

#[derive(Clone)]
pub struct Page {
    pub size: Size,
    pub bands: usize,
    /// The white level that the tags state.
    pub white: Option<f32>,
    coding: Coding,
    colour: Colour,
    /// The size of a strip or a tile, and the offset and length of each.
    chunk: Size,
    places: Vec<(u64, u64)>,
    has_alpha: bool,
    orientation: u8,
}

fn sample_type(file: &mut Tiff<impl Read + Seek>, bits: usize) -> Result<SampleType> {
    let (number, bytes) = match (file.number(tag::SAMPLE_FORMAT, 1)?, bits) {
        (1 | 4, 1..=16 | 32 | 64) => (Number::Unsigned, bits.div_ceil(8)),
        (2, 8 | 16 | 32 | 64) => (Number::Signed, bits / 8),
        (3, 16 | 32 | 64) => (Number::Float, bits / 8),
        (format, _) => {
            bail!("TIFF samples of format {format} with {bits} bits are not read; {REMEDY}")
        }
    };
    Ok(SampleType { number, bytes, big_endian: file.decoder.byte_order() == ByteOrder::BigEndian })
}

impl Page {
    /// That at which the file's decoder stands.
    pub(super) fn describe(file: &mut Tiff<impl Read + Seek>) -> Result<Self> {
        let (width, height) = file.decoder.dimensions().map_err(damaged)?;
        let size = Size::checked(width, height)?;
        let (bands, bits) = (file.number(tag::BANDS, 1)? as usize, file.number(tag::BITS, 1)?);
        let (chunk, [offsets, lengths]) = match file.number(tag::TILE_WIDTH, 0)? {
            0 => {
                let rows = file.number(tag::STRIP_ROWS, u64::MAX)?.min(height.into());
                (Size::checked(width, rows)?, tag::STRIPS)
            }
            width => (Size::checked(width, file.number(tag::TILE_HEIGHT, 0)?)?, tag::TILES),
        };
        vet_samples(size, bands).and(vet_samples(chunk, bands))?;
        let colour = Colour::of(file, bands)?;
        let coding = Coding {
            compression: file.number(tag::COMPRESSION, 1)?,
            predictor: file.number(tag::PREDICTOR, 1)?,
            is_reversed: file.number(tag::FILL_ORDER, 1)? == 2,
            sample: sample_type(file, bits as usize)?,
            bits: bits as usize,
            bands: if file.number(tag::PLANAR, 1)? == 2 { 1 } else { bands },
            subsampling: colour.subsampling(),
            is_rgb: colour == Colour::Rgb,
            jpeg_tables: file.bytes(Tag::JPEGTables),
        };
        // Some programs put the picture's brightest sample there, so it must fill a number of bits.
        let largest = file.number(tag::LARGEST_SAMPLE, 0).ok().filter(|&largest| {
            largest > 255 && largest.checked_add(1).is_some_and(u64::is_power_of_two)
        });
        let raw_white = file.number(tag::WHITE_LEVEL, 0).ok().filter(|&white| white > 0);
        let packed = (bits < 16).then(|| (1 << bits) - 1);
        let white = raw_white.or(packed).or(largest).filter(|&white| white < 65535);
        Ok(Self {
            size,
            bands,
            white: white.filter(|_| coding.sample.depth() == Depth::Sixteen).map(|it| it as f32),
            places: file.numbers(offsets)?.into_iter().zip(file.numbers(lengths)?).collect(),
            has_alpha: bands > colour.bands()
                && match file.numbers(tag::EXTRA_BANDS)?[..] {
                    // An RGB file with four bands may not say what the last is.
                    [] => colour == Colour::Rgb && bands == 4,
                    [.., last] => last != 0,
                },
            orientation: file.number(tag::ORIENTATION, 1).unwrap_or(1) as u8,
            coding,
            colour,
            chunk,
        })
    }

    /// The page that lies `index` pages behind this one, and has no directory.
    pub fn later(&self, index: usize) -> Result<Self> {
        ensure!(self.coding.compression == 1, "the file is truncated: it lists one of its pages");
        let shift = self.coding.length(self.size) * (self.bands / self.coding.bands) * index;
        let shifted =
            |&(offset, length): &(u64, u64)| (offset.saturating_add(shift as u64), length);
        Ok(Self { places: self.places.iter().map(shifted).collect(), ..self.clone() })
    }

    pub(super) fn read(&self, file: &mut Tiff<impl Read + Seek>) -> Result<Raster> {
        let Self { size, chunk, coding, .. } = self;
        let needed = coding.length(*size) * (self.bands / coding.bands) / coding.best_ratio();
        require_room(*size, needed, file.length)?;
        let across = size.width.div_ceil(chunk.width);
        let each = across * size.height.div_ceil(chunk.height);
        ensure!(
            self.places.len() == each * (self.bands / coding.bands),
            "the file is damaged: it lists the wrong number of strips or tiles"
        );
        // The bands grow as they are read, so that a header which lies costs no memory.
        let mut bands = vec![Vec::new(); self.bands];
        for index in 0..self.places.len() {
            let (left, top) = (index % across * chunk.width, index % each / across * chunk.height);
            let rows = chunk.height.min(size.height - top);
            let columns = chunk.width.min(size.width - left);
            let bands = &mut bands[index / each * coding.bands..][..coding.bands];
            self.read_chunk(file, index, Size::new(chunk.width, rows), &mut |y, samples| {
                for (band, plane) in bands.iter_mut().enumerate() {
                    let start = (top + y) * size.width + left;
                    if plane.len() < start + columns {
                        plane.resize(start + columns, 0.0);
                    }
                    let values = samples[band..].iter().step_by(coding.bands);
                    plane[start..][..columns].iter_mut().zip(values).for_each(|(to, it)| *to = *it);
                }
            })?;
        }
        let plane = |mut values: Vec<f32>| {
            values.shrink_to_fit();
            Plane::new(*size, values)
        };
        let channels = bands.into_iter().map(plane).collect();
        self.colour.interpret(Raster {
            image: Image { channels, depth: coding.sample.depth() },
            colours: self.colour.bands(),
            has_alpha: self.has_alpha,
            largest: (coding.bits % 8 != 0).then(|| ((1 << coding.bits) - 1) as f32),
            orientation: self.orientation,
        })
    }

    fn read_chunk(
        &self,
        file: &mut Tiff<impl Read + Seek>,
        index: usize,
        size: Size,
        visit_row: &mut dyn FnMut(usize, &[f32]),
    ) -> Result<()> {
        let (coding, (offset, mut length)) = (&self.coding, self.places[index]);
        // GDAL leaves out tiles that hold only zeros.
        if (offset, length) == (0, 0) {
            let zeros = vec![0.0; size.width * coding.bands];
            (0..size.height).for_each(|y| visit_row(y, &zeros));
            return Ok(());
        }
        if coding.compression == chunks::FAX {
            ensure!(
                coding.bits * self.bands == 1,
                "the file is damaged: a fax has one bit a pixel"
            );
            let (width, _) = file.decoder.chunk_data_dimensions(index as u32);
            let size = Size::new(width as usize, size.height);
            let mut bytes = vec![0; coding.length(size)];
            file.decoder.read_chunk_bytes(index as u32, &mut bytes).map_err(damaged)?;
            // The crate has made black 0 already.
            if self.colour == Colour::InvertedGrey {
                bytes.iter_mut().for_each(|byte| *byte = !*byte);
            }
            return coding.visit_rows(bytes, size, visit_row);
        }
        if coding.compression == 1 {
            length = coding.length(size) as u64;
        }
        let end = offset.checked_add(length).filter(|&end| end <= file.length as u64);
        end.context("the file is truncated: a strip or a tile lies past its end")?;
        let (source, mut bytes) = (file.decoder.inner(), vec![0; length as usize]);
        source.seek(SeekFrom::Start(offset))?;
        source.read_exact(&mut bytes)?;
        coding.decode(bytes, size, self.chunk.height, visit_row)
    }
}
