//! How far out in an image a pixel lies.

use crate::model::{Region, Size};
use glam::DVec2;

pub const RIM: Region = Region::new("rim", "at the image's rim");

/// 0 in the middle of the image, and 1 along its border.
pub fn outwards(size: Size, pixel: DVec2) -> f64 {
    ((pixel + 0.5) / DVec2::new(size.width as f64, size.height as f64) * 2.0 - 1.0)
        .abs()
        .max_element()
}

/// Within a tenth of the width or height from the border.
pub fn is_in_rim(size: Size, pixel: DVec2) -> bool {
    outwards(size, pixel) > 0.8
}
