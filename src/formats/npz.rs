//! NumPy's `.npz`: a ZIP archive of `.npy` arrays.

use super::npy::Array;
use anyhow::{Context, Result, anyhow, ensure};
use std::io::{Cursor, Read, Seek, Write};
use zip::write::SimpleFileOptions;
use zip::{ZipArchive, ZipWriter};

/// Arrays are read only when they are asked for.
pub struct Archive<R> {
    zip: ZipArchive<R>,
    /// In the order in which they were saved.
    pub names: Vec<String>,
}

fn damaged(cause: zip::result::ZipError) -> anyhow::Error {
    anyhow!("this is no .npz file, or it is truncated or damaged ({cause})")
}

impl<R: Read + Seek> Archive<R> {
    pub fn open(source: R) -> Result<Self> {
        let mut zip = ZipArchive::new(source).map_err(damaged)?;
        ensure!(!zip.is_empty(), "the archive holds no arrays");
        let mut names = Vec::new();
        for index in 0..zip.len() {
            let member = zip.by_index(index).map_err(damaged)?;
            names.push(String::from_utf8_lossy(member.name_raw()).trim_end_matches(".npy").into());
        }
        Ok(Self { zip, names })
    }

    /// From the array's header alone.
    pub fn shape(&mut self, name: &str) -> Result<Vec<usize>> {
        self.read(self.index(name)?, |member, length| Array::shape_of(member, length))
    }

    pub fn array(&mut self, name: &str) -> Result<Array<'static>> {
        self.array_at(self.index(name)?)
    }

    fn index(&self, name: &str) -> Result<usize> {
        self.names.iter().position(|it| it == name).with_context(|| format!("no array '{name}'"))
    }

    fn array_at(&mut self, index: usize) -> Result<Array<'static>> {
        self.read(index, |member, length| {
            super::disk::vet_size(length, super::disk::LARGEST_FILE)?;
            Array::shape_of(member, length)
        })?;
        self.read(index, |member, length| {
            let mut bytes = Vec::new();
            member
                .take(length as u64 + 1)
                .read_to_end(&mut bytes)
                .context("the archive is damaged")?;
            Array::parse(bytes)
        })
    }

    fn read<T>(&mut self, index: usize, read: fn(&mut dyn Read, usize) -> Result<T>) -> Result<T> {
        let mut member = self.zip.by_index(index).map_err(damaged)?;
        let length = member.size() as usize;
        read(&mut member, length).with_context(|| format!("array '{}'", self.names[index]))
    }
}

/// Each array with its name, in the order in which they were saved.
pub fn arrays(
    source: impl Read + Seek,
) -> Result<impl Iterator<Item = Result<(String, Array<'static>)>>> {
    let mut archive = Archive::open(source)?;
    let indices = 0..archive.names.len();
    Ok(indices.map(move |index| Ok((archive.names[index].clone(), archive.array_at(index)?))))
}

/// From names and the bytes of `.npy` files.
pub fn encode(arrays: &[(&str, Vec<u8>)]) -> Result<Vec<u8>> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in arrays {
        let options =
            SimpleFileOptions::DEFAULT.compression_method(zip::CompressionMethod::Deflated);
        let options =
            options.compression_level(Some(1)).large_file(bytes.len() > u32::MAX as usize / 2);
        archive.start_file(format!("{name}.npy"), options)?;
        archive.write_all(bytes)?;
    }
    Ok(archive.finish()?.into_inner())
}
