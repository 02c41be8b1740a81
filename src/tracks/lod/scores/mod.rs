//! What each level of a set loses: as Qu and Meyer measure it, and as Wu et al. do.

mod imperceptibility;
mod surface;
pub mod visibility;

use super::levels::{Level, LevelSet};
use crate::model::{Display, Plane, Size};
use crate::render::scan::BACKGROUND;
use imperceptibility::{knee, screen_term, wavelet_term};
use rayon::prelude::*;
use surface::surface_distance;
use visibility::{Detectability, Fourier, Viewer, contrast};

/// The visibility below which a level is good enough, unless the user says otherwise.
pub const THRESHOLD: f64 = 0.25;
/// The least height of the virtual screen that is shrunk to the real one.
const VIRTUAL_HEIGHT: usize = 960;

/// Of linear red, green and blue, or of grey.
pub fn luminance(mut channels: Vec<Plane>) -> Plane {
    match &channels[..] {
        [red, green, blue] => Plane::from_fn(red.size(), |x, y| {
            0.2126 * red.at(x, y) + 0.7152 * green.at(x, y) + 0.0722 * blue.at(x, y)
        }),
        _ => channels.swap_remove(0),
    }
}

pub fn is_object(light: f32) -> bool {
    light > BACKGROUND + 5e-5
}

/// One level's faceting signal over all cameras.
pub struct Faceting {
    squares: f64,
    /// Those that the original or the level covers.
    pub pixels: u64,
    /// One for each display.
    pub detectabilities: Vec<Detectability>,
}

impl Faceting {
    /// On a scale of 255 for white.
    pub fn rms(&self) -> f64 {
        255.0 * (self.squares / self.pixels.max(1) as f64).sqrt()
    }
}

/// For each level. The `displays` differ in anything but their pixels.
pub fn facetings(level_set: &LevelSet, displays: &[Display]) -> Vec<Faceting> {
    let screen = displays[0].screen;
    let (fourier, viewers) =
        (Fourier::new(screen), Vec::from_iter(displays.iter().map(Viewer::new)));
    let picture =
        |level: &Level, camera: usize| luminance(level.picture(camera, screen, level_set.shading));
    let empty = |_| Faceting {
        squares: 0.0,
        pixels: 0,
        detectabilities: vec![Detectability::default(); displays.len()],
    };
    let mut facetings = Vec::from_iter(level_set.levels.iter().map(empty));
    for camera in 0..level_set.original.cameras() {
        let original = picture(level_set.original, camera);
        facetings.par_iter_mut().zip(&level_set.levels).for_each(|(faceting, level)| {
            let own = picture(level, camera);
            let is_covered =
                |index: usize| is_object(original.data()[index].max(own.data()[index]));
            faceting.squares += original
                .data()
                .iter()
                .zip(own.data())
                .map(|(a, b)| f64::from(a - b).powi(2))
                .sum::<f64>();
            faceting.pixels +=
                (0..screen.pixels()).filter(|&index| is_covered(index)).count() as u64;
            let spectrum = fourier.spectrum(&contrast(&original, &own, is_object));
            faceting.detectabilities.iter_mut().zip(&viewers).for_each(
                |(detectability, viewer)| {
                    detectability.look(viewer, &fourier, &spectrum, is_covered)
                },
            );
        });
    }
    facetings
}

/// The size of the coarsest level that, like all finer ones, is less visible than `threshold` on a
/// display.
pub fn coarsest(
    level_set: &LevelSet,
    facetings: &[Faceting],
    display: usize,
    threshold: f64,
) -> usize {
    let good = level_set
        .levels
        .iter()
        .zip(facetings)
        .take_while(|(_, faceting)| faceting.detectabilities[display].visibility() < threshold);
    good.last().map_or(level_set.original, |(level, _)| level).size()
}

/// The three terms of Wu's error.
pub struct Loss {
    /// As a share of the diameter, and times the share of the faces that is gone.
    pub surface: f64,
    pub screen: f64,
    pub wavelet: f64,
}

impl Loss {
    pub fn total(&self) -> f64 {
        (self.surface + self.screen) * self.wavelet
    }
}

/// From the first camera: the loss of each level, and the size at the knee of their curve.
pub fn losses(level_set: &LevelSet, display: &Display) -> (Vec<Loss>, usize) {
    let Size { width, height } = display.screen;
    let factor = VIRTUAL_HEIGHT.div_ceil(height.max(width / 2)).max(2);
    let shrunk = |level: &Level| {
        let large = level.picture(0, Size::new(width * factor, height * factor), level_set.shading);
        let small = Vec::from_iter(large.iter().map(|plane| plane.binned(factor)));
        (screen_term(&large, &small), luminance(small))
    };
    let ((unresolved, original), whole) = (shrunk(level_set.original), level_set.original.size());
    let loss = |level: &Level| {
        let ((screen, small), gone) =
            (shrunk(level), 1.0 - level.size().min(whole) as f64 / level.size().max(whole) as f64);
        let surface = match (level_set.original, level) {
            (Level::Mesh(original), Level::Mesh(level)) => {
                gone * surface_distance(&original.mesh, &level.mesh) / 2.0
            }
            _ => 0.0,
        };
        Loss { surface, screen, wavelet: wavelet_term(&original, &small, unresolved, display) }
    };
    let losses: Vec<Loss> = level_set.levels.par_iter().map(loss).collect();
    let floor = Loss {
        surface: 0.0,
        screen: unresolved,
        wavelet: wavelet_term(&original, &original, unresolved, display),
    };
    let smaller = level_set
        .levels
        .iter()
        .zip(&losses)
        .map(|(level, loss)| (level.size(), loss.total()))
        .filter(|point| point.0 < whole);
    let knee = knee(&Vec::from_iter([(whole, floor.total())].into_iter().chain(smaller)));
    (losses, knee)
}
