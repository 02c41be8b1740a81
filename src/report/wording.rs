//! Numbers and scores in plain words, from what their track declares.

use crate::model::{Criterion, Region};

/// Below this, four decimals would hide the differences.
const SMALL: f64 = 0.01;

/// With the decimals that suit values of about the size `scale`.
pub fn figure(value: f64, scale: f64) -> String {
    match scale {
        1.0.. => format!("{value:.2}"),
        // A lost tracker's metres must not turn the others' millimetres into 0.000.
        SMALL.. if (1e-6..1e-3).contains(&value.abs()) => format!("{value:.1e}"),
        0.1.. | 0.0 => format!("{value:.3}"),
        SMALL.. => format!("{value:.4}"),
        _ => format!("{value:.3e}"),
    }
}

/// The scale at which a column of these values shows their differences.
pub fn scale(values: impl Iterator<Item = f64> + Clone) -> f64 {
    let (sizes, smallest) = (values.clone().map(f64::abs), values.map(f64::abs).reduce(f64::min));
    let largest = sizes.fold(0.0, f64::max);
    match largest {
        ..SMALL => largest,
        ..1.0 => smallest.unwrap_or(0.0).max(SMALL),
        _ => smallest.unwrap_or(0.0).max(0.1),
    }
}

pub fn duration(seconds: f64) -> String {
    match seconds {
        ..0.0001 => format!("{:.0} µs", seconds * 1e6),
        ..0.01 => format!("{:.1} ms", seconds * 1e3),
        ..1.0 => format!("{:.0} ms", seconds * 1e3),
        ..100.0 => format!("{seconds:.2} s"),
        ..6000.0 => format!("{:.1} min", seconds / 60.0),
        _ => format!("{:.1} h", seconds / 3600.0),
    }
}

/// Such as `endpoint error (median)`. An average or a sole statistic goes without saying.
pub fn quantity(Criterion { metric, statistic, .. }: &Criterion) -> String {
    match statistic.name == "avg" || metric.statistics.len() == 1 {
        true => metric.title.into(),
        false => format!("{} ({})", metric.title, statistic.title),
    }
}

/// The quantity with its region, unless that is the whole or the only usual one.
pub fn name(criterion: &Criterion) -> String {
    match *criterion.region == Region::ALL
        || criterion.metric.default_regions == [*criterion.region]
    {
        true => quantity(criterion),
        false => format!("{} {}", quantity(criterion), criterion.region.title),
    }
}

fn unit(criterion: &Criterion) -> &'static str {
    criterion.metric.unit_of(criterion.statistic)
}

/// For a heading, such as `endpoint error, px`.
pub fn with_unit(text: &str, criterion: &Criterion) -> String {
    match unit(criterion) {
        "" => text.into(),
        unit => format!("{text}, {unit}"),
    }
}

/// Such as `0.310 px` or `4.20°`.
pub fn amount(value: f64, criterion: &Criterion) -> String {
    let (number, unit) = (figure(value, value.abs()), unit(criterion));
    format!("{number}{}{unit}", if ["", "°", "%"].contains(&unit) { "" } else { " " })
}

pub fn direction(criterion: &Criterion) -> &'static str {
    if criterion.higher_is_better() { "higher is better" } else { "lower is better" }
}

/// The names of all their metrics, each once.
pub fn quantities(criteria: &[Criterion]) -> String {
    let mut names = Vec::new();
    for name in criteria.iter().map(quantity) {
        names.extend((!names.contains(&name)).then_some(name));
    }
    listed(&names)
}

/// Such as `a, b and c`.
pub fn listed(names: &[String]) -> String {
    match names.split_last() {
        Some((last, others)) if !others.is_empty() => format!("{} and {last}", others.join(", ")),
        _ => names.concat(),
    }
}

/// Reads a time such as `50 ms` or `1.5s` as seconds. A bare number is milliseconds.
pub fn parse_duration(text: &str) -> Option<f64> {
    let number = text.trim_end_matches(|letter: char| letter.is_alphabetic());
    let value: f64 = number.trim().parse().ok()?;
    let seconds = match &text[number.len()..] {
        "" | "ms" => value / 1e3,
        "s" => value,
        "min" => value * 60.0,
        _ => return None,
    };
    (seconds > 0.0 && seconds.is_finite()).then_some(seconds)
}

#[test]
fn durations_are_read_with_their_unit() {
    let read = ["50", "50 ms", "1.5s", "2 min", "0", "-1 s", "5 px", "ms"].map(parse_duration);
    assert_eq!(read, [Some(0.05), Some(0.05), Some(1.5), Some(120.0), None, None, None, None]);
}

#[test]
fn centimetres_keep_three_digits_in_a_column_of_metres() {
    let shown = |values: [f64; 2]| values.map(|it| figure(it, scale(values.into_iter())));
    assert_eq!(shown([0.01344, 0.1987]), ["0.0134", "0.1987"]);
    assert_eq!(shown([0.0, 35.5]), ["0.000", "35.500"]);
}
