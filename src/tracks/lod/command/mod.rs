//! `fieldbench lod`: its spelling and its work.

mod tables;

use super::levels::Original;
use super::methods::Reduction;
use super::scores::THRESHOLD;
use crate::datasets::meshes::is_mesh;
use crate::model::Display;
use crate::model::text::{Usage, choose, positive};
use crate::render::scan::Shading;
use crate::tracks::{Host, Run, Verdict};
use anyhow::{Context, Result, ensure};
use clap::Parser;
use std::path::PathBuf;

/// Say how many faces a mesh needs on a display; needs no catalog
#[derive(Parser)]
#[command(
    name = "lod",
    after_help = "Examples:\n  fieldbench lod bunny.obj --display 160x120\n  fieldbench lod \
                  bunny.obj --distances 0.5,1,2 --luminances 10,100"
)]
pub struct Lod {
    /// A mesh (OBJ, PLY, STL or glTF) or a texture
    file: PathBuf,
    /// Simplified meshes of your own, instead of a method's
    #[arg(value_name = "LEVEL", conflicts_with = "method")]
    levels: Vec<PathBuf>,
    /// Any method of the track lod [default: quadric/phong, or haar for a texture]
    #[arg(long, value_name = "NAME")]
    method: Option<String>,
    /// For your own meshes: flat, gouraud or phong [default: phong]
    #[arg(long, requires = "levels")]
    shading: Option<String>,
    /// Pixels, their pitch, the viewing distance and the luminance of white; parts may be left out
    #[arg(long, default_value_t)]
    display: Display,
    /// The mean probability of seeing a difference that is still good enough
    #[arg(long, value_name = "P", default_value_t = THRESHOLD, value_parser = positive)]
    threshold: f64,
    /// Table the coarsest good level over these distances, such as 0.5,1,2
    #[arg(long, value_name = "METRES", value_delimiter = ',', value_parser = positive)]
    distances: Vec<f64>,
    /// Table it over these luminances in cd/m², such as 10,100,1000
    #[arg(long, value_name = "CD", value_delimiter = ',', value_parser = positive)]
    luminances: Vec<f64>,
}

impl Run for Lod {
    fn run(self, host: &dyn Host) -> Result<Verdict> {
        let Lod {
            file,
            levels,
            method,
            shading,
            display,
            threshold,
            mut distances,
            mut luminances,
        } = self;
        ensure!(
            threshold < 1.0,
            Usage("the threshold is a probability, so it must be below 1".into())
        );
        ensure!(
            distances.len().max(1) * luminances.len().max(1) <= 64,
            Usage("a table may have 64 distances times luminances".into())
        );
        let reduction = Reduction::named(method.as_deref().unwrap_or(if is_mesh(&file) {
            "quadric/phong"
        } else {
            "haar"
        }))?;
        let original = Original::read(&file)?;
        let level_set = match levels.is_empty() {
            true => reduction.apply(&original).with_context(|| file.display().to_string())?,
            false => original.levels_from(
                &levels,
                choose(
                    "shading",
                    shading.as_deref().unwrap_or("phong"),
                    Shading::ALL,
                    Shading::name,
                )?,
            )?,
        };
        if distances.is_empty() && luminances.is_empty() {
            let (table, answer) = tables::levels(&level_set, &display, threshold);
            return host.print_table(table).inspect(|_| host.say(&answer));
        }
        distances.extend(distances.is_empty().then_some(display.distance));
        luminances.extend(luminances.is_empty().then_some(display.luminance));
        host.print_table(tables::coarsest(&level_set, &display, threshold, &distances, &luminances))
    }
}
