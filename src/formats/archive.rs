//! Unpacking zip and tar archives, and nothing of them outside the target folder.

use super::{compression, disk};
use crate::model::Progress;
use anyhow::{Context, Result, bail, ensure};
use bytesize::ByteSize;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::{Path, PathBuf};

pub const KINDS: &str = ".zip, .tar, .tar.gz, .tar.bz2, .tar.xz or .tar.zst file";
const ENDINGS: [&str; 11] = [
    ".zip", ".tar", ".tar.gz", ".tgz", ".tar.bz2", ".tbz2", ".tbz", ".tar.xz", ".txz", ".tar.zst",
    ".tzst",
];

/// The name without its ending, if that is an archive's.
pub fn stem(path: &Path) -> Option<&str> {
    let name = path.file_name()?.to_str()?;
    let ending = ENDINGS.into_iter().find(|ending| name.to_ascii_lowercase().ends_with(ending))?;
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
                let entry = archive
                    .by_index(index)
                    .context("unpack it with `7z x IN`, and import the folder")?;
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
        let mut archive = tar::Archive::new(decompressed(file)?);
        for entry in archive.entries()? {
            let entry = entry?;
            let (name, size) =
                (String::from_utf8_lossy(&entry.path_bytes()).into_owned(), entry.size());
            let target = place(folder, &name)?;
            match entry.header().entry_type() {
                tar::EntryType::Regular
                | tar::EntryType::Continuous
                | tar::EntryType::GNUSparse => write(&target, entry, size)
                    .with_context(|| format!("cannot unpack '{name}'"))?,
                tar::EntryType::Directory | tar::EntryType::XGlobalHeader => {}
                _ => skip(&name),
            }
        }
        // The checksum comes last.
        Ok(io::copy(&mut archive.into_inner(), &mut io::sink()).map(drop)?)
    })
}

/// By its content, since browsers unpack a download and keep its name.
fn decompressed(mut file: BufReader<File>) -> Result<Box<dyn Read>> {
    Ok(match file.fill_buf()? {
        [0x1f, 0x8b, ..] => Box::new(flate2::bufread::MultiGzDecoder::new(file)),
        [b'B', b'Z', b'h', b'1'..=b'9', 0x31 | 0x17, ..] => {
            Box::new(bzip2::bufread::MultiBzDecoder::new(file))
        }
        [0xfd, b'7', b'z', b'X', b'Z', 0, ..] => Box::new(compression::xz(file)),
        [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => {
            Box::new(compression::zstandard(file))
        }
        _ => Box::new(file),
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
