//! Builds a leaderboard from the catalog's current results.

use super::leaderboard::{Leaderboard, Order, Query, Row};
use super::results::Results;
use super::scored_items::{self, keep_comparable, keep_finished, keep_readable};
use super::tally::Tally;
use super::wording::duration;
use super::{Selection, about, caveats, coverage, stand_ins, timing};
use crate::catalog::{Catalog, DigestReader};
use crate::model::text::{Usage, unknown_name};
use crate::model::{Criterion, Measure, Progress};
use crate::tracks::{Contest, Track};
use anyhow::{Result, bail, ensure};
use std::sync::Arc;

impl Query {
    fn measures(
        &self,
        track: &dyn Track,
        contest: Option<&Contest>,
    ) -> Result<Vec<(Measure, Criterion)>> {
        ensure!(
            !self.pooled || self.order != Order::Mean,
            Usage("--pooled shows no mean to rank by; use --rank-by pooled".into())
        );
        let (by, regions) = self.for_contest(contest);
        let measures = track.measures(&by, &regions)?;
        if let Some((measure, _)) = measures
            .iter()
            .find(|(_, info)| self.is_pooled() && info.statistic.pooling_power.is_none())
        {
            bail!(Usage(format!(
                "{}.{} cannot be pooled over pixels; leave out --pooled and --rank-by pooled",
                measure.metric, measure.statistic
            )));
        }
        Ok(measures)
    }
}

impl Leaderboard {
    pub fn build(
        catalog: &Catalog,
        track: &'static dyn Track,
        query: &Query,
        progress: &dyn Progress,
    ) -> Result<Self> {
        // A misspelt score is told before a lack of results.
        query.measures(track, None)?;
        let selection = Selection::new(catalog, track, &query.data, &query.methods, progress)?;
        catalog.with_digests(|reader| {
            let mut results = Results::read(catalog, reader, selection, query.item.as_deref())?;
            if let Some(name) = query.item.as_deref().filter(|_| results.items.is_empty()) {
                let all = Results::read(catalog, reader, results.selection, None)?;
                bail!(unknown_name("item", name, all.items.iter().map(|it| &it.item.name)));
            }
            results.keep_one_contest(query);
            let measures = query.measures(track, results.contest)?;
            Self::of(catalog, reader, &Arc::new(results), query, &measures)
        })
    }

    /// The leaderboard of another query. For the same data and methods it reads only the scores,
    /// unless results have changed. The caller answers for the items and methods being unchanged.
    pub fn rebuild(
        &self,
        catalog: &Catalog,
        query: &Query,
        progress: &dyn Progress,
    ) -> Result<Self> {
        let (track, earlier) = (self.results.selection.track, &self.query);
        let measures = query.measures(track, self.results.contest)?;
        let is_same_selection = query.data == earlier.data
            && query.methods == earlier.methods
            && query.item == earlier.item
            && (query.by == earlier.by || self.results.contest.is_none());
        let board = catalog.with_digests(|reader| {
            (is_same_selection && catalog.results_revision()? == self.results.revision)
                .then(|| Self::of(catalog, reader, &self.results, query, &measures))
                .transpose()
        })?;
        board.map_or_else(|| Self::build(catalog, track, query, progress), Ok)
    }

    fn of(
        catalog: &Catalog,
        reader: &mut DigestReader,
        results: &Arc<Results>,
        query: &Query,
        measures: &[(Measure, Criterion)],
    ) -> Result<Self> {
        let selection @ Selection { track, parts, methods } = &results.selection;
        let mut items = scored_items::read(catalog, reader, results, measures, query.is_pooled())?;
        ensure!(
            !items.is_empty(),
            "no selected item has the truth that {} needs",
            measures[0].0.metric
        );
        if let Some((others, warning)) = stand_ins::instead(*track, query, &items, measures)? {
            let mut board = Self::of(catalog, reader, results, query, &others)?;
            board.warnings.insert(0, warning);
            return Ok(board);
        }
        let without_truth = results.items.len() - items.len();
        let limits = [
            keep_readable(&mut items),
            keep_comparable(&mut items),
            keep_finished(&mut items, selection, &query.running),
        ];
        let mut warnings = Vec::from_iter(limits.into_iter().flatten());
        ensure!(!items.is_empty(), "there is nothing to rank: {}", warnings.join("; "));

        let tallies = Tally::of_methods(&items, selection);
        let (name, counts) = (
            |method: usize| methods[method].method.name.clone(),
            |method: usize| tallies[method].counts,
        );
        let mut entrants =
            Vec::from_iter((0..methods.len()).filter(|&it| counts(it).possible() > 0));
        warnings.extend(coverage::keep_scored(&mut entrants, selection, measures));
        let (mut ranked, incomplete): (Vec<usize>, Vec<usize>) =
            entrants.into_iter().partition(|&method| counts(method).finished() == items.len());
        let is_only_stale = |it: &usize| counts(*it).finished() + counts(*it).stale == items.len();
        // A limit compares the times of those that it drops too.
        let timing = timing::warning(catalog, *track, ranked.iter().map(|&it| &tallies[it]))?;
        let finished = ranked.len();
        if let Some(limit) = query.max_seconds {
            let untimed = ranked.iter().filter(|&&it| tallies[it].mean_seconds().is_none());
            warnings.extend(caveats::untimed(&Vec::from_iter(untimed.copied().map(name))));
            keep_fast(&mut ranked, &tallies, limit)?;
        }
        let row = |&method: &usize| Row {
            method: name(method),
            seconds: tallies[method].mean_seconds(),
            failures: counts(method).failed,
            ..Row::default()
        };
        let names = Vec::from_iter(measures.iter().map(|(measure, _)| measure.clone()));
        warnings.extend(results.contest_note());
        warnings.extend(caveats::unreadable(&items));
        warnings.extend(timing.clone());
        warnings.extend(selection.exclusions(catalog)?);
        warnings.extend(caveats::partial_tables(&items, selection, &names));
        warnings.extend(caveats::reservations(&items, selection));
        warnings.extend(track.caveat(&names).map(String::from));
        warnings.extend(caveats::controls(selection, &ranked));
        warnings.extend(coverage::partial_results(catalog, reader, results, &ranked)?);
        warnings.extend(caveats::result_warnings(&items, selection, &ranked));
        let mut board = Self {
            track: track.name(),
            query: query.clone(),
            datasets: parts.iter().map(|part| part.dataset.info.name.clone()).collect(),
            selected: (0..methods.len()).map(name).collect(),
            items: items.len(),
            without_truth,
            too_slow: finished - ranked.len(),
            sequences: 0,
            friedman: None,
            about: about::describe(catalog, selection, &items, &ranked)?,
            measures: names,
            criteria: measures.iter().map(|(_, criterion)| *criterion).collect(),
            beside: Vec::new(),
            answer: Vec::new(),
            rows: ranked.iter().map(row).collect(),
            columns: Vec::new(),
            incomplete: incomplete.iter().map(|&it| (name(it), counts(it).finished())).collect(),
            stale: caveats::stale(&tallies, selection),
            explained: incomplete.iter().copied().filter(is_only_stale).map(name).collect(),
            warnings,
            grouped_by: None,
            has_comparable_times: timing.is_none(),
            tested: 0,
            results: results.clone(),
        };
        if !ranked.is_empty() {
            board.rank(&items, &ranked, measures)?;
        }
        board.add_stand_ins(catalog, reader, &items)?;
        if let Some(part) = &query.group_by {
            board = board.grouped(*track, part, measures)?;
        } else {
            let mut ids = Vec::from_iter(items.iter().map(|item| item.results.id));
            ids.sort_unstable();
            board.add_scores_beside(catalog, reader, &ids)?;
        }
        board.answer = board.find_answer();
        if query.front_only {
            let front = (0..board.rows.len()).filter(|&row| board.rows[row].is_on_front);
            board.keep_rows(&Vec::from_iter(front));
        }
        Ok(board)
    }
}

fn keep_fast(methods: &mut Vec<usize>, tallies: &[Tally], limit: f64) -> Result<()> {
    let seconds = |method: &usize| tallies[*method].mean_seconds();
    let fastest = methods.iter().filter_map(seconds).reduce(f64::min);
    methods.retain(|method| seconds(method).is_some_and(|seconds| seconds <= limit));
    let hint = fastest.map_or("none has a time".into(), |seconds| {
        format!("the fastest takes {}", duration(seconds))
    });
    ensure!(!methods.is_empty(), "no method takes at most {limit} s; {hint}");
    Ok(())
}
