//! The vectorised stages against plain ones that are written from their definitions.

use super::paths::Penalties;
use super::*;
use crate::kernels::tests::{at_every_level, noise, with_threads};
use crate::model::{Grid, Size};

/// Smaller than a vector, one exactly, and several with a rest along both axes.
const SIZES: [(Size, usize); 5] = [
    (Size::new(1, 1), 1),
    (Size::new(9, 3), 5),
    (Size::new(64, 64), 3),
    (Size::new(135, 131), 11),
    (Size::new(80, 5), 70),
];

/// Whole grey levels, with flat parts that make costs tie. The right view is the left one 2 px on,
/// with noise.
fn pair(size: Size) -> [Plane; 2] {
    let (scene, extra) = (noise(size, 1), noise(size, 2));
    let left =
        Plane::from_fn(size, |x, y| (scene.at(x, y) * ((x / 16 + y / 8) % 4 * 20) as f32).round());
    let right = Plane::from_fn(size, |x, y| {
        left.clamped(x as isize + 2, y as isize) + (extra.at(x, y).powi(4) * 20.0).floor()
    });
    [left, right]
}

fn at(plane: &Plane, x: usize, y: usize, (dx, dy): (isize, isize)) -> f32 {
    plane.clamped(x as isize + dx, y as isize + dy)
}

fn sobel(plane: &Plane, cap: f32) -> Plane {
    Plane::from_fn(plane.size(), |x, y| {
        let step = |dy| at(plane, x, y, (1, dy)) - at(plane, x, y, (-1, dy));
        (step(-1) + 2.0 * step(0) + step(1)).clamp(-cap, cap)
    })
}

fn winners(costs: &[Plane]) -> Plane {
    let size = costs[0].size();
    let least = |cost: &dyn Fn(usize) -> f32, count: usize| {
        (0..count.min(costs.len())).min_by(|&a, &b| cost(a).total_cmp(&cost(b))).unwrap()
    };
    Plane::from_fn(size, |x, y| {
        let cost = |d: usize| costs[d].at(x, y);
        let d = least(&cost, usize::MAX);
        if d > x || least(&|e| costs[e].at(x - d + e, y), size.width + d - x).abs_diff(d) > 1 {
            return f32::NAN;
        }
        if d == 0 || d + 1 == costs.len() {
            return d as f32;
        }
        d as f32 + (cost(d - 1) - cost(d + 1)) / (2.0 * (cost(d - 1) + cost(d + 1) - 2.0 * cost(d)))
    })
}

#[track_caller]
fn assert_same(found: &Plane, expected: &Plane) {
    for (index, (a, b)) in found.data().iter().zip(expected.data()).enumerate() {
        assert!(
            a == b || a.is_nan() && b.is_nan(),
            "pixel {index} of {}: {a}, not {b}",
            found.size()
        );
    }
}

#[test]
fn block_matching_equals_its_definition() {
    for ((size, count), radius) in SIZES.into_iter().zip([4, 15, 0, 4, 2]) {
        let [left, right] = &pair(size);
        let responses = [left, right].map(|view| sobel(view, 31.0));
        let square =
            || (-radius..=radius).flat_map(|dy| (-radius..=radius).map(move |dx| (dx, dy)));
        let cost = |d: usize| {
            Plane::from_fn(size, |x, y| {
                let difference = |(dx, dy)| {
                    at(&responses[0], x, y, (dx, dy))
                        - at(&responses[1], x, y, (dx - d as isize, dy))
                };
                square().map(|step| difference(step).abs()).sum()
            })
        };
        let expected = winners(&Vec::from_iter((0..count).map(cost)));
        let check = || {
            assert_same(
                &blocks::disparity([left, right], count, 2 * radius as usize + 1),
                &expected,
            )
        };
        at_every_level(check);
        with_threads(3, check);
    }
}

fn census_cost([left, right]: [&Plane; 2], d: usize) -> Plane {
    let gradients = [left, right].map(|view| sobel(view, 63.0));
    Plane::from_fn(left.size(), |x, y| {
        let Some(other) = x.checked_sub(d) else { return 22.0 };
        let own = census::NEIGHBOURS.map(|step| at(left, x, y, step) - left.at(x, y));
        let others = census::NEIGHBOURS.map(|step| at(right, other, y, step) - right.at(other, y));
        let spread: f32 = own.iter().map(|it| it.abs()).sum();
        let counts =
            |&(a, b): &(f32, f32)| (a < 0.0) != (b < 0.0) && 24.0 * (a.abs() - 4.0) <= spread;
        let bits = own.into_iter().zip(others).filter(counts).count() as f32;
        2.0 * bits + (gradients[0].at(x, y) - gradients[1].at(other, y)).abs().min(12.0)
    })
}

/// L − C along the paths whose previous pixel is (`dx`, `dy`) away.
fn carried(costs: &[Plane], left: &Plane, (dx, dy): (isize, isize), it: Penalties) -> Vec<Plane> {
    let (size, small, large) = (left.size(), f32::from(it.small), f32::from(it.large));
    let order =
        |step, length| (0..length).map(move |at| if step > 0 { length - 1 - at } else { at });
    let mut added = vec![Plane::filled(size, 0.0); costs.len()];
    for (x, y) in order(dy, size.height).flat_map(|y| order(dx, size.width).map(move |x| (x, y))) {
        let (from_x, from_y) = (x.wrapping_add_signed(dx), y.wrapping_add_signed(dy));
        if from_x >= size.width || from_y >= size.height {
            continue;
        }
        let path =
            |d: usize| (costs[d].at(from_x, from_y) + added[d].at(from_x, from_y)).min(255.0);
        let before = Vec::from_iter((0..costs.len()).map(path));
        let least = before.iter().copied().fold(f32::MAX, f32::min);
        let contrast = (left.at(x, y) - left.at(from_x, from_y)).abs().min(63.0);
        let floor = large.min(2.0 * small);
        let jump = floor + ((large - floor) * (1.0 + (contrast / 8.0).powi(2)).recip()).round();
        for (d, plane) in added.iter_mut().enumerate() {
            let near = [d.wrapping_sub(1), d + 1].map(|it| before.get(it).unwrap_or(&1e9) + small);
            plane.row_mut(y)[x] = before[d].min(near[0]).min(near[1]).min(least + jump) - least;
        }
    }
    added
}

#[test]
fn semi_global_matching_in_strips_equals_its_definition() {
    for (size, count) in SIZES {
        for (small, large, has_diagonals) in [(10, 120, true), (3, 40, false)] {
            let ([left, right], penalties) =
                (&pair(size), Penalties { small, large, has_diagonals });
            let costs = Vec::from_iter((0..count).map(|d| census_cost([left, right], d)));
            let mut totals = Vec::from_iter(costs.iter().map(|plane| plane.map(|it| 6.0 * it)));
            for (dy, weight, unit) in [(-1, 1.0, 1.0), (0, 2.0, 4.0), (1, 1.0, 4.0)] {
                let is_path =
                    |&dx: &isize| if dy == 0 { dx != 0 } else { dx == 0 || has_diagonals };
                let steps = (-1..=1).filter(is_path);
                let paths =
                    Vec::from_iter(steps.map(|dx| carried(&costs, left, (dx, dy), penalties)));
                for (d, total) in totals.iter_mut().enumerate() {
                    let sum = |x, y| paths.iter().map(|path| path[d].at(x, y)).sum::<f32>();
                    *total = Plane::from_fn(size, |x, y| {
                        total.at(x, y) + (weight * sum(x, y).min(255.0) / unit).floor() * unit
                    });
                }
            }
            let expected = winners(&totals);
            at_every_level(|| {
                assert_same(&paths::disparity([left, right], count, penalties), &expected)
            });
        }
    }
}

#[test]
fn medians_equal_those_of_sorted_neighbours() {
    for (size, _) in SIZES {
        let (map, [view, _]) = (noise(size, 3).map(|it| (it * 900.0).round() / 16.0), pair(size));
        let median_by = |offsets: &[isize], weight: &dyn Fn(f32) -> f32, half: fn(f32) -> f32| {
            Plane::from_fn(size, |x, y| {
                let steps = offsets.iter().flat_map(|&dy| offsets.iter().map(move |&dx| (dx, dy)));
                let contrast = |step| (at(&view, x, y, step) - view.at(x, y)).abs();
                let mut all =
                    Vec::from_iter(steps.map(|it| (at(&map, x, y, it), weight(contrast(it)))));
                all.sort_by(|a, b| a.0.total_cmp(&b.0));
                let mut rest = half(all.iter().map(|it| it.1).sum());
                let is_reached = |sample: &&(f32, f32)| {
                    rest -= sample.1;
                    rest <= 0.0
                };
                all.iter().find(is_reached).unwrap().0
            })
        };
        let plain = median_by(&[-1, 0, 1], &|_| 1.0, |_| 5.0);
        let guided = median_by(&median::OFFSETS, &|it| (16.0 - it).max(0.0).powi(2), |it| it / 2.0);
        at_every_level(|| {
            let mut found = map.clone();
            median::median(&mut found);
            assert_same(&found, &plain);
            found = map.clone();
            median::guided_median(&mut found, &view);
            assert_same(&found, &guided);
        });
    }
}

#[test]
fn speckles_are_the_small_patches_of_a_flood_fill() {
    let size = Size::new(61, 47);
    let map = noise(size, 4).map(|it| if it < 0.1 { f32::NAN } else { it * 3.5 });
    let patch = |x: usize, y: usize| {
        let (mut seen, mut open, mut count) = (Grid::filled(size, false), vec![(x, y)], 0);
        while let Some((x, y)) = open.pop().filter(|_| count < 12) {
            if !std::mem::replace(&mut seen.row_mut(y)[x], true) {
                count += 1;
                let around =
                    [(x + 1, y), (x.wrapping_sub(1), y), (x, y + 1), (x, y.wrapping_sub(1))];
                open.extend(around.into_iter().filter(|&(a, b)| {
                    a < size.width && b < size.height && (map.at(a, b) - map.at(x, y)).abs() <= 1.0
                }));
            }
        }
        count
    };
    let expected =
        Plane::from_fn(size, |x, y| if patch(x, y) < 12 { f32::NAN } else { map.at(x, y) });
    let kept = expected.data().iter().filter(|it| !it.is_nan()).count();
    assert!((200..size.pixels() - 600).contains(&kept), "{kept}");
    let mut found = map.clone();
    holes::remove_speckles(&mut found, 12, 1.0);
    assert_same(&found, &expected);
}

#[test]
fn holes_take_the_background_and_empty_rows_the_nearest() {
    const N: f32 = f32::NAN;
    let rows = [[N; 5], [N, 7.0, N, 3.0, N], [N; 5], [N; 5], [2.0, N, N, 9.0, 1.0]];
    let mut map = Plane::new(Size::new(5, 5), rows.concat());
    fill_holes(&mut map);
    let (upper, lower) = ([7.0, 7.0, 3.0, 3.0, 3.0], [2.0, 2.0, 2.0, 9.0, 1.0]);
    assert_eq!(map.data(), [upper, upper, upper, lower, lower].concat());
}

#[test]
fn a_search_beyond_the_limits_is_refused_and_a_full_size_pair_is_within_them() {
    let matcher = Matcher::named("census-sgm").unwrap();
    let view = Plane::filled(Size::new(20_000, 2), 0.0);
    for (count, cause) in [(2049, "limit of 2048"), (2048, "memory")] {
        let message = matcher.estimate(&view, &view, count).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
    assert!(paths::memory(Size::new(3000, 2000), 300) < 200_000_000);
}
