//! Numbers as binary files store them.

use crate::model::Depth;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Number {
    Unsigned,
    Signed,
    Float,
}

/// Integers have 1, 2, 4 or 8 bytes, and floats 2, 4 or 8.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SampleType {
    pub number: Number,
    pub bytes: usize,
    pub big_endian: bool,
}

impl SampleType {
    pub fn depth(self) -> Depth {
        match (self.number, self.bytes) {
            (Number::Unsigned, 1) => Depth::Eight,
            (Number::Unsigned, 2) => Depth::Sixteen,
            _ => Depth::Float,
        }
    }

    /// The bits of the sample with which `bytes` start.
    #[inline]
    pub fn bits(self, bytes: &[u8]) -> u64 {
        let append = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        let bytes = bytes[..self.bytes].iter();
        if self.big_endian { bytes.fold(0, append) } else { bytes.rev().fold(0, append) }
    }

    /// Bits above the sample's own are ignored.
    #[inline]
    pub fn value_of(self, bits: u64) -> f64 {
        let spare = 64 - 8 * self.bytes;
        match (self.number, self.bytes) {
            (Number::Float, 2) => half::f16::from_bits(bits as u16).to_f64(),
            (Number::Float, 4) => f32::from_bits(bits as u32).into(),
            (Number::Float, _) => f64::from_bits(bits),
            (Number::Signed, _) => ((bits << spare) as i64 >> spare) as f64,
            (Number::Unsigned, _) => (bits << spare >> spare) as f64,
        }
    }

    #[inline]
    pub fn value(self, bytes: &[u8]) -> f64 {
        self.value_of(self.bits(bytes))
    }
}
