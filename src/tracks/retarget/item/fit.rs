//! Whether a disparity fits its pictures, or would fit them better if a common slip were undone.

use super::Shot;
use crate::datasets::misfit::{CLEARLY_BETTER, misfit};
use crate::model::Plane;
use crate::tracks::retarget::frame::{Frame, luma};
use crate::tracks::retarget::geometry::{Eye, Mapping, Motion, Target};
use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Slip {
    Sign,
    Factor(f32),
    UpsideDown,
}

impl fmt::Display for Slip {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Sign => write!(f, "with its sign flipped"),
            Self::Factor(factor) => write!(f, "multiplied by a factor of {factor}"),
            Self::UpsideDown => write!(f, "with its rows upside down"),
        }
    }
}

/// What would make the disparity of the view `own` fit clearly better, if anything.
pub fn slip(frames: &[Frame; 2], own: Eye, disparity: &Plane) -> Option<Slip> {
    let (other, textures) = (1 - own as usize, frames.each_ref().map(texture));
    let motion =
        Target::new(Mapping::Baseline(other as f64), Eye::Right).motion(own, disparity.size());
    let misfit_of = |factor: f32, is_turned: bool| {
        misfit_after([&textures[own as usize], &textures[other]], motion, |x, y| {
            let row = if is_turned { disparity.size().height - 1 - y } else { y };
            factor * disparity.at(x, row)
        })
    };
    let slips =
        [Slip::Sign, Slip::UpsideDown].into_iter().chain([2.0, 0.5, 4.0, 0.25].map(Slip::Factor));
    let undone = |slip| match slip {
        Slip::Sign => misfit_of(-1.0, false),
        Slip::Factor(factor) => misfit_of(factor, false),
        Slip::UpsideDown => misfit_of(1.0, true),
    };
    clearly_better(misfit_of(1.0, false), slips.map(|slip| (slip, undone(slip))))
}

pub fn doubt(shot: &Shot) -> Option<String> {
    let left = &shot.disparities.left;
    for (eye, disparity) in Eye::BOTH.into_iter().zip([Some(left), shot.disparities.right.as_ref()])
    {
        if let Some(slip) = disparity.and_then(|it| slip(&shot.frames, eye, it)) {
            return Some(format!("the {} disparity fits the pictures better {slip}", eye.name()));
        }
    }
    shot.targets().zip(&shot.truths).find_map(|(target, truth)| {
        let textures = [&shot.frames[0], &truth.frame].map(texture);
        let misfit_of = |target: Target| {
            misfit_after(textures.each_ref(), target.motion(Eye::Left, left.size()), |x, y| {
                left.at(x, y)
            })
        };
        let shares = (-8..=16).map(|eighths| f64::from(eighths) / 8.0);
        let mut rivals = Vec::from_iter(shares.map(|share| {
            let rival = Target::new(Mapping::Baseline(share), Eye::Right);
            (format!("a camera at {share} of the baseline"), misfit_of(rival))
        }));
        let of_other_eye =
            |eye| (String::from("the other eye"), misfit_of(Target { eye, ..target }));
        rivals.extend(Eye::BOTH.into_iter().filter(|&eye| eye != target.eye).map(of_other_eye));
        let rival = clearly_better(misfit_of(target), rivals)?;
        Some(format!("the true view fits the pair better as that of {rival}"))
    })
}

fn clearly_better<T>(
    own: Option<f32>,
    others: impl IntoIterator<Item = (T, Option<f32>)>,
) -> Option<T> {
    let known = others.into_iter().filter_map(|(other, misfit)| Some((other, misfit?)));
    let (best, misfit) = known.min_by(|a, b| a.1.total_cmp(&b.1))?;
    (misfit < CLEARLY_BETTER * own.unwrap_or(1.0).min(1.0)).then_some(best)
}

/// Slopes along the rows, which do not depend on the cameras' exposures.
fn texture(frame: &Frame) -> Plane {
    let mut slopes = frame.colors.map(luma);
    for row in slopes.data_mut().chunks_mut(frame.size().width) {
        let lumas = row.to_vec();
        row.fill(0.0);
        row[1..].iter_mut().zip(lumas.windows(3)).for_each(|(slope, it)| *slope = it[2] - it[0]);
    }
    slopes
}

/// Of the textures, if the first one's pixels have these disparities and move so.
fn misfit_after(
    [from, to]: [&Plane; 2],
    motion: Motion,
    disparity: impl Fn(usize, usize) -> f32,
) -> Option<f32> {
    misfit(from, to, |x, y| {
        let [column, row] = motion.forward([x as f32, y as f32], disparity(x, y));
        (!column.is_nan()).then_some((column - x as f32, row - y as f32))
    })
}
