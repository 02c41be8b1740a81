//! Folders of numbered frames, with true flow beside them under the same name or number.

use super::PairPlaces;
use crate::datasets::folders::{Listing, Numbered, file_name, is_image, stem};
use crate::datasets::layout::{Candidate, Layout, Membership};
use crate::formats;
use crate::tracks::flow::item::FLOW;
use std::path::Path;

pub const LAYOUT: Layout = Layout { name: "plain", licence: "", citation: "", recognise };

/// A PNG counts as flow only if its name says so.
fn is_flow(path: &Path) -> bool {
    let name = stem(path).to_lowercase();
    match formats::extension(path).as_str() {
        "png" => {
            name.split(|c: char| !c.is_alphabetic()).any(|word| ["flow", "gt"].contains(&word))
        }
        extension => formats::flow_extensions().contains(&extension),
    }
}

fn recognise(candidate: &Candidate) -> Option<Membership> {
    let folder = candidate.folder(0);
    let subfolder = folder.strip_prefix(candidate.top).ok()?.to_str()?;
    let named = |name: &str| [subfolder, name].join("/").trim_matches('/').to_owned();
    let sequence = |numbered: &Numbered| {
        let label = [numbered.prefix, numbered.suffix].concat();
        Some(named(label.trim_matches(['_', '-', '.', ' '])))
            .filter(|name| !name.is_empty())
            .unwrap_or_else(|| file_name(folder).into())
    };
    let mut membership = Membership { root: candidate.top.into(), items: Vec::new(), frame: None };
    if !is_flow(candidate.file) {
        let numbered = Numbered::parse(candidate.stem)?;
        let clip = sequence(&numbered);
        membership.frame = Some(candidate.as_frame(&clip, &clip, numbered.number)?);
        return Some(membership);
    }

    let listing = candidate.folders.list(folder);
    let pair = match first_frame(candidate.stem, &listing) {
        Some(first) => {
            let numbered = Numbered::parse(first);
            let second = numbered
                .map_or_else(|| only_other_frame(first, &listing), |numbered| numbered.next_stem());
            PairPlaces::new(
                named(first),
                numbered.map_or_else(|| named(first), |numbered| sequence(&numbered)),
            )
            .frames(folder, first, &second)
        }
        None => PairPlaces::new(named(candidate.stem), ""),
    };
    membership.items.push(pair.file(FLOW, folder, candidate.stem).into());
    Some(membership)
}

fn frames(listing: &Listing) -> impl Iterator<Item = &str> {
    listing
        .iter()
        .filter(|(_, files)| files.iter().any(|file| is_image(file) && !is_flow(file)))
        .map(|(stem, _)| stem.as_str())
}

/// The frame with the truth's name, else the only one with its number, else the first of just two.
fn first_frame<'a>(truth: &'a str, listing: &'a Listing) -> Option<&'a str> {
    let bare = ["_flow", "-flow", "_gt", "-gt"]
        .iter()
        .find_map(|ending| truth.strip_suffix(ending))
        .unwrap_or(truth);
    let is_frame = |stem: &str| {
        listing
            .get(stem)
            .is_some_and(|files| files.iter().any(|file| is_image(file) && !is_flow(file)))
    };
    if is_frame(bare) {
        return Some(bare);
    }
    let Some(numbered) = Numbered::parse(truth) else {
        let [a, b] = frames(listing).take(3).collect::<Vec<_>>()[..] else { return None };
        return [(a, b), (b, a)]
            .into_iter()
            .find(|(a, b)| Numbered::parse(a).is_some_and(|a| a.next_stem() == *b))
            .map(|pair| pair.0);
    };
    // Nearly all frames of a folder share one pattern, which spares a search for each truth file.
    let ends = [
        frames(listing).next()?,
        listing.keys().rev().map(String::as_str).find(|stem| is_frame(stem))?,
    ];
    let [first, last] = ends.map(Numbered::parse);
    let (first, last) = (first?, last?);
    if (first.prefix, first.suffix) != (last.prefix, last.suffix) {
        let mut matching = frames(listing).filter(|stem| {
            Numbered::parse(stem).is_some_and(|frame| frame.number == numbered.number)
        });
        return matching.next().filter(|_| matching.next().is_none());
    }
    let padded =
        |width: usize| format!("{}{:0width$}{}", first.prefix, numbered.number, first.suffix);
    [first.digits.len(), 0]
        .into_iter()
        .find_map(|width| listing.get_key_value(&padded(width)))
        .map(|(stem, _)| stem.as_str())
}

fn only_other_frame(first: &str, listing: &Listing) -> String {
    match frames(listing).filter(|&stem| stem != first).take(2).collect::<Vec<_>>()[..] {
        [second] => second.to_owned(),
        _ => String::new(),
    }
}
