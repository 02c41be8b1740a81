//! A mesh or a texture, and its ever coarser levels.

use crate::datasets::models::{self, Fit};
use crate::model::text::{Usage, choose};
use crate::model::{Mesh, Method, Plane, Size};
use crate::render::scan::{BACKGROUND, Shading, Surface, Viewpoint};
use crate::simplify::{Simplifier, haar};
use anyhow::{Result, bail, ensure};
use glam::DVec3;
use image::imageops::{FilterType, resize};
use std::path::{Path, PathBuf};

/// The share of the original's faces, or of its coefficients, that a level may have.
pub const BUDGETS: [&str; 8] = ["1in2", "1in4", "1in8", "1in16", "1in32", "1in64", "1in128", "1in256"];
const FIELD_OF_VIEW: f64 = 30.0;
/// Between a texture's stored values and its light.
pub const GAMMA: f32 = 2.2;

#[derive(Clone, Copy)]
pub enum Recipe {
    Mesh(Simplifier, Shading),
    Haar { keeps_largest: bool },
}

impl Recipe {
    pub fn all() -> impl Iterator<Item = Self> {
        let meshes = Simplifier::ALL
            .into_iter()
            .flat_map(|simplifier| Shading::ALL.map(|shading| Self::Mesh(simplifier, shading)));
        meshes.chain([true, false].map(|keeps_largest| Self::Haar { keeps_largest }))
    }

    pub fn named(text: &str) -> Result<Self> {
        match (text, text.split_once('/')) {
            ("haar" | "haar-levels", _) => Ok(Self::Haar { keeps_largest: text == "haar" }),
            (_, Some((simplifier, shading))) => {
                Ok(Self::Mesh(Simplifier::named(simplifier)?, choose("shading", shading, Shading::ALL, Shading::name)?))
            }
            _ => bail!(Usage(format!(
                "the method '{text}' is not haar, haar-levels or SIMPLIFIER/SHADING, such as quadric/phong"
            ))),
        }
    }

    pub fn method(self) -> Method {
        match self {
            Self::Mesh(simplifier, shading) => {
                Method::new(format!("{}/{}", simplifier.name(), shading.name()), "1", "")
            }
            Self::Haar { keeps_largest } => Method::new(if keeps_largest { "haar" } else { "haar-levels" }, "1", ""),
        }
    }

    pub fn summary(self) -> String {
        match self {
            Self::Mesh(simplifier, _) => simplifier.summary().into(),
            Self::Haar { keeps_largest: true } => "The largest Haar coefficients; for textures".into(),
            Self::Haar { .. } => "Whole Haar levels, as a mipmap has; for textures".into(),
        }
    }
}

pub enum Level {
    Mesh(Surface),
    /// With the number of its coefficients.
    Texture(usize, Vec<Plane>),
}

/// The vertices of a rhombicuboctahedron, starting with one in front and a little above.
fn camera(index: usize) -> DVec3 {
    let mut corner = DVec3::ONE;
    corner[2 - index / 8] += std::f64::consts::SQRT_2;
    corner * DVec3::from([0, 1, 2].map(|axis| if index >> axis & 1 == 1 { -1.0 } else { 1.0 }))
}

impl Level {
    /// Its faces, or its coefficients in each channel.
    pub fn size(&self) -> usize {
        match self {
            Self::Mesh(surface) => surface.mesh.triangles.len(),
            Self::Texture(coefficients, _) => *coefficients,
        }
    }

    pub fn cameras(&self) -> usize {
        if matches!(self, Self::Mesh(_)) { 24 } else { 1 }
    }

    /// Linear light, as large as fits the screen. A mesh is lit from the camera.
    pub fn picture(&self, index: usize, screen: Size, shading: Shading) -> Vec<Plane> {
        match self {
            Self::Mesh(surface) => vec![surface.draw(
                &Viewpoint::new(camera(index), Some(FIELD_OF_VIEW), 1.0, screen),
                shading,
                camera(index),
            )],
            Self::Texture(_, channels) => channels.iter().map(|plane| shown(plane, screen)).collect(),
        }
    }
}

fn shown(texture: &Plane, screen: Size) -> Plane {
    let Size { width, height } = texture.size();
    let zoom = (screen.width as f64 / width as f64).min(screen.height as f64 / height as f64);
    let light = image::ImageBuffer::from_fn(width as u32, height as u32, |x, y| {
        image::Luma([texture.at(x as usize, y as usize).clamp(0.0, 1.0).powf(GAMMA)])
    });
    let [columns, rows] = [width, height].map(|side| ((side as f64 * zoom) as u32).max(1));
    let fitted = resize(&light, columns, rows, FilterType::Triangle);
    // Even its black is a little brighter than the background, which tells the two apart.
    Plane::from_fn(screen, |x, y| {
        fitted
            .get_pixel_checked(x as u32, y as u32)
            .map_or(BACKGROUND, |pixel| BACKGROUND + 1e-4 + (1.0 - BACKGROUND - 1e-4) * pixel[0])
    })
}

pub struct Original {
    pub level: Level,
    fit: Option<Fit>,
}

pub struct Ladder<'a> {
    pub original: &'a Level,
    /// The finest first.
    pub levels: Vec<Level>,
    pub shading: Shading,
}

impl Original {
    pub fn read(path: &Path) -> Result<Self> {
        if models::is_mesh(path) {
            return models::read_fitted(path, None)
                .map(|(mesh, fit)| Self { level: Level::Mesh(Surface::new(mesh)), fit: Some(fit) });
        }
        models::read_texture(path)
            .map(|channels| Self { level: Level::Texture(channels[0].size().pixels(), channels), fit: None })
    }

    /// Those of [`BUDGETS`] that leave room for a solid.
    pub fn budgets(&self) -> Vec<usize> {
        (1..=BUDGETS.len()).map(|halvings| self.level.size() >> halvings).filter(|&budget| budget >= 8).collect()
    }

    fn assemble(&self, mut levels: Vec<Level>, shading: Shading) -> Ladder<'_> {
        levels.retain(|level| level.size() > 0);
        levels.sort_by_key(|level| std::cmp::Reverse(level.size()));
        levels.dedup_by_key(|level| level.size());
        Ladder { original: &self.level, levels, shading }
    }

    pub fn ladder(&self, recipe: Recipe) -> Result<Ladder<'_>> {
        let budgets = self.budgets();
        ensure!(!budgets.is_empty(), "it is too small to simplify");
        match (&self.level, recipe) {
            (Level::Mesh(surface), Recipe::Mesh(simplifier, shading)) => {
                let mut meshes = simplifier.levels(&surface.mesh, &budgets)?;
                meshes.truncate(budgets.len());
                Ok(self
                    .assemble(meshes.into_iter().map(|mesh: Mesh| Level::Mesh(Surface::new(mesh))).collect(), shading))
            }
            (Level::Texture(_, channels), Recipe::Haar { keeps_largest }) => {
                let levels = haar::levels(channels, &budgets, keeps_largest)
                    .into_iter()
                    .map(|(kept, planes)| Level::Texture(kept, planes));
                Ok(self.assemble(levels.collect(), Shading::Flat))
            }
            _ => bail!(Usage("haar and haar-levels are for textures, and the other methods for meshes".into())),
        }
    }

    /// From a user's own meshes, which stand where the original does.
    pub fn ladder_of(&self, paths: &[PathBuf], shading: Shading) -> Result<Ladder<'_>> {
        ensure!(self.fit.is_some(), "levels of your own are for meshes, and this is a texture");
        let level = |path: &PathBuf| Ok(Level::Mesh(Surface::new(models::read_fitted(path, self.fit)?.0)));
        Ok(self.assemble(paths.iter().map(level).collect::<Result<_>>()?, shading))
    }
}

impl Ladder<'_> {
    /// The finest level that keeps to a budget. Other programs round, so it may be over by 1%.
    pub fn within(&self, budget: usize) -> Option<usize> {
        self.levels.iter().position(|level| level.size() <= budget + budget / 100 + 1)
    }
}

#[test]
fn the_cameras_are_24_with_four_neighbours_each() {
    assert!(
        (0..24)
            .all(|own| (0..24).filter(|&other| (camera(own).distance(camera(other)) - 2.0).abs() < 1e-9).count() == 4)
    );
}
