//! `training/image_0/000045_10.png`, with the right camera's folder and the truth's beside it.

use super::{expected, place};
use crate::datasets::layout::{Candidate, Layout, Membership};
use crate::formats::IMAGE_EXTENSIONS;
use crate::tracks::stereo::item::{FOREGROUND, LEFT, RIGHT, SCANNED_DISPARITY, VISIBLE_DISPARITY};

pub const LAYOUT: Layout = Layout {
    name: "kitti",
    licence: "see https://www.cvlibs.net/datasets/kitti/",
    citation: "Geiger et al. (2012), Are we ready for Autonomous Driving?; Menze and Geiger \
               (2015), Object Scene Flow for Autonomous Vehicles",
    recognise,
};

/// Left and right: of 2012 in grey and in colour, and of 2015.
const CAMERAS: [[&str; 2]; 3] =
    [["image_0", "image_1"], ["colored_0", "colored_1"], ["image_2", "image_3"]];
/// Of 2012 and of 2015.
const TRUTHS: [[&str; 2]; 2] = [["disp_occ", "disp_noc"], ["disp_occ_0", "disp_noc_0"]];

fn recognise(candidate: &Candidate) -> Option<Membership> {
    let (group, split, stem) = (candidate.name(0), candidate.folder(1), candidate.stem);
    let is_number = |scene: &&str| scene.len() == 6 && scene.bytes().all(|it| it.is_ascii_digit());
    let scene = stem.strip_suffix("_10").filter(is_number)?;
    CAMERAS.iter().chain(&TRUTHS).find(|folders| folders.contains(&group))?;
    let present = |folders: &[&str; 2]| {
        folders
            .iter()
            .filter(|it| candidate.folders.list(&split.join(it)).contains_key(stem))
            .count()
    };
    let is_chosen = |folders: &[&str; 2]| folders.iter().any(|it| candidate.top == split.join(it));
    let [left, right] = CAMERAS.into_iter().rev().max_by_key(|it| (present(it), is_chosen(it)))?;
    // Datasets of flow alone, such as HD1K's challenge, name their frames in the same way.
    if present(&[left, right]) < 2 && TRUTHS.iter().all(|folders| present(folders) == 0) {
        return None;
    }
    let file = |role, folder: &str| place(role, &split.join(folder), stem, &IMAGE_EXTENSIONS);
    let mut places = vec![file(LEFT, left), file(RIGHT, right)];
    for [all, visible] in TRUTHS {
        places.extend([file(SCANNED_DISPARITY, all), file(VISIBLE_DISPARITY, visible)]);
    }
    places.push(file(FOREGROUND, "obj_map"));
    let name =
        if candidate.name(1) == "testing" { format!("testing/{scene}") } else { scene.to_owned() };
    Some(Membership {
        root: candidate.root_above(1, &["training", "testing"]),
        items: vec![expected(&name, &name, places)],
        frame: None,
    })
}
