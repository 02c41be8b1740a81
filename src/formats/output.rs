//! Files that the user names for output. One is replaced only if this program wrote it, for the
//! same purpose, and nobody has changed it since. A receipt in the user's data folder says so.

use super::disk;
use anyhow::{Context, Result, bail};
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use tempfile::TempPath;

static OVERWRITES: AtomicBool = AtomicBool::new(false);

/// The user has passed `--overwrite`.
pub fn allow_overwriting() {
    OVERWRITES.store(true, Ordering::Relaxed);
}

pub fn may_overwrite() -> bool {
    OVERWRITES.load(Ordering::Relaxed)
}

/// Writes the file whole or not at all. `purpose` says what it is, such as `a leaderboard`.
pub fn write(path: &Path, purpose: &str, bytes: &[u8]) -> Result<()> {
    let is_same = fs::metadata(path).is_ok_and(|it| it.is_file() && it.len() == bytes.len() as u64)
        && fs::read(path).is_ok_and(|present| present == bytes);
    if is_same {
        return Ok(());
    }
    vet(path, purpose)?;
    replace(path, purpose, bytes)
}

/// As [`write`], for a file that the user has agreed to lose.
pub fn replace(path: &Path, purpose: &str, bytes: &[u8]) -> Result<()> {
    disk::write_whole(path, bytes)?;
    note(path, purpose);
    Ok(())
}

/// For a file too large to hold: an empty one beside `path`, which [`finish`] puts in its place.
pub fn begin(path: &Path, purpose: &str) -> Result<TempPath> {
    if fs::metadata(path).is_ok_and(|it| !it.is_file()) {
        bail!("{} is a folder or a device; choose another name", path.display());
    }
    vet(path, purpose)?;
    let real = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
    let file = tempfile::Builder::new()
        .make_in(real.parent().unwrap_or(&real), |path| fs::File::create_new(path));
    Ok(file.with_context(|| format!("cannot write {}", path.display()))?.into_temp_path())
}

pub fn finish(written: TempPath, path: &Path, purpose: &str) -> Result<()> {
    vet(path, purpose)?;
    let real = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    written.persist(real).with_context(|| format!("cannot write {}", path.display()))?;
    note(path, purpose);
    Ok(())
}

/// Refuses what `write` would refuse, so that a command can say so before it works.
pub fn vet(path: &Path, purpose: &str) -> Result<()> {
    // A device, or an empty file as `mktemp` leaves it, holds nothing to lose.
    let holds_data = fs::metadata(path).is_ok_and(|it| it.is_file() && it.len() > 0);
    if !holds_data || may_overwrite() {
        return Ok(());
    }
    let receipt = receipt_of(path).and_then(|file| Ok(fs::read_to_string(file)?));
    let cause = match receipt.as_deref().ok().and_then(|receipt| receipt.split_once('\n')) {
        None => "exists already".into(),
        Some((written_as, _)) if written_as != purpose => format!("was written as {written_as}"),
        Some((_, hash)) if hash != disk::stamp(path, None)?.hash => {
            "has been changed since it was written".into()
        }
        Some(_) => return Ok(()),
    };
    bail!("{} {cause}; choose another name, or pass --overwrite", path.display())
}

/// For a file that shows by its content that a release without receipts wrote it.
pub fn adopt(path: &Path, purpose: &str) {
    if receipt_of(path).is_ok_and(|receipt| !receipt.exists()) {
        note(path, purpose);
    }
}

/// Without a receipt the file is merely not replaced next time, so a failure here is no error.
fn note(path: &Path, purpose: &str) {
    let _ = disk::stamp(path, None).and_then(|stamp| {
        let receipt = receipt_of(path)?;
        disk::create_folder(receipt.parent().unwrap_or(&receipt))?;
        disk::write_whole(&receipt, format!("{purpose}\n{}", stamp.hash).as_bytes())
    });
}

fn receipt_of(path: &Path) -> Result<PathBuf> {
    let name = blake3::hash(path.canonicalize()?.as_os_str().as_encoded_bytes()).to_hex();
    let folder = dirs::data_dir().context("there is no home folder")?;
    Ok(folder.join("fieldbench").join("receipts").join(&name[..32]))
}
