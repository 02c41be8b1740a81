//! Renders a recipe into files. `docs/recipes.md` describes their layout.

use super::recipe::{Recipe, Sensor, Shot};
use super::sequence::{self, Camera};
use crate::camera::tof::{self, PHASES};
use crate::formats::{self, disk, npy, npz, sintel};
use crate::gpu::Gpu;
use crate::model::{Depth, Flow, Image, Plane, Progress};
use crate::render::{Geometry, IntensitySensor, TofSensor, Tracer, seeded};
use anyhow::{Context, Result};
use glam::{DMat3, DVec3};
use rand::rngs::ChaCha8Rng;
use std::path::{Path, PathBuf};

pub fn write(recipe: &Recipe, gpu: &Gpu, root: &Path, progress: &dyn Progress) -> Result<()> {
    progress.begin(&format!("Rendering {}", recipe.name), recipe.shots.iter().map(|shot| shot.length).sum());
    for shot in &recipe.shots {
        write_shot(shot, gpu, root, progress).with_context(|| format!("scene {}", shot.name))?;
    }
    let version = env!("CARGO_PKG_VERSION");
    let made_with = format!("# Rendered by fieldbench {version} with --seed {} on {}\n", recipe.seed, gpu.description);
    disk::write_whole(&root.join("recipe.toml"), (made_with + &recipe.text).as_bytes())
}

fn write_shot(shot: &Shot, gpu: &Gpu, root: &Path, progress: &dyn Progress) -> Result<()> {
    let tracer = &Tracer::new(gpu, &shot.scene, shot.sensor.sensing())?;
    let split = &root.join(if let Sensor::Video(_) = shot.sensor { "training" } else { sequence::FOLDER });
    for index in 0..shot.length {
        let image = ImageWriter { shot, tracer, split, index };
        let geometry = Geometry::at(tracer, image.time())?;
        image.write_geometry(&geometry)?;
        match &shot.sensor {
            Sensor::Video(sensor) => image.write_frame(sensor)?,
            Sensor::Sequential(sensor) => image.write_channels(sensor, &geometry)?,
            Sensor::Tof(sensor) => image.write_phases(sensor, &geometry)?,
        }
        progress.advance();
    }
    let megahertz = match &shot.sensor {
        Sensor::Video(_) => return Ok(()),
        Sensor::Sequential(_) => None,
        Sensor::Tof(sensor) => Some(sensor.megahertz),
    };
    Camera { channels: shot.sensor.frames_an_image(), megahertz }.describe_in(&split.join("capture").join(&shot.name))
}

struct ImageWriter<'a> {
    shot: &'a Shot,
    tracer: &'a Tracer<'a>,
    split: &'a Path,
    index: usize,
}

impl ImageWriter<'_> {
    /// The reference time, at which the first channel is exposed.
    fn time(&self) -> f64 {
        (self.index * self.shot.sensor.frames_an_image()) as f64
    }

    fn random(&self) -> ChaCha8Rng {
        seeded(self.shot.scene.seed, &format!("noise/{}/{}", self.shot.name, self.index))
    }

    fn path(&self, group: &str, extension: &str) -> Result<PathBuf> {
        let folder = self.split.join(group).join(&self.shot.name);
        disk::create_folder(&folder)?;
        Ok(folder.join(format!("frame_{:04}", self.index + 1)).with_extension(extension))
    }

    fn write_plane(&self, group: &str, plane: &Plane) -> Result<()> {
        let bytes = npy::encode(&[plane.size().height, plane.size().width], plane.data().iter().copied())?;
        disk::write_whole(&self.path(group, "npy")?, &bytes)
    }

    fn write_geometry(&self, geometry: &Geometry) -> Result<()> {
        let (scene, step) = (&self.shot.scene, self.shot.sensor.frames_an_image() as f64);
        for (suffix, step, exists) in
            [("", step, self.index + 1 < self.shot.length), ("_backward", -step, self.index > 0)]
        {
            if exists {
                let time = self.time() + step;
                formats::write_flow(self.path(&format!("flow{suffix}"), "flo")?, &geometry.flow(time))?;
                formats::write_mask(&self.path(&format!("occlusions{suffix}"), "png")?, &geometry.occlusions(time)?)?;
            }
        }
        disk::write_whole(&self.path("depth", "dpt")?, &sintel::encode_depth(&geometry.depth()))?;
        self.write_plane("range", &geometry.range())?;
        let lens = scene.lens;
        let normals = geometry.normals().data().concat();
        disk::write_whole(
            &self.path("normals", "npy")?,
            &npy::encode(&[lens.size.height, lens.size.width, 3], normals)?,
        )?;
        let objects = Image { channels: vec![geometry.object_ids()], depth: Depth::Sixteen };
        formats::write_image(&self.path("objects", "png")?, &objects)?;
        let matrix =
            DMat3::from_cols(DVec3::X * lens.focal_length, DVec3::Y * lens.focal_length, lens.centre().extend(1.0));
        let camera = sintel::encode_camera(matrix, scene.world_to_camera(self.time()));
        disk::write_whole(&self.path("camdata_left", "cam")?, &camera)
    }

    fn write_frame(&self, sensor: &IntensitySensor) -> Result<()> {
        let mut planes = sensor.expose_all(self.tracer, self.time())?;
        sensor.add_noise(&mut planes, &mut self.random());
        formats::write_image(&self.path("final", "png")?, &sensor.digitise(&planes))
    }

    fn write_channels(&self, sensor: &IntensitySensor, geometry: &Geometry) -> Result<()> {
        let truth = sensor.expose_all(self.tracer, self.time())?;
        let mut capture = vec![truth[0].clone()];
        for channel in 1..truth.len() {
            capture.push(sensor.expose_one(self.tracer, self.time() + channel as f64, channel)?);
        }
        sensor.add_noise(&mut capture, &mut self.random());
        formats::write_channels(&self.path("truth", "")?, &sensor.digitise(&truth))?;
        formats::write_channels(&self.path("capture", "")?, &sensor.digitise(&capture))?;
        self.write_alignment(geometry, 1.0)
    }

    fn write_phases(&self, sensor: &TofSensor, geometry: &Geometry) -> Result<()> {
        let (reference, mut random) = (sensor.expose(self.tracer, self.time())?, self.random());
        let (mut truth, mut capture) = (Vec::new(), Vec::new());
        for phase in 0..PHASES {
            let is_later = sensor.motion_between_phases && phase > 0;
            let later = is_later.then(|| sensor.expose(self.tracer, self.time() + phase as f64)).transpose()?;
            truth.push(sensor.phase_image(&reference, phase, None));
            capture.push(sensor.phase_image(later.as_ref().unwrap_or(&reference), phase, Some(&mut random)));
        }
        self.write_plane("tof_range", &tof::range(&capture, sensor.megahertz))?;
        self.write_plane("tof_amplitude", &tof::amplitude(&capture))?;
        formats::write_channels(&self.path("truth", "")?, &Image { channels: truth, depth: Depth::Float })?;
        formats::write_channels(&self.path("capture", "")?, &Image { channels: capture, depth: Depth::Float })?;
        self.write_alignment(geometry, sensor.motion_between_phases.into())
    }

    /// `interval` is the time from one channel to the next.
    fn write_alignment(&self, geometry: &Geometry, interval: f64) -> Result<()> {
        let (channels, size) = (self.shot.sensor.frames_an_image(), self.shot.scene.lens.size);
        let flows = |start: f64| {
            let values = (0..channels).flat_map(|channel| {
                let Flow { u, v } = geometry.flow(start + channel as f64 * interval);
                u.zip_map(&v, |u, v| [u, v]).data().concat()
            });
            npy::encode(&[channels, size.height, size.width, 2], values)
        };
        let arrays = [("current", flows(self.time())?), ("previous", flows(self.time() - channels as f64)?)];
        disk::write_whole(&self.path("alignment", "npz")?, &npz::encode(&arrays)?)
    }
}
