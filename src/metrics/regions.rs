//! Regions of an image that overlap.
//!
//! Each pixel has a class that says which regions it is in. Errors are put in the order of their
//! classes, so a region is a handful of contiguous runs.

use crate::model::{Grid, Region};
use std::ops::Range;

const CLASSES: usize = Regions::UNKNOWN as usize;

pub struct Regions {
    pub classes: Grid<u8>,
    /// Where each class that has pixels lies in that order.
    pub runs: Vec<Range<usize>>,
    /// Each region that has pixels, with the indices of its runs.
    pub members: Vec<(Region, Vec<usize>)>,
    /// For each row, the stretches of known pixels that share a class.
    stretches: Vec<Vec<Stretch>>,
}

struct Stretch {
    x: u32,
    length: u32,
    /// In the order of the classes.
    place: u32,
}

impl Regions {
    /// The class of a pixel without truth. All others are lower.
    pub const UNKNOWN: u8 = 32;

    /// `contains` tells whether a region has the pixels of a class.
    pub fn new(
        classes: Grid<u8>,
        regions: &[Region],
        contains: impl Fn(Region, u8) -> bool,
    ) -> Self {
        let mut counts = [0; CLASSES];
        let mut stretches_of = |y: usize| {
            let (mut x, mut stretches) = (0, Vec::new());
            for stretch in classes.row(y).chunk_by(PartialEq::eq) {
                let length = stretch.len() as u32;
                if let Some(count) = counts.get_mut(usize::from(stretch[0])) {
                    stretches.push(Stretch { x, length, place: *count });
                    *count += length;
                }
                x += length;
            }
            stretches
        };
        let mut stretches = Vec::from_iter((0..classes.size().height).map(&mut stretches_of));
        let starts: [u32; CLASSES] = std::array::from_fn(|class| counts[..class].iter().sum());
        for (y, row) in stretches.iter_mut().enumerate() {
            for stretch in row {
                stretch.place += starts[usize::from(classes.at(stretch.x as usize, y))];
            }
        }

        let present = Vec::from_iter((0..CLASSES).filter(|&class| counts[class] > 0));
        let run = |&class: &usize| starts[class] as usize..(starts[class] + counts[class]) as usize;
        let runs_of = |region| {
            (0..present.len())
                .filter(|&run| contains(region, present[run] as u8))
                .collect::<Vec<_>>()
        };
        let members = regions
            .iter()
            .map(|&region| (region, runs_of(region)))
            .filter(|(_, runs)| !runs.is_empty());
        Self {
            runs: present.iter().map(run).collect(),
            members: members.collect(),
            stretches,
            classes,
        }
    }

    pub fn known_pixels(&self) -> usize {
        self.runs.last().map_or(0, |run| run.end)
    }

    /// Copies the values of a row's known pixels to their places in the order of the classes.
    #[inline(always)]
    pub fn arrange<T: Copy>(&self, y: usize, row: &[T], ordered: &mut [T]) {
        for &Stretch { x, length, place } in &self.stretches[y] {
            let length = length as usize;
            ordered[place as usize..][..length].copy_from_slice(&row[x as usize..][..length]);
        }
    }
}
