//! Lens items: `lenses/NAME/` holds a camera file and a recipe of the scene that it looks at.

use super::folders::file_name;
use super::recipe::{CAMERA_FILE, RecipeText, SCENE_FILE, Sensor, Shot};
use crate::camera::Camera;
use crate::formats::camera::{Hints, read_all};
use crate::model::{Item, ItemFile, Size, kind, role};
use crate::render::{IntensitySensor, MAX_PIXELS};
use anyhow::{Context, Result, bail};
use std::path::{Path, PathBuf};

pub const FOLDER: &str = "lenses";
pub const PREVIEW_FILE: &str = "preview.png";

/// The item in `folder`, if its `files` are those of one.
pub fn describe(root: &Path, folder: &Path, files: &[PathBuf]) -> Option<Result<Item>> {
    files.iter().find(|file| file_name(file) == SCENE_FILE)?;
    let role = |file: &Path| match file_name(file) {
        SCENE_FILE => role::SCENE,
        CAMERA_FILE => role::CAMERA,
        PREVIEW_FILE => role::PREVIEW,
        _ => role::ASSET,
    };
    let files = files.iter().map(|file| ItemFile::unread(role(file), file.strip_prefix(root).unwrap_or(file)));
    Some(Ok(Item { files: files.collect(), ..Item::named(kind::LENS, file_name(folder)) }))
}

pub fn load(item: &Item) -> Result<(Shot, IntensitySensor)> {
    let path = item.required_path(role::SCENE)?;
    let mut shots = RecipeText::read(&path)?.parse(None)?.shots;
    match (shots.pop(), shots.len()) {
        (Some(shot @ Shot { sensor: Sensor::Lens(sensor), .. }), 0) => Ok((shot, sensor)),
        _ => bail!("{}: it must hold one scene, with a sensor of type lens", path.display()),
    }
}

/// Puts each camera of a file into the starter scene, and returns what the user should know.
pub fn write_cameras(file: &Path, hints: &Hints, root: &Path) -> Result<Vec<String>> {
    /// Leaves `post-wide` room for a larger picture.
    const LARGEST: usize = MAX_PIXELS / 3;
    let (entries, mut notes) = (read_all(file, hints)?, Vec::new());
    for entry in &entries {
        let (size, lens) = entry
            .required_size()
            .and_then(|size| Ok((size, entry.required_lens()?)))
            .with_context(|| file.display().to_string())?;
        let factor = (size.pixels() as f64 / LARGEST as f64).sqrt().ceil() as usize;
        let binned = Size::new(size.width.div_ceil(factor), size.height.div_ceil(factor));
        let camera = Camera::new(binned, lens.binned(factor as f64));
        let safe = entry.name.chars().take(50).map(|c| if c.is_alphanumeric() { c } else { '_' });
        let mut name = format!("camera-{}", safe.collect::<String>());
        if factor > 1 {
            name += &format!("-at-{}x{}", binned.width, binned.height);
            notes.push(format!(
                "{name}: {size} is too large to render, so one of its pixels is {factor} of the camera's"
            ));
        }
        notes.extend(entry.notes.iter().cloned().chain(camera.folding()).map(|note| format!("{name}: {note}")));
        let folder = root.join(FOLDER).join(&name);
        anyhow::ensure!(
            !folder.exists(),
            "{}: two cameras are named like {name}; pick one with --camera",
            file.display()
        );
        RecipeText::find("lens-starter")?.write_scene(None, &camera, 1, &folder)?;
    }
    Ok(notes)
}
