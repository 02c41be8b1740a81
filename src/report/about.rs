//! What a report rests on, and the command that makes it again.

use super::Selection;
use super::leaderboard::{Leaderboard, Order, Query};
use super::scored_items::ScoredItem;
use crate::catalog::{self, Catalog};
use crate::model::text::counted;
use anyhow::Result;
use clap::ValueEnum;
use std::collections::BTreeSet;

/// A longer list of methods would bury the rest.
const LISTED: usize = 40;

pub fn spelling(value: &impl ValueEnum) -> String {
    value.to_possible_value().map(|value| value.get_name().into()).unwrap_or_default()
}

/// Each fact with its label.
pub fn describe(
    catalog: &Catalog,
    selection: &Selection,
    items: &[ScoredItem],
    ranked: &[usize],
) -> Result<Vec<(&'static str, String)>> {
    let mut facts = Vec::new();
    for (index, part) in selection.parts.iter().enumerate() {
        let hashes: BTreeSet<&str> = items
            .iter()
            .filter(|item| item.results.dataset == index)
            .map(|item| item.results.inputs_hash.as_str())
            .collect();
        let (info, count) =
            (&part.dataset.info, items.iter().filter(|item| item.results.dataset == index).count());
        let contents = blake3::hash(String::from_iter(hashes).as_bytes()).to_hex();
        let citation =
            if info.citation.is_empty() { String::new() } else { format!("; {}", info.citation) };
        facts.extend((count > 0).then(|| {
            (
                "Data",
                format!(
                    "{}, {}, contents {}{citation}",
                    info.name,
                    counted(count, "item"),
                    &contents[..12]
                ),
            )
        }));
    }
    let methods = ranked.iter().take(LISTED).map(|&method| &selection.methods[method].method);
    let mut versions = Vec::from_iter(
        methods.map(|method| format!("{} (version {})", method.name, method.version)),
    );
    versions.extend(
        (ranked.len() > LISTED).then(|| {
            format!("and {} more, which `fieldbench methods` lists", ranked.len() - LISTED)
        }),
    );
    facts.push(("Methods", versions.join(", ")));
    let mut environments = Vec::new();
    for entry in items.iter().flat_map(|item| ranked.iter().filter_map(|&it| item.entry(it))) {
        if !environments.contains(&entry.environment) {
            environments.push(entry.environment);
        }
    }
    let mut machines = BTreeSet::new();
    for id in environments {
        let it = catalog.environment(id)?;
        let hardware = if it.hardware.is_empty() { "hardware not recorded" } else { &it.hardware };
        let threads = if it.threads > 0 {
            format!(
                ", {} a method, {} at a time",
                counted(it.threads, "thread"),
                counted(it.jobs, "job")
            )
        } else {
            String::new()
        };
        let adapter =
            if it.adapter.is_empty() { String::new() } else { format!("; adapter {}", it.adapter) };
        machines.insert(format!("{} ({hardware}){threads}{adapter}; {}", it.host, it.libraries));
    }
    facts.extend(machines.into_iter().map(|machine| ("Computed on", machine)));
    facts.push((
        "Ranked with",
        format!(
            "fieldbench {}, scoring version {}",
            env!("CARGO_PKG_VERSION"),
            selection.track.scoring_version()
        ),
    ));
    Ok(facts)
}

impl Leaderboard {
    /// Names the data and the methods even where the query left them open, since more may come.
    pub fn arguments(&self, catalog: &Catalog) -> Vec<String> {
        let Query {
            data,
            methods,
            by,
            regions,
            pooled,
            order,
            resampling,
            max_seconds,
            group_by,
            front_only,
            ..
        } = &self.query;
        let mut words = vec!["fieldbench".into(), "rank".into(), self.track.into()];
        let mut flag = |name: &str, values: &[String]| {
            words.extend(values.iter().map(|value| format!("--{name}={value}")))
        };
        let is_usual = catalog::default_path().is_ok_and(|path| path == catalog.path());
        flag("catalog", (!is_usual).then(|| catalog.path().display().to_string()).as_slice());
        flag("data", if data.is_empty() { &self.datasets } else { data });
        let contest = self.results.contest.map(|contest| contest.item.to_owned());
        flag("item", self.query.item.clone().or(contest).as_slice());
        flag(
            "method",
            if methods.is_empty() && self.selected.len() <= LISTED {
                &self.selected
            } else {
                methods
            },
        );
        flag("by", by);
        flag("region", regions);
        flag("rank-by", (*order != Order::Rank).then(|| spelling(order)).as_slice());
        flag("max-seconds", max_seconds.map(|seconds| seconds.to_string()).as_slice());
        flag("group-by", group_by.as_slice());
        if *resampling != Default::default() {
            flag("resamples", &[resampling.resamples.to_string()]);
            flag("seed", &[resampling.seed.to_string()]);
        }
        words.extend(
            [("--pooled", pooled), ("--pareto", front_only)]
                .iter()
                .filter(|it| *it.1)
                .map(|it| it.0.into()),
        );
        words
    }
}

/// For a shell. Only a flag's value is quoted, which reads better than the whole word.
pub fn command_line(words: &[String]) -> String {
    let quoted = |word: &String| match word.split_once('=').filter(|_| word.starts_with("--")) {
        Some((flag, value)) if value.starts_with('-') => {
            format!("{flag}={}", shell_words::quote(value))
        }
        Some((flag, value)) => format!("{flag} {}", shell_words::quote(value)),
        None => shell_words::quote(word).into(),
    };
    Vec::from_iter(words.iter().map(quoted)).join(" ")
}
