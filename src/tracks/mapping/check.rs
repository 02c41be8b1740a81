//! The contract of a user's command. Its usual mistakes are named whenever it is first used, by
//! `own_projection`.

use super::item::Shape;
use super::metrics::{AREA, GREATEST, ISOTROPY, RMS_DEVIATION, ROUNDTRIP};
use crate::model::{Evaluation, Item, Metric, Progress, Region};
use crate::tracks::{Contract, kinds, own_projection};
use anyhow::Result;
use std::path::Path;

pub const CONTRACT: Contract = Contract { inputs: &own_projection::INPUTS, trial, verdict };

fn trial(folder: &Path, _: &dyn Progress) -> Result<Item> {
    Shape::Sphere.write(folder, Shape::Sphere.name())?;
    Ok(kinds().discover_written(folder)?.items.swap_remove(0))
}

fn verdict(evaluation: &Evaluation) -> Result<String> {
    let score = |metric: Metric, statistic| {
        metric.find(Region::ALL, statistic, &evaluation.scores).unwrap_or(f64::NAN)
    };
    Ok(format!(
        "it covers the sphere, with area.rmsdev {:.3} and isotropy.rmsdev {:.3}; a round trip \
         misses by up to {:.3} m on the Earth",
        score(AREA, RMS_DEVIATION),
        score(ISOTROPY, RMS_DEVIATION),
        score(ROUNDTRIP, GREATEST)
    ))
}
