//! The contract of a dataset's layout. It tells from one file's path which items that file belongs
//! to and where their other files should be, so a dataset is recognised from any of its folders.

use super::Kind;
use super::folders::{Folders, file_name, is_image, stem};
use crate::model::Role;
use std::path::{Path, PathBuf};

pub struct Layout {
    pub name: &'static str,
    pub licence: &'static str,
    pub citation: &'static str,
    pub recognise: fn(&Candidate) -> Option<Membership>,
}

/// A file that a layout is asked about.
pub struct Candidate<'a> {
    pub file: &'a Path,
    pub stem: &'a str,
    /// The folder that the user pointed at.
    pub top: &'a Path,
    pub folders: &'a Folders,
}

impl<'a> Candidate<'a> {
    pub fn new(file: &'a Path, top: &'a Path, folders: &'a Folders) -> Self {
        Self { file, stem: stem(file), top, folders }
    }

    /// The file's folder (0), that folder's parent (1), and so on.
    pub fn folder(&self, up: usize) -> &'a Path {
        self.file.ancestors().take(up + 2).last().unwrap_or(self.file)
    }

    pub fn name(&self, up: usize) -> &'a str {
        file_name(self.folder(up))
    }

    /// The dataset's root: the folder `up`, or its parent if that folder is one of these splits.
    pub fn root_above(&self, up: usize, splits: &[&str]) -> PathBuf {
        self.folder(up + usize::from(splits.contains(&self.name(up)))).to_owned()
    }

    /// This file as frame `number` of a clip, if it is a picture.
    pub fn as_frame(&self, clip: &str, sequence: &str, number: u64) -> Option<Frame> {
        is_image(self.file).then(|| Frame { clip: clip.into(), sequence: sequence.into(), number })
    }
}

pub struct Frame {
    pub clip: String,
    /// Clips that show the same motion, in other passes or from other cameras, share it.
    pub sequence: String,
    pub number: u64,
}

/// What one file is part of.
pub struct Membership {
    /// Of the dataset.
    pub root: PathBuf,
    pub items: Vec<Expected>,
    pub frame: Option<Frame>,
}

/// Whether files of these roles make an item. An error says what is missing, and `false` that no
/// item was meant.
pub type Completeness = fn(&[Role]) -> Result<bool, &'static str>;

/// An item, and the places where its files would be.
pub struct Expected {
    pub kind: &'static dyn Kind,
    pub name: String,
    pub sequence: String,
    /// The first place that has a file fills its role.
    pub places: Vec<Place>,
    pub is_complete: Completeness,
}

#[derive(PartialEq)]
pub struct Place {
    pub role: Role,
    pub folder: PathBuf,
    pub stem: String,
    /// The preferred first.
    pub extensions: &'static [&'static str],
}

impl Expected {
    /// The files, or what is missing. `None` if no item was meant, as by a sequence's last frame.
    pub fn resolve(&self, folders: &Folders) -> Result<Option<Vec<(Role, PathBuf)>>, &'static str> {
        let (mut roles, mut paths) = (Vec::new(), Vec::new());
        for Place { role, folder, stem, extensions } in &self.places {
            if let Some(path) =
                folders.find(folder, stem, extensions).filter(|_| !roles.contains(role))
            {
                roles.push(*role);
                paths.push(path);
            }
        }
        Ok((self.is_complete)(&roles)?.then(|| roles.into_iter().zip(paths).collect()))
    }
}
