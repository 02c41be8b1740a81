//! Where in a pixel, and when in an exposure, the scene is sampled.

use crate::model::Mask;
use glam::DVec2;
use rand::{SeedableRng, rngs::ChaCha8Rng};

#[derive(Clone, Copy, Debug)]
pub struct Sampling {
    /// Samples along each side of a pixel.
    pub per_side: usize,
    /// The least number of instants while the shutter is open.
    pub instants: usize,
    /// How long the shutter is open, in frames. It is centred on the frame's time.
    pub shutter: f64,
}

/// A place relative to the pixel's centre, and the share of the pixel's area that it stands for.
pub type SamplePlace = (DVec2, f64);

#[derive(Clone, Copy, Debug)]
pub struct Sample {
    pub time: f64,
    pub offset: DVec2,
    pub weight: f64,
}

/// The cells of a pixel that collect light.
pub type PixelMask = Mask;

impl Sampling {
    /// A turned grid: no two spots share a row or a column, which smooths upright edges best.
    pub fn spots(&self) -> Vec<SamplePlace> {
        let side = self.per_side as f64;
        let spot = |index: usize| {
            let cell = DVec2::new((index % self.per_side) as f64, (index / self.per_side) as f64);
            let within = (DVec2::new(cell.y, side - 1.0 - cell.x) + 0.5) / side;
            ((cell + within) / side - 0.5, 1.0 / (side * side))
        };
        (0..self.per_side.pow(2)).map(spot).collect()
    }

    /// For each square of the grid, the centroid and the area of its sensitive part.
    pub fn masked_spots(&self, mask: &PixelMask) -> Vec<SamplePlace> {
        let (side, size) = (self.per_side, mask.size());
        let (width, height) = (size.width * side, size.height * side);
        let mut sums = vec![(DVec2::ZERO, 0.0); side * side];
        for (x, y) in (0..height).flat_map(|y| (0..width).map(move |x| (x, y))) {
            if mask.at(x / side, y / side) {
                let (place, count) = &mut sums[y / size.height * side + x / size.width];
                *place +=
                    DVec2::new((x as f64 + 0.5) / width as f64, (y as f64 + 0.5) / height as f64)
                        - 0.5;
                *count += 1.0;
            }
        }
        let sensitive = sums.into_iter().filter(|(_, count)| *count > 0.0);
        sensitive.map(|(place, count)| (place / count, count / (width * height) as f64)).collect()
    }

    /// At least `least` samples around `time` that visit every spot equally often.
    pub fn samples(&self, spots: &[SamplePlace], time: f64, least: usize) -> Vec<Sample> {
        let instants = if self.shutter > 0.0 { self.instants } else { 1 };
        let rounds = instants.max(least).div_ceil(spots.len());
        let count = rounds * spots.len();
        // Visiting the spots in reading order would tie time to height, like a rolling shutter.
        let mut order: Vec<usize> = (0..spots.len()).collect();
        order.sort_by_key(|&index| (index as u32).wrapping_mul(0x9e37_79b9));
        let sample = |index: usize| {
            let (offset, share) = spots[order[index % spots.len()]];
            let time = time + self.shutter * ((index as f64 + 0.5) / count as f64 - 0.5);
            Sample { time, offset, weight: share / rounds as f64 }
        };
        (0..count).map(sample).collect()
    }
}

/// Random numbers that depend on nothing but the seed and what they are for.
pub fn seeded(seed: u64, purpose: &str) -> ChaCha8Rng {
    ChaCha8Rng::from_seed(
        blake3::Hasher::new()
            .update(&seed.to_le_bytes())
            .update(purpose.as_bytes())
            .finalize()
            .into(),
    )
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Size;

    #[test]
    fn samples_have_the_area_and_centroid_of_the_pixel_or_its_mask() {
        let upper_third = PixelMask::from_fn(Size::new(1, 3), |_, y| y == 0);
        for per_side in 1..6 {
            let sampling = Sampling { per_side, instants: 7, shutter: 0.5 };
            for (spots, area, height) in [
                (sampling.spots(), 1.0, 0.0),
                (sampling.masked_spots(&upper_third), 1.0 / 3.0, -1.0 / 3.0),
            ] {
                let samples = sampling.samples(&spots, 2.0, 1);
                let moment: DVec2 =
                    samples.iter().map(|sample| sample.offset * sample.weight).sum();
                assert!(
                    samples.len() >= 7
                        && samples.iter().all(|sample| (sample.time - 2.0).abs() < 0.25)
                );
                assert!(
                    (samples.iter().map(|sample| sample.weight).sum::<f64>() - area).abs() < 1e-12
                );
                assert!((moment / area).abs_diff_eq(DVec2::new(0.0, height), 1e-12));
            }
        }
    }
}
