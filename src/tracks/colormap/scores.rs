//! How evenly and how distinctly a map's colours are seen. The judge is CIEDE2000, since CIELUV
//! would favour the generators.

use super::item::MapKind;
use super::metrics::{
    DEEPEST, LEAST, LIGHTNESS, RANGE, REGIONS, REVERSAL, SEPARATION, STEP, STEP_LUV, SUM, VARIATION,
};
use crate::model::{Better, Metric, Score, Statistic};
use crate::paint::Gradient;
use crate::paint::space::{Vision, difference, lab, luv};
use anyhow::{Result, ensure};
use glam::DVec3;

/// Steps between neighbouring entries would measure their rounding.
pub const STEPS: usize = 32;
/// Samples for the course of lightness.
const FINE: usize = 257;
/// Fewer steps apart, two colours may be alike.
const APART: usize = 4;
/// Rounding to 8 bits makes reversals up to this.
const LEAST_REVERSAL: f64 = 0.5;

/// A metric's value, and the count of samples behind it.
type Figure = (Metric, Statistic, f64, usize);

pub fn score(gradient: &Gradient, kind: MapKind) -> Result<Vec<Score>> {
    ensure!(
        !kind.is_continuous() || steps(gradient, Vision::Normal).iter().sum::<f64>() > 1e-9,
        "the map is constant: it has one colour at all {} samples",
        STEPS + 1
    );
    let by_vision = Vision::ALL.map(|vision| figures(gradient, kind, vision));
    let mut scores = Vec::new();
    for (index, &(metric, statistic, _, count)) in by_vision[0].iter().enumerate() {
        let [normal, protan, deutan, tritan] = by_vision.each_ref().map(|it| it[index].2);
        let worst = match metric.direction_of(&statistic) {
            Better::Lower => protan.max(deutan).max(tritan),
            Better::Higher => protan.min(deutan).min(tritan),
        };
        let values = REGIONS.into_iter().zip([normal, protan, deutan, tritan, worst]);
        scores.extend(values.map(|(region, it)| metric.score(region, statistic, it, count as u64)));
    }
    Ok(scores)
}

fn seen(colors: &[DVec3], vision: Vision, space: fn(DVec3) -> DVec3) -> Vec<DVec3> {
    colors.iter().map(|&color| space(vision.sees(color))).collect()
}

pub fn steps(gradient: &Gradient, vision: Vision) -> Vec<f64> {
    let samples = seen(&gradient.sampled(STEPS + 1), vision, lab);
    samples.windows(2).map(|pair| difference(pair[0], pair[1])).collect()
}

fn lightness(colors: &[DVec3], vision: Vision) -> Vec<f64> {
    seen(colors, vision, lab).iter().map(|lab| lab.x).collect()
}

fn figures(gradient: &Gradient, kind: MapKind, vision: Vision) -> Vec<Figure> {
    if !kind.is_continuous() {
        let entries = gradient.colors();
        return vec![range(&lightness(entries, vision)), separation(entries, vision, 1)];
    }
    let (samples, steps) = (gradient.sampled(STEPS + 1), steps(gradient, vision));
    let in_luv = seen(&samples, vision, luv);
    let luv_steps = Vec::from_iter(in_luv.windows(2).map(|pair| pair[0].distance(pair[1])));
    let course = lightness(&gradient.sampled(FINE), vision);
    vec![
        (STEP, VARIATION, variation(&steps), STEPS),
        (STEP, SUM, steps.iter().sum(), STEPS),
        (STEP, LEAST, steps.iter().copied().fold(f64::INFINITY, f64::min), STEPS),
        (STEP_LUV, VARIATION, variation(&luv_steps), STEPS),
        (REVERSAL, DEEPEST, reversal(&course, kind), FINE),
        range(&course),
        separation(&samples, vision, APART),
    ]
}

/// In percent of the mean. A map that a dichromat sees as constant gets the most that there can be.
fn variation(steps: &[f64]) -> f64 {
    let count = steps.len() as f64;
    let mean = steps.iter().sum::<f64>() / count;
    let variance = steps.iter().map(|step| (step - mean).powi(2)).sum::<f64>() / count;
    100.0 * if mean > 0.0 { variance.sqrt() / mean } else { (count - 1.0).sqrt() }
}

fn reversal(course: &[f64], kind: MapKind) -> f64 {
    let deepest_fall = |part: &[f64]| {
        let sign = if part[part.len() - 1] < part[0] { -1.0 } else { 1.0 };
        let fall = |(peak, deepest): (f64, f64), it: f64| (peak.max(it), deepest.max(peak - it));
        part.iter().map(|it| sign * it).fold((f64::NEG_INFINITY, 0.0), fall).1
    };
    let deepest = match kind {
        MapKind::Diverging => {
            deepest_fall(&course[..=FINE / 2]).max(deepest_fall(&course[FINE / 2..]))
        }
        _ => deepest_fall(course),
    };
    if deepest < LEAST_REVERSAL { 0.0 } else { deepest }
}

/// Whether lightness turns once, in the middle.
pub fn looks_diverging(gradient: &Gradient) -> bool {
    let course = lightness(&gradient.sampled(FINE), Vision::Normal);
    reversal(&course, MapKind::Sequential) > 10.0 && reversal(&course, MapKind::Diverging) < 2.0
}

fn range(lightness: &[f64]) -> Figure {
    let [least, greatest] = [f64::min, f64::max].map(|pick| lightness.iter().copied().reduce(pick));
    // An exactly level map is left with rounding, which must not order such maps.
    let range = greatest.zip(least).map(|(high, low)| high - low).filter(|&it| it > 1e-9);
    (LIGHTNESS, RANGE, range.unwrap_or(0.0), lightness.len())
}

fn separation(colors: &[DVec3], vision: Vision, apart: usize) -> Figure {
    let (colors, mut least, mut pairs) = (seen(colors, vision, lab), f64::INFINITY, 0);
    for (index, &first) in colors.iter().enumerate() {
        for &second in colors.iter().skip(index + apart) {
            (least, pairs) = (least.min(difference(first, second)), pairs + 1);
        }
    }
    (SEPARATION, LEAST, least, pairs)
}
