//! Folders that this program fills. New contents replace the old only once they are complete. Files
//! that someone else put there or changed, or that serve another purpose, are never touched.

use super::folders::walk;
use crate::formats::{disk, output};
use crate::model::FileStamp;
use anyhow::{Context, Result, bail, ensure};
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};

const INVENTORY: &str = ".fieldbench-files.json";
const LOCK: &str = ".fieldbench-lock";
/// Hidden, so that no import finds it.
const STAGE: &str = ".fieldbench-partial";

/// What a folder is filled with, as a refusal says it.
pub mod purpose {
    pub const GENERATED: &str = "a generated dataset";
    pub const DECODED: &str = "a dataset made of one file";
    pub const UNPACKED: &str = "a dataset from archives";
}

/// Names the archives that a folder was unpacked from.
pub const SOURCES: &str = ".fieldbench-sources";

/// What was written here.
#[derive(Serialize, Deserialize)]
struct Inventory {
    /// `None` for a command's output from a release that did not note it.
    purpose: Option<String>,
    /// Without a stamp while a file is being replaced, and from those releases.
    files: BTreeMap<PathBuf, Option<FileStamp>>,
}

impl Inventory {
    fn read(folder: &Path) -> Result<Option<Self>> {
        let path = folder.join(INVENTORY);
        let decode = |bytes: &[u8]| match serde_json::from_slice::<BTreeSet<PathBuf>>(bytes) {
            Ok(files) => Ok(Self::of_bare_list(folder, files)),
            Err(_) => Ok(serde_json::from_slice(bytes)?),
        };
        path.exists().then(|| disk::read_with(&path, decode)).transpose()
    }

    /// Earlier releases listed the files alone, which tell what they are.
    fn of_bare_list(folder: &Path, files: BTreeSet<PathBuf>) -> Self {
        let purpose = [
            (folder.join(SOURCES).exists(), purpose::UNPACKED),
            (files.contains(Path::new("recipe.toml")), purpose::GENERATED),
            (files.contains(Path::new("source.txt")), purpose::DECODED),
        ];
        Self {
            purpose: purpose.iter().find(|it| it.0).map(|it| it.1.into()),
            files: files.into_iter().map(|file| (file, None)).collect(),
        }
    }

    fn write(&self, folder: &Path) -> Result<()> {
        disk::write_whole(&folder.join(INVENTORY), &serde_json::to_vec(self)?)
    }
}

/// Replaces what was written in `folder` for the same purpose by the files that `write` puts into
/// the folder it is given.
pub fn fill(folder: &Path, purpose: &str, write: impl FnOnce(&Path) -> Result<()>) -> Result<()> {
    disk::create_folder(folder)?;
    vet(folder, purpose)?;
    let _lock = lock(folder)?;
    let own = own_files(folder, purpose)?;
    let stage = folder.join(STAGE);
    // What an interrupted run left behind.
    let _ = fs::remove_dir_all(&stage);
    let outcome = disk::create_folder(&stage)
        .and_then(|()| write(&stage))
        .and_then(|()| swap_in(folder, &stage, own));
    let _ = fs::remove_dir_all(&stage);
    outcome
}

/// Refuses a folder with files that this program has never filled, or filled with something else.
pub fn vet(folder: &Path, purpose: &str) -> Result<()> {
    own_files(folder, purpose).map(drop)
}

fn own_files(folder: &Path, purpose: &str) -> Result<Inventory> {
    let earlier = Inventory::read(folder)?;
    let is_for_dataset = [purpose::GENERATED, purpose::DECODED, purpose::UNPACKED];
    let serves = |earlier: &Inventory| match &earlier.purpose {
        Some(earlier) => earlier == purpose,
        None => !is_for_dataset.contains(&purpose),
    };
    let files = match earlier {
        Some(earlier) if serves(&earlier) => earlier.files,
        _ if files_in(folder).is_empty() => BTreeMap::new(),
        other => bail!(
            "{} holds {}; choose a new or empty folder",
            folder.display(),
            other.and_then(|it| it.purpose).as_deref().unwrap_or("other files")
        ),
    };
    Ok(Inventory { purpose: Some(purpose.into()), files })
}

fn files_in(folder: &Path) -> BTreeSet<PathBuf> {
    walk(folder, usize::MAX)
        .0
        .iter()
        .filter_map(|file| Some(file.strip_prefix(folder).ok()?.to_owned()))
        .collect()
}

pub fn lock(folder: &Path) -> Result<File> {
    let file = File::create(folder.join(LOCK))
        .with_context(|| format!("cannot write in {}", folder.display()))?;
    match file.try_lock() {
        Err(TryLockError::WouldBlock) => {
            bail!("another fieldbench is writing {}; wait for it", folder.display())
        }
        // Some network file systems have no locks.
        Ok(()) | Err(TryLockError::Error(_)) => Ok(file),
    }
}

/// Refuses to lose what someone changed. An edited recipe lives on at the end of its successor.
fn vet_unchanged(path: &Path, written: &FileStamp, successor: &Path) -> Result<()> {
    let lives_on = || Some(fs::read(successor).ok()?.ends_with(&fs::read(path).ok()?));
    ensure!(
        output::may_overwrite()
            || disk::stamp(path, Some(written))?.hash == written.hash
            || lives_on() == Some(true),
        "{} has been changed since it was written; move it away, or pass --overwrite",
        path.display()
    );
    Ok(())
}

fn swap_in(folder: &Path, stage: &Path, mut own: Inventory) -> Result<()> {
    let (present, new) = (files_in(folder), files_in(stage));
    own.files.retain(|file, _| present.contains(file));
    let is_foreign = |file: &&PathBuf| {
        !own.files.contains_key(*file) && folder.join(file).symlink_metadata().is_ok()
    };
    if let Some(foreign) = new.iter().find(is_foreign) {
        bail!("{} would be overwritten; move it away", folder.join(foreign).display());
    }
    for (file, stamp) in &own.files {
        if let Some(stamp) = stamp {
            vet_unchanged(&folder.join(file), stamp, &stage.join(file))?;
        }
    }
    let stamped = |file: &PathBuf| Ok((file.clone(), Some(disk::stamp(&stage.join(file), None)?)));
    let files = new.iter().map(stamped).collect::<Result<_>>()?;
    // If this is interrupted, the next run must recognise both generations.
    own.files.extend(new.iter().map(|file| (file.clone(), None)));
    own.write(folder)?;
    for file in own.files.keys().filter(|file| !new.contains(*file)) {
        let path = folder.join(file);
        fs::remove_file(&path).with_context(|| format!("cannot remove {}", path.display()))?;
        // Removing a folder fails unless it is empty.
        let _ = path
            .ancestors()
            .skip(1)
            .take_while(|above| *above != folder)
            .try_for_each(fs::remove_dir);
    }
    for file in &new {
        let path = folder.join(file);
        disk::create_folder(path.parent().unwrap_or(folder))?;
        fs::rename(stage.join(file), &path)
            .with_context(|| format!("cannot write {}", path.display()))?;
    }
    Inventory { files, ..own }.write(folder)
}
