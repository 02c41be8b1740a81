//! The eigenvalues of σ² times the Gaussian Hessian, over several scales.

use super::mirrored::{MirroredPlane, lanes_at};
use super::simd::*;
use super::{PaddedPlane, Rows, blocks};

/// Takes a row of the result so far, and the larger and the smaller eigenvalues at one scale.
pub type Fold<'a> = dyn Fn(&mut [Block], &[[Block; 2]]) + Sync + 'a;

/// The taps of a Gaussian and of its two derivatives, each derivative times σ, from the first
/// pixel beside the centre out to 4 σ. They weigh differences from the centre, so that a flat
/// picture has no curvature at all, however the taps are cut off and rounded.
fn taps(sigma: f32) -> Vec<[f32; 3]> {
    let sigma = f64::from(sigma);
    let places = (1..=(4.0 * sigma + 0.5) as usize).map(|offset| offset as f64 / sigma);
    let bell = |u: f64| (-0.5 * u * u).exp();
    let total = 1.0 + 2.0 * places.clone().map(bell).sum::<f64>();
    places.map(|u| [1.0, u, u * u - 1.0].map(|factor| (factor * bell(u) / total) as f32)).collect()
}

pub struct Hessians {
    picture: MirroredPlane,
    scales: Vec<Vec<[f32; 3]>>,
}

impl Hessians {
    pub fn new(picture: &impl Rows, sigmas: &[f32]) -> Self {
        let scales = Vec::from_iter(sigmas.iter().copied().map(taps));
        let reach = scales.iter().map(Vec::len).max().unwrap_or(0);
        Self { picture: MirroredPlane::new(picture, reach), scales }
    }

    /// Starts from 0 and folds in each scale. It holds only a row of each at a time.
    pub fn fold(&self, fold: &Fold) -> PaddedPlane {
        let (picture, blank) = (&self.picture, Block([0.0; LANES]));
        let [folded] = PaddedPlane::build(picture.size, |y, [row]| {
            let mut lines = [(); 3].map(|()| vec![blank; picture.stride]);
            let mut eigenvalues = vec![[blank; 2]; blocks(picture.size)];
            row.fill(blank);
            for taps in &self.scales {
                down_columns(picture, y, taps, &mut lines);
                along_row(&lines, picture.margin, taps, &mut eigenvalues);
                fold(row, &eigenvalues);
            }
        });
        folded
    }
}

/// Row `y` smoothed along y, and its first and second derivative along y.
fn down_columns(picture: &MirroredPlane, y: usize, taps: &[[f32; 3]], lines: &mut [Vec<Block>; 3]) {
    let pairs = (1..=taps.len() as isize).map(|dy| [picture.row(y, -dy), picture.row(y, dy)]);
    let (pairs, middle) = (Vec::from_iter(pairs), picture.row(y, 0));
    vectorised!(simd => for x in (0..picture.stride * LANES).step_by(LANES) {
        let index = x / LANES;
        let centre = lanes_at(simd, middle, x);
        let twice = centre + centre;
        let [mut smooth, mut slope, mut bend] = [splat(simd, 0.0); 3];
        for ([above, below], tap) in pairs.iter().zip(taps) {
            let (above, below) = (lanes_at(simd, above, x), lanes_at(simd, below, x));
            let rise = above + below - twice;
            smooth = rise.mul_add(tap[0], smooth);
            slope = (below - above).mul_add(tap[1], slope);
            bend = rise.mul_add(tap[2], bend);
        }
        lines[0][index].set(centre + smooth);
        lines[1][index].set(slope);
        lines[2][index].set(bend);
    });
}

fn along_row(lines: &[Vec<Block>; 3], margin: usize, taps: &[[f32; 3]], row: &mut [[Block; 2]]) {
    let [smooth, slope, bend]: [&[f32]; 3] = lines.each_ref().map(|it| bytemuck::cast_slice(it));
    let (slope, bend) = (&slope[..smooth.len()], &bend[..smooth.len()]);
    let centre_tap = 1.0 - 2.0 * taps.iter().map(|tap| tap[0]).sum::<f32>();
    vectorised!(simd => for (index, [larger, smaller]) in row.iter_mut().enumerate() {
        let x = margin + index * LANES;
        let twice = lanes_at(simd, smooth, x) * 2.0;
        let [mut xx, mut xy] = [splat(simd, 0.0); 2];
        let mut yy = lanes_at(simd, bend, x) * centre_tap;
        for (offset, tap) in taps.iter().enumerate() {
            let (left, right) = (x - offset - 1, x + offset + 1);
            let rise = lanes_at(simd, smooth, left) + lanes_at(simd, smooth, right) - twice;
            xx = rise.mul_add(tap[2], xx);
            xy = (lanes_at(simd, slope, right) - lanes_at(simd, slope, left)).mul_add(tap[1], xy);
            yy = (lanes_at(simd, bend, left) + lanes_at(simd, bend, right)).mul_add(tap[0], yy);
        }
        let (mean, half) = ((xx + yy) * 0.5, (xx - yy) * 0.5);
        let spread = half.mul_add(half, xy * xy).sqrt();
        larger.set(mean + spread);
        smaller.set(mean - spread);
    });
}

/// A wave of frequency ω keeps its shape, and σ² times its second derivative after a Gaussian is
/// −σ²ω² exp(−σ²ω²/2) times itself. Along its crests the derivative is 0.
#[test]
fn a_waves_eigenvalues_have_their_closed_form() {
    use crate::model::{Plane, Size};
    let wave = |x: usize, y: usize| 100.0 * (0.24 * x as f32 + 0.18 * y as f32).cos();
    let picture = Plane::from_fn(Size::new(75, 70), |x, y| 120.0 + wave(x, y));
    for sigma in [1.0f32, 2.5, 6.0] {
        let (hessians, square) = (Hessians::new(&picture, &[sigma]), (0.3 * sigma).powi(2));
        let [larger, smaller] = [0, 1].map(|which| {
            let copy = |row: &mut [Block], values: &[[Block; 2]]| {
                row.iter_mut().zip(values).for_each(|(slot, values)| *slot = values[which])
            };
            hessians.fold(&copy).to_plane()
        });
        for (x, y) in (25..50).flat_map(|x| (25..45).map(move |y| (x, y))) {
            let bend = -square * (-square / 2.0).exp() * wave(x, y);
            assert!((larger.at(x, y) - bend.max(0.0)).abs() < 0.2, "{sigma} at {x}, {y}");
            assert!((smaller.at(x, y) - bend.min(0.0)).abs() < 0.2, "{sigma} at {x}, {y}");
        }
    }
}
