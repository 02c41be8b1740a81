//! Sequences that say what camera took them: `sequences/capture/SCENE/sensor.json` lies beside the
//! exposures, and `sequences/{truth,alignment}/SCENE/` may hold one file for each image.

use super::{CaptureOptions, discover_captures};
use crate::datasets::Found;
use crate::datasets::folders::{self, file_name};
use crate::formats::{self, disk};
use crate::model::ItemFile;
use crate::model::text::Usage;
use crate::tracks::fs::item::{ALIGNMENT, CAPTURE, Camera, TRUTH, property};
use anyhow::{Context, Result, bail};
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

fn decode(bytes: &[u8]) -> Result<Camera> {
    let mut fields: Map<String, Value> = serde_json::from_str(&formats::text::decode(bytes)?)?;
    let channels = fields.remove(property::CHANNELS).and_then(|value| value.as_u64());
    let megahertz =
        fields.remove(property::MODULATION).map(|value| value.as_f64().unwrap_or(f64::NAN));
    if let Some(unknown) = fields.keys().next() {
        bail!("the key '{unknown}' is neither {} nor {}", property::CHANNELS, property::MODULATION);
    }
    Camera::checked(channels.context("it needs a whole number of channels")? as usize, megahertz)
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
    let found = match (described.into_iter().next(), options, own) {
        (Some(found), ..) => found?,
        (None, Some(options), _) => return discover_captures(path, options),
        (None, None, Some(camera)) => discover_captures(
            path,
            &CaptureOptions::new(camera.channels, Vec::new(), camera.megahertz)?,
        )?,
        (None, None, None) => bail!(Usage(
            "--channels N must say how many channels the camera exposes in turn".into()
        )),
    };
    for item in &found.items {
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
    let mut items = Vec::new();
    for scene in scenes {
        let Some(camera) = Camera::described_in(scene) else { continue };
        let mut item = camera?.item(file_name(scene), &real_root);
        for role in [CAPTURE, TRUTH, ALIGNMENT] {
            let files =
                folders::walk(&root.join(FOLDER).join(role.name).join(file_name(scene)), 1).0;
            let stacks = files.iter().filter(|file| formats::is_stack(file));
            item.files.extend(
                stacks.map(|file| ItemFile::unread(role, file.strip_prefix(root).unwrap_or(file))),
            );
        }
        items.push(item);
    }
    let info = crate::datasets::imported(root, real_root, FOLDER);
    Ok(Found { info, items, incomplete: Vec::new(), notes: Vec::new() })
}
