//! What a track, a metric, a region or a method is, in the track's own words.

use crate::catalog::Catalog;
use crate::model::text::unknown_name;
use crate::model::{Better, Metric, Statistic};
use crate::tracks::{TRACKS, Track};
use anyhow::Result;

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
        for region in metric.regions {
            entries.push((
                region.name.into(),
                vec![format!("{} is a region of {name}: {}", region.name, region.title)],
            ));
        }
    }
    for listing in catalog.method_list(track)?.listed() {
        let line = format!("{} is a method of {name}: {}", listing.method.name, listing.summary);
        entries.push((listing.method.name, vec![line]));
    }
    Ok(entries)
}

/// The lines for everything of this name, in any track.
pub fn explain(catalog: &Catalog, name: &str) -> Result<Vec<String>> {
    let all =
        TRACKS.iter().map(|&track| entries(catalog, track)).collect::<Result<Vec<_>>>()?.concat();
    let mut found: Vec<&Vec<String>> = Vec::new();
    for (_, lines) in all.iter().filter(|(own, _)| own == name) {
        found.extend((!found.contains(&lines)).then_some(lines));
    }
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
