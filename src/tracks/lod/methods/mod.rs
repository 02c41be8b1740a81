//! A method is a simplifier and a shading for meshes, or a choice of coefficients for textures.

mod cluster;
mod haar;
pub mod own;
mod simplifier;
mod subdivision;

pub use simplifier::Simplifier;

use super::levels::{Level, LevelSet, Original};
use crate::model::text::{Usage, choose};
use crate::model::{Mesh, Method};
use crate::render::scan::{Shading, Surface};
use anyhow::{Result, bail, ensure};

#[derive(Clone, Copy)]
pub enum Reduction {
    Mesh(Simplifier, Shading),
    Haar { keeps_largest: bool },
}

impl Reduction {
    pub fn all() -> impl Iterator<Item = Self> {
        let meshes = Simplifier::ALL
            .into_iter()
            .flat_map(|simplifier| Shading::ALL.map(|shading| Self::Mesh(simplifier, shading)));
        meshes.chain([true, false].map(|keeps_largest| Self::Haar { keeps_largest }))
    }

    pub fn named(text: &str) -> Result<Self> {
        match (text, text.split_once('/')) {
            ("haar" | "haar-levels", _) => Ok(Self::Haar { keeps_largest: text == "haar" }),
            (_, Some((simplifier, shading))) => Ok(Self::Mesh(
                Simplifier::named(simplifier)?,
                choose("shading", shading, Shading::ALL, Shading::name)?,
            )),
            _ => bail!(Usage(format!(
                "the method '{text}' is not haar, haar-levels or SIMPLIFIER/SHADING, such as \
                 quadric/phong"
            ))),
        }
    }

    pub fn method(self) -> Method {
        match self {
            Self::Mesh(simplifier, shading) => {
                Method::new(format!("{}/{}", simplifier.name(), shading.name()), "1", "")
            }
            Self::Haar { keeps_largest } => {
                Method::new(if keeps_largest { "haar" } else { "haar-levels" }, "1", "")
            }
        }
    }

    pub fn summary(self) -> String {
        match self {
            Self::Mesh(simplifier, _) => simplifier.summary().into(),
            Self::Haar { keeps_largest: true } => {
                "The largest Haar coefficients; for textures".into()
            }
            Self::Haar { .. } => "Whole Haar levels, as a mipmap has; for textures".into(),
        }
    }

    pub fn apply(self, original: &Original) -> Result<LevelSet<'_>> {
        let budgets = original.budgets();
        ensure!(!budgets.is_empty(), "it is too small to simplify");
        match (&original.level, self) {
            (Level::Mesh(surface), Self::Mesh(simplifier, shading)) => {
                let mut meshes = simplifier.levels(&surface.mesh, &budgets)?;
                meshes.truncate(budgets.len());
                Ok(original.assemble(
                    meshes.into_iter().map(|mesh: Mesh| Level::Mesh(Surface::new(mesh))).collect(),
                    shading,
                ))
            }
            (Level::Texture(_, channels), Self::Haar { keeps_largest }) => {
                let levels = haar::levels(channels, &budgets, keeps_largest)
                    .into_iter()
                    .map(|(kept, planes)| Level::Texture(kept, planes));
                Ok(original.assemble(levels.collect(), Shading::Flat))
            }
            _ => bail!(Usage(
                "haar and haar-levels are for textures, and the other methods for meshes".into()
            )),
        }
    }
}
