//! Growing a mask.

use crate::model::Mask;

/// Dilation by a square that reaches `radius` pixels each way.
#[inline(always)]
pub fn dilate(mask: &Mask, radius: usize) -> Mask {
    let size = mask.size();
    let include =
        |into: &mut [bool], from: &[bool]| into.iter_mut().zip(from).for_each(|(a, &b)| *a |= b);
    let mut result = Mask::filled(size, false);
    let mut column_wise = vec![false; size.width];
    for y in 0..size.height {
        column_wise.fill(false);
        for source in y.saturating_sub(radius)..size.height.min(y + radius + 1) {
            include(&mut column_wise, mask.row(source));
        }
        for shift in 0..size.width.min(radius + 1) {
            include(result.row_mut(y), &column_wise[shift..]);
            include(&mut result.row_mut(y)[shift..], &column_wise);
        }
    }
    result
}
