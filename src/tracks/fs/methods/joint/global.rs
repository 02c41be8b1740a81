//! One transform for a whole exposure, found from the directions of its edges.
//!
//! A correlation over all shifts gives the start, and Gauss–Newton steps from coarse to fine add
//! rotation, scale, shear and perspective.

use crate::kernels::simd::*;
use crate::kernels::{PaddedPlane, Spline, blur, columns, map_planes, pyramid};
use crate::model::Size;
use crate::tracks::fs::methods::edges::{Edges, chance, slopes};
use crate::tracks::fs::methods::fields::{Field, halved, inside, mean};
use nalgebra::{SMatrix, SVector};
use rustfft::FftPlanner;
use rustfft::num_complex::Complex32;

/// All shifts are tried on the first level with at most this many pixels.
const SEARCHED_PIXELS: usize = 24_000;
const STEPS_A_LEVEL: usize = 4;

/// A homography to first order. Places and steps are in half diagonals from the centre, so that it
/// fits every level.
#[derive(Clone, Copy, Default)]
struct Transform(SVector<f64, 8>);

/// The centre of a picture, and its half diagonal.
fn frame(size: Size) -> (f32, f32, f32) {
    let (width, height) = (size.width as f32, size.height as f32);
    ((width - 1.0) / 2.0, (height - 1.0) / 2.0, width.hypot(height) / 2.0)
}

impl Transform {
    fn steps(&self, size: Size) -> Field {
        let (centre_x, centre_y, unit) = frame(size);
        let p: [f32; 8] = std::array::from_fn(|index| self.0[index] as f32 * unit);
        PaddedPlane::build(size, |y, [u, v]| {
            let y = (y as f32 - centre_y) / unit;
            vectorised!(simd => for ((x, u), v) in columns(u).zip(v) {
                let x = (counting(simd, x) - centre_x) * unit.recip();
                let tilt = x.mul_add(p[6], p[7] * y);
                u.set((tilt + p[2]).mul_add(x, p[0] + p[3] * y));
                v.set(x.mul_add(p[4], tilt.mul_add(y, p[1] + p[5] * y)));
            });
        })
    }
}

/// The reference's side of the search, from coarse to fine.
pub struct Registration {
    levels: Vec<Edges>,
    halvings: u32,
}

fn levels(plane: &PaddedPlane) -> Vec<PaddedPlane> {
    let mut levels = pyramid(plane.clone(), 0.5, 8);
    let searched = levels.iter().position(|level| level.size().pixels() <= SEARCHED_PIXELS);
    levels.truncate(searched.map_or(usize::MAX, |index| index + 1));
    levels.reverse();
    levels
}

fn smooth_edges(plane: &PaddedPlane) -> Edges {
    Edges(Edges::new(plane).0.map(|part| blur(&part, 0.8)))
}

impl Registration {
    /// It works on at most `pixels`.
    pub fn new(reference: &PaddedPlane, pixels: usize) -> Self {
        let halvings = (reference.size().pixels() as f32 / pixels as f32).log(4.0).ceil() as u32;
        Self {
            levels: levels(&halved(reference, halvings)).iter().map(smooth_edges).collect(),
            halvings,
        }
    }

    /// No motion, unless the edges then agree better than chance would have it.
    pub fn find(&self, exposure: &PaddedPlane) -> Field {
        let levels = &self.levels;
        let (pictures, mut transform) =
            (self::levels(&halved(exposure, self.halvings)), Transform::default());
        let shift = best_shift(&levels[0], &smooth_edges(&pictures[0]));
        for (axis, shift) in shift.into_iter().enumerate() {
            transform.0[axis] = f64::from(shift / frame(pictures[0].size()).2);
        }
        let mut agreement = 0.0;
        for (level, (wanted, picture)) in levels.iter().zip(pictures).enumerate() {
            let (unit, picture) = (frame(picture.size()).2, Spline::new(&picture));
            for _ in 0..STEPS_A_LEVEL * if level == 0 { 2 } else { 1 } {
                let step;
                (step, agreement) = correction(wanted, &picture, &transform);
                transform.0 += step;
                if step.norm() * f64::from(unit) < 0.03 {
                    break;
                }
            }
        }
        let size = levels[levels.len() - 1].0[0].size();
        let is_found = agreement > chance(size);
        (if is_found { transform } else { Transform::default() }).steps(exposure.size())
    }
}

/// The peak of the correlation, in pixels.
fn best_shift(reference: &Edges, exposure: &Edges) -> [f32; 2] {
    let size = reference.0[0].size();
    // The margin keeps shifts of up to a third of the picture from wrapping round.
    let [width, height] =
        [size.width, size.height].map(|length| (length + length / 3).next_multiple_of(32));
    let mut planner = FftPlanner::new();
    let (along_x, along_y) = (planner.plan_fft_forward(width), planner.plan_fft_forward(height));
    let transposed = |values: &[Complex32], width: usize| -> Vec<Complex32> {
        (0..width).flat_map(|x| values[x..].iter().step_by(width).copied()).collect()
    };
    let spectrum = |Edges(parts): &Edges| {
        // Without their local mean, neither a prevailing direction nor the frame attracts the peak.
        let [real, imaginary] = parts.each_ref().map(|part| {
            let [detail] = map_planes!(own = part, around = blur(part, 3.0) => [own - around]);
            detail
        });
        let mut values = vec![Complex32::ZERO; width * height];
        for (y, row) in values.chunks_mut(width).take(size.height).enumerate() {
            for ((slot, &re), &im) in row.iter_mut().zip(real.pixels(y)).zip(imaginary.pixels(y)) {
                *slot = Complex32::new(re, im);
            }
        }
        along_x.process(&mut values[..width * size.height]);
        values = transposed(&values, width);
        along_y.process(&mut values);
        values
    };
    let mut products = spectrum(reference);
    products.iter_mut().zip(spectrum(exposure)).for_each(|(own, other)| *own *= other.conj());
    along_y.process(&mut products);
    products = transposed(&products, height);
    along_x.process(&mut products);
    let peak = (0..products.len())
        .fold(0, |best, index| if products[index].re > products[best].re { index } else { best });
    [(peak % width, width), (peak / width, height)]
        .map(|(place, length)| place as f32 - if 2 * place > length { length as f32 } else { 0.0 })
}

/// One Gauss–Newton step. Squares of 8×8 pixels count by how well their edges agree already, so
/// that what moves on its own, or shows in one channel alone, has little say. Also
/// gives the agreement before the step.
fn correction(wanted: &Edges, picture: &Spline, transform: &Transform) -> (SVector<f64, 8>, f32) {
    let size = wanted.0[0].size();
    let steps = transform.steps(size);
    let (found, inside) = (smooth_edges(&picture.warp(&steps)), inside(&steps));
    let [first, second] = [0, 1].map(|part| {
        let [sum] = map_planes!(a = wanted.0[part], b = found.0[part] => [(a + b) * 0.5]);
        slopes(&sum)
    });
    let sums = map_planes!(a = wanted.0[0], b = wanted.0[1], c = found.0[0], d = found.0[1], inside = inside,
        ax = first[0], ay = first[1], bx = second[0], by = second[1] => {
        let (e, f) = (a - c, b - d);
        [ax * ax + bx * bx, ax * ay + bx * by, ay * ay + by * by, ax * e + bx * f, ay * e + by * f,
            (a * c + b * d) * inside * 2.0, a * a + b * b + c * c + d * d]
    })
    .map(|plane| halved(&plane, 3));

    let (grid, unit) = (sums[0].size(), f64::from(frame(size).2));
    let place = |index: usize, cells: usize, length: usize| {
        ((index as f64 + 0.5) / cells as f64 - 0.5) * length as f64 / unit
    };
    let (mut normal, mut right) = (SMatrix::<f64, 8, 8>::zeros(), SVector::<f64, 8>::zeros());
    for (row, column) in (0..grid.height).flat_map(|y| (0..grid.width).map(move |x| (y, x))) {
        let [xx, xy, yy, along_x, along_y, mixed, energy] =
            sums.each_ref().map(|plane| f64::from(plane.pixels(row)[column]));
        let weight = (mixed / (energy + 0.02)).max(0.0).powi(2);
        let (x, y) = (place(column, grid.width, size.width), place(row, grid.height, size.height));
        let of_u = SVector::from([1.0, 0.0, x, y, 0.0, 0.0, x * x, x * y]);
        let of_v = SVector::from([0.0, 1.0, 0.0, 0.0, x, y, x * y, y * y]);
        normal += (of_u * xx + of_v * xy) * weight * of_u.transpose()
            + (of_u * xy + of_v * yy) * weight * of_v.transpose();
        right += (of_u * along_x + of_v * along_y) * (weight / unit);
    }
    // What the edges leave open stays a plain shift.
    let damping = normal.trace() * 1e-4 + 1e-9;
    for index in 0..8 {
        normal[(index, index)] += damping;
        right[index] -= if index < 2 { 0.0 } else { damping * transform.0[index] };
    }
    let step = normal.cholesky().map_or_else(SVector::zeros, |factors| factors.solve(&right));
    (step, mean(&sums[5]) / (mean(&sums[6]) + 1e-9))
}
