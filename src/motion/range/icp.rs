//! Point-to-plane ICP with projective pairs, from coarse to fine.

use super::surface::{BAND, Sample, Surface, affine};
use crate::kernels::simd::*;
use crate::model::Plane;
use crate::model::pose::Pose;
use fearless_simd::i32x16;
use glam::Affine3A;
use nalgebra::{Matrix6, Vector6};
use rayon::prelude::*;

const MOST_ITERATIONS: usize = 10;
/// In metres and radians together.
const SMALLEST_STEP: f64 = 1e-4;
/// Of a pair's points, in metres.
const FARTHEST: f32 = 0.1;
/// Of the angle between a pair's normals, which is at most 30°.
const LEAST_COSINE: f32 = 0.866_025_4;
/// Of the known points.
const LEAST_PAIRED: f64 = 0.1;
const LEAST_EIGENVALUE_RATIO: f64 = 1e-6;

pub struct Alignment {
    /// From the source's frame to the target's; `None` if the finest level leaves it open.
    pub motion: Option<Pose>,
    pub iterations: usize,
}

/// Both pyramids are of one camera, and begin with their finest level.
pub fn align(source: &[Surface], target: &[Surface], guess: Pose) -> Alignment {
    let (mut motion, mut iterations, mut is_determined) = (guess, 0, false);
    for (source, target) in source.iter().zip(target).rev() {
        for _ in 0..MOST_ITERATIONS {
            iterations += 1;
            let step = solve(&sums(source, target, affine(&motion)));
            is_determined = step.is_some();
            let Some(step) = step else { break };
            motion =
                Pose::new(step.fixed_rows::<3>(3).into(), step.fixed_rows::<3>(0).into()) * motion;
            if step.norm() < SMALLEST_STEP {
                break;
            }
        }
    }
    Alignment { motion: is_determined.then_some(motion), iterations }
}

/// How far each of the source's points lies in front of the target's plane at the pixel that it falls
/// into. NaN where either is unknown, and where it lies further behind than a pair may.
pub fn heights(source: &Surface, target: &Surface, motion: &Pose) -> Plane {
    let (size, motion) = (source.camera.size, affine(motion));
    let mut heights = Plane::filled(size, f32::NAN);
    vectorised!(simd => {
        for y in 0..size.height {
            for (index, part) in heights.row_mut(y).chunks_mut(LANES).enumerate() {
                let found = pair(simd, source, target, &motion, index * LANES, y).height.to_array();
                part.copy_from_slice(&found[..part.len()]);
            }
        }
    });
    heights
}

/// For each row of JᵀJ its part from the diagonal on and its entry of Jᵀr; then the numbers of pairs
/// and of known points.
type Sums = [f64; SUMS];
const SUMS: usize = 29;

fn sums(source: &Surface, target: &Surface, motion: Affine3A) -> Sums {
    let height = source.camera.size.height;
    let of_band = |band: usize| {
        let rows = band * BAND..height.min((band + 1) * BAND);
        vectorised!(simd => sums_of_rows(simd, source, target, &motion, rows))
    };
    let bands: Vec<Sums> = (0..height.div_ceil(BAND)).into_par_iter().map(of_band).collect();
    std::array::from_fn(|index| bands.iter().map(|band| band[index]).sum())
}

#[inline(always)]
fn sums_of_rows<S: Simd>(
    simd: S,
    source: &Surface,
    target: &Surface,
    motion: &Affine3A,
    rows: std::ops::Range<usize>,
) -> Sums {
    let mut sums = [splat(simd, 0.0); SUMS];
    for y in rows {
        for x in (0..source.stride).step_by(LANES) {
            let Pairs { terms, known, accepted, .. } = pair(simd, source, target, motion, x, y);
            let mut index = 0;
            for row in 0..6 {
                for column in row..7 {
                    sums[index] = terms[row].mul_add(terms[column], sums[index]);
                    index += 1;
                }
            }
            sums[SUMS - 2] += accepted;
            sums[SUMS - 1] += known;
        }
    }
    let mut totals = [0.0; SUMS];
    for (total, lanes) in totals.iter_mut().zip(sums) {
        for lane in lanes.to_array() {
            *total += f64::from(lane);
        }
    }
    totals
}

/// The turn and then the shift.
fn solve(sums: &Sums) -> Option<Vector6<f64>> {
    let (mut matrix, mut side, mut index) = (Matrix6::zeros(), Vector6::zeros(), 0);
    for row in 0..6 {
        for column in row..6 {
            (matrix[(row, column)], matrix[(column, row)]) = (sums[index], sums[index]);
            index += 1;
        }
        side[row] = -sums[index];
        index += 1;
    }
    if sums[SUMS - 2] < LEAST_PAIRED * sums[SUMS - 1] || !sums.iter().all(|sum| sum.is_finite()) {
        return None;
    }
    let (factors, eigenvalues) = (matrix.cholesky()?, matrix.symmetric_eigenvalues());
    (eigenvalues.min() >= LEAST_EIGENVALUE_RATIO * eigenvalues.max()).then(|| factors.solve(&side))
}

struct Pairs<S: Simd> {
    /// The derivatives of the distance from the target's plane, and that distance; 0 without a pair.
    terms: [Lanes<S>; 7],
    /// These two are 1 or 0.
    known: Lanes<S>,
    accepted: Lanes<S>,
    /// As in [`heights`].
    height: Lanes<S>,
}

type Vector<S> = [Lanes<S>; 3];

/// Of the source's pixels from (x, y) on.
#[inline(always)]
fn pair<S: Simd>(
    simd: S,
    source: &Surface,
    target: &Surface,
    motion: &Affine3A,
    x: usize,
    y: usize,
) -> Pairs<S> {
    let (camera, zero, one) = (&source.camera, splat(simd, 0.0), splat(simd, 1.0));
    let (normal, depth) = transposed(simd, &source.samples[y * source.stride + x..][..LANES]);
    let point = point_at(source, counting(simd, x), splat(simd, y as f32), depth);
    let (normal, turned_point) = (turned(motion, normal), turned(motion, point));
    let shift = motion.translation;
    let point = [turned_point[0] + shift.x, turned_point[1] + shift.y, turned_point[2] + shift.z];

    let inverse = one / point[2];
    let column = (point[0] * inverse * camera.focal.x + camera.centre.x).round_ties_even();
    let row = (point[1] * inverse * camera.focal.y + camera.centre.y).round_ties_even();
    let is_inside = point[2].simd_gt(0.0)
        & column.simd_ge(0.0)
        & row.simd_ge(0.0)
        & column.simd_lt(camera.size.width as f32)
        & row.simd_lt(camera.size.height as f32);
    let (column, row) = (is_inside.select(column, zero), is_inside.select(row, zero));
    let places = row.to_int::<i32x16<S>>() * target.stride as i32 + column.to_int::<i32x16<S>>();
    let mut gathered = [[0.0; 4]; LANES];
    for (sample, place) in gathered.iter_mut().zip(places.to_array()) {
        *sample = target.samples[place as u32 as usize];
    }
    let (plane, other_depth) = transposed(simd, &gathered);
    let other = point_at(target, column, row, other_depth);

    let apart = [point[0] - other[0], point[1] - other[1], point[2] - other[2]];
    let (height, is_near) = (dot(apart, plane), dot(apart, apart).simd_le(FARTHEST * FARTHEST));
    let is_pair = is_inside & is_near & dot(normal, plane).simd_ge(LEAST_COSINE);
    let mut terms = [
        point[1] * plane[2] - point[2] * plane[1],
        point[2] * plane[0] - point[0] * plane[2],
        point[0] * plane[1] - point[1] * plane[0],
        plane[0],
        plane[1],
        plane[2],
        height,
    ];
    for term in &mut terms {
        *term = is_pair.select(*term, zero);
    }
    Pairs {
        terms,
        known: depth.simd_gt(0.0).select(one, zero),
        accepted: is_pair.select(one, zero),
        height: (is_inside & (is_near | height.simd_gt(0.0))).select(height, splat(simd, f32::NAN)),
    }
}

/// The normals and the depths of one vector's samples.
#[inline(always)]
fn transposed<S: Simd>(simd: S, samples: &[Sample]) -> (Vector<S>, Lanes<S>) {
    let parts = samples.as_flattened().as_chunks::<LANES>().0;
    let (first_even, first_odd) =
        Lanes::load_array_ref(simd, &parts[0]).deinterleave(Lanes::load_array_ref(simd, &parts[1]));
    let (last_even, last_odd) =
        Lanes::load_array_ref(simd, &parts[2]).deinterleave(Lanes::load_array_ref(simd, &parts[3]));
    let ((x, z), (y, depth)) =
        (first_even.deinterleave(last_even), first_odd.deinterleave(last_odd));
    ([x, y, z], depth)
}

#[inline(always)]
fn point_at<S: Simd>(surface: &Surface, x: Lanes<S>, y: Lanes<S>, depth: Lanes<S>) -> Vector<S> {
    let (centre, scale) = (surface.camera.centre, surface.camera.focal.recip());
    [(x - centre.x) * scale.x * depth, (y - centre.y) * scale.y * depth, depth]
}

#[inline(always)]
fn turned<S: Simd>(motion: &Affine3A, [x, y, z]: Vector<S>) -> Vector<S> {
    let matrix = &motion.matrix3;
    [
        x * matrix.x_axis.x + y * matrix.y_axis.x + z * matrix.z_axis.x,
        x * matrix.x_axis.y + y * matrix.y_axis.y + z * matrix.z_axis.y,
        x * matrix.x_axis.z + y * matrix.y_axis.z + z * matrix.z_axis.z,
    ]
}

#[inline(always)]
fn dot<S: Simd>(a: Vector<S>, b: Vector<S>) -> Lanes<S> {
    a[0].mul_add(b[0], a[1].mul_add(b[1], a[2] * b[2]))
}
