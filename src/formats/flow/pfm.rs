//! Portable float maps. Rows run bottom-up; a negative scale means little-endian.

use crate::model::{Flow, Size};
use anyhow::{Context, Result, ensure};

/// Flow is stored as a colour map whose third channel is unused.
pub fn decode_flow(bytes: &[u8]) -> Result<Flow> {
    ensure!(
        !bytes.starts_with(b"Pf"),
        "this PFM has one channel, perhaps disparity; flow needs three (PF)"
    );
    let mut rest =
        bytes.strip_prefix(b"PF").context("wrong magic number: a PFM file starts with PF")?;
    let size =
        Size::checked(field::<i64>(&mut rest, "width")?, field::<i64>(&mut rest, "height")?)?;
    let scale: f32 = field(&mut rest, "scale")?;
    ensure!(scale.is_normal(), "the header's scale is {scale}, which gives no byte order");
    // The header ends with one blank, unless it was written as Windows text.
    let separator =
        if rest.starts_with(b"\r\n") && rest.len() != size.pixels() * 12 + 1 { 2 } else { 1 };
    let values =
        crate::formats::exact_payload(size, 12, rest.get(separator..).unwrap_or_default())?
            .as_chunks::<4>()
            .0;
    let float = if scale < 0.0 { f32::from_le_bytes } else { f32::from_be_bytes };
    Ok(Flow::from_fn(size.width, size.height, |x, y| {
        let index = ((size.height - 1 - y) * size.width + x) * 3;
        (float(values[index]), float(values[index + 1]))
    }))
}

fn field<T: std::str::FromStr>(rest: &mut &[u8], name: &str) -> Result<T> {
    *rest = rest.trim_ascii_start();
    while rest.starts_with(b"#") {
        *rest = rest[rest.iter().position(|&byte| byte == b'\n').unwrap_or(rest.len())..]
            .trim_ascii_start();
    }
    let (word, after) =
        rest.split_at(rest.iter().position(u8::is_ascii_whitespace).unwrap_or(rest.len()));
    *rest = after;
    str::from_utf8(word)
        .ok()
        .and_then(|word| word.parse().ok())
        .with_context(|| format!("the header has no readable {name}"))
}

pub fn encode_flow(flow: &Flow) -> Result<Vec<u8>> {
    let mut bytes = format!("PF\n{} {}\n-1.0\n", flow.width(), flow.height()).into_bytes();
    for y in (0..flow.height()).rev() {
        for x in 0..flow.width() {
            let (u, v) = flow.get(x, y).unwrap_or((f32::NAN, f32::NAN));
            bytes.extend([u, v, 0.0].map(f32::to_le_bytes).as_flattened());
        }
    }
    Ok(bytes)
}
