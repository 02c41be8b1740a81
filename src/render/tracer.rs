//! Hands a scene to the ray-tracing shader and reads back what it sees.

use super::hierarchy::append_tree;
use super::ray_table::RayTable;
use super::sampling::{Sample, seeded};
use super::{MAX_LIGHTS, MAX_OBJECTS, Pattern, Scene, Shape, Source, meshes, shader, textures};
use crate::camera::LensModel;
use crate::gpu::{Binding, Call, Gpu, Kernel};
use crate::model::{Grid, Size};
use anyhow::Result;
use bytemuck::{Pod, Zeroable};
use glam::{DAffine3, DMat4, DVec2, DVec3};
use rand::RngExt;
use std::collections::HashMap;
use std::sync::{Arc, OnceLock};
use wgpu::Buffer;

pub(super) const BANDS_AT_ONCE: usize = 4;
pub(super) const BOUNCES_AT_ONCE: usize = 32;
const RAYS_AT_ONCE: usize = 1 << 20;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Sensing {
    Rgb,
    Bands,
    /// The scene's only light is the camera's own, and its phase counts.
    Modulated {
        multipath: bool,
    },
}

/// Where the shader takes each pixel's direction from.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Rays {
    Pinhole,
    Table,
    Projection,
}

// These three mirror the shader's structures of the same names.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct Look {
    colors: [[f32; 4]; 2],
    size: [f32; 3],
    shape: u32,
    noise_origin: [f32; 3],
    pattern: u32,
    scale: f32,
    grain: f32,
    mottle: f32,
    gloss: f32,
    nodes: [u32; 2],
    image_size: [u32; 2],
    first_texel: u32,
    is_mapped: u32,
    is_tiled: u32,
    padding: u32,
}

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub(super) struct Bounce {
    pub position: [f32; 3],
    pub range: f32,
    pub normal: [f32; 3],
    pub area: f32,
    pub intensity: [f32; 4],
}

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub(super) struct View {
    size: [u32; 2],
    first_band: u32,
    pub bounce_count: u32,
    centre: [f32; 2],
    pub pixel_angle: f32,
    sample_width: f32,
    up: [f32; 3],
    weight: f32,
    ambient: [f32; 4],
    background: [f32; 4],
    pub cycles_per_metre: f32,
    pub cone_cosine: f32,
    pub vignetting: f32,
    table_stride: u32,
    offset: [f32; 2],
    padding: [f32; 2],
    pub to_ray: [[f32; 4]; 3],
    pub planes: [[f32; 4]; 2],
    lights: [[[f32; 4]; 2]; MAX_LIGHTS],
    pub bounces: [Bounce; BOUNCES_AT_ONCE],
    objects: [[[f32; 4]; 3]; MAX_OBJECTS],
}

/// Where a ray from the camera's centre first meets the scene.
#[derive(Clone, Copy, Debug)]
pub(super) struct Hit {
    pub distance: f64,
    pub object: usize,
    /// Faces the camera.
    pub normal: DVec3,
    /// Only with multipath.
    pub reflectance: f64,
}

pub struct Tracer<'a> {
    pub scene: Arc<Scene>,
    pub(super) gpu: &'a Gpu,
    rays: OnceLock<Grid<Option<DVec3>>>,
    table: RayTable,
    expose: Kernel,
    probe: Kernel,
    looks: Vec<Look>,
    /// The view, looks, nodes, triangles and texels.
    inputs: [Buffer; 5],
}

impl<'a> Tracer<'a> {
    pub fn new(gpu: &'a Gpu, scene: &Arc<Scene>, sensing: Sensing) -> Result<Self> {
        let lens = scene.lens.lens();
        let is_plain = lens.model == LensModel::Pinhole && lens.focal().x == lens.focal().y;
        Self::build(gpu, scene, sensing, if is_plain { Rays::Pinhole } else { Rays::Table })
    }

    /// One that can follow other rays than its camera's.
    pub fn for_any_rays(gpu: &'a Gpu, scene: &Arc<Scene>) -> Result<Self> {
        Self::build(gpu, scene, Sensing::Rgb, Rays::Table)
    }

    /// One that can [`Self::project`], and takes no notice of the scene's camera.
    pub fn for_projections(gpu: &'a Gpu, scene: &Arc<Scene>) -> Result<Self> {
        Self::build(gpu, scene, Sensing::Rgb, Rays::Projection)
    }

    fn build(
        gpu: &'a Gpu,
        scene: &Arc<Scene>,
        sensing: Sensing,
        source_of_rays: Rays,
    ) -> Result<Self> {
        let (mut nodes, mut triangles, mut texels) = (Vec::new(), Vec::new(), Vec::new());
        let (mut trees, mut images) = (HashMap::new(), HashMap::new());
        let mut random = seeded(scene.seed, "textures");
        let mut looks = Vec::new();
        for object in &scene.objects {
            let material = &object.material;
            let mut look = Look {
                size: object.size.as_vec3().into(),
                noise_origin: std::array::from_fn(|_| random.random_range(0.0..32.0)),
                pattern: material.pattern as u32,
                scale: material.scale.unwrap_or(0.2),
                grain: material.grain,
                mottle: material.mottle,
                gloss: material.gloss,
                is_tiled: material.scale.is_some().into(),
                ..Look::zeroed()
            };
            look.shape = match &object.shape {
                Shape::Plane => 0,
                Shape::Box => 1,
                Shape::Sphere => 2,
                Shape::Cylinder => 3,
                Shape::Mesh(mesh) => {
                    look.is_mapped = (material.pattern == Pattern::Image
                        && !mesh.image_places.is_empty())
                    .into();
                    look.nodes = *trees.entry(Arc::as_ptr(mesh)).or_insert_with(|| {
                        let (first_node, mut own) = (nodes.len(), meshes::shaded_triangles(mesh));
                        append_tree(&mut nodes, &mut own, triangles.len());
                        triangles.append(&mut own);
                        [first_node as u32, nodes.len() as u32]
                    });
                    4
                }
            };
            if let Some(image) = &material.image {
                look.image_size = [image.size().width as u32, image.size().height as u32];
                look.first_texel = *images.entry(Arc::as_ptr(image)).or_insert_with(|| {
                    let first = texels.len();
                    textures::append_levels(&mut texels, image);
                    first as u32
                });
            }
            looks.push(look);
        }
        let inputs = [
            gpu.uniform(&View::zeroed()),
            gpu.storage(&looks)?,
            gpu.storage(&nodes)?,
            gpu.storage(&triangles)?,
            gpu.storage(&texels)?,
        ];
        let source = shader::source(scene, sensing, source_of_rays);
        let bindings = [&[Binding::Uniform][..], &[Binding::Input; 5], &[Binding::Output]].concat();
        let entry =
            if let Sensing::Modulated { .. } = sensing { "expose_modulated" } else { "expose" };
        let (expose, probe) =
            (gpu.kernel(&source, entry, &bindings)?, gpu.kernel(&source, "probe", &bindings)?);
        let rays = OnceLock::new();
        let table = match source_of_rays == Rays::Table {
            true => RayTable::of(gpu, rays.get_or_init(|| scene.lens.rays()))?,
            false => RayTable::unused(gpu, scene.lens.size)?,
        };
        Ok(Self { scene: scene.clone(), gpu, rays, table, expose, probe, looks, inputs })
    }

    /// The unit direction that each pixel's centre sees, if it has one.
    pub fn rays(&self) -> &Grid<Option<DVec3>> {
        self.rays.get_or_init(|| self.scene.lens.rays())
    }

    /// One sample of the bands from `first_band` on, in a pixel with `per_side` × `per_side` of
    /// them.
    pub(super) fn view(&self, sample: Sample, first_band: usize, per_side: usize) -> View {
        self.view_in(DAffine3::IDENTITY, sample, first_band, per_side)
    }

    /// The same from elsewhere: `frame` leads there from the frame of the scene's camera.
    pub(super) fn view_in(
        &self,
        frame: DAffine3,
        sample: Sample,
        first_band: usize,
        per_side: usize,
    ) -> View {
        let (Scene { objects, lights, .. }, lens) = (&*self.scene, self.scene.lens.lens());
        let to_camera = frame * self.scene.world_to_camera(sample.time);
        let mut view = View {
            first_band: first_band as u32,
            centre: lens.centre().as_vec2().into(),
            offset: sample.offset.as_vec2().into(),
            pixel_angle: lens.axial_focal().x.recip() as f32,
            sample_width: (per_side as f32).sqrt().recip(),
            up: to_camera.transform_vector3(DVec3::Y).as_vec3().into(),
            weight: sample.weight as f32,
            ambient: bands(&self.scene.ambient, first_band),
            background: bands(&self.scene.background, first_band),
            ..View::zeroed()
        };
        // The shader casts shadows for the first lights only.
        let with_shadows =
            |wanted: bool| lights.iter().filter(move |light| light.shadows == wanted);
        for (slot, light) in
            view.lights.iter_mut().zip(with_shadows(true).chain(with_shadows(false)))
        {
            let place = match light.source {
                Source::Sun(direction) => to_camera.transform_vector3(direction).extend(0.0),
                Source::Point(position) => to_camera.transform_point3(position).extend(1.0),
            };
            *slot = [place.as_vec4().into(), bands(&light.intensity, first_band)];
        }
        for ((slot, object), pose) in
            view.objects.iter_mut().zip(objects).zip(self.scene.poses(sample.time))
        {
            let to_unit =
                DMat4::from(DAffine3::from_scale(object.size.recip()) * (frame * pose).inverse());
            *slot = std::array::from_fn(|row| to_unit.row(row).as_vec4().into());
        }
        view
    }

    /// The weighted sum of the views, which must share their bands.
    pub(super) fn expose(
        &self,
        views: impl IntoIterator<Item = Result<View>>,
    ) -> Result<Grid<[f32; 4]>> {
        Ok(Grid::new(self.table.size, self.gpu.read(&self.expose_along(&self.table, views)?)?))
    }

    /// The same along the rays of `table`, which may change before each view. The sum stays on the
    /// adapter.
    pub(super) fn expose_along(
        &self,
        table: &RayTable,
        views: impl IntoIterator<Item = Result<View>>,
    ) -> Result<Buffer> {
        let Size { width, height } = table.size;
        let output = self.gpu.zeros::<[f32; 4]>(width * height)?;
        let call = self.call(&self.expose, table, &output);
        for view in views {
            self.upload(View {
                size: [width as u32, height as u32],
                table_stride: table.stride as u32,
                ..view?
            });
            self.gpu.run([&call], [width.div_ceil(8), height.div_ceil(8)]);
        }
        Ok(output)
    }

    /// [`Self::probe`] for the pixels that have a direction.
    pub(super) fn probe_pixels(
        &self,
        time: f64,
        rays: &Grid<Option<DVec3>>,
    ) -> Result<Grid<Option<Hit>>> {
        let hits = self.probe(time, rays.map(|ray| ray.unwrap_or(DVec3::Z)).data(), 0.0)?;
        Ok(rays.zip_map(&Grid::new(rays.size(), hits), |ray, hit| ray.and(hit)))
    }

    /// Follows unit directions from the camera's centre. Textures are averaged over `spread`
    /// radians.
    pub(super) fn probe(
        &self,
        time: f64,
        directions: &[DVec3],
        spread: f64,
    ) -> Result<Vec<Option<Hit>>> {
        let mut view = self.view(Sample { time, offset: DVec2::ZERO, weight: 1.0 }, 0, 1);
        view.pixel_angle = spread as f32;
        let mut hits = Vec::with_capacity(directions.len());
        for batch in directions.chunks(RAYS_AT_ONCE) {
            let slots: Vec<[[f32; 4]; 2]> =
                batch.iter().map(|ray| [ray.as_vec3().extend(0.0).into(); 2]).collect();
            let buffer = self.gpu.storage(&slots)?;
            view.size = [batch.len() as u32, 1];
            self.upload(view);
            self.gpu.run(
                [&self.call(&self.probe, &self.table, &buffer)],
                [batch.len().div_ceil(64), 1],
            );
            hits.extend(self.gpu.read::<[f32; 8]>(&buffer)?.into_iter().map(|values| {
                let [distance, number, reflectance, _, x, y, z, _] = values.map(f64::from);
                let object = (number as usize).checked_sub(1)?;
                Some(Hit { distance, object, normal: DVec3::new(x, y, z), reflectance })
            }));
        }
        Ok(hits)
    }

    fn call(&self, kernel: &Kernel, table: &RayTable, output: &Buffer) -> Call {
        self.gpu
            .bind(kernel, &self.inputs.iter().chain([&table.buffer, output]).collect::<Vec<_>>())
    }

    fn upload(&self, view: View) {
        let colored = self.looks.iter().zip(&self.scene.objects).map(|(look, object)| Look {
            colors: object
                .material
                .colors
                .each_ref()
                .map(|color| bands(color, view.first_band as usize)),
            ..*look
        });
        self.gpu.write(&self.inputs[0], &[view]);
        self.gpu.write(&self.inputs[1], &colored.collect::<Vec<_>>());
    }
}

fn bands(spectrum: &[f32], first: usize) -> [f32; BANDS_AT_ONCE] {
    std::array::from_fn(|index| spectrum.get(first + index).copied().unwrap_or(0.0))
}
