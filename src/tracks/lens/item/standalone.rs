//! One scene of a recipe as a recipe of its own, in a folder with all the files that it needs.

use crate::camera::Camera;
use crate::datasets::recipe::{OPTICS, RecipeText};
use crate::formats::camera::encode_whole;
use crate::formats::disk;
use anyhow::{Context, Result};
use std::path::Path;
use toml::{Table, Value};

pub const SCENE_FILE: &str = "scene.toml";
pub const CAMERA_FILE: &str = "camera.yaml";

impl RecipeText {
    /// Writes the scene of this name, or else what all scenes share, as `camera` sees it.
    pub fn write_scene(
        &self,
        name: Option<&str>,
        camera: &Camera,
        seed: u64,
        folder: &Path,
    ) -> Result<()> {
        let mut top: Table = self.text.parse()?;
        let scenes =
            top.remove("scenes").and_then(|scenes| scenes.as_array().cloned()).unwrap_or_default();
        let is_wanted = |scene: &Value| scene.get("name").and_then(Value::as_str) == name;
        let mut own =
            scenes.into_iter().find(is_wanted).and_then(|scene| scene.as_table().cloned());
        disk::create_folder(folder)?;
        let mut copies = 0;
        for table in own.iter_mut().chain([&mut top]) {
            if let Some(Value::Table(camera)) = table.get_mut("camera") {
                camera.retain(|key, _| !OPTICS.contains(&key));
            }
            table
                .iter_mut()
                .try_for_each(|(key, value)| self.copy_assets(key, value, folder, &mut copies))?;
        }
        top.extend(own.map(|own| ("scenes".into(), vec![own].into())));
        top.insert(
            "seed".into(),
            i64::try_from(seed).context("the seed of a lens scene must be below 2^63")?.into(),
        );
        if let Value::Table(table) = top.entry("camera").or_insert(Table::new().into()) {
            table.insert("file".into(), CAMERA_FILE.into());
        }
        disk::write_whole(&folder.join(CAMERA_FILE), &encode_whole(camera)?)?;
        disk::write_whole(&folder.join(SCENE_FILE), top.to_string().as_bytes())?;
        let check = Self::read(&folder.join(SCENE_FILE))?.parse(None, crate::tracks::kinds());
        check.map(drop).context("a lens scene's meshes must be single files, such as .glb")
    }

    fn copy_assets(
        &self,
        key: &str,
        value: &mut Value,
        folder: &Path,
        copies: &mut usize,
    ) -> Result<()> {
        match value {
            Value::String(name) if key == "file" || key == "image" => {
                let source = self.path.with_file_name(&*name);
                *copies += 1;
                *name = format!("asset-{copies}.{}", crate::formats::extension(&source));
                disk::write_whole(
                    &folder.join(name),
                    &disk::read_with(&source, |bytes| Ok(bytes.to_vec()))?,
                )
            }
            Value::Array(list) => {
                list.iter_mut().try_for_each(|value| self.copy_assets(key, value, folder, copies))
            }
            Value::Table(table) => table
                .iter_mut()
                .try_for_each(|(key, value)| self.copy_assets(key, value, folder, copies)),
            _ => Ok(()),
        }
    }
}
