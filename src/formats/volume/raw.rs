//! Files of nothing but voxels, whose size and type come from the user or from their name.

use super::{Header, Source};
use crate::formats::samples::{Number, SampleType};
use anyhow::{Result, ensure};
use glam::{DMat3, DVec3};
use std::fmt;
use std::path::Path;
use std::str::FromStr;

/// Such as `103x94x161:u16be`, or with a spacing `512x512x90:i16:0.7x0.7x2.5`.
#[derive(Clone, Debug)]
pub struct RawShape {
    text: String,
    sides: [u64; 3],
    sample: SampleType,
    spacing: DVec3,
}

fn three<T: FromStr>(text: &str) -> Option<[T; 3]> {
    let parts: Option<Vec<T>> = text.split(['x', '×']).map(|part| part.parse().ok()).collect();
    parts?.try_into().ok()
}

/// Such as `u8`, `int16be` or `float32`. Without an ending it is little-endian.
fn sample(text: &str) -> Option<SampleType> {
    let big_endian = text.ends_with("be");
    let text = text.strip_suffix("be").or(text.strip_suffix("le")).unwrap_or(text);
    let (word, bits) = text.split_at(text.find(|letter: char| letter.is_ascii_digit())?);
    let number = match (word, bits) {
        ("u" | "uint", "8" | "16" | "32" | "64") => Number::Unsigned,
        ("i" | "int", "8" | "16" | "32" | "64") => Number::Signed,
        ("f" | "float", "16" | "32" | "64") => Number::Float,
        _ => return None,
    };
    Some(SampleType { number, bytes: bits.parse::<usize>().ok()? / 8, big_endian })
}

impl FromStr for RawShape {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let text = text.to_lowercase();
        let parse = || {
            let mut parts = text.splitn(3, ':');
            let (sides, sample) = (three(parts.next()?)?, sample(parts.next()?)?);
            let spacing = parts.next().map_or(Some([1.0; 3]), three)?.into();
            Some(Self { text: text.clone(), sides, sample, spacing })
        };
        parse().ok_or(
            "write the size, the type and perhaps the spacing, such as 256x256x256:u8, \
             103x94x161:u16be or 512x512x90:f32:0.7x0.7x2.5",
        )
    }
}

impl fmt::Display for RawShape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl RawShape {
    /// Of a name such as `foot_256x256x256_uint8.raw`.
    pub(super) fn in_name(path: &Path) -> Option<Self> {
        let words = Vec::from_iter(path.file_stem()?.to_str()?.split(['_', '-', '.']));
        words.windows(2).rev().find_map(|pair| pair.join(":").parse().ok())
    }

    /// Nothing but the file's `length` can show that the shape is wrong, so it must fit exactly.
    pub(super) fn header(&self, length: usize) -> Result<Header> {
        let steps = DMat3::from_diagonal(self.spacing);
        let header = Header::new(self.sides, steps, self.sample, Source::plain(0))?;
        let needed = header.lattice.count() * self.sample.bytes;
        ensure!(
            needed == length,
            "the file is truncated or {self} is wrong: that needs {needed} bytes, and there are \
             {length}"
        );
        Ok(header)
    }
}
