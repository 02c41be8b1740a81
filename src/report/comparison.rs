//! Two methods against each other, on the items that both have results for.

use super::certainty::{can_separate, probability};
use super::results::Results;
use super::scored_items::{self, ScoredItem, sequence_costs};
use super::table::{Table, Value};
use super::tally::Tally;
use super::wording::{figure, name, with_unit};
use super::{Selection, caveats, stand_ins, timing};
use crate::catalog::Catalog;
use crate::model::text::{Usage, counted};
use crate::model::{Criterion, Measure, Progress};
use crate::ranking::Tolerance;
use crate::ranking::paired::{Finding, Test};
use crate::tracks::{TRACKS, Track};
use anyhow::{Result, bail, ensure};
use statrs::statistics::{Data, OrderStatistics};

/// One measure on one item; `None` where a method failed.
struct ItemPair {
    item: String,
    values: [Option<f64>; 2],
}

struct Outcome {
    measure: Measure,
    /// In plain words, with its unit.
    title: String,
    /// 1 if less is better, else −1.
    sign: f64,
    tolerance: Tolerance,
    test: Test,
    /// The largest difference first.
    pairs: Vec<ItemPair>,
}

/// The first method is the baseline, and the second is judged against it.
pub struct Comparison {
    methods: [String; 2],
    items: usize,
    /// Items that only the first, and only the second, has a result for.
    lacking: [usize; 2],
    outcomes: Vec<Outcome>,
    /// On each item, the second's time over the first's.
    time_ratios: Vec<f64>,
    warnings: Vec<String>,
}

impl Outcome {
    /// `None` if neither method has a score.
    fn new(
        selection: &Selection,
        items: &[ScoredItem],
        index: usize,
        (measure, criterion): &(Measure, Criterion),
    ) -> Option<Self> {
        let pair = |item: &ScoredItem| {
            let scores = item.scores_of(index)?;
            let values = [0, 1].map(|side| scores.value(side));
            let dataset = &selection.parts[item.results.dataset].dataset.info.name;
            let item = format!("{dataset}/{}", item.name());
            values.iter().any(Option::is_some).then_some(ItemPair { item, values })
        };
        let (costs, tolerance) = (
            sequence_costs(items, &[0, 1], index, criterion),
            selection.track.tolerance(criterion.metric),
        );
        let outcome = Self {
            measure: measure.clone(),
            title: with_unit(&name(criterion), criterion),
            sign: if criterion.higher_is_better() { -1.0 } else { 1.0 },
            tolerance,
            test: Test::new(&costs[0], &costs[1], tolerance),
            pairs: Vec::new(),
        };
        let mut pairs = Vec::from_iter(items.iter().filter_map(pair));
        pairs.sort_by(|a, b| outcome.loss(b).abs().total_cmp(&outcome.loss(a).abs()));
        (!pairs.is_empty()).then_some(Self { pairs, ..outcome })
    }

    /// How much worse the second method is; infinite where one alone failed.
    fn loss(&self, pair: &ItemPair) -> f64 {
        let [first, second] =
            pair.values.map(|value| value.map_or(f64::INFINITY, |value| self.sign * value));
        if self.tolerance.ties(first, second) { 0.0 } else { second - first }
    }

    /// The second method's wins, losses and ties.
    fn tally(&self) -> [usize; 3] {
        [f64::lt, f64::gt, f64::eq]
            .map(|is| self.pairs.iter().filter(|pair| is(&self.loss(pair), &0.0)).count())
    }

    fn both_done(&self) -> impl Iterator<Item = (&ItemPair, [f64; 2])> {
        self.pairs.iter().filter_map(|pair| Some((pair, [pair.values[0]?, pair.values[1]?])))
    }

    fn means(&self) -> [Option<f64>; 2] {
        [0, 1].map(|side| {
            let sum: f64 = self.both_done().map(|(_, values)| values[side]).sum();
            Some(sum / self.both_done().count() as f64).filter(|mean| mean.is_finite())
        })
    }

    /// In percent of the first method's mean.
    fn worse_by(&self) -> Option<f64> {
        let [first, second] = self.means();
        let (first, second) = first.zip(second)?;
        Some(if self.tolerance.ties(first, second) {
            0.0
        } else {
            100.0 * self.sign * (second - first) / first.abs()
        })
    }

    fn p(&self) -> Option<f64> {
        self.test.outcome.as_ref().map(|outcome| outcome.p)
    }
}

/// The one track in which both have results.
pub fn common_track(catalog: &Catalog, methods: &[String; 2]) -> Result<&'static dyn Track> {
    let tracks_of = |name| {
        catalog
            .method_named(TRACKS.iter().copied(), name)
            .map(|found| Vec::from_iter(found.into_iter().map(|it| it.0)))
    };
    let (mut shared, others) = (tracks_of(&methods[0])?, tracks_of(&methods[1])?);
    shared.retain(|track| others.iter().any(|other| other.name() == track.name()));
    match shared[..] {
        [track] => Ok(track),
        [] => bail!(Usage(format!("{} and {} belong to different tracks", methods[0], methods[1]))),
        _ => bail!(Usage(format!(
            "both are methods of {}; pick one with --track",
            Vec::from_iter(shared.iter().map(|it| it.name())).join(" and ")
        ))),
    }
}

impl Comparison {
    /// Of the query, only the data and the measures count.
    pub fn build(
        catalog: &Catalog,
        track: &'static dyn Track,
        methods: &[String; 2],
        query: &super::leaderboard::Query,
        progress: &dyn Progress,
    ) -> Result<Self> {
        let stored = |name: &String| {
            catalog.method_named([track].into_iter(), name).map(|mut found| found.swap_remove(0).1)
        };
        let (stored, measures) = (
            vec![stored(&methods[0])?, stored(&methods[1])?],
            track.measures(&query.by, &query.regions)?,
        );
        ensure!(stored[0].id != stored[1].id, Usage("name two different methods".into()));
        let selection =
            Selection { track, parts: catalog.select(&query.data, progress)?, methods: stored };
        catalog.with_digests(|reader| {
            let results = Results::read(catalog, reader, selection, None)?;
            let items = scored_items::read(catalog, reader, &results, &measures, false)?;
            Self::of(catalog, &results.selection, items, methods, &measures)
        })
    }

    fn of(
        catalog: &Catalog,
        selection: &Selection,
        mut items: Vec<ScoredItem>,
        methods: &[String; 2],
        measures: &[(Measure, Criterion)],
    ) -> Result<Self> {
        let track = selection.track;
        let mut warnings = Vec::from_iter(stand_ins::obstacle(selection, &items, measures));
        warnings.extend(caveats::stale(&Tally::of_methods(&items, selection), selection));
        warnings.extend(caveats::unreadable(&items));
        let lacking = [0, 1].map(|side| {
            let is_alone =
                |it: &&ScoredItem| it.entry(side).is_some() && it.entry(1 - side).is_none();
            items.iter().filter(is_alone).count()
        });
        items.retain(|item| item.entry(0).and(item.entry(1)).is_some());
        ensure!(
            !items.is_empty(),
            "no selected item has current results of both {} and {}; {}",
            methods[0],
            methods[1],
            warnings.first().unwrap_or(&format!("`fieldbench run {}` computes them", track.name()))
        );
        let outcomes = (measures.iter().enumerate())
            .filter_map(|(index, measure)| Outcome::new(selection, &items, index, measure));
        let outcomes = Vec::from_iter(outcomes);
        ensure!(
            !outcomes.is_empty(),
            "neither method has a score on these items; `fieldbench scores {}` says why",
            track.name()
        );
        let seconds =
            |item: &ScoredItem, side| item.entry(side)?.seconds.filter(|&seconds| seconds > 0.0);
        let time_ratios =
            items.iter().filter_map(|item| Some(seconds(item, 1)? / seconds(item, 0)?)).collect();
        warnings.extend(timing::warning(catalog, track, &Tally::of_methods(&items, selection))?);
        Ok(Self {
            methods: methods.clone(),
            items: items.len(),
            lacking,
            outcomes,
            time_ratios,
            warnings,
        })
    }

    fn finding(&self) -> Finding {
        Finding::of(self.outcomes.iter().map(|outcome| &outcome.test))
    }

    /// The finding over all scores, and what a leaderboard makes of it.
    fn conclusion(&self) -> Option<String> {
        const LARGEST_TABLE: usize = 1000;
        let finding = self.finding();
        let p = match finding {
            Finding::TooFewSequences => return None,
            Finding::Mixed => return Some("Neither is better: each wins in some score.".into()),
            Finding::Favours { p, .. } => probability(p),
        };
        let Some(side) = finding.winner(2) else {
            return Some(format!("They cannot be told apart ({p})."));
        };
        let sequences = self.outcomes.iter().map(|it| it.test.sequences).max().unwrap_or(0);
        let stands =
            |&rows: &usize| finding.winner(rows).is_some() && can_separate(sequences, rows);
        let limit = match (2..=LARGEST_TABLE).take_while(stands).last() {
            Some(rows) if rows < LARGEST_TABLE => format!(
                " A leaderboard corrects for all its pairs, and shows that among up to {rows} methods."
            ),
            _ => String::new(),
        };
        Some(format!("They differ: {} is better ({p}).{limit}", self.methods[side]))
    }

    /// The median of the time ratios, and their quartiles.
    fn time_ratio(&self) -> Option<[f64; 3]> {
        let mut ratios = Data::new(self.time_ratios.clone());
        (!self.time_ratios.is_empty())
            .then(|| [ratios.median(), ratios.lower_quartile(), ratios.upper_quartile()])
    }

    pub fn table(&self) -> Table {
        let overall = if let Finding::Favours { p, .. } = self.finding() { Some(p) } else { None };
        let row = |outcome: &Outcome| {
            let [first, second] = outcome.means();
            let mut row = vec![Value::text(&outcome.measure)];
            row.extend(
                [first, second, outcome.worse_by().filter(|percent| percent.is_finite())]
                    .map(Value::number),
            );
            row.extend(
                outcome
                    .tally()
                    .into_iter()
                    .chain([outcome.test.sequences])
                    .map(|count| Value::Count(count as u64)),
            );
            row.push(Value::number(outcome.p()));
            row.extend(
                (0..3).map(|index| Value::number(self.time_ratio().map(|ratio| ratio[index]))),
            );
            row.push(Value::number(overall));
            row
        };
        let columns = [
            "measure",
            "mean_a",
            "mean_b",
            "worse_by",
            "wins",
            "losses",
            "ties",
            "sequences",
            "p",
            "time_ratio",
            "time_ratio_low",
            "time_ratio_high",
            "p_overall",
        ];
        Table::new(&columns, self.outcomes.iter().map(row))
    }

    pub fn item_table(&self) -> Table {
        let row = |outcome: &Outcome, pair: &ItemPair| {
            let [first, second] = pair.values;
            let values = [first, second, first.zip(second).map(|(first, second)| second - first)]
                .map(Value::number);
            [Value::text(&pair.item), Value::text(&outcome.measure)]
                .into_iter()
                .chain(values)
                .collect()
        };
        Table::new(
            &["item", "measure", "a", "b", "difference"],
            self.outcomes
                .iter()
                .flat_map(|outcome| outcome.pairs.iter().map(move |pair| row(outcome, pair))),
        )
    }

    pub fn notes(&self) -> Vec<String> {
        let note = |side: usize| {
            format!(
                "left out {} that {} has no current result for",
                counted(self.lacking[side], "item"),
                self.methods[1 - side]
            )
        };
        (0..2)
            .filter(|&side| self.lacking[side] > 0)
            .map(note)
            .chain(self.warnings.iter().cloned())
            .collect()
    }

    /// All of it, for people.
    pub fn lines(&self) -> Vec<String> {
        let ([first, second], shown) = (&self.methods, |value: Option<f64>| {
            value.map_or("failed".into(), |value| figure(value, value.abs()))
        });
        let mut lines =
            vec![format!("{second} against {first}, on {}", counted(self.items, "item"))];
        lines.extend(self.conclusion());
        for outcome in &self.outcomes {
            let ([wins, losses, ties], [old, new]) = (outcome.tally(), outcome.means().map(shown));
            let change = match outcome.worse_by() {
                Some(percent) if percent != 0.0 && percent.is_finite() => {
                    format!(
                        ", {:.1}% {}",
                        percent.abs(),
                        if percent > 0.0 { "worse" } else { "better" }
                    )
                }
                _ => String::new(),
            };
            lines.extend([
                String::new(),
                format!("{} ({}): {new} against {old}{change}", outcome.title, outcome.measure),
            ]);
            let test = match (outcome.test.sequences, outcome.p()) {
                (sequences, None) => {
                    format!("with {}, there are too few for a test", counted(sequences, "sequence"))
                }
                (sequences, Some(p)) => {
                    format!("Wilcoxon's test on {sequences} sequences: {}", probability(p))
                }
            };
            lines.push(format!("  wins {wins}, losses {losses}, ties {ties}; {test}"));
            for pair in outcome.pairs.iter().take(3).filter(|pair| outcome.loss(pair) != 0.0) {
                lines.push(format!(
                    "  {}: {} against {}",
                    pair.item,
                    shown(pair.values[1]),
                    shown(pair.values[0])
                ));
            }
        }
        if let Some([median, low, high]) =
            self.time_ratio().map(|ratios| ratios.map(|ratio| figure(ratio, ratio)))
        {
            lines.extend([
                String::new(),
                format!(
                    "time: {median} times as long; on the middle half of the items, {low} to \
                     {high}"
                ),
            ]);
        }
        lines.into_iter().chain(self.notes()).collect()
    }

    /// Why the second method may not take the first's place, if it may be worse by `percent`.
    pub fn regressions(&self, percent: f64) -> Vec<String> {
        let [first, second] = &self.methods;
        let mut reasons = Vec::from_iter((self.lacking[0] > 0).then(|| {
            format!("{second} lacks {} that {first} has", counted(self.lacking[0], "result"))
        }));
        for outcome in &self.outcomes {
            let failure = outcome.pairs.iter().find(|pair| pair.values[1].is_none());
            reasons.extend(failure.map(|pair| {
                format!(
                    "{second} has no {} on {}, where {first} has one",
                    outcome.measure, pair.item
                )
            }));
            let excess = outcome.worse_by().filter(|&worse_by| worse_by > percent + 1e-9);
            reasons.extend(excess.map(|by| {
                format!(
                    "{second} is {by:.2}% worse than {first} in {}; the limit is {percent}%",
                    outcome.measure
                )
            }));
        }
        reasons
    }
}
