//! What the names of a user's files and folders say about the flow in them.

use crate::datasets::folders::{file_name, stem};
use crate::formats::{self, flow};
use std::path::Path;

/// In lower case, split at all but letters and where a capital follows a small letter.
fn words(name: &str) -> Vec<String> {
    let (mut spaced, mut follows_small) = (String::new(), false);
    for letter in name.chars() {
        if !letter.is_alphabetic() || (follows_small && letter.is_uppercase()) {
            spaced.push(' ');
        }
        spaced.extend(letter.to_lowercase().filter(|it| it.is_alphabetic()));
        follows_small = letter.is_lowercase();
    }
    spaced.split_whitespace().map(String::from).collect()
}

/// Also where `flow` is joined to the word, as in `bwflow`.
fn has_word(name: &str, wanted: &[&str]) -> bool {
    words(name).iter().any(|word| {
        let bare = word.strip_suffix("flow").or(word.strip_prefix("flow"));
        wanted.contains(&word.as_str()) || bare.is_some_and(|bare| wanted.contains(&bare))
    })
}

pub fn is_backward(name: &str) -> bool {
    has_word(name, &["backward", "backwards", "bwd", "bw", "back", "past", "reverse", "inverse"])
}

pub fn is_estimate(name: &str) -> bool {
    has_word(name, &["est", "estimate", "estimated", "pred", "predicted", "prediction"])
}

pub fn says_flow(name: &str) -> bool {
    has_word(name, &["", "flows", "gt"])
}

/// A PNG counts only if its name says so, and an archive if it holds flow.
pub fn is_flow(path: &Path) -> bool {
    match formats::extension(path).as_str() {
        "png" => says_flow(stem(path)),
        "npz" => flow::is_flow_archive(path),
        extension => formats::flow_extensions().contains(&extension),
    }
}

pub fn why_no_truth(file: &Path) -> Option<&'static str> {
    // Datasets put up to two folders between the direction and the file.
    let names = || file.ancestors().take(3).map(file_name);
    let is_array = ["npy", "npz"].contains(&formats::extension(file).as_str());
    if !names().any(says_flow) && (is_array || !is_flow(file)) {
        None
    } else if names().any(is_backward) {
        Some("backward flow is no truth")
    } else if is_estimate(stem(file)) {
        Some("they are named as estimates, which `submit` takes")
    } else {
        None
    }
}

#[test]
fn a_direction_is_a_whole_word() {
    for name in
        ["backward_flow_0", "flow_BW_left_1", "backwardFlow_3", "bwflow7", "0001.bwd", "IntoPast_6"]
    {
        assert!(is_backward(name), "{name}");
    }
    for name in ["forward_flow_0", "backyard_10", "subway_flow", "pasta_1", "flow_fw_2"] {
        assert!(!is_backward(name), "{name}");
    }
    assert!(says_flow("forwardFlow_1") && says_flow("0001_gt") && !says_flow("flower_1"));
}
