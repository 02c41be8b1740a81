//! A set-up with its scene and its path.

use super::draw::{HALL, find_scene, first_scene};
use super::layouts::{FILE, FOLDER, SetupLayouts};
use super::setup::{self, QvrOptions, Setup};
use super::views;
use crate::datasets::properties::Observed;
use crate::datasets::recipe::{PlainItemReader, RecipeText};
use crate::datasets::views::View;
use crate::datasets::{Doubt, Kind, Layouts, Neighbours};
use crate::formats::disk;
use crate::model::text::counted;
use crate::model::{Item, Role, Size};
use anyhow::{Result, ensure};
use glam::DVec2;
use std::path::Path;

pub const SETUP: &dyn Kind = &SetupKind;
pub const CONFIGURATION: Role = Role::input("configuration");
pub const WALK: Role = Role::input("head-path");
pub const SCENE: Role = Role::input("scene");
/// A mesh or a picture of the scene.
pub const SCENERY: Role = Role::input("scenery");

/// The properties that hold options of `import`. The scene's is the name of a built-in recipe.
pub const PITCH: &str = "pitch";
pub const OBSERVER: &str = "observer";
pub const RECIPE: &str = "recipe";
const FIGURES: [&str; 3] = ["windows", "megapixels", "arcmin_a_pixel"];

pub fn load(item: &Item) -> Result<Setup> {
    let options = QvrOptions {
        pitch: item.properties.get(PITCH).map(|text| text.parse()).transpose()?,
        observer: item.properties.get(OBSERVER).cloned(),
    };
    let file = item.required_path(CONFIGURATION)?;
    let setup = Setup::read(&file, &options)?;
    // Results go stale only with the files that the catalog knows.
    let real = |path: &Path| path.canonicalize().ok();
    ensure!(
        setup.walk.as_ref().map(|walk| real(&walk.0)) == item.path(WALK).map(|it| real(&it)),
        "{}: it names another path than when it was imported; import it again",
        file.display()
    );
    Ok(setup)
}

pub fn scene(item: &Item) -> Result<RecipeText> {
    match item.path(SCENE) {
        Some(file) => RecipeText::read(&file),
        None => find_scene(item.properties.get(RECIPE).map_or(HALL.0, String::as_str)),
    }
}

pub fn write(setup: &Setup, root: &Path, name: &str) -> Result<()> {
    let folder = root.join(FOLDER).join(name);
    disk::create_folder(&folder)?;
    if let Some((_, walk)) = &setup.walk {
        disk::write_whole(&folder.join(setup::toml::WALK_FILE), walk.encode().as_bytes())?;
    }
    disk::write_whole(&folder.join(FILE), setup::toml::encode(setup).as_bytes())
}

pub fn summary(setup: &Setup) -> String {
    let windows = counted(setup.windows.len(), "window");
    let (views, processes) = (setup.views().len(), setup.processes().len());
    format!("{windows} with {} in {}", counted(views, "view"), counted(processes, "process"))
}

struct SetupKind;

impl Kind for SetupKind {
    fn name(&self) -> &'static str {
        "set-up"
    }

    fn roles(&self) -> &'static [Role] {
        &[CONFIGURATION, WALK, SCENE, SCENERY]
    }

    /// The size is that of the first window.
    fn validate(&self, item: &Item) -> Result<Size> {
        first_scene(&scene(item)?)?;
        Ok(load(item)?.windows[0].size)
    }

    fn describe(&self, item: &Item) -> Result<String> {
        let setup = load(item)?;
        let path = match &setup.walk {
            Some((_, walk)) => format!("a path of {} s", walk.end() - walk.start()),
            None => {
                let radius = setup.head_at(0.0).position.distance(setup.design.position);
                format!("a circle of radius {radius:.3} m")
            }
        };
        Ok(format!("{}, seen from {path}", summary(&setup)))
    }

    fn properties(&self) -> Vec<&'static str> {
        FIGURES.into()
    }

    fn observe(&self, item: &Item, _cache: &Path) -> Result<Observed> {
        let setup = load(item)?;
        let (head, windows) = (setup.design, setup.windows.iter());
        let pixels: usize = windows.clone().map(|window| window.size.pixels()).sum();
        let arcmin =
            windows.map(|it| it.screen_at(head).arcmin(it.size, head.position, DVec2::ZERO));
        let values = [setup.windows.len() as f64, pixels as f64 / 1e6, arcmin.fold(0.0, f64::max)];
        Ok(Observed { figures: FIGURES.into_iter().zip(values).collect(), ..Observed::default() })
    }

    fn doubt(&self, item: &Item, _neighbours: Neighbours) -> Result<Option<Doubt>> {
        let detail = load(item)?.warnings().join("; ");
        Ok((!detail.is_empty()).then_some(Doubt { problem: "suspect corners", detail }))
    }

    fn views(&self, item: &Item) -> Vec<View> {
        views::of_item(item)
    }

    fn layouts(&self) -> Option<&'static dyn Layouts> {
        Some(&SetupLayouts)
    }

    fn read_plain_items(&self, reader: &mut PlainItemReader) -> Result<()> {
        reader.read_each("setups", "a set-up", |fields, assets| {
            let setup = setup::toml::read(fields, assets)?;
            setup.vet().map_err(|cause| fields.error(cause))?;
            Ok(Box::new(move |root, name| write(&setup, root, name)))
        })
    }
}
