//! What a run would compute and how long it would take, without changing anything.

use super::Request;
use super::plan::is_due;
use crate::catalog::Catalog;
use crate::model::NoProgress;
use crate::tracks;
use anyhow::Result;
use std::collections::HashMap;

/// Seconds for a pixel, for want of any measurement: about those of a variational flow.
const GUESS: f64 = 3e-7;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Forecast {
    pub methods: usize,
    pub due: usize,
    pub current: usize,
    pub seconds: f64,
    /// Methods whose time is taken to be that of the others.
    pub untimed: usize,
}

pub fn forecast(catalog: &Catalog, request: &Request) -> Result<Forecast> {
    let track = tracks::named(&request.track)?;
    let methods = catalog.method_list(track)?.runnable(&request.methods, &NoProgress)?;
    let ids: HashMap<String, i64> = catalog
        .methods(track.name())?
        .into_iter()
        .map(|stored| (stored.method.name, stored.id))
        .collect();
    let ids: Vec<Option<i64>> =
        methods.iter().map(|method| ids.get(&method.name).copied()).collect();
    let paces = ids
        .iter()
        .map(|id| id.map_or(Ok(None), |id| catalog.seconds_a_pixel(id)))
        .collect::<Result<Vec<_>>>()?;
    let timed = paces.iter().flatten().count();
    let usual = if timed > 0 { paces.iter().flatten().sum::<f64>() / timed as f64 } else { GUESS };
    let mut forecast =
        Forecast { methods: methods.len(), untimed: methods.len() - timed, ..Forecast::default() };
    let parts = catalog.select(&request.data, &NoProgress)?;
    catalog.snapshot(|| {
        for &id in parts.iter().flat_map(|part| &part.items) {
            let stored = catalog.item(id)?;
            if track.accepts(&stored.item) {
                let results: HashMap<_, _> = catalog
                    .results(stored.id)?
                    .into_iter()
                    .map(|result| (result.method_id, result))
                    .collect();
                let (inputs_hash, work) = (
                    stored.item.inputs_hash(),
                    (stored.item.size.pixels() * track.repeats(&stored.item)) as f64,
                );
                for ((method, id), pace) in methods.iter().zip(&ids).zip(&paces) {
                    if !is_due(
                        request.redo,
                        method,
                        &inputs_hash,
                        id.and_then(|id| results.get(&id)),
                        i64::MAX,
                    ) {
                        forecast.current += 1;
                    } else if track.suits(method, &stored.item) {
                        forecast.due += 1;
                        forecast.seconds +=
                            work * pace.unwrap_or(usual) / request.resources.jobs() as f64;
                    }
                }
            }
        }
        Ok(forecast)
    })
}
