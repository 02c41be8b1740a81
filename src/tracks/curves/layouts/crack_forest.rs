//! `image/001.jpg`, with `seg/001.seg` or else `groundTruth/001.mat`.

use super::{expected, is_number, places};
use crate::datasets::layout::{Candidate, Layout, Membership, Place};
use crate::formats;
use crate::tracks::curves::item::{LABELS, PHOTO};

pub const LAYOUT: Layout = Layout {
    name: "crackforest",
    licence: "for non-commercial research only; see \
              https://github.com/cuilimeng/CrackForest-dataset",
    citation: "Shi, Cui, Qi, Meng and Chen (2016), Automatic Road Crack Detection Using Random \
               Structured Forests; labelled for that study",
    recognise,
};

const PHOTO_FOLDERS: [&str; 2] = ["image", "images"];
const LABEL_FOLDERS: [&str; 2] = ["seg", "groundTruth"];
/// One for each of those folders.
pub static LABEL_EXTENSIONS: [&str; 2] = ["seg", "mat"];

fn recognise(candidate: &Candidate) -> Option<Membership> {
    let (name, root, group) = (candidate.stem, candidate.folder(1), candidate.name(0));
    if !is_number(name, 3) || !(PHOTO_FOLDERS.contains(&group) || LABEL_FOLDERS.contains(&group)) {
        return None;
    }
    let labels =
        LABEL_FOLDERS.iter().zip(LABEL_EXTENSIONS.chunks(1)).map(|(folder, extensions)| Place {
            role: LABELS,
            folder: root.join(folder),
            stem: name.into(),
            extensions,
        });
    let has_labels = |place: Place| {
        let listing = candidate.folders.list(&place.folder);
        listing.values().flatten().take(8).any(|it| formats::extension(it) == place.extensions[0])
    };
    labels.clone().any(has_labels).then(|| {
        let photos = PHOTO_FOLDERS.iter().flat_map(|it| places(PHOTO, &root.join(it), name, "jpg"));
        let item = expected(name.into(), photos.chain(labels).collect());
        Membership { root: root.into(), items: vec![item], frame: None }
    })
}
