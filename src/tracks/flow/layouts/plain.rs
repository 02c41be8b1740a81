//! Folders of numbered frames, with true flow under the same name or number: beside them, or in a
//! folder beside theirs.

use super::PairPlaces;
use super::names::{is_backward, is_estimate, is_flow, says_flow};
use crate::datasets::folders::{Listing, Numbered, file_name, is_image, stem};
use crate::datasets::layout::{Candidate, Expected, Layout, Membership};
use crate::formats::{self, flow::is_flow_png};
use crate::tracks::flow::item::FLOW;
use std::path::{Path, PathBuf};

pub const LAYOUT: Layout = Layout { name: "plain", licence: "", citation: "", recognise };

/// The first that exists counts. Other names, such as `flow_raft`, may hold estimates.
const FLOW_FOLDERS: [&str; 15] = [
    "flow_gt",
    "gt_flow",
    "true_flow",
    "forward_flow",
    "forwardFlow",
    "flow_forward",
    "flow_fwd",
    "flow_fw",
    "fwd_flow",
    "fw_flow",
    "optical_flow",
    "flow",
    "flows",
    "Flow",
    "gt",
];
const FRAME_FOLDERS: [&str; 12] = [
    "images",
    "rgb",
    "frames",
    "image",
    "imgs",
    "img",
    "frame",
    "color",
    "Images",
    "RGB",
    "Frames",
    "JPEGImages",
];

/// The folders of frames and of flow that belong together, if the file is in one of them: either
/// `SCENE/{images,flow}` or `{images,flow}/SCENE`.
fn sibling_folders(candidate: &Candidate) -> Option<[PathBuf; 2]> {
    let is_known = |name: &str| FLOW_FOLDERS.contains(&name) || FRAME_FOLDERS.contains(&name);
    let up = (0..2).find(|&up| is_known(candidate.name(up)))?;
    let first_of = |names: &[&str]| {
        let parent = candidate.folder(up + 1);
        let folders = names.iter().map(|name| match up {
            0 => parent.join(name),
            _ => parent.join(name).join(candidate.name(0)),
        });
        folders.into_iter().find(|folder| !candidate.folders.list(folder).is_empty())
    };
    let folders = [first_of(&FRAME_FOLDERS)?, first_of(&FLOW_FOLDERS)?];
    let flows = candidate.folders.list(&folders[1]);
    let has_flow = flows.values().flatten().take(8).any(|file| is_flow_in_folder(file));
    (has_flow && folders.iter().any(|folder| folder == candidate.folder(0))).then_some(folders)
}

/// Here the folder's name says what a PNG is. In `gt`, it may be a label as well.
fn is_flow_in_folder(file: &Path) -> bool {
    let says_so =
        file.ancestors().skip(1).take(2).map(file_name).any(|it| it != "gt" && says_flow(it));
    match formats::extension(file).as_str() {
        "png" => says_so && is_flow_png(file),
        "npy" => says_so && !stem(file).ends_with("mask"),
        _ => is_flow(file),
    }
}

fn recognise(candidate: &Candidate) -> Option<Membership> {
    let (folder, siblings) = (candidate.folder(0), sibling_folders(candidate));
    let mut roots = candidate.top.ancestors();
    let root = roots.find(|root| siblings.iter().flatten().all(|it| it.starts_with(root)))?;
    let mut membership = Membership { root: root.into(), items: Vec::new(), frame: None };
    let pair =
        |frames: &Path, flow: &Path| pair(&Candidate::new(flow, root, candidate.folders), frames);
    match &siblings {
        Some([frames, flows]) if flows == folder => membership
            .items
            .push(pair(frames, Some(candidate.file).filter(|it| is_flow_in_folder(it))?)?),
        // Such a picture beside a flow file is a visualisation of it.
        _ if is_flow(candidate.file)
            && is_image(candidate.file)
            && !is_flow_png(candidate.file)
            && has_flow_file(candidate) =>
        {
            return None;
        }
        _ if is_flow(candidate.file) => membership.items.push(pair(folder, candidate.file)?),
        _ => {
            let numbered = Numbered::parse(candidate.stem)?;
            let clip = sequence(root, folder, &numbered);
            membership.frame = Some(candidate.as_frame(&clip, &clip, numbered.number)?);
            // The flow is outside what the user pointed at, so the first frame brings it all.
            if let Some([_, flows]) = siblings.as_ref().filter(|_| root != candidate.top)
                && frames(&candidate.folders.list(folder)).next() == Some(candidate.stem)
            {
                let flows = candidate.folders.list(flows);
                let flows = flows.values().flatten().filter(|file| is_flow_in_folder(file));
                membership.items.extend(flows.filter_map(|flow| pair(folder, flow)));
            }
        }
    }
    Some(membership)
}

fn has_flow_file(candidate: &Candidate) -> bool {
    let listing = candidate.folders.list(candidate.folder(0));
    listing.values().flatten().any(|file| is_flow(file) && (!is_image(file) || is_flow_png(file)))
}

fn named(root: &Path, folder: &Path, name: &str) -> String {
    let subfolder = folder.strip_prefix(root).unwrap_or(folder).to_string_lossy();
    [&subfolder, name].join("/").trim_matches('/').to_owned()
}

fn sequence(root: &Path, folder: &Path, frame: &Numbered) -> String {
    let label = [frame.prefix, frame.suffix].concat();
    Some(named(root, folder, label.trim_matches(['_', '-', '.', ' '])))
        .filter(|name| !name.is_empty())
        .unwrap_or_else(|| file_name(folder).into())
}

/// The pair whose truth is `flow`, unless that is named as something else.
fn pair(flow: &Candidate, folder: &Path) -> Option<Expected> {
    let (listing, root) = (flow.folders.list(folder), flow.top);
    // A word that the frames have too, such as `back` for a rear camera, says nothing of the flow.
    let namesake = frame_named_alike(flow.stem, &listing);
    if namesake.is_none() && (is_backward(flow.stem) || is_estimate(flow.stem)) {
        return None;
    }
    let (first, second) = match both_numbers(flow).filter(|_| namesake.is_none()) {
        Some([from, to]) if to < from => return None,
        Some([from, to]) => {
            (numbered_frame(from, &listing), Some(numbered_frame(to, &listing).unwrap_or_default()))
        }
        None => (namesake.or_else(|| first_frame(flow.stem, &listing)), None),
    };
    let pair = match first {
        Some(first) => {
            let (name, numbered) = (named(root, folder, first), Numbered::parse(first));
            let second = second.map(String::from).or(numbered.map(|it| it.next_stem()));
            PairPlaces::new(&name, numbered.map_or(name.clone(), |it| sequence(root, folder, &it)))
                .frames(folder, first, &second.unwrap_or_else(|| only_other_frame(first, &listing)))
        }
        None => PairPlaces::new(named(root, flow.folder(0), flow.stem), ""),
    };
    Some(pair.file(FLOW, flow.folder(0), flow.stem).into())
}

/// The text before the last two numbers of a name such as `flow_0004_0005`, and those numbers.
fn adjacent_numbers(stem: &str) -> Option<(&str, [u64; 2])> {
    let last = Numbered::parse(stem)?;
    let earlier = Numbered::parse(last.prefix)?;
    ["_", "-", "to", "_to_", "-to-"]
        .contains(&earlier.suffix)
        .then_some((earlier.prefix, [earlier.number, last.number]))
}

/// The numbers of both frames, if the flow is named after both. In `scene1_0005` and `01_05` the
/// first number is a scene's, which shows in steps that differ from file to file.
fn both_numbers(flow: &Candidate) -> Option<[u64; 2]> {
    let (prefix, [from, to]) = adjacent_numbers(flow.stem)?;
    let (step, listing) = (from.abs_diff(to), flow.folders.list(flow.folder(0)));
    let alike = listing.range(prefix.to_owned()..).take(16).map(|(stem, _)| stem);
    let others = Vec::from_iter(
        alike
            .filter_map(|stem| adjacent_numbers(stem))
            .filter(|it| it.0 == prefix && it.1 != [from, to]),
    );
    let is_even = others.iter().all(|(_, [from, to])| from.abs_diff(*to) == step);
    (is_even && (step == 1 || (step > 1 && !others.is_empty()))).then_some([from, to])
}

fn is_frame(files: &[PathBuf]) -> bool {
    files.iter().any(|file| is_image(file) && !is_flow(file))
}

fn frames(listing: &Listing) -> impl DoubleEndedIterator<Item = &str> {
    listing.iter().filter(|(_, files)| is_frame(files)).map(|(stem, _)| stem.as_str())
}

fn frame_named_alike<'a>(truth: &'a str, listing: &Listing) -> Option<&'a str> {
    let endings = ["_flow", "-flow", "_gt", "-gt"];
    let bare = endings.iter().find_map(|ending| truth.strip_suffix(ending)).unwrap_or(truth);
    listing.get(bare).is_some_and(|files| is_frame(files)).then_some(bare)
}

/// The only frame with the truth's number, or the first of just two if it has none.
fn first_frame<'a>(truth: &str, listing: &'a Listing) -> Option<&'a str> {
    if let Some(numbered) = Numbered::parse(truth) {
        return numbered_frame(numbered.number, listing);
    }
    let [a, b] = frames(listing).take(3).collect::<Vec<_>>()[..] else { return None };
    let is_in_order =
        |(a, b): &(&str, &str)| Numbered::parse(a).is_some_and(|a| a.next_stem() == *b);
    [(a, b), (b, a)].into_iter().find(is_in_order).map(|pair| pair.0)
}

fn numbered_frame(number: u64, listing: &Listing) -> Option<&str> {
    // Nearly all frames of a folder share one pattern, which spares a search for each truth file.
    let [first, last] =
        [frames(listing).next()?, frames(listing).next_back()?].map(Numbered::parse);
    let (first, last) = (first?, last?);
    if (first.prefix, first.suffix) != (last.prefix, last.suffix) {
        let mut matching = frames(listing)
            .filter(|stem| Numbered::parse(stem).is_some_and(|frame| frame.number == number));
        return matching.next().filter(|_| matching.next().is_none());
    }
    let padded = |width: usize| format!("{}{number:0width$}{}", first.prefix, first.suffix);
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
