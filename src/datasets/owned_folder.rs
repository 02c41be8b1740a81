//! Folders that this program fills. New contents replace the old only once they are complete, and
//! files that someone else put there are never touched.

use super::folders::walk;
use crate::formats::disk;
use anyhow::{Context, Result, bail};
use std::collections::BTreeSet;
use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};

/// Lists the files that were written here.
const INVENTORY: &str = ".fieldbench-files.json";
const LOCK: &str = ".fieldbench-lock";
/// Hidden, so that no import finds it.
const STAGE: &str = ".fieldbench-partial";

/// Replaces the program's own files in `folder` by those that `write` puts into the folder it is
/// given.
pub fn fill(folder: &Path, write: impl FnOnce(&Path) -> Result<()>) -> Result<()> {
    disk::create_folder(folder)?;
    vet(folder)?;
    let inventory = folder.join(INVENTORY);
    let _lock = lock(folder)?;
    let own: BTreeSet<PathBuf> = match inventory.exists() {
        true => disk::read_with(&inventory, |bytes| Ok(serde_json::from_slice(bytes)?))?,
        false => BTreeSet::new(),
    };
    let stage = folder.join(STAGE);
    // What an interrupted run left behind.
    let _ = fs::remove_dir_all(&stage);
    let outcome = disk::create_folder(&stage)
        .and_then(|()| write(&stage))
        .and_then(|()| swap_in(folder, &stage, &own));
    let _ = fs::remove_dir_all(&stage);
    outcome
}

/// Refuses a folder with files that this program has never filled.
pub fn vet(folder: &Path) -> Result<()> {
    if !folder.join(INVENTORY).exists() && !files_in(folder).is_empty() {
        bail!("{} holds other files; choose a new or empty folder", folder.display());
    }
    Ok(())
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

fn swap_in(folder: &Path, stage: &Path, own: &BTreeSet<PathBuf>) -> Result<()> {
    let (present, new) = (files_in(folder), files_in(stage));
    if let Some(foreign) = present.intersection(&new).find(|file| !own.contains(*file)) {
        bail!("{} would be overwritten; move it away", folder.join(foreign).display());
    }
    let record = |files: &BTreeSet<PathBuf>| {
        disk::write_whole(&folder.join(INVENTORY), &serde_json::to_vec(files)?)
    };
    // If this is interrupted, the next run must recognise both generations.
    record(&(own | &new))?;
    for file in present.intersection(own).filter(|file| !new.contains(*file)) {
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
    record(&new)
}
