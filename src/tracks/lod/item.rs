//! A texture, with the display that it is judged on. Meshes are a shared kind.

use super::{layouts, views};
use crate::datasets::meshes::display_of;
use crate::datasets::meshes::generate::{model, read_display};
use crate::datasets::meshes::shapes::noise;
use crate::datasets::properties::{APPEARANCE, Observed};
use crate::datasets::recipe::PlainItemReader;
use crate::datasets::views::View;
use crate::datasets::{Kind, Layouts, describe_image};
use crate::formats::{self, write_image};
use crate::model::{Depth, Display, Image, Item, Plane, Role, Size};
use crate::render::seeded;
use anyhow::{Result, ensure};
use glam::Vec3;
use rand::rngs::ChaCha8Rng;
use std::path::Path;

pub const TEXTURE: &dyn Kind = &TextureKind;
pub const TEXTURE_FILE: Role = Role::input("texture");
const MOST_TEXELS: usize = 4096 * 4096;

/// One channel or three, from 0 to 1 as they are stored.
pub fn read_texture(path: &Path) -> Result<Vec<Plane>> {
    let image = formats::read_upright(path)?;
    ensure!(
        image.size().pixels() <= MOST_TEXELS,
        "{}: a texture may have 4096×4096 pixels, and this has {}",
        path.display(),
        image.size()
    );
    Ok(image
        .channels
        .iter()
        .map(|plane| plane.map(|value| (value / image.depth.white()).clamp(0.0, 1.0)))
        .collect())
}

struct TextureKind;

impl Kind for TextureKind {
    fn name(&self) -> &'static str {
        "texture"
    }

    fn roles(&self) -> &'static [Role] {
        &[TEXTURE_FILE]
    }

    fn validate(&self, item: &Item) -> Result<Size> {
        read_texture(&item.required_path(TEXTURE_FILE)?)?;
        Ok(display_of(item)?.screen)
    }

    fn describe(&self, item: &Item) -> Result<String> {
        let image = formats::read_upright(&item.required_path(TEXTURE_FILE)?)?;
        Ok(format!("{}, on the display {}", describe_image(&image), display_of(item)?))
    }

    fn properties(&self) -> Vec<&'static str> {
        APPEARANCE.into()
    }

    fn observe(&self, item: &Item, _cache: &Path) -> Result<Observed> {
        Observed::of_pictures(item, TEXTURE_FILE)
    }

    fn views(&self, _item: &Item) -> Vec<View> {
        views::of_texture()
    }

    fn layouts(&self) -> Option<&'static dyn Layouts> {
        Some(&layouts::TextureLayouts)
    }

    fn read_plain_items(&self, reader: &mut PlainItemReader) -> Result<()> {
        const FILE: &str = "texture.png";
        let (usual, seed) = (read_display(reader.top, Display::default())?, reader.seed);
        reader.read_each("textures", "a texture", |fields, assets| {
            let display = read_display(fields, usual)?;
            if let Some(file) = fields.get("file") {
                let image = assets.image(file)?;
                return Ok(model(display, move |folder, _| {
                    write_image(&folder.join(FILE), &image)
                }));
            }
            let (pattern, side) = (
                fields.required("pattern")?.choice(&PATTERNS)?,
                fields.whole("size", 512, 16..=4096)?,
            );
            Ok(model(display, move |folder, name| {
                write_image(&folder.join(FILE), &pattern(side, &mut seeded(seed, name)))
            }))
        })
    }
}

type Pattern = fn(usize, &mut ChaCha8Rng) -> Image;

/// From the number of pixels along a side.
const PATTERNS: [(&str, Pattern); 2] = [
    ("clouds", |side, random| waves(side, random, |value| value)),
    ("camouflage", |side, random| waves(side, random, |value| (value * 3.0).round() / 3.0)),
];

fn waves(side: usize, random: &mut ChaCha8Rng, shade: fn(f32) -> f32) -> Image {
    let (field, ends) = (noise(random, 60, 1.08), [(40.0, 235.0), (80.0, 225.0), (150.0, 170.0)]);
    let shares = Plane::from_fn(Size::new(side, side), |x, y| {
        shade(
            (0.5 + 0.12 * field(Vec3::new(x as f32, y as f32, 0.0) * 5.0 / side as f32))
                .clamp(0.0, 1.0),
        )
    });
    Image {
        channels: ends
            .map(|(dark, bright)| shares.map(|share| (dark + (bright - dark) * share).round()))
            .into(),
        depth: Depth::Eight,
    }
}
