//! What each track hands to a user's command, and a small case that shows whether the command understood.

use crate::datasets::recipe::RecipeText;
use crate::datasets::synthetic::{self, Texture};
use crate::datasets::{self, sequence};
use crate::formats::{disk, write_image};
use crate::model::{Depth, Evaluation, Image, Item, Plane, Progress, Size};
use anyhow::{Context, Result, bail, ensure};
use glam::{Affine2, Vec2};
use std::path::Path;

pub struct Contract {
    /// The placeholders besides `{output}`.
    pub inputs: &'static [&'static str],
    /// Writes the case into an empty folder.
    pub trial: fn(&Path, &dyn Progress) -> Result<Item>,
    /// Says how the command did on it, or what its likely mistake is.
    pub verdict: fn(&Evaluation) -> Result<String>,
}

pub const FLOW: Contract = Contract { inputs: &["first", "second"], trial: flow_trial, verdict: flow_verdict };
pub const FIELD_SEQUENTIAL: Contract =
    Contract { inputs: &["previous", "current", "channels"], trial: sequence_trial, verdict: sequence_verdict };
pub const CALIBRATION: Contract = Contract { inputs: &["images", "board"], trial: board_trial, verdict: board_verdict };

/// Networks like multiples of 64.
const SIZE: Size = Size { width: 192, height: 128 };
/// No swap, flip or factor turns it into itself.
const STEP: Vec2 = Vec2::new(4.0, 1.5);

fn found_in(folder: &Path) -> Result<datasets::Found> {
    datasets::discover(folder)?.0.pop().filter(|found| !found.items.is_empty()).context("the trial's files are gone")
}

fn score(evaluation: &Evaluation, metric: &str, statistic: &str) -> f64 {
    evaluation
        .scores
        .iter()
        .find(|score| (score.metric, score.region, score.statistic) == (metric, "all", statistic))
        .map_or(f64::NAN, |score| score.value)
}

fn flow_trial(folder: &Path, _: &dyn Progress) -> Result<Item> {
    synthetic::write_pair(folder, SIZE, 0, Affine2::from_translation(STEP))?;
    Ok(found_in(folder)?.items.swap_remove(0))
}

fn flow_verdict(evaluation: &Evaluation) -> Result<String> {
    let median = |plane: &Plane| *plane.data().to_vec().select_nth_unstable_by(SIZE.pixels() / 2, f32::total_cmp).1;
    let found = Vec2::from_array(
        evaluation.estimate.as_ref().map_or([f32::NAN; 2], |flow| [0, 1].map(|axis| median(&flow.channels[axis]))),
    );
    let is_like = |other: Vec2| found.distance(other) < 0.15 * other.length();
    let facts = format!(
        "the picture moves by ({}, {}) px, and its median flow is ({:.3}, {:.3})",
        STEP.x, STEP.y, found.x, found.y
    );
    if is_like(STEP) {
        return Ok(format!("{facts}; the mean endpoint error is {:.3} px", score(evaluation, "ee", "avg")));
    }
    let (swapped, per_size) = (Vec2::new(STEP.y, STEP.x), STEP / Vec2::new(SIZE.width as f32, SIZE.height as f32));
    let mistakes = [
        (swapped, "u and v are swapped: u, along x, comes first"),
        (-STEP, "the sign is flipped: flow leads from the first frame to the second"),
        (-swapped, "u and v are swapped, and the sign is flipped"),
        (STEP * Vec2::new(1.0, -1.0), "the sign of v is flipped: y points down"),
        (STEP * Vec2::new(-1.0, 1.0), "the sign of u is flipped: x points right"),
        (per_size, "the scale is wrong: flow is in pixels, not in shares of the width and height"),
        (per_size * 2.0, "the scale is wrong: flow is in pixels, not in coordinates from -1 to 1"),
    ];
    let factor = found.length() / STEP.length();
    match mistakes.into_iter().find(|(other, _)| is_like(*other)) {
        Some((_, mistake)) => bail!("{mistake} ({facts})"),
        None if factor > 0.0 && is_like(STEP * factor) => {
            bail!("the scale is wrong: it gives {factor:.3} times the flow in pixels, as after resizing ({facts})")
        }
        None => bail!("it does not find the motion ({facts})"),
    }
}

fn sequence_trial(folder: &Path, _: &dyn Progress) -> Result<Item> {
    for frame in 0..6 {
        let grey = Texture::new(0).moved(SIZE, Affine2::from_translation(STEP / 2.0 * frame as f32));
        let channels = [1.0, 0.8, 0.6].map(|gain| grey.map(|value| value * gain)).into();
        write_image(&folder.join(format!("{frame}.png")), &Image { channels, depth: Depth::Eight })?;
    }
    let clips = found_in(folder)?;
    Ok(sequence::derive(&clips.info, clips.items, "rgb", "trial")?.items.swap_remove(0))
}

fn sequence_verdict(evaluation: &Evaluation) -> Result<String> {
    let at = |frame: f32| Texture::new(0).moved(SIZE, Affine2::from_translation(STEP / 2.0 * frame));
    let squares = |frame, gain: f32| {
        at(frame).zip_map(&at(3.0), |late, due| (gain * (late - due)).powi(2)).data().iter().sum::<f32>()
    };
    let (untouched, error) = (
        f64::from((squares(4.0, 0.8) + squares(5.0, 0.6)) / SIZE.pixels() as f32).sqrt(),
        score(evaluation, "ie", "avg"),
    );
    let facts = format!("its error is {error:.1}, and that of the capture as it is {untouched:.1}");
    ensure!(
        error < 1.05 * untouched,
        "it makes the image worse ({facts}); keep the scale and the order of {{current}}, and align to its first channel"
    );
    ensure!(error < 0.9 * untouched, "it hardly aligns the channels ({facts})");
    Ok(facts)
}

fn board_trial(folder: &Path, progress: &dyn Progress) -> Result<Item> {
    const RECIPE: &str = "ambient = 1\nbackground = 0.3\nsensor = { type = 'calibration', views = 10 }\n\
        camera = { width = 640, height = 480, matrix = [500, 480, 330, 230], distortion = [-0.15, 0, 0, 0] }";
    let path = folder.join("trial.toml");
    disk::write_whole(&path, RECIPE.as_bytes())?;
    datasets::generate::write(&RecipeText::read(&path)?.parse(None)?, folder, progress)?;
    Ok(found_in(folder)?.items.swap_remove(0))
}

fn board_verdict(evaluation: &Evaluation) -> Result<String> {
    let [fx, fy, cx, cy] = ["fx", "fy", "cx", "cy"].map(|name| score(evaluation, "parameter", name));
    let facts =
        format!("fx, fy, cx and cy are 500, 480, 330 and 230, and it finds {fx:.1}, {fy:.1}, {cx:.1} and {cy:.1}");
    ensure!((cx - 230.0).hypot(cy - 330.0) > 20.0, "x and y are swapped ({facts})");
    ensure!(
        (fx - 500.0).hypot(fy - 480.0).hypot(cx - 330.0).hypot(cy - 230.0) < 15.0,
        "the camera matrix is wrong; it is in pixels of the whole picture ({facts})"
    );
    let error = score(evaluation, "reproj", "heldout");
    ensure!(
        error < 0.3,
        "the distortion is wrong, with a held-out error of {error:.2} px; k1 is -0.15, and the order is OpenCV's"
    );
    Ok(format!("{facts}; the held-out error is {error:.3} px"))
}
