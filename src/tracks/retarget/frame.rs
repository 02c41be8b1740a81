//! The pictures that are warped: sRGB with 16 bits a sample, which holds 8 bits exactly.

use crate::model::{Depth, Grid, Image, Plane, Size};
use crate::paint::srgb;
use anyhow::{Result, ensure};
use std::sync::LazyLock;

/// Places are `f32`, which tells 1/512 px apart up to here.
const LONGEST_SIDE: usize = 16384;

pub type Color = [u16; 3];
/// Linear, from 0 to 1.
pub type Light = [f32; 3];

#[derive(Clone)]
pub struct Frame {
    pub colors: Grid<Color>,
    /// That of its source, and of what is made of it.
    pub depth: Depth,
}

#[inline(always)]
pub fn widen(sample: u8) -> u16 {
    u16::from(sample) * 257
}

#[inline(always)]
pub fn narrow(sample: u16) -> u8 {
    // This is the rounded quotient by 257, in steps that fit 16 bits.
    let raised = sample.saturating_add(128);
    ((raised - (raised >> 8)) >> 8) as u8
}

impl Frame {
    pub fn new(colors: Grid<Color>, depth: Depth) -> Result<Self> {
        let size = colors.size();
        ensure!(
            size.width.min(size.height) > 1 && size.width.max(size.height) <= LONGEST_SIDE,
            "its size is {size}, and a side must have 2 to {LONGEST_SIDE} pixels"
        );
        Ok(Self { colors, depth })
    }

    pub fn of(image: &Image) -> Result<Self> {
        ensure!(
            image.depth != Depth::Float,
            "its samples are floats, whose white and curve are unknown; save it with 8 or 16 bits"
        );
        let ([red, green, blue], gain) =
            (image.rgb().map(Plane::data), 65535.0 / image.depth.white());
        let mut colors = vec![[0; 3]; image.size().pixels()];
        let stored = |value: f32| whole(value * gain) as u16;
        for (index, color) in colors.iter_mut().enumerate() {
            *color = [stored(red[index]), stored(green[index]), stored(blue[index])];
        }
        Self::new(Grid::new(image.size(), colors), image.depth)
    }

    pub fn size(&self) -> Size {
        self.colors.size()
    }

    pub fn image(&self) -> Image {
        let samples = self.colors.data().as_flattened();
        match self.depth {
            Depth::Eight => Image::from_interleaved(self.size(), samples, 3, 3, self.depth, |it| {
                narrow(it).into()
            }),
            _ => Image::from_interleaved(self.size(), samples, 3, 3, self.depth, f32::from),
        }
    }
}

/// From 0 to 255.
#[inline(always)]
pub fn luma([red, green, blue]: Color) -> f32 {
    (0.299 * f32::from(red) + 0.587 * f32::from(green) + 0.114 * f32::from(blue)) / 257.0
}

/// Added to a light, whose leading bits then number a straight piece of the curve: 256 an octave.
const OFFSET: f32 = 1.0 / 256.0;
const BITS_IN_PIECE: u32 = 15;
const PIECES: usize = 4096;

/// sRGB's curve in tables, which return every stored value exactly.
pub struct Curve {
    light: Box<[f32; 1 << 16]>,
    /// The stored value at the start and the rise to the end, in 256ths.
    pieces: Box<[[u32; 2]; PIECES]>,
}

impl Curve {
    pub fn get() -> &'static Self {
        fn table<T, const N: usize>(value: impl Fn(u32) -> T) -> Box<[T; N]> {
            Vec::from_iter((0..N as u32).map(value)).try_into().ok().expect("there are N")
        }
        fn start(piece: u32) -> u32 {
            let light = f32::from_bits(OFFSET.to_bits() + (piece << BITS_IN_PIECE)) - OFFSET;
            (256.0 * 65535.0 * srgb::from_linear(light.into())).round() as u32
        }
        static CURVE: LazyLock<Curve> = LazyLock::new(|| Curve {
            light: table(|stored| srgb::to_linear(f64::from(stored) / 65535.0) as f32),
            pieces: table(|piece| [start(piece) + 128, start(piece + 1) - start(piece)]),
        });
        &CURVE
    }

    pub fn lights(&self) -> &[f32] {
        &self.light[..]
    }

    #[inline(always)]
    pub fn light(&self, [red, green, blue]: Color) -> Light {
        [self.light[red as usize], self.light[green as usize], self.light[blue as usize]]
    }

    #[inline(always)]
    pub fn color(&self, [red, green, blue]: Light) -> Color {
        [self.sample(red), self.sample(green), self.sample(blue)]
    }

    #[inline(always)]
    pub fn sample(&self, light: f32) -> u16 {
        let bits = (light.clamp(0.0, 1.0) + OFFSET).to_bits() - OFFSET.to_bits();
        let [start, rise] = self.pieces[(bits >> BITS_IN_PIECE) as usize % PIECES];
        ((start + ((rise * (bits % (1 << BITS_IN_PIECE))) >> BITS_IN_PIECE)) >> 8) as u16
    }
}

#[inline(always)]
pub fn mix(a: [f32; 3], b: [f32; 3], share: f32) -> [f32; 3] {
    [a[0] + (b[0] - a[0]) * share, a[1] + (b[1] - a[1]) * share, a[2] + (b[2] - a[2]) * share]
}

/// A whole number from 0 to 2²³. A cast would check for overflow, and so could not be vectorised.
#[inline(always)]
pub fn whole(value: f32) -> u32 {
    const FIRST_WITHOUT_FRACTION: f32 = 8_388_608.0;
    (value + FIRST_WITHOUT_FRACTION).to_bits().wrapping_sub(FIRST_WITHOUT_FRACTION.to_bits())
}

#[test]
fn every_stored_value_returns_from_linear_light() {
    let curve = Curve::get();
    assert!((0..=u16::MAX).all(|it| narrow(it) == (f64::from(it) / 257.0).round() as u8));
    assert!((0..=u16::MAX).all(|it| curve.color(curve.light([it; 3])) == [it; 3]));
    // Half the light is 0.735357 of the stored range.
    assert_eq!(curve.color([-1.0, 0.5, 2.0]), [0, 48192, 65535]);
}
