//! What a reader must know of the results behind a report.

use super::Selection;
use super::results::{Change, Results};
use super::scored_items::{ScoredItem, fault};
use super::tally::Tally;
use crate::catalog::{Catalog, FROM_TABLE, SUBMITTED};
use crate::model::Measure;
use crate::model::text::counted;
use anyhow::Result;
use std::collections::BTreeMap;

/// What a listing of the selection's current results lacks, and why.
pub fn omissions(catalog: &Catalog, selection: &Selection) -> Result<Vec<String>> {
    let results = Results::of(catalog, selection.clone())?;
    let items = Vec::from_iter(results.items.iter().map(ScoredItem::without_scores));
    let stale = stale(&Tally::of_methods(&items, selection), selection);
    Ok(stale.into_iter().chain(unreadable(&items)).collect())
}

/// Which methods have stale results, why, and how to renew them.
pub fn stale(tallies: &[Tally], selection: &Selection) -> Vec<String> {
    const NAMED: usize = 5;
    let mut groups: BTreeMap<_, (usize, Vec<&str>)> = BTreeMap::new();
    for (tally, stored) in tallies.iter().zip(&selection.methods).filter(|it| it.0.counts.stale > 0)
    {
        let (count, names) =
            groups.entry((&tally.changes, stored.origin == SUBMITTED)).or_default();
        *count += tally.counts.stale;
        names.push(&stored.method.name);
    }
    let mut notes = Vec::new();
    for ((changes, is_foreign), (count, names)) in groups {
        let mut methods = names[..names.len().min(NAMED)].join(", ");
        if names.len() > NAMED {
            methods += &format!(" and {} more", names.len() - NAMED);
        }
        let changes = Vec::from_iter(changes.iter().map(|change| match change {
            Change::Method => "the method",
            Change::Scoring => "the track's scoring",
            Change::Files => "the data",
        }));
        let remedy = match is_foreign {
            true => "`fieldbench submit` or `merge` takes new ones".into(),
            false => {
                let name =
                    if names.len() == 1 { shell_words::quote(&methods) } else { "NAME".into() };
                format!("`fieldbench run {} --method {name}` renews them", selection.track.name())
            }
        };
        notes.push(format!(
            "stale, kept but left out: {} of {methods}, from before a change to {}; {remedy}",
            counted(count, "result"),
            changes.join(" and to ")
        ));
    }
    notes
}

/// Says so if results are lacking because items could not be loaded.
pub fn unreadable(items: &[ScoredItem]) -> Option<String> {
    let is_affected = |item: &&ScoredItem| {
        item.results.unreadable.is_some()
            && (0..item.results.states.len()).any(|it| item.suits(it) && item.entry(it).is_none())
    };
    let affected = Vec::from_iter(items.iter().filter(is_affected));
    Some(format!(
        "{} could not be loaded, {}, which is no method's failure; restore the files and run \
         again, or use `fieldbench exclude`",
        counted(affected.len(), "item"),
        fault(affected.first()?)?
    ))
}

/// What the track says of some of the items, once for all that it holds for.
pub fn reservations(items: &[ScoredItem], selection: &Selection) -> Vec<String> {
    let mut counts = BTreeMap::<&str, usize>::new();
    for text in items.iter().filter_map(|item| selection.track.reservation(&item.results.item)) {
        *counts.entry(text).or_default() += 1;
    }
    let note = |(text, count): (&str, usize)| {
        format!("{} {} {text}", counted(count, "item"), if count == 1 { "has" } else { "have" })
    };
    counts.into_iter().map(note).collect()
}

/// Why methods from tables are incomplete although they have results.
pub fn partial_tables(
    items: &[ScoredItem],
    selection: &Selection,
    measures: &[Measure],
) -> Vec<String> {
    let examples: BTreeMap<_, _> = items
        .iter()
        .rev()
        .flat_map(|item| {
            item.lacking.iter().map(move |&(method, measure)| (method, (item, measure)))
        })
        .collect();
    let note = |(&method, &(item, measure)): (&usize, &(&ScoredItem, usize))| {
        let has_value = item.scores_of(measure).is_some_and(|it| it.value(method).is_some());
        let (name, what) =
            (&selection.methods[method].method.name, if has_value { "the count of " } else { "" });
        format!(
            "the table of {name} lacks {what}{} on {}; rank by what it has, with --by and --region",
            measures[measure],
            item.name()
        )
    };
    let is_table = |method: usize| selection.methods[method].method.version == FROM_TABLE;
    examples.iter().filter(|(method, _)| is_table(**method)).take(5).map(note).collect()
}

/// Names those of the `ranked` methods that look at the truth.
pub fn controls(Selection { track, methods, .. }: &Selection, ranked: &[usize]) -> Option<String> {
    let names = ranked.iter().map(|&method| methods[method].method.name.as_str());
    let names = Vec::from_iter(names.filter(|name| track.reads_truth(name)));
    (!names.is_empty())
        .then(|| format!("controls, which read labels and do not compete: {}", names.join(", ")))
}

/// Says that a limit on time drops these methods.
pub fn untimed(methods: &[String]) -> Option<String> {
    let more = match methods.len() {
        0 | 1 => String::new(),
        count => format!(" and {} more", count - 1),
    };
    Some(format!("left out for lack of a time: {}{more}", methods.first()?))
}

/// What the results of the `ranked` methods warn of, and those that lack a score, which may say
/// why. A finding that several share stands once, without its details.
pub fn result_warnings(
    items: &[ScoredItem],
    selection: &Selection,
    ranked: &[usize],
) -> Vec<String> {
    const LISTED: usize = 12;
    let mut lines = Vec::new();
    for item in items.iter().filter(|item| !item.results.warnings.is_empty()) {
        let succeeded = ranked.iter().filter(|&&method| item.succeeded(method)).count();
        let is_shown = |method: &usize| {
            ranked.contains(method) || item.lacking.iter().any(|(other, _)| other == method)
        };
        let mut findings: BTreeMap<&str, Vec<(&str, &str)>> = BTreeMap::new();
        for (method, warning) in item.results.warnings.iter().filter(|it| is_shown(&it.0)) {
            let finding = warning.split_once(": ").map_or(warning.as_str(), |(finding, _)| finding);
            let name = &selection.methods[*method].method.name;
            findings.entry(finding).or_default().push((name, warning));
        }
        lines.extend(findings.into_iter().map(|(finding, methods)| match methods[..] {
            [(method, warning)] => format!("{}, {method}: {warning}", item.name()),
            [(_, warning), ..] if methods.len() == succeeded + item.lacking.len() => {
                format!("{}: {warning}", item.name())
            }
            _ => {
                format!(
                    "{}, {} and {} more: {finding}",
                    item.name(),
                    methods[0].0,
                    methods.len() - 1
                )
            }
        }));
    }
    if lines.len() > LISTED {
        let more = lines.drain(LISTED..).count();
        lines.push(format!(
            "{more} more warnings; `fieldbench scores {}` lists all",
            selection.track.name()
        ));
    }
    lines
}
