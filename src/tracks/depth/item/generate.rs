//! Items with exact truth, from the simulated Time-of-Flight camera.

use super::MOST_EARLIER;
use super::load::Capture;
use crate::camera::tof::{self, PHASES};
use crate::camera::{Camera, Lens, LensModel};
use crate::datasets::depth_sequence::CAMERA_FILE;
use crate::datasets::generate::Recording;
use crate::datasets::recipe::{Sensor, SensorType, sensor};
use crate::formats::camera::encode_whole;
use crate::formats::{self, disk, map};
use crate::gpu::Gpu;
use crate::model::{Mask, Plane};
use crate::render::{Geometry, Sensing, TofSensor, Tracer};
use crate::tracks::depth::layouts::{FOLDER, file};
use crate::tracks::depth::pinhole::Intrinsics;
use anyhow::{Result, ensure};
use std::cell::RefCell;
use std::path::Path;

pub const RANGE_CAMERA: SensorType = SensorType {
    name: "tof-depth",
    read: |fields| {
        Ok(Box::new(RangeCamera {
            sensor: sensor::time_of_flight(fields)?,
            images: fields.whole("images", MOST_EARLIER + 1, 1..=MOST_EARLIER + 1)?,
            flat_object: fields.whole("plane", 0, 0..=crate::render::MAX_OBJECTS)?,
        }))
    },
};

/// Its last image is the item's picture.
struct RangeCamera {
    sensor: TofSensor,
    images: usize,
    /// The number of the object that is one flat surface, or 0.
    flat_object: usize,
}

impl Sensor for RangeCamera {
    fn images(&self) -> usize {
        self.images
    }

    fn frames_an_image(&self) -> usize {
        PHASES
    }

    fn bands(&self) -> usize {
        1
    }

    fn sensing(&self) -> Sensing {
        Sensing::Modulated { multipath: self.sensor.virtual_lights > 0 }
    }

    fn record(&self, recording: &Recording) -> Result<()> {
        let (scene, sensor) = (&recording.shot.scene, &self.sensor);
        let lens = scene.lens.lens().exactly_as(&[LensModel::Pinhole]);
        let Some(camera) = lens.map(|lens| Intrinsics(lens.matrix())) else {
            anyhow::bail!("depth pictures need a camera without distortion")
        };
        let tracer = Tracer::new(Gpu::shared()?, scene, self.sensing())?;
        // A scene at rest is traced once, and only its noise is new each time.
        let (start, quarters) = (scene.poses(0.0), 4 * PHASES * self.images);
        let rests = (0..=quarters).all(|quarter| scene.poses(quarter as f64 / 4.0) == start);
        let at_rest = rests.then(|| sensor.expose(&tracer, 0.0)).transpose()?;
        let capture = Capture { pictures: Vec::new(), guide: None, camera: Some(camera) };
        let capture = RefCell::new(capture);
        recording.each_image(&tracer, FOLDER, |image| {
            let (mut phases, mut random, mut latest) = (Vec::new(), image.random(), None);
            for phase in 0..PHASES {
                if !rests && (phase == 0 || sensor.motion_between_phases) {
                    latest = Some(sensor.expose(&tracer, image.time() + phase as f64)?);
                }
                let exposure = at_rest.as_ref().or(latest.as_ref());
                phases.extend(exposure.map(|it| sensor.phase_image(it, phase, Some(&mut random))));
            }
            let depth = camera.depth_of(&tof::range(&phases, sensor.megahertz).map(f64::from));
            let mut capture = capture.borrow_mut();
            capture.pictures.push(depth.map(|it| if it > 0.0 { it as f32 } else { f32::NAN }));
            capture.guide = Some(tof::amplitude(&phases));
            Ok(())
        })?;

        let geometry = Geometry::at(&tracer, ((self.images - 1) * PHASES) as f64)?;
        let reach = tof::unambiguous_range(sensor.megahertz) as f32;
        let truth = geometry.depth().zip_map(&geometry.range(), |depth, range| {
            if range < reach { depth } else { f32::NAN }
        });
        let flat = (self.flat_object > 0)
            .then(|| geometry.object_ids().map(|object| object as usize == self.flat_object));
        ensure!(
            flat.as_ref().is_none_or(|mask| mask.data().contains(&true)),
            "the object {}, which the key plane names, is not in view",
            self.flat_object
        );
        let folder = recording.root.join(FOLDER).join(&recording.shot.name);
        write_item(&folder, &capture.into_inner(), &truth, flat.as_ref())
    }
}

/// As a camera file holds it. Empty if there is none.
pub fn encode_camera(capture: &Capture) -> Result<Vec<u8>> {
    let Some(Intrinsics(matrix)) = capture.camera else { return Ok(Vec::new()) };
    let lens = Lens::new(LensModel::Pinhole, matrix, &[])?;
    encode_whole(&Camera::new(capture.current().size(), lens))
}

pub fn write_item(
    folder: &Path,
    capture: &Capture,
    truth: &Plane,
    flat: Option<&Mask>,
) -> Result<()> {
    disk::create_folder(folder)?;
    let write = |name: &str, plane: &Plane| {
        let path = folder.join(name);
        disk::write_whole(&path, &map::encode(&path, plane, 1.0)?)
    };
    for (number, picture) in (1..capture.pictures.len()).zip(&capture.pictures) {
        write(&format!("{}{number}.npy", file::EARLIER), picture)?;
    }
    write(file::DEPTH, capture.current())?;
    write(file::TRUTH, truth)?;
    capture.guide.iter().try_for_each(|guide| write(file::GUIDE, guide))?;
    flat.into_iter().try_for_each(|mask| formats::write_mask(&folder.join(file::FLAT), mask))?;
    disk::write_whole(&folder.join(CAMERA_FILE), &encode_camera(capture)?)
}
