//! The lines of a mesh's text, one at a time. Names and comments may be in any encoding.

use crate::formats::text;
use anyhow::{Context, Result, ensure};
use std::io::{BufRead, Cursor};

pub struct Lines<'a> {
    /// What follows the last line.
    pub rest: Box<dyn BufRead + 'a>,
    pub line: Vec<u8>,
    /// That of `line`, from 1.
    pub number: usize,
}

impl<'a> Lines<'a> {
    pub fn new(mut source: impl BufRead + 'a) -> Result<Self> {
        if source.fill_buf()?.starts_with("\u{feff}".as_bytes()) {
            source.consume(3);
        }
        let rest: Box<dyn BufRead> = if text::is_wide(source.fill_buf()?) {
            let mut bytes = Vec::new();
            source.read_to_end(&mut bytes)?;
            Box::new(Cursor::new(text::decode(&bytes)?))
        } else {
            Box::new(source)
        };
        Ok(Self { rest, line: Vec::new(), number: 0 })
    }

    /// `false` at the end of the file.
    pub fn advance(&mut self) -> Result<bool> {
        self.line.clear();
        self.number += 1;
        loop {
            let bytes = self.rest.fill_buf()?;
            if bytes.is_empty() {
                // DOS ends a file with Ctrl-Z.
                self.line.pop_if(|byte| *byte == 0x1a);
                return Ok(!self.line.is_empty());
            }
            let end = bytes.iter().position(|byte| b"\r\n".contains(byte));
            let (length, ending) = (end.unwrap_or(bytes.len()), end.map(|end| bytes[end]));
            self.line.extend(&bytes[..length]);
            self.rest.consume(length + usize::from(end.is_some()));
            ensure!(self.line.len() <= text::LARGEST_FILE, "the line is over the limit of 64 MiB");
            if ending == Some(b'\r') && self.rest.fill_buf()?.starts_with(b"\n") {
                self.rest.consume(1);
            }
            if ending.is_some() {
                return Ok(true);
            }
        }
    }

    /// Runs `read`, and names the line at which it fails.
    pub fn located<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        read(self).with_context(|| format!("line {}", self.number))
    }
}

pub fn words(line: &[u8]) -> impl Iterator<Item = &[u8]> {
    line.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty())
}

/// Short enough for a message.
pub fn shown(word: &[u8]) -> String {
    String::from_utf8_lossy(&word[..word.len().min(24)]).escape_debug().collect()
}

pub fn number<T: std::str::FromStr>(word: Option<&[u8]>) -> Result<T> {
    let word = word.context("a number is missing")?;
    str::from_utf8(word).ok().and_then(|text| text.parse().ok()).with_context(|| {
        let remedy = if word.contains(&b',') { "; write decimal points, not commas" } else { "" };
        format!("'{}' is not the number that belongs there{remedy}", shown(word))
    })
}

pub fn point<'a>(words: &mut impl Iterator<Item = &'a [u8]>) -> Result<glam::DVec3> {
    Ok(glam::dvec3(number(words.next())?, number(words.next())?, number(words.next())?))
}
