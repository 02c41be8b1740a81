//! Dataset layouts. Each tells from one file's path which items that file belongs to and where
//! their other files should be, so a dataset is recognised from any of its folders.

mod chairs;
mod hd1k;
mod kitti;
mod middlebury;
mod plain;
mod sintel;
mod things;

use super::folders::{Folders, file_name, is_image, stem};
use crate::formats::{IMAGE_EXTENSIONS, flow_extensions};
use crate::model::role;
use std::path::{Path, PathBuf};

pub struct Layout {
    pub name: &'static str,
    pub licence: &'static str,
    pub citation: &'static str,
    pub recognise: fn(&Spot) -> Option<Sighting>,
}

pub static KNOWN: [Layout; 6] =
    [middlebury::LAYOUT, sintel::LAYOUT, hd1k::LAYOUT, kitti::LAYOUT, chairs::LAYOUT, things::LAYOUT];
pub static PLAIN: Layout = plain::LAYOUT;

/// A file that a layout is asked about.
pub struct Spot<'a> {
    pub file: &'a Path,
    pub stem: &'a str,
    /// The folder that the user pointed at.
    pub top: &'a Path,
    pub folders: &'a Folders,
}

impl<'a> Spot<'a> {
    pub fn new(file: &'a Path, top: &'a Path, folders: &'a Folders) -> Self {
        Self { file, stem: stem(file), top, folders }
    }

    /// The file's folder (0), that folder's parent (1), and so on.
    pub fn folder(&self, up: usize) -> &'a Path {
        self.file.ancestors().take(up + 2).last().unwrap_or(self.file)
    }

    fn name(&self, up: usize) -> &'a str {
        file_name(self.folder(up))
    }

    /// The dataset's root: the folder `up`, or its parent if that folder is one of these splits.
    fn root_above(&self, up: usize, splits: &[&str]) -> PathBuf {
        self.folder(up + usize::from(splits.contains(&self.name(up)))).to_owned()
    }

    /// This file as frame `number` of a sequence, if it is a picture.
    fn as_frame(&self, sequence: &str, number: u64) -> Option<(String, u64)> {
        is_image(self.file).then(|| (sequence.to_owned(), number))
    }
}

pub struct Sighting {
    pub root: PathBuf,
    pub pairs: Vec<Wanted>,
    /// The sequence and the number that this file has as a video frame.
    pub frame: Option<(String, u64)>,
}

/// A frame pair and the places where its files would be.
pub struct Wanted {
    pub name: String,
    pub sequence: String,
    /// Role, folder and stem. The first place that has a file fills the role.
    places: Vec<(&'static str, PathBuf, String)>,
}

impl Wanted {
    fn new(name: impl Into<String>, sequence: impl Into<String>) -> Self {
        Self { name: name.into(), sequence: sequence.into(), places: Vec::new() }
    }

    fn file(mut self, role: &'static str, folder: &Path, stem: &str) -> Self {
        self.places.push((role, folder.to_owned(), stem.to_owned()));
        self
    }

    fn frames(self, folder: &Path, first: &str, second: &str) -> Self {
        self.file(role::FIRST, folder, first).file(role::SECOND, folder, second)
    }

    /// The files, or what is missing. `None` for a sequence's last frame, which starts no pair.
    pub fn resolve(&self, folders: &Folders) -> Result<Option<Vec<(&'static str, PathBuf)>>, String> {
        let mut files: Vec<(&str, PathBuf)> = Vec::new();
        for (role, folder, stem) in &self.places {
            let extensions = if [role::FLOW, role::MATCHED_FLOW].contains(role) {
                &flow_extensions()[..]
            } else {
                &IMAGE_EXTENSIONS
            };
            if let Some(path) =
                folders.find(folder, stem, extensions).filter(|_| files.iter().all(|(filled, _)| filled != role))
            {
                files.push((role, path));
            }
        }
        let has = |wanted: &str| files.iter().any(|(role, _)| *role == wanted);
        let has_truth = [role::FLOW, role::MATCHED_FLOW, role::MIDDLE].into_iter().any(has);
        match (has(role::FIRST), has(role::SECOND), has_truth) {
            (true, true, true) => Ok(Some(files)),
            (true, true, false) => Err("there is no true flow".into()),
            (_, _, false) => Ok(None),
            (true, false, true) => Err("the second frame is missing".into()),
            (false, true, true) => Err("the first frame is missing".into()),
            (false, false, true) => Err("both frames are missing".into()),
        }
    }
}
