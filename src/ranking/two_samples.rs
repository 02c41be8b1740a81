//! Whether two independent samples differ. Each test gives its two-sided p, or `None` without
//! spread.

use statrs::distribution::{ContinuousCDF, FisherSnedecor, StudentsT};
use statrs::statistics::{Data, Median, Statistics};

/// In their means, with a pooled variance.
pub fn student(one: &[f64], other: &[f64]) -> Option<f64> {
    let [m, n] = [one, other].map(|sample| sample.len() as f64);
    let pooled = ((m - 1.0) * one.variance() + (n - 1.0) * other.variance()) / (m + n - 2.0);
    let t = Some((one.mean() - other.mean()) / (pooled * (1.0 / m + 1.0 / n)).sqrt())
        .filter(|t| t.is_finite())?;
    Some(2.0 * StudentsT::new(0.0, 1.0, m + n - 2.0).ok()?.sf(t.abs()))
}

/// In their variances, if both are normal.
pub fn fisher(one: &[f64], other: &[f64]) -> Option<f64> {
    let ratio = Some(one.variance() / other.variance()).filter(|ratio| ratio.is_finite())?;
    let law = FisherSnedecor::new(one.len() as f64 - 1.0, other.len() as f64 - 1.0).ok()?;
    Some(2.0 * law.cdf(ratio).min(law.sf(ratio)))
}

/// In their spreads about their medians. For two samples, Levene's statistic is the square of a t.
pub fn levene(one: &[f64], other: &[f64]) -> Option<f64> {
    let [one, other] = [one, other].map(|sample| {
        let median = Data::new(sample.to_vec()).median();
        Vec::from_iter(sample.iter().map(|value| (value - median).abs()))
    });
    student(&one, &other)
}

/// From `ttest_ind`, `f.cdf` and `levene` of SciPy 1.17.
#[test]
fn the_tests_are_scipys() {
    let one = Vec::from_iter((0..20).map(|index| f64::from(index * 7 % 11)));
    let other = Vec::from_iter((0..15).map(|index| f64::from(index * 5 % 19)));
    for (found, expected) in [
        (student(&one, &other), 0.026630793576854172),
        (fisher(&one, &other), 0.03814025113287668),
        (levene(&one, &other), 0.01918723850741862),
    ] {
        assert!((found.unwrap() / expected - 1.0).abs() < 1e-9, "{found:?}");
    }
    assert_eq!(student(&[1.0], &[]), None);
}
