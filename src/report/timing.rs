//! Whether times were measured alike.

use super::tally::Tally;
use crate::catalog::{Catalog, Environment};
use crate::tracks::Track;
use anyhow::Result;
use std::collections::BTreeSet;

/// Says what sets these methods' times apart, if anything does.
pub fn warning<'a>(
    catalog: &Catalog,
    track: &dyn Track,
    tallies: impl IntoIterator<Item = &'a Tally>,
) -> Result<Option<String>> {
    let timed = Vec::from_iter(tallies.into_iter().filter(|tally| !tally.environments.is_empty()));
    let ids = BTreeSet::from_iter(timed.iter().flat_map(|tally| &tally.environments));
    let environments =
        ids.into_iter().map(|&id| catalog.environment(id)).collect::<Result<Vec<_>>>()?;
    let differences = differences(&environments, track.ranks_adapters());
    if !differences.is_empty() {
        return Ok(Some(format!(
            "times are not comparable: they come from different {}; `fieldbench run --force` \
             measures them again",
            differences.join(" and ")
        )));
    }
    let is_from_table = |it: &Environment| it.threads == 0 && !it.host.is_empty();
    Ok((timed.len() > 1 && environments.iter().any(is_from_table)).then(|| {
        "times may not be comparable: a table of scores does not say how they were measured".into()
    }))
}

/// Each thing that varies, with its values. What was not recorded differs from nothing.
fn differences(environments: &[Environment], ranks_adapters: bool) -> Vec<String> {
    const LISTED: usize = 4;
    let mut differences = Vec::new();
    let mut compare = |what: &str, value: fn(&Environment) -> String| {
        let values = environments.iter().map(value).filter(|it| !it.is_empty() && it != "0");
        let mut values = Vec::from_iter(BTreeSet::from_iter(values));
        if values.len() > LISTED {
            let more = values.drain(LISTED..).count();
            values.push(format!("{more} more"));
        }
        if values.len() > 1 {
            differences.push(format!("{what} ({})", values.join("; ")));
        }
    };
    compare("machines", |it| it.host.clone());
    compare("processors", |it| it.hardware.clone());
    compare("numbers of threads", |it| it.threads.to_string());
    compare("numbers of jobs at a time", |it| it.jobs.to_string());
    if !ranks_adapters {
        compare("adapters", |it| it.adapter.clone());
    }
    differences
}

#[test]
fn every_condition_that_varies_is_named() {
    let usual = Environment { host: "lab".into(), threads: 1, jobs: 2, ..Environment::default() };
    let beside = |change: fn(&mut Environment)| {
        let mut other = usual.clone();
        change(&mut other);
        differences(&[usual.clone(), other], false)
    };
    assert_eq!(beside(|it| it.host = "node".into()), ["machines (lab; node)"]);
    assert_eq!(beside(|it| it.threads = 4), ["numbers of threads (1; 4)"]);
    assert_eq!(beside(|it| it.jobs = 1), ["numbers of jobs at a time (1; 2)"]);
    assert!(beside(|it| it.adapter = "one".into()).is_empty(), "a processor may race an adapter");
    let adapters = ["one", "two"].map(|it| Environment { adapter: it.into(), ..usual.clone() });
    assert_eq!(differences(&adapters, false), ["adapters (one; two)"]);
    assert!(differences(&adapters, true).is_empty());
}
