//! Renders a recipe into files. `docs/recipes.md` describes their layout.

use super::recipe::{Recipe, Sensor, Shot};
use super::sequence::{self, Camera};
use super::{calibration, lenses};
use crate::camera::tof::{self, PHASES};
use crate::formats::camera::{Dialect, encode};
use crate::formats::{self, disk, npy, npz, sintel};
use crate::gpu::Gpu;
use crate::model::{Depth, Flow, Image, Plane, Progress};
use crate::render::distortion::LensMethod;
use crate::render::{Geometry, IntensitySensor, TofSensor, Tracer, expose_at_edges, seeded};
use anyhow::{Context, Result};
use glam::{DMat3, DVec3};
use rand::rngs::ChaCha8Rng;
use std::path::{Path, PathBuf};

pub fn write(recipe: &Recipe, root: &Path, progress: &dyn Progress) -> Result<()> {
    progress.begin(&format!("Rendering {}", recipe.name), recipe.shots.iter().map(|shot| shot.length).sum());
    for shot in &recipe.shots {
        write_shot(recipe, shot, Gpu::shared()?, root, progress).with_context(|| format!("scene {}", shot.name))?;
    }
    recipe.specimens.iter().try_for_each(|(name, specimen)| specimen.write(name, recipe.seed, root))?;
    let adapter = if recipe.shots.is_empty() { "the CPU" } else { &Gpu::shared()?.description };
    let made_with =
        format!("# Rendered by fieldbench {} with --seed {} on {adapter}\n", env!("CARGO_PKG_VERSION"), recipe.seed);
    disk::write_whole(&root.join("recipe.toml"), (made_with + &recipe.source.text).as_bytes())
}

fn write_shot(recipe: &Recipe, shot: &Shot, gpu: &Gpu, root: &Path, progress: &dyn Progress) -> Result<()> {
    let (scene, camera) = (&shot.scene, &shot.scene.lens);
    let (tracer, split) = match shot.sensor {
        Sensor::Lens(_) => (Tracer::for_any_rays(gpu, scene)?, lenses::FOLDER),
        Sensor::Calibration { .. } => (Tracer::for_any_rays(gpu, scene)?, calibration::FOLDER),
        Sensor::Video(_) => (Tracer::new(gpu, scene, shot.sensor.sensing())?, "training"),
        _ => (Tracer::new(gpu, scene, shot.sensor.sensing())?, sequence::FOLDER),
    };
    let (tracer, split) = (&tracer, &root.join(split));
    let own = split.join(&shot.name);
    for index in 0..shot.length {
        let image = ImageWriter { shot, tracer, split, index };
        let geometry = || Geometry::at(tracer, image.time()).and_then(|it| image.write_geometry(&it).map(|()| it));
        match &shot.sensor {
            Sensor::Video(sensor) => {
                geometry().and_then(|_| image.write_frame(sensor, None, &image.path("final", "png")?))?
            }
            Sensor::Sequential(sensor) => image.write_channels(sensor, &geometry()?)?,
            Sensor::Tof(sensor) => image.write_phases(sensor, &geometry()?)?,
            Sensor::Lens(sensor) => image.write_frame(sensor, None, &own.join(lenses::PREVIEW_FILE))?,
            Sensor::Calibration { sensor, method, .. } => {
                image.write_frame(sensor, method.as_ref(), &own.join(format!("view_{:04}.png", index + 1)))?
            }
        }
        progress.advance();
    }
    let write_lens = |path: PathBuf| {
        disk::write_whole(&path, encode(*camera.lens(), Some(camera.size), Dialect::Opencv, "")?.as_bytes())
    };
    let describe = |megahertz| {
        Camera { channels: shot.sensor.frames_an_image(), megahertz }
            .describe_in(&split.join("capture").join(&shot.name))
    };
    match &shot.sensor {
        Sensor::Video(_) => {}
        Sensor::Sequential(_) => describe(None)?,
        Sensor::Tof(sensor) => describe(Some(sensor.megahertz))?,
        Sensor::Lens(_) => return recipe.source.write_scene(Some(&shot.name), camera, recipe.seed, &own),
        Sensor::Calibration { board, .. } => {
            disk::write_whole(&own.join(calibration::BOARD_FILE), format!("{board}\n").as_bytes())?;
            return write_lens(own.join(calibration::TRUTH_FILE));
        }
    }
    // Sintel's camera files have no place for distortion.
    write_lens(split.join("camdata_left").join(&shot.name).join("lens.yaml"))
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
        let (focal, centre) = (lens.lens().focal(), lens.lens().centre());
        let matrix = DMat3::from_cols(DVec3::X * focal.x, DVec3::Y * focal.y, centre.extend(1.0));
        let camera = sintel::encode_camera(matrix, scene.world_to_camera(self.time()));
        disk::write_whole(&self.path("camdata_left", "cam")?, &camera)
    }

    fn write_frame(&self, sensor: &IntensitySensor, method: Option<&LensMethod>, path: &Path) -> Result<()> {
        let is_lone_board =
            matches!(self.shot.sensor, Sensor::Calibration { .. }) && self.shot.scene.objects.len() == 1;
        let mut planes = match method {
            Some(method) => sensor.encode(&method.prepare(self.tracer, self.time())?.light(&sensor.sampling)?, 0),
            None if is_lone_board => sensor.encode(&expose_at_edges(self.tracer, &sensor.sampling, self.time())?, 0),
            None => sensor.expose_all(self.tracer, self.time())?,
        };
        sensor.add_noise(&mut planes, &mut self.random());
        disk::create_folder(path.parent().unwrap_or(path))?;
        formats::write_image(path, &sensor.digitise(&planes))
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
