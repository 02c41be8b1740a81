//! Looking at folders the way users' copies need: junk ignored, extensions in any case, links
//! followed.

use super::Omission;
use crate::formats::{self, IMAGE_EXTENSIONS};
use anyhow::{Context, Result};
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::path::{Component, Path, PathBuf};
use std::rc::Rc;
use walkdir::WalkDir;

/// Hidden files include macOS's `._*` and `.DS_Store`.
fn is_junk(name: &str) -> bool {
    name.starts_with('.')
        || ["thumbs.db", "desktop.ini", "__macosx"]
            .iter()
            .any(|junk| name.eq_ignore_ascii_case(junk))
}

/// Every file below `root` in natural order, and what could not be looked at.
pub fn walk(root: &Path, max_depth: usize) -> (Vec<PathBuf>, Vec<Omission>) {
    let (mut files, mut unreadable) = (Vec::new(), Vec::new());
    let mut omit = |path: &Path, reason: String| {
        unreadable.push(Omission { name: path.display().to_string(), reason })
    };
    let walker = WalkDir::new(root).follow_links(true).max_depth(max_depth).into_iter();
    for entry in walker
        .filter_entry(|entry| entry.depth() == 0 || !is_junk(&entry.file_name().to_string_lossy()))
    {
        match entry {
            Ok(entry) if !entry.file_type().is_file() => {}
            Ok(entry) if entry.path().to_str().is_none() => {
                omit(entry.path(), "its name is not UTF-8; rename it".into())
            }
            Ok(entry) => files.push(entry.into_path()),
            Err(error) => {
                let reason = error
                    .io_error()
                    .map_or("it is a link that leads in a circle".into(), |cause| {
                        format!("it cannot be read: {cause}")
                    });
                omit(error.path().unwrap_or(root), reason);
            }
        }
    }
    files.sort_by(|a, b| alphanumeric_sort::compare_path(a, b));
    (files, unreadable)
}

/// Makes `path` absolute but keeps the links in it, since their names tell the layout.
pub fn absolute(path: &Path) -> Result<PathBuf> {
    let resolve = || -> std::io::Result<PathBuf> {
        std::fs::metadata(path)?;
        let mut resolved = PathBuf::new();
        for part in std::path::absolute(path)?.components() {
            resolved.push(part);
            if part == Component::ParentDir {
                resolved = resolved.canonicalize()?;
            }
        }
        Ok(resolved)
    };
    resolve().with_context(|| path.display().to_string())
}

pub fn stem(path: &Path) -> &str {
    path.file_stem().and_then(|stem| stem.to_str()).unwrap_or_default()
}

pub fn file_name(path: &Path) -> &str {
    path.file_name().and_then(|name| name.to_str()).unwrap_or_default()
}

pub fn is_image(path: &Path) -> bool {
    IMAGE_EXTENSIONS.contains(&formats::extension(path).as_str())
}

/// A folder's files by stem.
pub type Listing = BTreeMap<String, Vec<PathBuf>>;

/// Lists each folder once, and only when asked: a layout's root may hold far more than the dataset.
#[derive(Default)]
pub struct Folders(RefCell<BTreeMap<PathBuf, Rc<Listing>>>);

impl Folders {
    pub fn list(&self, folder: &Path) -> Rc<Listing> {
        let read = || {
            let mut listing = Listing::new();
            for file in walk(folder, 1).0 {
                listing.entry(stem(&file).to_owned()).or_default().push(file);
            }
            Rc::new(listing)
        };
        self.0.borrow_mut().entry(folder.to_owned()).or_insert_with(read).clone()
    }

    /// The file with this stem and the earliest of these extensions.
    pub fn find(&self, folder: &Path, stem: &str, extensions: &[&str]) -> Option<PathBuf> {
        let listing = self.list(folder);
        let files = listing.get(stem)?;
        extensions
            .iter()
            .find_map(|&extension| files.iter().find(|file| formats::extension(file) == extension))
            .cloned()
    }
}

/// A stem split around its last number, such as `frame_` `0009` `_left`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Numbered<'a> {
    pub prefix: &'a str,
    pub digits: &'a str,
    pub suffix: &'a str,
    pub number: u64,
}

impl<'a> Numbered<'a> {
    pub fn parse(stem: &'a str) -> Option<Self> {
        let (head, suffix) = stem.split_at(stem.rfind(|c: char| c.is_ascii_digit())? + 1);
        let (prefix, digits) =
            head.split_at(head.trim_end_matches(|c: char| c.is_ascii_digit()).len());
        Some(Self {
            prefix,
            digits,
            suffix,
            number: digits.parse().ok().filter(|&number| number < u64::MAX)?,
        })
    }

    /// The next number, padded alike.
    pub fn next_digits(&self) -> String {
        format!("{:0width$}", self.number + 1, width = self.digits.len())
    }

    pub fn next_stem(&self) -> String {
        format!("{}{}{}", self.prefix, self.next_digits(), self.suffix)
    }
}
