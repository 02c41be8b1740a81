use super::{Judge, Truth, angle};
use crate::model::{Depth, Flow, Image, Mask, Plane, Score, Size};
use rand::{RngExt, SeedableRng, rngs::ChaCha8Rng};
use statrs::statistics::Statistics;

fn find(scores: &[Score], metric: &str, region: &str, statistic: &str) -> Option<Score> {
    scores
        .iter()
        .copied()
        .find(|s| (s.metric, s.region, s.statistic) == (metric, region, statistic))
}

fn score(estimate: &Flow, truth: &Truth) -> Vec<Score> {
    Judge::new(estimate.size(), truth).unwrap().score(estimate).unwrap()
}

fn grey(size: Size, value: impl FnMut(usize, usize) -> f32) -> Image {
    Image { channels: vec![Plane::from_fn(size, value)], depth: Depth::Eight }
}

#[test]
fn the_vectorised_angle_is_atan2() {
    for step in 0..=20_000 {
        let (sine, cosine) = (f64::from(step) / 20_000.0 * std::f64::consts::PI).sin_cos();
        assert!(
            (angle(7.0 * sine, 7.0 * cosine) - sine.atan2(cosine)).abs() < 2e-15,
            "step {step}"
        );
    }
}

#[test]
fn statistics_equal_those_of_a_sorted_list() {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let (width, height) = (53, 31);
    let truth =
        Flow::from_fn(width, height, |x, _| (random.random_range(-1.0..1.0) * x as f32 * 2.0, 1.0));
    let estimate = Flow::from_fn(width, height, |x, y| {
        (
            truth.u.at(x, y) + random.random_range(-2.0f32..2.0).powi(3),
            random.random_range(0.5..1.5),
        )
    });
    let occluded = Mask::from_fn(truth.size(), |x, y| (x + y) % 3 == 0);
    let scores = score(
        &estimate,
        &Truth { flow: Some(&truth), occluded: Some(&occluded), ..Truth::default() },
    );

    for region in ["all", "s0-10", "s10-40", "s40+", "matched", "unmatched"] {
        let (mut ee, mut ae, mut outliers) = (Vec::new(), Vec::new(), 0.0);
        for (x, y) in (0..height).flat_map(|y| (0..width).map(move |x| (x, y))) {
            let [u, v, tu, tv] =
                [&estimate.u, &estimate.v, &truth.u, &truth.v].map(|p| f64::from(p.at(x, y)));
            let length = tu.hypot(tv);
            let band = if length < 10.0 {
                "s0-10"
            } else if length < 40.0 {
                "s10-40"
            } else {
                "s40+"
            };
            if ["all", band, if occluded.at(x, y) { "unmatched" } else { "matched" }]
                .contains(&region)
            {
                let error = (u - tu).hypot(v - tv);
                outliers += f64::from(error > 3.0 && error > 0.05 * length);
                ee.push(error);
                ae.push(
                    ((u * tu + v * tv + 1.0) / (u.hypot(v).hypot(1.0) * length.hypot(1.0)))
                        .acos()
                        .to_degrees(),
                );
            }
        }
        for (metric, mut errors) in [("ee", ee), ("ae", ae)] {
            errors.sort_by(f64::total_cmp);
            let n = errors.len() as f64;
            let share = |limit: f64| errors.iter().filter(|&&e| e <= limit).count() as f64 / n;
            let found: Vec<_> =
                scores.iter().filter(|s| s.metric == metric && s.region == region).collect();
            assert!(found.len() >= 8);
            for score in found {
                let expected = match score.statistic {
                    "avg" => errors.iter().mean(),
                    "sd" => errors.iter().population_std_dev(),
                    "fl" => 100.0 * outliers / n,
                    "wauc" => {
                        (1..=100)
                            .map(|i| (1.0 - f64::from(i - 1) / 100.0) * share(f64::from(i) / 20.0))
                            .sum::<f64>()
                            / 0.505
                    }
                    name if name.starts_with('r') => {
                        100.0 * (1.0 - share(name[1..].parse().unwrap()))
                    }
                    name => {
                        errors[(name[1..].parse::<f64>().unwrap() * n / 100.0).ceil() as usize - 1]
                    }
                };
                assert!((score.value - expected).abs() < 1e-8, "{score:?} should be {expected}");
                assert_eq!(score.count as f64, n);
            }
        }
    }
}

#[test]
fn thresholds_are_strict_and_empty_regions_have_no_score() {
    let truth = Flow::from_fn(4, 4, |_, _| (0.0, 0.0));
    let scores = score(
        &Flow::from_fn(4, 4, |_, _| (1.0, 0.0)),
        &Truth { flow: Some(&truth), ..Truth::default() },
    );
    assert_eq!(find(&scores, "ee", "all", "r1.0").unwrap().value, 0.0);
    assert_eq!(find(&scores, "ee", "all", "r0.5").unwrap().value, 100.0);
    assert!((find(&scores, "ae", "all", "avg").unwrap().value - 45.0).abs() < 1e-12);
    for region in ["disc", "untext", "s10-40", "matched", "unmatched"] {
        assert_eq!(find(&scores, "ee", region, "avg"), None);
    }
}

#[test]
fn masks_have_the_defined_width() {
    let size = Size::new(40, 10);
    let truth = Flow::from_fn(40, 10, |x, _| {
        if x == 35 { (f32::NAN, 0.0) } else { (f32::from(x >= 10) * 2.0, 0.0) }
    });
    let frame = grey(size, |x, _| f32::from(x >= 20) * 5.0);
    let scores = score(
        &Flow::zero(size),
        &Truth { flow: Some(&truth), first: Some(&frame), ..Truth::default() },
    );
    let count = |region| find(&scores, "ee", region, "avg").unwrap().count;
    assert_eq!((count("all"), count("disc"), count("untext")), (390, 90, 360));
}

#[test]
fn gaps_in_an_estimate_fail_it_only_where_truth_is_known() {
    let truth = Flow::from_fn(3, 2, |x, _| (if x == 0 { 1e10 } else { 0.0 }, 0.0));
    let judge =
        Judge::new(truth.size(), &Truth { flow: Some(&truth), ..Truth::default() }).unwrap();
    assert!(judge.score(&truth).is_ok());
    let gaps =
        judge.score(&Flow::from_fn(3, 2, |x, _| (0.0, if x < 2 { f32::INFINITY } else { 0.0 })));
    assert!(gaps.unwrap_err().to_string().contains("at 2 pixels"));
    assert!(
        judge
            .score(&Flow::zero(Size::new(2, 3)))
            .unwrap_err()
            .to_string()
            .contains("2×3 but the truth is 3×2")
    );
}

#[test]
fn interpolation_errors_of_a_still_ramp_have_a_closed_form() {
    let size = Size::new(9, 4);
    let ramp = |offset: f32| grey(size, move |x, _| 2.0 * x as f32 + offset);
    let (first, middle, second) = (ramp(0.0), ramp(8.0), ramp(10.0));
    let truth = Truth {
        first: Some(&first),
        middle: Some(&middle),
        second: Some(&second),
        ..Truth::default()
    };
    let scores = score(&Flow::zero(size), &truth);
    assert!((find(&scores, "ie", "all", "avg").unwrap().value - 27f64.sqrt()).abs() < 1e-9);
    let normalised = ((8.0 * 27.0 / 13.0 + 27.0) / 9.0f64).sqrt();
    assert!((find(&scores, "ne", "all", "avg").unwrap().value - normalised).abs() < 1e-9);
}

#[test]
fn true_flow_interpolates_a_moving_square_exactly_even_where_it_occludes() {
    let size = Size::new(48, 16);
    let on_square = |x: usize, shift: usize| (10 + shift..26 + shift).contains(&x);
    let frame = |shift: usize| {
        grey(
            size,
            move |x, y| if on_square(x, shift) { 150 + (x - shift) * 7 % 40 + y } else { x * 13 % 50 + y } as f32,
        )
    };
    let (first, middle, second) = (frame(0), frame(4), frame(8));
    let flow = Flow::from_fn(48, 16, |x, _| (if on_square(x, 0) { 8.0 } else { 0.0 }, 0.0));
    let interpolated =
        super::interpolation::middle_frame(&first.rgb_255(), &second.rgb_255(), &flow);
    // The strip that the square uncovers is a hole whose flow is a guess; all else is determined.
    for x in (0..48).filter(|x| !(12..14).contains(x)) {
        assert_eq!(interpolated[0].at(x, 8), middle.channels[0].at(x, 8), "column {x}");
    }
}
