//! A camera and a scene to render with it.

mod standalone;

pub use standalone::{CAMERA_FILE, SCENE_FILE};

use super::layouts::{self, FOLDER, PREVIEW_FILE};
use super::views;
use crate::datasets::generate::Recording;
use crate::datasets::recipe::{RecipeText, Sensor, SensorType, Shot, sensor};
use crate::datasets::views::View;
use crate::datasets::{Kind, Layouts};
use crate::gpu::Gpu;
use crate::model::{Item, Role, Size};
use crate::render::{IntensitySensor, Scene, Spectrum, Tracer};
use crate::tracks::kinds;
use anyhow::{Context, Result};
use std::any::Any;
use std::sync::Arc;

pub const LENS: &dyn Kind = &LensKind;

pub const CAMERA: Role = Role::input("camera");
/// A recipe, and the meshes and images that it names.
pub const SCENE: Role = Role::input("scene");
pub const ASSET: Role = Role::input("asset");
pub const PREVIEW: Role = Role::input("preview");

pub fn load(item: &Item) -> Result<(Arc<Scene>, IntensitySensor)> {
    let path = item.required_path(SCENE)?;
    let shots = RecipeText::read(&path)?.parse(None, kinds())?.shots;
    let own = |[Shot { scene, sensor, .. }]: [Shot; 1]| {
        Some((scene, (sensor as Box<dyn Any>).downcast::<Still>().ok()?.0))
    };
    let loaded = shots.try_into().ok().and_then(own);
    loaded.with_context(|| {
        format!("{}: it must hold one scene, with a sensor of type lens", path.display())
    })
}

struct LensKind;

impl Kind for LensKind {
    fn name(&self) -> &'static str {
        "lens"
    }

    fn roles(&self) -> &'static [Role] {
        &[CAMERA, SCENE, ASSET, PREVIEW]
    }

    fn validate(&self, item: &Item) -> Result<Size> {
        item.path(PREVIEW).map(|path| crate::formats::read_image(&path)).transpose()?;
        Ok(load(item)?.0.lens.size)
    }

    fn describe(&self, item: &Item) -> Result<String> {
        let camera = &load(item)?.0.lens;
        let (model, focal) = (camera.lens().model.name(), camera.lens().focal());
        Ok(format!(
            "{} px, the model {model}, focal lengths of {:.2} and {:.2} px",
            camera.size, focal.x, focal.y
        ))
    }

    fn views(&self, _item: &Item) -> Vec<View> {
        views::of_item()
    }

    fn layouts(&self) -> Option<&'static dyn Layouts> {
        Some(&layouts::LensLayouts)
    }

    fn sensors(&self) -> &'static [SensorType] {
        &[SensorType {
            name: "lens",
            read: |fields| {
                Ok(Box::new(Still(sensor::intensity(
                    fields,
                    Spectrum::Rgb,
                    sensor::still_sampling(fields)?,
                )?)))
            },
        }]
    }
}

/// Records a preview, and the scene itself as the item.
struct Still(IntensitySensor);

impl Sensor for Still {
    fn images(&self) -> usize {
        1
    }

    fn record(&self, recording: &Recording) -> Result<()> {
        let Recording { recipe, shot, root, .. } = recording;
        let (tracer, folder) = (
            Tracer::for_any_rays(Gpu::shared()?, &shot.scene)?,
            root.join(FOLDER).join(&shot.name),
        );
        recording.each_image(&tracer, FOLDER, |image| {
            image.write_picture(
                &self.0,
                self.0.expose_all(&tracer, image.time())?,
                &folder.join(PREVIEW_FILE),
            )
        })?;
        recipe.source.write_scene(Some(&shot.name), &shot.scene.lens, recipe.seed, &folder)
    }
}
