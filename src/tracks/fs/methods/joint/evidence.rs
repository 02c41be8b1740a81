//! How much a guess at a channel is to be doubted, without truth.
//!
//! Doubt is in bits: each halves a guess's weight. The numbers added to variances are noise floors,
//! in squared levels of the normalised channels.

use crate::kernels::simd::*;
use crate::kernels::{PaddedPlane, blur, columns, map_planes, resize};
use crate::model::{Parameter, Plane, Settings, Size};
use crate::tracks::fs::methods::fields::{blur_widely, halved, mean};

/// The Gaussian within which a guess is compared, in pixels.
const WINDOW: f32 = 1.0;
/// Along each side of the joint histogram, which spans the levels -64 to 320.
const BINS: usize = 48;

const PARAMETERS: [Parameter; 4] = [
    Parameter::real(
        "misfit",
        1.0,
        0.0,
        4.0,
        "weight of what a local line of the reference leaves unexplained",
    ),
    Parameter::real(
        "contrast",
        1.0,
        0.0,
        4.0,
        "weight of local contrast that differs from the reference's",
    ),
    Parameter::real(
        "surprise",
        1.0,
        0.0,
        4.0,
        "weight of values that seldom go with the reference's",
    ),
    Parameter::real(
        "gap",
        1.0,
        0.0,
        4.0,
        "weight of differences between a channel's two exposures",
    ),
];

/// The bits of doubt for a bit of each cue: at the pixel, within 3 and 12 pixels, and in the whole
/// picture. They and each hypothesis's credit were fitted for the least error on the tuning data.
const POWERS: [(&str, [f32; 4]); 5] = [
    ("misfit", [0.0, 0.9, 0.0, 1.1]),
    ("misfit", [0.45, 0.8, 0.0, 1.2]),
    ("contrast", [0.0, 0.45, 1.7, 1.9]),
    ("surprise", [0.4, 0.0, 0.4, 1.7]),
    ("gap", [0.0, 0.0, 0.35, 0.3]),
];

pub fn settings() -> Settings {
    Settings::new(PARAMETERS.into())
}

/// How a hypothesis is judged.
#[derive(Clone, Copy)]
pub struct Credit {
    /// What it starts with.
    pub doubt: f32,
    /// The power of the gap within 3 pixels.
    pub gap: f32,
    /// The further doubt of steps that leave the picture, where nothing can refute them.
    pub leaving: f32,
}

/// The reference with its local statistics.
pub struct Evidence<'a> {
    reference: &'a PaddedPlane,
    mean: PaddedPlane,
    variance: PaddedPlane,
    powers: [[f32; 4]; 5],
    gap_weight: f32,
}

impl<'a> Evidence<'a> {
    pub fn new(reference: &'a PaddedPlane, settings: &Settings) -> Self {
        let (mean, [squares]) =
            (blur(reference, WINDOW), map_planes!(value = reference => [value * value]));
        let [variance] = map_planes!(mean = mean, squares = blur(&squares, WINDOW) => [(squares - mean * mean).max(0.0)]);
        let powers = POWERS.map(|(name, powers)| powers.map(|power| power * settings.real(name)));
        Self { reference, mean, variance, powers, gap_weight: settings.real("gap") }
    }

    /// Cues count far beyond their pixel, so that a hypothesis that fails wherever it can be tested
    /// is not believed where it cannot. Where the guess is not from `inside` the picture, it is
    /// taken to be as good as elsewhere. `gap` is to the guess from the channel's other exposure.
    pub fn doubt(
        &self,
        guess: &PaddedPlane,
        gap: &PaddedPlane,
        inside: &PaddedPlane,
        credit: Credit,
    ) -> PaddedPlane {
        let ([in_guess, in_reference, contrast], surprise) =
            (self.misfits(guess), self.surprise(guess));
        let (Credit { doubt: prior, leaving, .. }, mut k) = (credit, self.powers);
        k[4][1] += credit.gap * self.gap_weight;
        let [own, near, far, whole] = map_planes!(a = in_guess, b = in_reference, c = contrast, d = surprise, e = gap, inside = inside => {
            let mut sums = [inside; 4];
            for (scale, sum) in sums.iter_mut().enumerate() {
                *sum *= a * k[0][scale] + b * k[1][scale] + c * k[2][scale] + d * k[3][scale] + e * k[4][scale];
            }
            sums
        });
        // A guess with hardly a pixel inside has shown nothing, and counts as a poor one.
        let share = mean(inside);
        let [usual_own, usual_near, usual_far, whole] =
            [&own, &near, &far, &whole].map(|it| (mean(it) + 0.02) / (share + 1e-3));
        let [near, far] = map_planes!(near = halved(&near, 1), far = halved(&far, 1), inside = halved(inside, 1) =>
            [(-inside + 1.0).mul_add(usual_near, near), (-inside + 1.0).mul_add(usual_far, far)]);
        let [around] = map_planes!(near = blur(&near, 1.5), far = blur_widely(&far, 6.0) => [near + far + (whole + prior)]);
        let [doubt] = map_planes!(own = own, around = resize(&around, own.size(), 1.0), inside = inside => [(-inside + 1.0).mul_add(usual_own + leaving, own + around)]);
        doubt
    }

    /// The shares of the guess's and of the reference's local variance that a straight line
    /// between them leaves unexplained, whatever its sign, and how much those variances differ.
    fn misfits(&self, guess: &PaddedPlane) -> [PaddedPlane; 3] {
        let [products, squares] = map_planes!(reference = self.reference, guess = guess => [reference * guess, guess * guess]);
        let [mean, products, squares] =
            [guess, &products, &squares].map(|plane| blur(plane, WINDOW));
        map_planes!(mean = mean, products = products, squares = squares, own_mean = self.mean, own = self.variance => {
            let (covariance, variance) = (products - mean * own_mean, (squares - mean * mean).max(0.0));
            let in_guess = (variance - covariance * covariance / (own + 0.25)).max(0.0);
            let in_reference = (own - covariance * covariance / (variance + 0.25)).max(0.0);
            [
                rough_log2((in_guess + 2.0) / (variance + 2.0)),
                rough_log2((in_reference + 0.5) / (own + 0.5)),
                rough_log2((variance + 4.0) / (own + 4.0)).abs(),
            ]
        })
    }

    /// How seldom each value of the guess goes with the reference's value at that pixel. This is
    /// what tells a colour fringe where all is blurred or blank.
    fn surprise(&self, guess: &PaddedPlane) -> PaddedPlane {
        let [cells] =
            map_planes!(a = self.reference, b = guess => [bin(a).mul_add(BINS as f32, bin(b))]);
        let mut counts = Plane::filled(Size::new(BINS, BINS), 0.0);
        for y in (0..guess.size().height).step_by(3) {
            cells
                .pixels(y)
                .iter()
                .step_by(3)
                .for_each(|&cell| counts.data_mut()[usize::from(cell as u16)] += 1.0);
        }
        let mut bits = blur(&PaddedPlane::from_plane(&counts), 0.7).to_plane();
        for row in bits.data_mut().chunks_mut(BINS) {
            let total = row.iter().sum::<f32>() + 1.0;
            row.iter_mut().for_each(|count| *count = -(*count / total + 1e-3).log2());
        }
        let [surprise] = PaddedPlane::build(guess.size(), |y, [row]| {
            let cells = cells.row(y, 0);
            vectorised!(simd => for (x, slot) in columns(row) {
                let cells = cells.at(simd, x, 0).to_int::<fearless_simd::u32x16<_>>().to_array();
                for (slot, cell) in slot.0.iter_mut().zip(cells) {
                    *slot = bits.data()[cell as usize];
                }
            });
        });
        surprise
    }
}

#[inline(always)]
fn bin<S: Simd>(level: Lanes<S>) -> Lanes<S> {
    level.mul_add(1.0 / 8.0, 8.0).max_precise(0.0).min(BINS as f32 - 1.0).floor()
}

/// The logarithm of the local squared difference.
pub fn gap(one: &PaddedPlane, other: &PaddedPlane) -> PaddedPlane {
    let [squared] = map_planes!(one = one, other = other => [(one - other) * (one - other)]);
    let [gap] = map_planes!(squared = blur(&squared, WINDOW) => [rough_log2(squared + 4.0)]);
    gap
}

/// Exact at powers of two and straight between them, which is enough for weights.
#[inline(always)]
fn rough_log2<S: Simd>(x: Lanes<S>) -> Lanes<S> {
    x.bitcast::<fearless_simd::u32x16<S>>().to_float::<Lanes<S>>().mul_add(1.0 / MANTISSA, -127.0)
}

#[inline(always)]
pub fn rough_exp2<S: Simd>(x: Lanes<S>) -> Lanes<S> {
    ((x.max(-60.0).min(60.0) + 127.0) * MANTISSA).to_int::<fearless_simd::u32x16<S>>().bitcast()
}

const MANTISSA: f32 = (1 << 23) as f32;
