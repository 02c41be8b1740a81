//! Blends guesses at one channel by how well they fit the reference and each other.

use crate::kernels::simd::*;
use crate::kernels::{PaddedPlane, Spline, blur, map_planes, resize, resize_flow};
use crate::model::Size;
use crate::tracks::fs::methods::fields::{Field, crowding, inside, resample};
use std::borrow::Cow;

/// The Gaussian within which a guess is compared with the reference, in pixels of the judge's size.
const STATISTICS_WINDOW: f32 = 1.0;
/// The squared change, in grey levels, at which a pixel counts as half still.
const STILL: f32 = 1.0;

/// The reference channel, and its local statistics at the size at which confidence is judged.
pub struct Confidence {
    reference: PaddedPlane,
    pub small: PaddedPlane,
    mean: PaddedPlane,
    variance: PaddedPlane,
    resolution: f32,
}

/// Leaves a plane of that size alone.
fn at_size(padded: &PaddedPlane, size: Size) -> Cow<'_, PaddedPlane> {
    if padded.size() == size {
        Cow::Borrowed(padded)
    } else {
        Cow::Owned(resize(padded, size, 1.0))
    }
}

impl Confidence {
    pub fn new(reference: PaddedPlane, resolution: f32) -> Self {
        let shrunk = |length: usize| (length as f32 * resolution).ceil() as usize;
        let small = at_size(
            &reference,
            Size::new(shrunk(reference.size().width), shrunk(reference.size().height)),
        )
        .into_owned();
        let (mean, [squares]) =
            (blur(&small, STATISTICS_WINDOW), map_planes!(value = small => [value * value]));
        let [variance] = map_planes!(mean = mean, squares = blur(&squares, STATISTICS_WINDOW) => [(squares - mean * mean).max(0.0)]);
        Self { reference, small, mean, variance, resolution }
    }

    pub fn shrunk<'a>(&self, padded: &'a PaddedPlane) -> Cow<'a, PaddedPlane> {
        at_size(padded, self.small.size())
    }

    /// A Gaussian of `sigma` pixels of the image.
    fn smooth(&self, padded: &PaddedPlane, sigma: f32) -> PaddedPlane {
        blur(padded, sigma * self.resolution)
    }

    /// The weight of a guess. It falls with what a local straight line between the guess and the
    /// reference leaves unexplained in either, which ignores the sign of the contrast, and with the
    /// squared `gap` to the guess from the other exposure. The numbers added to
    /// variances are noise floors in grey levels squared, and the factors on their logarithms are
    /// powers.
    fn weight(
        &self,
        guess: &PaddedPlane,
        gap: &PaddedPlane,
        steps: &Field,
        factor: f32,
    ) -> PaddedPlane {
        let [products, squares] = map_planes!(reference = self.small, guess = guess => [reference * guess, guess * guess]);
        let [mean, products, squares] =
            [guess, &products, &squares].map(|padded| blur(padded, STATISTICS_WINDOW));
        let [doubt] = map_planes!(mean = mean, products = products, squares = squares, gap = gap, own_mean = self.mean, own = self.variance => {
            let (covariance, variance) = (products - mean * own_mean, (squares - mean * mean).max(0.0));
            let in_guess = (variance - covariance * covariance / (own + 0.25)).max(0.0);
            let in_reference = (own - covariance * covariance / (variance + 0.25)).max(0.0);
            [rough_log2(in_guess + 4.0) * 0.5 + rough_log2(in_reference + 0.5) + rough_log2(gap + 10.0) * 2.0]
        });
        let [weight] = map_planes!(doubt = self.smooth(&doubt, 3.0), crowding = crowding(steps), inside = inside(steps) =>
            [rough_exp2(-doubt - rough_log2(crowding + 0.1) * 0.5) * (inside + 1e-3) * factor]);
        weight
    }
}

/// Exact at powers of two and straight between them, which is enough for weights.
#[inline(always)]
fn rough_log2<S: Simd>(x: Lanes<S>) -> Lanes<S> {
    x.to_bits().to_float::<Lanes<S>>().mul_add(1.0 / MANTISSA, -127.0)
}

#[inline(always)]
fn rough_exp2<S: Simd>(x: Lanes<S>) -> Lanes<S> {
    Lanes::from_bits(
        ((x.max(-90.0).min(90.0) + 127.0) * MANTISSA).to_int::<fearless_simd::u32x16<S>>(),
    )
}

const MANTISSA: f32 = (1 << 23) as f32;

pub struct Blend<'a> {
    judge: &'a Confidence,
    exposures: Vec<(isize, Spline)>,
    /// Of the weights, and of the weighted guesses.
    sums: [PaddedPlane; 2],
}

impl<'a> Blend<'a> {
    /// For the one or two exposures of a channel, with their times.
    pub fn new(
        judge: &'a Confidence,
        exposures: impl Iterator<Item = (isize, PaddedPlane)>,
    ) -> Self {
        let exposures = exposures.map(|(time, padded)| (time, Spline::new(&padded))).collect();
        Self {
            judge,
            exposures,
            sums: [(); 2].map(|()| PaddedPlane::filled(judge.reference.size(), 0.0)),
        }
    }

    /// Adds a guess from each exposure, along its `steps` at the judge's size.
    pub fn add(&mut self, steps: &[Field], factor: f32) {
        let (judge, full) = (self.judge, self.judge.reference.size());
        let guess = |((_, spline), steps): (&(isize, Spline), &Field)| {
            if steps[0].size() == full {
                resample(spline, steps)
            } else {
                resample(spline, &resize_flow(steps, full))
            }
        };
        let guesses: Vec<PaddedPlane> = self.exposures.iter().zip(steps).map(guess).collect();
        let small: Vec<_> = guesses.iter().map(|guess| judge.shrunk(guess)).collect();
        let [gap] = map_planes!(one = small[0], other = small[small.len() - 1] => [(one - other) * (one - other)]);
        let gap = judge.smooth(&gap, 1.5);
        for (index, (time, _)) in self.exposures.iter().enumerate() {
            let weight =
                judge.weight(&small[index], &gap, &steps[index], factor / time.abs() as f32);
            self.sums = map_planes!(weight = at_size(&weight, full), guess = guesses[index],
                total = self.sums[0], sum = self.sums[1] =>
                [total + weight, weight.mul_add(guess, sum)]);
        }
    }

    /// The weighted mean, back from the working scale. Where the squared `change` since the previous
    /// image is nil, nothing has moved, and the `current` exposure stays as it is.
    pub fn finish(
        self,
        current: &PaddedPlane,
        change: &PaddedPlane,
        (offset, gain): (f32, f32),
    ) -> PaddedPlane {
        let stored = if gain > 0.0 { gain.recip() } else { 0.0 };
        let [values] = map_planes!(total = self.sums[0], sum = self.sums[1], current = current, change = blur(change, 3.0) =>
            [(sum / total - current).mul_add(change / (change + STILL), current).mul_add(stored, offset)]);
        values
    }
}
