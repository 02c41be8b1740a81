//! Reads a TOML table key by key. Every error has its line, and a key that nobody asked for is one.

use crate::formats::text;
use crate::model::text::unknown_name;
use anyhow::{Context, Error, Result, anyhow};
use glam::DVec3;
use std::cell::RefCell;
use std::ops::{Range, RangeInclusive};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

/// Far beyond any scene, and far below where f32 overflows.
const COORDINATES: RangeInclusive<f64> = -1e6..=1e6;

#[derive(Clone, Copy)]
pub struct Document<'a> {
    pub label: &'a str,
    pub text: &'a str,
}

impl<'a> Document<'a> {
    pub fn parse(self) -> Result<Spanned<DeTable<'a>>> {
        text::vet_toml(self.text).with_context(|| self.label.to_owned())?;
        DeTable::parse(self.text)
            .map_err(|error| self.error(error.span().unwrap_or_default(), error.message().trim()))
    }

    pub fn error(self, span: Range<usize>, message: impl std::fmt::Display) -> Error {
        let line = 1 + self.text.bytes().take(span.start).filter(|&byte| byte == b'\n').count();
        anyhow!("{}, line {line}: {message}", self.label)
    }
}

#[derive(Clone, Copy)]
pub struct Value<'a> {
    document: Document<'a>,
    pub key: &'a str,
    value: &'a Spanned<DeValue<'a>>,
}

impl<'a> Value<'a> {
    pub fn error(self, message: impl std::fmt::Display) -> Error {
        self.document.error(self.value.span(), message)
    }

    pub fn must_be(self, wanted: impl std::fmt::Display) -> Error {
        self.error(format!("{} must be {wanted}", self.key))
    }

    pub fn number(self, range: RangeInclusive<f64>) -> Result<f64> {
        let number = match self.value.get_ref() {
            DeValue::Float(float) => float.as_str().parse().ok(),
            _ => self.integer().map(|integer| integer as f64),
        };
        let wanted = || self.must_be(format!("a number from {} to {}", range.start(), range.end()));
        number.filter(|number| range.contains(number)).ok_or_else(wanted)
    }

    pub fn whole(self, range: RangeInclusive<usize>) -> Result<usize> {
        let whole = self.integer().and_then(|integer| usize::try_from(integer).ok());
        let wanted =
            || self.must_be(format!("a whole number from {} to {}", range.start(), range.end()));
        whole.filter(|whole| range.contains(whole)).ok_or_else(wanted)
    }

    fn integer(self) -> Option<i128> {
        self.value
            .get_ref()
            .as_integer()
            .and_then(|it| i128::from_str_radix(it.as_str(), it.radix()).ok())
    }

    pub fn text(self) -> Result<&'a str> {
        self.value.get_ref().as_str().ok_or_else(|| self.must_be("text in quotes"))
    }

    pub fn choice<T: Clone>(self, choices: &[(&str, T)]) -> Result<T> {
        let text = self.text()?;
        let chosen =
            choices.iter().find(|(name, _)| *name == text).map(|(_, choice)| choice.clone());
        chosen.ok_or_else(|| {
            self.error(unknown_name(self.key, text, choices.iter().map(|(name, _)| name)))
        })
    }

    pub fn list(self) -> Result<Vec<Self>> {
        let list = self.value.get_ref().as_array().ok_or_else(|| self.must_be("a list"))?;
        Ok(list.iter().map(|value| Self { value, ..self }).collect())
    }

    /// A list of `count` numbers, or one number that stands for them all.
    pub fn numbers(self, count: usize, range: RangeInclusive<f64>) -> Result<Vec<f64>> {
        match self.list() {
            Ok(list) if list.len() == count => {
                list.into_iter().map(|value| value.number(range.clone())).collect()
            }
            Ok(list) => {
                Err(self.must_be(format!("one number or a list of {count}, not of {}", list.len())))
            }
            Err(_) => Ok(vec![self.number(range)?; count]),
        }
    }

    pub fn vector(self) -> Result<DVec3> {
        match self.list() {
            Ok(list) if list.len() == 3 => Ok(DVec3::from_slice(&self.numbers(3, COORDINATES)?)),
            _ => Err(self.must_be("[x, y, z]")),
        }
    }

    pub fn table(self) -> Result<Fields<'a>> {
        let table = self.value.get_ref().as_table().ok_or_else(|| self.must_be("a table"))?;
        Ok(Fields::new(self.document, self.value.span(), vec![table]))
    }
}

pub struct Fields<'a> {
    document: Document<'a>,
    span: Range<usize>,
    /// The first that has a key gives its value.
    layers: Vec<&'a DeTable<'a>>,
    asked: RefCell<Vec<&'static str>>,
}

impl<'a> Fields<'a> {
    pub fn new(document: Document<'a>, span: Range<usize>, layers: Vec<&'a DeTable<'a>>) -> Self {
        Self { document, span, layers, asked: RefCell::default() }
    }

    /// Takes from `defaults` the keys that are missing here.
    pub fn over(mut self, defaults: Self) -> Self {
        if self.layers.is_empty() {
            return defaults;
        }
        self.layers.extend(defaults.layers);
        self
    }

    pub fn error(&self, message: impl std::fmt::Display) -> Error {
        self.document.error(self.span.clone(), message)
    }

    pub fn entries(&self) -> impl Iterator<Item = Value<'a>> {
        let document = self.document;
        self.layers.iter().flat_map(|&layer| layer.iter()).map(move |(key, value)| Value {
            document,
            key: key.get_ref(),
            value,
        })
    }

    pub fn get(&self, key: &'static str) -> Option<Value<'a>> {
        let mut asked = self.asked.borrow_mut();
        if !asked.contains(&key) {
            asked.push(key);
        }
        self.entries().find(|value| value.key == key)
    }

    pub fn required(&self, key: &'static str) -> Result<Value<'a>> {
        self.get(key).ok_or_else(|| {
            let is_new = |value: &Value| !self.asked.borrow().contains(&value.key);
            match self
                .entries()
                .filter(is_new)
                .find(|value| strsim::damerau_levenshtein(value.key, key) <= 1)
            {
                Some(misspelt) => misspelt.error(unknown_name("key here", misspelt.key, [key])),
                None => self.error(format!("the key '{key}' is missing")),
            }
        })
    }

    pub fn read<T>(
        &self,
        key: &'static str,
        default: T,
        read: impl FnOnce(Value<'a>) -> Result<T>,
    ) -> Result<T> {
        self.get(key).map_or(Ok(default), read)
    }

    pub fn number(
        &self,
        key: &'static str,
        default: f64,
        range: RangeInclusive<f64>,
    ) -> Result<f64> {
        self.read(key, default, |value| value.number(range))
    }

    pub fn whole(
        &self,
        key: &'static str,
        default: usize,
        range: RangeInclusive<usize>,
    ) -> Result<usize> {
        self.read(key, default, |value| value.whole(range))
    }

    pub fn flag(&self, key: &'static str, default: bool) -> Result<bool> {
        self.read(key, default, |value| {
            value.value.get_ref().as_bool().ok_or_else(|| value.must_be("true or false"))
        })
    }

    pub fn vector(&self, key: &'static str) -> Result<DVec3> {
        self.read(key, DVec3::ZERO, Value::vector)
    }

    /// Empty if the key is missing.
    pub fn table(&self, key: &'static str) -> Result<Self> {
        self.read(key, Self::new(self.document, self.span.clone(), Vec::new()), Value::table)
    }

    pub fn tables(&self, key: &'static str) -> Result<Vec<Self>> {
        self.read(key, Vec::new(), |value| {
            let list = value
                .list()
                .map_err(|_| value.must_be(format!("a list of tables, such as [[{key}]]")))?;
            list.into_iter().map(Value::table).collect()
        })
    }

    /// `what` is the table as a message names it, such as `a sphere`.
    pub fn finish(&self, what: &str) -> Result<()> {
        let asked = self.asked.borrow();
        match self
            .entries()
            .filter(|value| !asked.contains(&value.key))
            .min_by_key(|value| value.value.span().start)
        {
            Some(unknown) => Err(unknown.error(unknown_name(
                &format!("key of {what}"),
                unknown.key,
                asked.iter(),
            ))),
            None => Ok(()),
        }
    }
}
