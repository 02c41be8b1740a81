//! Views of a mesh or a texture, and of its levels of detail and billboards.

use super::{Subject, View, view};
use crate::datasets::models::display_of;
use crate::metrics::visibility::{Fourier, Viewer, contrast, probability};
use crate::model::{Depth, Image, Item, Plane, kind, role};
use crate::paint::{self, Picture};
use crate::render::scan::Shading;
use crate::tracks::Track;
use crate::tracks::billboard::{BillboardTrack, DISTANCES, PORTRAITS};
use crate::tracks::lod::ladder::{BUDGETS, GAMMA, Original};
use crate::tracks::lod::study::{is_object, luminance};
use anyhow::{Context, Result};

pub fn views(item: &Item, track: Option<&str>) -> (Vec<View>, Vec<View>) {
    let (budgets, distances) = (BUDGETS.len(), PORTRAITS.len());
    let of_method = match track == Some(BillboardTrack.name()) {
        true => vec![
            view("error", distances, billboard_error),
            view("billboard", 2 * distances, billboard),
            view("texture", 1, |it, _| grey(it, 0)),
        ],
        false => vec![
            view("visibility", budgets, visibility),
            view("level", budgets, level),
            view("signal", budgets, signal),
            view("spectrum", budgets, spectrum),
        ],
    };
    (of_method, vec![view("original", if item.kind == kind::MESH { 24 } else { 1 }, original)])
}

fn photo(channels: &[Plane]) -> Picture {
    let channels = channels.iter().map(|plane| plane.map(|light| (255.0 * light.powf(1.0 / GAMMA)).round())).collect();
    paint::photo(Image { channels, depth: Depth::Eight }, None)
}

fn original(subject: &Subject, camera: usize) -> Result<Picture> {
    let path = subject.item.path(role::MESH).map_or_else(|| subject.item.required_path(role::TEXTURE), Ok)?;
    let level = Original::read(&path)?.level;
    let what = if subject.item.kind == kind::MESH { "faces" } else { "texels" };
    Ok(photo(&level.picture(camera, subject.item.size, Shading::Phong)).captioned(format!("{} {what}", level.size())))
}

/// The light of the original and of a budget's level. A texture in colour has three channels.
fn pair(subject: &Subject, budget: usize) -> Result<[Vec<Plane>; 2]> {
    let stored = subject.stored(subject.method)?;
    let scores = (subject.answer)(subject.method, false)?.scores;
    let channels = stored.channels.len() / (1 + scores.iter().filter(|score| score.0.metric == "size").count());
    let light = |picture: usize| {
        let planes = stored
            .channels
            .chunks(channels.max(1))
            .nth(picture)
            .with_context(|| format!("it has no level for the budget {}", BUDGETS[budget]))?;
        anyhow::Ok(planes.iter().map(|plane| plane.map(|value| value / stored.depth.white())).collect())
    };
    Ok([light(0)?, light(1 + budget)?])
}

fn level(subject: &Subject, budget: usize) -> Result<Picture> {
    Ok(photo(&pair(subject, budget)?[1]).captioned(BUDGETS[budget]))
}

fn difference(subject: &Subject, budget: usize) -> Result<Plane> {
    let [original, own] = pair(subject, budget)?.map(luminance);
    Ok(original.zip_map(&own, |original, own| 255.0 * (original - own)))
}

fn signal(subject: &Subject, budget: usize) -> Result<Picture> {
    let end = 20.0 * subject.gain;
    Ok(paint::scalar("signal", difference(subject, budget)?, (-end, end), "").captioned(BUDGETS[budget]))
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
        .captioned(format!("{}, low frequencies inside", BUDGETS[budget])))
}

fn visibility(subject: &Subject, budget: usize) -> Result<Picture> {
    let ([original, own], display) = (pair(subject, budget)?.map(luminance), display_of(subject.item)?);
    anyhow::ensure!(own.size() == display.screen, "the stored estimate does not fit the item");
    let fourier = Fourier::new(display.screen);
    let strengths = Viewer::new(&display).strengths(&fourier, &fourier.spectrum(&contrast(&original, &own, is_object)));
    let map = strengths.zip_map(&original.zip_map(&own, f32::max), |strength, light| {
        if is_object(light) { probability(strength.into()) as f32 } else { f32::NAN }
    });
    Ok(paint::scalar("probability", map, (0.0, subject.gain), "").captioned(BUDGETS[budget]))
}

fn stored_plane(subject: &Subject, index: usize) -> Result<Plane> {
    subject.stored(subject.method)?.channels.into_iter().nth(index).context("the stored estimate does not fit the item")
}

fn grey(subject: &Subject, index: usize) -> Result<Picture> {
    Ok(paint::photo(Image { channels: vec![stored_plane(subject, index)?], depth: Depth::Eight }, None))
}

fn billboard(subject: &Subject, frame: usize) -> Result<Picture> {
    let (what, distance) = (["the billboard", "the mesh"][frame % 2], DISTANCES[PORTRAITS[frame / 2]]);
    Ok(grey(subject, 1 + (frame ^ 1))?.captioned(format!("{what} at {distance}, fov60")))
}

fn billboard_error(subject: &Subject, frame: usize) -> Result<Picture> {
    let errors = stored_plane(subject, 1 + 2 * frame)?
        .zip_map(&stored_plane(subject, 2 + 2 * frame)?, |real, shown| 3.0 * (real - shown).abs());
    Ok(paint::scalar("error", errors, (0.0, 500.0 * subject.gain), "")
        .captioned(format!("{}, fov60", DISTANCES[PORTRAITS[frame]])))
}
