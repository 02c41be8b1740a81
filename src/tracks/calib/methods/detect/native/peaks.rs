//! Places where a plane curves like a saddle or like a bowl: where a search starts.

use crate::model::{Plane, Size};
use glam::DVec2;

#[derive(Clone, Copy, PartialEq)]
pub enum Shape {
    Saddle,
    /// Either way up.
    Bowl,
}

/// Local extremes of the Hessian's determinant, in the plane's pixels, the strongest first. Only a
/// few rows are held at a time.
pub fn peaks(plane: &Plane, shape: Shape, most: usize) -> Vec<DVec2> {
    /// That of a corner whose squares differ by about 4 grey levels.
    const FAINTEST: f32 = 0.25;
    let Size { width, height } = plane.size();
    if width.min(height) < 12 {
        return Vec::new();
    }
    let sign = if shape == Shape::Saddle { -1.0 } else { 1.0 };
    let (mut smooth, mut strength) =
        ([(); 3].map(|()| vec![0.0; width - 4]), [(); 3].map(|()| vec![0.0; width - 6]));
    let (mut sums, mut found) = (vec![0.0; width], Vec::new());
    let mut is_peak = vec![false; width - 8];
    for y in 0..height - 4 {
        smooth.rotate_left(1);
        blur([0, 1, 2, 3, 4].map(|k| plane.row(y + k)), &mut sums);
        blur([0, 1, 2, 3, 4].map(|k| &sums[k..]), &mut smooth[2]);
        strength.rotate_left(1);
        let [a, b, c, d, e, f, g, h, i] = windows(&smooth, width - 6);
        for (x, strength) in strength[2][..width - 6].iter_mut().enumerate() {
            let mixed = 0.25 * (a[x] + i[x] - c[x] - g[x]);
            let (across, down) = (d[x] + f[x] - 2.0 * e[x], b[x] + h[x] - 2.0 * e[x]);
            *strength = sign * (across * down - mixed * mixed);
        }
        if y < 4 {
            continue;
        }
        let [a, b, c, d, e, f, g, h, i] = windows(&strength, width - 8);
        let larger = |p: f32, q: f32| if p > q { p } else { q };
        for (x, is_peak) in is_peak[..width - 8].iter_mut().enumerate() {
            let before = larger(larger(larger(a[x], b[x]), larger(c[x], d[x])), FAINTEST);
            let after = larger(larger(f[x], g[x]), larger(h[x], i[x]));
            *is_peak = (e[x] > before) & (e[x] >= after);
        }
        for x in (0..width - 8).filter(|&x| is_peak[x]) {
            let top =
                |before: f32, after: f32| 0.5 * (after - before) / (2.0 * e[x] - before - after);
            found.push((e[x], [(x + 4) as f32 + top(d[x], f[x]), y as f32 + top(b[x], h[x])]));
        }
    }
    let by_strength = |a: &(f32, _), b: &(f32, _)| b.0.total_cmp(&a.0);
    if found.len() > most {
        found.select_nth_unstable_by(most, by_strength);
        found.truncate(most);
    }
    found.sort_by(by_strength);
    found.into_iter().map(|(_, [x, y])| DVec2::new(x.into(), y.into())).collect()
}

#[inline(always)]
fn blur(rows: [&[f32]; 5], blurred: &mut [f32]) {
    let length = blurred.len();
    let [a, b, c, d, e] = rows;
    let (a, b, c, d, e) = (&a[..length], &b[..length], &c[..length], &d[..length], &e[..length]);
    for (x, value) in blurred.iter_mut().enumerate() {
        *value = (a[x] + e[x] + 4.0 * (b[x] + d[x]) + 6.0 * c[x]) / 16.0;
    }
}

/// The nine neighbours of each pixel of the middle row, in reading order.
#[inline(always)]
#[rustfmt::skip]
fn windows([up, own, down]: &[Vec<f32>; 3], length: usize) -> [&[f32]; 9] {
    [
        &up[..length], &up[1..][..length], &up[2..][..length],
        &own[..length], &own[1..][..length], &own[2..][..length],
        &down[..length], &down[1..][..length], &down[2..][..length],
    ]
}
