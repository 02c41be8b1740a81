//! The contract of a user's command, and the case on which `method check` tries it.

use super::item::{MapKind, Use};
use super::methods::own::INPUTS;
use super::metrics::{NORMAL, STEP, VARIATION};
use crate::model::{Evaluation, Item, Progress, Storable};
use crate::paint::Gradient;
use crate::tracks::{Contract, kinds};
use anyhow::{Context, Result, ensure};
use std::path::Path;

pub const CONTRACT: Contract = Contract { inputs: &INPUTS, trial, verdict };

fn trial(folder: &Path, _: &dyn Progress) -> Result<Item> {
    Use::usual(MapKind::Sequential).write(folder)?;
    Ok(kinds().discover_written(folder)?.items.swap_remove(0))
}

/// A wrong count, shape or range has failed before.
fn verdict(evaluation: &Evaluation) -> Result<String> {
    let map = evaluation.output.as_ref().and_then(Gradient::from_output);
    let map = map.context("its map was not kept")?;
    let largest = map.colors().iter().fold(0.0, |largest, it| it.max_element().max(largest));
    ensure!(
        largest > 0.02,
        "the scale is wrong: its largest value is {largest:.4}, as after dividing by 255 twice"
    );
    let mut facts = format!("its {} entries go {}", map.colors().len(), super::views::codes(&map));
    if let Some(variation) = STEP.find(NORMAL, VARIATION, &evaluation.scores) {
        facts += &format!(", in steps that vary by {variation:.1}%");
    }
    Ok([facts].iter().chain(&evaluation.warnings).cloned().collect::<Vec<_>>().join("; "))
}
