//! Parses YAML, XML and JSON, with the liberties that OpenCV and mrcal take. Every line keeps its
//! number.

use super::tree::Tree;
use anyhow::{Context, Result, anyhow, bail, ensure};
use std::collections::HashMap;
use yaml_rust2::parser::{Event, Parser};

const DEEPEST: usize = 32;
/// In nodes and letters. Without a limit, aliases would let a small file grow without bound.
const MOST_COPIED: usize = 1 << 20;

pub fn parse(text: &str) -> Result<Tree> {
    if text.trim_start().starts_with('<') {
        return parse_xml(text);
    }
    let mut lines = text.lines().map(str::trim_start);
    let first = lines.find(|line| !line.is_empty() && !line.starts_with('#'));
    let is_json = first.is_some_and(|line| line.starts_with(['{', '/']));
    let yaml = if is_json { plain_json(text) } else { plain_yaml(text) };
    let mut reader =
        Yaml { parser: Parser::new_from_str(&yaml), anchors: HashMap::new(), copied: 0 };
    loop {
        match reader.next()? {
            (Event::StreamStart | Event::DocumentStart, _) => {}
            (Event::StreamEnd, _) => return Ok(Tree::Map(Vec::new())),
            (first, line) => {
                let tree = reader.tree(first, line, 0)?;
                reader.next()?;
                return Ok(tree);
            }
        }
    }
}

/// Without OpenCV's comments, and without mrcal's bytes, which are Python.
fn plain_json(text: &str) -> String {
    let (mut plain, mut rest) = (String::with_capacity(text.len()), text);
    while let Some(letter) = rest.chars().next() {
        let line = || rest.find('\n').unwrap_or(rest.len());
        let (length, is_kept) = match letter {
            _ if ["#", "//", "'optimization_inputs'"].iter().any(|it| rest.starts_with(it)) => {
                (line(), false)
            }
            _ if rest.starts_with("/*") => (rest.find("*/").map_or(rest.len(), |at| at + 2), false),
            '"' | '\'' => {
                let mut is_escaped = false;
                let is_end = |next: char| {
                    let is_end = next == letter && !is_escaped;
                    is_escaped = next == '\\' && !is_escaped;
                    is_end
                };
                (rest[1..].find(is_end).map_or(rest.len(), |at| at + 2), true)
            }
            _ => (letter.len_utf8(), true),
        };
        let piece = rest[..length].chars().filter(|&letter| is_kept || letter == '\n');
        plain.extend(piece.map(|letter| if letter == '\t' { ' ' } else { letter }));
        rest = &rest[length..];
    }
    plain
}

/// OpenCV has a directive of its own, needs no blank after a key's colon, and lets a list go on at
/// any indentation.
fn plain_yaml(text: &str) -> String {
    const INDENT: &str = "            ";
    let (mut plain, mut open_lists) = (String::with_capacity(text.len()), 0);
    for line in text.lines() {
        let line = if line.starts_with("%YAML") { String::new() } else { line.replace('\t', " ") };
        let is_key = |key: &str| {
            key.starts_with(char::is_alphabetic)
                && key.chars().all(|letter| letter.is_alphanumeric() || "_.-".contains(letter))
        };
        let list = match line.split_once(':').filter(|(key, _)| is_key(key.trim())) {
            Some((key, value)) => {
                plain.extend([key, ": ", value]);
                open_lists = 0;
                Some(value).filter(|value| value.trim_start().starts_with('['))
            }
            None if open_lists > 0 => {
                plain.extend([if line.trim().is_empty() { "" } else { INDENT }, &line]);
                Some(&*line)
            }
            None => {
                plain.push_str(&line);
                None
            }
        };
        let list = list.and_then(|list| list.split('#').next()).unwrap_or_default();
        open_lists += list.matches('[').count() as isize - list.matches(']').count() as isize;
        plain.push('\n');
    }
    plain
}

struct Yaml<'a> {
    parser: Parser<std::str::Chars<'a>>,
    anchors: HashMap<usize, Tree>,
    copied: usize,
}

fn weight(tree: &Tree) -> usize {
    let members = tree.members().iter().map(|(key, value)| key.len() + weight(value));
    1 + tree.text().len() + tree.list().iter().map(weight).chain(members).sum::<usize>()
}

fn height(tree: &Tree) -> usize {
    let members = tree.members().iter().map(|(_, value)| value);
    1 + tree.list().iter().chain(members).map(height).max().unwrap_or(0)
}

impl Yaml<'_> {
    fn next(&mut self) -> Result<(Event, usize)> {
        let (event, mark) = self.parser.next_token().map_err(|error| {
            let line = error.marker().line();
            anyhow!("line {line}: it is neither YAML, JSON nor XML ({})", error.info())
        })?;
        Ok((event, mark.line()))
    }

    fn copy(&mut self, tree: &Tree) -> Result<Tree> {
        self.copied += weight(tree);
        ensure!(self.copied <= MOST_COPIED, "its YAML aliases repeat too much");
        Ok(tree.clone())
    }

    fn tree(&mut self, event: Event, line: usize, depth: usize) -> Result<Tree> {
        ensure!(depth < DEEPEST, "line {line}: it is nested too deeply");
        let (tree, anchor) = match event {
            Event::Scalar(text, _, anchor, _) => (Tree::Text(text, Some(line)), anchor),
            Event::Alias(anchor) => {
                let tree = self.anchors.remove(&anchor).filter(|it| depth + height(it) < DEEPEST);
                (tree.with_context(|| format!("line {line}: it is nested too deeply"))?, anchor)
            }
            Event::SequenceStart(anchor, _) => (Tree::List(self.members(depth)?), anchor),
            Event::MappingStart(anchor, _) => {
                let mut members = self.members(depth)?.into_iter();
                let pair = || Some((members.next()?.text().to_owned(), members.next()?));
                (Tree::Map(merged(std::iter::from_fn(pair).collect())), anchor)
            }
            _ => bail!("line {line}: it ends too soon"),
        };
        if anchor != 0 {
            let copy = self.copy(&tree)?;
            self.anchors.insert(anchor, copy);
        }
        Ok(tree)
    }

    fn members(&mut self, depth: usize) -> Result<Vec<Tree>> {
        let mut members = Vec::new();
        loop {
            match self.next()? {
                (Event::SequenceEnd | Event::MappingEnd, _) => return Ok(members),
                (event, line) => members.push(self.tree(event, line, depth + 1)?),
            }
        }
    }
}

/// YAML's key `<<` brings in the members that a map lacks.
fn merged(members: Vec<(String, Tree)>) -> Vec<(String, Tree)> {
    let (bases, mut own): (Vec<_>, Vec<_>) = members.into_iter().partition(|(key, _)| key == "<<");
    if !bases.is_empty() {
        let mut keys = std::collections::HashSet::<_>::from_iter(own.iter().map(|it| it.0.clone()));
        let bases = bases.iter().flat_map(|(_, base)| base.list().iter().chain([base]));
        own.extend(bases.flat_map(Tree::members).filter(|it| keys.insert(it.0.clone())).cloned());
    }
    own
}

fn parse_xml(whole: &str) -> Result<Tree> {
    let text = whole.trim_start();
    // The parser recurses, and would overflow the stack on elements nested without end.
    let opened = text.split('<').skip(1).scan(0, |depth: &mut isize, tag| {
        let is_single = tag.starts_with(['?', '!'])
            || tag.split('>').next().is_some_and(|tag| tag.ends_with('/'));
        *depth += if tag.starts_with('/') { -1 } else { isize::from(!is_single) };
        Some(*depth)
    });
    ensure!(opened.max().unwrap_or(0) < DEEPEST as isize, "the XML is nested too deeply");
    let ends = Vec::from_iter(whole.match_indices('\n').map(|(at, _)| at));
    let line_at = |at: usize| 1 + ends.partition_point(|&end| end < at + whole.len() - text.len());
    let document = roxmltree::Document::parse(text).map_err(|cause| {
        use roxmltree::Error::{UnclosedRootNode, UnexpectedEndOfStream};
        let line = match cause {
            UnclosedRootNode | UnexpectedEndOfStream => line_at(text.trim_end().len()),
            _ => line_at(0) - 1 + cause.pos().row as usize,
        };
        anyhow!("line {line}: the XML is damaged ({cause})")
    })?;
    Ok(from_xml(document.root_element(), &line_at))
}

fn from_xml(node: roxmltree::Node, line_at: &dyn Fn(usize) -> usize) -> Tree {
    let children: Vec<_> = node
        .children()
        .filter(|child| child.is_element())
        .map(|child| (child.tag_name().name().to_owned(), from_xml(child, line_at)))
        .collect();
    if !children.is_empty() {
        return Tree::Map(children);
    }
    let text: String =
        node.children().filter(|child| child.is_text()).filter_map(|child| child.text()).collect();
    Tree::Text(text.trim().trim_matches('"').into(), Some(line_at(node.range().start)))
}
