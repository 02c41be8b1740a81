//! Conditions on items, such as `tag:night and max_motion>40`.

use super::text::{Usage, glob_matches, unknown_name};

/// What a filter can ask of an item.
pub trait Candidate {
    /// The values of a text field or of metadata.
    fn texts(&self, field: &str) -> Vec<&str>;
    /// `None` while it has yet to be measured; `Some(None)` if the item has no such property.
    fn number(&self, property: &str) -> Option<Option<f64>>;
}

const TEXT_FIELDS: [&str; 6] = ["tag", "dataset", "item", "sequence", "kind", "note"];
pub const METADATA: &str = "meta.";
const DEEPEST: usize = 50;
const COMPARISONS: [(&str, Comparison); 6] = [
    ("<=", f64::le),
    (">=", f64::ge),
    ("!=", f64::ne),
    ("<", f64::lt),
    (">", f64::gt),
    ("=", f64::eq),
];

type Comparison = fn(&f64, &f64) -> bool;

#[derive(Debug)]
pub enum Filter {
    All(Vec<Filter>),
    Any(Vec<Filter>),
    Not(Box<Filter>),
    Matches { field: String, glob: String },
    Compares { property: String, comparison: Comparison, limit: f64 },
}

impl Filter {
    /// A blank text lets everything through. `properties` are the names that can be compared with a
    /// number.
    pub fn parse(text: &str, properties: &[&str]) -> Result<Self, Usage> {
        if text.trim().is_empty() {
            return Ok(Self::All(Vec::new()));
        }
        let mut parser = Parser { rest: text, properties };
        let filter = parser.any(0)?;
        if parser.rest.trim().is_empty() {
            Ok(filter)
        } else {
            Err(parser.expected("'and' or 'or'"))
        }
    }

    /// `None` if the answer depends on what has yet to be measured.
    pub fn admits(&self, item: &impl Candidate) -> Option<bool> {
        let settled_by = |decisive: bool, parts: &[Self]| {
            let answers = Vec::from_iter(parts.iter().map(|part| part.admits(item)));
            if answers.contains(&Some(decisive)) {
                Some(decisive)
            } else {
                (!answers.contains(&None)).then_some(!decisive)
            }
        };
        match self {
            Self::All(parts) => settled_by(false, parts),
            Self::Any(parts) => settled_by(true, parts),
            Self::Not(part) => part.admits(item).map(|admitted| !admitted),
            Self::Matches { field, glob } => {
                Some(item.texts(field).iter().any(|text| glob_matches(glob, text)))
            }
            Self::Compares { property, comparison, limit } => {
                let value = match property.starts_with(METADATA) {
                    true => item.texts(property).first().and_then(|text| text.trim().parse().ok()),
                    false => item.number(property)?,
                };
                Some(value.is_some_and(|value| comparison(&value, limit)))
            }
        }
    }

    /// The patterns that `field` is matched with.
    pub fn globs(&self, wanted: &str) -> Vec<&str> {
        match self {
            Self::All(parts) | Self::Any(parts) => {
                parts.iter().flat_map(|part| part.globs(wanted)).collect()
            }
            Self::Not(part) => part.globs(wanted),
            Self::Matches { field, glob } if field == wanted => vec![glob],
            _ => Vec::new(),
        }
    }
}

struct Parser<'a> {
    rest: &'a str,
    properties: &'a [&'a str],
}

impl<'a> Parser<'a> {
    fn expected(&self, what: &str) -> Usage {
        let place = match self.rest.trim() {
            "" => "at its end".into(),
            rest => format!("before '{}'", String::from_iter(rest.chars().take(20))),
        };
        Usage(format!(
            "the filter needs {what} {place}; one reads like: tag:night and max_motion>40"
        ))
    }

    fn symbol(&mut self, symbol: &str) -> bool {
        self.rest.trim_start().strip_prefix(symbol).map(|rest| self.rest = rest).is_some()
    }

    fn until(&mut self, is_end: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest.trim_start();
        let word;
        (word, self.rest) = rest.split_at(rest.find(is_end).unwrap_or(rest.len()));
        word
    }

    fn name(&mut self) -> &'a str {
        self.until(|letter| !letter.is_alphanumeric() && !"_.-".contains(letter))
    }

    fn keyword(&mut self, keyword: &str) -> bool {
        let before = self.rest;
        let is_next = self.name().eq_ignore_ascii_case(keyword);
        self.rest = if is_next { self.rest } else { before };
        is_next
    }

    fn value(&mut self) -> Result<&'a str, Usage> {
        match ["\"", "'"].into_iter().find(|quote| self.symbol(quote)) {
            Some(quote) => {
                let value;
                (value, self.rest) =
                    self.rest.split_once(quote).ok_or_else(|| self.expected("a closed quote"))?;
                Ok(value)
            }
            None => Some(self.until(|letter| letter.is_whitespace() || letter == ')'))
                .filter(|word| !word.is_empty())
                .ok_or_else(|| self.expected("a value")),
        }
    }

    fn any(&mut self, depth: usize) -> Result<Filter, Usage> {
        let mut choices = vec![vec![self.single(depth)?]];
        loop {
            if self.keyword("or") {
                choices.push(Vec::new());
            } else if !self.keyword("and") {
                return Ok(Filter::Any(choices.into_iter().map(Filter::All).collect()));
            }
            let next = self.single(depth)?;
            choices.last_mut().expect("there is a first choice").push(next);
        }
    }

    fn single(&mut self, depth: usize) -> Result<Filter, Usage> {
        if depth > DEEPEST {
            return Err(Usage(format!("the filter is nested more than {DEEPEST} deep")));
        }
        if self.keyword("not") {
            return Ok(Filter::Not(self.single(depth + 1)?.into()));
        }
        if self.symbol("(") {
            let inner = self.any(depth + 1)?;
            return if self.symbol(")") { Ok(inner) } else { Err(self.expected("')'")) };
        }
        let name = self.name();
        let (is_metadata, is_text) = (name.starts_with(METADATA), TEXT_FIELDS.contains(&name));
        if name.is_empty() {
            return Err(self.expected("a property"));
        }
        if !is_metadata && !is_text && !self.properties.contains(&name) {
            return Err(unknown_name("property", name, TEXT_FIELDS.iter().chain(self.properties)));
        }
        if (is_text || is_metadata) && self.symbol(":") {
            return Ok(Filter::Matches { field: name.into(), glob: self.value()?.into() });
        }
        let Some((_, comparison)) =
            COMPARISONS.into_iter().find(|(symbol, _)| !is_text && self.symbol(symbol))
        else {
            return Err(self.expected(if is_text { "':'" } else { "one of < <= = != >= >" }));
        };
        let (mistake, limit) = (self.expected("a number"), self.value()?.parse::<f64>().ok());
        let limit = limit.filter(|limit| limit.is_finite()).ok_or(mistake)?;
        Ok(Filter::Compares { property: name.into(), comparison, limit })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    struct Night;

    impl Candidate for Night {
        fn texts(&self, field: &str) -> Vec<&str> {
            [("tag", "night"), ("tag", "rain"), ("meta.lux", "12"), ("item", "a (b)")]
                .iter()
                .filter(|it| it.0 == field)
                .map(|it| it.1)
                .collect()
        }

        fn number(&self, property: &str) -> Option<Option<f64>> {
            (property != "blur").then_some((property == "width").then_some(640.0))
        }
    }

    fn answer(text: &str) -> Result<Option<bool>, String> {
        Filter::parse(text, &["width", "blur", "coverage"])
            .map(|filter| filter.admits(&Night))
            .map_err(|usage| usage.0)
    }

    #[test]
    fn not_binds_tighter_than_and_and_and_than_or() {
        for (text, expected) in [
            ("tag:night or tag:day and width<5", Some(true)),
            ("(tag:night or tag:day) and width<5", Some(false)),
            ("NOT tag:day and width >= 640 and meta.lux!=11", Some(true)),
            ("item:'a (b)' and tag:r*", Some(true)),
            ("coverage>0 or coverage<=0", Some(false)),
            ("tag:day and blur>1", Some(false)),
            ("tag:night and not blur>1", None),
        ] {
            assert_eq!(answer(text), Ok(expected), "{text}");
        }
    }

    #[test]
    fn a_mistake_is_named() {
        for (text, cause) in [
            ("widht>1", "did you mean 'width'"),
            ("width>wide", "a number before 'wide'"),
            ("tag:a tag:b", "'and' or 'or' before 'tag:b'"),
            ("(tag:a", "')' at its end"),
            ("tag>1", "':'"),
            ("tag:a and", "a property"),
            (&"(".repeat(9999), "nested"),
        ] {
            assert!(answer(text).unwrap_err().contains(cause), "{text}: {:?}", answer(text));
        }
    }
}
