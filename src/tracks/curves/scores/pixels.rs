//! Found against true pixels.

use crate::model::{Mask, Plane};

#[derive(Clone, Copy)]
pub struct Confusion {
    pub true_positives: u64,
    pub false_positives: u64,
    pub false_negatives: u64,
    pub true_negatives: u64,
}

impl Confusion {
    /// Both masks are clear outside a region of this many `pixels`.
    pub fn new(found: &Mask, truth: &Mask, pixels: u64) -> Self {
        let both = found.data().iter().zip(truth.data()).filter(|&(&a, &b)| a & b).count() as u64;
        let (found, truth) = (count(found), count(truth));
        Self {
            true_positives: both,
            false_positives: found - both,
            false_negatives: truth - both,
            true_negatives: pixels + both - found - truth,
        }
    }

    /// Matthews'. It is not finite if either picture is all of one kind.
    pub fn correlation(self) -> f64 {
        let [tp, fp, r#fn, tn] =
            [self.true_positives, self.false_positives, self.false_negatives, self.true_negatives]
                .map(|count| count as f64);
        (tp * tn - fp * r#fn) / ((tp + fp) * (tp + r#fn) * (tn + fp) * (tn + r#fn)).sqrt()
    }
}

pub fn count(mask: &Mask) -> u64 {
    mask.data().iter().filter(|&&is_set| is_set).count() as u64
}

/// The responses of a region's untrue and true pixels, each in ascending order.
pub struct Responses([Vec<u32>; 2]);

/// The bits of a float that is not negative are in the order of its value, but for −0.
fn key(response: f32) -> u32 {
    response.abs().to_bits()
}

impl Responses {
    pub fn new(response: &Plane, truth: &Mask, inside: &Mask) -> Self {
        let mut sides = [Vec::with_capacity(response.data().len()), Vec::new()];
        for ((&value, &is_true), _) in
            response.data().iter().zip(truth.data()).zip(inside.data()).filter(|it| *it.1)
        {
            sides[usize::from(is_true)].push(key(value));
        }
        sides.iter_mut().for_each(|side| side.sort_unstable());
        Self(sides)
    }

    /// Whether there are more than two different ones.
    pub fn are_soft(&self) -> bool {
        let mut levels = Vec::new();
        for side in &self.0 {
            levels.extend(side.chunk_by(PartialEq::eq).take(3).map(|run| run[0]));
        }
        levels.sort_unstable();
        levels.dedup();
        levels.len() > 2
    }

    /// The share of pairs in which the true pixel responds more, with ties counting half.
    pub fn area(&self) -> f64 {
        let [untrue, real] = &self.0;
        let halves = real.chunk_by(PartialEq::eq).map(|run| {
            let below = untrue.partition_point(|&other| other < run[0]);
            (run.len() * (below + untrue.partition_point(|&other| other <= run[0]))) as u64
        });
        halves.sum::<u64>() as f64 / (2.0 * real.len() as f64 * untrue.len() as f64)
    }

    /// The false and the true positive rate, in percent.
    pub fn rates(&self, threshold: f32) -> [f64; 2] {
        self.0.each_ref().map(|side| {
            let found = side.len() - side.partition_point(|&other| other < key(threshold));
            100.0 * found as f64 / side.len() as f64
        })
    }

    /// The response that this share of the untrue pixels, or of the true ones, reaches.
    pub fn reached_by(&self, share: f64, of_true: bool) -> Option<f32> {
        let side = &self.0[usize::from(of_true)];
        let place = ((1.0 - share) * side.len().checked_sub(1)? as f64) as usize;
        Some(f32::from_bits(side[place]))
    }
}
