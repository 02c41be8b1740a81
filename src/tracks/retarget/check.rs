//! The contract of a user's command, and the case on which `method check` tries it.

use super::frame::{Frame, widen};
use super::geometry::Mapping;
use super::item::description::{self, Description, TargetEntry};
use super::item::{Disparities, Shot, Truth};
use super::layouts::describe;
use super::methods::own::INPUTS;
use super::metrics::{ERROR, ROOT_MEAN_SQUARE};
use crate::datasets::synthetic::{TRIAL_SIZE as SIZE, Texture};
use crate::formats::{self, disk, map};
use crate::metrics::rgb_distances;
use crate::model::{Depth, Evaluation, Grid, Image, Item, Plane, Progress, Region, Storable};
use crate::tracks::Contract;
use anyhow::{Context, Result, bail};
use glam::Vec2;
use std::path::Path;
use std::sync::LazyLock;

pub const CONTRACT: Contract = Contract { inputs: &INPUTS, trial, verdict };

/// No slip of sign or side turns it into itself.
const SHARE: f64 = 0.25;
/// A strip before a wall: their disparities, and the strip's columns in the left view.
const STRIP: f32 = -16.0;
const WALL: f32 = 8.0;
const COLUMNS: std::ops::Range<f32> = 90.0..130.0;

fn disparity_from(share: f64) -> Plane {
    Plane::from_fn(SIZE, |x, _| {
        if COLUMNS.contains(&(x as f32 - share as f32 * STRIP)) { STRIP } else { WALL }
    })
}

/// What a camera at this share of the baseline sees.
fn view_from(share: f64) -> Frame {
    /// Wider than the views, which take whole pixels of it.
    const MARGIN: usize = 20;
    static PAINT: LazyLock<Grid<[u16; 3]>> = LazyLock::new(|| {
        let (texture, wide) =
            (Texture::new(0), crate::model::Size::new(SIZE.width + 2 * MARGIN, SIZE.height));
        Grid::from_fn(wide, |x, y| {
            let value = texture.at(Vec2::new(x as f32, y as f32));
            [value, 40.0 + 0.6 * value, 160.0 - 0.5 * value].map(|it| widen(it as u8))
        })
    });
    let disparity = disparity_from(share);
    let colors = Grid::from_fn(SIZE, |x, y| {
        let own = disparity.at(x, y);
        let row = if own == STRIP { (y + SIZE.height / 2) % SIZE.height } else { y };
        PAINT.at(((x + MARGIN) as f32 - share as f32 * own) as usize, row)
    });
    Frame { colors, depth: Depth::Eight }
}

pub fn trial_shot() -> Shot {
    Shot {
        frames: [0.0, 1.0].map(view_from),
        disparities: Disparities { left: disparity_from(0.0), right: Some(disparity_from(1.0)) },
        mapping: Mapping::Baseline(SHARE),
        truths: vec![Truth { frame: view_from(SHARE), disparity: None }],
    }
}

fn trial(folder: &Path, _: &dyn Progress) -> Result<Item> {
    let write = |share: f64| -> Result<(String, String)> {
        let (view, disparity) = (format!("{share}.png"), format!("{share}.npy"));
        formats::write_image(&folder.join(&view), &view_from(share).image())?;
        let (path, stored) = (folder.join(&disparity), disparity_from(share).map(|it| -it));
        disk::write_whole(&path, &map::encode(&path, &stored, 1.0)?)?;
        Ok((view, disparity))
    };
    let ((left, of_left), (right, of_right), (view, of_view)) =
        (write(0.0)?, write(1.0)?, write(SHARE)?);
    let (name, views, disparity) = ("quarter".into(), vec![view], vec![of_view]);
    let targets = vec![TargetEntry { name, share: Some(SHARE), display: None, views, disparity }];
    Description {
        left,
        right,
        disparity: vec![of_left, of_right],
        scale: None,
        shot: None,
        targets,
    }
    .write(folder)?;
    Ok(describe(&folder.join(description::FILE))?.items.swap_remove(0))
}

fn verdict(evaluation: &Evaluation) -> Result<String> {
    /// The median error of a view that is right, even if it is blurred.
    const NEAR: f64 = 15.0;
    let found =
        evaluation.output.as_ref().and_then(Image::from_output).context("it gave no view")?;
    let error = ERROR.find(Region::ALL, ROOT_MEAN_SQUARE, &evaluation.scores).unwrap_or(f64::NAN);
    let facts =
        format!("the camera moves to {SHARE} of the baseline, and the error is {error:.2} of 255");
    let truth = view_from(SHARE).image();
    let changed = |change: fn(&Plane) -> Plane| Image {
        channels: truth.channels.iter().map(change).collect(),
        depth: Depth::Eight,
    };
    let from = |share: f64| view_from(share).image();
    let upside_down = changed(|it| Plane::from_fn(SIZE, |x, y| it.at(x, SIZE.height - 1 - y)));
    let reversed =
        Image { channels: truth.channels.iter().rev().cloned().collect(), ..truth.clone() };
    let readings = [
        (truth.clone(), None),
        (from(-SHARE), Some("the sign is flipped: disparity is x_right − x_left in both maps")),
        (from(1.0 - SHARE), Some("left and right are swapped: k counts from the left camera")),
        (
            from(0.0),
            Some("it returns the left view: disparity is in pixels, not in shares of the width"),
        ),
        (from(1.0), Some("it returns the right view: a pixel moves by k times its disparity")),
        (from(0.5), Some("it makes the middle view: {geometry} says where the camera goes")),
        (reversed, Some("red and blue are swapped: an array is RGB, and OpenCV's are BGR")),
        (upside_down, Some("the view is upside down")),
        (
            changed(|it| it.map(|value| value / 255.0)),
            Some("the scale is wrong: an array runs from 0 to 255, not to 1"),
        ),
    ];
    let median = |other: &Image| {
        let mut distances = rgb_distances(&found, other);
        *distances.data_mut().select_nth_unstable_by(SIZE.pixels() / 2, f64::total_cmp).1
    };
    let nearest = readings.iter().map(|(view, mistake)| (median(view), mistake));
    match nearest.min_by(|a, b| a.0.total_cmp(&b.0)).filter(|(distance, _)| *distance < NEAR) {
        Some((_, None)) => Ok(facts),
        Some((_, Some(mistake))) => bail!("{mistake} ({facts})"),
        None => bail!("it does not make the new view ({facts})"),
    }
}
