//! Text as editors on any system save it.

use anyhow::{Result, bail, ensure};
use encoding_rs::{Encoding, UTF_8};

/// UTF-8, or UTF-16 with a byte-order mark. Lines end in `\n` afterwards.
pub fn decode(bytes: &[u8]) -> Result<String> {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or((UTF_8, 0));
    let Some(text) = encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..]) else {
        bail!("the text is not valid {}; save it as UTF-8", encoding.name());
    };
    ensure!(!text.contains('\0'), "this is not text, or it is UTF-16 without a byte-order mark; save it as UTF-8");
    Ok(text.replace("\r\n", "\n").replace('\r', "\n"))
}
