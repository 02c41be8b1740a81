//! The geometry alone: what becomes of things at some depths.

use crate::model::text::significant;
use crate::model::{Table, Value};
use crate::tracks::retarget::geometry::{Mapping, Viewing};

/// Infinity is a word, since JSON has no number for it.
fn number(value: f64) -> Value {
    if value.is_finite() { Value::Number(value + 0.0) } else { Value::text("inf") }
}

/// In metres, and disparities in shares of the width. A point behind the new rig has no new values.
pub fn at_depths(viewing: Viewing, mapping: Mapping, depths: &[f64]) -> Table {
    let Viewing { shot, display } = viewing;
    let usual = [0.5, 0.75, 1.0, 1.5, 2.0, 4.0, f64::INFINITY].map(|it| it * shot.distance);
    let row = |&depth: &f64| {
        let disparity = shot.disparity_at(depth);
        let (seen, roundness) = (display.depth_of(disparity), viewing.roundness_at(depth));
        let new = mapping.apply(disparity).map(|(new, scale)| [new, scale, display.depth_of(new)]);
        let mut row = Vec::from([depth, disparity, seen].map(number));
        row.push(if seen < 0.0 || roundness.is_nan() { Value::Missing } else { number(roundness) });
        row.push(Value::text(if seen < 0.0 { "yes" } else { "no" }));
        row.extend((0..3).map(|index| new.map_or(Value::Missing, |it| number(it[index]))));
        row
    };
    let columns = [
        "depth_m",
        "disparity",
        "seen_m",
        "roundness",
        "diverges",
        "new_disparity",
        "new_scale",
        "new_seen_m",
    ];
    Table::new(&columns, (if depths.is_empty() { &usual } else { depths }).iter().map(row))
}

pub fn summary(viewing: Viewing) -> [String; 2] {
    let limit = viewing.shot.depth_of(viewing.display.farthest_disparity());
    let divergence = match limit > 0.0 && limit.is_finite() {
        true => format!("the eyes diverge for everything beyond {} m", short(limit)),
        false => "the eyes never diverge".into(),
    };
    let (roundness, rig) = (viewing.roundness_at(viewing.shot.distance), viewing.ideal_rig());
    [
        format!(
            "Untouched, the roundness on the screen is {}, and {divergence}.",
            short(roundness)
        ),
        format!(
            "The rig that suits this display has a baseline of {} mm, {} of the shot's, and \
             converges at {} m.",
            short(rig.baseline * 1e3),
            short(viewing.ideal_share()),
            short(rig.distance)
        ),
    ]
}

fn short(value: f64) -> f64 {
    significant(value, 4)
}
