//! Sequences that say what camera took them: `sequences/capture/SCENE/sensor.json` lies beside the
//! exposures, and `sequences/{truth,alignment}/SCENE/` may hold one file for each image.

use super::captures::add_files;
use super::{CaptureOptions, discover_captures};
use crate::datasets::Found;
use crate::datasets::folders::{self, file_name};
use crate::formats::{self, disk};
use crate::model::text::Usage;
use crate::tracks::fs::item::{ALIGNMENT, CAPTURE, Camera, TRUTH, property};
use anyhow::{Context, Result, bail, ensure};
use serde_json::{Map, Value};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

pub const FOLDER: &str = "sequences";
const DESCRIPTION: &str = "sensor.json";

impl Camera {
    pub fn describe_in(self, folder: &Path) -> Result<()> {
        let mut fields = Map::from_iter([(property::CHANNELS.into(), self.channels.into())]);
        fields.extend(
            self.megahertz.map(|megahertz| (property::MODULATION.into(), megahertz.into())),
        );
        fields.extend(self.white.map(|white| (property::WHITE.into(), white.into())));
        disk::write_whole(
            &folder.join(DESCRIPTION),
            format!("{:#}\n", Value::Object(fields)).as_bytes(),
        )
    }

    /// The camera that a folder's own description names, if it has one.
    pub fn described_in(folder: &Path) -> Option<Result<Self>> {
        let path = folder.join(DESCRIPTION);
        path.exists().then(|| disk::read_within(&path, crate::formats::text::LARGEST_FILE, decode))
    }
}

#[derive(serde::Deserialize)]
#[serde(deny_unknown_fields)]
struct Description {
    channels: f64,
    modulation_mhz: Option<f64>,
    white_level: Option<f64>,
    bits: Option<f64>,
}

fn decode(bytes: &[u8]) -> Result<Camera> {
    let Description { channels, modulation_mhz, white_level, bits } =
        serde_json::from_str(&formats::text::decode(bytes)?)?;
    ensure!(channels.fract() == 0.0, "it needs a whole number of channels");
    ensure!(bits.is_none() || white_level.is_none(), "it may state bits or white_level, not both");
    ensure!(
        bits.is_none_or(|bits| bits.fract() == 0.0 && (1.0..=32.0).contains(&bits)),
        "bits must be a whole number from 1 to 32"
    );
    Camera::checked(channels as usize, modulation_mhz)?
        .with_white(white_level.or(bits.map(|bits| bits.exp2() - 1.0)))
}

/// Takes the files of such sequences out of `files`, and makes a dataset for each root.
pub fn take_described(files: &mut Vec<PathBuf>) -> Vec<Result<Found>> {
    let mut scenes: BTreeMap<PathBuf, Vec<PathBuf>> = BTreeMap::new();
    for file in files.iter().filter(|file| file_name(file) == DESCRIPTION) {
        if let [_, scene, group, split, root] = file.ancestors().take(5).collect::<Vec<_>>()[..]
            && (file_name(group), file_name(split)) == (CAPTURE.name, FOLDER)
        {
            scenes.entry(root.into()).or_default().push(scene.into());
        }
    }
    let splits: Vec<PathBuf> = scenes.keys().map(|root| root.join(FOLDER)).collect();
    files.retain(|file| !splits.iter().any(|split| file.starts_with(split)));
    scenes.iter().map(|(root, scenes)| dataset(root, scenes)).collect()
}

/// The sequences at `path`: a rendered dataset, a folder with a description, or whatever `options`
/// fit.
pub fn find_capture(path: &Path, options: Option<&CaptureOptions>) -> Result<Found> {
    let top = folders::absolute(path)?;
    let described = if top.is_dir() {
        take_described(&mut folders::walk(&top, usize::MAX).0)
    } else {
        Vec::new()
    };
    if let [_, _, ..] = described[..] {
        bail!("{}: it holds several rendered datasets; name one", path.display());
    }
    let own = Camera::described_in(&top).transpose()?;
    let mut found = match (described.into_iter().next(), options, own) {
        (Some(found), ..) => found?,
        (None, Some(options), _) => return discover_captures(path, options),
        (None, None, Some(camera)) => {
            discover_captures(path, &CaptureOptions::new(camera, Vec::new())?)?
        }
        (None, None, None) => bail!(Usage(
            "--channels N must say how many channels the camera exposes in turn".into()
        )),
    };
    for item in &mut found.items {
        if let Some(white) = options.and_then(|options| options.camera.white) {
            item.properties.insert(property::WHITE.into(), white.to_string());
        }
        let channels = Camera::of(item)?.channels;
        if options.is_some_and(|options| options.camera.channels != channels) {
            bail!(Usage(format!(
                "the {DESCRIPTION} of {} says {channels} channels; leave out --channels",
                item.name
            )));
        }
    }
    Ok(found)
}

fn dataset(root: &Path, scenes: &[PathBuf]) -> Result<Found> {
    let real_root = root.canonicalize().with_context(|| root.display().to_string())?;
    let (mut items, mut notes) = (Vec::new(), Vec::new());
    for scene in scenes {
        let Some(camera) = Camera::described_in(scene) else { continue };
        let mut item = camera?.item(file_name(scene), &real_root);
        for role in [CAPTURE, TRUTH, ALIGNMENT] {
            let files =
                folders::walk(&root.join(FOLDER).join(role.name).join(file_name(scene)), 1).0;
            let stacks = files.iter().map(PathBuf::as_path).filter(|file| formats::is_stack(file));
            add_files(&mut item, role, root, &Vec::from_iter(stacks), &mut notes);
        }
        items.push(item);
    }
    let info = crate::datasets::imported(root, real_root, FOLDER);
    Ok(Found { info, items, incomplete: Vec::new(), notes })
}
