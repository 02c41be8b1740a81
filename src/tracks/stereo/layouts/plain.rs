//! A user's own pairs: `left/X.*`, `right/X.*` and `disparity/X.*`.

use super::{expected, place};
use crate::datasets::folders::{self, Folders};
use crate::datasets::{Found, Omission, imported};
use crate::formats::{IMAGE_EXTENSIONS, map};
use crate::model::text::{Usage, natural_order};
use crate::model::{Item, ItemFile};
use crate::tracks::kinds;
use crate::tracks::stereo::NAME;
use crate::tracks::stereo::item::{DISPARITY, LEFT, RIGHT, SEARCHED, STEREO_PAIR, TRUTH_SCALE};
use anyhow::{Result, ensure};
use std::collections::BTreeMap;
use std::path::Path;

const FOLDERS: [&str; 3] = ["left", "right", "disparity"];

#[derive(clap::Args, Default)]
pub struct Options {
    /// With stereo, takes the folders left, right and disparity
    #[arg(long, value_name = "TRACK")]
    track: Option<String>,
    /// For disparity in integer pictures, the value that stands for 1 px
    #[arg(long, value_name = "S", value_parser = map::parse_scale, requires = "track")]
    scale: Option<f64>,
    /// How many disparities methods search, from 0 [default: a quarter of the width]
    #[arg(long, value_name = "D", value_parser = clap::value_parser!(u16).range(1..), requires = "track")]
    max_disparity: Option<u16>,
}

impl Options {
    /// `None` unless they ask for this track.
    pub fn find(self, path: &Path) -> Result<Option<Found>> {
        if self.track.as_deref() != Some(NAME) {
            ensure!(
                self.max_disparity.is_none(),
                Usage("--max-disparity needs --track stereo".into())
            );
            return Ok(None);
        }
        let (top, listings) = (folders::absolute(path)?, Folders::default());
        let [left, right, truth] = FOLDERS.map(|name| top.join(name));
        if ![&left, &right, &truth].iter().all(|folder| folder.is_dir()) {
            let mut items = kinds().discover(path)?.0.into_iter().flat_map(|found| found.items);
            ensure!(
                self.scale.is_none()
                    && self.max_disparity.is_none()
                    && items.any(|item| STEREO_PAIR.holds(&item)),
                "{}: it has no folders left, right and disparity; Middlebury's and KITTI's layouts \
                 are imported without options",
                path.display()
            );
            return Ok(None);
        }
        let mut names = Vec::new();
        for folder in [&left, &right, &truth] {
            let listing = listings.list(folder);
            let is_data = |stem: &&String| {
                let types = [&IMAGE_EXTENSIONS[..], &map::EXTENSIONS];
                types.iter().any(|extensions| listings.find(folder, stem, extensions).is_some())
            };
            names.extend(listing.keys().filter(is_data).cloned());
        }
        names.sort_by(|a, b| natural_order(a, b).then(a.cmp(b)));
        names.dedup();
        let mut properties = BTreeMap::new();
        properties.extend(self.scale.map(|it| (TRUTH_SCALE.to_owned(), it.to_string())));
        properties.extend(self.max_disparity.map(|it| (SEARCHED.to_owned(), it.to_string())));
        let info = imported(&top, top.canonicalize()?, "plain");
        let (mut items, mut incomplete) = (Vec::new(), Vec::new());
        for name in names {
            let places = vec![
                place(LEFT, &left, &name, &IMAGE_EXTENSIONS),
                place(RIGHT, &right, &name, &IMAGE_EXTENSIONS),
                place(DISPARITY, &truth, &name, &map::EXTENSIONS),
            ];
            let files = expected(&name, &name, places).resolve(&listings);
            match files.and_then(|it| it.ok_or("one view and the true disparity are missing")) {
                Ok(files) => items.push(Item {
                    root: info.root.clone(),
                    properties: properties.clone(),
                    files: files
                        .iter()
                        .map(|(role, file)| {
                            ItemFile::unread(*role, file.strip_prefix(&top).unwrap_or(file))
                        })
                        .collect(),
                    ..STEREO_PAIR.item(&name)
                }),
                Err(reason) => incomplete.push(Omission { name, reason: reason.into() }),
            }
        }
        Ok(Some(Found { info, items, incomplete, notes: Vec::new() }))
    }
}
