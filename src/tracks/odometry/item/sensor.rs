//! A recipe's sensor that records a moving range camera, its IMU and the scene's truth.

use super::generate::{ImuModel, Take, depth_file, frame_file, write_depth};
use super::surface;
use crate::camera::tof::{self, PHASES};
use crate::camera::{Camera, LensModel};
use crate::datasets::generate::{ImageWriter, Recording};
use crate::datasets::recipe::{Fields, Sensor, SensorType, sensor};
use crate::formats::{self, disk};
use crate::gpu::Gpu;
use crate::model::Plane;
use crate::model::pose::{self, Pose};
use crate::render::{
    Curve, Ease, Geometry, Object, Scene, Sensing, TofSensor, Tracer, Trajectory, seeded,
};
use crate::tracks::odometry::layouts::{MOTION_FOLDER, POINTS_FILE, SURFACE_FILE};
use anyhow::Result;
use glam::{DAffine3, DVec3};
use std::cell::RefCell;

pub const RANGE_CAMERA: SensorType = SensorType { name: "range-camera", read };

/// True points are taken from every so many pixels each way, of every so many frames.
const POINT_STEP: usize = 4;
const POINT_FRAME_STEP: usize = 10;

struct RangeCamera {
    frames: usize,
    rate: f64,
    /// Without it, depth is exact.
    tof: Option<TimeOfFlight>,
    imu: Option<ImuModel>,
}

struct TimeOfFlight {
    sensor: TofSensor,
    /// In frames.
    phase_interval: f64,
    /// A pixel with fewer electrons has no depth.
    least_amplitude: f32,
}

fn read(fields: &Fields) -> Result<Box<dyn Sensor>> {
    let frames = fields.whole("frames", 60, 3..=99_999)?;
    let tof = TimeOfFlight {
        sensor: sensor::time_of_flight(fields)?,
        phase_interval: fields.number("phase_interval", 0.03, 0.0..=0.25)?,
        least_amplitude: fields.number("least_amplitude", 200.0, 0.0..=1e9)? as f32,
    };
    let usual = ImuModel::default();
    let imu = ImuModel {
        rate: fields.number("imu_rate", usual.rate, 1.0..=2000.0)?,
        noise: [
            fields.number("gyroscope_noise", usual.noise[0], 0.0..=10.0)?,
            fields.number("accelerometer_noise", usual.noise[1], 0.0..=100.0)?,
        ],
        bias: [
            fields.number("gyroscope_bias", usual.bias[0], -10.0..=10.0)?,
            fields.number("accelerometer_bias", usual.bias[1], -100.0..=100.0)?,
        ],
    };
    Ok(Box::new(RangeCamera {
        frames: frames.min(fields.whole("most_frames", frames, 3..=99_999)?),
        rate: fields.number("rate", 15.0, 1.0..=1000.0)?,
        tof: (!fields.flag("exact", false)?).then_some(tof),
        imu: fields.flag("imu", true)?.then_some(imu),
    }))
}

fn is_twice_differentiable(curve: &Curve) -> bool {
    let mut stretches = curve.keys.windows(2);
    stretches.all(|keys| keys[0].value == keys[1].value || matches!(keys[1].ease, Ease::Gentle))
}

fn camera_pose(scene: &Scene, time: f64) -> Pose {
    let columns = scene.world_to_camera(time).inverse().to_cols_array_2d();
    pose::from_rows(&std::array::from_fn(|index| columns[index % 4][index / 4]))
}

/// For each object, whether it moves in the world during a frame.
fn moving_objects(scene: &Scene, frame: usize) -> Vec<bool> {
    let in_world = |time: f64| {
        let to_world = scene.world_to_camera(time).inverse();
        scene.poses(time).into_iter().map(move |pose| to_world * pose)
    };
    let differ = |(a, b): (DAffine3, DAffine3)| !a.abs_diff_eq(b, 1e-9);
    in_world(frame as f64 - 0.5).zip(in_world(frame as f64 + 0.5)).map(differ).collect()
}

impl TimeOfFlight {
    fn depth(&self, image: &ImageWriter) -> Result<Plane> {
        let (sensor, mut random) = (&self.sensor, image.random());
        let (mut exposure, mut phases) = (None, Vec::new());
        for phase in 0..PHASES {
            let shift = (phase as f64 - 1.5) * self.phase_interval;
            let own = match exposure.take() {
                _ if sensor.motion_between_phases => {
                    sensor.expose(image.tracer, image.time() + shift)?
                }
                Some(same) => same,
                None => sensor.expose(image.tracer, image.time())?,
            };
            phases.push(sensor.phase_image(&own, phase, Some(&mut random)));
            exposure = Some(own);
        }
        let range = tof::range(&phases, sensor.megahertz).zip_map(
            &tof::amplitude(&phases),
            |range, amplitude| {
                if amplitude >= self.least_amplitude { range } else { f32::NAN }
            },
        );
        Ok(range.zip_map(image.tracer.rays(), |range, ray| {
            range * ray.map_or(f32::NAN, |it| it.z as f32)
        }))
    }
}

impl Sensor for RangeCamera {
    fn images(&self) -> usize {
        self.frames
    }

    fn bands(&self) -> usize {
        1
    }

    fn sensing(&self) -> Sensing {
        let multipath = self.tof.as_ref().is_some_and(|tof| tof.sensor.virtual_lights > 0);
        Sensing::Modulated { multipath }
    }

    fn target(
        &self,
        camera: &Camera,
        path: &Trajectory,
        _: u64,
    ) -> Result<Option<Object>, &'static str> {
        let lens = camera.lens();
        if !lens.model.is_related(LensModel::Pinhole)
            || lens.coefficients().iter().any(|&it| it != 0.0)
        {
            return Err("a range-camera must be a pinhole without distortion");
        }
        if self.imu.is_some()
            && ![&path.position, &path.rotation].into_iter().all(is_twice_differentiable)
        {
            return Err(
                "an IMU needs a path that is twice differentiable; give the camera's keys \
                        ease = \"gentle\", or the sensor imu = false",
            );
        }
        Ok(None)
    }

    fn record(&self, recording: &Recording) -> Result<()> {
        let (scene, name) = (&recording.shot.scene, &recording.shot.name);
        let (folder, tracer) =
            (recording.root.join(name), Tracer::new(Gpu::shared()?, scene, self.sensing())?);
        let moving = Vec::from_iter((0..self.frames).map(|frame| moving_objects(scene, frame)));
        let ever_moves = |object: usize| moving.iter().any(|objects| objects[object]);
        let is_static = Vec::from_iter((0..scene.objects.len()).map(|object| !ever_moves(object)));
        let (has_masks, points) = (is_static.contains(&false), RefCell::new(Vec::new()));
        recording.each_image(&tracer, "", |image| {
            let (index, has_points) = (image.index, image.index.is_multiple_of(POINT_FRAME_STEP));
            let file = folder.join(depth_file(index));
            if let Some(tof) = &self.tof {
                write_depth(&file, &tof.depth(image)?)?;
                if !has_masks && !has_points {
                    return Ok(());
                }
            }
            let geometry = Geometry::at(&tracer, image.time())?;
            let objects = geometry.object_ids().map(|id| (id as usize).checked_sub(1));
            if self.tof.is_none() {
                write_depth(&file, &geometry.depth())?;
            }
            if has_masks {
                disk::create_folder(&folder.join(MOTION_FOLDER))?;
                let mask = objects.map(|object| object.is_some_and(|it| moving[index][it]));
                formats::write_mask(&folder.join(frame_file(MOTION_FOLDER, index)), &mask)?;
            }
            if has_points {
                let (range, size) = (geometry.range(), scene.lens.size);
                let to_world = scene.world_to_camera(image.time()).inverse();
                let row = |y| (0..size.width).step_by(POINT_STEP).map(move |x| (x, y));
                let pixels = (0..size.height).step_by(POINT_STEP).flat_map(row);
                points.borrow_mut().extend(pixels.filter_map(|(x, y)| {
                    let ray: DVec3 =
                        objects.at(x, y).filter(|&it| is_static[it]).and(tracer.rays().at(x, y))?;
                    Some(to_world.transform_point3(ray * f64::from(range.at(x, y))).as_vec3())
                }));
            }
            Ok(())
        })?;
        let cloud = formats::encode_ply(&points.borrow(), &[], &[]);
        disk::write_whole(&folder.join(POINTS_FILE), &cloud)?;
        let mesh = surface::at(scene, self.frames as f64 - 1.0);
        let mesh = formats::encode_ply(&mesh.positions, &[], &mesh.triangles);
        disk::write_whole(&folder.join(SURFACE_FILE), &mesh)?;
        let pose = |time| camera_pose(scene, time);
        let imu = self.imu.map(|model| (model, seeded(scene.seed, &format!("imu/{name}"))));
        Take { camera: &scene.lens, frames: self.frames, rate: self.rate, pose: &pose }
            .write(&folder, imu)
    }
}
