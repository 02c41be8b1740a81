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
    chart: u32,
    law: [f32; 8],
    numerator: [f32; 4],
    denominator: [f32; 4],
    prism: [f32; 4],
    tangential: [f32; 2],
    radial: u32,
    density: f32,
    knots: [u32; 4],
    tilt: [[f32; 4]; 3],
    valid_radii: [f32; 96],
}

/// As many of `values` as fit, and then zeros.
fn padded<const N: usize>(values: &[f64]) -> [f32; N] {
    std::array::from_fn(|index| values.get(index).map_or(0.0, |&value| value as f32))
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
        let focal = lens.axial_focal();
        // The paper takes D from the image's corners, but these may have no ray.
        let (mut reach, mut least_cosine) = (1f64, 1f64);
        for (ray, place) in
            tracer.rays().data().iter().flatten().filter_map(|&ray| Some((ray, lens.chart(ray)?)))
        {
            reach = reach.max(
                ((place * focal + lens.centre() + 0.5) / size * 2.0 - 1.0).abs().max_element(),
            );
            least_cosine = least_cosine.min(ray.z);
        }
        let mut corners =
            tessellate(&tracer.scene, time, edge / focal.max_element(), least_cosine.acos())?;

        let (stages, polynomial, vertices) =
            (lens.model.stages(), lens.polynomial(), corners.len());
        let ([n1, n2, n3, n4, d1, d2, d3, p1, p2, s1, s2, s3, s4, ..], tilt) =
            (polynomial.0.map(|value| value as f32), polynomial.tilt());
        let mut uniforms = Uniforms {
            focal: lens.focal().as_vec2().into(),
            size: size.as_vec2().into(),
            frustum: (reach + delta) as f32,
            chart: stages.chart as u32,
            law: padded(lens.coefficients()),
            numerator: [n1, n2, n3, n4],
            denominator: [d1, d2, d3, 0.0],
            prism: [s1, s2, s3, s4],
            tangential: [p1, p2],
            radial: stages.radial as u32,
            tilt: std::array::from_fn(|column| tilt.col(column).as_vec3().extend(0.0).into()),
            valid_radii: padded(&camera.projection.valid_chart_radii()),
            ..Uniforms::zeroed()
        };
        if let LensModel::Splined(knots) = lens.model {
            uniforms.density = knots.density() as f32;
            uniforms.knots =
                [knots.columns(), knots.rows(), knots.order(), vertices].map(|it| it as u32);
            corners.extend(lens.coefficients().chunks(2).map(padded::<4>));
        }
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
            vertices,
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
