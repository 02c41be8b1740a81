//! True flow as files hold it: at the frames' size, or twice as fine.

use crate::formats::flow::{self, Assumption, FlowFile, PngCoding};
use crate::formats::{self, extension};
use crate::model::{Flow, Mask, Size};
use anyhow::Result;
use std::path::Path;

pub struct TrueFlow {
    /// One vector a pixel. Of finer ones, the first that is known.
    pub flow: Flow,
    /// Spring's 2×2 vectors a pixel, each in pixels of the frames.
    pub finer: Option<Flow>,
    pub occluded: Option<Mask>,
    pub assumption: Option<Assumption>,
}

pub const FINER_RULE: &str = "2×2 true vectors a pixel, of which the nearest counts";

impl TrueFlow {
    /// For frames of this size. A truth of another size is returned as it is.
    pub fn read(path: &Path, coding: Option<PngCoding>, size: Size) -> Result<Self> {
        let FlowFile { flow, occluded, assumption } = flow::read(path, coding)?;
        let doubled = Size { width: 2 * size.width, height: 2 * size.height };
        // In any other format, twice the size more likely means that the frames were halved.
        if extension(path) != "flo5" || flow.size() != doubled {
            return Ok(Self { flow, finer: None, occluded, assumption });
        }
        let coarse = Flow::from_fn(size.width, size.height, |x, y| {
            let known = (0..4).find_map(|index| flow.get(2 * x + index % 2, 2 * y + index / 2));
            known.unwrap_or((f32::NAN, f32::NAN))
        });
        Ok(Self { flow: coarse, finer: Some(flow), occluded, assumption })
    }
}

/// A picture or a NumPy array.
pub fn read_mask(path: &Path) -> Result<Mask> {
    match extension(path).as_str() {
        "npy" => flow::read_npy_mask(path),
        _ => formats::read_mask(path),
    }
}
