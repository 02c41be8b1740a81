//! Meshes and textures as items, each with the display that it is judged on.

use super::folders::{self, file_name, is_image, stem};
use super::{Found, Omission};
use crate::formats::{self, MESH_EXTENSIONS};
use crate::model::{Display, Item, ItemFile, Mesh, Plane, Size, kind, role};
use crate::simplify::subdivision::is_subdivision;
use anyhow::{Context, Result, ensure};
use glam::Vec3;
use std::path::{Path, PathBuf};

pub const FOLDER: &str = "models";
/// Holds the display's spelling, so that a generated item needs no `--display`.
pub const DISPLAY_FILE: &str = "display.txt";
const DISPLAY: &str = "display";
/// Present if the mesh is a subdivision of a coarser one.
const SUBDIVISION: &str = "subdivision";
const MOST_FACES: usize = 4_000_000;
const MOST_TEXELS: usize = 4096 * 4096;

pub fn is_mesh(path: &Path) -> bool {
    MESH_EXTENSIONS.contains(&formats::extension(path).as_str())
}

pub fn display_of(item: &Item) -> Result<Display> {
    Ok(item
        .properties
        .get(DISPLAY)
        .with_context(|| format!("item {} has no display; import it again", item.name))?
        .parse()?)
}

pub fn has_levels(item: &Item) -> bool {
    item.properties.contains_key(SUBDIVISION)
}

/// Moves and scales meshes as it takes to fit one of them into the unit ball.
#[derive(Clone, Copy)]
pub struct Fit {
    centre: Vec3,
    radius: f32,
}

/// The welded mesh in the unit ball or, given the `fit` of its original, where that puts it.
pub fn read_fitted(path: &Path, fit: Option<Fit>) -> Result<(Mesh, Fit)> {
    let mut mesh = formats::read_mesh(path)?.welded();
    let faces = mesh.triangles.len();
    ensure!(
        (1..=MOST_FACES).contains(&faces),
        "{}: it has {faces} faces with three different corners, and may have 1 to {MOST_FACES}",
        path.display()
    );
    let centre = mesh.bounds().0.midpoint(mesh.bounds().1);
    let fit = fit.unwrap_or(Fit {
        centre,
        radius: mesh.positions.iter().map(|position| position.distance(centre)).fold(0.0, f32::max),
    });
    mesh.positions.iter_mut().for_each(|position| *position = (*position - fit.centre) / fit.radius);
    ensure!(fit.radius.is_normal(), "{}: its coordinates are too large or too small to work with", path.display());
    ensure!(
        mesh.positions.iter().all(|position| position.length() < 3.0),
        "{}: it lies far from its original; keep the original's units and place",
        path.display()
    );
    Ok((mesh, fit))
}

/// One channel or three, from 0 to 1 as they are stored.
pub fn read_texture(path: &Path) -> Result<Vec<Plane>> {
    let image = formats::read_image(path)?;
    ensure!(
        image.size().pixels() <= MOST_TEXELS,
        "{}: a texture may have 4096×4096 pixels, and this has {}",
        path.display(),
        image.size()
    );
    Ok(image.channels.iter().map(|plane| plane.map(|value| (value / image.depth.white()).clamp(0.0, 1.0))).collect())
}

fn item(name: &str, root: &Path, file: &Path, display: &Display) -> Item {
    let (kind, role) = if is_mesh(file) { (kind::MESH, role::MESH) } else { (kind::TEXTURE, role::TEXTURE) };
    let mut item = Item {
        root: root.into(),
        properties: [(DISPLAY.into(), display.to_string())].into(),
        ..Item::named(kind, name)
    };
    let buffer =
        Some(file.with_extension("bin")).filter(|buffer| formats::extension(file) == "gltf" && buffer.is_file());
    let files = [(role, file)].into_iter().chain(buffer.as_deref().map(|buffer| (role::ASSET, buffer)));
    item.files = files.map(|(role, file)| ItemFile::unread(role, file.strip_prefix(root).unwrap_or(file))).collect();
    // A file that cannot be read is reported when the item is checked.
    if is_mesh(file) && read_fitted(file, None).is_ok_and(|(mesh, _)| is_subdivision(&mesh)) {
        item.properties.insert(SUBDIVISION.into(), String::new());
    }
    item
}

/// The item in `folder`, if its `files` name their display.
pub fn describe(root: &Path, folder: &Path, files: &[PathBuf]) -> Option<Result<Item>> {
    let (description, file) = (
        files.iter().find(|file| file_name(file) == DISPLAY_FILE)?,
        files.iter().find(|file| is_mesh(file) || is_image(file))?,
    );
    let display = formats::text::read_value(description);
    Some(display.map(|display| item(file_name(folder), root, file, &display)))
}

/// One file, or a folder's meshes or else its pictures. `None` if there are none, or only pictures and no `display`.
pub fn discover(path: &Path, display: Option<&Display>) -> Result<Option<(Found, Vec<Omission>)>> {
    let top = folders::absolute(path)?;
    let (mut files, unreadable) = folders::walk(&top, usize::MAX);
    let has_meshes = files.iter().any(|file| is_mesh(file));
    files.retain(|file| if has_meshes { is_mesh(file) } else { is_image(file) && display.is_some() });
    if files.is_empty() {
        return Ok(None);
    }
    let folder = top.parent().filter(|_| top.is_file()).unwrap_or(&top);
    let root = folder.canonicalize().with_context(|| folder.display().to_string())?;
    let mut namesakes = std::collections::HashMap::<PathBuf, usize>::new();
    files.iter().for_each(|file| *namesakes.entry(file.with_extension("")).or_default() += 1);
    let described = |file: &PathBuf| {
        let whole = file.strip_prefix(folder).unwrap_or(file);
        let name = if namesakes[&file.with_extension("")] > 1 { whole.to_owned() } else { whole.with_extension("") };
        Item {
            root: root.clone(),
            ..item(&name.to_string_lossy(), folder, file, &display.copied().unwrap_or_default())
        }
    };
    let (items, mut info) = (files.iter().map(described).collect(), super::imported(&top, root.clone(), FOLDER));
    if top.is_file() {
        info.name = stem(&top).into();
    }
    Ok(Some((Found { info, items, incomplete: Vec::new(), notes: Vec::new() }, unreadable)))
}

pub fn validate(item: &Item) -> Result<Size> {
    match item.path(role::MESH) {
        Some(path) => drop(read_fitted(&path, None)?),
        None => drop(read_texture(&item.required_path(role::TEXTURE)?)?),
    }
    Ok(display_of(item)?.screen)
}
