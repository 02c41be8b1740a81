//! A texture from only some of its Haar coefficients.

use crate::model::{Plane, Size};
use std::f32::consts::FRAC_1_SQRT_2;

/// The sizes of the blocks of averages, the whole plane first. An odd last sample is passed on as
/// it is.
fn blocks(size: Size) -> Vec<Size> {
    let halved = |size: &Size| {
        (size.pixels() > 1).then(|| Size::new(size.width.div_ceil(2), size.height.div_ceil(2)))
    };
    std::iter::successors(Some(size), halved).collect()
}

/// One orthonormal step on every row and column of a block, which sorts averages before details.
fn step(plane: &mut Plane, block: Size, is_inverse: bool) {
    let width = plane.size().width;
    for (lines, line_stride, length, stride) in
        [(block.height, width, block.width, 1), (block.width, 1, block.height, width)]
    {
        for start in (0..lines).map(|line| line * line_stride) {
            let (old, half) = (
                Vec::from_iter((0..length).map(|index| plane.data()[start + index * stride])),
                length.div_ceil(2),
            );
            for pair in 0..half {
                let places = [[2 * pair, 2 * pair + 1], [pair, half + pair]];
                let (from, to) =
                    (places[usize::from(is_inverse)], places[usize::from(!is_inverse)]);
                let mut put =
                    |place: usize, value: f32| plane.data_mut()[start + place * stride] = value;
                if 2 * pair + 1 == length {
                    put(to[0], old[from[0]]);
                } else {
                    put(to[0], (old[from[0]] + old[from[1]]) * FRAC_1_SQRT_2);
                    put(to[1], (old[from[0]] - old[from[1]]) * FRAC_1_SQRT_2);
                }
            }
        }
    }
}

/// For each budget, the number of coefficients that are kept in each channel, and the texture from
/// those: the largest, or else whole levels from the coarsest on.
pub fn levels(
    channels: &[Plane],
    budgets: &[usize],
    keeps_largest: bool,
) -> Vec<(usize, Vec<Plane>)> {
    let (size, mut transformed) = (channels[0].size(), channels.to_vec());
    let blocks = blocks(size);
    transformed
        .iter_mut()
        .for_each(|plane| blocks.iter().for_each(|&block| step(plane, block, false)));
    let importance = |index: usize| match keeps_largest {
        true => transformed.iter().map(|plane| plane.data()[index].powi(2)).sum(),
        false => blocks
            .iter()
            .filter(|block| index % size.width < block.width && index / size.width < block.height)
            .count() as f32,
    };
    let mut order = Vec::from_iter((0..size.pixels()).map(|index| (importance(index), index)));
    order.sort_by(|a, b| b.0.total_cmp(&a.0));
    let level = |&budget: &usize| {
        let whole =
            blocks.iter().map(|block| block.pixels()).find(|&count| count <= budget).unwrap_or(0);
        let kept = if keeps_largest { budget } else { whole };
        let rebuilt = |plane: &Plane| {
            let mut plane = plane.clone();
            order.iter().skip(kept).for_each(|&(_, index)| plane.data_mut()[index] = 0.0);
            blocks.iter().rev().for_each(|&block| step(&mut plane, block, true));
            plane
        };
        (kept, transformed.iter().map(rebuilt).collect())
    };
    budgets.iter().map(level).collect()
}

#[test]
fn all_coefficients_give_the_texture_and_a_quarter_its_block_means() {
    let close =
        |a: &Plane, b: &Plane| a.data().iter().zip(b.data()).all(|(a, b)| (a - b).abs() < 1e-4);
    let texture =
        |width, height| Plane::from_fn(Size::new(width, height), |x, y| (x * x + 3 * y) as f32);
    assert!(close(&levels(&[texture(7, 5)], &[35], true)[0].1[0], &texture(7, 5)));
    let means = Plane::from_fn(Size::new(8, 4), |x, y| {
        ((x & !1).pow(2) + (x | 1).pow(2)) as f32 / 2.0 + 3.0 * (y & !1) as f32 + 1.5
    });
    let (kept, coarse) = &levels(&[texture(8, 4)], &[15], false)[0];
    assert!(*kept == 8 && close(&coarse[0], &means));
}
