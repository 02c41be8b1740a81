//! Reading a sequence one image at a time.

use super::{ALIGNMENT, CAPTURE, Camera, TRUTH, WhiteLevel, property};
use crate::datasets::SameSize;
use crate::datasets::clip::FRAME;
use crate::datasets::folders::{Numbered, stem};
use crate::formats::{disk, npz, read_pages, read_pages_of, read_upright};
use crate::model::text::counted;
use crate::model::{Depth, Flow, Image, Item, Plane, Role, Size};
use anyhow::{Context, Result, bail, ensure};
use std::path::{Path, PathBuf};

/// One round of exposures.
pub struct SequenceImage {
    /// Each channel at its own time.
    pub capture: Image,
    /// Every channel at the time of the first.
    pub truth: Option<Image>,
    pub alignment: Option<Alignment>,
}

/// For each channel, the true flow from the reference time to its exposure in this image and in the
/// one before.
pub struct Alignment {
    pub current: Vec<Flow>,
    pub previous: Vec<Flow>,
}

/// Holds all planes of a sequence to one size and one bit depth.
#[derive(Default)]
struct Uniformity {
    sizes: SameSize,
    depth: Option<Depth>,
}

impl Uniformity {
    fn check(&mut self, path: &Path, image: &Image) -> Result<()> {
        ensure!(
            *self.depth.get_or_insert(image.depth) == image.depth,
            "{}: its bit depth differs from that of the exposures before it",
            path.display()
        );
        self.sizes.check(path, image.size())
    }
}

/// Calls `visit` for each complete image in order.
pub fn for_each_image(
    item: &Item,
    mut visit: impl FnMut(SequenceImage) -> Result<()>,
) -> Result<()> {
    let channels = Camera::of(item)?.channels;
    let uniformity = &mut Uniformity::default();
    if item.has(FRAME) {
        let frames: Vec<PathBuf> = item.paths(FRAME).collect();
        return frames
            .chunks_exact(channels)
            .try_for_each(|frames| visit(derived_image(frames, uniformity)?));
    }
    let (mut truths, mut alignments) = (item.paths(TRUTH), item.paths(ALIGNMENT));
    let mut pending: Vec<Plane> = Vec::new();
    for path in item.paths(CAPTURE) {
        for page in read_pages(&path, channels)? {
            let page = page?;
            uniformity.check(&path, &page)?;
            let depth = page.depth;
            pending.extend(
                exposures(page, channels, item).with_context(|| path.display().to_string())?,
            );
            if pending.len() >= channels {
                ensure!(
                    pending.len() == channels,
                    "{}: it holds a whole image, and the files before it hold exposures",
                    path.display()
                );
                let capture = Image { channels: std::mem::take(&mut pending), depth };
                let truth = truths
                    .next()
                    .map(|path| read_truth(&path, channels, uniformity))
                    .transpose()?;
                let alignment = alignments
                    .next()
                    .map(|path| read_alignment(&path, channels, capture.size()))
                    .transpose()?;
                visit(SequenceImage { capture, truth, alignment })?;
            }
        }
    }
    Ok(())
}

/// Skips the files of earlier images, where each image has files of its own.
pub fn image_at(item: &Item, index: usize) -> Result<SequenceImage> {
    let images = Some(images_with_truth(item))
        .filter(|&images| images > 0)
        .unwrap_or_else(|| count_images(item))
        .max(1);
    let groups = || {
        item.files
            .chunk_by(|a, b| a.role == b.role)
            .filter(|files| files.len() >= images && files.len() % images == 0)
    };
    let (mut narrowed, mut skipped) = (item.clone(), index);
    if index < images
        && groups().any(|files| {
            files[0].is(FRAME)
                || (files[0].is(CAPTURE) && files.len() == item.paths(CAPTURE).count())
        })
    {
        (narrowed.files, skipped) = (
            groups()
                .flat_map(|files| files.chunks(files.len() / images).nth(index))
                .flatten()
                .cloned()
                .collect(),
            0,
        );
    }
    let mut found = None;
    // An error is the only way to end the reading early.
    let ending = for_each_image(&narrowed, |image| {
        found = (skipped == 0).then_some(image);
        skipped = skipped.checked_sub(1).context("it is found")?;
        Ok(())
    });
    found
        .map_or_else(|| ending.and_then(|()| bail!("{} has no image {}", item.name, index + 1)), Ok)
}

pub fn images_with_truth(item: &Item) -> usize {
    let derived = Camera::of(item).map_or(0, |camera| item.paths(FRAME).count() / camera.channels);
    derived + item.paths(TRUTH).count()
}

/// Reads only the first file, and takes the others to hold as many exposures.
pub fn count_images(item: &Item) -> usize {
    let (Ok(Camera { channels, .. }), Some(first)) = (Camera::of(item), item.path(CAPTURE)) else {
        return 0;
    };
    let pages = read_pages(&first, channels).into_iter().flatten().flatten();
    let each: usize = pages
        .filter_map(|page| exposures(page, channels, item).ok())
        .map(|planes| planes.len())
        .sum();
    each * item.paths(CAPTURE).count() / channels
}

pub fn is_grey(image: &Image) -> bool {
    image.channels.iter().all(|plane| *plane == image.channels[0])
}

fn exposures(mut page: Image, channels: usize, item: &Item) -> Result<Vec<Plane>> {
    if item.properties.contains_key(property::GREY_AS_RGB) {
        ensure!(is_grey(&page), "it is in colour, and the other exposures are grey");
        page.channels.truncate(1);
    }
    match page.channels.len() {
        bands if bands == 1 || bands == channels => Ok(page.channels),
        3 => bail!(
            "it is in colour, so it is neither one exposure nor all {channels}; for colour video, \
             leave out --channels and use `derive`"
        ),
        bands => bail!("it has {bands} bands, so it is neither one exposure nor all {channels}"),
    }
}

fn derived_image(paths: &[PathBuf], uniformity: &mut Uniformity) -> Result<SequenceImage> {
    let mut frames = Vec::new();
    for path in paths {
        let mut frame = read_upright(path)?;
        uniformity.check(path, &frame)?;
        ensure!(
            frame.channels.len() == 3,
            "{}: it is grey, and deriving needs colour",
            path.display()
        );
        if paths.len() > 3 {
            frame.channels.push(frame.dark_reference());
        }
        frames.push(frame);
    }
    let channels =
        frames.iter().enumerate().map(|(channel, frame)| frame.channels[channel].clone()).collect();
    let truth = frames.swap_remove(0);
    Ok(SequenceImage {
        capture: Image { channels, depth: truth.depth },
        truth: Some(truth),
        alignment: None,
    })
}

/// All planes of a file's pages as one image. Unless `channels` says otherwise, they lie along the
/// shorter outer axis of an array.
pub fn read_channels(path: &Path, channels: Option<usize>) -> Result<Image> {
    let (mut planes, mut uniformity) = (Vec::new(), Uniformity::default());
    for page in read_pages_of(path, channels)? {
        let page = page?;
        uniformity.check(path, &page)?;
        planes.extend(page.channels);
        ensure!(
            planes.len() <= *super::CHANNELS.end(),
            "{}: it holds more than one image",
            path.display()
        );
    }
    Ok(Image {
        channels: planes,
        depth: uniformity.depth.with_context(|| format!("{}: it is empty", path.display()))?,
    })
}

fn read_truth(path: &Path, channels: usize, uniformity: &mut Uniformity) -> Result<Image> {
    let truth = read_channels(path, Some(channels))?;
    let found = counted(truth.channels.len(), "channel");
    ensure!(truth.channels.len() == channels, "{}: it has {found}, not {channels}", path.display());
    uniformity.check(path, &truth).map(|()| truth)
}

fn read_alignment(path: &Path, channels: usize, size: Size) -> Result<Alignment> {
    disk::read_with(path, |bytes| {
        let mut alignment = Alignment { current: Vec::new(), previous: Vec::new() };
        for member in npz::arrays(std::io::Cursor::new(bytes))? {
            let (name, array) = member?;
            let shape = [channels, size.height, size.width, 2];
            ensure!(
                array.shape == shape,
                "array '{name}' has the shape {:?}, not {shape:?}",
                array.shape
            );
            let component = |channel, axis| array.plane(1, &[(0, channel), (3, axis)]);
            let flows = (0..channels)
                .map(|channel| Ok(Flow { u: component(channel, 0)?, v: component(channel, 1)? }));
            match name.as_str() {
                "current" => alignment.current = flows.collect::<Result<_>>()?,
                "previous" => alignment.previous = flows.collect::<Result<_>>()?,
                _ => bail!("array '{name}' is neither 'current' nor 'previous'"),
            }
        }
        ensure!(
            alignment.current.len() == alignment.previous.len(),
            "it needs the arrays 'current' and 'previous'"
        );
        Ok(alignment)
    })
}

pub fn validate(item: &Item) -> Result<Size> {
    if item.has(TRUTH) {
        [CAPTURE, TRUTH, ALIGNMENT]
            .into_iter()
            .try_for_each(|role| require_consecutive(item, role))?;
    }
    let (mut images, mut size) = (0, Size::default());
    let mut white = WhiteLevel::new::<&Path>(Camera::of(item)?, []);
    for_each_image(item, |image| {
        (images, size) = (images + 1, image.capture.size());
        white.see(&image.truth.unwrap_or(image.capture))
    })?;
    let place = item.root.join(item.files.first().map_or("", |file| &file.path));
    ensure!(
        images > 0,
        "{}: there are fewer than {} exposures",
        place.display(),
        Camera::of(item)?.channels
    );
    for role in [TRUTH, ALIGNMENT] {
        let files = item.paths(role).count();
        ensure!(
            [0, images].contains(&files),
            "there are {} for {}",
            counted(files, &format!("{} file", role.name)),
            counted(images, "image")
        );
    }
    Ok(size)
}

/// With a file missing, the others would be matched with the wrong truth.
fn require_consecutive(item: &Item, role: Role) -> Result<()> {
    let paths: Vec<PathBuf> = item.paths(role).collect();
    for pair in paths.windows(2) {
        let follows = Numbered::parse(stem(&pair[0]))
            .is_some_and(|number| number.next_stem() == stem(&pair[1]));
        ensure!(
            follows,
            "{}: its number does not follow that of {}",
            pair[1].display(),
            stem(&pair[0])
        );
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formats;
    use crate::properties::planes;
    use proptest::prelude::*;
    use proptest::sample::select;

    proptest! {
        #![proptest_config(crate::properties::seeded())]

        #[test]
        fn channels_come_back_at_their_depth(
            shares in (1..6usize).prop_flat_map(|count| planes(count, 0.0f32..=1.0)),
            depth in select(&[Depth::Eight, Depth::Sixteen, Depth::Float][..]),
        ) {
            let stored = |share: f32| if depth == Depth::Float { share - 0.5 } else { (share * depth.white()).round() };
            let (image, folder) = (Image { channels: shares.iter().map(|plane| plane.map(stored)).collect(), depth }, tempfile::tempdir().unwrap());
            formats::write_channels(&folder.path().join("image"), &image).unwrap();
            let path = std::fs::read_dir(folder.path()).unwrap().next().unwrap().unwrap().path();
            prop_assert_eq!(read_channels(&path, Some(shares.len())).unwrap(), image);
        }
    }
}
