//! A depth picture with its camera, earlier pictures, a guide and truth.

pub mod generate;
pub mod load;
pub mod verify;
pub mod weak_truth;

use super::{layouts, views};
use crate::datasets::properties::Observed;
use crate::datasets::recipe::SensorType;
use crate::datasets::views::View;
use crate::datasets::{Doubt, Kind, Layouts, Neighbours};
use crate::model::text::counted;
use crate::model::{Item, Role, Size};
use crate::paint::percentile;
use anyhow::Result;
use load::{Capture, Reading};
use std::path::Path;

pub const DEPTH_MAP: &dyn Kind = &DepthMapKind;

pub const DEPTH: Role = Role::input("depth");
/// The oldest first.
pub const EARLIER: Role = Role::input("earlier");
pub const GUIDE: Role = Role::input("guide");
pub const TRUTH: Role = Role::truth("truth");
pub const CONFIDENCE: Role = Role::truth("confidence");
/// The mask of one flat surface.
pub const FLAT: Role = Role::truth("plane-mask");
/// The frames that weak truth is made of.
pub const LATER: Role = Role::truth("later");
/// One file for the picture and each later frame, or one trajectory.
pub const POSES: Role = Role::truth("true-poses");
/// The times by which that trajectory is read.
pub const FRAME_LIST: Role = Role::truth("frame-list");

pub const MOST_EARLIER: usize = 7;
pub const LATER_FRAMES: usize = 10;

const MEDIAN_DEPTH: &str = "median_depth";
const HOLES: &str = "holes";
const EDGES: &str = "edges";
const UNKNOWN: &str = "unknown";

pub fn has_camera(item: &Item) -> bool {
    Reading::of(item).is_ok_and(|reading| reading.camera.is_some())
}

struct DepthMapKind;

impl Kind for DepthMapKind {
    fn name(&self) -> &'static str {
        "depth-map"
    }

    fn roles(&self) -> &'static [Role] {
        &[DEPTH, EARLIER, GUIDE, TRUTH, CONFIDENCE, FLAT, LATER, POSES, FRAME_LIST]
    }

    fn validate(&self, item: &Item) -> Result<Size> {
        load::both(item).map(|(_, truth)| truth.depth.size())
    }

    fn describe(&self, item: &Item) -> Result<String> {
        let (capture, reading) = (Capture::load(item)?, Reading::of(item)?);
        let depth = capture.current();
        let mut parts = vec![format!(
            "{} px, at a median depth of {:.2} m",
            depth.size(),
            percentile(depth, 50)
        )];
        parts.extend(reading.scale.map(|scale| format!("integers of {scale} a metre")));
        parts.extend(reading.is_radial.then(|| "from range along the ray".into()));
        parts.push(capture.camera.map_or("no camera".into(), |camera| {
            format!("focal lengths of {:.1} and {:.1} px", camera.0[0], camera.0[1])
        }));
        let earlier = capture.pictures.len() - 1;
        parts.extend((earlier > 0).then(|| counted(earlier, "earlier picture")));
        parts.extend(capture.guide.map(|_| "a guide".into()));
        parts.push(match item.paths(LATER).count() {
            0 if item.has(CONFIDENCE) => "truth with a confidence".into(),
            0 => "truth".into(),
            count => format!("weak truth from {count} later frames"),
        });
        Ok(parts.join("; "))
    }

    fn properties(&self) -> Vec<&'static str> {
        vec![MEDIAN_DEPTH, HOLES, EDGES, UNKNOWN]
    }

    fn observe(&self, item: &Item, _cache: &Path) -> Result<Observed> {
        let (capture, truth) = load::both(item)?;
        let real = truth.depth.map(|depth| depth as f32);
        let nans = |values: &[f32]| values.iter().filter(|it| it.is_nan()).count() as f64;
        let (all, unknown) = (real.size().pixels() as f64, nans(real.data()));
        let edges = truth.edges().data().iter().filter(|&&is_set| is_set).count() as f64;
        let figures = vec![
            (MEDIAN_DEPTH, percentile(&real, 50).into()),
            (HOLES, 100.0 * nans(capture.current().data()) / all),
            (EDGES, 100.0 * edges / (all - unknown)),
            (UNKNOWN, 100.0 * unknown / all),
        ];
        Ok(Observed { figures, ..Observed::default() })
    }

    fn doubt(&self, item: &Item, _neighbours: Neighbours) -> Result<Option<Doubt>> {
        verify::doubt(item)
    }

    fn views(&self, item: &Item) -> Vec<View> {
        views::of_item(item)
    }

    fn layouts(&self) -> Option<&'static dyn Layouts> {
        Some(&layouts::DepthLayouts)
    }

    fn sensors(&self) -> &'static [SensorType] {
        &[generate::RANGE_CAMERA]
    }
}
