//! Text as editors on any system save it.

use anyhow::{Result, bail, ensure};
use encoding_rs::{Encoding, UTF_8};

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

/// UTF-8, UTF-16 with a byte-order mark, or what XML declares. Lines end in `\n` afterwards.
pub fn decode(bytes: &[u8]) -> Result<String> {
    let (encoding, mark) =
        Encoding::for_bom(bytes).unwrap_or((declared_encoding(bytes).unwrap_or(UTF_8), 0));
    let Some(text) = encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..])
    else {
        bail!("the text is not valid {}; save it as UTF-8", encoding.name());
    };
    ensure!(
        !text.contains('\0'),
        "this is not text, or it is UTF-16 without a byte-order mark; save it as UTF-8"
    );
    Ok(text.replace("\r\n", "\n").replace('\r', "\n"))
}

/// Whether a spreadsheet would run it.
pub fn starts_like_formula(text: &str) -> bool {
    text.trim_start().starts_with(['=', '+', '-', '@'])
}

/// With the line of a mistake, and not the crate's picture of it, which takes several.
pub fn parse_toml<T: serde::de::DeserializeOwned>(text: &str) -> Result<T> {
    toml::from_str(text).map_err(|error| {
        let line = error
            .span()
            .map_or(1, |span| text.as_bytes()[..span.start].split(|&byte| byte == b'\n').count());
        anyhow::anyhow!("line {line}: {}", error.message())
    })
}

#[test]
fn xml_is_read_in_the_encoding_that_it_declares() {
    assert!(
        decode(b"<?xml version='1.0' encoding = 'windows-1252'?><a>\xe9</a>")
            .unwrap()
            .ends_with("<a>é</a>")
    );
    assert!(decode(b"<?xml version='1.0'?><a>\xe9</a>").is_err());
}
