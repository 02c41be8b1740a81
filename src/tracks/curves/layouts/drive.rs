//! `test/images/01_test.tif`, with `1st_manual/01_manual1.gif`, `2nd_manual/01_manual2.gif` and
//! `mask/01_test_mask.gif` beside its folder.

use super::{bare_stem, expected, is_number, is_picture, places};
use crate::datasets::folders::file_name;
use crate::datasets::layout::{Candidate, Layout, Membership};
use crate::tracks::curves::item::{LABELS, MASK, PHOTO, SECOND_LABELS};

pub const LAYOUT: Layout = Layout {
    name: "drive",
    licence: "see https://drive.grand-challenge.org/",
    citation: "Staal, Abràmoff, Niemeijer, Viergever and van Ginneken (2004), Ridge-Based Vessel \
               Segmentation in Color Images of the Retina; labelled by that study's observers",
    recognise,
};

const SPLITS: [&str; 2] = ["test", "training"];
const SPLIT_FOLDERS: [&str; 4] = ["test", "training", "train", "testing"];
const MASK_FOLDERS: [&str; 2] = ["mask", "masks"];

fn recognise(candidate: &Candidate) -> Option<Membership> {
    let (number, rest) = bare_stem(candidate.file).split_once('_')?;
    let stated = SPLITS.into_iter().find(|split| rest.starts_with(split));
    let is_in_place = match (candidate.name(0), &rest[stated.map_or(0, str::len)..]) {
        ("images", "") => stated.is_some(),
        ("1st_manual", "manual1") | ("2nd_manual", "manual2") => stated.is_none(),
        (folder, "_mask") => stated.is_some() && MASK_FOLDERS.contains(&folder),
        _ => false,
    };
    if !is_number(number, 2) || !is_in_place || !is_picture(candidate.file) {
        return None;
    }
    let folder = candidate.folder(1);
    let photos = candidate.folders.list(&folder.join("images"));
    let has_photo = |split: &&str| photos.contains_key(&format!("{number}_{split}"));
    let by_number = SPLITS[usize::from(number > "20")];
    let split = stated.or_else(|| SPLITS.into_iter().find(has_photo)).unwrap_or(by_number);
    let files = [
        (PHOTO, "images", format!("{number}_{split}"), "tif"),
        (LABELS, "1st_manual", format!("{number}_manual1"), "gif"),
        (SECOND_LABELS, "2nd_manual", format!("{number}_manual2"), "gif"),
    ];
    let masks = MASK_FOLDERS.map(|name| (MASK, name, format!("{number}_{split}_mask"), "gif"));
    let places = (files.into_iter().chain(masks))
        .flat_map(|(role, name, stem, format)| places(role, &folder.join(name), &stem, format));
    // Each split is an archive of its own, which may have been unpacked into a folder of its name.
    let is_split = SPLIT_FOLDERS.contains(&&*candidate.name(1).to_lowercase());
    let root =
        folder.ancestors().find(|above| !is_split || file_name(above) != candidate.name(1))?;
    Some(Membership {
        root: root.into(),
        items: vec![expected(format!("{split}/{number}"), places.collect())],
        frame: None,
    })
}
