//! Text as editors on any system save it.

use anyhow::{Context, Result, ensure};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Of recipes, camera files and other descriptions.
pub const LARGEST_FILE: usize = 64 << 20;

pub fn read_with<T>(path: &std::path::Path, parse: impl FnOnce(String) -> Result<T>) -> Result<T> {
    super::disk::read_within(path, LARGEST_FILE, |bytes| parse(decode(bytes)?))
}

/// A file that holds one value, spelt as on the command line.
pub fn read_value<T: std::str::FromStr<Err: std::fmt::Display>>(
    path: &std::path::Path,
) -> Result<T> {
    read_with(path, |text| text.parse().map_err(|cause| anyhow::anyhow!("{cause}")))
}

fn declared_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    let declaration =
        std::str::from_utf8(bytes.strip_prefix(b"<?xml")?.split(|&byte| byte == b'>').next()?)
            .ok()?;
    let label = declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)?;
    Encoding::for_label(label.as_bytes()).filter(|encoding| encoding.is_ascii_compatible())
}

/// Whether a file that starts so is UTF-16 or UTF-32.
pub fn is_wide(start: &[u8]) -> bool {
    decode_wide(&start[..start.len().min(4)]).is_some()
}

/// The text, if its mark or the zeros between its first letters show it to be UTF-16 or UTF-32.
fn decode_wide(bytes: &[u8]) -> Option<Result<String>> {
    let utf16 = |encoding: &'static Encoding, units: &[u8]| {
        encoding.decode_without_bom_handling_and_without_replacement(units).map(String::from)
    };
    let utf32 = |order: fn([u8; 4]) -> u32| {
        let (units, rest) = bytes[4..].as_chunks();
        let text: Option<String> = units.iter().map(|&unit| char::from_u32(order(unit))).collect();
        text.filter(|_| rest.is_empty())
    };
    let text = match bytes {
        [0xFF, 0xFE, 0, 0, ..] => utf32(u32::from_le_bytes),
        [0, 0, 0xFE, 0xFF, ..] => utf32(u32::from_be_bytes),
        [0xFF, 0xFE, units @ ..] => utf16(UTF_16LE, units),
        [0xFE, 0xFF, units @ ..] => utf16(UTF_16BE, units),
        [9..=126, 0, 9..=126, 0, ..] => utf16(UTF_16LE, bytes),
        [0, 9..=126, 0, 9..=126, ..] => utf16(UTF_16BE, bytes),
        _ => return None,
    };
    Some(text.context("the text is truncated or damaged UTF-16 or UTF-32; save it as UTF-8"))
}

/// Lines end in `\n` afterwards. A line that is not UTF-8, in a file that states no other encoding,
/// is taken as Windows-1252: digits and signs are the same in every legacy code page.
pub fn decode(bytes: &[u8]) -> Result<String> {
    Ok(decode_noting(bytes)?.0)
}

/// Also says what was assumed, for text whose words matter.
pub fn decode_noting(bytes: &[u8]) -> Result<(String, Option<String>)> {
    let mut note = None;
    let text = match (decode_wide(bytes), declared_encoding(bytes).filter(|it| *it != UTF_8)) {
        (Some(text), _) => text?,
        (_, Some(encoding)) => encoding.decode_without_bom_handling(bytes).0.into(),
        _ => {
            let lines = bytes.split_inclusive(|byte| b"\r\n".contains(byte));
            let decode_line = |line| {
                str::from_utf8(line).map(Into::into).unwrap_or_else(|_| {
                    let guess = WINDOWS_1252.decode_without_bom_handling(line).0;
                    note.get_or_insert_with(|| describe_guess(&guess));
                    guess
                })
            };
            lines.map(decode_line).collect::<String>()
        }
    };
    ensure!(!text.contains('\0'), "this is not text; if it should be, save it as UTF-8");
    // DOS ends a file with Ctrl-Z.
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
    let text = text.strip_prefix(MARK_IN_WINDOWS_1252).unwrap_or(text);
    Ok((text.replace("\r\n", "\n").replace('\r', "\n"), note))
}

const MARK_IN_WINDOWS_1252: &str = "ï»¿";

fn describe_guess(line: &str) -> String {
    let mut words = line.split(|letter: char| letter.is_ascii() && !letter.is_alphanumeric());
    let example = words.find(|word| !word.is_ascii()).unwrap_or_default();
    format!(
        "it is not UTF-8, so the encoding Windows-1252 is assumed, which gives '{example}'; if that \
         is wrong, save it as UTF-8"
    )
}

/// Whether a spreadsheet would run it.
pub fn starts_like_formula(text: &str) -> bool {
    text.trim_start().starts_with(['=', '+', '-', '@'])
}

/// Refuses a row that starts with an error such as `#DIV/0!`, which would pass for a comment.
pub fn refuse_spreadsheet_errors(text: &str) -> Result<()> {
    const ERRORS: [&str; 7] = ["#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"];
    for (line, row) in (1..).zip(text.lines()) {
        let row = row.trim_start_matches([' ', '\t', '"']);
        if let Some(error) = ERRORS.iter().find(|&error| row.starts_with(error)) {
            anyhow::bail!("line {line}: '{error}' is a spreadsheet's error, and no number");
        }
    }
    Ok(())
}

/// Its parser can take a hundred times a file's size in memory.
pub fn vet_toml(text: &str) -> Result<()> {
    super::disk::vet_size(text.len(), 4 << 20)
}

/// With the line of a mistake, and not the crate's picture of it, which takes several.
pub fn parse_toml<T: serde::de::DeserializeOwned>(text: &str) -> Result<T> {
    vet_toml(text)?;
    toml::from_str(text).map_err(|error| {
        let line = error
            .span()
            .map_or(1, |span| text.as_bytes()[..span.start].split(|&byte| byte == b'\n').count());
        anyhow::anyhow!("line {line}: {}", error.message())
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn xml_is_read_in_the_encoding_that_it_declares() {
        let text = decode(b"<?xml version='1.0' encoding = 'windows-1251'?><a>\xe9</a>").unwrap();
        assert!(text.ends_with("<a>й</a>"));
    }

    #[test]
    fn a_legacy_line_is_noted_and_leaves_the_others_alone() {
        let (text, note) = decode_noting(b"# 5 \xb5m\r\nname = 'caf\xc3\xa9'\rx = 1\x1a").unwrap();
        assert_eq!(text, "# 5 µm\nname = 'café'\nx = 1");
        assert!(note.unwrap().contains("Windows-1252 is assumed, which gives 'µm'"));
        assert_eq!(decode_noting("\u{feff}é".as_bytes()).unwrap(), ("é".into(), None));
    }

    #[test]
    fn wide_text_is_read_with_or_without_a_mark() {
        for text in ["\u{feff}x = 'é'\r\n", "x = 'é'\r\n"] {
            for order in [u16::to_le_bytes, u16::to_be_bytes] {
                let bytes = Vec::from_iter(text.encode_utf16().flat_map(order));
                assert_eq!(decode(&bytes).unwrap(), "x = 'é'\n");
                assert!(decode(&bytes[..bytes.len() - 1]).is_err());
            }
        }
        assert_eq!(decode(b"\xff\xfe\0\0\xe9\0\0\0").unwrap(), "é");
        assert!(decode(b"\x01\0\0\0\0\0\0\0").is_err());
    }
}
