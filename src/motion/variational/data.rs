//! Data terms, linearised around the current flow.
//!
//! A single residual keeps its exact L1 norm. Sums of several are reweighted at every warp, which
//! turns their robust norms into a quadratic form.

use super::solver::{Cell, Problem, Proximal};
use crate::kernels::simd::*;
use crate::kernels::{PaddedPlane, Window, columns, share_inside};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum DataTerm {
    Intensity,
    /// Intensity, less an estimated smooth change of illumination, in the L1 or the L2 norm.
    Illumination {
        is_squared: bool,
    },
    Gradient,
    Census,
    Correlation,
    /// A paraboloid through sums of absolute differences.
    QuadraticFit,
}

/// Grey levels of illumination change that cost as much as a pixel of flow.
const ILLUMINATION_SCALE: f32 = 8.0;
/// Derivatives are taken of a blend of the first frame and this much of the warped one.
pub const WARPED_SHARE: f32 = 0.4;

#[derive(Clone, Copy, Debug)]
pub struct Data {
    pub term: DataTerm,
    pub lambda: f32,
    /// The weight of intensity within the gradient term.
    pub brightness: f32,
    /// In grey levels: what is fainter counts as noise and is not normalised.
    pub noise: f32,
    /// In the residual's own unit: below it, a robust norm is quadratic.
    pub knee: f32,
}

/// Descriptor matches that pull the flow, each with its weight.
pub struct Guide {
    pub flow: [PaddedPlane; 2],
    pub weight: PaddedPlane,
}

pub struct Frames<'a> {
    pub first: &'a PaddedPlane,
    pub warped: &'a PaddedPlane,
    pub flow: &'a [PaddedPlane; 2],
    pub guide: Option<&'a Guide>,
}

impl Data {
    pub fn proximal(&self, step: f32) -> Proximal {
        match self.term {
            DataTerm::Illumination { is_squared: true } => Proximal::Residual { limit: f32::MAX },
            DataTerm::Intensity | DataTerm::Illumination { .. } => {
                Proximal::Residual { limit: step * self.lambda }
            }
            _ => Proximal::Affine,
        }
    }

    /// Sets the problem's flow and data for primal steps of size `step`.
    pub fn linearise<const N: usize>(&self, problem: &mut Problem<N>, frames: &Frames, step: f32) {
        problem.for_each_row(
            |y, row| vectorised!(simd => self.linearise_row(simd, y, row, frames, step)),
        );
    }

    #[inline(always)]
    fn linearise_row<S: Simd, const N: usize>(
        &self,
        simd: S,
        y: usize,
        row: &mut [Cell<N>],
        frames: &Frames,
        step: f32,
    ) {
        let (size, zero) = (frames.first.size(), splat(simd, 0.0));
        let rows = [frames.first.rows::<5>(y), frames.warped.rows::<5>(y)];
        let flow = [frames.flow[0].row(y, 0), frames.flow[1].row(y, 0)];

        for (x, cell) in columns(row) {
            let (u, v) = (flow[0].at(simd, x, 0), flow[1].at(simd, x, 0));
            for (unknown, value) in cell.unknowns.iter_mut().zip([u, v]) {
                unknown.value.set(value);
                unknown.lead.set(value);
            }
            let mut patch = Patch { simd, windows: [[rows[0][0].window(x); 5]; 2] };
            for index in 0..10 {
                patch.windows[index / 5][index % 5] = rows[index / 5][index % 5].window(x);
            }
            let inside = share_inside(size, x, y, u, v);

            let mut form = Form([zero; 5]);
            match self.term {
                DataTerm::Intensity | DataTerm::Illumination { .. } => {
                    let ([along_x, along_y], change) = (patch.fine_gradient(), patch.change(0, 0));
                    let mut energy = along_x.mul_add(along_x, along_y * along_y);
                    let scale = inside * inverse_root(energy.mul_add(self.noise.powi(-2), 1.0));
                    let illumination = if N == 3 { ILLUMINATION_SCALE } else { 0.0 };
                    energy = (energy + illumination * illumination) * scale * scale;

                    cell.data[0].set(along_x * scale);
                    cell.data[1].set(along_y * scale);
                    cell.data[2].set(scale * illumination);
                    cell.data[3].set((change - along_x.mul_add(u, along_y * v)) * scale);
                    cell.data[4]
                        .set((energy + self.knee / (step * self.lambda)).approximate_recip());
                    continue;
                }
                _ if N == 3 => {}
                DataTerm::Gradient => self.gradient(&patch, &mut form),
                DataTerm::Census => self.census(&patch, &mut form),
                DataTerm::Correlation => self.correlation(&patch, &mut form),
                DataTerm::QuadraticFit => self.quadratic_fit(&patch, &mut form),
            }
            for value in &mut form.0 {
                *value *= inside * (step * self.lambda);
            }
            if let Some(guide) = frames.guide {
                let away = [
                    u - guide.flow[0].row(y, 0).at(simd, x, 0),
                    v - guide.flow[1].row(y, 0).at(simd, x, 0),
                ];
                let robust = inverse_root(away[0].mul_add(away[0], away[1].mul_add(away[1], 1.0)));
                let weight = guide.weight.row(y, 0).at(simd, x, 0) * robust * step;
                form.add(weight, [zero + 1.0, zero], away[0]);
                form.add(weight, [zero, zero + 1.0], away[1]);
            }
            form.store(cell, u, v);
        }
    }

    /// Each constraint is normalised by its own gradient, after Zimmer et al. (2011).
    #[inline(always)]
    fn gradient<S: Simd>(&self, patch: &Patch<S>, form: &mut Form<S>) {
        let (floor, knee) = (self.noise * self.noise, self.knee * self.knee);
        let twice = patch.mean(0, 0) * 2.0;
        let mixed =
            (patch.mean(1, 1) + patch.mean(-1, -1) - patch.mean(1, -1) - patch.mean(-1, 1)) * 0.25;
        let of_x = [
            (patch.mean(2, 0) + patch.mean(-2, 0) - twice) * 0.125
                + (patch.mean(1, 0) + patch.mean(-1, 0) - twice) * 0.5,
            mixed,
        ];
        let of_y = [
            mixed,
            (patch.mean(0, 2) + patch.mean(0, -2) - twice) * 0.125
                + (patch.mean(0, 1) + patch.mean(0, -1) - twice) * 0.5,
        ];
        let changes = [
            (patch.change(1, 0) - patch.change(-1, 0)) * 0.5,
            (patch.change(0, 1) - patch.change(0, -1)) * 0.5,
        ];
        let norms = [normaliser(of_x, floor), normaliser(of_y, floor)];
        let robust = inverse_root(
            (changes[0] * changes[0])
                .mul_add(norms[0], (changes[1] * changes[1]).mul_add(norms[1], knee)),
        );
        form.add(robust * norms[0], of_x, changes[0]);
        form.add(robust * norms[1], of_y, changes[1]);

        let (gradient, change) = (patch.fine_gradient(), patch.change(0, 0));
        let norm = normaliser(gradient, floor);
        form.add(
            inverse_root((change * change).mul_add(norm, knee)) * norm * self.brightness,
            gradient,
            change,
        );
    }

    /// The sign of each neighbour's difference to the centre, softened so that it has a derivative.
    #[inline(always)]
    fn census<S: Simd>(&self, patch: &Patch<S>, form: &mut Form<S>) {
        let (own, centre) = (patch.gradient(0, 0), [patch.at(0, 0, 0), patch.at(1, 0, 0)]);
        for (dx, dy) in [(-1, -1), (0, -1), (1, -1), (-1, 0), (1, 0), (-1, 1), (0, 1), (1, 1)] {
            let (before, after) =
                (patch.at(0, dx, dy) - centre[0], patch.at(1, dx, dy) - centre[1]);
            let scales = [
                (before.abs() + self.noise).approximate_recip(),
                (after.abs() + self.noise).approximate_recip(),
            ];
            let (residual, slope) =
                (after * scales[1] - before * scales[0], scales[0] * scales[1] * self.noise);
            let gradient = patch.gradient(dx, dy);
            let weight =
                residual.mul_add(residual, self.knee * self.knee).approximate_recip() * self.knee;
            form.add(
                weight,
                [(gradient[0] - own[0]) * slope, (gradient[1] - own[1]) * slope],
                residual,
            );
        }
    }

    /// One less the correlation of 3×3 patches is half the squared distance of the normalised
    /// patches.
    #[inline(always)]
    fn correlation<S: Simd>(&self, patch: &Patch<S>, form: &mut Form<S>) {
        let zero = splat(patch.simd, 0.0);
        // Both frames and both derivatives, less their means.
        let (mut centred, mut means) = ([[zero; 4]; 9], [zero; 4]);
        for (index, values) in (0..).zip(&mut centred) {
            let (dx, dy) = (index % 3 - 1, index / 3 - 1);
            let [along_x, along_y] = patch.gradient(dx, dy);
            *values = [patch.at(0, dx, dy), patch.at(1, dx, dy), along_x, along_y];
            for part in 0..4 {
                means[part] = values[part].mul_add(1.0 / 9.0, means[part]);
            }
        }
        let mut energies = [zero + 9.0 * self.noise * self.noise; 2];
        for values in &mut centred {
            for part in 0..4 {
                values[part] -= means[part];
            }
            energies = [
                values[0].mul_add(values[0], energies[0]),
                values[1].mul_add(values[1], energies[1]),
            ];
        }
        let scales = [inverse_root(energies[0]), inverse_root(energies[1])];
        let (slope, mut distance) = ((scales[0] + scales[1]) * 0.5, zero + self.knee * self.knee);
        for [before, after, along_x, along_y] in centred {
            let residual = after * scales[1] - before * scales[0];
            distance = residual.mul_add(residual, distance);
            form.add(zero + 1.0, [along_x * slope, along_y * slope], residual);
        }
        let robust = inverse_root(distance);
        for value in &mut form.0 {
            *value *= robust;
        }
    }

    /// After Werlberger (2012): the sum of absolute differences of 3×3 pixels is sampled at the
    /// flow and `knee` pixels from it in eight directions, and replaced by a convex paraboloid.
    #[inline(always)]
    fn quadratic_fit<S: Simd>(&self, patch: &Patch<S>, form: &mut Form<S>) {
        let zero = splat(patch.simd, 0.0);
        // Sums at the centre, and on both sides of it along x, y and the two diagonals.
        let (mut centre, mut sides, mut contrast) = (zero, [[zero; 2]; 4], zero + 9.0 * self.noise);
        for index in 0..9 {
            let (dx, dy) = (index % 3 - 1, index / 3 - 1);
            let ([along_x, along_y], change) = (patch.gradient(dx, dy), patch.change(dx, dy));
            centre += change.abs();
            contrast += along_x.abs() + along_y.abs();
            let slopes = [along_x, along_y, along_x + along_y, along_x - along_y];
            for (sums, slope) in sides.iter_mut().zip(slopes) {
                sums[0] += slope.mul_add(-self.knee, change).abs();
                sums[1] += slope.mul_add(self.knee, change).abs();
            }
        }
        let scale = contrast.recip();
        let (mut slopes, mut bends) = ([zero; 4], [zero; 4]);
        for (index, [before, after]) in sides.into_iter().enumerate() {
            slopes[index] = (after - before) * scale * (0.5 / self.knee);
            bends[index] = (after + before - centre * 2.0).max(0.0) * scale * self.knee.powi(-2);
        }
        let most = (bends[0] * bends[1]).sqrt();
        let mixed = ((bends[2] - bends[3]) * 0.25).min(most).max(-most);
        // Far from its minimum the sum has no bend. This much more keeps the step within a pixel.
        let least = slopes[0].abs() + slopes[1].abs();
        form.0 = [bends[0] + least, mixed, bends[1] + least, slopes[0], slopes[1]];
    }
}

#[inline(always)]
fn normaliser<S: Simd>([a, b]: [Lanes<S>; 2], floor: f32) -> Lanes<S> {
    a.mul_add(a, b.mul_add(b, floor)).approximate_recip()
}

/// The 5×5 pixels of the first and the warped frame around each lane.
struct Patch<'a, S: Simd> {
    simd: S,
    windows: [[Window<'a>; 5]; 2],
}

impl<S: Simd> Patch<'_, S> {
    #[inline(always)]
    fn at(&self, frame: usize, dx: isize, dy: isize) -> Lanes<S> {
        self.windows[frame][(2 + dy) as usize].at(self.simd, dx)
    }

    #[inline(always)]
    fn mean(&self, dx: isize, dy: isize) -> Lanes<S> {
        self.change(dx, dy).mul_add(WARPED_SHARE, self.at(0, dx, dy))
    }

    #[inline(always)]
    fn change(&self, dx: isize, dy: isize) -> Lanes<S> {
        self.at(1, dx, dy) - self.at(0, dx, dy)
    }

    #[inline(always)]
    fn gradient(&self, dx: isize, dy: isize) -> [Lanes<S>; 2] {
        [
            (self.mean(dx + 1, dy) - self.mean(dx - 1, dy)) * 0.5,
            (self.mean(dx, dy + 1) - self.mean(dx, dy - 1)) * 0.5,
        ]
    }

    /// At the centre, to fourth order.
    #[inline(always)]
    fn fine_gradient(&self) -> [Lanes<S>; 2] {
        let [near_x, near_y] = self.gradient(0, 0);
        let far = [self.mean(2, 0) - self.mean(-2, 0), self.mean(0, 2) - self.mean(0, -2)];
        [
            far[0].mul_add(-1.0 / 12.0, near_x * (4.0 / 3.0)),
            far[1].mul_add(-1.0 / 12.0, near_y * (4.0 / 3.0)),
        ]
    }
}

/// ½ dᵀ J d + bᵀ d in the change d of the flow, as J's uu, uv and vv, then b.
struct Form<S: Simd>([Lanes<S>; 5]);

impl<S: Simd> Form<S> {
    /// Adds ½ · weight · (residual + gradient · d)².
    #[inline(always)]
    fn add(&mut self, weight: Lanes<S>, [along_u, along_v]: [Lanes<S>; 2], residual: Lanes<S>) {
        let (weighted_u, weighted_v, [uu, uv, vv, bu, bv]) =
            (weight * along_u, weight * along_v, self.0);
        self.0 = [
            weighted_u.mul_add(along_u, uu),
            weighted_u.mul_add(along_v, uv),
            weighted_v.mul_add(along_v, vv),
            weighted_u.mul_add(residual, bu),
            weighted_v.mul_add(residual, bv),
        ];
    }

    /// As the map from a flow f to the nearby minimum (u, v) + (1 + J)⁻¹ (f − (u, v) − b).
    #[inline(always)]
    fn store<const N: usize>(&self, cell: &mut Cell<N>, u: Lanes<S>, v: Lanes<S>) {
        let [uu, uv, vv, bu, bv] = self.0;
        let inverse = (uu.mul_sub(vv, uv * uv).max(0.0) + uu + vv + 1.0).recip();
        let matrix = [(vv + 1.0) * inverse, -uv * inverse, (uu + 1.0) * inverse];
        let (from_u, from_v) = (u + bu, v + bv);
        let offsets = [
            u - matrix[0].mul_add(from_u, matrix[1] * from_v),
            v - matrix[1].mul_add(from_u, matrix[2] * from_v),
        ];
        for (slot, value) in
            cell.data.iter_mut().zip([matrix[0], matrix[1], matrix[2], offsets[0], offsets[1]])
        {
            slot.set(value);
        }
    }
}
