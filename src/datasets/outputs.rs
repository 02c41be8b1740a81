//! What methods put out, kept so that pictures need no recomputing. The oldest files make room.

use crate::formats::disk;
use crate::model::{Item, Method, Output};
use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};
use std::fs;
use std::path::{Path, PathBuf};

pub const DEFAULT_LIMIT: u64 = 2_000_000_000;
/// What even the smallest file takes of a disk.
const BLOCK: u64 = 4096;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct OutputCache {
    folder: PathBuf,
    /// In bytes.
    pub limit: u64,
}

#[derive(Default)]
pub struct Trimmed {
    pub freed: u64,
    pub kept: u64,
}

impl OutputCache {
    pub fn new(cache: &Path, limit: u64) -> Self {
        Self { folder: cache.join("estimates"), limit }
    }

    fn path(&self, track: &str, item: &Item, method: &Method) -> PathBuf {
        let key = [track, &item.inputs_hash(), &method.name, &method.version, &method.parameters]
            .join("\0");
        self.folder.join(&blake3::hash(key.as_bytes()).to_hex()[..32])
    }

    /// Returns the bytes that it takes.
    pub fn store(
        &self,
        track: &str,
        item: &Item,
        method: &Method,
        Output(bytes): &Output,
    ) -> Result<u64> {
        if self.limit == 0 {
            return Ok(0);
        }
        disk::create_folder(&self.folder)?;
        disk::write_whole(&self.path(track, item, method), bytes)
            .map(|()| (bytes.len() as u64).max(BLOCK))
    }

    pub fn load(&self, track: &str, item: &Item, method: &Method) -> Option<Output> {
        fs::read(self.path(track, item, method)).ok().map(Output)
    }

    /// Deletes the oldest until the rest take at most `bytes`.
    pub fn trim_to(&self, bytes: u64) -> Result<Trimmed> {
        let entries = fs::read_dir(&self.folder).into_iter().flatten().flatten();
        let described = |entry: fs::DirEntry| {
            entry
                .metadata()
                .and_then(|it| Ok((it.modified()?, it.len().max(BLOCK), entry.path())))
                .ok()
        };
        // A user may have put files of their own here.
        let is_own = |entry: &fs::DirEntry| {
            let name = entry.file_name().to_string_lossy().into_owned();
            name.starts_with(".tmp")
                || name.len() == 32 && name.bytes().all(|it| it.is_ascii_hexdigit())
        };
        let mut files: Vec<_> = entries.filter(is_own).filter_map(described).collect();
        files.sort();
        let mut trimmed = Trimmed { freed: 0, kept: files.iter().map(|file| file.1).sum() };
        // Names with a dot are being written, unless they are old.
        let is_finished = |(time, _, path): &(std::time::SystemTime, u64, PathBuf)| {
            !path.file_name().unwrap_or_default().to_string_lossy().starts_with('.')
                || time.elapsed().is_ok_and(|age| age.as_secs() > 3600)
        };
        for (_, length, path) in files.into_iter().filter(is_finished) {
            if trimmed.kept <= bytes {
                break;
            }
            let gone_already = |error: std::io::Error| {
                if error.kind() == std::io::ErrorKind::NotFound { Ok(()) } else { Err(error) }
            };
            fs::remove_file(&path)
                .or_else(gone_already)
                .with_context(|| format!("cannot delete {}", path.display()))?;
            (trimmed.freed, trimmed.kept) = (trimmed.freed + length, trimmed.kept - length);
        }
        Ok(trimmed)
    }
}

#[test]
fn estimates_come_back_at_their_depth_and_the_oldest_go_first() {
    use crate::model::{Depth, Image, Plane, Size, Storable};
    let folder = tempfile::tempdir().unwrap();
    let (estimates, item) = (OutputCache::new(folder.path(), 1), Item::default());
    let methods = ["a", "b", "c"].map(|name| Method::new(name, "1", ""));
    for (age, (method, depth)) in
        [3, 2, 1].into_iter().zip(methods.iter().zip([Depth::Eight, Depth::Sixteen, Depth::Float]))
    {
        let image = Image {
            channels: vec![Plane::from_fn(Size::new(3, 2), |x, y| (x * 100 + y) as f32); 2],
            depth,
        };
        estimates.store("t", &item, method, &image.to_output()).unwrap();
        assert_eq!(Image::from_output(&estimates.load("t", &item, method).unwrap()), Some(image));
        let then = std::time::SystemTime::now() - std::time::Duration::from_secs(age);
        fs::File::open(estimates.path("t", &item, method)).unwrap().set_modified(then).unwrap();
    }
    assert_eq!(estimates.trim_to(2 * BLOCK).unwrap().freed, BLOCK);
    assert_eq!(
        methods.map(|method| estimates.load("t", &item, &method).is_some()),
        [false, true, true]
    );
}
