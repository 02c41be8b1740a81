//! `stare-images/im0002.ppm`, `labels-ah/im0002.ah.ppm` and `labels-vk/im0002.vk.ppm`, often
//! gzipped. Unpacked side by side, all files may lie in one folder.

use super::{bare_stem, expected, is_number, is_picture, places};
use crate::datasets::layout::{Candidate, Layout, Membership};
use crate::model::Role;
use crate::tracks::curves::item::{LABELS, PHOTO, SECOND_LABELS};
use std::path::{Path, PathBuf};

pub const LAYOUT: Layout = Layout {
    name: "stare",
    licence: "see https://cecas.clemson.edu/~ahoover/stare/",
    citation: "Hoover, Kouznetsova and Goldbaum (2000), Locating Blood Vessels in Retinal Images \
               by Piecewise Threshold Probing of a Matched Filter Response; labelled by Adam \
               Hoover (ah) and Valentina Kouznetsova (vk)",
    recognise,
};

/// Each role with what follows the name in its files, and the folders that hold them. No other
/// folder does, as users name their estimates like the dataset's files.
const PARTS: [(Role, &str, &[&str]); 3] = [
    (PHOTO, "", &["stare-images", "stare_images", "images", "all-images", "image", "img"]),
    (LABELS, ".ah", &["labels-ah", "labels_ah", "1st_labels_ah", "1st_manual", "labels", "ah"]),
    (
        SECOND_LABELS,
        ".vk",
        &["labels-vk", "labels_vk", "2nd_labels_vk", "2nd_manual", "labels", "vk"],
    ),
];

fn recognise(candidate: &Candidate) -> Option<Membership> {
    let (name, ending) = bare_stem(candidate.file).split_at_checked(6)?;
    let &(_, _, own_folders) = PARTS.iter().find(|(_, own, _)| *own == ending)?;
    if !is_number(name.strip_prefix("im")?, 4) || !is_picture(candidate.file) {
        return None;
    }
    let is_sorted = own_folders.contains(&candidate.name(0));
    let root = candidate.folder(usize::from(is_sorted));
    let folders = |names: &[&str]| -> Vec<PathBuf> {
        names.iter().map(|name| root.join(name)).chain([root.to_owned()]).collect()
    };
    // The name of a picture alone could be that of any video's frame.
    let has_some = |folder: &Path, ending: &str| {
        let listing = candidate.folders.list(folder);
        let stems = listing.range("im".to_owned()..).take(16).map(|(_, it)| bare_stem(&it[0]));
        stems.filter_map(|stem| stem.strip_prefix("im")?.get(4..)).any(|rest| rest == ending)
    };
    let is_there =
        |part: usize| folders(PARTS[part].2).iter().any(|it| has_some(it, PARTS[part].1));
    if !(candidate.name(0) == PARTS[0].2[0] || is_there(1) && (is_sorted || is_there(0))) {
        return None;
    }
    let mut all = Vec::new();
    for (role, ending, names) in PARTS {
        let stem = format!("{name}{ending}");
        all.extend(folders(names).iter().flat_map(|folder| places(role, folder, &stem, "ppm")));
    }
    Some(Membership { root: root.into(), items: vec![expected(name.into(), all)], frame: None })
}
