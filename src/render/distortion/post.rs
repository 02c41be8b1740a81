//! Renders a pinhole picture, and resamples it.

use super::{Pipeline, PixelContent};
use crate::camera::{Camera, Lens, LensModel};
use crate::gpu::{Binding, Kernel};
use crate::model::{Grid, Size};
use crate::render::ray_table::RayTable;
use crate::render::{MAX_PIXELS, Sampling, Tracer};
use anyhow::Result;
use glam::{DVec2, Vec2};
use wgpu::Buffer;

/// The tangent of 80°. No pinhole picture reaches 90°, and its size explodes on the way.
const WIDEST: f64 = 5.67;

/// For each pixel, the (x/z, y/z) that it is to show.
type Places = Grid<Option<DVec2>>;

pub struct Post<'a> {
    tracer: &'a Tracer<'a>,
    time: f64,
    pinhole: Camera,
    table: RayTable,
    /// In the pinhole picture, rounded as the shader gets them.
    sources: Grid<Option<Vec2>>,
    kernel: Kernel,
    inputs: [Buffer; 2],
}

impl<'a> Post<'a> {
    /// From a picture with the camera's own size, principal point and scale there.
    pub fn plain(tracer: &'a Tracer<'a>, time: f64, places: &Places) -> Result<Self> {
        let camera = &tracer.scene.lens;
        Self::new(
            tracer,
            time,
            places,
            Camera::new(camera.size, camera.lens().as_model(LensModel::Pinhole)),
        )
    }

    /// From a picture that holds all `places`, and is as dense as they are at their densest.
    pub fn wide(
        tracer: &'a Tracer<'a>,
        time: f64,
        places: &Places,
        resolution: f64,
    ) -> Result<Self> {
        let known = places.data().iter().flatten();
        let (low, high) = known.fold((DVec2::ZERO, DVec2::ZERO), |(low, high), &place| {
            (low.min(place), high.max(place))
        });
        let (low, high) = (low.max(DVec2::splat(-WIDEST)), high.min(DVec2::splat(WIDEST)));
        let (width, own) = (places.size().width, tracer.scene.lens.lens().axial_focal());
        let closest = |step: usize| {
            let pairs = places.data().iter().zip(places.data().iter().skip(step));
            pairs
                .filter_map(|(one, other)| Some((*one)?.distance((*other)?)))
                .fold(f64::INFINITY, f64::min)
        };
        let wanted =
            DVec2::new(closest(1), closest(width)).recip().clamp(own, own * 4.0) * resolution;
        let extent = (high - low) * wanted + 3.0;
        let focal = wanted * (0.95 * MAX_PIXELS as f64 / extent.element_product()).sqrt().min(1.0);
        let (sides, centre) = (((high - low) * focal).ceil() + 3.0, 1.0 - low * focal);
        let lens = Lens::new(LensModel::Pinhole, [focal.x, focal.y, centre.x, centre.y], &[])?;
        Self::new(
            tracer,
            time,
            places,
            Camera::new(Size::new(sides.x as usize, sides.y as usize), lens),
        )
    }

    fn new(tracer: &'a Tracer<'a>, time: f64, places: &Places, pinhole: Camera) -> Result<Self> {
        let (gpu, lens) = (tracer.gpu, pinhole.lens());
        let sources =
            places.map(|place| place.map(|place| (place * lens.focal() + lens.centre()).as_vec2()));
        let sizes =
            [pinhole.size, places.size()].map(|size| [size.width as u32, size.height as u32]);
        let outside = Vec2::NEG_ONE;
        let inputs = [
            gpu.uniform(&sizes),
            gpu.storage(sources.map(|source| source.unwrap_or(outside).to_array()).data())?,
        ];
        let bindings = [Binding::Uniform, Binding::Input, Binding::Input, Binding::Output];
        let kernel =
            gpu.kernel(include_str!("../../../shaders/lens_post.wgsl"), "resample", &bindings)?;
        let table = RayTable::of(gpu, &pinhole.rays())?;
        Ok(Self { tracer, time, pinhole, table, sources, kernel, inputs })
    }
}

impl Pipeline for Post<'_> {
    fn light(&self, sampling: &Sampling) -> Result<Grid<[f32; 4]>> {
        let (gpu, size) = (self.tracer.gpu, self.sources.size());
        let samples = sampling.samples(&sampling.spots(), self.time, 1).into_iter();
        let picture = self.tracer.expose_along(
            &self.table,
            samples.map(|sample| Ok(self.tracer.view(sample, 0, sampling.per_side))),
        )?;
        let output = gpu.zeros::<[f32; 4]>(size.pixels())?;
        let call = gpu.bind(&self.kernel, &[&self.inputs[0], &self.inputs[1], &picture, &output]);
        gpu.run([&call], [size.width.div_ceil(8), size.height.div_ceil(8)]);
        Ok(Grid::new(size, gpu.read(&output)?))
    }

    /// Object ids cannot be blended, so each pixel takes that of the nearest pinhole pixel.
    fn contents(&self) -> Result<Grid<PixelContent>> {
        let ray = |source: Vec2| self.pinhole.projection.ray(source.as_dvec2());
        let filled = self
            .sources
            .map(|source| source.filter(|source| self.pinhole.contains(source.as_dvec2())));
        let hits =
            self.tracer.probe_pixels(self.time, &filled.map(|source| ray(source?.round())))?;
        let objects = filled
            .zip_map(&hits, |source, hit| source.map(|_| hit.map_or(0, |hit| hit.object + 1)));
        Ok(self.sources.zip_map(&objects, |source, object| PixelContent {
            direction: source.and_then(ray),
            object,
        }))
    }
}
