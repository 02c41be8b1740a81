//! A track's methods, the user's own included, and the names, globs, sets and sweeps that select
//! them.

use super::{Listing, Track};
use crate::external::opencv;
use crate::gpu;
use crate::model::text::{Usage, counted, glob_matches, split_at_colon, unknown_name};
use crate::model::{Method, Progress};
use anyhow::{Context, Result, bail, ensure};
use std::collections::HashSet;

pub struct MethodList {
    pub track: &'static dyn Track,
    own: Vec<Method>,
    commands: Vec<Method>,
}

impl MethodList {
    /// `commands` are the user's methods of all tracks.
    pub fn new(track: &'static dyn Track, commands: Vec<Method>) -> Self {
        let contract_of =
            |method: &Method| super::named(&method.command.as_ref()?.track).ok()?.contract();
        let adopt = |method: Method| match is_of(&method, track) {
            true => vec![method],
            false => contract_of(&method)
                .map(|contract| track.built_on(&method, &contract))
                .unwrap_or_default(),
        };
        Self { track, own: commands.iter().cloned().flat_map(adopt).collect(), commands }
    }

    /// Those that this installation offers.
    pub fn listed(&self) -> Vec<Listing> {
        let mut listed = self.known();
        listed
            .retain(|listing| opencv::is_installed() || !self.track.needs_opencv(&listing.method));
        listed
    }

    fn known(&self) -> Vec<Listing> {
        let listing = |method: &Method| Listing {
            method: method.clone(),
            summary: method.command.iter().map(|command| command.spelling()).collect(),
            parameters: Vec::new(),
        };
        self.track.methods().into_iter().chain(self.own.iter().map(listing)).collect()
    }

    /// The method that a user's text names, perhaps with parameters.
    pub fn method(&self, text: &str) -> Result<Method> {
        if let Some(method) = self.track.method_of_own(text, &self.commands) {
            return method;
        }
        let (name, assignments) = split_at_colon(text);
        match (self.own.iter().find(|method| method.name == name), assignments) {
            (Some(own @ Method { command: Some(command), .. }), Some(text)) => {
                own.with_assignments(command, text).with_context(|| format!("method {name}"))
            }
            (Some(own), _) => Ok(own.clone()),
            (None, _) => self.track.method(text).map_err(|cause| {
                let is_near = |own: &&Method| strsim::damerau_levenshtein(&own.name, name) <= 2;
                self.own
                    .iter()
                    .find(is_near)
                    .map_or(cause, |own| unknown_name("method", name, [&own.name]).into())
            }),
        }
    }

    /// Replaces sets by their patterns, and sweeps by their combinations.
    pub fn expand(&self, pattern: &str) -> Result<Vec<String>> {
        if !pattern.starts_with('@') {
            return sweep(pattern);
        }
        let mut sets = self.track.sets();
        sets.push((
            "@own",
            self.own
                .iter()
                .filter(|method| is_of(method, self.track))
                .map(|method| method.name.clone())
                .collect(),
        ));
        match sets.iter().position(|(name, _)| *name == pattern) {
            Some(index) => Ok(sets.swap_remove(index).1),
            None => {
                bail!(unknown_name("set of methods", pattern, sets.iter().map(|(name, _)| name)))
            }
        }
    }

    /// With no patterns, the track's default set and the user's own methods.
    pub fn select(&self, patterns: &[String]) -> Result<Vec<Method>> {
        let defaults = [self.track.sets()[0].0, "@own"].map(String::from);
        let patterns = if patterns.is_empty() { &defaults } else { patterns };
        let (listed, mut names, mut selected) = (self.known(), HashSet::new(), Vec::new());
        for pattern in patterns
            .iter()
            .map(|pattern| self.expand(pattern))
            .collect::<Result<Vec<_>>>()?
            .concat()
        {
            let (glob, parameters) = pattern.split_at(pattern.find(':').unwrap_or(pattern.len()));
            let mut matches = vec![glob];
            if glob.contains(['*', '?']) {
                matches = listed
                    .iter()
                    .map(|listing| listing.method.name.as_str())
                    .filter(|name| glob_matches(glob, name))
                    .collect();
            }
            ensure!(
                !matches.is_empty(),
                Usage(format!(
                    "no method matches '{glob}'; `fieldbench methods {}` lists them",
                    self.track.name()
                ))
            );
            for name in matches {
                let method = self.method(&format!("{name}{parameters}"))?;
                selected.extend(names.insert(method.name.clone()).then_some(method));
            }
        }
        ensure!(
            !selected.is_empty(),
            Usage(
                "you have no methods of your own for this track; `fieldbench method add` adds one"
                    .into()
            )
        );
        Ok(selected)
    }

    /// As [`Self::select`], less what needs an OpenCV that is missing. A method that the user
    /// named is never just left out.
    pub fn runnable(&self, patterns: &[String], progress: &dyn Progress) -> Result<Vec<Method>> {
        let mut methods = self.select(patterns)?;
        if self.track.ranks_adapters() && gpu::identities().is_empty() {
            progress.warn(gpu::NONE_FOUND);
        }
        let needs_it = |method: &Method| self.track.needs_opencv(method);
        let Some(Err(cause)) = methods.iter().any(needs_it).then(opencv::version) else {
            return Ok(methods);
        };
        let lacking = Vec::from_iter(methods.extract_if(.., |method| needs_it(method)));
        let named = lacking.iter().find(|method| patterns.contains(&method.name));
        if let Some(method) = named.or(lacking.first().filter(|_| methods.is_empty())) {
            bail!(Usage(format!("{} cannot run: {cause}", method.name)));
        }
        progress.warn(&format!(
            "left out {}, such as {}: {cause}",
            counted(lacking.len(), "method"),
            lacking[0].name
        ));
        Ok(methods)
    }
}

fn is_of(method: &Method, track: &dyn Track) -> bool {
    method.command.as_ref().is_some_and(|command| command.track == track.name())
}

/// Every combination of the values in `name:a=1|2,b=3|4`.
fn sweep(pattern: &str) -> Result<Vec<String>> {
    const MOST: usize = 10_000;
    let Some((name, assignments)) = pattern.split_once(':').filter(|(_, rest)| rest.contains('|'))
    else {
        return Ok(vec![pattern.into()]);
    };
    let mut combinations = vec![format!("{name}:")];
    for assignment in assignments.split(',') {
        let (parameter, values) =
            assignment.split_at(assignment.find('=').map_or(0, |index| index + 1));
        ensure!(
            combinations.len() * values.split('|').count() <= MOST,
            Usage(format!("the sweep of {name} has more than {MOST} combinations"))
        );
        combinations = combinations
            .iter()
            .flat_map(|start| {
                values.split('|').map(move |value| format!("{start}{parameter}{value},"))
            })
            .collect();
    }
    Ok(combinations.into_iter().map(|text| text[..text.len() - 1].into()).collect())
}
