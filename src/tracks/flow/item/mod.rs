//! Two frames with true flow, a true middle frame or both.

pub mod generate;
pub mod truth;
mod verify;

use super::metrics::region;
use super::scores::region_mask;
use super::{layouts, views};
use crate::datasets::properties::{APPEARANCE, MOTION, Observed};
use crate::datasets::recipe::SensorType;
use crate::datasets::views::View;
use crate::datasets::{
    Doubt, Kind, Layouts, Neighbours, SameSize, describe_image, describe_reading,
};
use crate::formats::flow::{Assumption, PngCoding};
use crate::formats::{read_flow, read_image, read_upright};
use crate::model::{Flow, Image, Item, Mask, Region, Role, Size};
use anyhow::{Result, anyhow, ensure};
use clap::ValueEnum;
use std::path::{Path, PathBuf};
use truth::{FINER_RULE, TrueFlow, read_mask};

pub const PAIR: &dyn Kind = &PairKind;

pub const FIRST: Role = Role::input("first");
pub const SECOND: Role = Role::input("second");
pub const MIDDLE: Role = Role::truth("middle");
pub const FLOW: Role = Role::truth("flow");
/// True flow that is known only where nothing is occluded.
pub const MATCHED_FLOW: Role = Role::truth("matched-flow");
pub const OCCLUSIONS: Role = Role::truth("occlusions");
pub const INVALID: Role = Role::truth("invalid");
/// The flow's reader finds this file by itself. It is listed so that a change makes results stale.
pub const FLOW_SCALE: Role = Role::truth("flow-scale");

/// The property that holds the [`PngCoding`], if the user stated one.
pub const TRUTH_FORMAT: &str = "truth-format";

const OCCLUDED: &str = "occluded";
const UNKNOWN: &str = "unknown";
const UNTEXTURED: &str = "untextured";

pub fn has_flow(item: &Item) -> bool {
    item.has(FLOW) || item.has(MATCHED_FLOW)
}

struct PairKind;

impl Kind for PairKind {
    fn name(&self) -> &'static str {
        "pair"
    }

    fn roles(&self) -> &'static [Role] {
        &[FIRST, SECOND, MIDDLE, FLOW, MATCHED_FLOW, OCCLUSIONS, INVALID, FLOW_SCALE]
    }

    fn validate(&self, item: &Item) -> Result<Size> {
        let pair = Pair::load(item)?;
        verify::vet_coding(item, &pair)?;
        Ok(pair.first.size())
    }

    fn describe(&self, item: &Item) -> Result<String> {
        let pair = Pair::load(item)?;
        let reading = describe_reading(&item.required_path(FIRST)?, pair.first.size());
        let mut parts = vec![format!("frames of {}{reading}", describe_image(&pair.first))];
        parts.extend(pair.flow.map(|_| "true flow in px".into()));
        parts.extend(pair.finer.map(|_| FINER_RULE.into()));
        parts.extend(pair.assumption.map(|it| it.text().into()));
        parts.extend(pair.occluded.map(|_| "occlusions".into()));
        parts.extend(pair.middle.map(|_| "a true middle frame".into()));
        Ok(parts.join("; "))
    }

    fn properties(&self) -> Vec<&'static str> {
        [&MOTION[..], &[OCCLUDED, UNKNOWN, UNTEXTURED], &APPEARANCE].concat()
    }

    fn observe(&self, item: &Item, _cache: &Path) -> Result<Observed> {
        let pair = Pair::load(item)?;
        let size =
            |region| pair.mask(region).data().iter().filter(|&&is_set| is_set).count() as f64;
        let (known, all) = (size(Region::ALL), pair.first.size().pixels() as f64);
        let mut figures = vec![(UNTEXTURED, 100.0 * size(region::UNTEXTURED) / known)];
        figures.extend(
            pair.occluded.as_ref().map(|_| (OCCLUDED, 100.0 * size(region::UNMATCHED) / known)),
        );
        figures.extend(pair.flow.as_ref().map(|_| (UNKNOWN, 100.0 * (all - known) / all)));
        Ok(Observed { figures, pictures: vec![pair.first], flows: Vec::from_iter(pair.flow) })
    }

    fn video_frames(&self, item: &Item) -> Vec<PathBuf> {
        item.paths(FIRST).chain(item.paths(SECOND)).collect()
    }

    fn doubt(&self, item: &Item, neighbours: Neighbours) -> Result<Option<Doubt>> {
        verify::doubt(item, neighbours)
    }

    fn views(&self, item: &Item) -> Vec<View> {
        views::of_item(item)
    }

    fn layouts(&self) -> Option<&'static dyn Layouts> {
        Some(&layouts::PairLayouts)
    }

    fn sensors(&self) -> &'static [SensorType] {
        &[generate::VIDEO]
    }
}

pub struct Pair {
    pub first: Image,
    pub second: Image,
    pub middle: Option<Image>,
    pub flow: Option<Flow>,
    pub finer: Option<Flow>,
    pub occluded: Option<Mask>,
    pub assumption: Option<Assumption>,
}

impl Pair {
    /// With upright frames, unless the truth fits only their stored rows.
    pub fn load(item: &Item) -> Result<Self> {
        Self::load_with(item, read_upright)
            .or_else(|cause| Self::load_with(item, read_image).map_err(|_| cause))
    }

    fn load_with(item: &Item, read: fn(&Path) -> Result<Image>) -> Result<Self> {
        let sizes = &mut SameSize::default();
        let mut frame =
            |role: Role| read_sized(&item.required_path(role)?, sizes, read, Image::size);
        let (first, second) = (frame(FIRST)?, frame(SECOND)?);
        let middle = read_optional(item.path(MIDDLE), sizes, read, Image::size)?;
        let mut occluded = read_optional(item.path(OCCLUSIONS), sizes, read_mask, Mask::size)?;
        let (mut flow, mut finer, mut assumption) = (None, None, None);
        if let Some(path) = item.path(FLOW) {
            let coding = item.properties.get(TRUTH_FORMAT).map(|name| {
                PngCoding::from_str(name, false)
                    .map_err(|_| anyhow!("the coding '{name}' is unknown to this release"))
            });
            let truth = TrueFlow::read(&path, coding.transpose()?, first.size())?;
            sizes.check(&path, truth.flow.size())?;
            (flow, finer, assumption) = (Some(truth.flow), truth.finer, truth.assumption);
            occluded = occluded.or(truth.occluded);
        }
        if let Some(matched) =
            read_optional(item.path(MATCHED_FLOW), sizes, |path| read_flow(path), Flow::size)?
        {
            match flow {
                Some(_) => occluded = Some(matched.known().map(|matched| !matched)),
                None => flow = Some(matched),
            }
        }
        if let Some(flow) = &mut flow {
            if let Some(invalid) = read_optional(item.path(INVALID), sizes, read_mask, Mask::size)?
            {
                flow.forget(&invalid);
            }
            let path = item.path(FLOW).or(item.path(MATCHED_FLOW)).unwrap_or_default();
            ensure!(
                flow.known().data().contains(&true),
                "{}: the true flow is unknown at every pixel",
                path.display()
            );
        }
        Ok(Self { first, second, middle, flow, finer, occluded, assumption })
    }

    pub fn mask(&self, region: Region) -> Mask {
        region_mask(region, self.flow.as_ref(), &self.first, self.occluded.as_ref())
    }
}

fn read_sized<T>(
    path: &Path,
    sizes: &mut SameSize,
    read: impl Fn(&Path) -> Result<T>,
    size: fn(&T) -> Size,
) -> Result<T> {
    let value = read(path)?;
    sizes.check(path, size(&value))?;
    Ok(value)
}

pub fn read_optional<T>(
    path: Option<PathBuf>,
    sizes: &mut SameSize,
    read: impl Fn(&Path) -> Result<T>,
    size: fn(&T) -> Size,
) -> Result<Option<T>> {
    path.map(|path| read_sized(&path, sizes, read, size)).transpose()
}
