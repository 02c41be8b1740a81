//! Pictures of one board from one camera.

mod board;
mod chessboard;
mod generate;

pub use board::{Board, Pattern as BoardPattern};

use super::methods::detect::Detector;
use super::scores::coverage::Coverage;
use super::{layouts, views};
use crate::camera::Camera;
use crate::datasets::folders::stem;
use crate::datasets::properties::{APPEARANCE, Observed};
use crate::datasets::recipe::SensorType;
use crate::datasets::views::View;
use crate::datasets::{Kind, Layouts, SameSize, describe_image};
use crate::formats;
use crate::formats::camera::{Hints, read_one};
use crate::model::text::counted;
use crate::model::{Item, Role, Size};
use anyhow::{Context, Result, ensure};
use std::path::{Path, PathBuf};

pub const CALIBRATION_SET: &dyn Kind = &SetKind;

/// A picture of the board.
pub const VIEW: Role = Role::input("view").distinct();
pub const TRUE_CAMERA: Role = Role::truth("camera");

/// The property that holds the board's spelling.
pub const BOARD: &str = "board";
const COVERAGE: &str = "coverage";

pub fn board_of(item: &Item) -> Result<Board> {
    item.properties
        .get(BOARD)
        .with_context(|| format!("item {} has no board; import it again", item.name))?
        .parse()
}

/// A key for each view. Views of two sets that have the same may have been taken at once.
pub fn moments(item: &Item) -> Vec<String> {
    let paths = Vec::from_iter(item.paths(VIEW));
    layouts::moments(&Vec::from_iter(paths.iter().map(|path| stem(path))))
}

pub fn true_camera(item: &Item) -> Result<Option<Camera>> {
    let read = |path: PathBuf| {
        Ok(Camera::new(
            item.size,
            read_one(&path, &Hints { size: Some(item.size), ..Hints::default() })?
                .required_lens()?,
        ))
    };
    item.path(TRUE_CAMERA).map(read).transpose()
}

struct SetKind;

impl Kind for SetKind {
    fn name(&self) -> &'static str {
        "calibration"
    }

    fn roles(&self) -> &'static [Role] {
        &[VIEW, TRUE_CAMERA]
    }

    fn validate(&self, item: &Item) -> Result<Size> {
        board_of(item)?;
        let mut sizes = SameSize::default();
        item.paths(VIEW)
            .try_for_each(|path| sizes.check(&path, formats::read_image(&path)?.size()))?;
        ensure!(item.has(VIEW), "it has no pictures");
        true_camera(&Item { size: sizes.size(), ..item.clone() }).map(|_| sizes.size())
    }

    fn describe(&self, item: &Item) -> Result<String> {
        let first = formats::read_image(&item.required_path(VIEW)?)?;
        let views = counted(item.paths(VIEW).count(), "picture");
        Ok(format!("{views} of {}, with the board {}", describe_image(&first), board_of(item)?))
    }

    fn properties(&self) -> Vec<&'static str> {
        [&APPEARANCE[..], &[COVERAGE]].concat()
    }

    fn observe(&self, item: &Item, cache: &Path) -> Result<Observed> {
        let mut observed = Observed::of_pictures(item, VIEW)?;
        // A set that does not show its board has no coverage; running it says why.
        if let Ok(found) = Detector::Native.detect(item, &board_of(item)?, cache) {
            let views = found.views.iter().map(Vec::as_slice);
            let seen = Vec::from_iter(views.filter(|view| !view.is_empty()));
            observed.figures.push((COVERAGE, Coverage::of(item.size, &seen).scores()[0].value));
        }
        Ok(observed)
    }

    fn views(&self, item: &Item) -> Vec<View> {
        views::of_item(item)
    }

    fn layouts(&self) -> Option<&'static dyn Layouts> {
        Some(&layouts::SetLayouts)
    }

    fn sensors(&self) -> &'static [SensorType] {
        &[generate::SENSOR]
    }
}
