//! Reading, writing and hashing whole files, with errors that name them.

use crate::model::{FileStamp, contain_panic};
use anyhow::{Context, Result, bail, ensure};
use bytesize::ByteSize;
use std::fs::{self, File};
use std::io::Write;
use std::path::Path;
use std::time::UNIX_EPOCH;

/// Holds the largest picture or flow field in any format.
pub const LARGEST_FILE: usize = 2 << 30;

pub fn read_with<T>(path: &Path, decode: impl FnOnce(&[u8]) -> Result<T>) -> Result<T> {
    read_within(path, LARGEST_FILE, decode)
}

/// For formats that take many times their size in memory.
pub fn read_within<T>(
    path: &Path,
    limit: usize,
    decode: impl FnOnce(&[u8]) -> Result<T>,
) -> Result<T> {
    decoding(path, || decode(&read_at_most(path, limit)?))
}

pub fn read_at_most(path: &Path, limit: usize) -> Result<Vec<u8>> {
    let length = vetted_length(path)?;
    vet_size(length, limit)?;
    fs::read(path)
        .with_context(|| format!("cannot read its {} into memory", ByteSize(length as u64)))
}

pub fn vet_size(length: usize, limit: usize) -> Result<()> {
    ensure!(
        length <= limit,
        "it has {}, and the limit is {}",
        ByteSize(length as u64),
        ByteSize(limit as u64)
    );
    Ok(())
}

/// Names the file in any error, and in a panic, with which other crates' decoders may meet damage.
pub fn decoding<T>(path: &Path, decode: impl FnOnce() -> Result<T>) -> Result<T> {
    let outcome =
        contain_panic(decode).unwrap_or_else(|cause| bail!("the file is damaged ({cause})"));
    outcome.with_context(|| path.display().to_string())
}

/// Refuses empty files, and pipes and devices, which would block or never end.
pub fn vetted_length(path: &Path) -> Result<usize> {
    let metadata = fs::metadata(path)?;
    ensure!(metadata.is_file(), "this is not a file");
    ensure!(metadata.len() > 0, "the file is empty");
    Ok(metadata.len() as usize)
}

/// Writes beside the target and renames, so that a failure leaves what was there before.
pub fn write_whole(path: &Path, bytes: &[u8]) -> Result<()> {
    let write = || -> std::io::Result<()> {
        // Renaming would replace a link or a device such as /dev/stdout instead of writing to it.
        if fs::metadata(path).is_ok_and(|metadata| !metadata.is_file()) {
            return fs::write(path, bytes);
        }
        let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let folder =
            path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."));
        fs::metadata(folder)?;
        let mut file = tempfile::Builder::new().make_in(folder, |path| File::create_new(path))?;
        file.as_file_mut().write_all(bytes)?;
        file.persist(&path).map(drop).map_err(|error| error.error)
    };
    write().with_context(|| format!("cannot write {}", path.display()))
}

pub fn create_folder(path: &Path) -> Result<()> {
    fs::create_dir_all(path).with_context(|| format!("cannot create the folder {}", path.display()))
}

/// The file's size, time and hash. `known` is trusted while size and time are unchanged.
pub fn stamp(path: &Path, known: Option<&FileStamp>) -> Result<FileStamp> {
    let stamp = || -> Result<FileStamp> {
        let metadata = fs::metadata(path)?;
        ensure!(metadata.is_file(), "this is not a file");
        let size = metadata.len() as i64;
        let modified_ns =
            metadata.modified()?.duration_since(UNIX_EPOCH).map_or(0, |age| age.as_nanos() as i64);
        let hash =
            match known.filter(|known| (known.size, known.modified_ns) == (size, modified_ns)) {
                Some(known) => known.hash.clone(),
                None => blake3::Hasher::new()
                    .update_reader(File::open(path)?)?
                    .finalize()
                    .to_hex()
                    .to_string(),
            };
        Ok(FileStamp { size, modified_ns, hash })
    };
    stamp().with_context(|| path.display().to_string())
}
