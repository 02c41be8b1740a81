//! YAML, XML and JSON as one kind of tree, whose keys are compared without case and underscores.

use anyhow::{Context, Result, anyhow, bail, ensure};
use yaml_rust2::parser::{Event, Parser};

const DEEPEST: usize = 32;

#[derive(Debug)]
pub enum Tree {
    Text(String),
    List(Vec<Tree>),
    Map(Vec<(String, Tree)>),
}

pub fn parse(text: &str) -> Result<Tree> {
    let text = text.trim_start();
    if text.starts_with('<') {
        // The parser recurses, and would overflow the stack on elements nested without end.
        let opened = text.split('<').skip(1).scan(0, |depth: &mut isize, tag| {
            let is_single = tag.starts_with(['?', '!'])
                || tag.split('>').next().is_some_and(|tag| tag.ends_with('/'));
            *depth += if tag.starts_with('/') { -1 } else { isize::from(!is_single) };
            Some(*depth)
        });
        ensure!(opened.max().unwrap_or(0) < DEEPEST as isize, "the XML is nested too deeply");
        return Ok(from_xml(
            roxmltree::Document::parse(text).context("the XML is damaged")?.root_element(),
        ));
    }
    // OpenCV's directive is not YAML, and mrcal's bytes are Python. Empty lines keep the others'
    // numbers.
    let is_foreign = |line: &str| {
        line.starts_with("%YAML") || line.trim_start().starts_with("'optimization_inputs'")
    };
    let yaml: String = text
        .lines()
        .map(|line| if is_foreign(line) { "\n".into() } else { line.replace('\t', " ") + "\n" })
        .collect();
    let mut parser = Parser::new_from_str(&yaml);
    let mut next = || {
        parser
            .next_token()
            .map(|(event, _)| event)
            .map_err(|cause| anyhow!("it is neither YAML, JSON nor XML ({cause})"))
    };
    loop {
        match next()? {
            Event::StreamStart | Event::DocumentStart => {}
            Event::StreamEnd => return Ok(Tree::Map(Vec::new())),
            first => {
                let tree = from_yaml(first, &mut next, 0)?;
                next()?;
                return Ok(tree);
            }
        }
    }
}

fn from_xml(node: roxmltree::Node) -> Tree {
    let children: Vec<_> = node
        .children()
        .filter(|child| child.is_element())
        .map(|child| (child.tag_name().name().to_owned(), from_xml(child)))
        .collect();
    let text = || {
        node.children()
            .filter(|child| child.is_text())
            .filter_map(|child| child.text())
            .collect::<String>()
    };
    if children.is_empty() {
        Tree::Text(text().trim().trim_matches('"').into())
    } else {
        Tree::Map(children)
    }
}

fn from_yaml(event: Event, next: &mut dyn FnMut() -> Result<Event>, depth: usize) -> Result<Tree> {
    ensure!(depth < DEEPEST, "it is nested too deeply");
    let mut members = Vec::new();
    match event {
        Event::Scalar(text, ..) => return Ok(Tree::Text(text)),
        // Following them would let a small file grow without bound.
        Event::Alias(_) => return Ok(Tree::Text("a YAML alias".into())),
        _ => loop {
            match next()? {
                Event::SequenceEnd => return Ok(Tree::List(members)),
                Event::MappingEnd => break,
                Event::StreamEnd => bail!("it ends too soon"),
                inner => members.push(from_yaml(inner, next, depth + 1)?),
            }
        },
    }
    let mut members = members.into_iter();
    Ok(Tree::Map(
        std::iter::from_fn(|| Some((members.next()?.text().to_owned(), members.next()?))).collect(),
    ))
}

pub fn plain_key(key: &str) -> String {
    key.to_lowercase().replace('_', "")
}

impl Tree {
    pub fn text(&self) -> &str {
        if let Self::Text(text) = self { text } else { "" }
    }

    pub fn members(&self) -> &[(String, Tree)] {
        if let Self::Map(members) = self { members } else { &[] }
    }

    /// The value under the first of `keys` that is there.
    pub fn get(&self, keys: &[&str]) -> Option<&Tree> {
        keys.iter()
            .find_map(|wanted| {
                self.members().iter().find(|(key, _)| plain_key(key) == plain_key(wanted))
            })
            .map(|(_, value)| value)
    }

    /// All numbers under one of `keys`, whether they stand in lists, in a matrix or in one text.
    pub fn numbers(&self, keys: &[&str]) -> Result<Option<Vec<f64>>> {
        let Some(key) = keys.iter().find(|key| self.get(&[key]).is_some()) else { return Ok(None) };
        let mut values =
            self.members().iter().filter(|(other, _)| plain_key(other) == plain_key(key));
        let found = values
            .next()
            .map(|(key, value)| value.flattened().with_context(|| key.clone()))
            .transpose()?;
        ensure!(
            values.all(|(_, value)| value.flattened().ok() == found),
            "{key} is given twice, with different values"
        );
        Ok(found)
    }

    pub fn required_numbers(&self, keys: &[&str]) -> Result<Vec<f64>> {
        self.numbers(keys)?.with_context(|| format!("{} is missing", keys[0]))
    }

    pub fn number(&self, keys: &[&str]) -> Result<Option<f64>> {
        match self.numbers(keys)?.as_deref() {
            None => Ok(None),
            Some(&[number]) => Ok(Some(number)),
            Some(_) => bail!("{} is not one number", keys[0]),
        }
    }

    fn flattened(&self) -> Result<Vec<f64>> {
        match self {
            Self::Text(text) => text.split_whitespace().map(number).collect(),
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
