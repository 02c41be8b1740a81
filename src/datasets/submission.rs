//! Matches ready-made result files to items by the words in their paths.

use super::Kinds;
use super::folders::{self, file_name};
use crate::formats;
use crate::model::{Item, ItemFile, Role};
use anyhow::Result;
use std::collections::HashMap;
use std::path::{Path, PathBuf};

pub struct Matches {
    /// For each item name, its files. More than one is ambiguous.
    pub files: Vec<Vec<PathBuf>>,
    pub unmatched: Vec<PathBuf>,
}

fn words(text: &str) -> Vec<String> {
    text.split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .map(str::to_lowercase)
        .collect()
}

/// Other ways in which a path names an item: without the mark before its last number, as
/// `frame0001` for `frame_0001`, and as the dataset's own path of its first file or its truth.
fn spellings(item: &Item, roles: &[Role]) -> Vec<Vec<String>> {
    let mut joined = words(&item.name);
    if let [.., word, number] = &mut joined[..]
        && word.ends_with(char::is_alphabetic)
        && number.starts_with(|c: char| c.is_ascii_digit())
    {
        word.push_str(number);
        joined.pop();
    }
    let is_truth = |file: &ItemFile| roles.iter().any(|&role| role.is_truth && file.is(role));
    let files = item.files.iter().enumerate();
    let telling = files.filter(|(index, file)| *index == 0 || is_truth(file));
    let paths = telling.map(|(_, file)| Path::new(&file.path).with_extension(""));
    let in_folders = paths.filter(|path| path.components().count() > 1);
    in_folders.map(|path| words(&path.to_string_lossy())).chain([joined]).collect()
}

/// A file belongs to the item with the longest name among the words of its path, so
/// `Venus/flow10.flo` and `mine_000045_10.png` find `Venus` and `000045`. Of an item's files, those
/// with the earliest of the `extensions` count. `folder` may be a single file, which for a single
/// item can have any name.
pub fn match_files(
    folder: &Path,
    items: &[&Item],
    extensions: &[&str],
    kinds: &Kinds,
) -> Result<Matches> {
    let item_names = Vec::from_iter(items.iter().map(|item| item.name.as_str()));
    let top = folders::absolute(folder)?;
    if top.is_file() && item_names.len() == 1 {
        return Ok(Matches { files: vec![vec![top]], unmatched: Vec::new() });
    }
    let is_file = top.is_file();
    let (files, top) = match top.parent().filter(|_| is_file) {
        Some(parent) => (vec![top.clone()], parent.to_owned()),
        None => (folders::walk(&top, usize::MAX).0, top),
    };
    let mut by_words: HashMap<Vec<String>, Vec<usize>> = HashMap::new();
    for (index, name) in item_names.iter().enumerate() {
        by_words.entry(words(name)).or_default().push(index);
    }
    let mut others: HashMap<Vec<String>, Vec<usize>> = HashMap::new();
    for (index, item) in items.iter().enumerate() {
        let kind = kinds.named(&item.kind)?;
        let own = kind.other_names(item).into_iter().map(|name| words(&name));
        for spelling in spellings(item, kind.roles()).into_iter().chain(own) {
            others.entry(spelling).or_default().push(index);
        }
    }
    for (spelling, mut holders) in others {
        holders.dedup();
        if holders.len() == 1 {
            by_words.entry(spelling).or_insert(holders);
        }
    }
    let longest_name = |words: Vec<String>| {
        (1..=words.len())
            .rev()
            .find_map(|length| words.windows(length).find_map(|window| by_words.get(window)))
    };
    let preference = |file: &PathBuf| {
        extensions.iter().position(|&extension| extension == formats::extension(file))
    };

    let mut matches = Matches { files: vec![Vec::new(); item_names.len()], unmatched: Vec::new() };
    for file in files.into_iter().filter(|file| preference(file).is_some()) {
        let inside = file.strip_prefix(&top)?.with_extension("").to_string_lossy().into_owned();
        let items = longest_name(words(&inside))
            .or_else(|| longest_name(words(&format!("{}/{inside}", file_name(&top)))));
        // Names that differ only in case or punctuation need their exact spelling.
        match items.and_then(|items| {
            items.iter().find(|&&item| items.len() == 1 || inside.contains(item_names[item]))
        }) {
            Some(&item) => matches.files[item].push(file),
            None => matches.unmatched.push(file),
        }
    }
    for files in &mut matches.files {
        let best = files.iter().map(preference).min().flatten();
        files.retain(|file| preference(file) == best);
    }
    Ok(matches)
}
