//! A rectified pair with its disparities, a mapping, and the views that were really taken there.

pub mod description;
pub mod fit;
mod generate;
mod load;

pub use load::{Disparities, Shot, Truth, from_stored, read_frame};

use super::layouts::RetargetLayouts;
use super::scores::{classes, inputs_that_see};
use super::views;
use crate::datasets::properties::{APPEARANCE, Observed};
use crate::datasets::recipe::SensorType;
use crate::datasets::views::View;
use crate::datasets::{Doubt, Kind, Layouts, Neighbours, describe_image};
use crate::model::{Grid, Item, Plane, Role, Size};
use anyhow::Result;
use std::path::Path;

pub const TARGET: &dyn Kind = &TargetKind;

pub const LEFT: Role = Role::input("left-view");
pub const RIGHT: Role = Role::input("right-view");
pub const LEFT_DISPARITY: Role = Role::input("left-disparity");
pub const RIGHT_DISPARITY: Role = Role::input("right-disparity");
/// Items without one are Middlebury's, whose file names tell the rest.
pub const DESCRIPTION: Role = Role::input("target-list");
/// One for each new eye, the left first.
pub const TRUE_VIEW: Role = Role::truth("true-view");
/// The shot's disparity of what each true view shows.
pub const TRUE_VIEW_DISPARITY: Role = Role::truth("true-view-disparity");

/// The property that says which of a description's targets an item is.
pub const TARGET_NAME: &str = "target";

const SPAN: &str = "disparity_span";
const SEEN_ONCE: &str = "seen_once";
const UNSEEN: &str = "unseen";

/// Grids of one width, each below the one before.
pub fn stacked<T: Copy>(grids: &[Grid<T>]) -> Grid<T> {
    let size = Size::new(grids[0].size().width, grids.iter().map(|it| it.size().height).sum());
    Grid::new(size, Vec::from_iter(grids.iter().map(Grid::data)).concat())
}

struct TargetKind;

impl Kind for TargetKind {
    fn name(&self) -> &'static str {
        "target-view"
    }

    fn roles(&self) -> &'static [Role] {
        &[LEFT, RIGHT, LEFT_DISPARITY, RIGHT_DISPARITY, DESCRIPTION, TRUE_VIEW, TRUE_VIEW_DISPARITY]
    }

    fn validate(&self, item: &Item) -> Result<Size> {
        Ok(Shot::load(item)?.size())
    }

    fn describe(&self, item: &Item) -> Result<String> {
        let shot = Shot::load(item)?;
        let (low, high) = Plane::range([&shot.disparities.left]);
        Ok(format!(
            "views of {}; x_left − x_right from {:.1} to {:.1} px{}; the mapping {}",
            describe_image(&shot.frames[0].image()),
            -high,
            -low,
            if shot.disparities.right.is_some() { "" } else { ", for the left view alone" },
            shot.mapping.name()
        ))
    }

    fn properties(&self) -> Vec<&'static str> {
        [&[SPAN, SEEN_ONCE, UNSEEN][..], &APPEARANCE].concat()
    }

    fn observe(&self, item: &Item, _cache: &Path) -> Result<Observed> {
        let shot = Shot::load(item)?;
        let ((low, high), classes) =
            (Plane::range([&shot.disparities.left]), stacked(&classes(&shot)));
        let percent = |inputs: u8| {
            let count = classes.data().iter().filter(|&&it| inputs_that_see(it) == inputs).count();
            100.0 * count as f64 / classes.size().pixels() as f64
        };
        Ok(Observed {
            figures: vec![
                (SPAN, f64::from(high - low)),
                (SEEN_ONCE, percent(1)),
                (UNSEEN, percent(0)),
            ],
            pictures: vec![shot.truths[0].frame.image()],
            flows: Vec::new(),
        })
    }

    fn doubt(&self, item: &Item, _: Neighbours) -> Result<Option<Doubt>> {
        let detail = fit::doubt(&Shot::load(item)?);
        Ok(detail.map(|detail| Doubt { problem: "suspect truth", detail }))
    }

    fn views(&self, item: &Item) -> Vec<View> {
        views::of_item(item)
    }

    fn layouts(&self) -> Option<&'static dyn Layouts> {
        Some(&RetargetLayouts)
    }

    fn sensors(&self) -> &'static [SensorType] {
        &[generate::RIGS]
    }
}
