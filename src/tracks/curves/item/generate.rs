//! Pictures with exact labels: drawn curves, or the thin cylinders of a rendered scene.

use super::drawing::Drawing;
use super::{Scene, Subject};
use crate::datasets::generate::Recording;
use crate::datasets::recipe::{Fields, PlainItemReader, Sensor, SensorType, sensor};
use crate::formats::{disk, write_image, write_mask};
use crate::gpu::Gpu;
use crate::model::{Image, Mask, Size};
use crate::render::{Geometry, IntensitySensor, Shape, Spectrum, Tracer};
use crate::tracks::curves::NAME;
use crate::tracks::curves::layouts::{LABELS_FILE, PHOTO_FILE, SCENE_FILE};
use anyhow::{Result, ensure};
use std::path::Path;

pub const SENSOR: SensorType = SensorType {
    name: NAME,
    read: |fields| {
        let sensor = sensor::intensity(fields, Spectrum::Rgb, sensor::still_sampling(fields)?)?;
        Ok(Box::new(WireCamera { sensor, is_bright: fields.flag("bright", false)? }))
    },
};

/// Takes one picture, in which the pixels that see a cylinder are true.
struct WireCamera {
    sensor: IntensitySensor,
    is_bright: bool,
}

impl Sensor for WireCamera {
    fn images(&self) -> usize {
        1
    }

    fn record(&self, recording: &Recording) -> Result<()> {
        let Recording { shot, root, .. } = recording;
        let tracer = Tracer::new(Gpu::shared()?, &shot.scene, self.sensing())?;
        recording.each_image(&tracer, NAME, |image| {
            let is_wire = |id: f32| {
                let object = (id as usize).checked_sub(1).map(|index| &shot.scene.objects[index]);
                object.is_some_and(|it| matches!(it.shape, Shape::Cylinder))
            };
            let truth = Geometry::at(&tracer, image.time())?.object_ids().map(is_wire);
            ensure!(truth.data().contains(&true), "the camera sees no cylinder to take for a wire");
            let mut planes = self.sensor.expose_all(&tracer, image.time())?;
            self.sensor.add_noise(&mut planes, &mut image.random());
            let scene = Scene { subject: Subject::Wires, is_bright: self.is_bright };
            write(root, &shot.name, &self.sensor.digitise(&planes), &truth, scene)
        })
    }
}

pub fn read_drawings(reader: &mut PlainItemReader) -> Result<()> {
    let seed = reader.seed;
    reader.read_each(NAME, "a drawing of curves", |fields, _| {
        let (drawing, subject) = read_drawing(fields)?;
        Ok(Box::new(move |root, name| {
            let (photo, truth) = drawing.draw(seed, name);
            write(root, name, &photo, &truth, Scene { subject, is_bright: false })
        }))
    })
}

fn read_drawing(fields: &Fields) -> Result<(Drawing, Subject)> {
    let choices = [Subject::Vessels, Subject::Cracks].map(|it| (it.name(), it));
    let subject = fields.read("subject", Subject::Vessels, |value| value.choice(&choices))?;
    let thinnest = fields.number("thinnest", 1.0, 1.0..=100.0)?;
    let widest = fields.number("widest", thinnest.max(10.0), thinnest..=100.0)?;
    let drawing = Drawing {
        size: Size::new(
            fields.whole("width", 480, 32..=4096)?,
            fields.whole("height", 360, 32..=4096)?,
        ),
        is_jagged: subject == Subject::Cracks,
        trees: fields.whole("trees", 4, 1..=100)?,
        widths: [thinnest as f32, widest as f32],
        contrast: fields.number("contrast", 0.35, 0.0..=1.0)? as f32,
        noise: fields.number("noise", 4.0, 0.0..=255.0)? as f32,
        blots: fields.whole("blots", 12, 0..=10_000)?,
    };
    Ok((drawing, subject))
}

/// Writes an item's folder below a dataset's `root`.
pub fn write(root: &Path, name: &str, photo: &Image, truth: &Mask, scene: Scene) -> Result<()> {
    let folder = root.join(NAME).join(name);
    ensure!(!folder.exists(), "a drawing and a scene are both named '{name}'");
    disk::create_folder(&folder)?;
    write_image(&folder.join(PHOTO_FILE), photo)?;
    write_mask(&folder.join(LABELS_FILE), truth)?;
    disk::write_whole(&folder.join(SCENE_FILE), toml::to_string(&scene)?.as_bytes())
}
