//! The truth, and the pixels of each region.

use crate::model::{Grid, Mask, Region, Size};
use crate::tracks::stereo::metrics::region::{PARTS, VISIBLE, VISIBLE_PARTS};

/// All of one size. NaN is unknown.
pub struct Truth {
    pub disparity: Grid<f64>,
    /// Known only where both views see the point, with values of its own.
    pub visible: Option<Grid<f64>>,
    /// One for `all` replaces that region.
    pub masks: Vec<(Region, Mask)>,
    pub foreground: Option<Mask>,
}

/// A region's pixels of known truth.
pub struct Pixels {
    pub region: Region,
    pub places: Vec<u32>,
    pub truth: Vec<f64>,
}

impl Pixels {
    fn known(region: Region, truth: &Grid<f64>) -> Self {
        let values = truth.data();
        let places = indices(values.len(), |place| !values[place].is_nan());
        let truth = places.iter().map(|&place| values[place as usize]).collect();
        Self { region, places, truth }
    }

    /// Those where the mask has this value.
    fn part(&self, region: Region, mask: &Mask, value: bool) -> Self {
        let mask = mask.data();
        let kept = indices(self.places.len(), |it| mask[self.places[it] as usize] == value);
        Self {
            region,
            places: kept.iter().map(|&it| self.places[it as usize]).collect(),
            truth: kept.iter().map(|&it| self.truth[it as usize]).collect(),
        }
    }

    pub fn mask(&self, size: Size) -> Mask {
        let mut mask = Mask::filled(size, false);
        self.places.iter().for_each(|&place| mask.data_mut()[place as usize] = true);
        mask
    }
}

/// Without a branch, which a laser's scattered points would defeat.
fn indices(count: usize, is_kept: impl Fn(usize) -> bool) -> Vec<u32> {
    let (mut kept, mut length) = (vec![0; count], 0);
    for index in 0..count {
        kept[length] = index as u32;
        length += usize::from(is_kept(index));
    }
    kept.truncate(length);
    kept
}

impl Truth {
    /// Those that have pixels.
    pub fn regions(&self) -> Vec<Pixels> {
        let known = Pixels::known(Region::ALL, &self.disparity);
        let mut regions =
            Vec::from_iter(self.masks.iter().map(|(region, mask)| known.part(*region, mask, true)));
        if regions.iter().all(|it| it.region != Region::ALL) {
            regions.insert(0, known);
        }
        regions.extend(self.visible.as_ref().map(|truth| Pixels::known(VISIBLE, truth)));
        for (whole, parts) in [(Region::ALL, PARTS), (VISIBLE, VISIBLE_PARTS)] {
            let whole = regions.iter().find(|it| it.region == whole);
            if let Some((whole, mask)) = whole.zip(self.foreground.as_ref()) {
                let parts = [whole.part(parts[0], mask, false), whole.part(parts[1], mask, true)];
                regions.extend(parts);
            }
        }
        regions.retain(|it| !it.places.is_empty());
        regions
    }

    /// `None` if the region has no pixels.
    pub fn mask(&self, region: Region) -> Option<Mask> {
        let pixels = self.regions().into_iter().find(|it| it.region == region)?;
        Some(pixels.mask(self.disparity.size()))
    }
}
