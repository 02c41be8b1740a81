//! A picture of a mesh on a square through its centre, drawn in the mesh's place.

use super::item::{SIDE, draw_mesh};
use super::scores::{ANGLES, angle};
use crate::model::text::{split_at_colon, unknown_name};
use crate::model::{Mesh, Method, Parameter, Plane, Settings, Size};
use crate::render::scan::{BACKGROUND, Surface, Viewpoint};
use crate::tracks::Listing;
use anyhow::Result;
use glam::{DMat3, DVec2, DVec3};

/// The field of view that each method's textures are made with.
const PROJECTIONS: [(&str, Option<f64>); 4] = [
    ("orthographic", None),
    ("perspective-40", Some(40.0)),
    ("perspective-60", Some(60.0)),
    ("perspective-90", Some(90.0)),
];

fn settings() -> Settings {
    Settings::new(vec![Parameter::choice(
        "filter",
        &["mipmap", "bilinear"],
        "How the texture is sampled",
    )])
}

pub fn parse(text: &str) -> Result<(Method, Option<f64>, Filter)> {
    let ((name, assignments), mut settings) = (split_at_colon(text), settings());
    let (_, field) = PROJECTIONS
        .into_iter()
        .find(|it| it.0 == name)
        .ok_or_else(|| unknown_name("method", name, PROJECTIONS.map(|it| it.0)))?;
    assignments.map(|text| settings.apply(text)).transpose()?;
    Ok((
        Method::new(settings.method_name(name), "1", settings.all_values()),
        field,
        [Filter::Mipmap, Filter::Bilinear][settings.whole("filter")],
    ))
}

pub fn listed() -> Vec<Listing> {
    let listing = |(name, field): (&str, Option<f64>)| Listing {
        method: Method::new(name, "1", settings().all_values()),
        summary: field.map_or("Textures by parallel projection".into(), |field| {
            format!("Textures with a field of view of {field}°")
        }),
        parameters: settings().parameters().into(),
    };
    PROJECTIONS.map(listing).into()
}

#[derive(Clone, Copy, PartialEq)]
pub enum Filter {
    Mipmap,
    Bilinear,
}

/// The centres of the 5,120 faces of an icosahedron that is split four times.
fn directions() -> Vec<DVec3> {
    let sphere = Mesh::icosphere(4);
    sphere
        .triangles
        .iter()
        .map(|&face| sphere.corners(face).iter().sum::<glam::Vec3>().as_dvec3().normalize())
        .collect()
}

/// For each angle of view, the nearest of those directions.
pub fn usual_directions() -> Vec<DVec3> {
    let all = directions();
    let nearest = |to: DVec3| {
        all.iter().copied().max_by(|a, b| a.dot(to).total_cmp(&b.dot(to))).unwrap_or(to)
    };
    (0..ANGLES).map(angle).map(nearest).collect()
}

pub struct Billboard {
    taken_from: Viewpoint,
    /// The texture, and each time half of it.
    pub levels: Vec<Plane>,
}

impl Billboard {
    /// `field` is the field of view in degrees that the texture is made with; without one it is
    /// orthographic.
    pub fn new(surface: &Surface, direction: DVec3, field: Option<f64>, filter: Filter) -> Self {
        let taken_from = Viewpoint::new(direction, field, 1.0, Size::new(SIDE, SIDE));
        Self::with_texture(taken_from, draw_mesh(surface, &taken_from), filter)
    }

    pub fn with_texture(taken_from: Viewpoint, texture: Plane, filter: Filter) -> Self {
        let halved = |plane: &Plane| {
            (filter == Filter::Mipmap && plane.size().width > 1).then(|| plane.binned(2))
        };
        Self { taken_from, levels: std::iter::successors(Some(texture), halved).collect() }
    }

    pub fn draw(&self, view: &Viewpoint) -> Plane {
        // From texels, counted from the texture's middle, to pixels.
        let (axes, origin) =
            (self.taken_from.axes * self.taken_from.scale.recip(), view.project(DVec3::ZERO));
        let to_texels = DMat3::from_cols(
            view.project(axes.x_axis) - origin,
            view.project(-axes.y_axis) - origin,
            origin,
        )
        .inverse();
        // The square faces the viewer within a few degrees, so one level of detail holds for all of
        // it.
        let detail =
            (self.taken_from.scale / view.scale).log2().clamp(0.0, (self.levels.len() - 1) as f64);
        let sample = |level: usize, texel: DVec2| {
            let (plane, place) = (
                &self.levels[level],
                ((texel + SIDE as f64 / 2.0) / f64::from(1 << level) - 0.5).as_vec2(),
            );
            plane.bilinear(place.x, place.y)
        };
        let (finer, share) = (detail as usize, detail.fract() as f32);
        Plane::from_fn(view.size, |x, y| {
            let hit = to_texels * DVec3::new(x as f64, y as f64, 1.0);
            let texel = hit.truncate() / hit.z;
            if hit.z <= 0.0 || texel.abs().max_element() > SIDE as f64 / 2.0 {
                return BACKGROUND;
            }
            let sharp = sample(finer, texel);
            if share > 0.0 { sharp + (sample(finer + 1, texel) - sharp) * share } else { sharp }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_billboard_is_exact_from_where_its_texture_was_taken() {
        let surface = Surface::new(Mesh::icosahedron());
        for field in [None, Some(60.0)] {
            let billboard =
                Billboard::new(&surface, DVec3::new(1.0, 0.3, -0.6), field, Filter::Mipmap);
            let (shown, real) =
                (billboard.draw(&billboard.taken_from), draw_mesh(&surface, &billboard.taken_from));
            assert!(shown.data().iter().zip(real.data()).all(|(a, b)| (a - b).abs() < 1e-3));
        }
    }

    /// A ball at distance d shows the radius f / √(d² − 1), and its orthographic billboard f / d.
    #[test]
    fn a_balls_billboard_is_too_small_by_the_closed_form() {
        let (ball, view) = (
            Surface::new(Mesh::icosphere(5)),
            Viewpoint::new(DVec3::X, Some(90.0), 2.0, Size::new(SIDE, SIDE)),
        );
        let area = |image: Plane| image.data().iter().filter(|&&value| value > 0.06).count() as f64;
        let ratio = area(Billboard::new(&ball, DVec3::X, None, Filter::Bilinear).draw(&view))
            / area(draw_mesh(&ball, &view));
        assert!((ratio - 7.0 / 8.0).abs() < 0.005, "{ratio}");
        assert_eq!(directions().len(), 5120);
    }
}
