//! Recipes: the TOML files that describe generated datasets. `docs/recipes.md` lists their keys.

mod assets;
mod camera;
mod fields;
mod materials;
mod motion;
mod plain_items;
mod scene;
pub mod sensor;

pub use assets::Assets;
pub use camera::OPTICS;
pub use fields::{Document, Fields, Value};
pub use plain_items::{PlainItem, PlainItemReader};
pub use sensor::{Sensor, SensorType};

use super::{Embedded, Kinds};
use crate::formats::text;
use crate::model::text::{printable, unknown_name};
use crate::render::Scene;
use anyhow::{Result, bail};
use std::path::{Path, PathBuf};
use std::sync::Arc;

#[derive(Clone)]
pub struct RecipeText {
    /// The file, or a built-in recipe's name.
    pub path: PathBuf,
    pub text: String,
    /// Half the width and height, and the sensor's keys from the table `[small]`.
    pub is_small: bool,
}

pub struct Recipe {
    pub name: String,
    pub description: String,
    pub source: RecipeText,
    pub seed: u64,
    pub shots: Vec<Shot>,
    pub plain_items: Vec<(String, PlainItem)>,
}

/// A scene and the sensor that records it.
pub struct Shot {
    pub name: String,
    pub scene: Arc<Scene>,
    pub sensor: Box<dyn Sensor>,
}

impl RecipeText {
    pub fn built_in((name, text): Embedded) -> Self {
        Self { path: name.into(), text: text.into(), is_small: false }
    }

    /// One of the `built_in` recipes, or else a file.
    pub fn find(name: &str, built_in: &[Embedded]) -> Result<Self> {
        if let Some(&recipe) = built_in.iter().find(|(own, _)| *own == name) {
            return Ok(Self::built_in(recipe));
        }
        let path = Path::new(name);
        if !path.exists() && !name.contains(['.', '/']) {
            bail!(unknown_name("recipe", name, built_in.iter().map(|(name, _)| name)));
        }
        Self::read(path)
    }

    pub fn read(path: &Path) -> Result<Self> {
        Ok(Self { path: path.into(), text: text::read_with(path, Ok)?, is_small: false })
    }

    pub fn printable(&self) -> String {
        self.text.lines().map(|line| printable(&line.replace('\t', "    ")) + "\n").collect()
    }

    /// Reads the meshes and images too. `seed` replaces the recipe's own.
    pub fn parse(&self, seed: Option<u64>, kinds: &Kinds) -> Result<Recipe> {
        let document = Document { label: &self.path.display().to_string(), text: &self.text };
        let table = document.parse()?;
        let top = Fields::new(document, 0..0, vec![table.get_ref()]);
        let name = self.path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let description = top.read("description", "", |value| value.text())?.to_owned();
        let seed = seed.unwrap_or(top.whole("seed", 0, 0..=i64::MAX as usize)? as u64);
        let mut scenes = top.tables("scenes")?;
        top.get("small");
        let mut assets = Assets::beside(&self.path);
        let plain_items = plain_items::read(&top, seed, &mut assets, kinds)?;
        let has_scene = plain_items.is_empty() || !scenes.is_empty();
        if has_scene {
            scene::vet_keys(&top, "a recipe")?
        } else {
            top.finish("a recipe without scenes")?
        }

        let mut shots: Vec<Shot> = Vec::new();
        if scenes.is_empty() && has_scene {
            scenes.push(Fields::new(document, 0..0, Vec::new()));
        }
        for own in &scenes {
            let name = if top.tables("scenes")?.is_empty() {
                "scene"
            } else {
                folder_name(own, shots.iter().map(|shot| shot.name.as_str()))?
            };
            scene::vet_keys(own, "a scene")?;
            let mut shared = top.table("sensor")?;
            if self.is_small {
                shared = top.table("small")?.over(shared);
            }
            let sensor = sensor::read(own.table("sensor")?, shared, kinds)?;
            let scene =
                Arc::new(scene::read(own, &top, &*sensor, seed, self.is_small, &mut assets)?);
            shots.push(Shot { name: name.into(), scene, sensor });
        }
        Ok(Recipe { name, description, source: self.clone(), seed, shots, plain_items })
    }
}

/// It becomes a folder's name, on file systems that ignore case too.
fn folder_name<'a, 'b>(
    table: &Fields<'a>,
    mut earlier: impl Iterator<Item = &'b str>,
) -> Result<&'a str> {
    let value = table.required("name")?;
    let name = value.text()?;
    if !(1..=100).contains(&name.len())
        || !name.chars().all(|c| c.is_alphanumeric() || "-_".contains(c))
    {
        return Err(value.must_be("1 to 100 letters, digits, - and _"));
    }
    if earlier.any(|other| other.to_lowercase() == name.to_lowercase()) {
        return Err(value.error(format!("an earlier one is named '{name}' too")));
    }
    Ok(name)
}
