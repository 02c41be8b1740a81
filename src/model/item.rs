//! Datasets and their test cases, as the catalog and the tracks see them.

use super::Size;
use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::path::PathBuf;

/// What a file is to its item. Each kind of item declares its own.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Role {
    /// Catalogs store this word.
    pub name: &'static str,
    /// Methods never see it.
    pub is_truth: bool,
    /// Two equal files of this role in one item are a mistake.
    pub is_distinct: bool,
}

impl Role {
    pub const fn input(name: &'static str) -> Self {
        Self { name, is_truth: false, is_distinct: false }
    }

    pub const fn truth(name: &'static str) -> Self {
        Self { is_truth: true, ..Self::input(name) }
    }

    pub const fn distinct(self) -> Self {
        Self { is_distinct: true, ..self }
    }
}

/// How a dataset came to be. Catalogs store these words.
pub mod origin {
    pub const IMPORTED: &str = "imported";
    pub const GENERATED: &str = "generated";
    /// Made of another dataset's files.
    pub const DERIVED: &str = "derived";
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct DatasetInfo {
    pub name: String,
    pub root: PathBuf,
    pub origin: String,
    pub layout: String,
    pub licence: String,
    pub citation: String,
}

/// A file's identity when it was last read. The default marks a file as unread or missing.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct FileStamp {
    pub size: i64,
    /// Spares hashing a file again that has not been touched.
    pub modified_ns: i64,
    pub hash: String,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ItemFile {
    pub role: String,
    /// Relative to the dataset's root, with `/` between the parts.
    pub path: String,
    pub stamp: FileStamp,
}

impl ItemFile {
    /// A file that has not been hashed yet.
    pub fn unread(role: Role, relative_path: &std::path::Path) -> Self {
        let parts: Vec<_> = relative_path.iter().map(|part| part.to_string_lossy()).collect();
        Self { role: role.name.into(), path: parts.join("/"), stamp: FileStamp::default() }
    }

    pub fn is(&self, role: Role) -> bool {
        self.role == role.name
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Item {
    pub kind: String,
    pub name: String,
    /// Items of one sequence are not independent of each other.
    pub sequence: String,
    pub size: Size,
    /// Whatever else the item's kind needs in order to read the files.
    pub properties: BTreeMap<String, String>,
    pub root: PathBuf,
    pub files: Vec<ItemFile>,
}

impl Item {
    pub fn paths(&self, role: Role) -> impl Iterator<Item = PathBuf> {
        self.files.iter().filter(move |file| file.is(role)).map(|file| self.root.join(&file.path))
    }

    pub fn path(&self, role: Role) -> Option<PathBuf> {
        self.paths(role).next()
    }

    pub fn required_path(&self, role: Role) -> Result<PathBuf> {
        self.path(role).with_context(|| {
            format!("item {} has no {} file; import it again", self.name, role.name)
        })
    }

    pub fn has(&self, role: Role) -> bool {
        self.files.iter().any(|file| file.is(role))
    }

    /// Changes whenever anything that a result depends on does; paths and names do not count.
    pub fn inputs_hash(&self) -> String {
        let properties = self.properties.iter().flat_map(|(key, value)| [key, value]);
        let files = self.files.iter().flat_map(|file| [&file.role, &file.stamp.hash]);
        let mut hasher = blake3::Hasher::new();
        for part in [&self.kind].into_iter().chain(properties).chain(files) {
            hasher.update(part.as_bytes()).update(&[0]);
        }
        hasher.finalize().to_hex()[..32].to_owned()
    }
}
