//! A picture as all detectors take it: grey, from 0 to about 255, and at several scales.

use crate::kernels::simd::vectorised;
use crate::model::{Depth, Image, Plane, Size};
use glam::DVec2;

/// The luma, in the memory of the picture's first channel.
pub fn grey(image: Image) -> Plane {
    let mut channels = image.channels.into_iter();
    let mut luma = channels.next().expect("an image has a channel");
    if let [green, blue] = channels.as_slice() {
        for ((red, &green), &blue) in luma.data_mut().iter_mut().zip(green.data()).zip(blue.data())
        {
            *red = 0.299 * *red + 0.587 * green + 0.114 * blue;
        }
    }
    if image.depth != Depth::Eight {
        stretch(&mut luma);
    }
    luma
}

/// Deep pictures often use a sliver of their range, and have stuck pixels far outside it.
fn stretch(plane: &mut Plane) {
    let (low, high) = usual_range(plane);
    let scale = if high > low { 255.0 / (high - low) } else { 0.0 };
    plane.data_mut().iter_mut().for_each(|value| *value = (*value - low) * scale);
    let is_sound = |value: &f32| (-255.0..=510.0).contains(value);
    let Size { width, height } = plane.size();
    for (x, y) in (0..height).flat_map(|y| (0..width).map(move |x| (x, y))) {
        let value = plane.at(x, y);
        if !is_sound(&value) {
            let around =
                (0..9).map(|k| plane.clamped(x as isize + k % 3 - 1, y as isize + k / 3 - 1));
            let (sum, count) = around
                .filter(is_sound)
                .fold((0.0, 0.0), |(sum, count), it| (sum + it, count + 1.0));
            plane.row_mut(y)[x] = if count > 0.0 { sum / count } else { 0.0 };
        }
    }
}

/// Medians along short diagonals pass over stuck pixels, rows and columns.
fn usual_range(plane: &Plane) -> (f32, f32) {
    const SAMPLES: usize = 50_000;
    let Size { width, height } = plane.size();
    let step = (plane.size().pixels() / SAMPLES).isqrt().max(1);
    let mut values = Vec::new();
    for y in (1..height.saturating_sub(1)).step_by(step) {
        values.extend((1..width.saturating_sub(1)).step_by(step).filter_map(|x| {
            let [a, b, c] = [0, 1, 2].map(|k| plane.at(x + k - 1, y + k - 1));
            Some(a.min(b).max(a.max(b).min(c))).filter(|median| median.is_finite())
        }));
    }
    (quantile(&mut values, 0.0005), quantile(&mut values, 0.9995))
}

/// 0 if there are no values.
pub fn quantile(values: &mut [f32], share: f64) -> f32 {
    if values.is_empty() {
        return 0.0;
    }
    let rank = (share * (values.len() - 1) as f64).round() as usize;
    *values.select_nth_unstable_by(rank, f32::total_cmp).1
}

/// Replaces each pixel that lies far outside the range of its four neighbours.
#[inline(always)]
fn mend_stuck_pixels(plane: &mut Plane) {
    const LEAP: f32 = 32.0;
    let Size { width, height } = plane.size();
    if width < 3 {
        return;
    }
    let (least, most) =
        (|a: f32, b: f32| if a < b { a } else { b }, |a: f32, b: f32| if a > b { a } else { b });
    let mut mended = vec![0.0; width - 2];
    for y in 1..height.saturating_sub(1) {
        let inner = |y: usize, x: usize| &plane.row(y)[x..][..width - 2];
        let (up, down) = (inner(y - 1, 1), inner(y + 1, 1));
        let (left, own, right) = (inner(y, 0), inner(y, 1), inner(y, 2));
        for (x, mended) in mended[..width - 2].iter_mut().enumerate() {
            let low = least(least(up[x], down[x]), least(left[x], right[x]));
            let high = most(most(up[x], down[x]), most(left[x], right[x]));
            let middle = 0.5 * (low + high);
            *mended = if (own[x] - middle).abs() > LEAP + (high - low) { middle } else { own[x] };
        }
        plane.row_mut(y)[1..width - 1].copy_from_slice(&mended);
    }
}

/// Half the size, by the weights 1, 3, 3, 1.
#[inline(always)]
fn halved(plane: &Plane) -> Plane {
    let Size { width, height } = plane.size();
    let size = Size::new(width / 2, height / 2);
    let (mut data, mut sums) = (vec![0.0; size.pixels()], vec![0.0; width + 2]);
    for y in 0..size.height {
        let [a, b, c, d] =
            [0, 1, 2, 3].map(|k| &plane.row((2 * y + k).clamp(1, height) - 1)[..width]);
        for (x, sum) in sums[1..][..width].iter_mut().enumerate() {
            *sum = a[x] + d[x] + 3.0 * (b[x] + c[x]);
        }
        (sums[0], sums[width + 1]) = (sums[1], sums[width]);
        let (pairs, row) = (sums.as_chunks::<2>().0, &mut data[y * size.width..][..size.width]);
        for ((value, [a, b]), [c, d]) in row.iter_mut().zip(pairs).zip(&pairs[1..]) {
            *value = (a + d + 3.0 * (b + c)) / 64.0;
        }
    }
    Plane::new(size, data)
}

/// The picture, then its half, its quarter and so on.
pub struct Pyramid(Vec<Plane>);

/// One of a pyramid's planes, addressed in pixels of the full picture.
#[derive(Clone, Copy)]
pub struct Level<'a> {
    pub plane: &'a Plane,
    /// The side of its pixels.
    pub scale: f64,
    shrinking: f64,
}

impl Pyramid {
    pub fn new(picture: Plane) -> Self {
        const SMALLEST: usize = 24;
        let halve = |plane: &Plane| {
            (plane.size().width.min(plane.size().height) >= 2 * SMALLEST)
                .then(|| vectorised!(_ => halved(plane)))
        };
        Self(std::iter::successors(Some(picture), halve).collect())
    }

    /// Without stuck pixels.
    pub fn mended(mut picture: Plane) -> Self {
        vectorised!(_ => mend_stuck_pixels(&mut picture));
        Self::new(picture)
    }

    pub fn full(&self) -> &Plane {
        &self.0[0]
    }

    /// From fine to coarse.
    pub fn levels(&self) -> impl DoubleEndedIterator<Item = Level<'_>> {
        (0..self.0.len()).map(|index| self.level(index))
    }

    fn level(&self, index: usize) -> Level<'_> {
        let scale = f64::from(1 << index);
        Level { plane: &self.0[index], scale, shrinking: scale.recip() }
    }

    /// The coarsest level whose pixels are at most so large, or else the full picture.
    pub fn with_pixels_up_to(&self, side: f64) -> Level<'_> {
        self.level(((side as usize).max(1).ilog2() as usize).min(self.0.len() - 1))
    }

    /// How far a point is from the picture's nearest edge, across and down; negative outside.
    pub fn room(&self, pixel: DVec2) -> DVec2 {
        let Size { width, height } = self.full().size();
        pixel.min(DVec2::new(width as f64, height as f64) - 1.0 - pixel)
    }

    /// Whether it shows nothing but noise, as with the lens cap on. Averaging weakens noise, and
    /// noise has no steps that stand out from the rest.
    pub fn is_blank(&self) -> bool {
        let steps = |level: Level| {
            let Size { width, height } = level.plane.size();
            let (plane, stride) = (level.plane, (width * height / 20_000).isqrt().max(1));
            let step = |x: usize, y: usize| {
                let own = plane.at(x, y);
                (own - plane.at(x - 1, y)).abs() + (own - plane.at(x, y - 1)).abs()
            };
            let row = |y| (1..width).step_by(stride).map(move |x| step(x, y));
            let mut steps = Vec::from_iter((1..height).step_by(stride).flat_map(row));
            [0.5, 0.999].map(|share| quantile(&mut steps, share))
        };
        let [usual, largest] = steps(self.with_pixels_up_to(4.0));
        largest < 2.0 || (largest < 5.0 * usual && largest < 0.7 * steps(self.level(0))[1])
    }
}

impl Level<'_> {
    pub fn local(self, pixel: DVec2) -> DVec2 {
        (pixel + 0.5) * self.shrinking - 0.5
    }

    pub fn in_full(self, local: DVec2) -> DVec2 {
        (local + 0.5) * self.scale - 0.5
    }

    /// Outside the picture, its edge goes on.
    #[inline(always)]
    pub fn at(self, pixel: DVec2) -> f32 {
        let (Size { width, height }, at) = (self.plane.size(), self.local(pixel).as_vec2());
        let (x, y) = (at.x as i32 as usize, at.y as i32 as usize);
        if !(at.x >= 0.0 && at.y >= 0.0 && x < width - 1 && y < height - 1) {
            return self.plane.bilinear(at.x, at.y);
        }
        let (four, right) =
            (&self.plane.data()[y * width + x..][..width + 2], at.x - x as i32 as f32);
        let upper = four[0] + (four[1] - four[0]) * right;
        let lower = four[width] + (four[width + 1] - four[width]) * right;
        upper + (lower - upper) * (at.y - y as i32 as f32)
    }
}
