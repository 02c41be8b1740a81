//! Two methods against each other, on the items that both have results for.

use super::Selection;
use super::certainty::probability;
use super::middlebury::figure;
use super::results::{ItemResults, load};
use super::table::{Table, Value};
use crate::catalog::Catalog;
use crate::model::text::{Usage, counted};
use crate::model::{Measure, Progress};
use crate::ranking::{FEWEST_SEQUENCES, SIGNIFICANCE, wilcoxon};
use crate::tracks::{TRACKS, Track};
use anyhow::{Result, bail, ensure};
use statrs::statistics::{Data, OrderStatistics, Statistics};
use std::collections::BTreeMap;

/// One measure on one item; `None` where a method failed.
struct ItemPair {
    item: String,
    sequence: usize,
    values: [Option<f64>; 2],
}

struct Outcome {
    measure: Measure,
    /// 1 if less is better, else −1.
    sign: f64,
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
    /// How much worse the second method is; infinite where one alone failed.
    fn loss(&self, pair: &ItemPair) -> f64 {
        let [first, second] =
            pair.values.map(|value| value.map_or(f64::INFINITY, |value| self.sign * value));
        if first == second { 0.0 } else { second - first }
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
            Some(self.both_done().map(|(_, values)| values[side]).mean())
                .filter(|mean| mean.is_finite())
        })
    }

    /// In percent of the first method's mean.
    fn worse_by(&self) -> Option<f64> {
        let [first, second] = self.means();
        let (first, second) = first.zip(second)?;
        Some(if first == second { 0.0 } else { 100.0 * self.sign * (second - first) / first.abs() })
    }

    /// The number of sequences, and Wilcoxon's p on their mean differences if they are enough.
    fn test(&self) -> (usize, Option<f64>) {
        let mut losses: BTreeMap<usize, Vec<f64>> = BTreeMap::new();
        self.both_done()
            .for_each(|(pair, _)| losses.entry(pair.sequence).or_default().push(self.loss(pair)));
        let means = Vec::from_iter(
            losses.values().map(|losses| losses.iter().sum::<f64>() / losses.len() as f64),
        );
        (means.len(), (means.len() >= FEWEST_SEQUENCES).then(|| wilcoxon::signed_rank(&means)))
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
        let mut items = catalog.snapshot(|| load(catalog, &selection, None, &measures, false))?;
        let only = |side: usize| {
            items
                .iter()
                .filter(|item| item.entries[side].is_some() && item.entries[1 - side].is_none())
                .count()
        };
        let lacking = [only(0), only(1)];
        items.retain(|item| item.entries.iter().all(Option::is_some));
        ensure!(
            !items.is_empty(),
            "no selected item has current results of both {} and {}; `fieldbench run {}` computes \
             them",
            methods[0],
            methods[1],
            track.name()
        );
        let mut outcomes = Vec::new();
        for (index, (measure, info)) in measures.into_iter().enumerate() {
            let pair = |item: &ItemResults| {
                let values = [0, 1].map(|side| {
                    Some(item.scores.iter().find(|scores| scores.0 == index)?.1[side]?.0)
                });
                let name =
                    format!("{}/{}", selection.parts[item.dataset].dataset.info.name, item.name);
                values.iter().any(Option::is_some).then_some(ItemPair {
                    item: name,
                    sequence: item.sequence,
                    values,
                })
            };
            let mut outcome = Outcome {
                measure,
                sign: if info.higher_is_better() { -1.0 } else { 1.0 },
                pairs: Vec::new(),
            };
            let mut pairs = Vec::from_iter(items.iter().filter_map(pair));
            pairs.sort_by(|a, b| outcome.loss(b).abs().total_cmp(&outcome.loss(a).abs()));
            outcome.pairs = pairs;
            outcomes.extend((!outcome.pairs.is_empty()).then_some(outcome));
        }
        ensure!(
            !outcomes.is_empty(),
            "neither method has a score on these items; `fieldbench scores {}` says why",
            track.name()
        );
        let seconds = |item: &ItemResults, side: usize| {
            item.entries[side].as_ref()?.seconds.filter(|&seconds| seconds > 0.0)
        };
        let time_ratios =
            items.iter().filter_map(|item| Some(seconds(item, 1)? / seconds(item, 0)?)).collect();
        let timed = items
            .iter()
            .flat_map(|item| item.entries.iter().flatten())
            .filter(|entry| entry.seconds.is_some());
        let warnings = super::results::timing_warnings(
            catalog,
            timed.map(|entry| entry.environment).collect(),
        )?;
        Ok(Self {
            methods: methods.clone(),
            items: items.len(),
            lacking,
            outcomes,
            time_ratios,
            warnings,
        })
    }

    /// The median of the time ratios, and their quartiles.
    fn time_ratio(&self) -> Option<[f64; 3]> {
        let mut ratios = Data::new(self.time_ratios.clone());
        (!self.time_ratios.is_empty())
            .then(|| [ratios.median(), ratios.lower_quartile(), ratios.upper_quartile()])
    }

    pub fn table(&self) -> Table {
        let row = |outcome: &Outcome| {
            let ((sequences, p), [first, second]) = (outcome.test(), outcome.means());
            let mut row = vec![Value::text(&outcome.measure)];
            row.extend(
                [first, second, outcome.worse_by().filter(|percent| percent.is_finite())]
                    .map(Value::number),
            );
            row.extend(
                outcome
                    .tally()
                    .into_iter()
                    .chain([sequences])
                    .map(|count| Value::Count(count as u64)),
            );
            row.push(Value::number(p));
            row.extend(
                (0..3).map(|index| Value::number(self.time_ratio().map(|ratio| ratio[index]))),
            );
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
                format!("{}: {new} against {old}{change}", outcome.measure),
            ]);
            let test = match outcome.test() {
                (sequences, None) => {
                    format!("with {}, there are too few for a test", counted(sequences, "sequence"))
                }
                (sequences, Some(p)) => {
                    let finding =
                        if p < SIGNIFICANCE { "they differ" } else { "they cannot be told apart" };
                    format!(
                        "Wilcoxon's test on {sequences} sequences: {}, so {finding}",
                        probability(p)
                    )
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
