//! Sequences that take channel w of image i from frame i·n + w of a colour clip.

use super::Camera;
use crate::datasets::{Derivation, Found, Omission, clip::CLIP};
use crate::model::{DatasetInfo, Item, origin};
use anyhow::{Result, ensure};

pub const DERIVATION: Derivation = Derivation {
    product: "sequences",
    label: "Channels",
    choices: &["rgb", "rgb-r"],
    help: "rgb-r adds half the luma as a dark reference",
    derive,
};

fn derive(source: &DatasetInfo, items: Vec<Item>, channels: &str, name: &str) -> Result<Found> {
    let camera =
        Camera { channels: if channels == "rgb" { 3 } else { 4 }, megahertz: None, white: None };
    let info = DatasetInfo {
        name: name.into(),
        origin: origin::DERIVED.into(),
        layout: channels.into(),
        ..source.clone()
    };
    let mut found = Found { info, items: Vec::new(), incomplete: Vec::new(), notes: Vec::new() };
    // The first image is never scored, so it takes two.
    let least = 2 * camera.channels;
    for mut clip in items.into_iter().filter(|item| CLIP.holds(item)) {
        if clip.files.len() < least {
            found.incomplete.push(Omission {
                name: clip.name,
                reason: format!("it has under {least} consecutive frames"),
            });
            continue;
        }
        clip.files.truncate(clip.files.len() / camera.channels * camera.channels);
        found.items.push(Item {
            sequence: clip.sequence,
            files: clip.files,
            ..camera.item(&clip.name, &clip.root)
        });
    }
    ensure!(
        !found.items.is_empty(),
        "dataset '{}' has no clip of {least} consecutive frames, which two {channels} images need",
        source.name
    );
    Ok(found)
}
