//! Rows of `r,g,b` or `t,r,g,b`, or one `#rrggbb` a line.

use super::{ColorTable, MOST_ENTRIES, rescaled, scaled, vet_count};
use crate::paint::Gradient;
use anyhow::{Context, Result, bail, ensure};
use glam::DVec3;

/// Without the empty ones at either end. Only where commas do not part them are those decimal.
fn cells(line: &str, separator: Option<char>) -> Vec<String> {
    let parts: Vec<&str> = match separator {
        // A decimal comma is quoted here.
        Some(',') => {
            let mut is_quoted = false;
            let ends_cell = |letter| {
                is_quoted ^= letter == '"';
                letter == ',' && !is_quoted
            };
            line.split(ends_cell).collect()
        }
        Some(separator) => line.split(separator).collect(),
        None => line.split_whitespace().collect(),
    };
    let clean = |part: &&str| part.trim().trim_matches('"').trim().replace('−', "-");
    let mut cells = Vec::from_iter(parts.iter().map(clean).skip_while(String::is_empty));
    while cells.pop_if(|cell| cell.is_empty()).is_some() {}
    cells
}

fn number(cell: &str) -> Option<f64> {
    cell.replace(',', ".").parse().ok()
}

/// The bytes of `#rrggbb`, or of `#rrggbbaa` without its alpha.
fn code(cell: &str) -> Option<Vec<f64>> {
    let digits = cell.strip_prefix('#').filter(|it| matches!(it.len(), 6 | 8))?;
    let byte = |index: usize| u8::from_str_radix(&digits[2 * index..][..2], 16).ok().map(f64::from);
    digits.bytes().all(|it| it.is_ascii_hexdigit()).then(|| (0..3).map(byte).collect())?
}

/// The columns of red, green and blue, if a header names them.
fn named_channels(header: &[String]) -> Option<[usize; 3]> {
    let column = |name: &str| {
        let is_it = |word: &str| word == name || word == &name[..1];
        header
            .iter()
            .position(|cell| cell.to_lowercase().split(|c: char| !c.is_alphabetic()).any(is_it))
    };
    let [red, green, blue] = [column("red")?, column("green")?, column("blue")?];
    (red != green && green != blue && red != blue).then_some([red, green, blue])
}

struct Rows {
    /// The last line of words before the colours.
    header: Vec<String>,
    /// Each with the number of its line.
    values: Vec<(usize, Vec<f64>)>,
    are_codes: bool,
}

fn rows(text: &str) -> Result<Rows> {
    let is_comment = |line: &str| line.trim_start().starts_with(['#', '%', '/']);
    let sample = text.lines().rfind(|line| !is_comment(line) && line.contains(char::is_numeric));
    let sample = sample.unwrap_or_default().trim();
    let has_blanks = sample.split_whitespace().count() >= 3
        && sample.split_whitespace().all(|word| !word.ends_with(',') && number(word).is_some());
    let separator = [';', '|', ',', '\t'].into_iter().find(|&it| sample.contains(it));
    let separator = if sample.is_empty() { Some(',') } else { separator.filter(|_| !has_blanks) };
    let mut rows = Rows { header: Vec::new(), values: Vec::new(), are_codes: false };
    for (line, text) in (1..).zip(text.lines()) {
        let cells = cells(text, separator);
        let Some(first) = cells.first() else { continue };
        ensure!(
            cells.iter().flat_map(|cell| cell.split_whitespace()).filter_map(code).count() < 2
                || is_comment(first) && code(first.get(..7).unwrap_or_default()).is_none(),
            "line {line} has several colours; write one a line"
        );
        let values = match code(first.split_whitespace().next().unwrap_or_default()) {
            Some(bytes) => bytes,
            None if rows.values.is_empty() && cells.iter().all(|cell| number(cell).is_none())
                || is_comment(first) =>
            {
                let is_damaged = first.strip_prefix('#').is_some_and(|digits| {
                    digits.bytes().all(|it| it.is_ascii_hexdigit()) && !digits.is_empty()
                        || rows.are_codes && digits.len() == 6 && !digits.contains(' ')
                });
                ensure!(!is_damaged, "line {line}: '{first}' is no colour such as #ff8000");
                // A comment is a header only if it holds little more than the names.
                let names_columns = cells.len() <= 6 && named_channels(&cells).is_some();
                if rows.values.is_empty() && (!is_comment(first) || names_columns) {
                    rows.header = cells.into_iter().filter(|cell| cell != "#").collect();
                }
                continue;
            }
            // A title may hold a number, but a damaged first row is no title.
            None if rows.values.is_empty() && cells.len() < 3 && number(first).is_none() => {
                continue;
            }
            None => {
                let read = |cell: &String| {
                    number(cell).with_context(|| format!("line {line}: '{cell}' is no number"))
                };
                cells.iter().map(read).collect::<Result<_>>()?
            }
        };
        let is_code = first.starts_with('#');
        if let Some((first_line, first)) = rows.values.first() {
            ensure!(is_code == rows.are_codes, "line {line}: codes and numbers are mixed");
            ensure!(
                values.len() == first.len(),
                "line {line} has {} values and line {first_line} has {}; the file may be truncated",
                values.len(),
                first.len()
            );
        }
        ensure!(rows.values.len() < MOST_ENTRIES, "it has over the limit of {MOST_ENTRIES} rows");
        rows.are_codes = is_code;
        rows.values.push((line, values));
    }
    Ok(rows)
}

pub fn decode(text: &str) -> Result<ColorTable> {
    crate::formats::text::refuse_spreadsheet_errors(text)?;
    let Rows { mut header, values, are_codes } = rows(text)?;
    vet_count(values.len())?;
    let (width, mut notes) = (values[0].1.len(), Vec::new());
    let column = |index: usize| Vec::from_iter(values.iter().map(|row| row.1[index]));
    // `pandas` gives its index no name, and NumPy's `savetxt` its header a mark.
    if header.len() + 1 == width {
        header.insert(0, String::new());
    }
    let named = named_channels(&header).filter(|_| header.len() == width && !are_codes);
    let channel_names = ["r", "g", "b", "red", "green", "blue"];
    let names = header.iter().filter(|cell| channel_names.contains(&cell.to_lowercase().as_str()));
    ensure!(
        are_codes || named.is_some() || names.count() < 2,
        "its header is {}, but r, g and b must each head one of its {width} columns",
        header.join(",")
    );
    let is_opaque = || [1.0, 255.0].iter().any(|full| column(3).iter().all(|value| value == full));
    let (channels, position) = match (named, width) {
        (Some(channels), _) => {
            let is_alpha = |name: &str| ["a", "alpha", "o", "opacity"].contains(&name);
            let is_other = |index: &usize| {
                !channels.contains(index) && !is_alpha(&header[*index].to_lowercase())
            };
            let others = Vec::from_iter((0..width).filter(is_other));
            ensure!(others.len() < 2, "besides r, g, b and alpha it may have one column, t");
            (channels, others.first().copied())
        }
        (None, 3) => ([0, 1, 2], None),
        (None, 4) if is_opaque() && !column(0).is_sorted() => {
            notes
                .push("the first column does not rise, so the rows are read as r,g,b,alpha".into());
            ([0, 1, 2], None)
        }
        (None, 4) => {
            notes.extend(is_opaque().then(|| {
                "the rows are read as t,r,g,b; if they are r,g,b,a, add that as a header".into()
            }));
            ([1, 2, 3], Some(0))
        }
        (None, _) => bail!(
            "line {} has {width} values, and a row is r,g,b or t,r,g,b or #rrggbb",
            values[0].0
        ),
    };
    let whence = |index: usize| format!("line {}", values[index].0);
    let colors = values.iter().map(|row| DVec3::from(channels.map(|index| row.1[index])));
    let colors = scaled(colors.collect(), are_codes.then_some(255.0), whence)?;
    let gradient = match position {
        Some(index) => Gradient::new(rescaled(&column(index), whence)?, colors),
        None => Gradient::even(colors),
    };
    Ok(ColorTable { gradient, notes })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_gives_the_same_colours() {
        for text in [
            "0,0.2,1\n1,0.4,0",
            "My map, 2\n\nr,g,b\n0, 51, 255\n255, 102, 0,\n\n",
            "sep=;\nt;r;g;b\n-3;0;0,2;1\n7;1;0,4;0",
            "# r g b\n0 0,2 1\n# between\n1\t0,4  0",
            "B,G,R,alpha\n\"1\",\"0,2\",0,1\n0,0.4,1,1",
            ",red,green,blue\n0,0,0.2,1\n1,1,0.4,0",
            "colour\n#0033FF\n#ff660080\n",
        ] {
            let colors = decode(text).unwrap().gradient.sampled(2);
            assert_eq!(colors, [DVec3::new(0.0, 0.2, 1.0), DVec3::new(1.0, 0.4, 0.0)], "{text}");
        }
        let with_alpha = decode("1,0,0,1\n0,0,1,1").unwrap();
        assert_eq!(with_alpha.gradient.colors(), [DVec3::X, DVec3::Z]);
        assert_eq!(with_alpha.notes.len(), 1);
    }

    #[test]
    fn mistakes_are_named_with_their_line() {
        for (text, cause) in [
            ("0,0,0", "this has 1"),
            ("0,0,0\n#DIV/0!,0,0\n1,1,1", "line 2: '#DIV/0!'"),
            ("t,r,g\n0,0,0\n1,1,1", "its header is t,r,g"),
            ("t,r,g,b\n0,0,0,\n1,1,1,", "its header is t,r,g,b"),
            ("#000000, #111111\n#222222, #333333", "line 1 has several colours"),
            ("0,0,0\n1,1,1\n1,1", "line 3 has 2 values"),
            ("0,0,0\n1,nan,1", "line 2: the value NaN is not finite"),
            ("0,0,0\n1,1.02,1", "line 2: the value 1.02 is out of the range 0 to 1"),
            ("0.1,0.1,0.1\n0.5,50,0.5", "line 2: the value 50 is out of the range 0 to 1"),
            ("0,0,0\n256,9,9", "out of the range 0 to 255"),
            ("0,x,0\n0,0,0\n1,1,1", "line 1: 'x' is no number"),
            ("1,0,0,0\n0,1,1,1", "line 2: the position 0 follows 1"),
            ("#000000\n#ffffff\n#ff0", "line 3: '#ff0' is no colour"),
        ] {
            let message = decode(text).err().unwrap().to_string();
            assert!(message.contains(cause), "{text}: {message}");
        }
    }
}
