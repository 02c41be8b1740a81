//! Consecutive frames of a video. Many layouts yield them, and tracks derive their items from them.

use super::properties::{self, Observed};
use super::views::{View, frame_of, view};
use super::{Kind, SameSize, describe_image, describe_reading};
use crate::formats::read_upright;
use crate::model::{Item, Role, Size};
use anyhow::Result;
use std::path::{Path, PathBuf};

pub const CLIP: &dyn Kind = &Clip;
pub const FRAME: Role = Role::input("frame");

struct Clip;

impl Kind for Clip {
    fn name(&self) -> &'static str {
        "clip"
    }

    fn roles(&self) -> &'static [Role] {
        &[FRAME]
    }

    fn is_test_case(&self) -> bool {
        false
    }

    fn validate(&self, item: &Item) -> Result<Size> {
        let mut sizes = SameSize::default();
        item.paths(FRAME).try_for_each(|path| sizes.check(&path, read_upright(&path)?.size()))?;
        Ok(sizes.size())
    }

    fn describe(&self, item: &Item) -> Result<String> {
        let first = item.required_path(FRAME)?;
        let frames = describe_image(&read_upright(&first)?);
        Ok(format!(
            "{} frames of {frames}{}",
            item.files.len(),
            describe_reading(&first, item.size)
        ))
    }

    fn properties(&self) -> Vec<&'static str> {
        properties::APPEARANCE.into()
    }

    fn observe(&self, item: &Item, _cache: &Path) -> Result<Observed> {
        Observed::of_pictures(item, FRAME)
    }

    fn video_frames(&self, item: &Item) -> Vec<PathBuf> {
        item.paths(FRAME).collect()
    }

    fn views(&self, item: &Item) -> Vec<View> {
        vec![view("frames", item.paths(FRAME).count(), |it, frame| {
            frame_of(it.item.paths(FRAME).nth(frame), it.item.size)
        })]
    }
}
