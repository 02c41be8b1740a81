//! TIFF. The crate reads the directories; it lacks packed samples, YCbCr, palettes and Zstandard,
//! so the pixels are read here.

mod chunks;
mod colour;
mod order;
mod page;
mod write;

pub use write::{encode, encode_pixels};

use super::raster::Raster;
use super::stack::{Facts, Pages};
use crate::model::{Image, Plane, Size};
use anyhow::{Context, Result, anyhow, ensure};
use order::Order;
use page::Page;
use std::io::{Cursor, Read, Seek};
use tiff::decoder::{Decoder, Limits};
use tiff::tags::Tag;

const REMEDY: &str = "`gdal_translate IN OUT.tif` or `magick IN OUT.png` converts it";

pub fn is_tiff(bytes: &[u8]) -> bool {
    [b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"].iter().any(|magic| bytes.starts_with(*magic))
}

fn damaged(error: tiff::TiffError) -> anyhow::Error {
    match error {
        tiff::TiffError::UnsupportedError(cause) => {
            anyhow!("this kind of TIFF is not read ({cause}); {REMEDY}")
        }
        other => anyhow!("the file is truncated or damaged ({other})"),
    }
}

struct Tiff<R: Read + Seek> {
    decoder: Decoder<R>,
    length: usize,
}

impl<R: Read + Seek> Tiff<R> {
    fn open(source: R, length: usize) -> Result<Self> {
        let mut limits = Limits::default();
        // The crate holds each value of a tag in 32 bytes.
        limits.decoding_buffer_size = length.saturating_mul(32).min(1 << 30);
        limits.intermediate_buffer_size = length;
        Ok(Self { decoder: Decoder::new(source).map_err(damaged)?.with_limits(limits), length })
    }

    fn numbers(&mut self, tag: u16) -> Result<Vec<u64>> {
        let found = self.decoder.find_tag_unsigned_vec(Tag::from_u16_exhaustive(tag));
        Ok(found.map_err(damaged)?.unwrap_or_default())
    }

    fn number(&mut self, tag: u16, default: u64) -> Result<u64> {
        Ok(self.numbers(tag)?.first().copied().unwrap_or(default))
    }

    /// A tag's bytes, if it has one for each value.
    fn bytes(&mut self, tag: Tag) -> Vec<u8> {
        let mut directory = self.decoder.image_ifd();
        let length = directory.find_entry(tag).map_or(0, |entry| entry.count() as usize);
        let mut bytes = vec![0; length.min(self.length).min(super::text::LARGEST_FILE)];
        let read = directory.find_tag_bytes(tag, &mut bytes, 0);
        bytes.truncate(read.ok().flatten().unwrap_or(0));
        bytes
    }

    /// The directories that hold pages, not thumbnails, overviews or masks; and what cut the list
    /// short.
    fn list_pages(&mut self) -> (Vec<usize>, Result<()>) {
        const KIND_OF_SUBFILE: u16 = 254;
        let mut pages = Vec::new();
        for index in 0.. {
            if self.number(KIND_OF_SUBFILE, 0).unwrap_or(0) & 0b101 == 0 {
                pages.push(index);
            }
            if !self.decoder.more_images() {
                break;
            }
            if let Err(cause) = self.decoder.next_image() {
                return (pages, Err(damaged(cause)));
            }
        }
        (pages, Ok(()))
    }

    fn page(&mut self, directory: usize) -> Result<Page> {
        self.decoder.seek_to_image(directory).map_err(damaged)?;
        Page::describe(self)
    }
}

/// The first page.
pub fn decode(bytes: &[u8]) -> Result<Raster> {
    let mut file = Tiff::open(Cursor::new(bytes), bytes.len())?;
    let first = file.list_pages().0.first().copied().unwrap_or(0);
    file.page(first)?.read(&mut file)
}

/// Every page in the order of exposure, read only when it is asked for.
pub fn open(
    source: impl Read + Seek + 'static,
    length: usize,
    channels: Option<usize>,
) -> Result<(Facts, Pages)> {
    let mut file = Tiff::open(source, length)?;
    let description = file.bytes(Tag::ImageDescription);
    let description = String::from_utf8_lossy(&description);
    let (directories, ending) = file.list_pages();
    let first = file.page(*directories.first().context("it holds only previews")?)?;
    let order = Order::of(description.trim_end_matches('\0'), &first, directories.len(), channels);
    let (Order { pages, has_rows_as_pages, mut facts }, ending) = match (order, ending) {
        (Err(_), Err(cause)) => return Err(cause),
        (order, ending) => (order?, ending),
    };
    facts.white = facts.white.or(first.white);
    // Stacks over 4 GB list one page, and the others follow it without a gap.
    let is_unlisted = directories.len() == 1 && pages.len() > 1;
    let mut read = move |index: usize| {
        let page = match is_unlisted {
            true => first.later(index)?,
            false => file.page(directories[index])?,
        };
        page.read(&mut file)
    };
    if has_rows_as_pages {
        ending?;
        let rows = pages.into_iter().map(|index| Ok(read(index)?.image));
        let image = from_rows(&rows.collect::<Result<Vec<_>>>()?)?;
        return Ok((Facts { pages: 1, ..facts }, Box::new([Ok(image.into())].into_iter())));
    }
    facts.pages = pages.len();
    Ok((facts, Box::new(pages.into_iter().map(read).chain(ending.err().map(Err)))))
}

/// tifffile saves an array of H×W×N as H pages of W×N.
fn from_rows(rows: &[Image]) -> Result<Image> {
    let Size { width: bands, height: width } = rows[0].size();
    ensure!(rows.iter().all(|row| row.size() == rows[0].size()), "its pages differ in size");
    let size = Size::new(width, rows.len());
    let band = |band| Plane::from_fn(size, |x, y| rows[y].channels[0].at(band, x));
    Ok(Image { channels: (0..bands).map(band).collect(), depth: rows[0].depth })
}
