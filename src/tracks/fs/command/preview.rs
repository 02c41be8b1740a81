//! An image before and after compensation, side by side. Misaligned channels show as colour fringes.

use super::agreement::Agreement;
use crate::model::{Depth, Image, Plane, Size};
use crate::paint::{letter_dots, percentile};

/// The pixels between the two halves.
const GAP: usize = 4;

/// Which channels make red, green and blue. Each takes part, so that none can be off unseen.
fn mixtures(channels: usize) -> [std::ops::Range<usize>; 3] {
    match channels {
        2 => [0..1, 1..2, 1..2],
        _ => [0..1, 1..channels.div_ceil(2), channels.div_ceil(2)..channels],
    }
}

/// Each channel is stretched to its own range, the same in both halves.
pub fn picture(before: &Image, after: &Image, agreement: &Agreement) -> Image {
    let Size { width, height } = before.size();
    let zoom = (width / 240).max(1);
    let heading = 12 * zoom;
    let mut channels = mixtures(before.channels.len()).map(|mixture| {
        let mut colour = Plane::filled(Size::new(2 * width + GAP, heading + height), 0.0);
        for channel in mixture.clone() {
            let [low, high] = [1, 99].map(|percent| percentile(&before.channels[channel], percent));
            let span = (high - low).max(f32::MIN_POSITIVE);
            for (left, image) in [(0, before), (width + GAP, after)] {
                for y in 0..height {
                    let row = &mut colour.row_mut(heading + y)[left..];
                    for (slot, value) in row.iter_mut().zip(image.channels[channel].row(y)) {
                        *slot +=
                            ((value - low) / span).clamp(0.0, 1.0) * 255.0 / mixture.len() as f32;
                    }
                }
            }
        }
        colour
    });
    for (half, name) in ["before", "after"].into_iter().enumerate() {
        let figure = agreement.means().map(|means| format!(": agreement {:.2}", means[half]));
        for (x, y) in letter_dots(&format!("{name}{}", figure.unwrap_or_default())) {
            let [x, y] = [x, y].map(|place| (place as usize + 2) * zoom);
            for colour in channels.iter_mut().filter(|_| x + zoom <= width) {
                (y..y + zoom).for_each(|y| {
                    colour.row_mut(y)[half * (width + GAP) + x..][..zoom].fill(255.0)
                });
            }
        }
    }
    Image { channels: channels.into(), depth: Depth::Eight }
}
