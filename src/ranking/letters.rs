//! Groups of methods that cannot be told apart.

use std::ops::RangeInclusive;

/// For each of `count` ordered methods, the consecutive groups that it is in. Two that do not
/// `differ` always share a group. Two that do share none wherever consecutive groups allow it.
pub fn groups(count: usize, differ: impl Fn(usize, usize) -> bool) -> Vec<RangeInclusive<usize>> {
    let differ = |one: usize, other: usize| differ(one.min(other), one.max(other));
    let mut spans = runs(count, differ);
    // An erratic method may be inseparable from distant ones. It then joins their groups too,
    // rather than they its, which would join them with each other.
    for lower in 0..count {
        for upper in (0..lower).filter(|&upper| !differ(upper, lower)) {
            if overlap(&spans[upper], &spans[lower]) {
                continue;
            }
            let hidden = |(method, span): &(usize, RangeInclusive<usize>)| {
                let is_hidden = |&other: &usize| {
                    other != *method
                        && overlap(span, &spans[other])
                        && !overlap(&spans[*method], &spans[other])
                        && differ(*method, other)
                };
                (0..count).filter(is_hidden).count()
            };
            let choices = [(lower, upper), (upper, lower)]
                .map(|(method, other)| (method, reaching(&spans[method], &spans[other])));
            let best = choices.into_iter().min_by_key(hidden);
            best.into_iter().for_each(|(method, span)| spans[method] = span);
        }
    }
    spans
}

/// Each longest run of neighbours of which no two differ is a group.
fn runs(count: usize, differ: impl Fn(usize, usize) -> bool) -> Vec<RangeInclusive<usize>> {
    let (mut spans, mut start, mut group) = (Vec::<RangeInclusive<usize>>::new(), 0, 0);
    for method in 0..count {
        if let Some(better) = (start..method).rfind(|&other| differ(other, method)) {
            (start, group) = (better + 1, group + 1);
            spans[start..].iter_mut().for_each(|span| *span = *span.start()..=group);
        }
        spans.push(group..=group);
    }
    spans
}

fn overlap(one: &RangeInclusive<usize>, other: &RangeInclusive<usize>) -> bool {
    one.start() <= other.end() && other.start() <= one.end()
}

/// `own`, widened until it overlaps `other`.
fn reaching(own: &RangeInclusive<usize>, other: &RangeInclusive<usize>) -> RangeInclusive<usize> {
    *own.start().min(other.end())..=*own.end().max(other.start())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn neighbours_that_are_alike_form_overlapping_groups() {
        assert_eq!(groups(4, |upper, lower| lower - upper > 1), [0..=0, 0..=1, 1..=2, 2..=2]);
        assert_eq!(groups(2, |_, _| false), [0..=0, 0..=0]);
    }

    #[test]
    fn an_erratic_method_joins_no_others_with_each_other_wherever_it_stands() {
        for erratic in 0..6 {
            let differ = |upper, lower| upper != erratic && lower != erratic;
            let spans = groups(6, differ);
            for (upper, lower) in (0..6).flat_map(|lower| (0..lower).map(move |it| (it, lower))) {
                assert_ne!(
                    overlap(&spans[upper], &spans[lower]),
                    differ(upper, lower),
                    "{spans:?}"
                );
            }
        }
    }

    #[test]
    fn whatever_five_methods_do_those_that_do_not_differ_share_a_group() {
        let pairs = Vec::from_iter((0..5).flat_map(|lower| (0..lower).map(move |it| (it, lower))));
        for bits in 0..1u32 << pairs.len() {
            let differ =
                |upper: usize, lower: usize| bits >> (lower * (lower - 1) / 2 + upper) & 1 == 1;
            let spans = groups(5, differ);
            for &(upper, lower) in &pairs {
                assert!(differ(upper, lower) || overlap(&spans[upper], &spans[lower]), "{bits}");
            }
        }
    }
}
