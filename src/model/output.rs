//! What a method puts out, in the one form that the cache, submissions and checks pass around.

use super::{Depth, Flow, Image, Plane, Size};

/// Only the track that made it knows its type.
#[derive(Clone, Debug, PartialEq)]
pub struct Output(pub Vec<u8>);

/// A type that methods can put out.
pub trait Storable: Sized {
    fn to_output(&self) -> Output;
    /// `None` if it is damaged, or of another type.
    fn from_output(output: &Output) -> Option<Self>;
}

const DEPTHS: [Depth; 3] = [Depth::Eight, Depth::Sixteen, Depth::Float];

/// Four 32-bit numbers, and then the planes at their depth.
fn encode(planes: &[&Plane], depth: Depth) -> Output {
    let Size { width, height } = planes[0].size();
    let header = [width, height, planes.len(), depth as usize];
    let mut bytes = header.map(|number| (number as u32).to_le_bytes()).concat();
    for samples in planes.iter().map(|plane| plane.data()) {
        match depth {
            Depth::Eight => bytes.extend(samples.iter().map(|&value| (value + 0.5) as u8)),
            Depth::Sixteen => {
                bytes.extend(samples.iter().flat_map(|&value| ((value + 0.5) as u16).to_le_bytes()))
            }
            Depth::Float => bytes.extend(samples.iter().flat_map(|value| value.to_le_bytes())),
        }
    }
    Output(bytes)
}

impl Storable for Image {
    fn to_output(&self) -> Output {
        encode(&Vec::from_iter(&self.channels), self.depth)
    }

    fn from_output(Output(bytes): &Output) -> Option<Self> {
        let (header, samples) = bytes.split_first_chunk::<16>()?;
        let [width, height, channels, depth] =
            std::array::from_fn(|index| u32::from_le_bytes(header.as_chunks().0[index]));
        let (size, depth) = (Size::checked(width, height).ok()?, *DEPTHS.get(depth as usize)?);
        let values: Vec<f32> = match depth {
            Depth::Eight => samples.iter().map(|&value| value.into()).collect(),
            Depth::Sixteen => samples
                .as_chunks()
                .0
                .iter()
                .map(|&value| u16::from_le_bytes(value).into())
                .collect(),
            Depth::Float => {
                samples.as_chunks().0.iter().map(|&value| f32::from_le_bytes(value)).collect()
            }
        };
        (channels > 0 && values.len() == size.pixels() * channels as usize).then(|| Image {
            channels: values
                .chunks(size.pixels())
                .map(|plane| Plane::new(size, plane.into()))
                .collect(),
            depth,
        })
    }
}

impl Storable for Plane {
    fn to_output(&self) -> Output {
        encode(&[self], Depth::Float)
    }

    fn from_output(output: &Output) -> Option<Self> {
        let [plane] = Image::from_output(output)?.channels.try_into().ok()?;
        Some(plane)
    }
}

impl Storable for Flow {
    fn to_output(&self) -> Output {
        encode(&[&self.u, &self.v], Depth::Float)
    }

    fn from_output(output: &Output) -> Option<Self> {
        let [u, v] = Image::from_output(output)?.channels.try_into().ok()?;
        Some(Self { u, v })
    }
}
