//! Portable float maps. Rows run bottom-up; a negative scale means little-endian.

use super::{Assumption, FlowFile};
use crate::model::{Flow, Size};
use anyhow::{Context, Result, ensure};

pub fn vet(file: std::fs::File, length: usize) -> Result<()> {
    header(&super::start_of(file)?, length).map(drop)
}

/// The size, whether the samples are said to be little-endian, and where they start.
fn header(start: &[u8], length: usize) -> Result<(Size, bool, usize)> {
    ensure!(
        !start.starts_with(b"Pf"),
        "this PFM has one channel, perhaps disparity; flow needs three (PF)"
    );
    let mut rest =
        start.strip_prefix(b"PF").context("wrong magic number: a PFM file starts with PF")?;
    let size =
        Size::checked(field::<i64>(&mut rest, "width")?, field::<i64>(&mut rest, "height")?)?;
    let scale: f32 = field(&mut rest, "scale")?;
    ensure!(scale.is_normal(), "the header's scale is {scale}, which gives no byte order");
    let end = start.len() - rest.len();
    // The header ends with one blank, unless it was written as Windows text.
    let separator =
        if rest.starts_with(b"\r\n") && length - end != size.pixels() * 12 + 1 { 2 } else { 1 };
    super::vet_length(size, 12, length.saturating_sub(end + separator))?;
    Ok((size, scale < 0.0, end + separator))
}

/// Flow is stored as a colour map whose third channel is unused.
pub fn decode(bytes: &[u8]) -> Result<FlowFile> {
    let (size, is_said_little, start) = header(bytes, bytes.len())?;
    let pixels = bytes[start..].as_chunks::<4>().0.as_chunks::<3>().0;
    let header_lies = header_lies(pixels, is_said_little)?;
    let float = float_of(is_said_little != header_lies);
    let flow = Flow::from_fn(size.width, size.height, |x, y| {
        let [u, v, _] = pixels[(size.height - 1 - y) * size.width + x];
        (float(u), float(v))
    });
    Ok(FlowFile { assumption: header_lies.then_some(Assumption::OtherByteOrder), ..flow.into() })
}

fn float_of(is_little: bool) -> fn([u8; 4]) -> f32 {
    if is_little { f32::from_le_bytes } else { f32::from_be_bytes }
}

/// In the wrong byte order a value's exponent is the end of its mantissa. That is 0 in a round
/// number and random in any other, so most values come out as nearly 0 or as enormous.
fn header_lies(pixels: &[[[u8; 4]; 3]], is_said_little: bool) -> Result<bool> {
    // Odd, so that the samples do not line up in a few columns.
    let step = (pixels.len() / 20_000) | 1;
    let count = |is_little: bool, range: std::ops::Range<f32>| {
        let samples = pixels.iter().step_by(step).flat_map(|pixel| &pixel[..2]);
        samples.filter(|&&bytes| range.contains(&float_of(is_little)(bytes).abs())).count()
    };
    // Between these lie all real motion and the usual marks for "unknown".
    let absurd =
        |is_little| count(is_little, f32::from_bits(1)..1e-15) + count(is_little, 1e12..3e38);
    let plausible = |is_little| count(is_little, 1e-6..1e5);
    let (stated, other) = (is_said_little, !is_said_little);
    if absurd(stated) <= plausible(stated) || plausible(other) <= 2 * plausible(stated) {
        return Ok(false);
    }
    ensure!(
        10 * absurd(other) < plausible(other),
        "most of its values are absurd in either byte order"
    );
    Ok(true)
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

pub fn encode(flow: &Flow) -> Result<Vec<u8>> {
    let mut bytes = format!("PF\n{} {}\n-1.0\n", flow.width(), flow.height()).into_bytes();
    for y in (0..flow.height()).rev() {
        for x in 0..flow.width() {
            let (u, v) = flow.get(x, y).unwrap_or((f32::NAN, f32::NAN));
            bytes.extend([u, v, 0.0].map(f32::to_le_bytes).as_flattened());
        }
    }
    Ok(bytes)
}
