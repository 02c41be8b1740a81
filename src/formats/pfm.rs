//! Portable float maps. Rows run bottom-up; a negative scale means little-endian.

use crate::model::{Plane, Size};
use anyhow::{Context, Result, bail, ensure};

pub struct Header {
    pub size: Size,
    /// 1 or 3.
    pub channels: usize,
    pub is_said_little: bool,
    /// Of the samples.
    pub start: usize,
}

/// From the `start` of a file of this `length`.
pub fn header(start: &[u8], length: usize) -> Result<Header> {
    let (channels, mut rest) = match start {
        [b'P', b'f', rest @ ..] => (1, rest),
        [b'P', b'F', rest @ ..] => (3, rest),
        _ => bail!("wrong magic number: a PFM file starts with PF or Pf"),
    };
    let size =
        Size::checked(field::<i64>(&mut rest, "width")?, field::<i64>(&mut rest, "height")?)?;
    let scale: f32 = field(&mut rest, "scale")?;
    ensure!(scale.is_normal(), "the header's scale is {scale}, which gives no byte order");
    let end = start.len() - rest.len();
    // The header ends with one blank, unless it was written as Windows text.
    let is_windows = rest.starts_with(b"\r\n") && length - end != size.pixels() * 4 * channels + 1;
    let start = end + 1 + usize::from(is_windows);
    super::vet_length(size, 4 * channels, length.saturating_sub(start))?;
    Ok(Header { size, channels, is_said_little: scale < 0.0, start })
}

/// The first channel.
pub fn decode_plane(bytes: &[u8]) -> Result<Plane> {
    let Header { size, channels, is_said_little, start } = header(bytes, bytes.len())?;
    let samples = bytes[start..].as_chunks::<4>().0;
    ensure!(
        !header_lies(samples, channels, 1, is_said_little)?,
        "its values are absurd in the byte order that its header states; a negative scale means \
         little-endian"
    );
    Ok(Plane::from_fn(size, |x, y| {
        let bytes = samples[((size.height - 1 - y) * size.width + x) * channels];
        if is_said_little { f32::from_le_bytes(bytes) } else { f32::from_be_bytes(bytes) }
    }))
}

pub fn encode_plane(plane: &Plane) -> Vec<u8> {
    let Size { width, height } = plane.size();
    let mut bytes = format!("Pf\n{width} {height}\n-1.0\n").into_bytes();
    bytes.extend((0..height).rev().flat_map(|y| plane.row(y)).flat_map(|it| it.to_le_bytes()));
    bytes
}

pub fn float_of(is_little: bool) -> fn([u8; 4]) -> f32 {
    if is_little { f32::from_le_bytes } else { f32::from_be_bytes }
}

/// In the wrong byte order a value's exponent is the end of its mantissa. That is 0 in a round
/// number and random in any other, so most values come out as nearly 0 or as enormous. Of a pixel's
/// `channels`, the first `used` are looked at.
pub fn header_lies(
    samples: &[[u8; 4]],
    channels: usize,
    used: usize,
    is_said_little: bool,
) -> Result<bool> {
    // Odd, so that the samples do not line up in a few columns.
    let step = (samples.len() / channels / 20_000) | 1;
    let count = |is_little: bool, range: std::ops::Range<f32>| {
        let samples = samples.chunks(channels).step_by(step).flat_map(|pixel| &pixel[..used]);
        samples.filter(|&&bytes| range.contains(&float_of(is_little)(bytes).abs())).count()
    };
    // Between these lie all real values and the usual marks for "unknown".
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
