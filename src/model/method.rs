//! Methods and their parameters.

use super::text::{Usage, unknown_name};
use anyhow::{Result, bail};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Method {
    pub name: String,
    /// Raised whenever the method's output changes, which makes older results stale.
    pub version: String,
    /// The value of every parameter, as `name=value,…`.
    pub parameters: String,
    /// The user's command that it is, or is built on.
    pub command: Option<std::sync::Arc<super::OwnCommand>>,
}

impl Method {
    pub fn new(name: impl ToString, version: impl ToString, parameters: impl ToString) -> Self {
        Self {
            name: name.to_string(),
            version: version.to_string(),
            parameters: parameters.to_string(),
            command: None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Range {
    Real(f64, f64),
    Whole(u32, u32),
    Choice(&'static [&'static str]),
    /// Several numbers, each within these.
    Reals(f32, f32),
}

const LONGEST_LIST: usize = 12;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Parameter {
    pub name: &'static str,
    pub help: &'static str,
    range: Range,
    /// A number, the index of a choice, or the length of the list.
    value: f64,
    list: [f32; LONGEST_LIST],
}

impl Parameter {
    pub const fn real(
        name: &'static str,
        value: f64,
        low: f64,
        high: f64,
        help: &'static str,
    ) -> Self {
        Self { name, help, range: Range::Real(low, high), value, list: [0.0; LONGEST_LIST] }
    }

    pub const fn whole(
        name: &'static str,
        value: u32,
        low: u32,
        high: u32,
        help: &'static str,
    ) -> Self {
        Self { range: Range::Whole(low, high), ..Self::real(name, value as f64, 0.0, 0.0, help) }
    }

    /// The first choice is the default.
    pub const fn choice(
        name: &'static str,
        choices: &'static [&'static str],
        help: &'static str,
    ) -> Self {
        Self { range: Range::Choice(choices), ..Self::real(name, 0.0, 0.0, 0.0, help) }
    }

    /// A set of numbers, which users write as `1+2+4`.
    pub const fn reals(
        name: &'static str,
        values: &[f32],
        low: f32,
        high: f32,
        help: &'static str,
    ) -> Self {
        let mut list = [0.0; LONGEST_LIST];
        list.split_at_mut(values.len()).0.copy_from_slice(values);
        Self { name, help, range: Range::Reals(low, high), value: values.len() as f64, list }
    }

    fn values(&self) -> &[f32] {
        &self.list[..self.value as usize]
    }

    pub fn value_text(&self) -> String {
        match self.range {
            Range::Choice(choices) => choices[self.value as usize].to_owned(),
            Range::Reals(..) => Vec::from_iter(self.values().iter().map(f32::to_string)).join("+"),
            _ => self.value.to_string(),
        }
    }

    pub fn range_text(&self) -> String {
        match self.range {
            Range::Real(low, high) => format!("{low} to {high}"),
            Range::Whole(low, high) => format!("{low} to {high}, whole"),
            Range::Choice(choices) => choices.join(" or "),
            Range::Reals(low, high) => {
                format!("up to {LONGEST_LIST} numbers of {low} to {high}, joined by +")
            }
        }
    }

    fn set(&mut self, text: &str) -> Result<()> {
        let value = match self.range {
            Range::Real(low, high) => {
                text.parse().ok().filter(|value| (low..=high).contains(value))
            }
            Range::Whole(low, high) => text
                .parse()
                .ok()
                .filter(|value| (low..=high).contains(value))
                .map(|value: u32| f64::from(value)),
            Range::Choice(choices) => {
                choices.iter().position(|&choice| choice == text).map(|index| index as f64)
            }
            Range::Reals(low, high) => {
                let read = |part: &str| part.parse().ok().filter(|it| (low..=high).contains(it));
                let values: Option<Vec<f32>> = text.split('+').map(read).collect();
                values.filter(|values| values.len() <= LONGEST_LIST).map(|mut values| {
                    values.sort_by(f32::total_cmp);
                    values.dedup();
                    self.list[..values.len()].copy_from_slice(&values);
                    values.len() as f64
                })
            }
        };
        match value {
            Some(value) => self.value = value,
            None => bail!(Usage(format!(
                "{} cannot be '{text}': it takes {}",
                self.name,
                self.range_text()
            ))),
        }
        Ok(())
    }
}

/// A method's parameters with their current values.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Settings {
    parameters: Vec<Parameter>,
    overridden: Vec<&'static str>,
}

impl Settings {
    pub fn new(parameters: Vec<Parameter>) -> Self {
        Self { parameters, overridden: Vec::new() }
    }

    /// With other defaults, which a method's author writes as `name=value,…`.
    pub fn with_defaults(mut self, assignments: &str) -> Self {
        if !assignments.is_empty() {
            self.apply(assignments).expect("a method's own defaults are valid");
        }
        Self::new(self.parameters)
    }

    pub fn parameters(&self) -> &[Parameter] {
        &self.parameters
    }

    /// Applies a user's `name=value,…`.
    pub fn apply(&mut self, assignments: &str) -> Result<()> {
        for assignment in assignments.split(',') {
            let Some((name, text)) = assignment.split_once('=') else {
                bail!(Usage(format!("'{assignment}' sets no parameter; write NAME=VALUE")));
            };
            let name = name.trim();
            let Some(parameter) =
                self.parameters.iter_mut().find(|parameter| parameter.name == name)
            else {
                bail!(unknown_name(
                    "parameter",
                    name,
                    self.parameters.iter().map(|parameter| parameter.name)
                ));
            };
            if self.overridden.contains(&parameter.name) {
                bail!(Usage(format!("{name} is set twice")));
            }
            parameter.set(text.trim())?;
            self.overridden.push(parameter.name);
        }
        Ok(())
    }

    /// `base`, with the user's values in declared order, so that one method has one name.
    pub fn method_name(&self, base: &str) -> String {
        match self.describe(|parameter| self.overridden.contains(&parameter.name)).as_str() {
            "" => base.to_owned(),
            overrides => format!("{base}:{overrides}"),
        }
    }

    pub fn all_values(&self) -> String {
        self.describe(|_| true)
    }

    /// The value of a declared parameter; for a choice, its index.
    pub fn real(&self, name: &str) -> f32 {
        self.precise(name) as f32
    }

    pub fn precise(&self, name: &str) -> f64 {
        let parameter = self.parameters.iter().find(|parameter| parameter.name == name);
        parameter.unwrap_or_else(|| panic!("parameter {name} is read but not declared")).value
    }

    /// In ascending order.
    pub fn reals(&self, name: &str) -> &[f32] {
        let parameter = self.parameters.iter().find(|parameter| parameter.name == name);
        parameter.unwrap_or_else(|| panic!("parameter {name} is read but not declared")).values()
    }

    pub fn whole(&self, name: &str) -> usize {
        self.real(name) as usize
    }

    fn describe(&self, include: impl Fn(&Parameter) -> bool) -> String {
        let included = self.parameters.iter().filter(|parameter| include(parameter));
        included
            .map(|parameter| format!("{}={}", parameter.name, parameter.value_text()))
            .collect::<Vec<_>>()
            .join(",")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn applied(assignments: &str) -> Result<Settings> {
        let mut settings = Settings::new(vec![
            Parameter::whole("warps", 5, 1, 9, ""),
            Parameter::real("lambda", 1.5, 0.1, 100.0, ""),
            Parameter::choice("cost", &["sad", "ncc"], ""),
        ]);
        settings.apply(assignments).map(|()| settings)
    }

    #[test]
    fn spellings_of_one_method_share_a_name() {
        let settings = applied("lambda=40.0, warps=3").unwrap();
        assert_eq!(settings.method_name("m"), "m:warps=3,lambda=40");
        assert_eq!(settings.all_values(), "warps=3,lambda=40,cost=sad");
        assert_eq!(applied("cost=ncc").unwrap().whole("cost"), 1);
    }

    #[test]
    fn mistakes_are_explained() {
        for (text, cause) in [
            ("lamda=2", "did you mean 'lambda'"),
            ("warps=2.5", "1 to 9, whole"),
            ("lambda=nan", "0.1 to 100"),
            ("cost=ssd", "sad or ncc"),
            ("warps", "NAME=VALUE"),
            ("warps=1,warps=2", "twice"),
        ] {
            let message = applied(text).unwrap_err().to_string();
            assert!(message.contains(cause), "{text}: {message}");
        }
    }
}
