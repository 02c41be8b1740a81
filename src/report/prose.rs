//! Breaking text into lines.

use crate::model::text::printable;
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

/// Breaks at blanks, and inside a word only if it is wider than a line. The lines are printable,
/// and keep the text's indentation.
pub fn wrap(text: &str, width: usize) -> Vec<String> {
    let text = printable(text);
    let mut rest = text.trim_start_matches(' ');
    let indent = " ".repeat((text.len() - rest.len()).min(width / 2));
    let (room, mut lines) = ((width - indent.len()).max(1), Vec::new());
    loop {
        let mut used = 0;
        let overflow = rest.char_indices().find(|&(start, letter)| {
            used += letter.width().unwrap_or(0);
            used > room && start > 0
        });
        let Some((end, letter)) = overflow else {
            lines.push(format!("{indent}{rest}"));
            return lines;
        };
        let end = if letter == ' ' { end } else { rest[..end].rfind(' ').unwrap_or(end) };
        lines.push(format!("{indent}{}", rest[..end].trim_end_matches(' ')));
        rest = rest[end..].trim_start_matches(' ');
        if rest.is_empty() {
            return lines;
        }
    }
}

/// At most so many lines. If words are left out, `ending` follows the last that is kept.
pub fn wrap_within(text: &str, width: usize, most: usize, ending: &str) -> Vec<String> {
    let mut lines = wrap(text, width);
    if lines.len() > most {
        lines.truncate(most);
        if let Some(last) = lines.last_mut() {
            *last = wrap(last, width.saturating_sub(ending.width())).swap_remove(0) + ending;
        }
    }
    lines
}

/// Two lines that are as narrow as can be, for a column's heading. What fits in `width` stays on
/// the second.
pub fn halved(text: &str, width: usize) -> [String; 2] {
    let cuts = text.match_indices(' ').map(|(at, _)| [&text[..at], &text[at + 1..]]);
    let narrowest = [["", text]]
        .into_iter()
        .chain(cuts)
        .min_by_key(|[upper, lower]| upper.width().max(lower.width()).max(width));
    narrowest.unwrap_or_default().map(String::from)
}

#[test]
fn lines_break_between_words_and_lose_none() {
    assert_eq!(wrap("one two three", 7), ["one two", "three"]);
    assert_eq!(wrap("  one two", 6), ["  one", "  two"]);
    assert_eq!(wrap("abcdefgh 漢字漢", 5), ["abcde", "fgh", "漢字", "漢"]);
    assert_eq!(wrap("", 0), [""]);
    assert_eq!(wrap_within("one two three four", 9, 1, "…"), ["one two…"]);
    assert_eq!(wrap_within("one two three four", 7, 1, "…"), ["one…"]);
    assert_eq!(halved("at motion edges", 4), ["at motion", "edges"]);
    assert_eq!(halved("at motion edges", 15), ["", "at motion edges"]);
}
