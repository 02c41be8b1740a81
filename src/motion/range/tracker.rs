//! One frame after another: filter, align, segment, fuse and draw.

use super::cloud::{Cloud, Life, Point};
use super::surface::{Pinhole, Surface, affine};
use super::{dynamics, fusion, icp, splat};
use crate::kernels::bilateral;
use crate::model::pose::{Pose, orthonormal};
use crate::model::{Mask, Plane, Size};

/// Of the bilateral filter, in pixels and in metres.
const SIGMA: f32 = 2.0;
const SIGMA_DEPTH: f32 = 0.03;
/// The differences for a fused normal reach so many radians to each side. Between next neighbours,
/// a Kinect's steps of depth tilt normals so far that most samples would merge with nothing.
const NORMAL_ANGLE: f32 = 0.011;
/// An unstable point is removed after so many frames without a sample.
const PATIENCE: u32 = 30;
/// From this confidence on, a point that was never dynamic hides what is behind it from ICP, as a
/// stable one does. Newer points fill the rest of the view. With stable points alone, a moving camera
/// would pair too little, and take each newly seen surface for a moving object.
const SETTLED: f32 = 2.0;

#[derive(Clone, Copy, Debug)]
pub struct Fusion {
    /// The confidence from which a point is stable.
    pub stable: f32,
    pub segments_motion: bool,
}

impl Default for Fusion {
    fn default() -> Self {
        Self { stable: 10.0, segments_motion: false }
    }
}

/// What became of a frame.
pub struct Step {
    pub pose: Pose,
    /// Of ICP, on all levels.
    pub iterations: usize,
    /// It has kept its first guess, and was not fused.
    pub is_lost: bool,
    /// The pixels of moving objects, if they are segmented.
    pub dynamic: Option<Mask>,
}

/// What the next frame is aligned with.
struct Target {
    pose: Pose,
    pyramid: Vec<Surface>,
    /// Of the settled points alone, if motion is segmented.
    settled: Option<Vec<Surface>>,
    /// What moved in the last frame.
    dynamic: Option<Mask>,
}

impl Target {
    /// From the frame to this view. It notes the iterations and the dynamic pixels in `step`.
    fn find_motion(&self, frame: &[Surface], guess: Pose, step: &mut Step) -> Option<Pose> {
        let mut align = |source: &[Surface], guess: Pose| {
            let icp::Alignment { motion, iterations } = icp::align(source, &self.pyramid, guess);
            step.iterations += iterations;
            motion
        };
        // An object's stable points stay where it rested, and would pull the camera along with it.
        let rest = |mask: &Mask, levels: usize| {
            mask.data().contains(&true).then(|| dynamics::without(&frame[..levels], mask))
        };
        let first = self.dynamic.as_ref().and_then(|mask| align(&rest(mask, frame.len())?, guess));
        let first = first.or_else(|| align(frame, guess))?;
        let Some(settled) = &self.settled else { return Some(first) };
        let mask = dynamics::segment(frame, settled, &first);
        let second = rest(&mask, 1).and_then(|rest| align(&rest, first));
        step.dynamic = Some(mask);
        second.or(Some(first))
    }
}

pub struct Tracker {
    camera: Pinhole,
    levels: usize,
    /// Without it each frame is aligned with the one before.
    fusion: Option<Fusion>,
    weights: Plane,
    cloud: Cloud,
    frames: u32,
    target: Option<Target>,
}

impl Tracker {
    /// `matrix` is fx, fy, cx and cy.
    pub fn new(size: Size, matrix: [f64; 4], levels: usize, fusion: Option<Fusion>) -> Self {
        let camera = Pinhole::new(size, matrix);
        let weights = fusion::weights(&camera);
        Self { camera, levels, fusion, weights, cloud: Cloud::default(), frames: 0, target: None }
    }

    /// Finds a frame's pose, starting from `guess`, which the first frame simply takes.
    pub fn track(&mut self, depth: &Plane, guess: &Pose) -> Step {
        let pyramid = self.pyramid(depth, self.levels);
        let mut step = Step { pose: *guess, iterations: 0, is_lost: false, dynamic: None };
        if let Some(target) = &self.target {
            let motion = target.find_motion(&pyramid, target.pose.inverse() * guess, &mut step);
            step.is_lost = motion.is_none();
            // Rounding would otherwise grow from frame to frame.
            step.pose = motion.map_or(*guess, |motion| orthonormal(&(target.pose * motion)));
        }
        if self.fusion.is_none() {
            self.target = Some(Target { pose: step.pose, pyramid, settled: None, dynamic: None });
            return step;
        }
        // Without a model, as after frames that show nothing, there is nothing to spoil.
        let is_fused = !step.is_lost || self.cloud.count() == 0;
        self.fuse(is_fused.then_some((depth, &pyramid[0])), &step.pose, step.dynamic.as_ref());
        self.target = Some(self.draw_target(&step));
        step
    }

    /// Fuses a frame whose pose is known.
    pub fn place(&mut self, depth: &Plane, pose: &Pose) {
        let pyramid = self.pyramid(depth, 1);
        self.fuse(Some((depth, &pyramid[0])), pose, None);
    }

    /// Stable or not.
    pub fn point_count(&self) -> usize {
        self.cloud.count()
    }

    pub fn stable_points(&self) -> impl Iterator<Item = &Point> {
        let life = self.life();
        self.cloud.points().filter(move |point| life.is_stable(point))
    }

    /// The depth of all points, seen from the last frame's `pose`.
    pub(super) fn draw_all(&self, pose: &Pose) -> Plane {
        let mut surface = Surface::unknown(self.camera);
        splat::draw(&mut surface, &self.cloud.bands, &affine(&pose.inverse()), |_| true);
        surface.depth()
    }

    fn life(&self) -> Life {
        let stable = self.fusion.unwrap_or_default().stable;
        Life { stable, oldest: self.frames.saturating_sub(PATIENCE) }
    }

    fn pyramid(&self, depth: &Plane, levels: usize) -> Vec<Surface> {
        assert_eq!(depth.size(), self.camera.size, "all frames have one size");
        let filtered = bilateral(depth, SIGMA, SIGMA_DEPTH);
        let reach = (NORMAL_ANGLE * self.camera.focal.min_element()).round().clamp(1.0, 8.0);
        let reach = if self.fusion.is_some() { reach as usize } else { 1 };
        Surface::of(&filtered, self.camera, reach).pyramid(&filtered, levels)
    }

    /// Without a picture, the points are only sorted into the view.
    fn fuse(&mut self, picture: Option<(&Plane, &Surface)>, pose: &Pose, dynamic: Option<&Mask>) {
        let (life, to_camera) = (self.life(), affine(&pose.inverse()));
        let Some((depth, filtered)) = picture else {
            return self.cloud.visit(&self.camera, &to_camera, life, |_, _, _, _| {});
        };
        let (number, pose, weights) = (self.frames, affine(pose), &self.weights);
        let frame = fusion::Frame { number, pose, depth, filtered, weights, dynamic, life };
        self.cloud.visit(&self.camera, &to_camera, life, |x, y, points, first| {
            frame.merge(x, y, points, first)
        });
        self.frames += 1;
    }

    fn draw_target(&self, Step { pose, dynamic, .. }: &Step) -> Target {
        let (life, to_camera, bands) = (self.life(), affine(&pose.inverse()), &self.cloud.bands);
        let pyramid = |surface: Surface| {
            let depth = surface.depth();
            surface.pyramid(&depth, self.levels)
        };
        let is_settled = |point: &Point| {
            life.is_stable(point) | (!point.was_dynamic & (point.confidence >= SETTLED))
        };
        let mut surface = Surface::unknown(self.camera);
        splat::draw(&mut surface, bands, &to_camera, is_settled);
        let segments_motion = self.fusion.is_some_and(|fusion| fusion.segments_motion);
        let settled = segments_motion.then(|| pyramid(surface.clone()));
        splat::draw(&mut surface, bands, &to_camera, |point| {
            !is_settled(point) & !point.was_dynamic
        });
        Target { pose: *pose, pyramid: pyramid(surface), settled, dynamic: dynamic.clone() }
    }
}
