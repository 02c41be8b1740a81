//! A surface to be mapped: a bare shape, or the sphere with a panorama and perhaps a mask.

use super::layouts::{DomainLayouts, FILE, FOLDER};
use super::views;
use crate::datasets::properties::{APPEARANCE, Observed};
use crate::datasets::recipe::PlainItemReader;
use crate::datasets::views::View;
use crate::datasets::{Kind, Layouts, describe_depth};
use crate::formats::{disk, pixels, text};
use crate::model::{Item, Mask, Pixels, Role, Size, with_samples};
use crate::sphere::{Body, Domain};
use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};
use std::path::Path;

pub const DOMAIN: &dyn Kind = &DomainKind;
pub const DESCRIPTION: Role = Role::input("shape-description");
pub const PANORAMA: Role = Role::input("panorama");
pub const MASK: Role = Role::truth("panorama-mask");
/// An item's property.
pub const SHAPE: &str = "shape";
const MASKED_SHARE: &str = "masked_share";
/// The size that items without a picture state.
pub const BARE: Size = Size::new(512, 512);

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Shape {
    Sphere,
    Wgs84,
    Hemisphere,
    Disc,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Description {
    shape: Shape,
}

impl Shape {
    const NAMED: [(&str, Self); 4] = [
        ("sphere", Self::Sphere),
        ("wgs84", Self::Wgs84),
        ("hemisphere", Self::Hemisphere),
        ("disc", Self::Disc),
    ];

    pub fn name(self) -> &'static str {
        Self::NAMED[self as usize].0
    }

    /// Without reading the item's file.
    pub fn of(item: &Item) -> Self {
        let named = |name: &String| Self::NAMED.into_iter().find(|it| it.0 == name);
        item.properties.get(SHAPE).and_then(named).map_or(Self::Sphere, |it| it.1)
    }

    pub fn read(path: &Path) -> Result<Self> {
        text::read_with(path, |text| Ok(text::parse_toml::<Description>(&text)?.shape))
    }

    pub fn write(self, root: &Path, name: &str) -> Result<()> {
        let folder = root.join(FOLDER).join(name);
        disk::create_folder(&folder)?;
        disk::write_whole(
            &folder.join(FILE),
            toml::to_string(&Description { shape: self })?.as_bytes(),
        )
    }

    pub fn domain(self) -> Domain {
        match self {
            Self::Sphere | Self::Wgs84 => Domain::Sphere,
            Self::Hemisphere => Domain::Hemisphere,
            Self::Disc => Domain::Flat,
        }
    }

    pub fn body(self) -> Body {
        if self == Self::Wgs84 { Body::UNIT_EARTH } else { Body::UNIT_SPHERE }
    }

    pub fn area(self) -> f64 {
        self.body().area() / [1.0, 1.0, 2.0, 4.0][self as usize]
    }
}

/// An item's files, read.
pub struct Loaded {
    pub shape: Shape,
    /// Without alpha.
    pub panorama: Option<Pixels>,
    pub mask: Option<Mask>,
}

fn read_equirectangular(path: &Path) -> Result<Pixels> {
    let picture = pixels::read(path)?;
    ensure!(
        picture.size.width == 2 * picture.size.height,
        "{}: it is {}, and an equirectangular picture is twice as wide as high",
        path.display(),
        picture.size
    );
    let colours = Vec::from_iter(0..picture.colours());
    Ok(if picture.has_alpha() { picture.with_channels(&colours) } else { picture })
}

pub fn read_mask(path: &Path) -> Result<Mask> {
    let picture = read_equirectangular(path)?;
    let set: Vec<bool> = with_samples!(&picture.samples, values => {
        let pixels = values.chunks_exact(picture.channels);
        pixels.map(|pixel| pixel.iter().any(|&it| f64::from(it) != 0.0)).collect()
    });
    ensure!(
        set.contains(&true),
        "{}: the mask is 0 everywhere, so it selects nothing",
        path.display()
    );
    Ok(Mask::new(picture.size, set))
}

impl Loaded {
    pub fn of(item: &Item) -> Result<Self> {
        if let Some(path) = item.path(DESCRIPTION) {
            ensure!(
                Shape::read(&path)? == Shape::of(item),
                "{}: the shape has changed; import it again",
                path.display()
            );
        }
        Ok(Self {
            shape: Shape::of(item),
            panorama: item.path(PANORAMA).map(|path| read_equirectangular(&path)).transpose()?,
            mask: item.path(MASK).map(|path| read_mask(&path)).transpose()?,
        })
    }

    /// Of the sphere, in percent.
    fn masked_share(&self) -> f64 {
        let Some(mask) = &self.mask else { return 100.0 };
        let rows = (0..mask.size().height).map(|y| {
            let set = mask.row(y).iter().filter(|&&set| set).count();
            (row_weight(y, mask.size()), set as f64 / mask.size().width as f64)
        });
        100.0 * rows.clone().map(|it| it.0 * it.1).sum::<f64>() / rows.map(|it| it.0).sum::<f64>()
    }
}

/// The cosine of an equirectangular row's latitude.
pub fn row_weight(y: usize, size: Size) -> f64 {
    (std::f64::consts::PI * (y as f64 + 0.5) / size.height as f64).sin()
}

struct DomainKind;

impl Kind for DomainKind {
    fn name(&self) -> &'static str {
        "map-domain"
    }

    fn roles(&self) -> &'static [Role] {
        &[DESCRIPTION, PANORAMA, MASK]
    }

    fn validate(&self, item: &Item) -> Result<Size> {
        Ok(Loaded::of(item)?.panorama.map_or(BARE, |picture| picture.size))
    }

    fn describe(&self, item: &Item) -> Result<String> {
        let loaded = Loaded::of(item)?;
        let Some(picture) = &loaded.panorama else {
            return Ok(format!("the shape {}", loaded.shape.name()));
        };
        let colours = if picture.channels == 1 { "grey" } else { "RGB" };
        let mut text = format!(
            "{} px, {} {colours}, equirectangular with north up",
            picture.size,
            describe_depth(picture.depth())
        );
        if loaded.mask.is_some() {
            text += &format!("; the mask selects {:.1}% of the sphere", loaded.masked_share());
        }
        Ok(text)
    }

    fn properties(&self) -> Vec<&'static str> {
        APPEARANCE.into_iter().chain([MASKED_SHARE]).collect()
    }

    fn observe(&self, item: &Item, _cache: &Path) -> Result<Observed> {
        let loaded = Loaded::of(item)?;
        Ok(Observed {
            figures: vec![(MASKED_SHARE, loaded.masked_share())],
            pictures: loaded.panorama.iter().map(Pixels::to_image).collect(),
            ..Observed::default()
        })
    }

    fn views(&self, item: &Item) -> Vec<View> {
        views::of_item(item)
    }

    fn layouts(&self) -> Option<&'static dyn Layouts> {
        Some(&DomainLayouts)
    }

    fn read_plain_items(&self, reader: &mut PlainItemReader) -> Result<()> {
        reader.read_each("surfaces", "a surface", |fields, _| {
            let shape = fields.required(SHAPE)?.choice(&Shape::NAMED)?;
            Ok(Box::new(move |root, name| shape.write(root, name)))
        })
    }
}
