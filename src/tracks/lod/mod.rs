//! Levels of detail of meshes and textures, compared at equal budgets.

mod case;
mod check;
mod command;
mod item;
mod layouts;
mod levels;
mod methods;
mod metrics;
mod scores;
mod views;

use super::{Case, Command, Contract, Family, Listing, OutputFiles, Track};
use crate::datasets::meshes::{self, MESH};
use crate::datasets::views::View;
use crate::datasets::{Embedded, Kind};
use crate::formats::MESH_EXTENSIONS;
use crate::model::{Item, Method, Metric, Statistic};
use anyhow::Result;
use item::TEXTURE;
use methods::{Reduction, Simplifier};
use metrics::{FACETING, MEAN, ROOT_MEAN_SQUARE, VISIBILITY};
use std::path::Path;

pub struct DetailTrack;

impl Track for DetailTrack {
    fn name(&self) -> &'static str {
        "lod"
    }

    fn family(&self) -> Family {
        Family::Rendering
    }

    fn question(&self) -> &'static str {
        "Which way of simplifying a mesh or a texture shows least on your display?"
    }

    fn kinds(&self) -> &'static [&'static dyn Kind] {
        &[MESH, TEXTURE]
    }

    fn metrics(&self) -> &'static [Metric] {
        &metrics::ALL
    }

    fn default_ranking(&self) -> &'static [(Metric, Statistic)] {
        &[(VISIBILITY, MEAN), (FACETING, ROOT_MEAN_SQUARE)]
    }

    fn scoring_version(&self) -> u32 {
        2
    }

    fn methods(&self) -> Vec<Listing> {
        Reduction::all()
            .map(|it| Listing {
                method: it.method(),
                summary: it.summary(),
                parameters: Vec::new(),
            })
            .collect()
    }

    fn method(&self, text: &str) -> Result<Method> {
        Ok(Reduction::named(text)?.method())
    }

    fn sets(&self) -> Vec<(&'static str, Vec<String>)> {
        vec![
            ("@all", vec!["*".into()]),
            ("@quick", ["quadric/flat", "*/phong", "haar*"].map(String::from).into()),
        ]
    }

    fn part_names(&self) -> &'static [&'static str] {
        &["simplifier", "shading"]
    }

    fn parts<'a>(&self, method: &'a str) -> Option<Vec<&'a str>> {
        matches!(Reduction::named(method), Ok(Reduction::Mesh(..)))
            .then(|| method.split('/').collect())
    }

    fn suits(&self, method: &Method, item: &Item) -> bool {
        match Reduction::named(&method.name) {
            Ok(Reduction::Mesh(Simplifier::Loop, _)) => meshes::has_levels(item),
            Ok(Reduction::Haar { .. }) => TEXTURE.holds(item),
            _ => MESH.holds(item),
        }
    }

    fn contract(&self) -> Option<Contract> {
        Some(check::CONTRACT)
    }

    fn open(&self, item: &Item, _cache: &Path) -> Result<Box<dyn Case>> {
        Ok(Box::new(case::DetailCase::open(item)?))
    }

    fn output_files(&self) -> Option<OutputFiles> {
        Some(OutputFiles { extensions: &MESH_EXTENSIONS, are_several: true })
    }

    fn views(&self, _item: &Item) -> Vec<View> {
        views::of_result()
    }

    fn recipes(&self) -> &'static [Embedded] {
        &[
            ("lod-starter", include_str!("../../../datasets/lod-starter.toml")),
            ("lod-textures", include_str!("../../../datasets/lod-textures.toml")),
        ]
    }

    fn commands(&self) -> Vec<Command> {
        vec![Command::of::<command::Lod>()]
    }
}

/// Reads a mesh and simplifies it in every way, for the fuzzer.
#[cfg(any(test, fuzzing))]
pub fn fuzz_mesh(path: &Path) -> Result<()> {
    let mesh = meshes::read_fitted(path, None)?.0;
    Simplifier::ALL
        .iter()
        .try_for_each(|simplifier| simplifier.levels(&mesh, &[mesh.triangles.len() / 2]).map(drop))
}
