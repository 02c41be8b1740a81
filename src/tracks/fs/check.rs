//! The contract of a user's command, and the case on which `method check` tries it.

use super::item::DERIVATION;
use super::metrics::{INTENSITY, MEAN};
use crate::datasets::synthetic::{TRIAL_SIZE as SIZE, TRIAL_STEP as STEP, Texture};
use crate::formats::write_image;
use crate::model::{Depth, Evaluation, Image, Item, Progress, Region};
use crate::tracks::{Contract, kinds};
use anyhow::{Result, ensure};
use glam::Affine2;
use std::path::Path;

pub const CONTRACT: Contract = Contract { inputs: &super::methods::COMMAND_INPUTS, trial, verdict };

fn trial(folder: &Path, _: &dyn Progress) -> Result<Item> {
    for frame in 0..6 {
        let grey =
            Texture::new(0).moved(SIZE, Affine2::from_translation(STEP / 2.0 * frame as f32));
        let channels = [1.0, 0.8, 0.6].map(|gain| grey.map(|value| value * gain)).into();
        write_image(
            &folder.join(format!("{frame}.png")),
            &Image { channels, depth: Depth::Eight },
        )?;
    }
    let clips = kinds().discover_written(folder)?;
    Ok((DERIVATION.derive)(&clips.info, clips.items, "rgb", "trial")?.items.swap_remove(0))
}

fn verdict(evaluation: &Evaluation) -> Result<String> {
    let at =
        |frame: f32| Texture::new(0).moved(SIZE, Affine2::from_translation(STEP / 2.0 * frame));
    let squares = |frame, gain: f32| {
        at(frame)
            .zip_map(&at(3.0), |late, due| (gain * (late - due)).powi(2))
            .data()
            .iter()
            .sum::<f32>()
    };
    let (untouched, error) = (
        f64::from((squares(4.0, 0.8) + squares(5.0, 0.6)) / SIZE.pixels() as f32).sqrt(),
        INTENSITY.find(Region::ALL, MEAN, &evaluation.scores).unwrap_or(f64::NAN),
    );
    let facts = format!("its error is {error:.1}, and that of the capture as it is {untouched:.1}");
    ensure!(
        error < 1.05 * untouched,
        "it makes the image worse ({facts}); keep the scale and the order of {{current}}, and \
         align to its first channel"
    );
    ensure!(error < 0.9 * untouched, "it hardly aligns the channels ({facts})");
    Ok(facts)
}
