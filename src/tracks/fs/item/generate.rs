//! The sensors of a recipe that expose one channel, or one Time-of-Flight phase, a frame.

use super::{ALIGNMENT, CAPTURE, CHANNELS, Camera, TRUTH};
use crate::camera::LensModel;
use crate::camera::tof::{self, PHASES};
use crate::datasets::generate::{ImageWriter, Recording};
use crate::datasets::recipe::{Fields, Sensor, SensorType, sensor};
use crate::formats::{self, disk, npy, npz};
use crate::model::text::counted;
use crate::model::{Depth, Flow, Image};
use crate::render::{Geometry, IntensitySensor, Sensing, Spectrum, TofSensor};
use crate::tracks::fs::layouts::FOLDER;
use anyhow::{Result, ensure};
use glam::DVec2;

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
    /// With each channel's fixed offset from the first, in pixels.
    Channels(IntensitySensor, Vec<DVec2>),
    Phases(TofSensor),
}

struct Sequential {
    exposures: Exposures,
    images: usize,
}

fn channels(fields: &Fields, spectrum: Spectrum) -> Result<Box<dyn Sensor>> {
    let sensor = sensor::intensity(fields, spectrum, sensor::moving_sampling(fields)?)?;
    let mut offsets = vec![DVec2::ZERO; spectrum.channels()];
    if let Some(value) = fields.get("offsets") {
        let (pairs, later) = (value.list()?, &mut offsets[1..]);
        if pairs.len() != later.len() {
            let wanted = counted(later.len(), "offset");
            return Err(
                value.must_be(format!("{wanted} [x, y]: one for each channel after the first"))
            );
        }
        for (offset, pair) in later.iter_mut().zip(pairs) {
            *offset = DVec2::from_slice(&pair.numbers(2, -1e4..=1e4)?);
        }
    }
    sequential(fields, Exposures::Channels(sensor, offsets))
}

fn sequential(fields: &Fields, exposures: Exposures) -> Result<Box<dyn Sensor>> {
    Ok(Box::new(Sequential { exposures, images: fields.whole("images", 3, 1..=9999)? }))
}

impl Sequential {
    fn camera(&self) -> Camera {
        match &self.exposures {
            Exposures::Channels(sensor, _) => {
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
            Exposures::Channels(sensor, _) => sensor.spectrum.bands(),
            Exposures::Phases(_) => 1,
        }
    }

    fn sensing(&self) -> Sensing {
        match &self.exposures {
            Exposures::Channels(sensor, _) => sensor.spectrum.sensing(),
            Exposures::Phases(sensor) => {
                Sensing::Modulated { multipath: sensor.virtual_lights > 0 }
            }
        }
    }

    fn record(&self, recording: &Recording) -> Result<()> {
        recording.each_image_with_geometry(FOLDER, |image, geometry| match &self.exposures {
            Exposures::Channels(sensor, offsets) => {
                write_channels(image, sensor, offsets, geometry)
            }
            Exposures::Phases(sensor) => write_phases(image, sensor, geometry),
        })?;
        self.camera()
            .describe_in(&recording.root.join(FOLDER).join(CAPTURE.name).join(&recording.shot.name))
    }
}

fn write_channels(
    image: &ImageWriter,
    sensor: &IntensitySensor,
    offsets: &[DVec2],
    geometry: &Geometry,
) -> Result<()> {
    let lens = image.shot.scene.lens.lens();
    ensure!(
        offsets.iter().all(|offset| *offset == DVec2::ZERO)
            || (lens.model == LensModel::Pinhole && lens.focal().x == lens.focal().y),
        "scene {}: offsets need a camera with square pixels and no distortion",
        image.shot.name
    );
    let truth = sensor.expose_all(image.tracer, image.time())?;
    let mut capture = vec![truth[0].clone()];
    for (channel, &offset) in offsets.iter().enumerate().skip(1) {
        let time = image.time() + channel as f64;
        capture.push(sensor.expose_one(image.tracer, time, channel, offset)?);
    }
    sensor.add_noise(&mut capture, &mut image.random());
    formats::write_channels(&image.path(TRUTH.name, "")?, &sensor.digitise(&truth))?;
    formats::write_channels(&image.path(CAPTURE.name, "")?, &sensor.digitise(&capture))?;
    write_alignment(image, geometry, 1.0, offsets)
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
    write_alignment(image, geometry, sensor.motion_between_phases.into(), &[DVec2::ZERO; PHASES])
}

/// `interval` is the time from one channel to the next.
fn write_alignment(
    image: &ImageWriter,
    geometry: &Geometry,
    interval: f64,
    offsets: &[DVec2],
) -> Result<()> {
    let (channels, size) = (image.shot.sensor.frames_an_image(), image.shot.scene.lens.size);
    let flows = |start: f64| {
        let values = (0..channels).flat_map(|channel| {
            let Flow { u, v } = geometry.flow(start + channel as f64 * interval);
            let offset = offsets[channel].as_vec2();
            u.zip_map(&v, |u, v| [u + offset.x, v + offset.y]).data().concat()
        });
        npy::encode(&[channels, size.height, size.width, 2], values)
    };
    let arrays =
        [("current", flows(image.time())?), ("previous", flows(image.time() - channels as f64)?)];
    disk::write_whole(&image.path(ALIGNMENT.name, "npz")?, &npz::encode(&arrays)?)
}
