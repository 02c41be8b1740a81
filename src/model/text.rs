//! Users' names: matching them, ordering them and showing them safely.

use std::cmp::Ordering;
use std::fmt;

/// A mistake in how the program was called, as opposed to bad data.
#[derive(Debug)]
pub struct Usage(pub String);

impl fmt::Display for Usage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Usage {}

/// Explains that `name` is none of the `known` ones, offering the nearest.
pub fn unknown_name<S: AsRef<str>>(
    what: &str,
    name: &str,
    known: impl IntoIterator<Item = S>,
) -> Usage {
    const LISTED: usize = 12;
    let known: Vec<String> = known.into_iter().map(|name| name.as_ref().to_owned()).collect();
    let likeness = |other: &String| {
        let (name, other) = (name.to_lowercase(), other.to_lowercase());
        strsim::normalized_damerau_levenshtein(&name, &other).max(if other.starts_with(&name) {
            0.5
        } else {
            0.0
        })
    };
    let nearest = known.iter().rev().max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
    let hint = match nearest {
        None => "there are none".to_owned(),
        Some(nearest) if likeness(nearest) >= 0.5 => format!("did you mean '{nearest}'?"),
        Some(_) if known.len() <= LISTED => format!("choose from {}", known.join(", ")),
        Some(nearest) => format!("the nearest is '{nearest}'"),
    };
    Usage(format!("no {what} is named '{name}'; {hint}"))
}

/// Whether a shell-style pattern selects `name`. A name always selects itself.
pub fn glob_matches(pattern: &str, name: &str) -> bool {
    pattern == name
        || (pattern.contains(['*', '?']) && wildmatch::WildMatch::new(pattern).matches(name))
}

/// Orders `frame10` after `frame9`.
pub fn natural_order(a: &str, b: &str) -> Ordering {
    alphanumeric_sort::compare_str(a, b)
}

/// Escapes whatever a terminal would obey rather than show.
pub fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for character in text.chars() {
        let reorders_text = matches!(character, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
        if character.is_control() || reorders_text {
            shown.extend(character.escape_default());
        } else {
            shown.push(character);
        }
    }
    shown
}

/// `1 item`, `2 items`.
pub fn counted(count: usize, noun: &str) -> String {
    let ending = if ["s", "sh", "ch"].iter().any(|end| noun.ends_with(end)) { "es" } else { "s" };
    format!("{count} {noun}{}", if count == 1 { "" } else { ending })
}

/// The one of `all` that has this name.
pub fn choose<T: Copy, const N: usize>(
    what: &str,
    name: &str,
    all: [T; N],
    name_of: fn(T) -> &'static str,
) -> Result<T, Usage> {
    all.into_iter()
        .find(|&it| name_of(it) == name)
        .ok_or_else(|| unknown_name(what, name, all.map(name_of)))
}

pub fn vet_name(what: &str, name: &str) -> anyhow::Result<()> {
    anyhow::ensure!(
        !name.trim().is_empty(),
        Usage(format!("the {what} needs a name that is not blank"))
    );
    Ok(())
}

/// Rounded to so many digits that count, for showing.
pub fn significant(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits - 1).parse().unwrap_or(value)
}

/// Parses an argument.
pub fn positive(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|number: &f64| *number > 0.0 && number.is_finite())
        .ok_or("it must be a number above 0")
}

/// A name, and what follows its colon if it has one.
pub fn split_at_colon(text: &str) -> (&str, Option<&str>) {
    text.split_once(':').map_or((text, None), |(name, rest)| (name, Some(rest)))
}

/// One lasting copy of each text. Only for the few names of scores.
pub fn interned(text: &str) -> &'static str {
    static KNOWN: std::sync::Mutex<std::collections::BTreeSet<&str>> =
        std::sync::Mutex::new(std::collections::BTreeSet::new());
    let mut known = KNOWN.lock().unwrap_or_else(std::sync::PoisonError::into_inner);
    known.get(text).copied().unwrap_or_else(|| {
        let copy = &*text.to_owned().leak();
        known.insert(copy);
        copy
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn control_characters_are_shown_not_obeyed() {
        assert_eq!(printable("é\x1b[2J\n\u{202e}"), "é\\u{1b}[2J\\n\\u{202e}");
    }

    #[test]
    fn a_misspelt_name_gets_the_nearest() {
        assert!(
            unknown_name("method", "deepflwo", ["zero", "deepflow"])
                .0
                .ends_with("did you mean 'deepflow'?")
        );
        assert!(unknown_name("track", "xyz", ["flow", "fs"]).0.ends_with("choose from flow, fs"));
    }
}
