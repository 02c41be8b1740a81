//! Views of a calibration set.

use super::case::common_corners;
use super::geometry::{Calibration, Corner, Setup, found};
use super::item::{VIEW, board_of};
use super::methods::{Calibrator, Solver};
use super::scores::reprojection::Reprojection;
use super::scores::{Review, coverage, error_limit, stored_lens};
use crate::camera::{Camera, Lens};
use crate::datasets::views::{Subject, View, distortion, photo_of, view};
use crate::model::{Item, Plane, Size};
use crate::paint::{self, Mark, Picture};
use anyhow::{Context, Result};
use glam::DVec2;

pub fn of_result(item: &Item) -> Vec<View> {
    let field = view("distortion", 1, |it, _| {
        Ok(distortion(&Camera::new(it.item.size, lens(it)?), it.gain))
    });
    vec![
        view("residuals", item.paths(VIEW).count(), residuals),
        view("uncertainty", 1, uncertainty),
        field,
    ]
}

pub fn of_item(item: &Item) -> Vec<View> {
    let count = item.paths(VIEW).count();
    let frames = view("frames", count, |it, frame| photo_of(it.item.paths(VIEW).nth(frame)));
    vec![frames, view("corners", count, with_corners), view("coverage", 1, covered)]
}

fn lens(subject: &Subject) -> Result<Lens> {
    let stored = |needs_output| {
        let answer = (subject.answer)(subject.method, needs_output)?;
        stored_lens(&answer.scores, answer.output.as_ref())
    };
    stored(false).or_else(|_| stored(true))
}

fn built_in(subject: &Subject) -> Option<Calibrator> {
    Calibrator::named(subject.method?).ok()
}

/// By the method's detector, or else those on which every lens is scored.
fn corners(subject: &Subject) -> Result<Vec<Vec<Corner>>> {
    let (item, cache) = (subject.item, subject.cache);
    let own = |Calibrator(detector, ..)| detector.detect(item, &board_of(item)?, cache);
    Ok(built_in(subject).map_or_else(|| common_corners(item, cache), own)?.views)
}

fn dot(corner: &Corner) -> Mark {
    Mark { at: corner.pixel, line: DVec2::ZERO }
}

fn with_corners(subject: &Subject, frame: usize) -> Result<Picture> {
    let (picture, view) =
        (photo_of(subject.item.paths(VIEW).nth(frame))?, &corners(subject)?[frame]);
    Ok(Picture {
        caption: format!("{}; {} corners", picture.caption, view.len()),
        marks: view.iter().map(dot).collect(),
        ..picture
    })
}

fn residuals(subject: &Subject, frame: usize) -> Result<Picture> {
    let (mut picture, corners, lens) =
        (with_corners(subject, frame)?, corners(subject)?, lens(subject)?);
    let errors = Reprojection::of(&lens, &corners);
    if let Ok(index) = errors.pictures.binary_search(&frame) {
        let setup = Setup { lens: &lens, warp: Some(errors.warp) };
        let misses = setup.residuals(errors.views[index], errors.poses[index]);
        let (rms, factor) = (errors.fit[index].rms(), 64.0 / f64::from(subject.gain));
        picture.marks.iter_mut().zip(misses).for_each(|(mark, miss)| mark.line = miss * factor);
        picture.caption += &format!(", {rms:.3} px off; lines are {factor} times that");
    }
    Ok(picture)
}

fn uncertainty(subject: &Subject, _: usize) -> Result<Picture> {
    /// Along the longer side. The map is smooth, so it is worked out in blocks.
    const BLOCKS: usize = 200;
    let (corners, size, lens) = (corners(subject)?, subject.item.size, lens(subject)?);
    // The regulariser and the board's shape are not stored.
    let calibration = match built_in(subject) {
        Some(Calibrator(_, model, solver @ Solver::Robust)) => {
            solver.solve(&found(&corners), size, model)?
        }
        _ => Calibration::plain(lens),
    };
    let errors = Reprojection::of(&calibration.lens, &corners);
    let review = Review::of(&calibration, size, &errors);
    let uncertainty =
        review.uncertainty.as_ref().context("the views alone do not determine this lens")?;
    let side = size.width.max(size.height).div_ceil(BLOCKS);
    let of_block = |x: usize, y: usize| {
        let ray = review
            .camera
            .projection
            .ray((DVec2::new(x as f64, y as f64) + 0.5) * side as f64 - 0.5);
        let bound =
            ray.filter(|&ray| review.is_in_view(ray)).and_then(|ray| uncertainty.bound(ray));
        bound.map_or(f32::NAN, |bound| bound as f32)
    };
    let blocks =
        Plane::from_fn(Size::new(size.width.div_ceil(side), size.height.div_ceil(side)), of_block);
    let bounds = Plane::from_fn(size, |x, y| blocks.at(x / side, y / side));
    let board = errors.views.iter().max_by_key(|view| view.len());
    let advice = board.and_then(|board| review.advice(board)).map(|it| format!("; {it}"));
    let high = 2.0 * error_limit(size) as f32 * subject.gain;
    let picture = paint::scalar("uncertainty", bounds, (0.0, high), " px");
    Ok(picture.captioned(format!("95% bound{}", advice.unwrap_or_default())))
}

fn covered(subject: &Subject, _: usize) -> Result<Picture> {
    let views = corners(subject)?;
    let outlines: Vec<_> =
        views.iter().filter(|view| !view.is_empty()).map(|view| coverage::outline(view)).collect();
    let count = |x: usize, y: usize| {
        outlines
            .iter()
            .filter(|hull| coverage::encloses(hull, DVec2::new(x as f64, y as f64)))
            .count() as f32
    };
    let counts = Plane::from_fn(subject.item.size, count);
    let most = Plane::range([&counts]).1.max(1.0) * subject.gain;
    Ok(paint::scalar("boards", counts, (0.0, most), " boards"))
}
