//! A user's own `images/X.*`, `labels/X.*` and perhaps `fov/X.*`. Folders such as splits may lie
//! above or below those three, and become part of an item's name.

use super::{bare_stem, is_complete, is_picture};
use crate::datasets::folders::{self, file_name};
use crate::datasets::{Found, Omission, imported};
use crate::formats::{self, response};
use crate::model::{Item, ItemFile, Role};
use crate::tracks::curves::item::{LABELS, MASK, PHOTO, Scene, TRACING};
use anyhow::{Context, Result, ensure};
use std::collections::BTreeMap;
use std::path::Path;

/// Each role's folders, in any case. Only the first that exists counts.
const FOLDERS: [(Role, &[&str]); 3] = [
    (PHOTO, &["images", "image", "imgs", "img"]),
    (LABELS, &["labels", "label", "ground_truth", "groundtruth", "gt", "manual1", "masks"]),
    (MASK, &["fov"]),
];
/// What may follow the picture's name in that of its labels or its mask.
const ENDINGS: [&str; 7] = ["label", "labels", "gt", "mask", "seg", "manual1", "fov"];

/// Files under the name of their item.
type Named<'a> = BTreeMap<String, Vec<&'a Path>>;

pub fn find(top: &Path, scene: Scene) -> Result<(Found, Vec<Omission>)> {
    let is_part =
        FOLDERS.iter().flat_map(|it| it.1).any(|it| file_name(top).eq_ignore_ascii_case(it));
    let has_photos = || FOLDERS[0].1.iter().any(|name| top.join(name).is_dir());
    let root = top.parent().filter(|_| is_part && !has_photos()).unwrap_or(top);
    let (files, unreadable) = folders::walk(root, usize::MAX);
    let files = Vec::from_iter(files.iter().filter_map(|file| file.strip_prefix(root).ok()));
    let [(_, photos), (label_folder, labels), (_, masks)] = FOLDERS.map(|(role, names)| {
        let mut found = names.iter().map(|&name| (name, in_folder(&files, name, role)));
        found.find(|(_, named)| !named.is_empty()).unwrap_or_default()
    });
    ensure!(
        !photos.is_empty() && !labels.is_empty(),
        "{}: it has no folder {}; the track curves needs images/X.* and labels/X.*",
        root.display(),
        if photos.is_empty() { "images with pictures" } else { "labels with label files" }
    );
    let (labels, masks) = (named_like(labels, &photos), named_like(masks, &photos));

    let real_root = root.canonicalize().with_context(|| root.display().to_string())?;
    let (mut items, mut incomplete) = (Vec::new(), Vec::new());
    for name in photos.keys().chain(labels.keys().filter(|name| !photos.contains_key(*name))) {
        let parts = [(PHOTO, &photos), (LABELS, &labels), (MASK, &masks)].into_iter();
        let parts = Vec::from_iter(parts.filter_map(|(role, it)| Some((role, it.get(name)?))));
        let verdict = match parts.iter().any(|(_, files)| files.len() > 1) {
            true => Err("several files in one folder have their name"),
            false => is_complete(&Vec::from_iter(parts.iter().map(|(role, _)| *role))),
        };
        match verdict {
            Ok(_) => items.push(Item {
                root: real_root.clone(),
                properties: scene.properties(),
                files: parts
                    .iter()
                    .map(|(role, files)| ItemFile::unread(*role, files[0]))
                    .collect(),
                ..TRACING.item(name)
            }),
            Err(reason) => incomplete.push(Omission { name: name.clone(), reason: reason.into() }),
        }
    }
    let note = (label_folder != FOLDERS[1].1[0])
        .then(|| format!("the true labels are taken from the folder {label_folder}"));
    let info = imported(root, real_root, "plain");
    Ok((Found { info, items, incomplete, notes: Vec::from_iter(note) }, unreadable))
}

/// The files of this role that lie at any depth below a folder of this name.
fn in_folder<'a>(files: &[&'a Path], name: &str, role: Role) -> Named<'a> {
    let is_readable = |file: &Path| match role == PHOTO {
        true => is_picture(file),
        false => response::extensions().contains(&formats::unpacked_extension(file).as_str()),
    };
    let mut named = Named::new();
    for &file in files.iter().filter(|file| is_readable(file)) {
        let mut parts = Vec::from_iter(file.iter().filter_map(|part| part.to_str()));
        parts.pop();
        if let Some(place) = parts.iter().rposition(|part| part.eq_ignore_ascii_case(name)) {
            parts.remove(place);
            parts.push(bare_stem(file));
            named.entry(parts.join("/")).or_default().push(file);
        }
    }
    named
}

/// Takes `a_mask` and `a.jpg` for `a`, unless a picture or another file has just that name.
fn named_like<'a>(files: Named<'a>, photos: &Named) -> Named<'a> {
    let mut renamed = Named::new();
    for (name, own) in &files {
        let bare = name.rsplit_once(['_', '-', '.']).filter(|(bare, ending)| {
            let ending = ending.to_lowercase();
            (ENDINGS.contains(&&*ending) || formats::IMAGE_EXTENSIONS.contains(&&*ending))
                && photos.contains_key(*bare)
                && !photos.contains_key(name)
                && !files.contains_key(*bare)
        });
        renamed.entry(bare.map_or(&**name, |(bare, _)| bare).into()).or_default().extend(own);
    }
    renamed
}
