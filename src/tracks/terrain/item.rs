//! A site: a place on a body, and one height above its ellipsoid.

use super::layouts::{FILE, FOLDER, SiteLayouts};
use super::views;
use crate::datasets::properties::Observed;
use crate::datasets::recipe::PlainItemReader;
use crate::datasets::views::View;
use crate::datasets::{Kind, Layouts};
use crate::formats::{disk, text};
use crate::model::text::Usage;
use crate::model::{Item, Role, Size};
use crate::sphere::{Body, direction};
use anyhow::{Result, anyhow, ensure};
use glam::DVec3;
use serde::{Deserialize, Serialize};
use std::path::Path;

pub const SITE: &dyn Kind = &SiteKind;
pub const DESCRIPTION: Role = Role::input("site-description");
const PROPERTIES: [&str; 2] = ["site_latitude", "site_height"];

#[derive(Clone, Copy, Debug)]
pub struct Site {
    pub body: Body,
    /// Geodetic, in degrees.
    pub latitude: f64,
    pub longitude: f64,
    /// In metres.
    pub height: f64,
}

/// A site as its file has it. The text comes last, so that a truncated file is never a valid one.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Description {
    pub latitude: f64,
    pub longitude: f64,
    pub height: f64,
    pub body: String,
}

impl Description {
    fn site(&self) -> Result<Site> {
        let body = self.body.parse().map_err(|Usage(cause)| anyhow!(cause))?;
        Site::new(body, [self.latitude, self.longitude, self.height])
    }

    pub fn write(&self, root: &Path, name: &str) -> Result<()> {
        let folder = root.join(FOLDER).join(name);
        disk::create_folder(&folder)?;
        disk::write_whole(&folder.join(FILE), toml::to_string(self)?.as_bytes())
    }
}

impl Site {
    pub fn new(body: Body, [latitude, longitude, height]: [f64; 3]) -> Result<Self> {
        ensure!(
            latitude.abs() <= 90.0,
            "the latitude is {latitude}, and must lie between -90 and 90; it comes before the \
             longitude"
        );
        ensure!(
            longitude.abs() <= 360.0,
            "the longitude is {longitude}, and must lie between -360 and 360"
        );
        let (deepest, highest) = (-body.polar / 4.0, 10.0 * body.equatorial);
        ensure!(
            (deepest..=highest).contains(&height),
            "the height is {height} m, and on this body must lie between {deepest:.0} and {highest:.0}"
        );
        Ok(Self { body, latitude, longitude, height })
    }

    pub fn load(item: &Item) -> Result<Self> {
        let path = item.required_path(DESCRIPTION)?;
        text::read_with(&path, |text| text::parse_toml::<Description>(&text)?.site())
    }

    pub fn normal(&self) -> DVec3 {
        direction(self.longitude.to_radians(), self.latitude.to_radians())
    }
}

struct SiteKind;

impl Kind for SiteKind {
    fn name(&self) -> &'static str {
        "site"
    }

    fn roles(&self) -> &'static [Role] {
        &[DESCRIPTION]
    }

    fn validate(&self, item: &Item) -> Result<Size> {
        Site::load(item).map(|_| views::SIZE)
    }

    fn describe(&self, item: &Item) -> Result<String> {
        let Site { body, latitude, longitude, height } = Site::load(item)?;
        Ok(format!(
            "geodetic latitude {latitude}°, longitude {longitude}°, {height} m above an ellipsoid \
             with radii of {:.0} and {:.0} m",
            body.equatorial, body.polar
        ))
    }

    fn properties(&self) -> Vec<&'static str> {
        PROPERTIES.into()
    }

    fn observe(&self, item: &Item, _cache: &Path) -> Result<Observed> {
        let site = Site::load(item)?;
        let figures = PROPERTIES.into_iter().zip([site.latitude, site.height]).collect();
        Ok(Observed { figures, ..Observed::default() })
    }

    fn views(&self, _item: &Item) -> Vec<View> {
        views::of_item()
    }

    fn layouts(&self) -> Option<&'static dyn Layouts> {
        Some(&SiteLayouts)
    }

    fn read_plain_items(&self, reader: &mut PlainItemReader) -> Result<()> {
        reader.read_each(FOLDER, "a site", |fields, _| {
            let description = Description {
                latitude: fields.required("latitude")?.number(-90.0..=90.0)?,
                longitude: fields.required("longitude")?.number(-360.0..=360.0)?,
                height: fields.number("height", 0.0, -1e10..=1e10)?,
                body: fields.read("body", "earth", |value| value.text())?.into(),
            };
            description.site().map_err(|cause| fields.error(cause))?;
            Ok(Box::new(move |root, name| description.write(root, name)))
        })
    }
}
