//! NumPy's `.npz`: a ZIP archive of `.npy` arrays.

use super::npy::Array;
use anyhow::{Context, Result, anyhow, ensure};
use std::io::{Cursor, Read, Seek, Write};
use zip::write::SimpleFileOptions;
use zip::{ZipArchive, ZipWriter};

/// Each array with its name, in the order in which they were saved, read only when it is asked for.
pub fn arrays(
    source: impl Read + Seek,
) -> Result<impl Iterator<Item = Result<(String, Array<'static>)>>> {
    let damaged = |cause| anyhow!("this is no .npz file, or it is truncated or damaged ({cause})");
    let mut archive = ZipArchive::new(source).map_err(damaged)?;
    ensure!(!archive.is_empty(), "the archive holds no arrays");
    Ok((0..archive.len()).map(move |index| {
        let mut member = archive.by_index(index).map_err(damaged)?;
        let name = String::from_utf8_lossy(member.name_raw()).trim_end_matches(".npy").to_owned();
        let (mut bytes, size) = (Vec::new(), member.size());
        let read = (&mut member)
            .take(size.saturating_add(1))
            .read_to_end(&mut bytes)
            .context("the archive is damaged");
        let array =
            read.and_then(|_| Array::parse(bytes)).with_context(|| format!("array '{name}'"))?;
        Ok((name, array))
    }))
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
