//! Cameras from files as a table, and cameras from stored calibrations.

use super::Selection;
use super::leaderboard::{Leaderboard, Query};
use super::table::{Table, Value};
use crate::camera::Lens;
use crate::catalog::Catalog;
use crate::formats::camera::Entry;
use crate::model::text::{Usage, unknown_name};
use crate::model::{Silence, Size};
use crate::tracks::Track;
use crate::tracks::calib::{self, CalibrationTrack};
use anyhow::{Result, bail, ensure};

pub fn table(entries: &[Entry]) -> Table {
    let row = |entry: &Entry| {
        let sides = [entry.size.map(|size| size.width), entry.size.map(|size| size.height)];
        let mut row = vec![Value::text(&entry.name)];
        row.extend(sides.map(|side| side.map_or(Value::Missing, |side| Value::Count(side as u64))));
        row.extend((0..4).map(|index| Value::number(entry.lens.map(|lens| lens.parameters()[index]))));
        row.push(Value::text(entry.lens.map_or("pinhole", |lens| lens.model.name())));
        row.push(Value::Numbers(entry.lens.map(|lens| lens.coefficients().to_vec()).unwrap_or_default()));
        row
    };
    Table::new(&["camera", "width", "height", "fx", "fy", "cx", "cy", "model", "coefficients"], entries.iter().map(row))
}

pub struct Calibrated {
    pub method: String,
    pub size: Size,
    pub lens: Lens,
    pub warnings: Vec<String>,
}

/// The current calibrations of one set, the best ranked first. There is at least one.
pub fn calibrated(
    catalog: &Catalog,
    data: Option<&str>,
    item: Option<&str>,
    method: Option<&str>,
) -> Result<Vec<Calibrated>> {
    let track: &'static dyn Track = &CalibrationTrack;
    let query = Query {
        data: data.map(String::from).into_iter().collect(),
        methods: method.map(String::from).into_iter().collect(),
        item: item.map(String::from),
        ..Query::default()
    };
    let selection = Selection::new(catalog, track, &query.data, &query.methods, &Silence)?;
    let mut sets =
        selection.parts.iter().flat_map(|part| &part.items).map(|&id| catalog.item(id)).collect::<Result<Vec<_>>>()?;
    sets.retain(|stored| track.accepts(&stored.item));
    let names: Vec<&str> = sets.iter().map(|stored| stored.item.name.as_str()).collect();
    let named = Vec::from_iter(sets.iter().filter(|stored| item.is_none_or(|name| stored.item.name == name)));
    let set = match (item, &named[..]) {
        (_, [only]) => only,
        (Some(name), []) => bail!(unknown_name("set", name, &names)),
        _ if selection.parts.len() > 1 => {
            let datasets = Vec::from_iter(selection.parts.iter().map(|part| part.dataset.info.name.as_str()));
            bail!(Usage(format!("the datasets {} hold calibration sets; pick one with --data", datasets.join(", "))))
        }
        _ => bail!(Usage(format!("there are the sets {}; pick one with --item", names.join(", ")))),
    };
    let ranking = Leaderboard::build(catalog, track, &query, &Silence)?;
    let mut found = Vec::new();
    for (stored, result) in selection.methods.iter().zip(selection.current_results(catalog, set)?) {
        let Some(result) = result else { continue };
        if let Some(lens) = calib::stored_lens(&catalog.scores(&result)?) {
            found.push(Calibrated {
                method: stored.method.name.clone(),
                size: set.item.size,
                lens,
                warnings: result.warnings,
            });
        }
    }
    ensure!(
        !found.is_empty(),
        "{} has no successful, current calibration; `fieldbench run {}` computes one",
        set.item.name,
        track.name()
    );
    found.sort_by_key(|it| ranking.rows.iter().position(|row| row.method == it.method));
    Ok(found)
}
