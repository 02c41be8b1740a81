//! The contract of a user's command, and the case on which `method check` tries it.

use super::case::{Kept, OUT_OF_RANGE};
use super::item::generate::{sampled, write};
use super::item::scene::{Rendering, Scene};
use super::item::setup::Setup;
use super::item::transfer::Peak;
use super::methods::{Caster, Choice, Device, Prepared, Sampling, own};
use super::metrics::STEPS;
use super::scores::{Errors, reference};
use crate::model::{Evaluation, Grid, Item, Lattice, Progress, Storable, Volume};
use crate::paint::srgb;
use crate::tracks::{Contract, kinds};
use anyhow::{Context, Result, bail, ensure};
use glam::{DVec3, Vec4, Vec4Swizzles};
use std::path::Path;
use std::sync::Arc;

pub const CONTRACT: Contract = Contract { inputs: &own::INPUTS, trial, verdict };

/// Any sound sampling of the trial's smooth values has less error at the finest step, and each
/// mistake more.
const TOLERATED: f64 = 12.0;

/// No two axes are alike, and nothing is symmetric.
fn subject() -> (Volume, Setup) {
    let lattice = Lattice::upright([20, 15, 11], DVec3::new(1.0, 1.5, 2.0));
    let signal =
        |point: DVec3| (1.0 - 0.6 * point.distance(DVec3::new(0.45, -0.2, -0.35))).max(0.0);
    let peaks = vec![
        Peak::new(0.35, 0.25, 0.06, [0, 110, 255].into()),
        Peak::new(0.8, 0.25, 0.25, [255, 140, 0].into()),
    ];
    let setup = Setup {
        range: Some([0.0, 1.0]),
        clip: Some([0.0, 0.6, 0.8, 17.0]),
        views: Some(vec![[30.0, 20.0]]),
        size: Some(32),
        peaks: Some(peaks),
        ..Setup::default()
    };
    (sampled(lattice, signal), setup)
}

fn trial(folder: &Path, _: &dyn Progress) -> Result<Item> {
    let (volume, setup) = subject();
    write(folder, "trial", &volume, &setup)?;
    Ok(kinds().discover_written(folder)?.items.swap_remove(0))
}

fn verdict(evaluation: &Evaluation) -> Result<String> {
    ensure!(
        !evaluation.warnings.iter().any(|warning| warning == OUT_OF_RANGE),
        "the scale is wrong: colour and opacity go from 0 to 1, not to 255"
    );
    let kept = evaluation.output.as_ref().and_then(Kept::from_output);
    let found = kept.and_then(|mut kept| kept.0.pop()).context("it left no picture")?;
    let ((volume, setup), step) = (subject(), STEPS[STEPS.len() - 1].1);
    let (lattice, size) = (volume.lattice, setup.picture_size());
    let (scene, rays) = (Scene::new(Arc::new(volume), &setup)?, setup.rays(&lattice)[0]);
    let truth = reference::picture(&scene, &rays, step);
    let error = |other: &Rendering| {
        let mut errors = Errors::between(std::slice::from_ref(&found), std::slice::from_ref(other));
        errors.statistics().unwrap_or_default()[0]
    };
    let facts = format!("at a step of {step} its image error is {:.2}", error(&truth));
    if error(&truth) < TOLERATED {
        return Ok(facts);
    }
    let with = |volume: Volume| {
        reference::picture(&Scene { volume: Arc::new(volume), ..scene.clone() }, &rays, step)
    };
    let [width, height, slices] = lattice.sides;
    let reversed = Lattice { sides: [slices, height, width], ..lattice };
    let uncorrected =
        Choice { sampling: Sampling::Uncorrected, device: Device::Processor, ..Choice::USUAL };
    let encoded = |pixel: Vec4| {
        let color = pixel.xyz().to_array().map(|light| srgb::from_linear(light.into()) as f32);
        glam::Vec3::from(color).extend(pixel.w)
    };
    let mistakes = [
        (truth.map(|_| Vec4::ZERO), "the picture is empty"),
        (
            Grid::from_fn(size, |x, y| truth.at(x, size.height - 1 - y)),
            "the picture is upside down",
        ),
        (Grid::from_fn(size, |x, y| truth.at(y, x)), "rows and columns are exchanged"),
        (truth.map(|pixel| pixel.zyxw()), "red and blue are exchanged: the order is RGBA"),
        (truth.map(encoded), "the colours are in sRGB, and must be linear"),
        (
            truth.map(|pixel| (pixel.xyz() / pixel.w.max(1e-6)).extend(pixel.w)),
            "the colours are not premultiplied by the opacity",
        ),
        (
            truth.map(|pixel| pixel.with_w(1.0 - pixel.w)),
            "the last channel is the transmittance, and must be the opacity",
        ),
        (
            Caster::new(&scene, &Prepared::default(), uncorrected, step)?.draw(&rays)?.picture,
            "the opacity is not corrected for the step: a = 1 - (1 - alpha) ** step",
        ),
        (
            reference::picture(&Scene { clip: None, ..scene.clone() }, &rays, step),
            "the clip plane is ignored",
        ),
        (
            with(Volume {
                lattice: Lattice::upright(lattice.sides, DVec3::ONE),
                ..(*scene.volume).clone()
            }),
            "the spacing is ignored: divide a position by it to get voxels",
        ),
        (
            with(Volume::from_fn(reversed, |[x, y, z]| scene.volume.at([z, y, x]) as f32)),
            "the axes are reversed: the array is indexed z, y, x, and rays are x, y, z",
        ),
    ];
    let errors = mistakes.iter().map(|(picture, mistake)| (error(picture), mistake));
    match errors.min_by(|a, b| a.0.total_cmp(&b.0)).filter(|(error, _)| *error < TOLERATED) {
        Some((_, mistake)) => bail!("{mistake} ({facts})"),
        None => bail!("it does not draw the volume ({facts})"),
    }
}
