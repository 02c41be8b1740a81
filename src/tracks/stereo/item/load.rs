//! Reading a pair's files.

use super::*;
use crate::datasets::SameSize;
use crate::formats::map::{self, Scale};
use crate::formats::{read_frame, read_image, read_mask, text};
use crate::model::{Image, Mask};
use crate::tracks::stereo::scores::Truth;
use anyhow::bail;
use std::path::PathBuf;

/// Of KITTI's cameras, and of Middlebury's full-size views of 2005 and 2006.
const USUAL_DISPARITIES: usize = 256;
/// About that of those views.
const FULL_WIDTH: f64 = 1350.0;

pub struct TruthFiles {
    pub disparity: PathBuf,
    pub scale: Scale,
    pub visible: Option<PathBuf>,
    pub masks: Vec<(Region, PathBuf)>,
    pub foreground: Option<PathBuf>,
}

impl TruthFiles {
    pub fn read(&self) -> Result<Truth> {
        let mut sizes = SameSize::default();
        let mut disparity = |path: &PathBuf| {
            let map = map::read_disparity(path, self.scale)?;
            sizes.check(path, map.size()).map(|()| map)
        };
        let (disparity, visible) =
            (disparity(&self.disparity)?, self.visible.as_ref().map(disparity).transpose()?);
        let mut mask = |path: &PathBuf, read: fn(&Path) -> Result<Mask>| {
            let mask = read(path)?;
            sizes.check(path, mask.size()).map(|()| mask)
        };
        let masks = self.masks.iter().map(|(region, path)| Ok((*region, mask(path, read_white)?)));
        let masks = masks.collect::<Result<_>>()?;
        let foreground = self.foreground.as_ref().map(|path| mask(path, read_mask)).transpose()?;
        Ok(Truth { disparity, visible, masks, foreground })
    }
}

/// Middlebury's masks are grey where a pixel is known but outside the region.
fn read_white(path: &Path) -> Result<Mask> {
    let image = read_image(path)?;
    let is_white = |x, y| image.channels.iter().all(|it| it.at(x, y) == image.depth.white());
    Ok(Mask::from_fn(image.size(), is_white))
}

pub struct Pair {
    pub left: Image,
    pub right: Image,
    pub truth: Truth,
    /// How many a method tries, from 0.
    pub disparities: usize,
    /// Of the truth, where the layout or the user gives one.
    pub scale: Option<f64>,
}

pub fn truth_path(item: &Item) -> Result<PathBuf> {
    item.required_path(TRUTHS.into_iter().find(|&role| item.has(role)).unwrap_or(DISPARITY))
}

impl Pair {
    pub fn load(item: &Item) -> Result<Self> {
        let (scale, disparities) = conventions(item)?;
        let masks = MASKS.into_iter().filter_map(|(region, role)| Some((region, item.path(role)?)));
        let files = TruthFiles {
            disparity: truth_path(item)?,
            scale: Scale::new(scale, "info.txt beside it, or --scale with --track stereo,"),
            visible: item.path(VISIBLE_DISPARITY),
            masks: masks.collect(),
            foreground: item.path(FOREGROUND),
        };
        let (truth, mut sizes) = (files.read()?, SameSize::default());
        let size = truth.disparity.size();
        sizes.check(&files.disparity, size)?;
        let mut view = |role| {
            let path = item.required_path(role)?;
            let image = read_frame(&path, size)?;
            sizes.check(&path, image.size()).map(|()| image)
        };
        Ok(Self {
            left: view(LEFT)?,
            right: view(RIGHT)?,
            truth,
            disparities: disparities.unwrap_or(size.width.div_ceil(4)),
            scale: scale.filter(|_| !map::is_float_file(&files.disparity)),
        })
    }
}

/// The truth's scale and the number of disparities, as far as the layout or the user says.
fn conventions(item: &Item) -> Result<(Option<f64>, Option<usize>)> {
    if let Some(path) = item.path(SCALE_AND_RANGE) {
        return text::read_with(&path, |text| parse_info(&text));
    }
    if let Some(path) = item.path(CALIBRATION) {
        return Ok((None, text::read_with(&path, |text| parse_calibration(&text))?));
    }
    if let Some(path) = item.path(FULL_SIZE_DISPARITY) {
        let width = read_image(&path)?.size().width as f64;
        let scale = (FULL_WIDTH / width).round();
        // The three published sizes are 1240 to 1396 px wide, and a half and a third of that.
        if !(1200.0..=1420.0).contains(&(width * scale)) {
            bail!(
                "{}: its width of {width} px is none of Middlebury's, so its scale is unknown; \
                 import it with --track stereo and --scale",
                path.display()
            );
        }
        return Ok((Some(scale), Some(USUAL_DISPARITIES.div_ceil(scale as usize))));
    }
    if item.has(SCANNED_DISPARITY) || item.has(VISIBLE_DISPARITY) {
        return Ok((None, Some(USUAL_DISPARITIES)));
    }
    let stated = |name: &str| item.properties.get(name);
    let scale = stated(TRUTH_SCALE).map(|text| text.parse()).transpose()?;
    Ok((scale, stated(SEARCHED).map(|text| text.parse()).transpose()?))
}

fn parse_info(text: &str) -> Result<(Option<f64>, Option<usize>)> {
    let mut words = text.split_whitespace();
    let scale = words.next().and_then(|word| map::parse_scale(word).ok());
    let greatest = words.next().and_then(|word| word.parse::<u16>().ok());
    let (scale, greatest) = scale.zip(greatest).context(
        "it must start with the truth's scale and the greatest disparity, such as 4 and 59",
    )?;
    Ok((Some(scale), Some(usize::from(greatest) + 1)))
}

/// `ndisp`, among lines of `name=value`.
fn parse_calibration(text: &str) -> Result<Option<usize>> {
    let mut entries = text.lines().filter_map(|line| line.split_once('='));
    let (_, value) = entries
        .find(|(name, _)| name.trim() == "ndisp")
        .context("it has no line such as ndisp=64, with the number of disparities")?;
    let count = value.trim().parse::<u16>().ok().filter(|&count| count > 0);
    Ok(Some(count.context("ndisp must be a whole number from 1 to 65535")?.into()))
}

#[cfg(any(test, fuzzing))]
pub fn fuzz_stereo_text(text: &str) {
    let _ = (parse_info(text), parse_calibration(text));
}
