//! Which number in a file's name counts the frames, and which names a band or only tells the time.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::ops::Range;

const SEPARATORS: [char; 4] = ['_', '-', '.', ' '];

/// A name, split at the number that counts.
#[derive(Clone, Debug, PartialEq)]
pub struct Counted {
    /// The rest, which the files of one series share.
    pub label: String,
    pub number: u64,
    /// Whether the number is a wavelength, a phase or the like, and no frame's.
    pub is_band: bool,
}

/// What the user said about the camera.
#[derive(Clone, Copy)]
pub struct Channels<'a> {
    pub count: usize,
    pub order: &'a [String],
}

/// The runs of digits. A wavelength may have decimals.
fn numbers(name: &str) -> Vec<Range<usize>> {
    let (mut found, mut start) = (Vec::<Range<usize>>::new(), 0);
    for run in name.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()) {
        let end = start + run.len();
        let is_fraction = |last: &&mut Range<usize>| {
            &name[last.end..start] == "." && name[end..].starts_with("nm")
        };
        if run[0].is_ascii_digit() {
            match found.last_mut().filter(is_fraction) {
                Some(last) => last.end = end,
                None => found.push(start..end),
            }
        }
        start = end;
    }
    found
}

/// Decimals are tenths, hundredths and thousandths of a larger number.
fn value(name: &str, at: &Range<usize>) -> Option<u64> {
    let digits = &name[at.clone()];
    match name[at.end..].starts_with("nm") {
        true => digits.parse().ok().map(|nanometres: f64| (nanometres * 1e3) as u64),
        false => digits.parse().ok(),
    }
    .filter(|&number| number < u64::MAX)
}

/// Whether the letters around it make the number a band's.
fn is_marked(name: &str, at: &Range<usize>) -> bool {
    let before = name[..at.start].trim_end_matches(SEPARATORS).to_lowercase();
    let after = name[at.end..].trim_start_matches(SEPARATORS).to_lowercase();
    let is_apart = |letter: char| !letter.is_alphabetic();
    let words = ["ch", "chan", "channel", "band", "wl", "phase", "dcs"];
    // `dark_phase_0001` counts frames.
    let is_padded = at.len() > 3 && name[at.clone()].starts_with('0');
    before.rsplit(is_apart).next().is_some_and(|word| words.contains(&word) && !is_padded)
        || after.split(is_apart).next().is_some_and(|unit| ["nm", "deg"].contains(&unit))
}

/// Whether these are wavelengths in nanometres, or even steps around a circle or half of one.
fn look_like_bands(values: &BTreeSet<u64>, channels: usize) -> bool {
    let (values, count) = (Vec::from_iter(values.iter().copied()), channels as u64);
    // A counter that runs through all channels takes steps of their number.
    let are_apart = values.windows(2).all(|it| it[1] - it[0] >= 5 && it[1] - it[0] != count);
    let divide =
        |turn: u64| values.iter().zip(0..).all(|(&angle, step)| angle * count == turn * step);
    values.len() == channels
        && values.iter().all(|&value| value <= 20_000)
        && (are_apart && values[0] >= 200 || divide(360) || divide(180))
}

/// Dates and times: `091512`, `1718097312.25` and `09-15-12`.
fn stamps(name: &str) -> Vec<Range<usize>> {
    let (all, mut found) = (numbers(name), Vec::new());
    let between = |a: &Range<usize>, b: &Range<usize>| &name[a.end..b.start];
    let mut rest = &all[..];
    while let [first, later @ ..] = rest {
        let mut taken = match later {
            [second, third, ..]
                if matches!([first.len(), second.len(), third.len()], [2 | 4, 2, 2])
                    && between(first, second).len() == 1
                    && between(second, third).len() == 1 =>
            {
                3
            }
            _ => usize::from(first.len() >= 6),
        };
        if taken > 0 {
            taken +=
                usize::from(rest.get(taken).is_some_and(|it| between(&rest[taken - 1], it) == "."));
            found.push(name[..first.start].trim_end_matches(SEPARATORS).len()..rest[taken - 1].end);
        }
        rest = &rest[taken.max(1)..];
    }
    found
}

/// The values that each place takes, from the left.
fn columns<'a>(names: impl IntoIterator<Item = &'a str>) -> Vec<BTreeSet<u64>> {
    let mut columns = Vec::new();
    for name in names {
        for (place, at) in numbers(name).iter().enumerate() {
            columns.resize(columns.len().max(place + 1), BTreeSet::new());
            columns[place].extend(value(name, at));
        }
    }
    columns
}

/// The names without their times, if a counter beside these tells the files apart.
fn without_stamps(names: &[&str], channels: usize) -> Option<Vec<String>> {
    let all = Vec::from_iter(names.iter().map(|name| stamps(name)));
    let kept = (0..all.iter().map(Vec::len).max()?).map(Some);
    [None].into_iter().chain(kept).find_map(|kept| {
        let (mut shorter, mut dropped) = (Vec::new(), HashSet::new());
        for (name, stamps) in names.iter().zip(&all) {
            let (mut rest, mut times) = (name.to_string(), String::new());
            for (_, at) in stamps.iter().enumerate().rev().filter(|(place, _)| Some(*place) != kept)
            {
                times.extend(rest.drain(at.clone()));
            }
            shorter.push(rest);
            dropped.insert(times);
        }
        let counts = |values: &BTreeSet<u64>| {
            let followed = values.iter().filter(|&value| values.contains(&(value + 1))).count();
            followed > 0 && 2 * followed + 1 >= values.len()
        };
        let is_counted =
            names.len() <= channels || columns(shorter.iter().map(|it| &**it)).iter().any(counts);
        let is_unique = HashSet::<&String>::from_iter(&shorter).len() == names.len();
        (dropped.len() > 1 && is_unique && is_counted).then_some(shorter)
    })
}

/// Whether `word` stands in `name` and is no part of a longer word or number. Case is ignored.
pub fn has_word(name: &str, word: &str) -> bool {
    let (name, word) = (name.to_lowercase(), word.to_lowercase());
    let joins = |a: Option<char>, b: Option<char>| {
        a.zip(b).is_some_and(|(a, b)| {
            a.is_alphanumeric() && b.is_alphanumeric() && a.is_numeric() == b.is_numeric()
        })
    };
    name.match_indices(&word).any(|(start, _)| {
        !joins(name[..start].chars().last(), word.chars().next())
            && !joins(word.chars().last(), name[start + word.len()..].chars().next())
    })
}

/// Splits the names of one folder's files of one type.
pub fn count(names: &[&str], channels: Channels) -> Vec<Counted> {
    let shorter = without_stamps(names, channels.count);
    let names =
        shorter.as_ref().map_or(names.into(), |it| Vec::from_iter(it.iter().map(|it| &**it)));
    // What follows a number, by what precedes it.
    let mut endings: BTreeMap<&str, BTreeSet<&str>> = BTreeMap::new();
    let mut by_pattern: BTreeMap<String, Vec<usize>> = BTreeMap::new();
    for (index, &name) in names.iter().enumerate() {
        let mut pattern = name.to_owned();
        for at in numbers(name).into_iter().rev() {
            endings.entry(&name[..at.start]).or_default().insert(&name[at.end..]);
            pattern.replace_range(at, "/");
        }
        by_pattern.entry(pattern).or_default().push(index);
    }
    let whole = |name: &&str| Counted { label: name.to_string(), number: 0, is_band: false };
    let mut counted = Vec::from_iter(names.iter().map(whole));
    for members in by_pattern.values() {
        let alike = Vec::from_iter(members.iter().map(|&index| names[index]));
        let Some(counter) = Counter::of(&alike, &endings, channels) else { continue };
        for (&index, name) in members.iter().zip(alike) {
            let mut at = numbers(name).swap_remove(counter.place);
            at.end -= usize::from(counter.ends_in_band && at.len() > 1);
            let label = [name[..at.start].trim_end_matches(SEPARATORS), &name[at.end..]].concat();
            if let Some(number) = value(name, &at) {
                let label = label.trim_matches(SEPARATORS).into();
                counted[index] = Counted { label, number, is_band: counter.is_band };
            }
        }
    }
    counted
}

/// The number that counts in names that differ only in their numbers.
#[derive(Default)]
struct Counter {
    place: usize,
    is_band: bool,
    /// As in `DJI_0011` to `DJI_0015`, then `DJI_0021`.
    ends_in_band: bool,
}

impl Counter {
    fn of(
        names: &[&str],
        endings: &BTreeMap<&str, BTreeSet<&str>>,
        channels: Channels,
    ) -> Option<Self> {
        let (name, values) = (names[0], columns(names.iter().copied()));
        let (places, count) = (numbers(name), channels.count);
        let is_band = |place: usize| {
            is_marked(name, &places[place]) || look_like_bands(&values[place], count)
        };
        let varying = Vec::from_iter((0..places.len()).filter(|&place| values[place].len() > 1));
        match varying[..] {
            [] => Some(Self { place: places.len().checked_sub(1)?, ..Self::default() }),
            [place] => {
                let tens = BTreeSet::from_iter(values[place].iter().map(|value| value / 10));
                let ones = BTreeSet::from_iter(values[place].iter().map(|value| value % 10));
                let ends_in_band = !is_band(place)
                    && (ones.len() == count && count <= 7 && tens.len() > 1)
                    && names.len() + 1 >= tens.len() * count
                    && ones.iter().copied().eq(1..=count as u64);
                Some(Self { place, is_band: is_band(place), ends_in_band })
            }
            // `0007_ch2` and `0007_2`, but `ch2_0007`.
            [.., earlier, last] => {
                let endings = &endings[&name[..places[earlier].start]];
                let is_ordered = !channels.order.is_empty()
                    && endings.len() <= 32
                    && channels.order.iter().all(|it| endings.iter().any(|end| has_word(end, it)));
                let could_be_bands =
                    values[earlier].len() == count && places[earlier].len() < places[last].len();
                let is_last_band = match (is_band(earlier), is_band(last)) {
                    (false, false) => !could_be_bands && (endings.len() == count || is_ordered),
                    (_, is_last_band) => is_last_band,
                };
                Some(Self { place: if is_last_band { earlier } else { last }, ..Self::default() })
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each name as its label and number, with `!` for a band's.
    fn split(names: &str, count_of_channels: usize) -> String {
        let names = Vec::from_iter(names.split(' '));
        let counted = count(&names, Channels { count: count_of_channels, order: &[] });
        let shown = |it: &Counted| {
            format!("{}{}{}", it.label, [":", "!"][usize::from(it.is_band)], it.number)
        };
        Vec::from_iter(counted.iter().map(shown)).join(" ")
    }

    #[test]
    fn the_counter_is_told_from_times_bands_and_constants() {
        for (names, channels, expected) in [
            (
                "I_240611_091559_07_G I_240611_091600_07_R I_240611_091602_08_G I_240611_091602_08_R",
                2,
                "I_G:7 I_R:7 I_G:8 I_R:8",
            ),
            ("000001_1718097312.25 000002_1718097315.50 000003_1718097319.75", 2, ":1 :2 :3"),
            (
                "M42_1_2024-06-11_22-15-01 M42_2_2024-06-11_22-20-09 M42_3_2024-06-11_22-25-17",
                2,
                "M42:1 M42:2 M42:3",
            ),
            (
                "20240611_1 20240611_2 20240612_1 20240612_2",
                3,
                "20240611:1 20240611:2 20240612:1 20240612:2",
            ),
            ("0001_cam0 0002_cam0", 2, "cam0:1 cam0:2"),
            ("ch0_1 ch0_2 ch1_1 ch1_2", 2, "ch0:1 ch0:2 ch1:1 ch1:2"),
            ("cam0_001 cam0_002 cam1_001 cam1_002", 2, "cam0:1 cam0:2 cam1:1 cam1:2"),
            ("I_0000_1 I_0000_2 I_0001_1 I_0001_2", 2, "I_1:0 I_2:0 I_1:1 I_2:1"),
            ("1_450 1_850 2_450 2_850", 2, "450:1 850:1 450:2 850:2"),
            ("D_0011 D_0012 D_0021 D_0022", 2, "D1:1 D2:1 D1:2 D2:2"),
            ("a_450.5nm_16bit a_850nm_16bit", 2, "anm_16bit!450500 anm_16bit!850000"),
            ("p0 p120 p240", 3, "p!0 p!120 p!240"),
            ("300 305 310 315 320", 5, ":300 :305 :310 :315 :320"),
            ("f1 f2 f4", 3, "f:1 f:2 f:4"),
        ] {
            assert_eq!(split(names, channels), expected, "{names}");
        }
    }
}
