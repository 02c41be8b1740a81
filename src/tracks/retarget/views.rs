//! Views of a pair, its true views and a method's.

use super::frame::{Frame, narrow};
use super::geometry::Eye;
use super::item::{RIGHT_DISPARITY, Shot, TRUE_VIEW};
use super::methods::{Fill, Synthesiser, Warp, Warper, disparity};
use super::scores::{classes, inputs_that_see, is_at_edge};
use crate::datasets::views::{MISFIT, Subject, View, difference, view};
use crate::model::{Depth, Grid, Image, Item, Plane};
use crate::paint::{self, Picture, Rgb, StereoLayout};
use anyhow::{Result, ensure};

pub fn of_result(item: &Item) -> Vec<View> {
    let eyes = item.paths(TRUE_VIEW).count();
    vec![
        view("error", eyes, error),
        view("blend", 2 * eyes, blend),
        view("halves", 2 * eyes, half),
        view("anaglyph", 2, anaglyph),
    ]
}

pub fn of_item(item: &Item) -> Vec<View> {
    let eyes = item.paths(TRUE_VIEW).count();
    vec![
        view("inputs", 2, input),
        view("truth", eyes, truth),
        view("disparities", 1 + usize::from(item.has(RIGHT_DISPARITY)), given_disparity),
        view("regions", 2 * eyes, regions),
    ]
}

fn photo(frame: &Frame) -> Picture {
    paint::photo(Frame { depth: Depth::Eight, ..frame.clone() }.image(), None)
}

fn bytes(frame: &Frame) -> Grid<Rgb> {
    frame.colors.map(|color| color.map(narrow))
}

/// The name of the new eye with this index.
fn eye(shot: &Shot, index: usize) -> &'static str {
    shot.mapping.new_eyes()[index].name()
}

/// The method's view for the new eye with this index, from 0 to 255.
fn made(subject: &Subject, shot: &Shot, index: usize) -> Result<Image> {
    let (all, size): (Image, _) = (subject.output_of(subject.method)?, shot.size());
    let shape = (all.size().width, all.size().height);
    ensure!(shape == (size.width, shot.truths.len() * size.height), MISFIT);
    let part = |plane: Plane| Plane::from_fn(size, |x, y| plane.at(x, index * size.height + y));
    Ok(Image { channels: all.rgb_255().map(part).into(), depth: Depth::Eight })
}

fn input(subject: &Subject, frame: usize) -> Result<Picture> {
    let caption = format!("the {} input", Eye::BOTH[frame].name());
    Ok(photo(&Shot::load(subject.item)?.frames[frame]).captioned(caption))
}

fn truth(subject: &Subject, frame: usize) -> Result<Picture> {
    let shot = Shot::load(subject.item)?;
    Ok(photo(&shot.truths[frame].frame).captioned(format!("the true {} view", eye(&shot, frame))))
}

fn given_disparity(subject: &Subject, frame: usize) -> Result<Picture> {
    let given = Shot::load(subject.item)?.disparities;
    let (low, high) = Plane::range([&given.left].into_iter().chain(&given.right));
    let map = given.right.filter(|_| frame == 1).unwrap_or(given.left);
    Ok(paint::scalar("parallax", map, (low.floor(), high.floor() + 1.0), " px")
        .captioned(format!("x_right − x_left in the {} input", Eye::BOTH[frame].name())))
}

fn regions(subject: &Subject, frame: usize) -> Result<Picture> {
    let (shot, index) = (Shot::load(subject.item)?, frame / 2);
    let (classes, eye) = (classes(&shot).swap_remove(index), eye(&shot, index));
    if frame.is_multiple_of(2) {
        let counts = classes.map(|class| inputs_that_see(class).into());
        return Ok(paint::scalar("inputs", counts, (0.0, 2.0), "")
            .captioned(format!("the inputs that see the {eye} view: hole, one and both")));
    }
    let mask = classes.map(|class| if is_at_edge(class) { 255.0 } else { 0.0 });
    Ok(paint::photo(Image { channels: vec![mask], depth: Depth::Eight }, None)
        .captioned(format!("disc, white near the {eye} view's depth edges")))
}

fn error(subject: &Subject, frame: usize) -> Result<Picture> {
    let shot = Shot::load(subject.item)?;
    let truth =
        Image { channels: shot.truths[frame].frame.image().rgb_255().into(), depth: Depth::Eight };
    Ok(difference(&made(subject, &shot, frame)?, &truth, 50.0 * subject.gain)
        .captioned(format!("of the {} view", eye(&shot, frame))))
}

/// Each new view, and then its truth.
fn blend(subject: &Subject, frame: usize) -> Result<Picture> {
    if frame % 2 == 1 {
        return truth(subject, frame / 2);
    }
    let shot = Shot::load(subject.item)?;
    Ok(paint::photo(made(subject, &shot, frame / 2)?, None)
        .captioned(format!("the new {} view", eye(&shot, frame / 2))))
}

/// A method that has no halves gets the mesh's, from the true disparity.
fn half(subject: &Subject, frame: usize) -> Result<Picture> {
    let (shot, input) = (Shot::load(subject.item)?, Eye::BOTH[frame % 2]);
    let (warper, matcher, remark) = match subject.method.map(Synthesiser::named) {
        Some(Ok((Synthesiser::Composed(warper, matcher), _))) => (warper, matcher, ""),
        _ => (
            Warper { warp: Warp::Mesh, fill: Fill::None, threshold: 1.0 },
            None,
            ", as mesh draws it",
        ),
    };
    let (maps, target) =
        (disparity::of_shot(&shot, matcher.as_ref())?, Vec::from_iter(shot.targets())[frame / 2]);
    Ok(photo(&warper.half_view(&shot.frames, &maps, target, input)).captioned(format!(
        "the {} input in the new {} view{remark}; gaps are black",
        input.name(),
        target.eye.name()
    )))
}

fn anaglyph(subject: &Subject, frame: usize) -> Result<Picture> {
    let shot = Shot::load(subject.item)?;
    let mut pair = shot.frames.each_ref().map(bytes);
    if frame == 0 {
        for (index, &eye) in shot.mapping.new_eyes().iter().enumerate() {
            pair[eye as usize] = paint::photo(made(subject, &shot, index)?, None).colors;
        }
    }
    let colors = StereoLayout::RedCyan.combine(&pair[0], &pair[1]);
    let image = Image::from_colors(&colors);
    let which = if frame == 0 { "the retargeted pair" } else { "the pair as it was shot" };
    Ok(paint::photo(image, None).captioned(format!("{which}, for red and cyan glasses")))
}
