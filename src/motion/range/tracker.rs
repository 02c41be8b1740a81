//! One frame after another: filter, align, segment, fuse and draw.

use super::cloud::{Cloud, Life, Point};
use super::surface::{Pinhole, Surface, affine};
use super::{dynamics, fusion, icp, splat};
use crate::kernels::bilateral;
use crate::model::pose::Pose;
use crate::model::{Mask, Plane, Size};

/// Of the bilateral filter, in pixels and in metres.
const SIGMA: f32 = 2.0;
const SIGMA_DEPTH: f32 = 0.03;
/// The differences for a fused normal reach so many radians to each side. Between next neighbours,
/// a Kinect's steps of depth tilt normals so far that most samples would merge with nothing.
const NORMAL_ANGLE: f32 = 0.007;
/// An unstable point is removed after so many frames without a sample.
const PATIENCE: u32 = 30;
/// While stable points cover less of what the camera sees, ICP is shown unstable ones too.
const LEAST_COVER: f32 = 0.5;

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
    /// Of the stable points alone, if motion is segmented.
    stable: Option<Vec<Surface>>,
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
            let icp::Alignment { motion, iterations } =
                icp::align(&pyramid, &target.pyramid, target.pose.inverse() * guess);
            (step.iterations, step.is_lost) = (iterations, motion.is_none());
            if let Some(motion) = motion {
                step.pose = target.pose * motion;
                // Rounding would otherwise triple from frame to frame.
                step.pose.rotation.renormalize();
                step.dynamic = target
                    .stable
                    .as_ref()
                    .map(|stable| dynamics::segment(&pyramid, stable, &motion));
            }
        }
        if self.fusion.is_none() {
            self.target = Some(Target { pose: step.pose, pyramid, stable: None });
            return step;
        }
        // Without a model, as after frames that show nothing, there is nothing to spoil.
        let is_fused = !step.is_lost || self.cloud.count() == 0;
        self.fuse(is_fused.then_some((depth, &pyramid[0])), &step.pose, step.dynamic.as_ref());
        self.target = Some(self.draw_target(&step.pose, pyramid[0].known()));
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

    /// `known` counts the last frame's samples.
    fn draw_target(&self, pose: &Pose, known: usize) -> Target {
        let (life, to_camera, bands) = (self.life(), affine(&pose.inverse()), &self.cloud.bands);
        let pyramid = |surface: Surface| {
            let depth = surface.depth();
            surface.pyramid(&depth, self.levels)
        };
        let mut surface = Surface::unknown(self.camera);
        splat::draw(&mut surface, bands, &to_camera, |point| life.is_stable(point));
        let segments_motion = self.fusion.is_some_and(|fusion| fusion.segments_motion);
        let stable = segments_motion.then(|| pyramid(surface.clone()));
        if (surface.known() as f32) < LEAST_COVER * known as f32 {
            let is_chosen = |point: &Point| !life.is_stable(point) & !point.was_dynamic;
            splat::draw(&mut surface, bands, &to_camera, is_chosen);
        }
        Target { pose: *pose, pyramid: pyramid(surface), stable }
    }
}
