//! The ways in which a graphics pipeline can render lens distortion, after Lambers et al. (2018).
//! They share the ray tracer's shading, so they differ from the truth only in what each pixel
//! shows.

mod post;
mod tessellation;
mod vertex;

use super::{Sampling, Tracer};
use crate::camera::Lens;
use crate::model::text::{split_at_colon, unknown_name};
use crate::model::{Flow, Grid, Method, Parameter, Settings};
use anyhow::{Context, Result, ensure};
use glam::{DVec2, DVec3};
use post::Post;

/// What a method shows at a pixel's centre.
#[derive(Clone, Copy)]
pub struct PixelContent {
    /// Where it looks, even if it finds nothing there.
    pub direction: Option<DVec3>,
    /// Counted from 1, with 0 for the background. `None` if the pixel stays unfilled.
    pub object: Option<usize>,
}

/// A method that is ready to draw one instant of one scene.
pub trait Pipeline {
    /// Linear red, green and blue.
    fn light(&self, sampling: &Sampling) -> Result<Grid<[f32; 4]>>;
    fn contents(&self) -> Result<Grid<PixelContent>>;
}

#[derive(Clone, Copy, PartialEq)]
enum Technique {
    Vertex,
    OneStep,
    Exact,
    Wide,
}

#[derive(Clone)]
pub struct LensMethod {
    base_name: &'static str,
    pub summary: &'static str,
    pub settings: Settings,
    technique: Technique,
}

impl LensMethod {
    pub fn all() -> [Self; 6] {
        let method = |base_name, summary, technique, parameters| Self {
            base_name,
            summary,
            settings: Settings::new(parameters),
            technique,
        };
        let vertex = |base_name, summary, edge| {
            let edge = Parameter::real(
                "edge",
                edge,
                2.0,
                1000.0,
                "longest edge of a triangle, as an angle in central pixels",
            );
            let delta = Parameter::real(
                "delta",
                0.1,
                0.0,
                10.0,
                "how far outside the frustum a vertex is still kept",
            );
            method(base_name, summary, Technique::Vertex, vec![edge, delta])
        };
        let resolution = Parameter::real(
            "resolution",
            1.0,
            0.25,
            4.0,
            "pinhole pixels along a pixel where the lens magnifies most",
        );
        [
            vertex("vertex-coarse", "distorts the vertices of large triangles", 48.0),
            vertex("vertex", "distorts the vertices of small triangles", 12.0),
            vertex("vertex-fine", "distorts the vertices of tiny triangles", 4.0),
            method(
                "post",
                "resamples a pinhole picture by a one-step inverse; only for k1, k2, p1 and p2",
                Technique::OneStep,
                Vec::new(),
            ),
            method(
                "post-exact",
                "resamples a pinhole picture by the converged inverse",
                Technique::Exact,
                Vec::new(),
            ),
            method(
                "post-wide",
                "post-exact from a picture with the frustum and resolution that the lens needs",
                Technique::Wide,
                vec![resolution],
            ),
        ]
    }

    pub fn named(text: &str) -> Result<Self> {
        let (name, assignments) = split_at_colon(text);
        let found = Self::all().into_iter().find(|method| method.base_name == name);
        let mut method = found.ok_or_else(|| {
            unknown_name("method", name, Self::all().map(|method| method.base_name))
        })?;
        assignments
            .map(|text| method.settings.apply(text))
            .transpose()
            .with_context(|| format!("method {name}"))?;
        Ok(method)
    }

    pub fn method(&self) -> Method {
        let version = if self.technique == Technique::Vertex { "2" } else { "1" };
        Method::new(self.settings.method_name(self.base_name), version, self.settings.all_values())
    }

    /// Does what a renderer does once: tessellating, tabling the inverse and compiling shaders.
    pub fn prepare<'a>(&self, tracer: &'a Tracer, time: f64) -> Result<Box<dyn Pipeline + 'a>> {
        let (camera, setting) = (&tracer.scene.lens, |name| f64::from(self.settings.real(name)));
        let exact = || {
            tracer.rays().map(|ray| ray.filter(|ray| ray.z > 0.0).map(|ray| ray.truncate() / ray.z))
        };
        Ok(match self.technique {
            Technique::Vertex => {
                Box::new(vertex::Vertex::new(tracer, time, setting("edge"), setting("delta"))?)
            }
            Technique::OneStep => {
                let lens = camera.lens();
                ensure!(
                    lens.has_one_step_inverse(),
                    "the one-step inverse is defined for OpenCV's k1, k2, p1 and p2, and not for \
                     the model {}; post-exact has the converged one",
                    lens.model.name()
                );
                let places = camera.for_each_pixel(|pixel| {
                    Some(lens.one_step_inverse(pixel)).filter(|place| place.is_finite())
                });
                Box::new(Post::plain(tracer, time, &places)?)
            }
            Technique::Exact => Box::new(Post::plain(tracer, time, &exact())?),
            Technique::Wide => Box::new(Post::wide(tracer, time, &exact(), setting("resolution"))?),
        })
    }
}

/// `post-wide` with someone else's inverse: the way from each pixel to its place without
/// distortion.
pub fn post_with_inverse<'a>(
    tracer: &'a Tracer,
    time: f64,
    inverse: &Flow,
) -> Result<impl Pipeline + 'a> {
    let camera = &tracer.scene.lens;
    ensure!(
        inverse.size() == camera.size,
        "its size is {}, but the camera's is {}",
        inverse.size(),
        camera.size
    );
    let place = |lens: &Lens, x: usize, y: usize| {
        let step = DVec2::new(inverse.u.at(x, y).into(), inverse.v.at(x, y).into());
        (step.abs().cmplt(DVec2::splat(1e9)).all())
            .then(|| (DVec2::new(x as f64, y as f64) + step - lens.centre()) / lens.focal())
    };
    Post::wide(tracer, time, &Grid::from_fn(camera.size, |x, y| place(camera.lens(), x, y)), 1.0)
}
