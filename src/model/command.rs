//! A user's own method, as a command that no shell ever sees.

use super::text::{Usage, unknown_name};
use super::{Method, Parameter, Settings};
use anyhow::{Result, bail, ensure};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

pub const OUTPUT: &str = "output";

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct OwnCommand {
    pub name: String,
    pub track: String,
    /// The program and its arguments, with `{placeholders}`.
    pub arguments: Vec<String>,
    /// Where it runs.
    pub folder: PathBuf,
    /// It takes its work as JSON lines, and stays running in between.
    pub is_persistent: bool,
    /// Placeholders of the user's own, with their values.
    pub parameters: BTreeMap<String, String>,
    /// The shape of what it works on, for a track that knows several.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub layout: Option<String>,
}

fn is_word(text: &str) -> bool {
    !text.is_empty() && text.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
}

/// The name in each `{name}`.
fn placeholders(argument: &str) -> impl Iterator<Item = &str> {
    argument
        .split('{')
        .skip(1)
        .filter_map(|rest| Some(rest.split_once('}')?.0))
        .filter(|name| is_word(name))
}

/// Reads `name=value,…`. The values are plain, since they become part of a method's name.
pub fn assignments(text: &str) -> Result<Vec<(String, String)>> {
    let is_plain = |value: &str| {
        !value.is_empty() && value.chars().all(|c| c.is_alphanumeric() || "_.+-".contains(c))
    };
    let read = |assignment: &str| match assignment
        .split_once('=')
        .map(|(name, value)| (name.trim(), value.trim()))
    {
        Some((name, value)) if is_word(name) && is_plain(value) => Ok((name.into(), value.into())),
        _ => bail!(Usage(format!(
            "'{assignment}' sets no parameter; write NAME=VALUE, with letters, digits and _.+- \
             only"
        ))),
    };
    text.split(',').map(read).collect()
}

impl OwnCommand {
    /// Refuses a template that cannot work, or would turn a file's name into code. `inputs` are the
    /// track's, and so are the `declarations`: parameters that the command need not use.
    pub fn vet(&self, inputs: &[&str], declarations: &[Parameter]) -> Result<()> {
        let wrong = |cause: String| Usage(format!("the command {cause}"));
        ensure!(
            self.arguments.first().is_some_and(|program| placeholders(program).next().is_none()),
            wrong("must start with a program".into())
        );
        let files: Vec<&str> = inputs.iter().copied().chain([OUTPUT]).collect();
        let known: Vec<&str> =
            files.iter().copied().chain(self.parameters.keys().map(String::as_str)).collect();
        ensure!(
            !self.parameters.keys().any(|name| files.contains(&name.as_str())),
            wrong("has a parameter that is named like an input".into())
        );
        for pair in self.arguments.windows(2) {
            let (before, argument) = (pair[0].as_str(), pair[1].as_str());
            let is_operator =
                ["|", "||", "&&", "&", ";", ">", ">>", "<", "2>", "2>&1"].contains(&argument);
            ensure!(
                !is_operator,
                wrong(format!(
                    "runs without a shell, so '{argument}' would be a plain argument; put it in a \
                     script"
                ))
            );
            let is_code = ["-c", "-lc", "-ec", "-e", "--eval"].contains(&before)
                && argument.contains([' ', '(', ';']);
            for name in placeholders(argument).filter(|name| !is_code || known.contains(name)) {
                ensure!(
                    !is_code,
                    wrong(format!(
                        "has {{{name}}} inside code, where a file's name could do harm; pass it \
                         as an argument: sh -c 'prog \"$1\"' sh {{{name}}}"
                    ))
                );
                ensure!(known.contains(&name), unknown_name("placeholder", name, &known));
                ensure!(
                    !self.is_persistent || !files.contains(&name),
                    wrong(format!(
                        "is persistent, so it gets {{{name}}} as JSON and not as an argument"
                    ))
                );
            }
        }
        let uses = |wanted: &str| {
            self.arguments
                .iter()
                .flat_map(|argument| placeholders(argument))
                .any(|name| name == wanted)
        };
        let usual = Vec::from_iter(files.iter().map(|name| format!("{{{name}}}"))).join(" ");
        ensure!(
            self.is_persistent || uses(OUTPUT),
            wrong(format!("has no {{output}}; for this track it can use {usual}"))
        );
        let is_declared = |name: &str| declarations.iter().any(|it| it.name == name);
        for (name, value) in self.parameters.iter().filter(|(name, _)| is_declared(name)) {
            Settings::new(declarations.into()).apply(&format!("{name}={value}"))?;
        }
        match self.parameters.keys().find(|name| !uses(name) && !is_declared(name)) {
            Some(name) => bail!(wrong(format!("does not use the parameter {{{name}}}"))),
            None => Ok(()),
        }
    }

    /// Replaces placeholders in one pass, so that a value is never searched for more. One with
    /// several values repeats its argument.
    pub fn filled(&self, values: &[(&str, Vec<String>)]) -> Vec<String> {
        let lookup = |name: &str| {
            let given =
                values.iter().find(|(known, _)| *known == name).map(|(_, values)| &values[..]);
            given.or_else(|| self.parameters.get(name).map(std::slice::from_ref))
        };
        let fill = |argument: &String| {
            let mut parts = argument.split('{');
            let mut filled = Vec::from_iter(parts.next().map(String::from));
            for part in parts {
                let ends =
                    match part.split_once('}').and_then(|(name, rest)| Some((lookup(name)?, rest)))
                    {
                        Some((values, rest)) => {
                            values.iter().map(|value| format!("{value}{rest}")).collect()
                        }
                        None => vec![format!("{{{part}")],
                    };
                filled = filled
                    .iter()
                    .flat_map(|start| ends.iter().map(move |end| format!("{start}{end}")))
                    .collect();
            }
            filled
        };
        self.arguments.iter().flat_map(fill).collect()
    }

    /// As the user would type it.
    pub fn spelling(&self) -> String {
        shell_words::join(&self.arguments)
    }

    pub fn method(self, version: String) -> Method {
        let parameters = self
            .parameters
            .iter()
            .map(|(name, value)| format!("{name}={value}"))
            .collect::<Vec<_>>()
            .join(",");
        Method { name: self.name.clone(), version, parameters, command: Some(Arc::new(self)) }
    }
}

impl Method {
    /// One that has a command, with other values for some parameters.
    pub fn with_assignments(&self, command: &OwnCommand, text: &str) -> Result<Self> {
        let (mut command, mut set) = (command.clone(), BTreeMap::new());
        for (name, value) in assignments(text)? {
            ensure!(
                command.parameters.contains_key(&name),
                unknown_name("parameter", &name, command.parameters.keys())
            );
            ensure!(
                set.insert(name.clone(), format!("{name}={value}")).is_none(),
                Usage(format!("{name} is set twice"))
            );
            command.parameters.insert(name, value);
        }
        let name = format!("{}:{}", self.name, Vec::from_iter(set.into_values()).join(","));
        Ok(Self { name, ..command.method(self.version.clone()) })
    }
}

#[test]
fn values_stay_whole_and_are_not_searched_again() {
    let command = OwnCommand {
        name: String::new(),
        track: String::new(),
        arguments: shell_words::split("prog --in={first} '{a} {b} {' -i{images}").unwrap(),
        folder: PathBuf::new(),
        is_persistent: false,
        parameters: [("a".into(), "1".into())].into(),
        layout: None,
    };
    let values = [("first", vec!["{a} $(x)".into()]), ("images", vec!["p q".into(), "r".into()])];
    assert_eq!(command.filled(&values), ["prog", "--in={a} $(x)", "1 {b} {", "-ip q", "-ir"]);
}
