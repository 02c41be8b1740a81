//! `fieldbench lod`: its spelling and its work.

use super::arguments::positive;
use super::{Context, Verdict};
use crate::datasets::models::is_mesh;
use crate::model::Display;
use crate::model::text::{Usage, choose};
use crate::render::scan::Shading;
use crate::report::detail;
use crate::tracks::lod::THRESHOLD;
use crate::tracks::lod::ladder::{Original, Recipe};
use anyhow::{Context as _, Result, ensure};
use clap::Args;
use std::path::PathBuf;

#[derive(Args)]
pub struct Lod {
    /// A mesh (OBJ, PLY or glTF) or a texture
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

pub fn lod(context: &Context, arguments: Lod) -> Result<Verdict> {
    let Lod { file, levels, method, shading, display, threshold, mut distances, mut luminances } = arguments;
    ensure!(threshold < 1.0, Usage("the threshold is a probability, so it must be below 1".into()));
    ensure!(
        distances.len().max(1) * luminances.len().max(1) <= 64,
        Usage("a table may have 64 distances times luminances".into())
    );
    let recipe = Recipe::named(method.as_deref().unwrap_or(if is_mesh(&file) { "quadric/phong" } else { "haar" }))?;
    let original = Original::read(&file)?;
    let ladder = match levels.is_empty() {
        true => original.ladder(recipe).with_context(|| file.display().to_string())?,
        false => original.ladder_of(
            &levels,
            choose("shading", shading.as_deref().unwrap_or("phong"), Shading::ALL, Shading::name)?,
        )?,
    };
    if distances.is_empty() && luminances.is_empty() {
        let (table, answer) = detail::levels(&ladder, &display, threshold);
        return context.print_table(table).and_then(|_| context.tell(answer));
    }
    distances.extend(distances.is_empty().then_some(display.distance));
    luminances.extend(luminances.is_empty().then_some(display.luminance));
    context.print_table(detail::coarsest(&ladder, &display, threshold, &distances, &luminances))
}
