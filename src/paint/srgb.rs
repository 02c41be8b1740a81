//! Between sRGB's stored values and linear light, both from 0 to 1.

use std::sync::LazyLock;

pub fn to_linear(stored: f64) -> f64 {
    if stored <= 0.04045 { stored / 12.92 } else { ((stored + 0.055) / 1.055).powf(2.4) }
}

/// Light outside 0 to 1 is clamped.
pub fn from_linear(light: f64) -> f64 {
    let light = light.clamp(0.0, 1.0);
    if light <= 0.003_130_8 { 12.92 * light } else { 1.055 * light.powf(2.4f64.recip()) - 0.055 }
}

pub fn byte_to_linear(byte: u8) -> f32 {
    static LIGHT: LazyLock<[f32; 256]> =
        LazyLock::new(|| std::array::from_fn(|byte| to_linear(byte as f64 / 255.0) as f32));
    LIGHT[usize::from(byte)]
}

/// [`from_linear`], rounded to 8 bits, but without a power for each pixel. NaN is 0.
pub fn byte_from_linear(light: f32) -> u8 {
    /// Each is narrower than the least step of a byte, so it holds at most one.
    const BINS: usize = 4096;
    /// The byte at the start of each bin, and the light at which the next byte begins.
    static STEPS: LazyLock<Vec<(u8, f32)>> = LazyLock::new(|| {
        let step = |bin: usize| {
            let byte = (255.0 * from_linear(bin as f64 / BINS as f64)).round();
            (byte as u8, to_linear((byte + 0.5) / 255.0) as f32)
        };
        (0..=BINS).map(step).collect()
    });
    let (byte, next) = STEPS[((light * BINS as f32) as usize).min(BINS)];
    byte.saturating_add((light >= next).into())
}

#[test]
fn bytes_are_the_rounded_curve() {
    assert!((to_linear(0.5) - 0.214_041).abs() < 1e-6);
    assert!((0..=255).all(|byte| byte_from_linear(byte_to_linear(byte)) == byte));
    for light in (-10..10_020).map(|step| step as f32 / 10_007.0) {
        assert_eq!(byte_from_linear(light), (255.0 * from_linear(light.into())).round() as u8);
    }
}
