//! Middlebury's ranking: ranks within each column, averaged over the columns.

/// Ranks from 1, the smallest value first. Equal values share the mean of their ranks, and so do
/// failures (`None`), which come last.
pub fn ranks(values: &[Option<f64>]) -> Vec<f64> {
    let key = |index: usize| values[index].unwrap_or(f64::INFINITY);
    let mut order: Vec<usize> = (0..values.len()).collect();
    order.sort_unstable_by(|&a, &b| key(a).total_cmp(&key(b)));
    let mut ranks = vec![0.0; values.len()];
    let mut ahead = 0;
    for tied in order.chunk_by(|&a, &b| key(a) == key(b)) {
        for &index in tied {
            ranks[index] = ahead as f64 + (tied.len() + 1) as f64 / 2.0;
        }
        ahead += tied.len();
    }
    ranks
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ties_share_and_failures_come_last() {
        let values = [Some(0.3), None, Some(0.0), Some(0.3), None, Some(-0.0), Some(9.0)];
        assert_eq!(ranks(&values), [3.5, 6.5, 1.5, 3.5, 6.5, 1.5, 5.0]);
    }
}
