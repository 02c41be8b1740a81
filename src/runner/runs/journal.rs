//! A run's folder: the lock that shows it to be alive, and its log.

use crate::catalog::{Catalog, RunId};
use crate::datasets::folders::{file_name, walk};
use crate::formats::{disk, extension};
use crate::model::Progress;
use crate::model::text::{natural_order, printable};
use anyhow::{Context, Result, ensure};
use std::fs::{self, File, TryLockError};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::Duration;

/// The system frees it however its process ends, which a stored process id could not show.
pub struct Lock(File);

impl Lock {
    /// The folder may be left from a catalog that was deleted.
    pub fn for_new_run(folder: PathBuf) -> Result<Self> {
        let files = walk(&folder, usize::MAX).0;
        let is_own = |file: &PathBuf| {
            ["lock", "job.sh", "slurm-jobs"].contains(&file_name(file))
                || ["log", "json", "damaged"].contains(&extension(file).as_str())
        };
        ensure!(
            files.is_empty() || (folder.join("lock").is_file() && files.iter().all(is_own)),
            "{} is needed for the new run, and holds other files; move it away",
            folder.display()
        );
        files.iter().try_for_each(fs::remove_file)?;
        Self::take(folder)?.context("a new run is locked")
    }

    /// `None` if the run is alive.
    pub fn take(folder: PathBuf) -> Result<Option<Self>> {
        disk::create_folder(&folder)?;
        let path = folder.join("lock");
        let file = File::options()
            .read(true)
            .append(true)
            .create(true)
            .open(&path)
            .with_context(|| format!("cannot write {}", path.display()))?;
        // Whoever looks whether it is held holds it for a moment.
        for _ in 0..25 {
            match file.try_lock() {
                Err(TryLockError::WouldBlock) => std::thread::sleep(Duration::from_millis(20)),
                outcome => {
                    return outcome
                        .map(|()| Some(Self(file)))
                        .with_context(|| format!("cannot lock {}", path.display()));
                }
            }
        }
        Ok(None)
    }

    pub fn is_held(folder: &Path) -> bool {
        File::open(folder.join("lock"))
            .is_ok_and(|file| matches!(file.try_lock_shared(), Err(TryLockError::WouldBlock)))
    }

    /// A handle that holds the lock too.
    pub fn share(&self) -> Result<File> {
        Ok(self.0.try_clone()?)
    }
}

/// Passes progress on, and writes what is worth keeping to the log. A run goes on without one.
pub struct Journal<'a> {
    file: Option<File>,
    inner: &'a dyn Progress,
}

impl<'a> Journal<'a> {
    pub fn open(folder: &Path, inner: &'a dyn Progress) -> Self {
        Self {
            file: File::options().append(true).create(true).open(folder.join("run.log")).ok(),
            inner,
        }
    }

    pub fn note(&self, text: &str) {
        let lines = Vec::from_iter(text.lines().map(printable)).join("\n    ");
        let _ = self.file.as_ref().map(|mut file| file.write_all(format!("{lines}\n").as_bytes()));
    }
}

impl Progress for Journal<'_> {
    fn begin(&self, label: &str, steps: usize) {
        self.inner.begin(label, steps);
    }

    fn advance(&self) {
        self.inner.advance();
    }

    fn warn(&self, message: &str) {
        self.note(&format!("warning: {}", printable(message)));
        self.inner.warn(message);
    }

    fn fail(&self, subject: &str, cause: &str) {
        self.note(&format!("{}: {cause}", printable(subject)));
        self.inner.fail(subject, cause);
    }
}

/// The lines of the run's log and then of its shards', safe to print.
pub fn read_log(catalog: &Catalog, id: RunId) -> Result<Vec<String>> {
    let folder = catalog.run_folder(catalog.run(id)?.id);
    let names = fs::read_dir(&folder)
        .into_iter()
        .flatten()
        .flatten()
        .filter_map(|entry| entry.file_name().into_string().ok());
    let mut names: Vec<String> = names.filter(|name| name.ends_with(".log")).collect();
    names.sort_by(|a, b| natural_order(a, b));
    let mut lines = Vec::new();
    for name in names {
        let bytes = fs::read(folder.join(&name))
            .with_context(|| folder.join(&name).display().to_string())?;
        let prefix = name
            .strip_suffix(".log")
            .filter(|&stem| stem != "run")
            .map(|stem| format!("{stem}: "))
            .unwrap_or_default();
        lines.extend(
            String::from_utf8_lossy(&bytes)
                .lines()
                .map(|line| printable(&format!("{prefix}{line}"))),
        );
    }
    Ok(lines)
}
