//! Reads an item's files.

use super::description::Description;
use super::{
    DESCRIPTION, LEFT, LEFT_DISPARITY, RIGHT, RIGHT_DISPARITY, TARGET_NAME, TRUE_VIEW,
    TRUE_VIEW_DISPARITY,
};
use crate::datasets::SameSize;
use crate::formats::map::{Scale, read_disparity};
use crate::formats::{extension, read_flow, read_image};
use crate::model::{Flow, Item, Plane, Size};
use crate::tracks::retarget::frame::Frame;
use crate::tracks::retarget::geometry::{Mapping, Target};
use crate::tracks::retarget::layouts::{middlebury_scale, middlebury_share};
use anyhow::{Context, Result, ensure};
use std::path::{Path, PathBuf};

/// x_right − x_left in pixels, and NaN where that is unknown.
#[derive(Clone)]
pub struct Disparities {
    pub left: Plane,
    pub right: Option<Plane>,
}

pub struct Truth {
    pub frame: Frame,
    pub disparity: Option<Plane>,
}

pub struct Shot {
    pub frames: [Frame; 2],
    pub disparities: Disparities,
    pub mapping: Mapping,
    /// One for each new eye.
    pub truths: Vec<Truth>,
}

pub fn read_frame(path: &Path) -> Result<Frame> {
    Frame::of(&read_image(path)?).with_context(|| path.display().to_string())
}

/// From x_left − x_right, which files hold. A point that moves by more than the width is in one
/// view alone, so its disparity counts as unknown.
pub fn from_stored(mut map: Plane) -> Result<Plane> {
    let (width, mut known, mut beyond) = (map.size().width as f32, 0u32, 0u32);
    for value in map.data_mut() {
        let is_possible = value.abs() <= width;
        known += u32::from(is_possible);
        beyond += u32::from(!is_possible & (value.abs() < f32::INFINITY));
        *value = if is_possible { 0.0 - *value } else { f32::NAN };
    }
    ensure!(
        beyond * 10 <= known,
        "{beyond} of its disparities exceed the width of {width} px; is the scale right?"
    );
    ensure!(known > 0, "the disparity is unknown at every pixel");
    Ok(map)
}

fn read_map(path: &Path, scale: Scale) -> Result<Plane> {
    let stored = match extension(path).as_str() {
        "flo" => {
            let flow = read_flow(path)?;
            flow.u.zip_map(&flow.v, |u, v| if Flow::is_known(u, v) { -u } else { f32::NAN })
        }
        _ => read_disparity(path, scale)?.map(|value| value as f32),
    };
    from_stored(stored).with_context(|| path.display().to_string())
}

impl Shot {
    pub fn load(item: &Item) -> Result<Self> {
        let mut sizes = SameSize::default();
        let mut frame = |path: PathBuf| -> Result<Frame> {
            let frame = read_frame(&path)?;
            sizes.check(&path, frame.size()).map(|()| frame)
        };
        let frames = [frame(item.required_path(LEFT)?)?, frame(item.required_path(RIGHT)?)?];
        let views = item.paths(TRUE_VIEW).map(frame).collect::<Result<Vec<_>>>()?;
        let (mapping, scale) = match item.path(DESCRIPTION) {
            Some(path) => described(item, &path)?,
            None => (
                Mapping::Baseline(middlebury_share(&item.required_path(TRUE_VIEW)?)?),
                Some(middlebury_scale(frames[0].size())),
            ),
        };
        let mut map = |path: PathBuf| -> Result<Plane> {
            let map = read_map(&path, Scale::new(scale, "the key scale of targets.toml"))?;
            sizes.check(&path, map.size()).map(|()| map)
        };
        let disparities = Disparities {
            left: map(item.required_path(LEFT_DISPARITY)?)?,
            right: item.path(RIGHT_DISPARITY).map(&mut map).transpose()?,
        };
        let mut maps = item.paths(TRUE_VIEW_DISPARITY).map(map);
        let truth = |frame| Ok(Truth { frame, disparity: maps.next().transpose()? });
        let truths = views.into_iter().map(truth).collect::<Result<_>>()?;
        Ok(Self { frames, disparities, mapping, truths })
    }

    pub fn size(&self) -> Size {
        self.frames[0].size()
    }

    pub fn targets(&self) -> impl Iterator<Item = Target> + use<> {
        let mapping = self.mapping;
        mapping.new_eyes().iter().map(move |&eye| Target::new(mapping, eye))
    }
}

/// The item's mapping and the scale of its disparity pictures.
fn described(item: &Item, path: &Path) -> Result<(Mapping, Option<f64>)> {
    let (description, folder) = (Description::read(path)?, path.parent().unwrap_or(path));
    let is_own = |name| item.properties.get(TARGET_NAME) == Some(name);
    let target = description.targets.iter().find(|it| is_own(&it.name)).filter(|target| {
        let files = description.files(target).into_iter().map(|(_, file)| folder.join(file));
        files.eq(item.files.iter().map(|file| item.root.join(&file.path)))
    });
    let target = target.with_context(|| {
        format!("{}: it names other files for {} now; import it again", path.display(), item.name)
    })?;
    Ok((description.mapping(target)?, description.scale))
}
