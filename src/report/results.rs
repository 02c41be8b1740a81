//! Reads the state of the selected methods on each item: all that a report needs but the scores.

use super::Selection;
use crate::catalog::{Catalog, DigestReader, Fingerprint, SUBMITTED, StoredItem};
use crate::model::Item;
use crate::tracks::Contest;
use anyhow::Result;
use std::collections::HashMap;

/// One method's current result on one item.
#[derive(Clone, Copy)]
pub struct Entry {
    pub environment: i64,
    pub succeeded: bool,
    pub seconds: Option<f64>,
}

/// What has changed since a result was computed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Change {
    Method,
    Scoring,
    Files,
}

#[derive(Clone, Copy)]
pub enum State {
    Current(Entry),
    Stale(Change),
    Missing,
    /// The method is not defined for the item.
    Unsuited,
}

impl State {
    pub fn entry(&self) -> Option<&Entry> {
        if let Self::Current(entry) = self { Some(entry) } else { None }
    }
}

pub struct ItemResults {
    pub id: i64,
    /// Its place among the selection's parts.
    pub dataset: usize,
    pub item: Item,
    pub inputs_hash: String,
    /// Numbers the sequences. A derived dataset shares those of its source.
    pub sequence: usize,
    /// By method.
    pub states: Vec<State>,
    /// Of the current results, each with its method.
    pub warnings: Vec<(usize, String)>,
    /// Why the last attempt could not load it, if so.
    pub unreadable: Option<String>,
    /// Of all its results, ascending.
    pub result_ids: Vec<i64>,
    /// For each of those that is current and selected, its method.
    pub owners: Vec<Option<u32>>,
}

/// The selected items that the track can score.
pub struct Results {
    pub selection: Selection,
    pub items: Vec<ItemResults>,
    /// Of the catalog's results, when these were read.
    pub revision: i64,
    /// The one that the items were narrowed to, and the names of the others that have results.
    pub contest: Option<&'static Contest>,
    pub other_contests: Vec<&'static str>,
}

impl std::fmt::Debug for Results {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Results on {} items", self.items.len())
    }
}

impl Results {
    pub fn of(catalog: &Catalog, selection: Selection) -> Result<Self> {
        catalog.with_digests(|reader| Self::read(catalog, reader, selection, None))
    }

    pub fn read(
        catalog: &Catalog,
        reader: &mut DigestReader,
        selection: Selection,
        only_item: Option<&str>,
    ) -> Result<Self> {
        let (track, methods) = (selection.track, &selection.methods);
        let mut places = vec![None; methods.iter().map(|it| it.id as usize + 1).max().unwrap_or(0)];
        for (place, stored) in methods.iter().enumerate() {
            places[stored.id as usize] = Some((place, Fingerprint::of_method(&stored.method)));
        }
        let (mut unreadable, scoring) =
            (catalog.unreadable_items(track.name())?, track.scoring_version());
        let (mut items, mut sequences) = (Vec::new(), HashMap::new());
        for (dataset, part) in selection.parts.iter().enumerate() {
            for StoredItem { id, item } in catalog.items_with_ids(&part.items)? {
                if !track.accepts(&item) || only_item.is_some_and(|name| name != item.name) {
                    continue;
                }
                let (briefs, inputs_hash) = (reader.results(id)?, item.inputs_hash());
                let inputs = Fingerprint::of_inputs(&inputs_hash);
                let mut states = vec![State::Missing; methods.len()];
                let (mut owners, mut warnings) = (vec![None; briefs.len()], Vec::new());
                for (brief, owner) in briefs.iter().zip(&mut owners) {
                    let Some(&Some((method, now))) = places.get(brief.method_id as usize) else {
                        continue;
                    };
                    states[method] = if brief.inputs != inputs {
                        State::Stale(Change::Files)
                    } else if brief.method != now {
                        State::Stale(Change::Method)
                    } else if brief.scoring != scoring {
                        State::Stale(Change::Scoring)
                    } else {
                        *owner = Some(method as u32);
                        if brief.has_warnings {
                            let texts = catalog.warnings(brief.id)?;
                            warnings.extend(texts.into_iter().map(|text| (method, text)));
                        }
                        let (environment, succeeded) = (brief.environment_id, brief.succeeded);
                        State::Current(Entry { environment, succeeded, seconds: brief.seconds })
                    };
                }
                for (state, stored) in states.iter_mut().zip(methods) {
                    // A file that was handed in for the item is meant for it, even when stale.
                    let is_meant = stored.origin == SUBMITTED && matches!(state, State::Stale(_));
                    let is_unusual =
                        matches!(state, State::Missing) && !track.is_usual(&stored.method, &item);
                    if is_unusual
                        || state.entry().is_none()
                            && !is_meant
                            && !track.suits(&stored.method, &item)
                    {
                        *state = State::Unsuited;
                    }
                }
                warnings.sort_by_key(|&(method, _)| method);
                let (key, next) = ((item.root.clone(), item.sequence.clone()), sequences.len());
                items.push(ItemResults {
                    id,
                    dataset,
                    item,
                    inputs_hash,
                    sequence: *sequences.entry(key).or_insert(next),
                    states,
                    warnings,
                    unreadable: unreadable.remove(&id),
                    result_ids: briefs.iter().map(|brief| brief.id).collect(),
                    owners,
                });
            }
        }
        let revision = catalog.results_revision()?;
        Ok(Self { selection, items, revision, contest: None, other_contests: Vec::new() })
    }
}
