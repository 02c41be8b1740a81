//! View synthesis. A method is a control, a user's command, or `WARP/FILL/DISPARITY`.

mod backward;
mod blend;
pub mod disparity;
mod draw;
mod fill;
mod gpu;
mod names;
pub mod own;
mod pyramid;
mod triangles;

pub use fill::Fill;
pub use names::{PARTS, Synthesiser, is_warp, listed, parts, sets};

use super::frame::Frame;
use super::geometry::{Eye, Target};
use crate::model::{Depth, Plane};
use anyhow::Result;
use blend::{Source, draw_and_blend};
use draw::Primitive;
use fill::Canvas;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Warp {
    Mesh,
    MeshOnGpu,
    MeshNearer,
    MeshLeft,
    Splat,
    Backward,
}

/// All of a built-in method but its source of disparity.
#[derive(Clone, Copy, Debug)]
pub struct Warper {
    pub warp: Warp,
    pub fill: Fill,
    pub threshold: f32,
}

pub struct NewView {
    pub frame: Frame,
    /// The pixels that no input shows.
    pub holes: usize,
}

/// `disparities` are known everywhere.
fn sources<'a>(
    frames: &'a [Frame; 2],
    disparities: &'a [Plane; 2],
    target: Target,
) -> [Source<'a>; 2] {
    Eye::BOTH.map(|eye| Source {
        colors: &frames[eye as usize].colors,
        disparity: &disparities[eye as usize],
        motion: target.motion(eye, frames[0].size()),
    })
}

pub fn common_depth(frames: &[Frame; 2]) -> Depth {
    if frames[0].depth == frames[1].depth { frames[0].depth } else { Depth::Sixteen }
}

impl Warper {
    /// `disparities` are known everywhere.
    pub fn apply(
        self,
        frames: &[Frame; 2],
        disparities: &[Plane; 2],
        target: Target,
    ) -> Result<NewView> {
        let (both, depth) = (sources(frames, disparities, target), common_depth(frames));
        let used = if self.warp == Warp::MeshLeft { &both[..1] } else { &both };
        let (Self { threshold, .. }, draws_stretched) = (self, self.fill == Fill::Stretch);
        let cells = Primitive::Cells { threshold, draws_stretched };
        // Where the other view's disparity is wrong, it could only spoil this one.
        if let Some(still) = used.iter().find(|source| source.motion.is_still()) {
            return Ok(NewView { frame: Frame { colors: still.colors.clone(), depth }, holes: 0 });
        }
        let canvas: Canvas = match self.warp {
            Warp::Mesh | Warp::MeshLeft => draw_and_blend(used, cells, false),
            Warp::MeshOnGpu => gpu::draw_and_blend(&both, threshold, draws_stretched)?,
            Warp::MeshNearer => draw_and_blend(used, cells, true),
            Warp::Splat => draw_and_blend(used, Primitive::Points, true),
            Warp::Backward => backward::fetch(&both, threshold),
        };
        let holes = canvas.holes();
        Ok(NewView {
            frame: Frame { colors: self.fill.apply(canvas, both[0].motion.keeps_rows()), depth },
            holes,
        })
    }

    /// What one input gives to the target, with its gaps in black.
    pub fn half_view(
        self,
        frames: &[Frame; 2],
        disparities: &[Plane; 2],
        target: Target,
        input: Eye,
    ) -> Frame {
        let primitive = match self.warp {
            Warp::Splat => Primitive::Points,
            _ => Primitive::Cells { threshold: self.threshold, draws_stretched: false },
        };
        let source = sources(frames, disparities, target)[input as usize];
        Frame {
            colors: draw_and_blend(&[source], primitive, false).colors,
            depth: common_depth(frames),
        }
    }
}

/// What is done without any disparity.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Control {
    Unchanged,
    Crossfade,
}

impl Control {
    pub fn apply(self, frames: &[Frame; 2], target: Target) -> Frame {
        if self == Self::Unchanged {
            return frames[usize::from(target.place() > 0.5)].clone();
        }
        let has_moved = target.mapping.new_eyes().len() == 2;
        let share =
            (if has_moved { target.place().clamp(0.0, 1.0) } else { target.place() }) as f32;
        let colors = frames[0].colors.zip_map(&frames[1].colors, |left, right| {
            super::frame::mix(left.map(f32::from), right.map(f32::from), share)
                .map(|it| (it + 0.5) as u16)
        });
        Frame { colors, depth: Depth::Sixteen }
    }
}
