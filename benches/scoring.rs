//! All `ee` and `ae` scores of a 640×480 pair, against the plain way: filter and sort for each
//! region.

mod support;

use fieldbench::{Flow, score_flow};

const WIDTH: usize = 640;
const HEIGHT: usize = 480;

fn main() {
    let wave = |x: usize, y: usize, rate: f32| {
        (x as f32 * rate + (y as f32 * rate * 0.7).cos() * 3.0).sin()
    };
    let true_vector = |x: usize, y: usize| {
        (x as f32 * 0.08, if (x / 90 + y / 70).is_multiple_of(2) { 1.0 } else { 6.0 })
    };
    let truth = Flow::from_fn(WIDTH, HEIGHT, true_vector);
    let estimate = Flow::from_fn(WIDTH, HEIGHT, |x, y| {
        let (u, v) = true_vector(x, y);
        (u + 4.0 * wave(x, y, 0.37).powi(5), v + wave(y, x, 0.91))
    });
    let pixels = || (0..HEIGHT).flat_map(|y| (0..WIDTH).map(move |x| (x, y)));
    let luma: Vec<f32> = pixels().map(|(x, y)| 128.0 + 100.0 * wave(x, y, 0.05)).collect();
    let occluded: Vec<bool> = pixels().map(|(x, y)| x % 90 < 5 || y % 70 < 3).collect();

    let score =
        || score_flow(&estimate, &truth, Some(&luma), Some(&occluded)).expect("the flow is finite");
    let ours = support::time(101, score);
    let plain = support::time(11, || plain_scores(&estimate, &truth, &occluded));
    println!("{} scores, regions included, one thread", score().len());
    println!("fieldbench       {:6.1} ± {:.1} ms", ours.0 * 1e3, ours.1 * 1e3);
    println!(
        "filter and sort  {:6.1} ± {:.1} ms, {:.1}× as long",
        plain.0 * 1e3,
        plain.1 * 1e3,
        plain.0 / ours.0
    );
}

/// Only means and percentiles, and without the two regions that need gradients, which favours it.
fn plain_scores(estimate: &Flow, truth: &Flow, occluded: &[bool]) -> Vec<f64> {
    let mut samples = Vec::new();
    for (index, &occluded) in occluded.iter().enumerate() {
        let vector = |flow: &Flow| {
            flow.get(index % WIDTH, index / WIDTH).map(|(u, v)| (f64::from(u), f64::from(v)))
        };
        let (Some((u, v)), Some((a, b))) = (vector(estimate), vector(truth)) else { continue };
        let cosine = (u * a + v * b + 1.0) / ((u * u + v * v + 1.0) * (a * a + b * b + 1.0)).sqrt();
        let speed = a.hypot(b);
        let regions =
            [true, speed < 10.0, (10.0..40.0).contains(&speed), speed >= 40.0, occluded, !occluded];
        samples.push(([(u - a).hypot(v - b), cosine.min(1.0).acos().to_degrees()], regions));
    }
    let mut scores = Vec::new();
    for (metric, region) in (0..2).flat_map(|metric| (0..6).map(move |region| (metric, region))) {
        let mut errors: Vec<f64> = samples
            .iter()
            .filter(|sample| sample.1[region])
            .map(|sample| sample.0[metric])
            .collect();
        errors.sort_unstable_by(f64::total_cmp);
        scores.push(errors.iter().sum::<f64>() / errors.len() as f64);
        scores
            .extend([50, 75, 95].map(|percent| errors[(percent * errors.len()).div_ceil(100) - 1]));
    }
    scores
}
