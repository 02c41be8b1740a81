//! YAML, XML and JSON as one kind of tree, whose keys are compared without case and underscores.

use anyhow::{Context, Result, bail, ensure};
use base64::Engine;

#[derive(Clone, Debug)]
pub enum Tree {
    /// With the number of its line, if it has one.
    Text(String, Option<usize>),
    List(Vec<Tree>),
    Map(Vec<(String, Tree)>),
}

pub fn plain_key(key: &str) -> String {
    key.to_lowercase().replace('_', "")
}

impl Tree {
    pub fn text(&self) -> &str {
        if let Self::Text(text, _) = self { text.trim() } else { "" }
    }

    pub fn members(&self) -> &[(String, Tree)] {
        if let Self::Map(members) = self { members } else { &[] }
    }

    pub fn list(&self) -> &[Tree] {
        if let Self::List(list) = self { list } else { &[] }
    }

    /// The first of `keys` that is there, with each value that it is given.
    fn find(&self, keys: &[impl AsRef<str>]) -> Vec<&(String, Tree)> {
        let named = |wanted: String| {
            Vec::from_iter(self.members().iter().filter(|(key, _)| plain_key(key) == wanted))
        };
        let mut found = keys.iter().map(|key| named(plain_key(key.as_ref())));
        found.find(|members| !members.is_empty()).unwrap_or_default()
    }

    /// The value under the first of `keys` that is there.
    pub fn get(&self, keys: &[impl AsRef<str>]) -> Option<&Tree> {
        self.find(keys).first().map(|(_, value)| value)
    }

    /// All numbers under one of `keys`, whether they stand in lists, in a matrix or in one text.
    pub fn numbers(&self, keys: &[impl AsRef<str>]) -> Result<Option<Vec<f64>>> {
        let [(key, value), others @ ..] = &self.find(keys)[..] else { return Ok(None) };
        let found = value.flattened().with_context(|| key.clone())?;
        ensure!(
            others.iter().all(|(_, other)| other.flattened().is_ok_and(|other| other == found)),
            "{key} is given twice, with different values"
        );
        Ok(Some(found))
    }

    pub fn required_numbers(&self, keys: &[impl AsRef<str>]) -> Result<Vec<f64>> {
        self.numbers(keys)?.with_context(|| format!("{} is missing", keys[0].as_ref()))
    }

    pub fn number(&self, keys: &[impl AsRef<str>]) -> Result<Option<f64>> {
        match self.numbers(keys)?.as_deref() {
            None => Ok(None),
            Some(&[number]) => Ok(Some(number)),
            Some(_) => bail!("{} is not one number", keys[0].as_ref()),
        }
    }

    /// One number under each of `keys`.
    pub fn each_number(&self, keys: &[&str]) -> Result<Vec<f64>> {
        let required = |key| self.number(&[key])?.with_context(|| format!("{key} is missing"));
        keys.iter().map(required).collect()
    }

    pub fn flattened(&self) -> Result<Vec<f64>> {
        match self {
            Self::Text(text, line) => {
                let numbers = from_base64(text)
                    .unwrap_or_else(|| text.split_whitespace().map(number).collect());
                match line {
                    Some(line) => numbers.with_context(|| format!("line {line}")),
                    None => numbers,
                }
            }
            Self::List(list) => {
                Ok(list.iter().map(Self::flattened).collect::<Result<Vec<_>>>()?.concat())
            }
            Self::Map(_) => {
                let data = self.required_numbers(&["data"])?;
                let claimed = self.number(&["rows"])?.zip(self.number(&["cols"])?);
                ensure!(
                    claimed.is_none_or(|(rows, columns)| rows * columns == data.len() as f64),
                    "its rows and cols do not fit its {} numbers",
                    data.len()
                );
                Ok(data)
            }
        }
    }
}

pub fn number(word: &str) -> Result<f64> {
    word.parse()
        .ok()
        .filter(|number: &f64| number.is_finite())
        .with_context(|| format!("'{word:.40}' is not a number"))
}

/// OpenCV's: 24 bytes name the type and are filled up with blanks, and little-endian values follow.
fn from_base64(text: &str) -> Option<Result<Vec<f64>>> {
    const SIX_BLANKS: &str = "ICAgICAg";
    fn values<const N: usize>(bytes: &[u8], value: fn([u8; N]) -> f64) -> Result<Vec<f64>> {
        let (values, rest) = bytes.as_chunks();
        ensure!(rest.is_empty(), "its base64 data is truncated");
        Ok(values.iter().copied().map(value).collect())
    }
    text.contains(SIX_BLANKS).then(|| {
        let letters: String = text.trim_start_matches("$base64$").split_whitespace().collect();
        let bytes = base64::prelude::BASE64_STANDARD.decode(letters).ok();
        let (kind, data) = (bytes.as_ref().and_then(|bytes| bytes.split_at_checked(24)))
            .context("its base64 data is damaged")?;
        let kind = String::from_utf8_lossy(kind);
        match kind.trim_matches(|letter: char| letter.is_ascii_digit() || letter <= ' ') {
            "d" => values(data, f64::from_le_bytes),
            "f" => values(data, |bytes| f32::from_le_bytes(bytes).into()),
            "i" => values(data, |bytes| i32::from_le_bytes(bytes).into()),
            other => bail!("its base64 data has the type '{other}', and not d, f or i"),
        }
    })
}
