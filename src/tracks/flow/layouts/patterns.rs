//! A layout that the user describes by a pattern for each file of a pair.

use super::is_complete;
use crate::datasets::{Found, Omission, folders, imported};
use crate::formats::flow::PngCoding;
use crate::model::text::Usage;
use crate::model::{Item, ItemFile, Role};
use crate::tracks::flow::item::{FIRST, FLOW, OCCLUSIONS, PAIR, SECOND, TRUTH_FORMAT};
use anyhow::{Result, ensure};
use clap::ValueEnum;
use std::collections::BTreeMap;
use std::path::Path;

#[derive(clap::Args, Default)]
#[group(skip)]
pub struct Patterns {
    // The help would print n in braces as a line break.
    /// The first frames below PATH. In a pattern, n in braces is a frame's number, and each * is the
    /// same text in all patterns
    #[arg(long, value_name = "PATTERN", requires_all = ["second", "truth"], value_parser = Pattern::parse)]
    first: Option<Pattern>,
    /// The second frames, such as '*/left/{n+1}.png'
    #[arg(long, value_name = "PATTERN", requires = "first", value_parser = Pattern::parse)]
    second: Option<Pattern>,
    /// The true flow of each first frame
    #[arg(long, value_name = "PATTERN", requires = "first", value_parser = Pattern::parse)]
    truth: Option<Pattern>,
    /// Masks that are not 0 where a pixel is occluded
    #[arg(long, value_name = "PATTERN", requires = "first", value_parser = Pattern::parse)]
    occlusions: Option<Pattern>,
    /// How the PNG files of --truth hold flow
    #[arg(long, value_name = "CODING", requires = "first")]
    truth_format: Option<PngCoding>,
}

#[derive(Clone, Debug, PartialEq)]
enum Part {
    Text(String),
    Star,
    /// With what is added to the pair's number.
    Number(i64),
}

#[derive(Clone, Debug)]
struct Pattern {
    text: String,
    parts: Vec<Part>,
}

/// What the stars and the number stand for, which tells one pair from another.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Key {
    stars: Vec<String>,
    number: Option<i64>,
}

impl Pattern {
    fn parse(text: &str) -> Result<Self, String> {
        /// Matching tries every way to share a name among the stars.
        const MOST_STARS: usize = 6;
        if text.starts_with('/') || text.contains("**") || text.matches('*').count() > MOST_STARS {
            return Err(format!(
                "a pattern starts below PATH, and has up to {MOST_STARS} single stars"
            ));
        }
        let (mut parts, mut rest) = (Vec::new(), text.trim_start_matches("./"));
        while !rest.is_empty() {
            let length = match rest.find(['*', '{']) {
                Some(0) if rest.starts_with('*') => 1,
                Some(0) => rest.find('}').map_or(rest.len(), |end| end + 1),
                other => other.unwrap_or(rest.len()),
            };
            let (part, after) = rest.split_at(length);
            let offset = part.strip_prefix("{n").and_then(|it| it.strip_suffix('}'));
            parts.push(
                match (part, offset.filter(|it| it.starts_with(['+', '-'])).map(str::parse::<i32>))
                {
                    ("*", _) => Part::Star,
                    ("{n}", _) => Part::Number(0),
                    (_, Some(Ok(offset))) => Part::Number(offset.into()),
                    _ if part.starts_with('{') => {
                        return Err(format!("{part} is unknown; write {{n}} or {{n+1}}"));
                    }
                    _ => Part::Text(part.into()),
                },
            );
            rest = after;
        }
        Ok(Self { text: text.into(), parts })
    }

    fn offsets(&self) -> impl Iterator<Item = i64> {
        self.parts
            .iter()
            .filter_map(|part| if let Part::Number(offset) = part { Some(*offset) } else { None })
    }

    /// The count of stars, and whether it has a number.
    fn shape(&self) -> (usize, bool) {
        (self.text.matches('*').count(), self.offsets().next().is_some())
    }
}

fn key_of(parts: &[Part], path: &str, key: &Key) -> Option<Key> {
    let Some((part, parts)) = parts.split_first() else {
        return path.is_empty().then(|| key.clone());
    };
    match part {
        Part::Text(text) => key_of(parts, path.strip_prefix(text)?, key),
        Part::Star => {
            let name = path.split('/').next()?;
            // A star never ends inside a number: in `*{n}` it leaves all digits to the number.
            let splits_number = |end: usize| {
                name[..end].ends_with(|it: char| it.is_ascii_digit())
                    && name[end..].starts_with(|it: char| it.is_ascii_digit())
            };
            let ends =
                (0..=name.len()).filter(|&end| name.is_char_boundary(end) && !splits_number(end));
            ends.rev().find_map(|end| {
                let stars = [&key.stars[..], &[name[..end].into()]].concat();
                key_of(parts, &path[end..], &Key { stars, ..*key })
            })
        }
        Part::Number(offset) => {
            let rest = path.trim_start_matches(|it: char| it.is_ascii_digit());
            let number =
                path[..path.len() - rest.len()].parse::<i64>().ok()?.checked_sub(*offset)?;
            key.number.is_none_or(|known| known == number).then_some(())?;
            key_of(parts, rest, &Key { number: Some(number), ..key.clone() })
        }
    }
}

impl Patterns {
    pub fn find(self, path: &Path) -> Result<Option<(Found, Vec<Omission>)>> {
        let (Some(first), Some(second)) = (&self.first, &self.second) else { return Ok(None) };
        let top = folders::absolute(path)?;
        ensure!(top.is_dir(), "{}: patterns need a folder", path.display());
        let (files, unreadable) = folders::walk(&top, usize::MAX);
        let files =
            Vec::from_iter(files.iter().filter_map(|it| it.strip_prefix(&top).ok()?.to_str()));
        let roles = [
            (FIRST, &self.first),
            (SECOND, &self.second),
            (FLOW, &self.truth),
            (OCCLUSIONS, &self.occlusions),
        ];
        let mut pairs: BTreeMap<Key, Vec<(Role, &str)>> = BTreeMap::new();
        for (role, pattern) in roles.iter().filter_map(|(role, it)| Some((*role, it.as_ref()?))) {
            let [own, model] = [&pattern.text, &first.text];
            ensure!(
                pattern.shape() == first.shape(),
                Usage(format!(
                    "'{own}' and '{model}' must have equally many stars, and both {{n}} or neither"
                ))
            );
            let keys = Vec::from_iter(
                files
                    .iter()
                    .filter_map(|&it| Some((key_of(&pattern.parts, it, &Key::default())?, it))),
            );
            ensure!(
                !keys.is_empty(),
                "{}: no file matches '{own}'; a * stays within one name, and a file here is '{}'",
                path.display(),
                files.get(files.len() / 2).unwrap_or(&"")
            );
            keys.into_iter()
                .for_each(|(key, file)| pairs.entry(key).or_default().push((role, file)));
        }

        let info = imported(&top, top.canonicalize()?, "patterns");
        let mut found =
            Found { info, items: Vec::new(), incomplete: Vec::new(), notes: Vec::new() };
        let is_video = first.offsets().next() != second.offsets().next();
        for (Key { stars, number }, files) in pairs {
            let stars = Vec::from_iter(stars.into_iter().filter(|star| !star.is_empty()));
            let joined = |parts: &[String]| {
                if parts.is_empty() { found.info.name.clone() } else { parts.join("/") }
            };
            let name = joined(&Vec::from_iter(
                stars.iter().cloned().chain(number.map(|it| it.to_string())),
            ));
            let roles = Vec::from_iter(files.iter().map(|file| file.0));
            let verdict = match roles.windows(2).any(|it| it[0] == it[1]) {
                true => Err("several files match one pattern"),
                false if files.len() > 1 && files[0].1 == files[1].1 => {
                    Err("one file matches two patterns")
                }
                false => is_complete(&roles),
            };
            match verdict {
                Ok(true) => {
                    let coding = self.truth_format.and_then(|it| it.to_possible_value());
                    found.items.push(Item {
                        sequence: if is_video { joined(&stars) } else { name.clone() },
                        root: found.info.root.clone(),
                        properties: coding
                            .map(|it| (TRUTH_FORMAT.into(), it.get_name().into()))
                            .into_iter()
                            .collect(),
                        files: files
                            .iter()
                            .map(|(role, it)| ItemFile::unread(*role, Path::new(it)))
                            .collect(),
                        ..PAIR.item(&name)
                    })
                }
                Ok(false) => {}
                Err(reason) => found.incomplete.push(Omission { name, reason: reason.into() }),
            }
        }
        Ok(Some((found, unreadable)))
    }
}

#[test]
fn a_pattern_gives_its_stars_and_the_number_of_the_pair() {
    let key = |pattern: &str, path: &str| {
        let key = key_of(&Pattern::parse(pattern).unwrap().parts, path, &Key::default());
        key.map(|key| (key.stars.join("|"), key.number))
    };
    assert_eq!(key("*/l/{n+1}.png", "walk/l/0010.png"), Some(("walk".into(), Some(9))));
    assert_eq!(key("*{n}.png", "cam2_120.png"), Some(("cam2_".into(), Some(120))));
    assert_eq!(key("{n}_{n+1}.flo", "09_10.flo"), Some((String::new(), Some(9))));
    assert_eq!(key("{n}_{n+1}.flo", "10_09.flo"), None);
    assert_eq!(key("*_*.png", "ü_b.png"), Some(("ü|b".into(), None)));
    assert_eq!(key("*.png", "a/b.png"), None);
    assert!(["{m}", "{n", "{n1}", "**/a", "/a"].iter().all(|it| Pattern::parse(it).is_err()));
}
