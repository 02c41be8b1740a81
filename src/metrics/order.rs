//! Medians and percentiles of a plain list. Both need a value, and reorder the list.

/// Of two middle values, their mean.
pub fn median(values: &mut [f64]) -> f64 {
    let count = values.len();
    let (lower, &mut upper, _) = values.select_nth_unstable_by(count / 2, f64::total_cmp);
    match count % 2 {
        0 => upper.midpoint(lower.iter().copied().fold(f64::MIN, f64::max)),
        _ => upper,
    }
}

/// The ⌈P·n/100⌉-th smallest, for P from 1.
pub fn percentile<T: Copy + Into<f64>>(values: &mut [T], percent: usize) -> f64 {
    let place = (percent * values.len()).div_ceil(100) - 1;
    (*values.select_nth_unstable_by(place, |&a, &b| a.into().total_cmp(&b.into())).1).into()
}

#[test]
fn a_median_is_between_the_middle_values_and_a_percentile_is_one_of_them() {
    assert_eq!([median(&mut [9.0, -1.0, 2.0]), median(&mut [9.0, -1.0, 2.0, 3.0])], [2.0, 2.5]);
    let of = |percent| percentile(&mut [4f32, 1.0, 3.0, 2.0], percent);
    assert_eq!([1, 50, 51, 100].map(of), [1.0, 2.0, 3.0, 4.0]);
}
