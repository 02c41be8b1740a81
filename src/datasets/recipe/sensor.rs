//! A recipe's `[sensor]` table, and the contract of what it describes.

use super::{Fields, Value};
use crate::camera::Camera;
use crate::datasets::Kinds;
use crate::datasets::generate::Recording;
use crate::model::{Depth, Size};
use crate::render::{
    IntensitySensor, Object, PixelMask, Sampling, Sensing, Spectrum, TofSensor, Trajectory,
};
use anyhow::Result;

/// A value of the key `type`.
pub struct SensorType {
    pub name: &'static str,
    /// Reads the table's other keys.
    pub read: fn(&Fields) -> Result<Box<dyn Sensor>>,
}

/// Records a scene as the files of some kind of item.
pub trait Sensor: std::any::Any + Send + Sync {
    /// How many it takes.
    fn images(&self) -> usize;

    /// The time from one image to the next.
    fn frames_an_image(&self) -> usize {
        1
    }

    /// How many values a colour has.
    fn bands(&self) -> usize {
        3
    }

    fn sensing(&self) -> Sensing {
        Sensing::Rgb
    }

    /// What it adds to the scene in front of a camera on this path, or why it cannot.
    fn target(
        &self,
        _camera: &Camera,
        _path: &Trajectory,
        _seed: u64,
    ) -> Result<Option<Object>, &'static str> {
        Ok(None)
    }

    fn record(&self, recording: &Recording) -> Result<()>;
}

/// A scene that names a `type` inherits nothing. The default is the first type of all.
pub(super) fn read<'a>(
    own: Fields<'a>,
    shared: Fields<'a>,
    kinds: &Kinds,
) -> Result<Box<dyn Sensor>> {
    let fields = if own.get("type").is_some() { own } else { own.over(shared) };
    let types =
        Vec::from_iter(kinds.iter().flat_map(|kind| kind.sensors()).map(|it| (it.name, it)));
    let chosen = fields.read("type", types[0].1, |value| value.choice(&types))?;
    let sensor = (chosen.read)(&fields)?;
    fields.finish(&format!("a sensor of type {}", chosen.name)).map(|()| sensor)
}

/// Of a sensor that sees one instant.
pub fn still_sampling(fields: &Fields) -> Result<Sampling> {
    Ok(Sampling { per_side: fields.whole("samples", 3, 1..=16)?, instants: 1, shutter: 0.0 })
}

/// Of a sensor whose shutter may stay open.
pub fn moving_sampling(fields: &Fields) -> Result<Sampling> {
    let mut sampling = still_sampling(fields)?;
    sampling.instants = fields.whole("time_samples", 8, 1..=1024)?;
    sampling.shutter = fields.number("shutter", 0.0, 0.0..=1.0)?;
    Ok(sampling)
}

pub fn intensity(
    fields: &Fields,
    spectrum: Spectrum,
    sampling: Sampling,
) -> Result<IntensitySensor> {
    let depth = fields.read("bits", Depth::Eight, |value| match value.whole(8..=16) {
        Ok(8) => Ok(Depth::Eight),
        Ok(16) => Ok(Depth::Sixteen),
        _ => Err(value.must_be("8 or 16")),
    })?;
    Ok(IntensitySensor {
        spectrum,
        sampling,
        depth,
        gamma: fields.number("gamma", 2.2, 0.1..=10.0)? as f32,
        read_noise: fields.number("noise", 0.0, 0.0..=255.0)? as f32,
        shot_noise: fields.number("noise_at_white", 0.0, 0.0..=255.0)? as f32,
    })
}

pub fn time_of_flight(fields: &Fields) -> Result<TofSensor> {
    let sampling = moving_sampling(fields)?;
    let virtual_lights = fields.whole("virtual_lights", 512, 1..=65536)?;
    Ok(TofSensor {
        sampling,
        megahertz: fields.number("modulation_mhz", 20.0, 0.1..=1000.0)?,
        watts: fields.number("power_w", 1.0, 1e-6..=1e4)?,
        light_degrees: fields.number("light_angle", 90.0, 1.0..=180.0)?,
        wavelength_nm: fields.number("wavelength_nm", 850.0, 300.0..=3000.0)?,
        f_number: fields.number("f_number", 1.4, 0.5..=64.0)?,
        pixel_pitch_um: fields.number("pixel_pitch_um", 12.0, 0.5..=1000.0)?,
        exposure_ms: fields.number("exposure_ms", 1.0, 1e-6..=1000.0)?,
        quantum_efficiency: fields.number("quantum_efficiency", 0.8, 1e-3..=1.0)?,
        contrast: fields.number("contrast", 0.75, 1e-3..=1.0)?,
        mask: fields.read("mask", PixelMask::filled(Size::new(1, 1), true), mask)?,
        single_readout: fields
            .read("readout", false, |value| value.choice(&[("dual", false), ("single", true)]))?,
        vignetting: fields.flag("vignetting", true)?,
        flying_pixels: fields.flag("flying_pixels", true)?,
        motion_between_phases: fields.flag("motion_between_phases", true)?,
        shot_noise: fields.flag("shot_noise", true)?,
        virtual_lights: if fields.flag("multipath", false)? { virtual_lights } else { 0 },
    })
}

fn mask(value: Value) -> Result<PixelMask> {
    let rows: Vec<&str> = value.list()?.into_iter().map(Value::text).collect::<Result<_>>()?;
    let (cells, width) = (rows.concat(), rows.first().map_or(0, |row| row.len()));
    let is_rectangle = rows.iter().all(|row| row.len() == width) && width.max(rows.len()) <= 64;
    if !is_rectangle || !cells.contains('#') || !cells.chars().all(|cell| "#.".contains(cell)) {
        return Err(value.must_be(
            "up to 64 equally long rows of # (sensitive) and . (blind), with at least one #",
        ));
    }
    Ok(PixelMask::new(
        Size::new(width, rows.len()),
        cells.chars().map(|cell| cell == '#').collect(),
    ))
}
