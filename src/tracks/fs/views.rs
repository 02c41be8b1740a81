//! Views of a field-sequential sequence. A method's answer is of the second image.

use super::item::{self, Camera, SequenceImage};
use crate::camera::tof;
use crate::datasets::views::{Subject, View, difference, view};
use crate::model::{Depth, Image, Item, Plane};
use crate::paint::{self, Picture, percentile, rounded_up};
use anyhow::{Context, Result};

pub fn of_result(item: &Item) -> Vec<View> {
    let Ok(Camera { channels, megahertz, .. }) = Camera::of(item) else { return Vec::new() };
    let ranges = usize::from(megahertz.is_some());
    vec![
        view("compensated", 2, compensated),
        view("error", 1, error),
        view("aligned-channels", channels, aligned_channel),
        view("aligned-range", 2 * ranges, aligned_range),
    ]
}

pub fn of_item(item: &Item) -> Vec<View> {
    let Ok(Camera { channels, megahertz, .. }) = Camera::of(item) else { return Vec::new() };
    let (truths, ranges) = (item::images_with_truth(item), usize::from(megahertz.is_some()));
    let images = if truths > 0 { truths } else { item::count_images(item).max(1) };
    vec![
        view("range", images * ranges, |it, frame| range(it, &image(it, frame)?.capture, None)),
        view("capture", images, |it, frame| Ok(paint::photo(image(it, frame)?.capture, None))),
        view("channels", images * channels, captured_channel),
        view("truth", truths, |it, frame| {
            Ok(paint::photo(image(it, frame)?.truth.context("there is no truth")?, None))
        }),
    ]
}

fn image(subject: &Subject, index: usize) -> Result<SequenceImage> {
    item::image_at(subject.item, index)
}

/// The capture, and what the method made of it.
fn before_and_after(subject: &Subject) -> Result<(SequenceImage, Image)> {
    let before = image(subject, 1)?;
    subject.image(before.capture.channels.len()).map(|after| (before, after))
}

fn compensated(subject: &Subject, frame: usize) -> Result<Picture> {
    let (SequenceImage { capture, .. }, after) = before_and_after(subject)?;
    Ok(if frame == 0 {
        paint::photo(after, Some(&capture)).captioned("after")
    } else {
        paint::photo(capture, None).captioned("before")
    })
}

fn error(subject: &Subject, _: usize) -> Result<Picture> {
    let (before, after) = before_and_after(subject)?;
    let truth = before.truth.context("there is no truth")?;
    let (low, high) = Plane::range(&truth.channels);
    Ok(difference(&after, &truth, rounded_up((high - low) / 6.0) * subject.gain))
}

fn one_channel(subject: &Subject, image: &Image, channel: usize, like: &Image) -> Result<Picture> {
    let plane = image.channels[channel].clone();
    if Camera::of(subject.item)?.megahertz.is_none() {
        let depth = if image.depth == Depth::Eight { Depth::Eight } else { Depth::Float };
        return Ok(paint::photo(Image { channels: vec![plane], depth }, Some(like))
            .captioned(format!("channel {}", channel + 1)));
    }
    let reach = percentile(&tof::amplitude(&like.channels), 98).max(1e-6) * subject.gain;
    Ok(paint::scalar("phase", plane, (-reach, reach), "")
        .captioned(format!("phase {} degrees", 90 * channel)))
}

fn captured_channel(subject: &Subject, frame: usize) -> Result<Picture> {
    let channels = Camera::of(subject.item)?.channels;
    let capture = image(subject, frame / channels)?.capture;
    one_channel(subject, &capture, frame % channels, &capture)
}

fn aligned_channel(subject: &Subject, channel: usize) -> Result<Picture> {
    let (before, after) = before_and_after(subject)?;
    one_channel(subject, &after, channel, &before.capture)
}

fn range(subject: &Subject, phases: &Image, like: Option<&Image>) -> Result<Picture> {
    let megahertz = Camera::of(subject.item)?.megahertz.context("these are no phases")?;
    let usual = tof::range(&like.unwrap_or(phases).channels, megahertz);
    let (near, far) = (percentile(&usual, 5), percentile(&usual, 95));
    let mut picture = paint::scalar(
        "metres",
        tof::range(&phases.channels, megahertz),
        (near, near + (far - near).max(0.01) * subject.gain),
        " m",
    );
    picture.values.push(("amplitude".into(), tof::amplitude(&phases.channels)));
    Ok(picture)
}

fn aligned_range(subject: &Subject, frame: usize) -> Result<Picture> {
    let (before, after) = before_and_after(subject)?;
    Ok(range(subject, [&after, &before.capture][frame], before.truth.as_ref())?
        .captioned(["after", "before"][frame]))
}
