//! The codes of tags. `scripts/tag_dictionaries.py` writes the table and describes its format.

use super::placement::turned;
use glam::IVec2;

const TABLE: &[u8] = include_bytes!("codes.bin");

/// One of each family, by OpenCV's numbers. The smaller dictionaries are the starts of these.
pub const FAMILIES: [usize; 10] = [3, 7, 11, 15, 16, 17, 18, 19, 20, 21];

#[derive(Clone, Copy)]
pub struct Family {
    /// The bits along a tag's side.
    pub side: usize,
    codes: &'static [u8],
}

impl Family {
    pub fn of(dictionary: usize) -> Self {
        let (mut family, mut rest) = (Self { side: 0, codes: &[] }, TABLE);
        for _ in 0..=FAMILIES.partition_point(|&largest| largest < dictionary) {
            family.side = rest[0].into();
            let count = usize::from(u16::from_le_bytes([rest[1], rest[2]]));
            (family.codes, rest) = rest[3..].split_at(count * family.bytes());
        }
        family
    }

    fn bytes(self) -> usize {
        (self.side * self.side).div_ceil(8)
    }

    /// Bit 0 is the top left cell, bits count row by row, and 1 is white.
    pub fn code(self, tag: usize) -> Option<u64> {
        let bytes = self.codes.chunks_exact(self.bytes()).nth(tag)?;
        Some(bytes.iter().rev().fold(0, |code, &byte| code << 8 | u64::from(byte)))
    }

    /// The code of a tag after a turn of the lattice.
    pub fn turned(self, code: u64, turn: usize) -> u64 {
        let side = self.side as i32;
        let moved = |bit: i32| {
            let from_middle = 2 * IVec2::new(bit % side, bit / side) - (side - 1);
            let at = (turned(from_middle, turn) + (side - 1)) / 2;
            (code >> bit & 1) << (at.y * side + at.x)
        };
        (0..side * side).map(moved).sum()
    }
}
