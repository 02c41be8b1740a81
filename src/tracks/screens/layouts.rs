//! A set-up's file is an item by itself, and so is `setups/NAME/setup.toml`.

use super::draw::find_scene;
use super::item::{CONFIGURATION, OBSERVER, PITCH, RECIPE, SCENE, SCENERY, SETUP, WALK};
use super::setup::{QvrOptions, Setup};
use crate::datasets::folders::{file_name, stem};
use crate::datasets::{
    Found, ImportOptions, Layouts, Omission, arguments_of, imported, item_folders,
};
use crate::formats::{extension, text};
use crate::model::text::Usage;
use crate::model::{Item, ItemFile, Progress, Role};
use anyhow::{Context, Result, ensure};
use std::path::{Path, PathBuf};

pub const FOLDER: &str = "setups";
pub const FILE: &str = "setup.toml";

#[derive(Default, PartialEq, clap::Args)]
#[command(about = None, long_about = None)]
struct Options {
    #[command(flatten)]
    qvr: QvrOptions,
    /// What a display set-up shows: the first scene of this recipe [default: a hall]
    #[arg(long, value_name = "RECIPE")]
    scene: Option<String>,
}

pub struct SetupLayouts;

/// A TOML file with other tables is something else's.
fn is_setup(path: &Path) -> bool {
    let has_windows = |text: String| Ok(text.contains("windows") || text.contains("[observer]"));
    path.is_file()
        && match extension(path).as_str() {
            "toml" => text::read_with(path, has_windows).unwrap_or(true),
            other => other == "qvr",
        }
}

impl Layouts for SetupLayouts {
    fn description(&self) -> &'static str {
        "A display set-up, as .toml or .qvr, becomes an item of the track screens."
    }

    fn arguments(&self) -> Vec<clap::Arg> {
        arguments_of::<Options>()
    }

    fn requested(
        &self,
        path: &Path,
        options: &ImportOptions,
        _: &dyn Progress,
    ) -> Result<Option<(Found, Vec<Omission>)>> {
        let own: Options = options.get()?;
        if !is_setup(path) {
            let cause = "--pitch, --observer and --scene are for the file of a display set-up";
            ensure!(own == Options::default(), Usage(format!("{}: {cause}", path.display())));
            return Ok(None);
        }
        let setup = Setup::read(path, &own.qvr)?;
        let mut item = SETUP.item(stem(path));
        let mut files = vec![(CONFIGURATION, path.to_owned())];
        files.extend(setup.walk.as_ref().map(|walk| (WALK, walk.0.clone())));
        item.properties.extend(own.qvr.pitch.map(|pitch| (PITCH.into(), pitch.to_string())));
        item.properties.extend(own.qvr.observer.map(|observer| (OBSERVER.into(), observer)));
        if let Some(name) = own.scene {
            let recipe = find_scene(&name)?;
            if crate::tracks::recipes().iter().chain([&super::draw::HALL]).any(|it| it.0 == name) {
                item.properties.insert(RECIPE.into(), name);
            } else {
                let table = text::parse_toml(&recipe.text).context(name)?;
                scenery("", &table, &mut |it| {
                    files.push((SCENERY, recipe.path.with_file_name(it)))
                });
                files.push((SCENE, recipe.path));
            }
        }
        (item.root, item.files) = below_one_root(files)?;
        let mut info = imported(path, item.root.clone(), FOLDER);
        info.name = item.name.clone();
        let notes = [setup.notes.clone(), setup.warnings()].concat();
        Ok(Some((Found { info, items: vec![item], incomplete: Vec::new(), notes }, Vec::new())))
    }

    fn take_described(&self, files: &mut Vec<PathBuf>) -> Vec<Result<Found>> {
        item_folders::take(files, FOLDER, describe)
    }
}

/// Calls `found` with each file that a recipe names.
fn scenery(key: &str, value: &toml::Value, found: &mut dyn FnMut(&str)) {
    match value {
        toml::Value::String(name) if ["file", "image"].contains(&key) => found(name),
        toml::Value::Array(list) => list.iter().for_each(|it| scenery(key, it, found)),
        toml::Value::Table(table) => table.iter().for_each(|(key, it)| scenery(key, it, found)),
        _ => {}
    }
}

/// The deepest folder that holds them all. A file may be a link, and keeps its own name and folder,
/// beside which other files are looked for.
fn below_one_root(files: Vec<(Role, PathBuf)>) -> Result<(PathBuf, Vec<ItemFile>)> {
    let real = |(role, path): (Role, PathBuf)| {
        let whole = std::path::absolute(&path)?;
        let folder = whole.parent().unwrap_or(&whole).canonicalize();
        Ok((role, folder.with_context(|| path.display().to_string())?.join(file_name(&path))))
    };
    let files = files.into_iter().map(real).collect::<Result<Vec<_>>>()?;
    let holds_all = |folder: &&Path| files.iter().all(|file| file.1.starts_with(folder));
    let root = files[0].1.ancestors().skip(1).find(holds_all).context("it has no folder")?;
    let file = |(role, path): &(Role, PathBuf)| {
        ItemFile::unread(*role, path.strip_prefix(root).unwrap_or(path))
    };
    Ok((root.into(), files.iter().map(file).collect()))
}

fn describe(root: &Path, folder: &Path, files: &[PathBuf]) -> Option<Result<Item>> {
    let file = files.iter().find(|file| file_name(file) == FILE)?;
    // A fault is told when the item is checked, and leaves the others alone.
    let walk = Setup::read_unchecked(file, &QvrOptions::default()).ok().and_then(|it| it.walk);
    let files = [(CONFIGURATION, file.clone())].into_iter().chain(walk.map(|walk| (WALK, walk.0)));
    let unread = |(role, path): (Role, PathBuf)| {
        ItemFile::unread(role, path.strip_prefix(root).unwrap_or(&path))
    };
    Some(Ok(Item { files: files.map(unread).collect(), ..SETUP.item(file_name(folder)) }))
}
