//! What retargeting did to the footage, over all its frames.

use crate::model::text::counted;
use crate::model::{Plane, Table, Value};
use crate::tracks::retarget::geometry::{Eye, Mapping, Target, Viewing};
use rayon::prelude::*;

/// Pixels by which rounding may take infinity past its disparity.
const ROUNDING: f64 = 1e-3;

/// Of the left view's disparities, in pixels.
#[derive(Clone, Copy)]
struct Spread {
    least: f64,
    greatest: f64,
    diverging: usize,
    count: usize,
}

impl Spread {
    const EMPTY: Self =
        Self { least: f64::INFINITY, greatest: f64::NEG_INFINITY, diverging: 0, count: 0 };

    fn joined(self, other: Self) -> Self {
        Self {
            least: self.least.min(other.least),
            greatest: self.greatest.max(other.greatest),
            diverging: self.diverging + other.diverging,
            count: self.count + other.count,
        }
    }

    /// Of the values that `change` leaves a number. Those above `limit` diverge.
    fn of(map: &Plane, limit: f32, change: impl Fn(f32) -> f32 + Sync) -> Self {
        let of_row = |row: &[f32]| {
            let (mut least, mut greatest, mut diverging, mut count) =
                (f32::INFINITY, f32::NEG_INFINITY, 0, 0);
            for value in row.iter().map(|&value| change(value)) {
                least = if value < least { value } else { least };
                greatest = if value > greatest { value } else { greatest };
                diverging += usize::from(value > limit);
                count += usize::from(!value.is_nan());
            }
            Self { least: least.into(), greatest: greatest.into(), diverging, count }
        };
        map.data().par_chunks(map.size().width).map(of_row).reduce(|| Self::EMPTY, Self::joined)
    }
}

pub struct Report {
    mapping: Mapping,
    viewing: Option<Viewing>,
    before: Spread,
    after: Spread,
    beyond_infinity: usize,
    /// Pairs in which an estimator found nothing.
    pub unmatched: usize,
    /// In the new views.
    holes: usize,
    new_pixels: usize,
}

impl Report {
    pub fn new(mapping: Mapping, viewing: Option<Viewing>) -> Self {
        let (before, after) = (Spread::EMPTY, Spread::EMPTY);
        Self {
            mapping,
            viewing,
            before,
            after,
            beyond_infinity: 0,
            unmatched: 0,
            holes: 0,
            new_pixels: 0,
        }
    }

    /// `left` is known everywhere.
    pub fn add_disparity(&mut self, left: &Plane) {
        let width = left.size().width as f64;
        let farthest = self
            .viewing
            .map(|it| [it.shot, it.display].map(|rig| rig.farthest_disparity() * width));
        let [infinity, limit] = farthest.unwrap_or([f64::INFINITY; 2]);
        let limit = (limit + ROUNDING) as f32;
        self.before = self.before.joined(Spread::of(left, limit, |it| it));
        self.beyond_infinity +=
            left.data().iter().filter(|&&it| it > infinity as f32 + 1.0).count();
        let motion = Target::new(self.mapping, Eye::Right).motion(Eye::Left, left.size());
        self.after = self.after.joined(Spread::of(left, limit, |it| motion.new_disparity(it)));
    }

    /// `None` if the method does not tell.
    pub fn add_view(&mut self, pixels: usize, holes: Option<usize>) {
        if let Some(holes) = holes {
            self.holes += holes;
            self.new_pixels += pixels;
        }
    }

    pub fn table(&self) -> Table {
        let percent = |part: usize, whole: usize| {
            Value::number((whole > 0).then(|| 100.0 * part as f64 / whole as f64))
        };
        let row = |name: &str, spread: Spread, filled: Value| {
            let end = |value: f64| Value::number((spread.count > 0).then_some(value + 0.0));
            let diverging = self.viewing.map(|_| percent(spread.diverging, self.before.count));
            vec![
                Value::text(name),
                end(spread.least),
                end(spread.greatest),
                diverging.unwrap_or(Value::Missing),
                percent(self.before.count - spread.count, self.before.count),
                filled,
            ]
        };
        Table::new(
            &[
                "footage",
                "min_px",
                "max_px",
                "diverging_percent",
                "dropped_percent",
                "filled_percent",
            ],
            [
                row("before", self.before, Value::Number(0.0)),
                row("after", self.after, percent(self.holes, self.new_pixels)),
            ],
        )
    }

    /// `is_converged` if the cameras were said to be parallel.
    pub fn warnings(&self, is_converged: bool) -> Vec<String> {
        let mut warnings = Vec::new();
        if self.unmatched > 0 {
            let pairs = counted(self.unmatched, "stereo pair");
            warnings.push(format!("left {pairs} unchanged, with nothing to match"));
        }
        let percent = 100.0 * self.beyond_infinity as f64 / self.before.count as f64;
        if percent > 1.0 {
            warnings.push(format!(
                "{percent:.1}% of the pixels lie beyond the infinity of --shot; check it, the \
                 disparity's scale, and that LEFT and RIGHT are not swapped"
            ));
        }
        if self.viewing.is_some() && self.before.greatest <= 0.0 && self.before.least < 0.0 {
            let remedy = match is_converged {
                true => "check --shot and the disparity's scale",
                false => "if the cameras were parallel, pass --parallel",
            };
            warnings.push(format!("nothing lies behind the screen; {remedy}"));
        }
        let dropped = self.before.count - self.after.count;
        if dropped * 100 > self.before.count {
            warnings.push(format!(
                "{:.1}% of the points lie behind the new cameras and are dropped; check --shot, or \
                 take --mapping baseline",
                100.0 * dropped as f64 / self.before.count as f64
            ));
        }
        warnings
    }
}
