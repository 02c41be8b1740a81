//! A volume with a transfer function and views.

pub mod camera;
pub mod generate;
pub mod histogram;
pub mod scene;
pub mod setup;
pub mod transfer;

use super::{layouts, views};
use crate::datasets::properties::Observed;
use crate::datasets::recipe::PlainItemReader;
use crate::datasets::views::View;
use crate::datasets::{Doubt, Kind, Layouts, Neighbours};
use crate::formats::volume::{Header, RawShape};
use crate::model::text::counted;
use crate::model::{Item, Role, Size};
use anyhow::{Context, Result, anyhow};
use histogram::Summary;
use scene::Scene;
use setup::Setup;
use std::path::Path;
use std::sync::Arc;

pub const VOLUME: &dyn Kind = &VolumeKind;
pub const VOLUME_FILE: Role = Role::input("volume");
/// The data file of a header that stands by itself.
pub const VOXELS_FILE: Role = Role::input("voxels");
/// The property that holds the text of the transfer file, which may lie anywhere.
pub const TRANSFER: &str = "transfer";
/// The property that holds the shape of a raw file.
pub const RAW: &str = "raw";

const FIGURES: [&str; 4] = ["megavoxels", "anisotropy", "visible_voxel_percent", "narrowest_peak"];

pub fn setup_of(item: &Item) -> Result<Setup> {
    let text = item.properties.get(TRANSFER).map_or("", String::as_str);
    Setup::parse(text).with_context(|| format!("the transfer function of {}", item.name))
}

pub struct Loaded {
    pub header: Header,
    pub scene: Scene,
    pub setup: Setup,
}

pub fn load(item: &Item) -> Result<Loaded> {
    let raw = item.properties.get(RAW).map(|text| text.parse::<RawShape>());
    let raw = raw.transpose().map_err(|cause| anyhow!(cause))?;
    let (path, setup) = (item.required_path(VOLUME_FILE)?, setup_of(item)?);
    let mut header = Header::read(&path, raw.as_ref())?;
    let scene = Scene::new(Arc::new(header.load(&path)?), &setup);
    Ok(Loaded { header, scene: scene.with_context(|| path.display().to_string())?, setup })
}

struct VolumeKind;

impl Kind for VolumeKind {
    fn name(&self) -> &'static str {
        "volume"
    }

    fn roles(&self) -> &'static [Role] {
        &[VOLUME_FILE, VOXELS_FILE]
    }

    fn validate(&self, item: &Item) -> Result<Size> {
        Ok(load(item)?.setup.picture_size())
    }

    fn describe(&self, item: &Item) -> Result<String> {
        let Loaded { header, scene, setup } = load(item)?;
        let (lattice, summary) = (header.lattice, Summary::of(&scene.volume)?);
        Ok(format!(
            "{} voxels of {}{}, spaced {}, from {} to {}; {}{}{}",
            lattice.sides.map(|side| side.to_string()).join("×"),
            header.type_name(),
            if lattice.is_mirrored() { ", mirrored" } else { "" },
            lattice.spacing.to_array().map(|length| (length as f32).to_string()).join("×"),
            summary.least as f32,
            summary.greatest as f32,
            counted(scene.transfer().0.len(), "peak"),
            if setup.peaks.is_none() { " by its histogram" } else { "" },
            String::from_iter(header.remarks().map(|note| format!("; {note}")))
        ))
    }

    fn properties(&self) -> Vec<&'static str> {
        FIGURES.into()
    }

    fn observe(&self, item: &Item, _cache: &Path) -> Result<Observed> {
        let scene = load(item)?.scene;
        let (lattice, transfer) = (scene.volume.lattice, scene.transfer());
        let is_visible = |&index: &usize| transfer.meets(scene.share(index), scene.share(index));
        let (count, visible) = (lattice.count() as f64, (0..lattice.count()).filter(is_visible));
        let values = [
            count / 1e6,
            lattice.pitch().max_element(),
            100.0 * visible.count() as f64 / count,
            transfer.narrowest().unwrap_or(f64::NAN),
        ];
        Ok(Observed { figures: FIGURES.into_iter().zip(values).collect(), ..Observed::default() })
    }

    fn doubt(&self, item: &Item, _neighbours: Neighbours) -> Result<Option<Doubt>> {
        let Loaded { header, scene, .. } = load(item)?;
        let (Summary { least, greatest, .. }, [low, high]) =
            (Summary::of(&scene.volume)?, scene.range);
        let share = |value: f64| ((value - low) / (high - low)).clamp(0.0, 1.0);
        let (problem, detail) = if least == greatest {
            ("uniform volume", format!("every voxel is {least}"))
        } else if !scene.transfer().meets(share(least), share(greatest)) {
            ("nothing visible", format!("no peak meets its values, from {least} to {greatest}"))
        } else if header.has_surplus {
            ("surplus data", "more follows the last voxel; check the size and the type".into())
        } else {
            return Ok(None);
        };
        Ok(Some(Doubt { problem, detail }))
    }

    fn views(&self, item: &Item) -> Vec<View> {
        views::of_item(item)
    }

    fn layouts(&self) -> Option<&'static dyn Layouts> {
        Some(&layouts::VolumeLayouts)
    }

    fn read_plain_items(&self, reader: &mut PlainItemReader) -> Result<()> {
        generate::read_volumes(reader)
    }
}
