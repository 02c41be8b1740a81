//! Pixelwise artefact correction, after Schmidt and Jähne as Steiner et al. (2019) describe it.

use super::{Aligned, Window};
use crate::kernels::simd::*;
use crate::kernels::{PaddedPlane, map_planes};
use crate::model::{Parameter, Settings};

pub fn settings() -> Settings {
    Settings::new(vec![Parameter::real(
        "threshold",
        10.0,
        0.0,
        255.0,
        "change from the previous image that counts as motion, in grey levels",
    )])
}

/// Where the first channel is as it was and a later one is not, something arrived after the
/// reference time, and the previous image still shows what was there.
pub(super) fn correct(window: &Window, settings: &Settings) -> Vec<Aligned> {
    let (count, threshold) =
        (window.channels(), settings.real("threshold") / window.scale.1.max(f32::MIN_POSITIVE));
    let earlier =
        |time: isize| window.padded(if window.has_previous() { time - count } else { time });
    let [first_change] =
        map_planes!(now = window.padded(0), before = earlier(0) => [(now - before).abs()]);
    let channel = |time| {
        let [values] = map_planes!(first_change = first_change, now = window.padded(time), before = earlier(time) =>
            [(first_change.simd_le(threshold) & (now - before).abs().simd_gt(threshold)).select(before, now)]);
        Aligned::unmoved(values)
    };
    (1..count).map(channel).collect()
}
