//! Pictures as planes of f32, which holds 8-bit, 16-bit and float samples exactly.

use super::{Grid, Plane, Size};

/// How the samples were stored, which fixes their scale.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Depth {
    Eight,
    Sixteen,
    Float,
}

impl Depth {
    /// The sample value of white.
    pub fn white(self) -> f32 {
        match self {
            Self::Eight => 255.0,
            Self::Sixteen => 65535.0,
            Self::Float => 1.0,
        }
    }
}

/// One or more channels of one size, with samples as stored.
#[derive(Clone, Debug, PartialEq)]
pub struct Image {
    pub channels: Vec<Plane>,
    pub depth: Depth,
}

impl Image {
    pub fn from_colors(colors: &Grid<[u8; 3]>) -> Self {
        let samples = colors.data().as_flattened();
        Self::from_interleaved(colors.size(), samples, 3, 3, Depth::Eight, f32::from)
    }

    /// Splits samples with `stride` values a pixel, keeping the first `channels` of them.
    pub fn from_interleaved<T: Copy>(
        size: Size,
        samples: &[T],
        stride: usize,
        channels: usize,
        depth: Depth,
        convert: impl Fn(T) -> f32,
    ) -> Self {
        let plane = |c: usize| {
            Plane::new(size, samples.chunks_exact(stride).map(|pixel| convert(pixel[c])).collect())
        };
        Self { channels: (0..channels).map(plane).collect(), depth }
    }

    pub fn interleaved<T>(&self, convert: impl Fn(f32) -> T) -> Vec<T> {
        let mut samples = Vec::with_capacity(self.size().pixels() * self.channels.len());
        for index in 0..self.size().pixels() {
            samples.extend(self.channels.iter().map(|channel| convert(channel.data()[index])));
        }
        samples
    }

    pub fn size(&self) -> Size {
        self.channels[0].size()
    }

    /// Red, green and blue as stored; a grey image gives its one plane three times.
    pub fn rgb(&self) -> [&Plane; 3] {
        match self.channels.as_slice() {
            [red, green, blue] => [red, green, blue],
            other => [&other[0]; 3],
        }
    }

    /// Red, green and blue on the 0–255 scale.
    pub fn rgb_255(&self) -> [Plane; 3] {
        let scale = self.scale_to_255();
        self.rgb().map(|plane| plane.map(|value| (f64::from(value) * scale) as f32))
    }

    /// Unrounded luma on the 0–255 scale.
    pub fn luma_255(&self) -> super::Grid<f64> {
        let mut luma = Vec::with_capacity(self.size().pixels());
        (0..self.size().height).for_each(|y| luma.extend(self.luma_255_of_row(y)));
        super::Grid::new(self.size(), luma)
    }

    #[inline(always)]
    pub fn luma_255_of_row(&self, y: usize) -> impl Iterator<Item = f64> {
        let scale = self.scale_to_255();
        let [red, green, blue] = self.rgb().map(|plane| plane.row(y));
        red.iter().zip(green).zip(blue).map(move |((&r, &g), &b)| {
            (0.299 * f64::from(r) + 0.587 * f64::from(g) + 0.114 * f64::from(b)) * scale
        })
    }

    /// Half the luma on the stored scale, which stands in for a frame taken with the lights off.
    pub fn dark_reference(&self) -> Plane {
        let to_stored = 0.5 / self.scale_to_255();
        self.luma_255().map(|luma| (luma * to_stored) as f32)
    }

    fn scale_to_255(&self) -> f64 {
        255.0 / f64::from(self.depth.white())
    }
}
