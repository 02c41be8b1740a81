//! Adds results from elsewhere. All is checked before anything is saved, and no result is lost
//! unasked.

use super::{BundledItem, ForeignResult, bundle, table};
use crate::catalog::{
    Catalog, Environment, FROM_TABLE, MethodId, Outcome, Provenance, SUBMITTED, StoredMethod,
};
use crate::formats::{disk, score_table};
use crate::model::text::counted;
use crate::model::{Method, Progress};
use crate::tracks::{self, MethodList};
use anyhow::{Context, Result, ensure};
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::Path;

#[derive(Default)]
pub struct Options {
    /// Goes before each method's name, which keeps them apart from those here.
    pub prefix: String,
    /// Results here give way.
    pub replaces: bool,
}

/// A foreign method as this catalog will know it.
struct MergedMethod {
    method: Method,
    origin: &'static str,
    /// Of the method that has its name here.
    id: Option<MethodId>,
    /// This catalog can compute the same method, so either result will do.
    is_ours: bool,
}

struct Merger<'a> {
    options: &'a Options,
    progress: &'a dyn Progress,
    tracks: HashMap<String, (MethodList, Vec<StoredMethod>)>,
    merged_methods: BTreeMap<(String, String), MergedMethod>,
    conflicts: BTreeSet<String>,
    environments: Vec<(Environment, i64)>,
    added: usize,
    known: usize,
}

type Visit<'a> = &'a mut dyn FnMut(&[i64], &BundledItem) -> Result<()>;

/// Takes a bundle or a table of scores, and returns what to tell the user.
pub fn merge(
    catalog: &mut Catalog,
    path: &Path,
    options: &Options,
    progress: &dyn Progress,
) -> Result<String> {
    let (is_bundle, mut by_content, mut listed) =
        (bundle::is_bundle(path)?, HashMap::<_, Vec<_>>::new(), Vec::new());
    if is_bundle {
        for dataset in catalog.datasets()? {
            catalog.items(&dataset)?.iter().for_each(|stored| {
                by_content.entry(stored.item.inputs_hash()).or_default().push(stored.id)
            });
        }
    } else {
        listed = disk::read_within(path, score_table::LARGEST_FILE, |bytes| {
            let (text, assumption) = crate::formats::text::decode_noting(bytes)?;
            assumption.inspect(|note| progress.warn(&format!("{}: {note}", path.display())));
            table::bundled_items(catalog, &score_table::parse(&text)?)
        })?;
    }
    // Returns the tracks whose results were left out, as they were scored in another way.
    let for_each = |visit: Visit| {
        let mut outdated = BTreeSet::new();
        let visited = match is_bundle {
            true => bundle::for_each_bundled(path, &mut |mut bundled| {
                let others = bundled.results.extract_if(.., |foreign| is_scored_otherwise(foreign));
                outdated.extend(others.map(|foreign| foreign.track));
                visit(by_content.get(&bundled.inputs_hash).map_or(&[], Vec::as_slice), &bundled)
            }),
            false => listed.iter().try_for_each(|(id, bundled)| visit(&[*id], bundled)),
        };
        visited.map(|()| outdated).with_context(|| path.display().to_string())
    };

    let (tracks, merged_methods, conflicts, environments) = Default::default();
    let mut merger = Merger {
        options,
        progress,
        tracks,
        merged_methods,
        conflicts,
        environments,
        added: 0,
        known: 0,
    };
    let (mut matched, mut unmatched) = (0, Vec::new());
    let outdated = for_each(&mut |ids, bundled| {
        matched += ids.len();
        unmatched
            .extend(ids.is_empty().then(|| format!("{} of '{}'", bundled.item, bundled.dataset)));
        ids.iter().try_for_each(|&id| merger.check(catalog, id, bundled))
    })?;
    if let Some(example) = unmatched.first() {
        ensure!(
            matched > 0,
            "{}: no item here has the contents of any in it, such as {example}; import that data \
             first",
            path.display()
        );
        progress.warn(&format!(
            "left out {} whose contents no item here has, such as {example}",
            counted(unmatched.len(), "item")
        ));
    }
    if !outdated.is_empty() {
        let remark = format!(
            "its results of {} were scored by another version than this release's; compute and \
             bundle them again with the same release",
            Vec::from_iter(outdated).join(" and ")
        );
        ensure!(!merger.merged_methods.is_empty(), "{}: {remark}", path.display());
        progress.warn(&format!("left out, as {remark}"));
    }
    ensure!(
        merger.conflicts.is_empty() || options.replaces,
        "{}: nothing is merged, as this catalog has other results or another version of {}; keep \
         both with --prefix TEXT, or pass --replace",
        path.display(),
        Vec::from_iter(merger.conflicts.iter().take(5).map(String::as_str)).join(", ")
    );
    for ((track, _), merged) in &mut merger.merged_methods {
        merged.id = catalog
            .register_methods(track, merged.origin, std::slice::from_ref(&merged.method))?
            .pop();
    }
    progress.begin("Merging", matched);
    for_each(&mut |ids, bundled| ids.iter().try_for_each(|&id| merger.save(catalog, id, bundled)))?;
    catalog.renew_digests()?;
    let (added, methods) =
        (counted(merger.added, "result"), counted(merger.merged_methods.len(), "method"));
    Ok(format!("{added} of {methods} merged, {} here already", merger.known))
}

impl Merger<'_> {
    fn merged(&mut self, catalog: &Catalog, foreign: &ForeignResult) -> Result<MergedMethod> {
        if !self.tracks.contains_key(&foreign.track) {
            let track = tracks::named(&foreign.track).ok().with_context(|| {
                format!("it has the track '{}'; upgrade fieldbench", foreign.track)
            })?;
            self.tracks.insert(
                foreign.track.clone(),
                (catalog.method_list(track)?, catalog.methods(track.name())?),
            );
        }
        let (method_list, known) = &self.tracks[&foreign.track];
        let method = Method::new(
            format!("{}{}", self.options.prefix, foreign.method),
            &foreign.version,
            &foreign.parameters,
        );
        let (name, is_same) = (&method.name, |other: &Method| {
            (&other.version, &other.parameters) == (&method.version, &method.parameters)
        });
        let (computable, stored) = (
            method_list.method(name).ok().filter(|own| own.name == *name),
            known.iter().find(|it| it.method.name == *name),
        );
        let id = stored.map(|stored| stored.id);
        match (computable, stored) {
            (Some(own), _)
                if is_same(&own) && stored.is_none_or(|stored| stored.origin != SUBMITTED) =>
            {
                return Ok(MergedMethod { method: own, origin: "built-in", id, is_ours: true });
            }
            (_, Some(stored)) if !is_same(&stored.method) => {
                _ = self.conflicts.insert(name.clone())
            }
            (Some(_), None) => {
                let source =
                    if foreign.version == FROM_TABLE { "a table" } else { "another version" };
                self.progress.warn(&format!(
                    "{name} comes from {source}; `fieldbench run` would replace its results by \
                     those of the {name} here"
                ));
            }
            _ => {}
        }
        Ok(MergedMethod { method, origin: SUBMITTED, id, is_ours: false })
    }

    /// For each of the bundled item's results, whether the item has a current one of that method,
    /// and whether they agree.
    fn agreements(
        &self,
        catalog: &Catalog,
        item: i64,
        bundled: &BundledItem,
    ) -> Result<Vec<Option<bool>>> {
        let own: HashMap<_, _> = catalog
            .results(item)?
            .into_iter()
            .map(|result| (Some(result.method_id), result))
            .collect();
        let agreement = |foreign: &ForeignResult| {
            let merged = &self.merged_methods[&(foreign.track.clone(), foreign.method.clone())];
            let own = own
                .get(&merged.id)
                .filter(|it| it.is_current(&merged.method, &bundled.inputs_hash));
            own.map(|own| {
                Ok(figures(&bundle::outcome_of(catalog, own)?) == figures(&foreign.outcome))
            })
            .transpose()
        };
        bundled.results.iter().map(agreement).collect()
    }

    fn check(&mut self, catalog: &Catalog, item: i64, bundled: &BundledItem) -> Result<()> {
        for foreign in &bundled.results {
            let key = (foreign.track.clone(), foreign.method.clone());
            if !self.merged_methods.contains_key(&key) {
                let merged = self.merged(catalog, foreign)?;
                self.merged_methods.insert(key, merged);
            }
        }
        for (foreign, agrees) in
            bundled.results.iter().zip(self.agreements(catalog, item, bundled)?)
        {
            let merged = &self.merged_methods[&(foreign.track.clone(), foreign.method.clone())];
            self.conflicts.extend(
                (agrees == Some(false) && !merged.is_ours).then(|| merged.method.name.clone()),
            );
        }
        Ok(())
    }

    fn save(&mut self, catalog: &mut Catalog, item: i64, bundled: &BundledItem) -> Result<()> {
        let stored = catalog.item(item)?;
        for (foreign, agrees) in
            bundled.results.iter().zip(self.agreements(catalog, item, bundled)?)
        {
            if agrees.is_some_and(|agrees| agrees || !self.options.replaces) {
                self.known += 1;
                continue;
            }
            let environment =
                match self.environments.iter().find(|known| known.0 == foreign.environment) {
                    Some(known) => known.1,
                    None => {
                        self.environments
                            .push_mut((
                                foreign.environment.clone(),
                                catalog.environment_id(&foreign.environment)?,
                            ))
                            .1
                    }
                };
            let MergedMethod { method, id, .. } =
                &self.merged_methods[&(foreign.track.clone(), foreign.method.clone())];
            let id = id.context("its method is not registered")?;
            catalog.save_result(
                Provenance { environment, run: None },
                &stored,
                (id, method),
                &foreign.outcome,
            )?;
            self.added += 1;
        }
        self.progress.advance();
        Ok(())
    }
}

fn is_scored_otherwise(foreign: &ForeignResult) -> bool {
    tracks::named(&foreign.track).is_ok_and(|track| track.scoring_version() != foreign.scoring)
}

/// `None` for a failure.
fn figures(outcome: &Outcome) -> Option<BTreeMap<[&str; 3], f64>> {
    let Outcome::Done(evaluation) = outcome else { return None };
    Some(
        evaluation
            .scores
            .iter()
            .map(|score| ([score.metric, score.region, score.statistic], score.value))
            .collect(),
    )
}
