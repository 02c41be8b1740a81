//! Views of a texture, and of levels of detail.

use super::item::TEXTURE_FILE;
use super::levels::Original;
use super::metrics::{BUDGETS, SIZE};
use super::scores::visibility::{Fourier, Viewer, contrast, probability};
use super::scores::{is_object, luminance};
use crate::datasets::meshes::display_of;
use crate::datasets::meshes::views::photo;
use crate::datasets::views::{MISFIT, Subject, View, view};
use crate::model::{Image, Plane};
use crate::paint::{self, Picture};
use crate::render::scan::Shading;
use anyhow::{Context, Result};

pub fn of_result() -> Vec<View> {
    let budgets = BUDGETS.len();
    vec![
        view("visibility", budgets, visibility),
        view("level", budgets, level),
        view("signal", budgets, signal),
        view("spectrum", budgets, spectrum),
    ]
}

pub fn of_texture() -> Vec<View> {
    vec![view("original", 1, |subject, _| {
        let level = Original::read(&subject.item.required_path(TEXTURE_FILE)?)?.level;
        Ok(photo(&level.picture(0, subject.item.size, Shading::Phong))
            .captioned(format!("{} texels", level.size())))
    })]
}

/// The light of the original and of a budget's level. A texture in colour has three channels.
fn pair(subject: &Subject, budget: usize) -> Result<[Vec<Plane>; 2]> {
    let stored: Image = subject.output_of(subject.method)?;
    let scores = (subject.answer)(subject.method, false)?.scores;
    let channels = stored.channels.len()
        / (1 + scores.iter().filter(|score| score.0.metric == SIZE.name).count());
    let light = |picture: usize| {
        let planes =
            stored.channels.chunks(channels.max(1)).nth(picture).with_context(|| {
                format!("it has no level for the budget {}", BUDGETS[budget].name)
            })?;
        anyhow::Ok(
            planes.iter().map(|plane| plane.map(|value| value / stored.depth.white())).collect(),
        )
    };
    Ok([light(0)?, light(1 + budget)?])
}

fn level(subject: &Subject, budget: usize) -> Result<Picture> {
    Ok(photo(&pair(subject, budget)?[1]).captioned(BUDGETS[budget].name))
}

fn difference(subject: &Subject, budget: usize) -> Result<Plane> {
    let [original, own] = pair(subject, budget)?.map(luminance);
    Ok(original.zip_map(&own, |original, own| 255.0 * (original - own)))
}

fn signal(subject: &Subject, budget: usize) -> Result<Picture> {
    let end = 20.0 * subject.gain;
    Ok(paint::scalar("signal", difference(subject, budget)?, (-end, end), "")
        .captioned(BUDGETS[budget].name))
}

fn spectrum(subject: &Subject, budget: usize) -> Result<Picture> {
    let signal = difference(subject, budget)?;
    let (size, spectrum) = (signal.size(), Fourier::new(signal.size()).spectrum(&signal));
    let centred = |place: usize, length: usize| (place + length.div_ceil(2)) % length;
    let decibels = Plane::from_fn(size, |x, y| {
        20.0 * spectrum.at(centred(y, size.height), centred(x, size.width)).norm().max(1e-6).log10()
    });
    let top = 20.0 * subject.gain.log10();
    Ok(paint::scalar("amplitude", decibels, (top - 70.0, top - 10.0), " dB")
        .captioned(format!("{}, low frequencies inside", BUDGETS[budget].name)))
}

fn visibility(subject: &Subject, budget: usize) -> Result<Picture> {
    let ([original, own], display) =
        (pair(subject, budget)?.map(luminance), display_of(subject.item)?);
    anyhow::ensure!(own.size() == display.screen, MISFIT);
    let fourier = Fourier::new(display.screen);
    let strengths = Viewer::new(&display)
        .strengths(&fourier, &fourier.spectrum(&contrast(&original, &own, is_object)));
    let map = strengths.zip_map(&original.zip_map(&own, f32::max), |strength, light| {
        if is_object(light) { probability(strength.into()) as f32 } else { f32::NAN }
    });
    Ok(paint::scalar("probability", map, (0.0, subject.gain), "").captioned(BUDGETS[budget].name))
}
