//! Truth for a recorded frame, from the later frames as the true poses carry them into its view.

use super::load::Reading;
use super::{DEPTH, FRAME_LIST, LATER, LATER_FRAMES, POSES};
use crate::datasets::{SameSize, depth_sequence};
use crate::formats::trajectory;
use crate::metrics::median;
use crate::model::pose::Pose;
use crate::model::{Grid, Item, Plane};
use crate::tracks::depth::pinhole::Intrinsics;
use crate::tracks::depth::scores::Truth;
use anyhow::{Context, Result, ensure};
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::SystemTime;

/// So many later frames must land on a pixel.
pub const FEWEST_FRAMES: usize = 3;
/// In metres, between a frame and the median that it confirms.
const AGREEMENT: f64 = 0.02;
/// From the median deviation of a normal distribution to its σ.
const TO_SIGMA: f64 = 1.4826;
const LEAST_SIGMA: f64 = 0.001;

pub fn of(item: &Item, reading: &Reading, sizes: &mut SameSize) -> Result<Truth> {
    let frames = Vec::from_iter(item.paths(DEPTH).chain(item.paths(LATER)));
    let (poses, camera) = (poses(item, &frames)?, reading.camera.context("it has no camera")?);
    let mut views = Vec::new();
    for (path, pose) in frames.iter().zip(&poses).skip(1) {
        let depth = reading.read(path, false, sizes)?;
        views.push(carried(&depth, &poses[0].inv_mul(pose), camera));
    }
    combined(&views).with_context(|| {
        format!("{}: no pixel is seen by {FEWEST_FRAMES} later frames", frames[0].display())
    })
}

fn poses(item: &Item, frames: &[PathBuf]) -> Result<Vec<Pose>> {
    let Some(list) = item.path(FRAME_LIST) else {
        let poses = item.paths(POSES).map(|path| trajectory::read_pose(&path));
        let poses = poses.collect::<Result<Vec<_>>>()?;
        ensure!(poses.len() == frames.len(), "{} lacks poses; import it again", item.name);
        return Ok(poses);
    };
    let file = item.required_path(POSES)?;
    let posed = posed_frames(&list, &file)?;
    let pose = |frame: &PathBuf| {
        let lack = || format!("{}: it has no pose for {}", file.display(), frame.display());
        posed.get(frame).copied().with_context(lack)
    };
    frames.iter().map(pose).collect()
}

type PosedFrames = Arc<HashMap<PathBuf, Pose>>;

/// The last answer is kept: reading both files for every item would take time that grows with the
/// square of a recording's length.
fn posed_frames(list: &Path, file: &Path) -> Result<PosedFrames> {
    type Version = (PathBuf, Option<(u64, SystemTime)>);
    static LAST: Mutex<Option<([Version; 2], PosedFrames)>> = Mutex::new(None);
    let stamp = |path: &Path| path.metadata().and_then(|it| Ok((it.len(), it.modified()?))).ok();
    let versions = [list, file].map(|path| (path.to_owned(), stamp(path)));
    let mut last = LAST.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some((_, posed)) = last.as_ref().filter(|(known, _)| *known == versions) {
        return Ok(posed.clone());
    }
    let (listed, path) = (depth_sequence::read_list(list)?, trajectory::read(file)?.0);
    let posed = listed.into_iter().filter_map(|(time, frame)| Some((frame, path.at(time)?)));
    Ok(last.insert((versions, Arc::new(posed.collect()))).1.clone())
}

/// Each point lands on its nearest pixel, and the nearest surface wins.
fn carried(depth: &Grid<f64>, motion: &Pose, camera: Intrinsics) -> Plane {
    let size = depth.size();
    let mut view = Plane::filled(size, f32::NAN);
    for y in 0..size.height {
        for (x, &depth) in depth.row(y).iter().enumerate() {
            let point = motion.rotation * camera.point(x, y, depth) + motion.translation.vector;
            let [u, v] = camera.pixel(point).map(|place| place + 0.5);
            let is_inside =
                (0.0..size.width as f64).contains(&u) && (0.0..size.height as f64).contains(&v);
            if point.z > 0.0 && is_inside {
                let slot = &mut view.row_mut(v as usize)[u as usize];
                *slot = slot.min(point.z as f32);
            }
        }
    }
    view
}

fn combined(views: &[Plane]) -> Option<Truth> {
    let mut landed = Vec::new();
    let pixels = Grid::from_fn(views[0].size(), |x, y| {
        landed.clear();
        landed.extend(views.iter().map(|view| f64::from(view.at(x, y))).filter(|it| !it.is_nan()));
        if landed.len() < FEWEST_FRAMES {
            return [f64::NAN; 3];
        }
        let depth = median(&mut landed);
        landed.iter_mut().for_each(|value| *value = (*value - depth).abs());
        let agreeing = landed.iter().filter(|&&deviation| deviation <= AGREEMENT).count();
        let sigma = (TO_SIGMA * median(&mut landed)).max(LEAST_SIGMA);
        [depth, agreeing as f64 / LATER_FRAMES as f64, sigma]
    });
    Some(Truth {
        confidence: Some(pixels.map(|it| it[1] as f32)),
        sigma: Some(pixels.map(|it| it[2])),
        ..Truth::new(pixels.map(|it| it[0])).ok()?
    })
}

#[test]
fn weak_truth_is_the_median_with_its_support_and_spread() {
    let depths = [[2.0, 1.0], [2.01, f32::NAN], [2.03, 1.0], [3.0, f32::NAN]];
    let truth = combined(&depths.map(|it| Plane::new(crate::model::Size::new(2, 1), it.into())));
    let Truth { depth, confidence, sigma, .. } = truth.unwrap();
    assert!((depth.at(0, 0) - 2.02).abs() < 1e-6 && depth.at(1, 0).is_nan());
    // The deviations are 2, 1, 1 and 98 cm, and 32-bit floats put the first just under 2 cm.
    assert_eq!(confidence.unwrap().at(0, 0), 0.3);
    assert!((sigma.unwrap().at(0, 0) - 1.4826 * 0.015).abs() < 1e-6);
}
