//! A dry run is the real job on a temporary copy of the catalog, so the two cannot disagree.

use crate::catalog::Catalog;
use crate::formats::disk;
use crate::model::DatasetInfo;
use anyhow::{Context, Result};
use std::ffi::OsString;
use std::fs::File;
use std::path::{Path, PathBuf};

/// It is gone when this is dropped, with all that was unpacked beside it.
pub struct CatalogCopy {
    original: PathBuf,
    path: PathBuf,
    _folder: tempfile::TempDir,
}

impl CatalogCopy {
    /// Copies the files and does not open the original, which would upgrade an older format.
    pub fn of(original: &Path) -> Result<Self> {
        let folder = tempfile::tempdir().context("cannot create a temporary folder")?;
        let original = std::path::absolute(original)?;
        let path = folder.path().canonicalize()?.join(original.file_name().unwrap_or_default());
        for ending in ["", "-wal", "-journal"] {
            let named = |path: &Path| OsString::from_iter([path.as_os_str(), ending.as_ref()]);
            if Path::new(&named(&original)).exists() {
                // `fs::copy` would keep a read-only catalog's permissions.
                let copy = || {
                    std::io::copy(
                        &mut File::open(named(&original))?,
                        &mut File::create(named(&path))?,
                    )
                };
                copy()
                    .with_context(|| format!("cannot copy the catalog {}", original.display()))?;
            }
        }
        let copy = Self { original, path, _folder: folder };
        copy.move_unpacked_datasets().map(|()| copy)
    }

    pub fn path(&self) -> PathBuf {
        self.path.clone()
    }

    /// Names the folders beside the original in place of those beside the copy.
    pub fn with_real_paths(&self, text: &str) -> String {
        let folder = |path: &Path| path.with_file_name("").display().to_string();
        text.replace(&folder(&self.path), &folder(&self.original))
    }

    /// An archive that is imported again must meet its dataset where it is unpacked this time.
    fn move_unpacked_datasets(&self) -> Result<()> {
        let mut catalog = Catalog::open(&self.path)?;
        let folder = catalog.data_folder();
        let real = self.original.with_file_name(folder.file_name().unwrap_or_default());
        let Ok(real) = real.canonicalize() else { return Ok(()) };
        for dataset in catalog.datasets()? {
            if let Ok(inside) = dataset.info.root.strip_prefix(&real) {
                let info = DatasetInfo { root: folder.join(inside), ..dataset.info.clone() };
                disk::create_folder(&info.root)?;
                catalog.save_dataset(&info, &[], &[])?;
            }
        }
        Ok(())
    }
}
