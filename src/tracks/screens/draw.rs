//! Draws views from their matrices, and shows them as the observer sees them.

use super::setup::{Eye, Head, Screen, Setup};
use crate::datasets::recipe::RecipeText;
use crate::gpu::Gpu;
use crate::model::{Grid, Size};
use crate::paint::{Rgb, srgb};
use crate::render::{Projection, Sensing, Tracer};
use crate::tracks::{kinds, recipes};
use anyhow::{Context, Result, ensure};
use glam::{DMat3, DMat4, DVec2, DVec3, Vec3};

/// The scene that is drawn unless another is named.
pub const HALL: (&str, &str) = ("hall", include_str!("hall.toml"));

/// A built-in recipe or a file.
pub fn find_scene(name: &str) -> Result<RecipeText> {
    RecipeText::find(name, &[&[HALL], &recipes()[..]].concat())
}

/// The first scene of a recipe, of which the camera plays no part.
pub fn first_scene(recipe: &RecipeText) -> Result<std::sync::Arc<crate::render::Scene>> {
    let (shots, name) = (recipe.parse(None, kinds())?.shots, recipe.path.display());
    let shot = shots.into_iter().next().with_context(|| format!("{name}: it has no scene"))?;
    ensure!(shot.sensor.sensing() == Sensing::Rgb, "{name}: its scene is not in RGB");
    Ok(shot.scene)
}

pub struct Painter {
    tracer: Tracer<'static>,
    /// Along each side of a pixel.
    samples: usize,
    /// Those of the latest eyes.
    cubes: Vec<Cube>,
}

/// Six faces about an eye, along the world's axes.
struct Cube {
    eye: DVec3,
    faces: Vec<Grid<Rgb>>,
}

/// Right, up and ahead.
fn face_axes(face: usize) -> DMat3 {
    let axis = |turn: usize| DVec3::AXES[(face / 2 + turn) % 3];
    DMat3::from_cols(axis(1), axis(2), axis(0) * if face.is_multiple_of(2) { 1.0 } else { -1.0 })
}

/// Linear light at normalised coordinates.
fn bilinear(picture: &Grid<Rgb>, normalised: DVec2) -> Vec3 {
    let Size { width, height } = picture.size();
    let place = (DVec2::new(normalised.x, -normalised.y) + 1.0) / 2.0;
    let place = place * DVec2::new(width as f64, height as f64) - 0.5;
    let (corner, share) = (place.floor(), (place - place.floor()).as_vec2());
    let light = |x: isize, y: isize| {
        let color = picture.clamped(corner.x as isize + x, corner.y as isize + y);
        Vec3::from(color.map(srgb::byte_to_linear))
    };
    light(0, 0).lerp(light(1, 0), share.x).lerp(light(0, 1).lerp(light(1, 1), share.x), share.y)
}

fn stored(light: Vec3) -> Rgb {
    light.to_array().map(srgb::byte_from_linear)
}

/// Of a pixel's centre.
pub fn normalised(x: usize, y: usize, size: Size) -> DVec2 {
    let share = |place: usize, length: usize| (2 * place + 1) as f64 / length as f64;
    DVec2::new(share(x, size.width) - 1.0, 1.0 - share(y, size.height))
}

impl Cube {
    fn light(&self, direction: DVec3) -> Vec3 {
        let axis = direction.abs().max_position();
        let face = 2 * axis + usize::from(direction[axis] < 0.0);
        let within = DVec2::new(direction[(axis + 1) % 3], direction[(axis + 2) % 3]);
        bilinear(&self.faces[face], within / direction[axis].abs())
    }
}

impl Painter {
    pub fn new(recipe: &RecipeText, samples: usize) -> Result<Self> {
        let scene = first_scene(recipe)?;
        Ok(Self {
            tracer: Tracer::for_projections(Gpu::shared()?, &scene)?,
            samples,
            cubes: Vec::new(),
        })
    }

    pub fn trace(&self, projection: &Projection) -> Result<Grid<Rgb>> {
        self.tracer.project(projection, self.samples, |[r, g, b, _]| stored(Vec3::new(r, g, b)))
    }

    /// With a `cube`, through faces of that side.
    pub fn draw(&mut self, matrix: DMat4, size: Size, cube: Option<usize>) -> Result<Grid<Rgb>> {
        let projection = Projection::of_matrix(matrix, size)?;
        let Some(side) = cube else { return self.trace(&projection) };
        // The windows of one eye agree on its place but for rounding.
        let cube = self.cube((projection.eye * 1e7).round() / 1e7, side)?;
        Ok(Grid::from_fn(size, |x, y| {
            stored(cube.light(projection.to_ray * normalised(x, y, size).extend(1.0)))
        }))
    }

    /// So that the next picture's time includes its cube.
    pub fn forget_cubes(&mut self) {
        self.cubes.clear();
    }

    fn cube(&mut self, eye: DVec3, side: usize) -> Result<&Cube> {
        const KEPT: usize = 3;
        let is_it = |cube: &Cube| cube.eye == eye && cube.faces[0].size().width == side;
        if let Some(index) = self.cubes.iter().position(is_it) {
            return Ok(&self.cubes[index]);
        }
        let face = |face: usize| {
            let (to_ray, size) = (face_axes(face), Size::new(side, side));
            let (near, far) =
                (to_ray.z_axis / super::setup::NEAR, to_ray.z_axis / super::setup::FAR);
            self.trace(&Projection { size, eye, to_ray, near, far })
        };
        let cube = Cube { eye, faces: (0..6).map(face).collect::<Result<_>>()? };
        self.cubes.insert(0, cube);
        self.cubes.truncate(KEPT);
        Ok(&self.cubes[0])
    }
}

/// A wide photograph of the screens from the observer's eye, in which straight lines stay straight.
/// That is the left eye, if a window has a picture for it. `picture` gives that of a view.
pub fn as_observed(
    setup: &Setup,
    head: Head,
    mut picture: impl FnMut(usize) -> Result<Grid<Rgb>>,
) -> Result<Grid<Rgb>> {
    const SIZE: Size = Size::new(960, 720);
    /// The tangent of half the widest field of view.
    const WIDEST: f64 = 2.4;
    let views = setup.views();
    let has = |eye: &Eye| views.iter().any(|view| view.eye == *eye);
    let seeing = [Eye::Left, Eye::Center].into_iter().find(has).unwrap_or(Eye::Right);
    let (eye, aspect) = (setup.eye(seeing, head), SIZE.height as f64 / SIZE.width as f64);
    let seen = (0..views.len()).filter(|&it| [seeing, Eye::Center].contains(&views[it].eye));
    let seen: Vec<(usize, Screen)> = seen.map(|it| (it, setup.screen(views[it], head))).collect();
    let corners = seen.iter().flat_map(|(_, it)| it.0.into_iter().chain([it.place(DVec2::ONE)]));
    let reach = corners.map(|corner| {
        let corner = head.turn.inverse() * (corner - eye);
        corner.x.abs().max(corner.y.abs() / aspect) / (-corner.z).max(1e-9)
    });
    let reach = (1.05 * reach.fold(0.0, f64::max)).min(WIDEST) * DVec2::new(1.0, aspect);
    let mut nearest = Grid::filled(SIZE, (f64::INFINITY, [24; 3]));
    for (view, screen) in seen {
        let mut own = None;
        for (index, pixel) in nearest.data_mut().iter_mut().enumerate() {
            let place = normalised(index % SIZE.width, index / SIZE.width, SIZE) * reach;
            let hit = screen.meet(eye, head.turn * place.extend(-1.0));
            // Of screens in one plane, the first shows.
            let shows =
                |hit: &(DVec2, f64)| hit.0.abs().max_element() <= 1.0 && hit.1 < pixel.0 - 1e-9;
            let Some((at, distance)) = hit.filter(shows) else { continue };
            let own = match &own {
                Some(own) => own,
                None => &*own.insert(picture(view)?),
            };
            *pixel = (distance, stored(bilinear(own, at)));
        }
    }
    Ok(nearest.map(|pixel| pixel.1))
}
