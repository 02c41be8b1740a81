//! Unpacking zip and tar archives, and nothing of them outside the target folder.

use super::disk;
use crate::model::Progress;
use anyhow::{Context, Result, bail, ensure};
use bytesize::ByteSize;
use std::fs::File;
use std::io::{self, BufReader, Read};
use std::path::{Path, PathBuf};

pub const KINDS: &str = ".zip, .tar, .tar.gz or .tgz file";

/// The name without its ending, if that is an archive's.
pub fn stem(path: &Path) -> Option<&str> {
    let name = path.file_name()?.to_str()?;
    let ending = [".zip", ".tar", ".tar.gz", ".tgz"]
        .into_iter()
        .find(|ending| name.to_ascii_lowercase().ends_with(ending))?;
    Some(&name[..name.len() - ending.len()])
}

/// Links and devices are left out, so that no later entry can be written through one.
pub fn unpack(path: &Path, folder: &Path, progress: &dyn Progress) -> Result<()> {
    let label = format!("Unpacking {}", path.file_name().unwrap_or_default().display());
    let skip = |name: &str| {
        progress.warn(&format!("{}: left out '{name}', which is no plain file", path.display()))
    };
    disk::decoding(path, || {
        disk::vetted_length(path)?;
        let file = BufReader::new(File::open(path)?);
        if super::extension(path) == "zip" {
            let mut archive = zip::ZipArchive::new(file)?;
            progress.begin(&label, archive.len());
            for index in 0..archive.len() {
                let entry = archive.by_index(index)?;
                let (name, size) = (entry.name()?.to_string(), entry.size());
                let target = place(folder, &name)?;
                match (entry.is_dir(), entry.is_symlink()) {
                    (true, _) => {}
                    (_, true) => skip(&name),
                    _ => write(&target, entry, size)
                        .with_context(|| format!("cannot unpack '{name}'"))?,
                }
                progress.advance();
            }
            return Ok(());
        }
        progress.begin(&label, 1);
        let stream: Box<dyn Read> = if super::extension(path) == "tar" {
            Box::new(file)
        } else {
            Box::new(flate2::bufread::MultiGzDecoder::new(file))
        };
        let mut archive = tar::Archive::new(stream);
        for entry in archive.entries()? {
            let entry = entry?;
            let (name, size) =
                (String::from_utf8_lossy(&entry.path_bytes()).into_owned(), entry.size());
            let target = place(folder, &name)?;
            match entry.header().entry_type() {
                tar::EntryType::Regular => write(&target, entry, size)
                    .with_context(|| format!("cannot unpack '{name}'"))?,
                tar::EntryType::Directory | tar::EntryType::XGlobalHeader => {}
                _ => skip(&name),
            }
        }
        // The checksum comes last.
        Ok(io::copy(&mut archive.into_inner(), &mut io::sink()).map(drop)?)
    })
}

/// Backslashes count as separators, as archives from Windows have them.
fn place(folder: &Path, name: &str) -> Result<PathBuf> {
    let parts = Vec::from_iter(name.split(['/', '\\']));
    let has_drive = parts[0].len() == 2 && parts[0].ends_with(':');
    if name.starts_with(['/', '\\']) || has_drive || parts.contains(&"..") {
        bail!("its entry '{name}' would leave the target folder, so nothing is unpacked");
    }
    Ok(folder.join(PathBuf::from_iter(parts)))
}

fn write(target: &Path, entry: impl Read, size: u64) -> Result<()> {
    let folder = target.parent().unwrap_or(target);
    disk::create_folder(folder)?;
    let free = rustix::fs::statvfs(folder)
        .map_or(u64::MAX, |status| status.f_bavail.saturating_mul(status.f_frsize));
    ensure!(size <= free, "it takes {}, and the disk has {} free", ByteSize(size), ByteSize(free));
    let written = io::copy(&mut entry.take(size.saturating_add(1)), &mut File::create(target)?)?;
    ensure!(written == size, "it is not as long as the archive says");
    Ok(())
}

#[test]
fn no_name_leads_outside() {
    for name in ["../x", "a/../../x", "/etc/x", "a\\..\\..\\x", "C:\\x", "\\x"] {
        assert!(place(Path::new("out"), name).is_err(), "{name}");
    }
    assert_eq!(place(Path::new("out"), "./a\\..b/c").unwrap(), Path::new("out/a/..b/c"));
}
