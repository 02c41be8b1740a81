//! Headers of `key: value` lines, which binary data may follow.

use crate::formats::text;
use anyhow::{Context, Result, anyhow, ensure};
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::str::FromStr;

const LONGEST_HEADER: usize = 1 << 20;

/// The text up to and with the first line that `is_last`, and its length in the file.
pub fn read_text(path: &Path, is_last: fn(&[u8]) -> bool) -> Result<(String, u64)> {
    let mut start = Vec::new();
    File::open(path)?.take(LONGEST_HEADER as u64 + 1).read_to_end(&mut start)?;
    let mut length = 0;
    for line in start.split_inclusive(|&byte| byte == b'\n') {
        length += line.len();
        // Wide text comes from an editor, so no voxels follow it.
        if is_last(line.trim_ascii()) && !text::is_wide(&start) {
            break;
        }
    }
    ensure!(length <= LONGEST_HEADER, "its header does not end within the limit of 1 MiB");
    let text = text::decode(&start[..length]).context("its header is damaged or has no end")?;
    Ok((text, length as u64))
}

/// Keys are compared without their blanks and case.
pub struct Fields<'a>(Vec<(String, &'a str)>);

fn plain(key: &str) -> String {
    key.to_lowercase().split_whitespace().collect()
}

impl<'a> Fields<'a> {
    pub fn new(lines: impl Iterator<Item = &'a str>, separator: char) -> Result<Self> {
        let lines = lines.map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('#'));
        let field = |line: &'a str| {
            let (key, value) = line.split_once(separator).with_context(|| {
                let start = String::from_iter(line.chars().take(40));
                format!("the line '{start}' of its header has no '{separator}'")
            })?;
            Ok((plain(key), value.trim()))
        };
        lines.map(field).collect::<Result<_>>().map(Self)
    }

    pub fn get(&self, key: &str) -> Result<Option<&'a str>> {
        let wanted = plain(key);
        let mut values = self.0.iter().filter(|(own, _)| *own == wanted).map(|&(_, value)| value);
        let first = values.next();
        ensure!(values.all(|other| Some(other) == first), "its header has two values for '{key}'");
        Ok(first)
    }

    pub fn required(&self, key: &str) -> Result<&'a str> {
        self.get(key)?.with_context(|| missing(key))
    }

    /// Exactly `count` of them, between blanks.
    pub fn numbers<T: FromStr>(&self, key: &str, count: usize) -> Result<Option<Vec<T>>> {
        let parse = |text: &str| {
            let numbers: Option<Vec<T>> =
                text.split_whitespace().map(|it| it.parse().ok()).collect();
            let wanted = crate::model::text::counted(count, "number");
            let wrong =
                || anyhow!("its '{key}' is '{text}', which is not {wanted} of the right kind");
            numbers.filter(|numbers| numbers.len() == count).ok_or_else(wrong)
        };
        self.get(key)?.map(parse).transpose()
    }

    pub fn number<T: FromStr>(&self, key: &str) -> Result<Option<T>> {
        Ok(self.numbers(key, 1)?.and_then(|mut numbers| numbers.pop()))
    }

    /// Bytes to skip, where -1 stands for all but the voxels at the end.
    pub fn skip(&self, key: &str) -> Result<Option<u64>> {
        let skip: i64 = self.number(key)?.unwrap_or(0);
        ensure!(skip >= -1, "its '{key}' is {skip}");
        Ok(skip.try_into().ok())
    }
}

pub fn missing(key: &str) -> String {
    format!("its header is truncated or lacks '{key}'")
}

/// The file that a header names, which is relative to that header.
pub fn data_file(header: &Path, name: &str) -> Result<PathBuf> {
    let words = Vec::from_iter(name.split_whitespace());
    let is_series = words.first() == Some(&"LIST") || words.len() >= 4 && words[0].contains('%');
    ensure!(!is_series, "its voxels are spread over several files, and only one data file is read");
    Ok(header.with_file_name("").join(name.strip_prefix("./").unwrap_or(name)))
}
