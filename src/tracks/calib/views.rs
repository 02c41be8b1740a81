//! Views of a calibration set.

use super::geometry::{Calibration, Corner};
use super::item::{VIEW, board_of};
use super::methods::detect::Detector;
use super::scores::{coverage, stored_lens};
use crate::camera::{Camera, Lens};
use crate::datasets::views::{Subject, View, distortion, photo_of, view};
use crate::model::{Item, Plane};
use crate::paint::{self, Mark, Picture};
use anyhow::{Context, Result};
use glam::DVec2;

pub fn of_result(item: &Item) -> Vec<View> {
    let field = view("distortion", 1, |it, _| {
        Ok(distortion(&Camera::new(it.item.size, lens(it)?), it.gain))
    });
    vec![view("residuals", item.paths(VIEW).count(), residuals), field]
}

pub fn of_item(item: &Item) -> Vec<View> {
    let count = item.paths(VIEW).count();
    let frames = view("frames", count, |it, frame| photo_of(it.item.paths(VIEW).nth(frame)));
    vec![frames, view("corners", count, with_corners), view("coverage", 1, covered)]
}

fn lens(subject: &Subject) -> Result<Lens> {
    stored_lens(&(subject.answer)(subject.method, false)?.scores).context("the result has no lens")
}

/// By the method's detector, or else the native one.
fn corners(subject: &Subject) -> Result<Vec<Vec<Corner>>> {
    let is_own = |detector: &Detector| {
        subject
            .method
            .is_some_and(|name| name.split_once('/').is_some_and(|(own, _)| own == detector.name()))
    };
    let detector = Detector::ALL.into_iter().find(is_own).unwrap_or(Detector::Native);
    Ok(detector.detect(subject.item, &board_of(subject.item)?, subject.cache)?.views)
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
    let (mut picture, view, calibration) = (
        with_corners(subject, frame)?,
        &corners(subject)?[frame],
        Calibration::flat(lens(subject)?),
    );
    if !view.is_empty() {
        let (misses, factor) = (
            Vec::from_iter(calibration.residuals(view, &calibration.poses(&[view])[0])),
            64.0 / f64::from(subject.gain),
        );
        let rms = (misses.iter().map(|miss| miss.length_squared()).sum::<f64>()
            / view.len() as f64)
            .sqrt();
        picture.marks.iter_mut().zip(misses).for_each(|(mark, miss)| mark.line = miss * factor);
        picture.caption +=
            &format!(", {rms:.3} px off a flat board; lines are {factor} times that");
    }
    Ok(picture)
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
