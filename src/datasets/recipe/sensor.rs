//! A recipe's `[sensor]` table.

use super::fields::{Fields, Value};
use crate::camera::tof::PHASES;
use crate::camera::{Board, BoardPattern};
use crate::datasets::sequence::CHANNELS;
use crate::model::{Depth, Size};
use crate::render::distortion::LensMethod;
use crate::render::{IntensitySensor, PixelMask, Sampling, Sensing, Spectrum, TofSensor};
use anyhow::Result;

pub enum Sensor {
    /// All channels at once.
    Video(IntensitySensor),
    /// One channel a frame.
    Sequential(IntensitySensor),
    /// One phase a frame.
    Tof(TofSensor),
    /// Records no frames, but an item for the ways of rendering its lens.
    Lens(IntensitySensor),
    /// Adds a chessboard to the scene. Without a method, its views are exact.
    Calibration { sensor: IntensitySensor, board: Board, views: usize, method: Option<LensMethod> },
}

impl Sensor {
    /// How many values a colour has.
    pub fn bands(&self) -> usize {
        match self {
            Self::Video(sensor) | Self::Sequential(sensor) => sensor.spectrum.bands(),
            Self::Tof(_) => 1,
            Self::Lens(_) | Self::Calibration { .. } => 3,
        }
    }

    pub fn frames_an_image(&self) -> usize {
        match self {
            Self::Video(_) | Self::Lens(_) | Self::Calibration { .. } => 1,
            Self::Sequential(sensor) => sensor.spectrum.channels(),
            Self::Tof(_) => PHASES,
        }
    }

    pub fn sensing(&self) -> Sensing {
        match self {
            Self::Video(sensor) | Self::Sequential(sensor) => sensor.spectrum.sensing(),
            Self::Lens(_) | Self::Calibration { .. } => Sensing::Rgb,
            Self::Tof(sensor) => Sensing::Modulated { multipath: sensor.virtual_lights > 0 },
        }
    }
}

/// The sensor and how many images it takes. A scene that names a `type` inherits nothing.
pub fn read<'a>(own: Fields<'a>, shared: Fields<'a>) -> Result<(Sensor, usize)> {
    let fields = if own.get("type").is_some() { own } else { own.over(shared) };
    let types = ["video", "rgb", "rgb-r", "multispectral", "tof", "lens", "calibration"].map(|name| (name, name));
    let kind = fields.read("type", "video", |value| value.choice(&types))?;
    let mut sampling = Sampling { per_side: fields.whole("samples", 3, 1..=16)?, instants: 1, shutter: 0.0 };
    if !matches!(kind, "lens" | "calibration") {
        sampling.instants = fields.whole("time_samples", 8, 1..=1024)?;
        sampling.shutter = fields.number("shutter", 0.0, 0.0..=1.0)?;
    }
    let sequential = |spectrum| intensity(&fields, spectrum, sampling).map(Sensor::Sequential);
    let sensor = match kind {
        "video" => Sensor::Video(intensity(&fields, Spectrum::Rgb, sampling)?),
        "rgb" => sequential(Spectrum::Rgb)?,
        "rgb-r" => sequential(Spectrum::RgbAndReference)?,
        "multispectral" => sequential(Spectrum::Bands(fields.required("bands")?.whole(CHANNELS)?))?,
        "lens" => Sensor::Lens(intensity(&fields, Spectrum::Rgb, sampling)?),
        "calibration" => calibration(&fields, sampling)?,
        _ => Sensor::Tof(time_of_flight(&fields, sampling)?),
    };
    let length = match sensor {
        Sensor::Video(_) => fields.whole("frames", 2, 2..=9999)?,
        Sensor::Sequential(_) | Sensor::Tof(_) => fields.whole("images", 3, 1..=9999)?,
        Sensor::Lens(_) => 1,
        Sensor::Calibration { views, .. } => views,
    };
    fields.finish(&format!("a sensor of type {kind}")).map(|()| (sensor, length))
}

fn intensity(fields: &Fields, spectrum: Spectrum, sampling: Sampling) -> Result<IntensitySensor> {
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

fn calibration(fields: &Fields, sampling: Sampling) -> Result<Sensor> {
    let board = fields.read("board", "chess:9x6:25mm".parse()?, |value| match value.text()?.parse() {
        Ok(board @ Board { pattern: BoardPattern::Chess, .. }) => Ok(board),
        Ok(_) => Err(value.must_be("a chessboard")),
        Err(cause) => Err(value.error(cause)),
    })?;
    let method = fields.read("method", None, |value| match value.text()? {
        "exact" => Ok(None),
        name => LensMethod::named(name).map(Some).map_err(|cause| value.error(format!("{cause:#}"))),
    })?;
    Ok(Sensor::Calibration {
        sensor: intensity(fields, Spectrum::Rgb, sampling)?,
        board,
        views: fields.whole("views", 17, 1..=9999)?,
        method,
    })
}

fn time_of_flight(fields: &Fields, sampling: Sampling) -> Result<TofSensor> {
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
        single_readout: fields.read("readout", false, |value| value.choice(&[("dual", false), ("single", true)]))?,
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
        return Err(value.must_be("up to 64 equally long rows of # (sensitive) and . (blind), with at least one #"));
    }
    Ok(PixelMask::new(Size::new(width, rows.len()), cells.chars().map(|cell| cell == '#').collect()))
}
