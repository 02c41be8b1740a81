//! A mesh or a texture, and its ever coarser levels.

use super::item::read_texture;
use super::metrics::BUDGETS;
use crate::datasets::meshes::views::{CAMERAS, GAMMA, draw};
use crate::datasets::meshes::{self, Fit};
use crate::model::{Plane, Size};
use crate::render::scan::{BACKGROUND, Shading, Surface};
use anyhow::{Result, ensure};
use image::imageops::{FilterType, resize};
use std::path::{Path, PathBuf};

pub enum Level {
    Mesh(Surface),
    /// With the number of its coefficients.
    Texture(usize, Vec<Plane>),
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
        if matches!(self, Self::Mesh(_)) { CAMERAS } else { 1 }
    }

    /// Linear light, as large as fits the screen. A mesh is lit from the camera.
    pub fn picture(&self, index: usize, screen: Size, shading: Shading) -> Vec<Plane> {
        match self {
            Self::Mesh(surface) => vec![draw(surface, index, screen, shading)],
            Self::Texture(_, channels) => {
                channels.iter().map(|plane| shown(plane, screen)).collect()
            }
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

pub struct LevelSet<'a> {
    pub original: &'a Level,
    /// The finest first.
    pub levels: Vec<Level>,
    pub shading: Shading,
}

impl Original {
    pub fn read(path: &Path) -> Result<Self> {
        if meshes::is_mesh(path) {
            return meshes::read_fitted(path, None).map(|(mesh, fit)| Self {
                level: Level::Mesh(Surface::new(mesh)),
                fit: Some(fit),
            });
        }
        read_texture(path).map(|channels| Self {
            level: Level::Texture(channels[0].size().pixels(), channels),
            fit: None,
        })
    }

    /// Those of [`BUDGETS`] that leave room for a solid.
    pub fn budgets(&self) -> Vec<usize> {
        (1..=BUDGETS.len())
            .map(|halvings| self.level.size() >> halvings)
            .filter(|&budget| budget >= 8)
            .collect()
    }

    pub fn assemble(&self, mut levels: Vec<Level>, shading: Shading) -> LevelSet<'_> {
        levels.retain(|level| level.size() > 0);
        levels.sort_by_key(|level| std::cmp::Reverse(level.size()));
        levels.dedup_by_key(|level| level.size());
        LevelSet { original: &self.level, levels, shading }
    }

    /// From a user's own meshes, which stand where the original does.
    pub fn levels_from(&self, paths: &[PathBuf], shading: Shading) -> Result<LevelSet<'_>> {
        let levels = paths.iter().map(|path| self.level_from(path));
        Ok(self.assemble(levels.collect::<Result<_>>()?, shading))
    }

    pub fn level_from(&self, path: &Path) -> Result<Level> {
        ensure!(self.fit.is_some(), "levels of your own are for meshes, and this is a texture");
        Ok(Level::Mesh(Surface::new(meshes::read_fitted(path, self.fit)?.0)))
    }
}

impl LevelSet<'_> {
    pub fn is_coarsest(&self, size: usize) -> bool {
        self.levels.last().is_some_and(|level| level.size() == size)
    }

    /// The finest level that keeps to a budget. Other programs round, so it may be over by 1%.
    pub fn within(&self, budget: usize) -> Option<usize> {
        self.levels.iter().position(|level| level.size() <= budget + budget / 100 + 1)
    }
}
