//! The size of a map or a picture from its first bytes, so that one past a limit is refused unread.

use super::npy::Array;
use super::{disk, pfm};
use crate::model::Size;
use anyhow::Result;
use image::ImageReader;
use std::fs::File;
use std::io::{Cursor, Read};
use std::path::Path;

/// `None` if they do not tell. A size over the limit of a picture is an error.
pub fn stated_size(path: &Path) -> Result<Option<Size>> {
    disk::decoding(path, || {
        let (length, mut start) = (disk::vetted_length(path)?, Vec::new());
        File::open(path)?.take(1 << 17).read_to_end(&mut start)?;
        if start.starts_with(b"Pf") || start.starts_with(b"PF") {
            return Ok(Some(pfm::header(&start, length)?.size));
        }
        let sides = match Array::header_of(&start[..], length) {
            Ok(mut array) => {
                array.squeeze(2);
                match array.shape[..] {
                    [height, width] | [height, width, 1] => Some((width as u64, height as u64)),
                    _ => None,
                }
            }
            Err(_) if start.starts_with(b"\x89PNG") => {
                let reader = ImageReader::with_format(Cursor::new(&start), image::ImageFormat::Png);
                reader.into_dimensions().ok().map(|(width, height)| (width.into(), height.into()))
            }
            Err(_) => None,
        };
        sides.map(|(width, height)| Size::checked(width, height)).transpose()
    })
}
