//! What a track, a metric, a region or a method is, in the track's own words.

use super::fields::Field;
use super::wording;
use crate::catalog::{Catalog, SUBMITTED};
use crate::model::text::{counted, split_at_colon, unknown_name};
use crate::model::{Better, Criterion, Metric, Statistic};
use crate::tracks::{TRACKS, Track};
use anyhow::Result;
use std::collections::BTreeMap;

/// Such as `px; lower is better`.
fn scale(metric: &Metric, statistic: &Statistic) -> String {
    let direction =
        if metric.direction_of(statistic) == Better::Lower { "lower" } else { "higher" };
    match metric.unit_of(statistic) {
        "" => format!("{direction} is better"),
        unit => format!("{unit}; {direction} is better"),
    }
}

fn headline(metric: &Metric) -> String {
    format!("{} ({}). {}", metric.title, scale(metric, &metric.statistics[0]), metric.meaning)
}

/// Each name that a track knows, with the lines that explain it.
fn entries(catalog: &Catalog, track: &'static dyn Track) -> Result<Vec<(String, Vec<String>)>> {
    let (name, metrics) = (track.name(), || track.metrics().iter().chain([&Metric::TIME]));
    let mut about = vec![format!(
        "{name} is a track of the family {}. {}",
        track.family().name(),
        track.question()
    )];
    about.extend(metrics().map(|metric| format!("  {}: {}", metric.name, headline(metric))));
    let mut entries = vec![(name.to_owned(), about)];
    for metric in metrics() {
        let mut lines =
            vec![format!("{} is a metric of {name}: {}", metric.name, headline(metric))];
        lines.extend(
            metric
                .statistics
                .iter()
                .map(|it| format!("  .{}: {} ({})", it.name, it.title, scale(metric, it))),
        );
        lines.extend(
            metric.regions.iter().map(|region| format!("  :{}: {}", region.name, region.title)),
        );
        entries.push((metric.name.into(), lines));
        for it in metric.statistics {
            let line =
                format!("{}.{} is a statistic of {name}: {}", metric.name, it.name, it.title);
            entries.push((it.name.into(), vec![line]));
        }
        for region in metric.regions {
            entries.push((
                region.name.into(),
                vec![format!("{} is a region of {name}: {}", region.name, region.title)],
            ));
        }
    }
    for (method, summary) in method_summaries(catalog, track)? {
        let line = format!("{method} is a method of {name}: {summary}");
        entries.push((method, vec![line]));
    }
    Ok(entries)
}

/// A line on each method that the track or the catalog knows, by its name.
pub fn method_summaries(
    catalog: &Catalog,
    track: &'static dyn Track,
) -> Result<BTreeMap<String, String>> {
    let listed = catalog.method_list(track)?.listed().into_iter();
    let mut summaries = BTreeMap::from_iter(listed.map(|it| (it.method.name, it.summary)));
    for stored in catalog.methods(track.name())? {
        let summary = match split_at_colon(&stored.method.name) {
            _ if stored.origin == SUBMITTED => "Its results were computed elsewhere".into(),
            (base, Some(changes)) if summaries.contains_key(base) => {
                format!("{}; with {changes}", summaries[base])
            }
            _ => "This installation no longer has it".into(),
        };
        summaries.entry(stored.method.name).or_insert(summary);
    }
    Ok(summaries)
}

const HEADINGS: [(&str, Field); 2] =
    [("average rank", Field::AverageRank), ("not told apart", Field::Group)];

const ON_THE_FRONT: &str = "marks a method that no other beats in both time and rank.";
const OTHER_COLUMNS: [(&str, &str); 3] = [
    ("pareto", ON_THE_FRONT),
    ("†", ON_THE_FRONT),
    (
        "friedman_rank",
        "is the mean of a method's ranks within the sequences, which Friedman's test compares.",
    ),
];

/// What belongs to no track: the datasets, and the columns that every leaderboard has.
fn shared_entries(catalog: &Catalog) -> Result<Vec<(String, Vec<String>)>> {
    let column = |(name, field): (&str, Field)| {
        (name.into(), vec![format!("{name} is a column of every leaderboard. {}", field.meaning())])
    };
    let mut entries = Vec::from_iter(Field::NAMED.into_iter().chain(HEADINGS).map(column));
    entries.extend(OTHER_COLUMNS.map(|(name, text)| (name.into(), vec![format!("{name} {text}")])));
    for dataset in catalog.datasets()? {
        let counts = catalog.item_counts(&dataset)?;
        let contents = Vec::from_iter(counts.iter().map(|(kind, count)| counted(*count, kind)));
        let (contents, info) = (wording::listed(&contents), dataset.info);
        let (name, origin, root) = (&info.name, &info.origin, info.root.display());
        let line = format!("{name} is a dataset of {contents}, {origin}, in {root}");
        entries.push((info.name, vec![line]));
    }
    Ok(entries)
}

/// For a score as `--by` and CSV spell it, such as `ee.avg:disc`.
fn score_lines(text: &str) -> Vec<String> {
    let of_track = |track: &&dyn Track| {
        let measures = track.measures(&[text.into()], &[]).unwrap_or_default();
        let line = |(measure, it): (_, Criterion)| {
            format!(
                "{measure} is a score of {}: {}, {}, {} ({}). {}",
                track.name(),
                it.metric.title,
                it.statistic.title,
                it.region.title,
                scale(it.metric, it.statistic),
                it.metric.meaning
            )
        };
        Vec::from_iter(measures.into_iter().map(line))
    };
    TRACKS.iter().flat_map(of_track).collect()
}

/// The lines for everything of this name, in any track.
pub fn explain(catalog: &Catalog, name: &str) -> Result<Vec<String>> {
    let of_tracks = TRACKS.iter().map(|&track| entries(catalog, track));
    let all = of_tracks.chain([shared_entries(catalog)]).collect::<Result<Vec<_>>>()?.concat();
    let mut found: Vec<&Vec<String>> = Vec::new();
    for (_, lines) in all.iter().filter(|(own, _)| own == name) {
        found.extend((!found.contains(&lines)).then_some(lines));
    }
    // CSV puts the mean's kind or the item before a score.
    let mut scores = score_lines(name);
    if let Some((_, score)) = name.split_once(':').filter(|_| scores.is_empty()) {
        scores = score_lines(score);
    }
    found.extend((found.is_empty() && !scores.is_empty()).then_some(&scores));
    anyhow::ensure!(
        !found.is_empty(),
        unknown_name("track, metric, region or method", name, all.iter().map(|it| &it.0))
    );
    Ok(found.into_iter().flatten().cloned().collect())
}

#[test]
fn every_track_describes_itself_its_metrics_and_its_methods() {
    for track in TRACKS {
        assert!(track.question().ends_with('?'), "{}", track.name());
        for metric in track.metrics() {
            assert!(!metric.title.is_empty() && metric.meaning.ends_with('.'), "{}", metric.name);
            assert!(
                metric.default_regions.iter().all(|region| metric.regions.contains(region)),
                "{}",
                metric.name
            );
        }
        assert!(
            track.measures(&[], &[]).is_ok_and(|measures| !measures.is_empty()),
            "{}",
            track.name()
        );
        for listing in track.methods() {
            assert!(
                !listing.summary.is_empty() && !listing.summary.contains('\n'),
                "{}",
                listing.method.name
            );
        }
    }
}
