//! Two parallel cameras that see a scene at one instant, with exact truth in Middlebury's layout.

use crate::camera::{Camera, LensModel};
use crate::datasets::generate::Recording;
use crate::datasets::recipe::{Sensor, SensorType, sensor};
use crate::formats::{disk, map, write_image, write_mask};
use crate::gpu::Gpu;
use crate::metrics::dilate;
use crate::model::{Depth, Image, Mask, Plane};
use crate::render::{
    Curve, Ease, Geometry, IntensitySensor, Key, Object, Scene, Spectrum, Tracer, Trajectory,
};
use crate::tracks::stereo::NAME;
use anyhow::Result;
use glam::DVec3;
use std::path::Path;
use std::sync::Arc;

/// `disc` lies this near to a step of over this many pixels.
const EDGE_REACH: usize = 4;
const EDGE_STEP: f32 = 2.0;

pub const STEREO: SensorType = SensorType {
    name: NAME,
    read: |fields| {
        let sensor = sensor::intensity(fields, Spectrum::Rgb, sensor::still_sampling(fields)?)?;
        Ok(Box::new(Stereo { sensor, baseline: fields.number("baseline", 0.1, 1e-6..=1e3)? }))
    },
};

struct Stereo {
    sensor: IntensitySensor,
    /// From the scene's camera to the right one, in metres.
    baseline: f64,
}

impl Stereo {
    /// The scene frozen at time 0, but for its camera, which is the right one at time 1.
    fn passing(&self, scene: &Scene) -> Scene {
        let (mut passing, across) = (scene.clone(), scene.camera.at(0.0).matrix3.x_axis);
        let objects = passing.objects.iter_mut().map(|object| &mut object.trajectory);
        for Trajectory { position, rotation, .. } in objects.chain([&mut passing.camera]) {
            for curve in [position, rotation] {
                let keys = vec![Key { time: 0.0, value: curve.at(0.0), ease: Ease::Linear }];
                *curve = Curve { keys, velocity: DVec3::ZERO, acceleration: DVec3::ZERO };
            }
        }
        passing.camera.position.velocity = across * self.baseline;
        passing
    }
}

impl Sensor for Stereo {
    fn images(&self) -> usize {
        1
    }

    fn target(
        &self,
        camera: &Camera,
        _: &Trajectory,
        _: u64,
    ) -> Result<Option<Object>, &'static str> {
        let pinhole = camera.lens().exactly_as(&[LensModel::Pinhole]);
        pinhole.map(|_| None).ok_or("a stereo pair is rectified, so its camera has no distortion")
    }

    fn record(&self, recording: &Recording) -> Result<()> {
        let scene = Arc::new(self.passing(&recording.shot.scene));
        let tracer = Tracer::new(Gpu::shared()?, &scene, self.sensing())?;
        recording.each_image(&tracer, "", |image| {
            let mut random = image.random();
            let mut view = |time| {
                let mut planes = self.sensor.expose_all(&tracer, time)?;
                self.sensor.add_noise(&mut planes, &mut random);
                anyhow::Ok(self.sensor.digitise(&planes))
            };
            let (views, geometry) = ([view(0.0)?, view(1.0)?], Geometry::at(&tracer, 0.0)?);
            let product = scene.lens.lens().focal().x * self.baseline;
            let disparity = geometry.depth().map(|depth| (product / f64::from(depth)) as f32);
            let folder = recording.root.join(&recording.shot.name);
            let [fx, fy, cx, cy] = scene.lens.lens().matrix();
            let matrix = format!("[{fx} 0 {cx}; 0 {fy} {cy}; 0 0 1]");
            let millimetres = 1000.0 * self.baseline;
            let cameras =
                format!("cam0={matrix}\ncam1={matrix}\ndoffs=0\nbaseline={millimetres}\n");
            write_pair(&folder, &views, &disparity, &geometry.occlusions(1.0)?, &cameras)
        })
    }
}

fn write_calibration(folder: &Path, cameras: &str, disparity: &Plane) -> Result<()> {
    let (size, greatest) = (disparity.size(), Plane::range([disparity]).1);
    // As coarse as a user would know it, and with room for the parabola.
    let count = (greatest.min(size.width as f32) as usize + 3).next_multiple_of(16);
    let text = format!("{cameras}width={}\nheight={}\nndisp={count}\n", size.width, size.height);
    disk::write_whole(&folder.join("calib.txt"), text.as_bytes())
}

/// `cameras` are the first lines of `calib.txt`.
pub fn write_pair(
    folder: &Path,
    views: &[Image; 2],
    disparity: &Plane,
    occluded: &Mask,
    cameras: &str,
) -> Result<()> {
    disk::create_folder(folder)?;
    write_image(&folder.join("im0.png"), &views[0])?;
    write_image(&folder.join("im1.png"), &views[1])?;
    let path = folder.join("disp0GT.pfm");
    disk::write_whole(&path, &map::encode(&path, disparity, map::DISPARITY_SCALE)?)?;
    let channels = vec![occluded.map(|is_occluded| if is_occluded { 128.0 } else { 255.0 })];
    write_image(&folder.join("mask0nocc.png"), &Image { channels, depth: Depth::Eight })?;
    let steps = Mask::from_fn(disparity.size(), |x, y| {
        let neighbours =
            [(1, 0), (0, 1)].map(|(dx, dy)| disparity.clamped(x as isize + dx, y as isize + dy));
        neighbours.iter().any(|other| (other - disparity.at(x, y)).abs() > EDGE_STEP)
    });
    let edges = dilate(&steps, EDGE_REACH)
        .zip_map(occluded, |is_near, is_occluded| is_near && !is_occluded);
    write_mask(&folder.join("mask0disc.png"), &edges)?;
    write_calibration(folder, cameras, disparity)
}
