//! Distorts the scene's vertices and rasterises them; the ray tracer shades the points that come
//! out.

use super::tessellation::tessellate;
use super::{Pipeline, PixelContent};
use crate::camera::LensModel;
use crate::gpu::{Painter, Target};
use crate::model::Grid;
use crate::render::ray_table::RayTable;
use crate::render::sampling::Sample;
use crate::render::{Sampling, Tracer};
use anyhow::Result;
use bytemuck::{Pod, Zeroable};
use glam::{DVec2, Vec3};
use wgpu::Buffer;

/// Mirrors the shader's `Lens`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct Uniforms {
    focal: [f32; 2],
    centre: [f32; 2],
    size: [f32; 2],
    frustum: f32,
    valid_radius: f32,
    numerator: [f32; 4],
    denominator: [f32; 4],
    prism: [f32; 4],
    tangential: [f32; 2],
    is_fisheye: u32,
    padding: u32,
    tilt: [[f32; 4]; 3],
}

pub struct Vertex<'a> {
    tracer: &'a Tracer<'a>,
    time: f64,
    uniforms: Uniforms,
    painter: Painter,
    /// The uniforms and the corners.
    inputs: [Buffer; 2],
    vertices: usize,
    table: RayTable,
}

impl<'a> Vertex<'a> {
    pub fn new(tracer: &'a Tracer<'a>, time: f64, edge: f64, delta: f64) -> Result<Self> {
        let (gpu, camera, lens) = (tracer.gpu, &tracer.scene.lens, tracer.scene.lens.lens());
        let size = DVec2::new(camera.size.width as f64, camera.size.height as f64);
        // The paper takes D from the image's corners, but these may have no ray.
        let (mut reach, mut least_cosine) = (1f64, 1f64);
        for (ray, place) in
            tracer.rays().data().iter().flatten().filter_map(|&ray| Some((ray, lens.chart(ray)?)))
        {
            reach = reach.max(
                ((place * lens.focal() + lens.centre() + 0.5) / size * 2.0 - 1.0)
                    .abs()
                    .max_element(),
            );
            least_cosine = least_cosine.min(ray.z);
        }
        let corners = tessellate(
            &tracer.scene,
            time,
            edge / lens.focal().max_element(),
            least_cosine.acos(),
        )?;

        let is_fisheye = lens.model == LensModel::Fisheye;
        let k = |index: usize| lens.coefficients().get(index).map_or(0.0, |&value| value as f32);
        let tilt = lens.tilt();
        let uniforms = Uniforms {
            focal: lens.focal().as_vec2().into(),
            size: size.as_vec2().into(),
            frustum: (reach + delta) as f32,
            valid_radius: camera.projection.valid_chart_radius() as f32,
            numerator: if is_fisheye { [0, 1, 2, 3].map(k) } else { [k(0), k(1), k(4), 0.0] },
            denominator: [k(5), k(6), k(7), 0.0],
            prism: [8, 9, 10, 11].map(k),
            tangential: if is_fisheye { [0.0; 2] } else { [2, 3].map(k) },
            is_fisheye: is_fisheye.into(),
            tilt: std::array::from_fn(|column| tilt.col(column).as_vec3().extend(0.0).into()),
            ..Uniforms::zeroed()
        };
        let source = include_str!("../../../shaders/lens_vertex.wgsl");
        Ok(Self {
            tracer,
            time,
            uniforms,
            painter: gpu.painter(
                source,
                wgpu::PrimitiveTopology::TriangleList,
                camera.size,
                Target::Words,
            )?,
            inputs: [gpu.uniform(&uniforms), gpu.storage(&corners)?],
            vertices: corners.len(),
            table: RayTable::paintable(gpu, camera.size)?,
        })
    }

    fn paint(&self, offset: DVec2) {
        let centre = (self.tracer.scene.lens.lens().centre() - offset).as_vec2().into();
        self.tracer.gpu.write(&self.inputs[0], &[Uniforms { centre, ..self.uniforms }]);
        self.tracer.gpu.paint(
            &self.painter,
            self.inputs.each_ref(),
            self.vertices,
            &self.table.buffer,
        );
    }
}

impl Pipeline for Vertex<'_> {
    fn light(&self, sampling: &Sampling) -> Result<Grid<[f32; 4]>> {
        let view = |sample: Sample| {
            self.paint(sample.offset);
            Ok(self.tracer.view(Sample { offset: DVec2::ZERO, ..sample }, 0, sampling.per_side))
        };
        let views = sampling.samples(&sampling.spots(), self.time, 1).into_iter().map(view);
        Ok(Grid::new(
            self.table.size,
            self.tracer.gpu.read(&self.tracer.expose_along(&self.table, views)?)?,
        ))
    }

    fn contents(&self) -> Result<Grid<PixelContent>> {
        self.paint(DVec2::ZERO);
        let entries: Vec<[f32; 4]> = self.tracer.gpu.read(&self.table.buffer)?;
        Ok(Grid::from_fn(self.table.size, |x, y| {
            let entry = entries[y * self.table.stride + x];
            let object = (entry[3] as usize).checked_sub(1);
            PixelContent { direction: object.map(|_| Vec3::from_slice(&entry).as_dvec3()), object }
        }))
    }
}
