//! How likely a viewer is to see the difference between two pictures, after Qu and Meyer.

use crate::model::{Display, Grid, Plane, Size};
use rustfft::num_complex::Complex32;
use rustfft::{Fft, FftDirection, FftPlanner};
use std::sync::Arc;

/// The psychometric function's threshold, in multiples of that of a grating on a plain field, and
/// its slope.
const ALPHA: f64 = 3.0;
const BETA: f64 = 3.5;
/// A masker raises the threshold by its own strength to this power (Legge and Foley, 1980).
const MASKING: f64 = 0.7;

/// Daly's contrast sensitivity in the fovea, at cycles a degree and an angle in radians. The eye is
/// adapted to half of white.
fn sensitivity(frequency: f64, angle: f64, display: &Display) -> f64 {
    let (light, area) = (
        display.luminance / 2.0,
        display.screen.pixels() as f64 / display.pixels_a_degree().powi(2),
    );
    let (a, b) = (0.801 * (1.0 + 0.7 / light).powf(-0.2), 0.3 * (1.0 + 100.0 / light).powf(0.15));
    let curve = |rho: f64| {
        let decay = (-b * 0.9 * rho).exp();
        ((3.23 * (rho * rho * area).powf(-0.3)).powi(5) + 1.0).powf(-0.2)
            * a
            * 0.9
            * rho
            * (decay * decay + 0.06 * decay).sqrt()
    };
    let bandwidth = 0.856 * display.distance.powf(0.14) * (0.11 * (4.0 * angle).cos() + 0.89);
    250.0 * curve(frequency / bandwidth).min(curve(frequency))
}

/// Of seeing a contrast that is this many times the threshold.
pub fn probability(strength: f64) -> f64 {
    1.0 - (-(strength / ALPHA).abs().powf(BETA)).exp()
}

/// The difference of the cube roots as a share of the original's mean over its `object`. It is
/// tripled, as a root shrinks small contrasts to a third.
pub fn contrast(original: &Plane, other: &Plane, object: impl Fn(f32) -> bool) -> Plane {
    // Every seventh pixel settles the mean.
    let roots = Vec::from_iter(
        original.data().iter().step_by(7).filter(|&&value| object(value)).map(|value| value.cbrt()),
    );
    let gain =
        3.0 / if roots.is_empty() { 1.0 } else { roots.iter().sum::<f32>() / roots.len() as f32 };
    original.zip_map(other, |original, other| {
        if original == other { 0.0 } else { gain * (original.cbrt() - other.cbrt()) }
    })
}

/// Spectra are transposed: a row holds the vertical frequencies of one horizontal one.
pub struct Fourier([[Arc<dyn Fft<f32>>; 2]; 2]);

impl Fourier {
    pub fn new(Size { width, height }: Size) -> Self {
        let mut planner = FftPlanner::new();
        let passes =
            [(FftDirection::Forward, [width, height]), (FftDirection::Inverse, [height, width])];
        Self(
            passes.map(|(direction, lengths)| {
                lengths.map(|length| planner.plan_fft(length, direction))
            }),
        )
    }

    fn transform(&self, direction: usize, mut values: Grid<Complex32>) -> Grid<Complex32> {
        self.0[direction][0].process(values.data_mut());
        let mut turned =
            Grid::from_fn(Size::new(values.size().height, values.size().width), |x, y| {
                values.at(y, x)
            });
        self.0[direction][1].process(turned.data_mut());
        turned
    }

    /// Each value is an amplitude.
    pub fn spectrum(&self, plane: &Plane) -> Grid<Complex32> {
        let scale = 1.0 / plane.size().pixels() as f32;
        self.transform(0, plane.map(|value| Complex32::new(value * scale, 0.0)))
    }
}

/// For each place in a spectrum, its cycles a degree and the sensitivity to them.
pub struct Viewer(Grid<(f32, f32)>);

impl Viewer {
    pub fn new(display: &Display) -> Self {
        let Size { width, height } = display.screen;
        let cycles =
            |index: usize, length: usize| index as f64 / length as f64 * display.pixels_a_degree();
        let quarter = Grid::from_fn(Size::new(height / 2 + 1, width / 2 + 1), |y, x| {
            let (across, down) = (cycles(x, width), cycles(y, height));
            let frequency = across.hypot(down);
            (
                frequency as f32,
                if frequency > 0.0 {
                    sensitivity(frequency, down.atan2(across), display) as f32
                } else {
                    0.0
                },
            )
        });
        Self(Grid::from_fn(Size::new(height, width), |y, x| {
            quarter.at(y.min(height - y), x.min(width - x))
        }))
    }

    /// The contrast at each pixel as a multiple of the threshold.
    pub fn strengths(&self, fourier: &Fourier, spectrum: &Grid<Complex32>) -> Plane {
        fourier
            .transform(1, spectrum.zip_map(&self.0, |amplitude, (_, gain)| amplitude * gain))
            .map(|value| value.re)
    }
}

/// What one viewer saw of any number of pictures.
#[derive(Clone)]
pub struct Detectability {
    /// Pixels by the leading 16 bits of their strength.
    histogram: Vec<u32>,
    /// The signal's power: plain, as it is seen, and that times its frequency.
    powers: [f64; 3],
}

impl Default for Detectability {
    fn default() -> Self {
        Self { histogram: vec![0; 1 << 15], powers: [0.0; 3] }
    }
}

impl Detectability {
    /// Of the pixels whose index `counts`.
    pub fn look(
        &mut self,
        viewer: &Viewer,
        fourier: &Fourier,
        spectrum: &Grid<Complex32>,
        counts: impl Fn(usize) -> bool,
    ) {
        for (amplitude, &(frequency, gain)) in spectrum.data().iter().zip(viewer.0.data()) {
            let (power, seen) =
                (f64::from(amplitude.norm_sqr()), f64::from(amplitude.norm_sqr() * gain * gain));
            self.powers = [
                self.powers[0] + power,
                self.powers[1] + seen,
                self.powers[2] + seen * f64::from(frequency),
            ];
        }
        for (_, strength) in viewer
            .strengths(fourier, spectrum)
            .data()
            .iter()
            .enumerate()
            .filter(|(index, _)| counts(*index))
        {
            self.histogram[(strength.abs().min(1e30).to_bits() >> 16) as usize] += 1;
        }
    }

    fn visibility_above(&self, threshold: f64) -> f64 {
        let bins = (0u32..).zip(&self.histogram).filter(|(_, count)| **count > 0);
        let seen = bins.clone().map(|(bin, &count)| {
            f64::from(count)
                * probability(f64::from(f32::from_bits(bin << 16 | 1 << 15)) / threshold)
        });
        seen.sum::<f64>() / bins.map(|(_, &count)| f64::from(count)).sum::<f64>().max(1.0)
    }

    /// The mean over the pixels of the probability of seeing the difference.
    pub fn visibility(&self) -> f64 {
        self.visibility_above(1.0)
    }

    /// The mean frequency of what is seen, in cycles a degree.
    pub fn frequency(&self) -> Option<f64> {
        (self.powers[1] > 0.0).then(|| self.powers[2] / self.powers[1])
    }

    /// The least root mean square contrast of noise with the signal's own spectrum that brings its
    /// visibility down to `limit`.
    pub fn masking_contrast(&self, limit: f64) -> f64 {
        if self.visibility() <= limit {
            return 0.0;
        }
        let (mut low, mut high) = (1.0f64, 1e6f64);
        for _ in 0..24 {
            let middle = (low * high).sqrt();
            *(if self.visibility_above(middle) > limit { &mut low } else { &mut high }) = middle;
        }
        high.powf(1.0 / MASKING) * (self.powers[0] / self.powers[1]).sqrt()
    }
}

#[test]
fn a_grating_is_seen_as_the_formulas_say() {
    // 4.36 cycles a degree. The sensitivity there is from a separate implementation of Daly's
    // formula.
    let (display, sensitivity, amplitude) = (Display::default(), 196.655, 0.025);
    let phase = |x: usize| (std::f64::consts::TAU * x as f64 / 8.0).cos();
    let grating = Plane::from_fn(display.screen, |x, _| (0.5 + 0.5 * amplitude * phase(x)) as f32);
    let (fourier, mut detectability) = (Fourier::new(display.screen), Detectability::default());
    let signal = contrast(&grating, &Plane::filled(display.screen, 0.5), |_| true);
    detectability.look(&Viewer::new(&display), &fourier, &fourier.spectrum(&signal), |_| true);
    let visibility = |threshold: f64| {
        (0..8)
            .map(|x| {
                1.0 - (-(amplitude * sensitivity * phase(x).abs() / 3.0 / threshold).powf(3.5))
                    .exp()
            })
            .sum::<f64>()
            / 8.0
    };
    assert!((detectability.visibility() - visibility(1.0)).abs() < 0.003);
    assert!((detectability.frequency().unwrap() - 4.3633).abs() < 0.001);
    assert!(
        (detectability.masking_contrast(visibility(2.0)) * sensitivity / 2f64.powf(1.0 / 0.7)
            - 1.0)
            .abs()
            < 0.01
    );
}
