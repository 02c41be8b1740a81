//! The contract of a user's command, and the case on which `method check` tries it.

use super::item::Primitives;
use super::methods::own::INPUTS;
use super::metrics::{CLASSES, COUNT, MEDIAN, POINT, VIEWS};
use crate::model::{Evaluation, Item, Progress};
use crate::tracks::{Contract, kinds};
use anyhow::{Result, bail, ensure};
use std::path::Path;

pub const CONTRACT: Contract = Contract { inputs: &INPUTS, trial, verdict };

fn trial(folder: &Path, _: &dyn Progress) -> Result<Item> {
    Primitives { corners: 1, count: 1000, seed: "0".into(), pitch: 0.255 }
        .write(folder, "trial")?;
    Ok(kinds().discover_written(folder)?.items.swap_remove(0))
}

fn verdict(evaluation: &Evaluation) -> Result<String> {
    let (wide, scores) = (VIEWS[3], &evaluation.scores);
    let [right, _, stray, missed, _] =
        CLASSES.map(|class| COUNT.find(wide, class, scores).unwrap_or(0.0));
    let counts = format!("it draws {right} points in view, {stray} others, and misses {missed}");
    ensure!(
        stray < 0.05 * right,
        "it draws what must be clipped: 0 ≤ z ≤ w, |x|, |y| ≤ w ({counts})"
    );
    let error = POINT.find(wide, MEDIAN, scores).filter(|_| missed < 0.05 * right);
    let Some(error) = error else { bail!("it does not draw each point as one pixel ({counts})") };
    let facts = format!("the median error is {error:.3} px, where the nearest pixel has 0.4");
    match error {
        ..0.46 => Ok(facts),
        ..2.0 => {
            bail!("it is off by a part of a pixel: x = −w is the first one's left edge ({facts})")
        }
        _ => bail!("y is flipped, or rows and columns are swapped: y = w is the top ({facts})"),
    }
}
