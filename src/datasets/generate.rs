//! Renders a recipe into files. `docs/recipes.md` describes their layout.

use super::recipe::{Recipe, Shot};
use crate::formats::camera::encode_whole;
use crate::formats::{self, disk, npy, sintel};
use crate::gpu::Gpu;
use crate::model::{Depth, Image, Plane, Progress};
use crate::render::{Geometry, IntensitySensor, Tracer, seeded};
use anyhow::{Context, Result};
use glam::{DMat3, DVec3};
use rand::rngs::ChaCha8Rng;
use std::path::{Path, PathBuf};

pub fn write(recipe: &Recipe, root: &Path, progress: &dyn Progress) -> Result<()> {
    progress.begin(
        &format!("Rendering {}", recipe.name),
        recipe.shots.iter().map(|shot| shot.sensor.images()).sum(),
    );
    for shot in &recipe.shots {
        shot.sensor
            .record(&Recording { recipe, shot, root, progress })
            .with_context(|| format!("scene {}", shot.name))?;
    }
    recipe.plain_items.iter().try_for_each(|(name, plain_item)| plain_item(root, name))?;
    let adapter = if recipe.shots.is_empty() { "the CPU" } else { &Gpu::shared()?.description };
    let made_with = format!(
        "# Rendered by fieldbench {} with --seed {}{} on {adapter}\n",
        env!("CARGO_PKG_VERSION"),
        recipe.seed,
        if recipe.source.is_small { " --small" } else { "" }
    );
    disk::write_whole(&root.join("recipe.toml"), (made_with + &recipe.source.text).as_bytes())
}

/// What a sensor is given to record one shot.
pub struct Recording<'a> {
    pub recipe: &'a Recipe,
    pub shot: &'a Shot,
    /// Of the dataset.
    pub root: &'a Path,
    progress: &'a dyn Progress,
}

impl Recording<'_> {
    /// `split` is the folder below the root that the images go into.
    pub fn each_image(
        &self,
        tracer: &Tracer,
        split: &str,
        write: impl Fn(&ImageWriter) -> Result<()>,
    ) -> Result<()> {
        let (shot, split) = (self.shot, &self.root.join(split));
        (0..shot.sensor.images()).try_for_each(|index| {
            write(&ImageWriter { shot, tracer, split, index }).map(|()| self.progress.advance())
        })
    }

    /// The same, with the true geometry of each image, which is written too.
    pub fn each_image_with_geometry(
        &self,
        split: &str,
        write: impl Fn(&ImageWriter, &Geometry) -> Result<()>,
    ) -> Result<()> {
        let tracer = Tracer::new(Gpu::shared()?, &self.shot.scene, self.shot.sensor.sensing())?;
        self.each_image(&tracer, split, |image| {
            let geometry = Geometry::at(&tracer, image.time())?;
            image.write_geometry(&geometry)?;
            write(image, &geometry)
        })?;
        // Sintel's camera files have no place for distortion.
        self.write_lens(
            &self.root.join(split).join("camdata_left").join(&self.shot.name).join("lens.yaml"),
        )
    }

    /// One of the sensor's images is done, which was not taken through [`Self::each_image`].
    pub fn advance(&self) {
        self.progress.advance();
    }

    pub fn write_lens(&self, path: &Path) -> Result<()> {
        let camera = &self.shot.scene.lens;
        disk::write_whole(path, &encode_whole(camera)?)
    }
}

pub struct ImageWriter<'a> {
    pub shot: &'a Shot,
    pub tracer: &'a Tracer<'a>,
    split: &'a Path,
    pub index: usize,
}

impl ImageWriter<'_> {
    /// The reference time, at which the first channel is exposed.
    pub fn time(&self) -> f64 {
        (self.index * self.shot.sensor.frames_an_image()) as f64
    }

    pub fn random(&self) -> ChaCha8Rng {
        seeded(self.shot.scene.seed, &format!("noise/{}/{}", self.shot.name, self.index))
    }

    pub fn path(&self, group: &str, extension: &str) -> Result<PathBuf> {
        let folder = self.split.join(group).join(&self.shot.name);
        disk::create_folder(&folder)?;
        Ok(folder.join(format!("frame_{:04}", self.index + 1)).with_extension(extension))
    }

    pub fn write_plane(&self, group: &str, plane: &Plane) -> Result<()> {
        let bytes =
            npy::encode(&[plane.size().height, plane.size().width], plane.data().iter().copied())?;
        disk::write_whole(&self.path(group, "npy")?, &bytes)
    }

    fn write_geometry(&self, geometry: &Geometry) -> Result<()> {
        let (scene, step) = (&self.shot.scene, self.shot.sensor.frames_an_image() as f64);
        for (suffix, step, exists) in [
            ("", step, self.index + 1 < self.shot.sensor.images()),
            ("_backward", -step, self.index > 0),
        ] {
            if exists {
                let time = self.time() + step;
                formats::write_flow(
                    self.path(&format!("flow{suffix}"), "flo")?,
                    &geometry.flow(time),
                )?;
                formats::write_mask(
                    &self.path(&format!("occlusions{suffix}"), "png")?,
                    &geometry.occlusions(time)?,
                )?;
            }
        }
        disk::write_whole(&self.path("depth", "dpt")?, &sintel::encode_depth(&geometry.depth()))?;
        self.write_plane("range", &geometry.range())?;
        let lens = &scene.lens;
        let normals = geometry.normals().data().concat();
        disk::write_whole(
            &self.path("normals", "npy")?,
            &npy::encode(&[lens.size.height, lens.size.width, 3], normals)?,
        )?;
        let objects = Image { channels: vec![geometry.object_ids()], depth: Depth::Sixteen };
        formats::write_image(&self.path("objects", "png")?, &objects)?;
        let (focal, centre) = (lens.lens().axial_focal(), lens.lens().centre());
        let matrix = DMat3::from_cols(DVec3::X * focal.x, DVec3::Y * focal.y, centre.extend(1.0));
        let camera = sintel::encode_camera(matrix, scene.world_to_camera(self.time()));
        disk::write_whole(&self.path("camdata_left", "cam")?, &camera)
    }

    /// Adds the sensor's noise to `planes`.
    pub fn write_picture(
        &self,
        sensor: &IntensitySensor,
        mut planes: Vec<Plane>,
        path: &Path,
    ) -> Result<()> {
        sensor.add_noise(&mut planes, &mut self.random());
        disk::create_folder(path.parent().unwrap_or(path))?;
        formats::write_image(path, &sensor.digitise(&planes))
    }
}
