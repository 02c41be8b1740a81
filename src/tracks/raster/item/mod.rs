//! Random points, segments or triangles.

mod frustum;

pub use frustum::Frustum;

use super::layouts::{FILE, FOLDER, PrimitiveLayouts};
use super::views;
use crate::datasets::recipe::PlainItemReader;
use crate::datasets::views::View;
use crate::datasets::{Kind, Layouts};
use crate::formats::{disk, text};
use crate::model::{Item, Role, Size};
use crate::render::seeded;
use anyhow::{Result, ensure};
use glam::{DQuat, DVec4, Vec3};
use rand::RngExt;
use serde::{Deserialize, Serialize};
use std::path::Path;

pub const PRIMITIVES: &dyn Kind = &PrimitivesKind;
pub const DESCRIPTION: Role = Role::input("scene");
const MOST: usize = 1_000_000;
/// The field of view in degrees and the window's side of the paper's views A to D.
pub const VIEWS: [(f64, usize); 4] = [(30.0, 128), (150.0, 128), (30.0, 907), (150.0, 907)];
pub const CORNERS: &str = "corners";

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Primitives {
    /// Of each: 1, 2 or 3.
    pub corners: usize,
    pub count: usize,
    /// Text, since TOML's integers have a bit less.
    pub seed: String,
    /// Millimetres from one pixel to the next.
    pub pitch: f64,
}

impl Primitives {
    pub fn read(path: &Path) -> Result<Self> {
        text::read_with(path, |text| {
            let own: Self = text::parse_toml(&text)?;
            let is_sound = (1..=3).contains(&own.corners)
                && (1..=MOST).contains(&own.count)
                && (0.001..=100.0).contains(&own.pitch);
            ensure!(
                is_sound,
                "it needs 1 to 3 corners, a count of 1 to {MOST} and a pitch of 0.001 to 100"
            );
            Ok(own)
        })
    }

    /// As the item `name` of the dataset in `root`.
    pub fn write(&self, root: &Path, name: &str) -> Result<()> {
        let folder = root.join(FOLDER).join(name);
        disk::create_folder(&folder)?;
        disk::write_whole(&folder.join(FILE), toml::to_string(self)?.as_bytes())
    }

    pub fn load(item: &Item) -> Result<Self> {
        Self::read(&item.required_path(DESCRIPTION)?)
    }

    /// All corners, evenly spread in the unit ball.
    pub fn points(&self) -> Vec<Vec3> {
        let mut random = seeded(self.corners as u64, &self.seed);
        let in_cube =
            std::iter::repeat_with(|| Vec3::from([(); 3].map(|()| random.random_range(-1.0..1.0))));
        in_cube
            .filter(|point| point.length_squared() <= 1.0)
            .take(self.count * self.corners)
            .collect()
    }

    /// Each of [`VIEWS`] under the same two random orientations.
    pub fn views(&self) -> [[Frustum; 2]; 4] {
        let mut random = seeded(0, &self.seed);
        let orientations = [(); 2].map(|()| {
            DQuat::from_vec4(DVec4::from(
                [(); 4].map(|()| random.sample(rand_distr::StandardNormal)),
            ))
            .normalize()
        });
        VIEWS.map(|(degrees, side)| {
            orientations.map(|orientation| Frustum::new(orientation, degrees, side))
        })
    }
}

/// Without reading the item's file.
pub fn corners_of(item: &Item) -> Option<usize> {
    item.properties.get(CORNERS)?.parse().ok()
}

struct PrimitivesKind;

impl Kind for PrimitivesKind {
    fn name(&self) -> &'static str {
        "sample"
    }

    fn roles(&self) -> &'static [Role] {
        &[DESCRIPTION]
    }

    fn validate(&self, item: &Item) -> Result<Size> {
        Primitives::load(item).map(|_| Size::new(VIEWS[3].1, VIEWS[3].1))
    }

    fn describe(&self, item: &Item) -> Result<String> {
        let Primitives { corners, count, pitch, .. } = Primitives::load(item)?;
        let shape = ["points", "segments", "triangles"][corners - 1];
        Ok(format!("{count} {shape}, on pixels of {pitch} mm"))
    }

    fn views(&self, _item: &Item) -> Vec<View> {
        views::of_item()
    }

    fn layouts(&self) -> Option<&'static dyn Layouts> {
        Some(&PrimitiveLayouts)
    }

    fn read_plain_items(&self, reader: &mut PlainItemReader) -> Result<()> {
        let seed = reader.seed;
        reader.read_each("primitives", "a set of primitives", |fields, _| {
            let set = Primitives {
                corners: fields.required("shape")?.choice(&[
                    ("point", 1),
                    ("segment", 2),
                    ("triangle", 3),
                ])?,
                count: fields.whole("count", 100_000, 1..=MOST)?,
                seed: seed.to_string(),
                pitch: fields.number("pitch", 0.255, 0.001..=100.0)?,
            };
            Ok(Box::new(move |root, name| set.write(root, name)))
        })
    }
}
