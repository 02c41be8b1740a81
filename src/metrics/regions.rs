//! Regions of an image that overlap.
//!
//! Each pixel has a class that says which regions it is in. Pixels are ordered by class, so a
//! region is a handful of contiguous runs.

use crate::model::{Grid, Region};
use std::ops::Range;

const CLASSES: usize = Regions::UNKNOWN as usize;

pub struct Regions {
    /// The indices of the known pixels, ordered by class.
    pub pixels: Vec<u32>,
    /// Where each class that has pixels lies in `pixels`.
    pub runs: Vec<Range<usize>>,
    /// Each region that has pixels, with the indices of its runs.
    pub members: Vec<(Region, Vec<usize>)>,
}

impl Regions {
    /// The class of a pixel without truth. All others are lower.
    pub const UNKNOWN: u8 = 32;

    /// `contains` tells whether a region has the pixels of a class.
    pub fn new(
        classes: &Grid<u8>,
        regions: &[Region],
        contains: impl Fn(Region, u8) -> bool,
    ) -> Self {
        let (pixels, runs) = order_by_class(classes.data());
        let members = regions
            .iter()
            .map(|&region| {
                (
                    region,
                    Vec::from_iter((0..runs.len()).filter(|&run| contains(region, runs[run].0))),
                )
            })
            .filter(|(_, runs)| !runs.is_empty())
            .collect();
        Self { pixels, runs: runs.into_iter().map(|(_, run)| run).collect(), members }
    }

    /// The values of the known pixels, ordered by class.
    pub fn gather<T: Copy>(&self, grid: &Grid<T>) -> Vec<T> {
        self.pixels.iter().map(|&pixel| grid.data()[pixel as usize]).collect()
    }
}

/// A counting sort that moves whole stretches, since neighbours mostly share a class.
fn order_by_class(classes: &[u8]) -> (Vec<u32>, Vec<(u8, Range<usize>)>) {
    let mut counts = [0usize; CLASSES + 1];
    for stretch in classes.chunk_by(PartialEq::eq) {
        counts[usize::from(stretch[0])] += stretch.len();
    }
    let mut next = [0usize; CLASSES + 1];
    for class in 1..=CLASSES {
        next[class] = next[class - 1] + counts[class - 1];
    }
    let runs = (0..CLASSES)
        .filter(|&c| counts[c] > 0)
        .map(|c| (c as u8, next[c]..next[c] + counts[c]))
        .collect();
    let known = next[CLASSES];
    let mut pixels = vec![0u32; classes.len()];
    let mut start = 0;
    for stretch in classes.chunk_by(PartialEq::eq) {
        let place = &mut next[usize::from(stretch[0])];
        for (slot, pixel) in pixels[*place..*place + stretch.len()].iter_mut().zip(start..) {
            *slot = pixel;
        }
        *place += stretch.len();
        start += stretch.len() as u32;
    }
    pixels.truncate(known);
    (pixels, runs)
}
