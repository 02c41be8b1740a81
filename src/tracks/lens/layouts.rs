//! Lens items: `lenses/NAME/` holds a camera file and a recipe of the scene that it looks at.

use super::item::{ASSET, CAMERA, CAMERA_FILE, LENS, PREVIEW, SCENE, SCENE_FILE};
use crate::camera::Camera;
use crate::datasets::folders::file_name;
use crate::datasets::recipe::RecipeText;
use crate::datasets::{Converter, Found, ImportOptions, Layouts, arguments_of, item_folders};
use crate::formats::camera::{Hints, is_camera_file, read_all};
use crate::model::text::Usage;
use crate::model::{Item, ItemFile, Size};
use crate::render::MAX_PIXELS;
use anyhow::{Context, Result, ensure};
use std::path::{Path, PathBuf};

pub const FOLDER: &str = "lenses";
pub const PREVIEW_FILE: &str = "preview.png";

pub struct LensLayouts;

impl Layouts for LensLayouts {
    fn description(&self) -> &'static str {
        "A camera file becomes an item of the track lens."
    }

    fn arguments(&self) -> Vec<clap::Arg> {
        arguments_of::<Hints>()
    }

    fn converter(&self, path: &Path, options: &ImportOptions) -> Result<Option<Converter>> {
        let hints: Hints = options.get()?;
        // A folder of depth pictures takes `--camera` too.
        let has_name = hints.name.is_some() && !path.is_dir();
        let has_hints = has_name || hints.size.is_some() || hints.is_fisheye;
        let is_camera = is_camera_file(path);
        ensure!(
            is_camera || !has_hints,
            Usage(format!(
                "--camera, --size and --fisheye are for camera files, and {} is none",
                path.display()
            ))
        );
        if !is_camera || !(has_hints || options.is_empty()) {
            return Ok(None);
        }
        // A bad file is refused before a folder is made for it.
        read_all(path, &hints)?;
        let file = path.to_owned();
        Ok(Some(Box::new(move |root| write_cameras(&file, &hints, root))))
    }

    fn take_described(&self, files: &mut Vec<PathBuf>) -> Vec<Result<Found>> {
        item_folders::take(files, FOLDER, describe)
    }
}

/// The item in `folder`, if its `files` are those of one.
fn describe(root: &Path, folder: &Path, files: &[PathBuf]) -> Option<Result<Item>> {
    files.iter().find(|file| file_name(file) == SCENE_FILE)?;
    let role = |file: &Path| match file_name(file) {
        SCENE_FILE => SCENE,
        CAMERA_FILE => CAMERA,
        PREVIEW_FILE => PREVIEW,
        _ => ASSET,
    };
    let files = files
        .iter()
        .map(|file| ItemFile::unread(role(file), file.strip_prefix(root).unwrap_or(file)));
    Some(Ok(Item { files: files.collect(), ..LENS.item(file_name(folder)) }))
}

/// Puts each camera of a file into the starter scene, and returns what the user should know.
fn write_cameras(file: &Path, hints: &Hints, root: &Path) -> Result<Vec<String>> {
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
                "{name}: {size} is too large to render, so one of its pixels is {factor} of the \
                 camera's"
            ));
        }
        notes.extend(
            entry
                .notes
                .iter()
                .cloned()
                .chain(camera.folding())
                .map(|note| format!("{name}: {note}")),
        );
        let folder = root.join(FOLDER).join(&name);
        ensure!(
            !folder.exists(),
            "{}: two cameras are named like {name}; pick one with --camera",
            file.display()
        );
        RecipeText::built_in(super::STARTER).write_scene(None, &camera, 1, &folder)?;
    }
    Ok(notes)
}
