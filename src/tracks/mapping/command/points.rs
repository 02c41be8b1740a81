//! `fieldbench map-points`: what a mapping that runs elsewhere must answer.

use crate::formats::{npy, output};
use crate::model::text::unknown_name;
use crate::tracks::mapping::scores::Grid;
use crate::tracks::own_projection::{LAYOUT_NAMES, LAYOUTS};
use crate::tracks::{Host, Run, Verdict};
use anyhow::Result;
use clap::Parser;
use std::path::PathBuf;

/// Write the map points whose inverse `submit mapping` takes
#[derive(Parser)]
#[command(
    name = "map-points",
    after_help = "Example:\n  fieldbench map-points --layout cube --output points.npy"
)]
pub struct MapPoints {
    /// The shape of your map: cube, square or disc
    #[arg(long)]
    layout: String,
    /// An N×2 array of float64, as .npy
    #[arg(long, value_name = "FILE")]
    output: PathBuf,
}

impl Run for MapPoints {
    fn run(self, host: &dyn Host) -> Result<Verdict> {
        let index = LAYOUT_NAMES.iter().position(|name| *name == self.layout);
        let index = index.ok_or_else(|| unknown_name("layout", &self.layout, LAYOUT_NAMES))?;
        host.vet_output(&self.output)?;
        let points = Grid::new(LAYOUTS[index]).stencils(0);
        let bytes =
            npy::encode_as(&[points.len(), 2], points.iter().flat_map(|it| it.at.to_array()))?;
        output::write(&self.output, "a map's sample points", &bytes)?;
        host.say(&format!("Wrote {} points to {}", points.len(), self.output.display()));
        Ok(Verdict::Done)
    }
}
