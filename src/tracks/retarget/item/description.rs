//! `targets.toml`, which lists a pair and the views that were really taken of its scene.

use super::{
    DESCRIPTION, LEFT, LEFT_DISPARITY, RIGHT, RIGHT_DISPARITY, TRUE_VIEW, TRUE_VIEW_DISPARITY,
};
use crate::formats::{disk, text};
use crate::model::Role;
use crate::tracks::retarget::geometry::{Mapping, SHARES, Viewing};
use anyhow::{Context, Result, bail, ensure};
use serde::{Deserialize, Serialize};
use std::collections::HashSet;
use std::path::{Component, Path};

pub const FILE: &str = "targets.toml";
const LARGEST_FILE: usize = 1 << 20;
pub const MOST_TARGETS: usize = 1000;

/// Files are named from its folder.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Description {
    pub left: String,
    pub right: String,
    /// The left view's, and perhaps the right's.
    pub disparity: Vec<String>,
    pub scale: Option<f64>,
    pub shot: Option<String>,
    pub targets: Vec<TargetEntry>,
}

/// It has a share or a display.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct TargetEntry {
    pub name: String,
    pub share: Option<f64>,
    pub display: Option<String>,
    pub views: Vec<String>,
    #[serde(default)]
    pub disparity: Vec<String>,
}

/// Other tools use the name too. Their files are sound TOML that names no pair.
pub fn is_one(path: &Path) -> bool {
    let table =
        || disk::read_within(path, LARGEST_FILE, |bytes| text::parse_toml(&text::decode(bytes)?));
    let is_foreign = |table: toml::Table| {
        !table.is_empty()
            && !["left", "right", "disparity"].iter().any(|&key| table.contains_key(key))
    };
    path.ends_with(FILE) && !table().is_ok_and(is_foreign)
}

pub fn is_fit_name(name: &str) -> bool {
    (1..=100).contains(&name.len())
        && !name.starts_with('.')
        && name.chars().all(|c| c.is_alphanumeric() || "-_.".contains(c))
}

impl Description {
    pub fn read(path: &Path) -> Result<Self> {
        disk::read_within(path, LARGEST_FILE, |bytes| {
            let description: Self = text::parse_toml(&text::decode(bytes)?)?;
            description.vet().map(|()| description)
        })
    }

    pub fn write(&self, folder: &Path) -> Result<()> {
        disk::write_whole(&folder.join(FILE), toml::to_string(self)?.as_bytes())
    }

    fn vet(&self) -> Result<()> {
        ensure!(
            (1..=2).contains(&self.disparity.len()),
            "disparity takes the left view's file, and perhaps the right's"
        );
        ensure!(self.scale.is_none_or(|it| (1e-9..=1e9).contains(&it)), "scale must be above 0");
        ensure!(
            (1..=MOST_TARGETS).contains(&self.targets.len()),
            "it has {} targets, and takes 1 to {MOST_TARGETS}",
            self.targets.len()
        );
        let mut names = HashSet::new();
        for target @ TargetEntry { name, .. } in &self.targets {
            ensure!(names.insert(name), "two targets are named '{name}'");
            self.vet_target(target).with_context(|| format!("target '{name}'"))?;
        }
        Ok(())
    }

    fn vet_target(&self, target: &TargetEntry) -> Result<()> {
        ensure!(is_fit_name(&target.name), "a name has 1 to 100 letters, digits, -, _ and dots");
        let eyes = self.mapping(target)?.new_eyes().len();
        let wanted = if eyes == 1 { "one file" } else { "the left and the right eye's file" };
        ensure!(target.views.len() == eyes, "views takes {wanted}");
        ensure!([0, eyes].contains(&target.disparity.len()), "disparity takes {wanted}");
        for (_, file) in self.files(target) {
            let is_inside = |part| matches!(part, Component::Normal(_));
            ensure!(
                !file.is_empty() && Path::new(file).components().all(is_inside),
                "'{file}' must be a plain path below the folder of {FILE}"
            );
        }
        Ok(())
    }

    pub fn mapping(&self, target: &TargetEntry) -> Result<Mapping> {
        Ok(match (target.share, &target.display) {
            (Some(share), None) => {
                ensure!(SHARES.contains(&share), "share must be from -100 to 100");
                Mapping::Baseline(share)
            }
            (None, Some(display)) => {
                let shot = self.shot.as_ref().context("a display needs the key shot at the top")?;
                Mapping::Viewpoint(Viewing {
                    shot: shot.parse().context("shot")?,
                    display: display.parse().context("display")?,
                })
            }
            _ => bail!("it takes either a share or a display"),
        })
    }

    /// Those of a target's item.
    pub fn files<'a>(&'a self, target: &'a TargetEntry) -> Vec<(Role, &'a str)> {
        let mut files = vec![(LEFT, &*self.left), (RIGHT, &self.right), (DESCRIPTION, FILE)];
        let maps = self.disparity.iter().map(String::as_str);
        files.extend([LEFT_DISPARITY, RIGHT_DISPARITY].into_iter().zip(maps));
        files.extend(target.views.iter().map(|file| (TRUE_VIEW, &**file)));
        files.extend(target.disparity.iter().map(|file| (TRUE_VIEW_DISPARITY, &**file)));
        files
    }
}
