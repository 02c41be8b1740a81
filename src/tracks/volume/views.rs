//! Pictures of a volume, and of a method's renderings beside the reference.

use super::case::Kept;
use super::editor::plot;
use super::item::scene::{Rendering, over_black};
use super::item::{self, Loaded};
use super::methods::{Caster, Choice, Device, Prepared};
use super::metrics::STEPS;
use super::scores::distance;
use super::scores::reference::Reference;
use crate::datasets::views::{MISFIT, Subject, View, view};
use crate::model::{Item, Plane, Size};
use crate::paint::{self, Legend, Picture};
use anyhow::{Result, ensure};

const SLICES: usize = 15;

pub fn of_item(item: &Item) -> Vec<View> {
    let views = item::setup_of(item).map_or(1, |setup| setup.viewpoints().len());
    vec![
        view("volume", views, preview),
        view("transfer", 1, transfer),
        view("slices", SLICES, slice),
    ]
}

pub fn of_result() -> Vec<View> {
    vec![
        view("error", STEPS.len(), error),
        view("rendering", STEPS.len(), |subject, frame| {
            Ok(shown(&drawn(subject, frame)?).captioned(format!("step {}", STEPS[frame].1)))
        }),
        view("reference", 1, |subject, _| {
            let Reference { pictures, step, difference } = reference(subject)?;
            let caption = format!("step 1/{}, last changed by {:.3}", step.recip(), difference[0]);
            Ok(shown(&pictures[0]).captioned(caption))
        }),
    ]
}

fn plain(colors: crate::model::Grid<paint::Rgb>, values: Vec<(String, Plane)>) -> Picture {
    Picture { colors, values, legend: Legend::None, caption: String::new(), marks: Vec::new() }
}

fn shown(rendering: &Rendering) -> Picture {
    let values = ["r", "g", "b", "opacity"].into_iter().enumerate();
    let values = values.map(|(channel, name)| (name.into(), rendering.map(|pixel| pixel[channel])));
    plain(over_black(rendering), values.collect())
}

fn preview(subject: &Subject, frame: usize) -> Result<Picture> {
    let Loaded { scene, setup, .. } = item::load(subject.item)?;
    let (viewpoint, choice) =
        (setup.viewpoints()[frame], Choice { device: Device::Processor, ..Choice::USUAL });
    let rays = viewpoint.rays(&scene.volume.lattice, setup.picture_size());
    let picture = Caster::new(&scene, &Prepared::default(), choice, 0.25)?.draw(&rays)?.picture;
    let caption = format!("azimuth {}°, elevation {}°", viewpoint.azimuth, viewpoint.elevation);
    Ok(shown(&picture).captioned(caption))
}

fn transfer(subject: &Subject, _: usize) -> Result<Picture> {
    let (scene, size) = (item::load(subject.item)?.scene, Size::new(768, 384));
    let [low, high] = scene.range;
    let values = Plane::from_fn(size, |x, _| {
        (low + (high - low) * (x as f64 + 0.5) / size.width as f64) as f32
    });
    let colors = plot::peaks_over_histogram(&scene.peaks, None, &scene.histogram(), size);
    let caption =
        format!("the peaks over the logarithmic histogram, from {} to {}", low as f32, high as f32);
    Ok(plain(colors, vec![("value".into(), values)]).captioned(caption))
}

fn slice(subject: &Subject, frame: usize) -> Result<Picture> {
    let scene = item::load(subject.item)?.scene;
    let ([width, height, slices], [low, high]) = (scene.volume.lattice.sides, scene.range);
    let z = (2 * frame + 1) * slices / (2 * SLICES);
    let plane = Plane::from_fn(Size::new(width, height), |x, y| scene.volume.at([x, y, z]) as f32);
    Ok(paint::scalar("value", plane, (low as f32, high as f32), "").captioned(format!("z = {z}")))
}

fn reference(subject: &Subject) -> Result<Reference> {
    let Loaded { scene, setup, .. } = item::load(subject.item)?;
    Reference::cached(
        &scene,
        &setup.rays(&scene.volume.lattice),
        subject.cache,
        &subject.item.inputs_hash(),
    )
}

fn drawn(subject: &Subject, frame: usize) -> Result<Rendering> {
    let picture = subject.output_of::<Kept>(subject.method)?.0.swap_remove(frame);
    ensure!(picture.size() == subject.item.size, MISFIT);
    Ok(picture)
}

fn error(subject: &Subject, frame: usize) -> Result<Picture> {
    let (picture, truth) = (drawn(subject, frame)?, reference(subject)?.pictures.swap_remove(0));
    let errors = picture.zip_map(&truth, |own, real| distance(own, real) as f32);
    Ok(paint::scalar("error", errors, (0.0, 50.0 * subject.gain), "")
        .captioned(format!("step {}", STEPS[frame].1)))
}
