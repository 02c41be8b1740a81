//! The sensors of a recipe that expose one channel, or one Time-of-Flight phase, a frame.

use super::{ALIGNMENT, CAPTURE, CHANNELS, Camera, TRUTH};
use crate::camera::tof::{self, PHASES};
use crate::datasets::generate::{ImageWriter, Recording};
use crate::datasets::recipe::{Fields, Sensor, SensorType, sensor};
use crate::formats::{self, disk, npy, npz};
use crate::model::{Depth, Flow, Image};
use crate::render::{Geometry, IntensitySensor, Sensing, Spectrum, TofSensor};
use crate::tracks::fs::layouts::FOLDER;
use anyhow::Result;

pub const SENSORS: [SensorType; 4] = [
    SensorType { name: "rgb", read: |fields| channels(fields, Spectrum::Rgb) },
    SensorType { name: "rgb-r", read: |fields| channels(fields, Spectrum::RgbAndReference) },
    SensorType {
        name: "multispectral",
        read: |fields| {
            channels(fields, Spectrum::Bands(fields.required("bands")?.whole(CHANNELS)?))
        },
    },
    SensorType {
        name: "tof",
        read: |fields| sequential(fields, Exposures::Phases(sensor::time_of_flight(fields)?)),
    },
];

enum Exposures {
    Channels(IntensitySensor),
    Phases(TofSensor),
}

struct Sequential {
    exposures: Exposures,
    images: usize,
}

fn channels(fields: &Fields, spectrum: Spectrum) -> Result<Box<dyn Sensor>> {
    sequential(
        fields,
        Exposures::Channels(sensor::intensity(fields, spectrum, sensor::moving_sampling(fields)?)?),
    )
}

fn sequential(fields: &Fields, exposures: Exposures) -> Result<Box<dyn Sensor>> {
    Ok(Box::new(Sequential { exposures, images: fields.whole("images", 3, 1..=9999)? }))
}

impl Sequential {
    fn camera(&self) -> Camera {
        match &self.exposures {
            Exposures::Channels(sensor) => {
                let white = (sensor.depth == Depth::Sixteen).then(|| sensor.depth.white());
                Camera { channels: sensor.spectrum.channels(), megahertz: None, white }
            }
            Exposures::Phases(sensor) => {
                Camera { channels: PHASES, megahertz: Some(sensor.megahertz), white: None }
            }
        }
    }
}

impl Sensor for Sequential {
    fn images(&self) -> usize {
        self.images
    }

    fn frames_an_image(&self) -> usize {
        self.camera().channels
    }

    fn bands(&self) -> usize {
        match &self.exposures {
            Exposures::Channels(sensor) => sensor.spectrum.bands(),
            Exposures::Phases(_) => 1,
        }
    }

    fn sensing(&self) -> Sensing {
        match &self.exposures {
            Exposures::Channels(sensor) => sensor.spectrum.sensing(),
            Exposures::Phases(sensor) => {
                Sensing::Modulated { multipath: sensor.virtual_lights > 0 }
            }
        }
    }

    fn record(&self, recording: &Recording) -> Result<()> {
        recording.each_image_with_geometry(FOLDER, |image, geometry| match &self.exposures {
            Exposures::Channels(sensor) => write_channels(image, sensor, geometry),
            Exposures::Phases(sensor) => write_phases(image, sensor, geometry),
        })?;
        self.camera()
            .describe_in(&recording.root.join(FOLDER).join(CAPTURE.name).join(&recording.shot.name))
    }
}

fn write_channels(
    image: &ImageWriter,
    sensor: &IntensitySensor,
    geometry: &Geometry,
) -> Result<()> {
    let truth = sensor.expose_all(image.tracer, image.time())?;
    let mut capture = vec![truth[0].clone()];
    for channel in 1..truth.len() {
        capture.push(sensor.expose_one(image.tracer, image.time() + channel as f64, channel)?);
    }
    sensor.add_noise(&mut capture, &mut image.random());
    formats::write_channels(&image.path(TRUTH.name, "")?, &sensor.digitise(&truth))?;
    formats::write_channels(&image.path(CAPTURE.name, "")?, &sensor.digitise(&capture))?;
    write_alignment(image, geometry, 1.0)
}

fn write_phases(image: &ImageWriter, sensor: &TofSensor, geometry: &Geometry) -> Result<()> {
    let (reference, mut random) = (sensor.expose(image.tracer, image.time())?, image.random());
    let (mut truth, mut capture) = (Vec::new(), Vec::new());
    for phase in 0..PHASES {
        let is_later = sensor.motion_between_phases && phase > 0;
        let later = is_later
            .then(|| sensor.expose(image.tracer, image.time() + phase as f64))
            .transpose()?;
        truth.push(sensor.phase_image(&reference, phase, None));
        capture.push(sensor.phase_image(
            later.as_ref().unwrap_or(&reference),
            phase,
            Some(&mut random),
        ));
    }
    image.write_plane("tof_range", &tof::range(&capture, sensor.megahertz))?;
    image.write_plane("tof_amplitude", &tof::amplitude(&capture))?;
    formats::write_channels(
        &image.path(TRUTH.name, "")?,
        &Image { channels: truth, depth: Depth::Float },
    )?;
    formats::write_channels(
        &image.path(CAPTURE.name, "")?,
        &Image { channels: capture, depth: Depth::Float },
    )?;
    write_alignment(image, geometry, sensor.motion_between_phases.into())
}

/// `interval` is the time from one channel to the next.
fn write_alignment(image: &ImageWriter, geometry: &Geometry, interval: f64) -> Result<()> {
    let (channels, size) = (image.shot.sensor.frames_an_image(), image.shot.scene.lens.size);
    let flows = |start: f64| {
        let values = (0..channels).flat_map(|channel| {
            let Flow { u, v } = geometry.flow(start + channel as f64 * interval);
            u.zip_map(&v, |u, v| [u, v]).data().concat()
        });
        npy::encode(&[channels, size.height, size.width, 2], values)
    };
    let arrays =
        [("current", flows(image.time())?), ("previous", flows(image.time() - channels as f64)?)];
    disk::write_whole(&image.path(ALIGNMENT.name, "npz")?, &npz::encode(&arrays)?)
}
