//! Pictures with their samples interleaved and in their own type, which for 8 bits takes a quarter
//! of an [`Image`]'s memory. They keep their alpha.

use super::{Depth, Image, Size};

#[derive(Clone, Debug, PartialEq)]
pub enum Samples {
    Eight(Vec<u8>),
    Sixteen(Vec<u16>),
    Float(Vec<f32>),
}

/// Runs the expression on the vector inside [`Samples`], whatever its type.
macro_rules! with_samples {
    ($samples:expr, $values:ident => $body:expr) => {
        match $samples {
            $crate::model::Samples::Eight($values) => $body,
            $crate::model::Samples::Sixteen($values) => $body,
            $crate::model::Samples::Float($values) => $body,
        }
    };
}
pub(crate) use with_samples;

pub trait Sample: Copy + Default + Send + Sync + Into<f32> {
    fn rounded(value: f32) -> Self;
    fn wrap(values: Vec<Self>) -> Samples;
}

impl Sample for u8 {
    fn rounded(value: f32) -> Self {
        (value + 0.5) as Self
    }

    fn wrap(values: Vec<Self>) -> Samples {
        Samples::Eight(values)
    }
}

impl Sample for u16 {
    fn rounded(value: f32) -> Self {
        (value + 0.5) as Self
    }

    fn wrap(values: Vec<Self>) -> Samples {
        Samples::Sixteen(values)
    }
}

impl Sample for f32 {
    fn rounded(value: f32) -> Self {
        value
    }

    fn wrap(values: Vec<Self>) -> Samples {
        Samples::Float(values)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Pixels {
    pub size: Size,
    /// Grey, grey and alpha, RGB, or RGB and alpha.
    pub channels: usize,
    pub samples: Samples,
}

impl Pixels {
    pub fn zeroed(size: Size, channels: usize, depth: Depth) -> Self {
        let count = size.pixels() * channels;
        let samples = match depth {
            Depth::Eight => Samples::Eight(vec![0; count]),
            Depth::Sixteen => Samples::Sixteen(vec![0; count]),
            Depth::Float => Samples::Float(vec![0.0; count]),
        };
        Self { size, channels, samples }
    }

    pub fn depth(&self) -> Depth {
        match self.samples {
            Samples::Eight(_) => Depth::Eight,
            Samples::Sixteen(_) => Depth::Sixteen,
            Samples::Float(_) => Depth::Float,
        }
    }

    pub fn has_alpha(&self) -> bool {
        self.channels.is_multiple_of(2)
    }

    pub fn colours(&self) -> usize {
        self.channels - usize::from(self.has_alpha())
    }

    /// With these of its channels, in this order.
    pub fn with_channels(&self, chosen: &[usize]) -> Self {
        let samples = with_samples!(&self.samples, values => {
            let pixels = values.chunks_exact(self.channels);
            Sample::wrap(pixels.flat_map(|pixel| chosen.iter().map(|&it| pixel[it])).collect())
        });
        Self { size: self.size, channels: chosen.len(), samples }
    }

    /// Without alpha.
    pub fn to_image(&self) -> Image {
        let (size, stride, depth) = (self.size, self.channels, self.depth());
        with_samples!(&self.samples, values => {
            Image::from_interleaved(size, values, stride, self.colours(), depth, Into::into)
        })
    }

    /// Copies a rectangle of `other`, which has the same depth and channels, from one top-left
    /// corner to another.
    pub fn copy_from(&mut self, other: &Self, from: [usize; 2], to: [usize; 2], size: Size) {
        fn bytes(samples: &Samples) -> &[u8] {
            with_samples!(samples, values => bytemuck::cast_slice(values))
        }
        assert_eq!((self.depth(), self.channels), (other.depth(), other.channels));
        let (source, width) = (bytes(&other.samples), self.size.width);
        let pixel = source.len() / other.size.pixels();
        let target: &mut [u8] =
            with_samples!(&mut self.samples, values => bytemuck::cast_slice_mut(values));
        for y in 0..size.height {
            let row = &source[((from[1] + y) * other.size.width + from[0]) * pixel..];
            target[((to[1] + y) * width + to[0]) * pixel..][..size.width * pixel]
                .copy_from_slice(&row[..size.width * pixel]);
        }
    }
}

impl From<&Image> for Pixels {
    fn from(image: &Image) -> Self {
        let samples = match image.depth {
            Depth::Eight => Samples::Eight(image.interleaved(Sample::rounded)),
            Depth::Sixteen => Samples::Sixteen(image.interleaved(Sample::rounded)),
            Depth::Float => Samples::Float(image.interleaved(Sample::rounded)),
        };
        Self { size: image.size(), channels: image.channels.len(), samples }
    }
}
