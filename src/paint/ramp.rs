//! The colours in which this process shows values.

use super::space::{bytes, difference, from_bytes, lab};
use super::{Gradient, Rgb};
use glam::DVec3;
use std::sync::OnceLock;

/// Odd, so that one lies at the centre.
const ENTRIES: usize = 1025;

static PLAIN: OnceLock<Ramp> = OnceLock::new();
static SIGNED: OnceLock<Ramp> = OnceLock::new();

/// The user's choice, before any picture is made. Only a diverging map shows signed values too.
pub fn prefer(gradient: &Gradient, is_diverging: bool) {
    for slot in [&PLAIN].into_iter().chain(is_diverging.then_some(&SIGNED)) {
        slot.get_or_init(|| Ramp::new(gradient.sampled(ENTRIES)));
    }
}

pub(super) struct Ramp {
    colors: Vec<Rgb>,
    /// Black, unless the ramp comes near that.
    pub unknown: Rgb,
}

impl Ramp {
    /// Values are signed if their scale is centred on 0. Those go from blue to red by default, and
    /// all others have viridis, which is perceptually uniform and stays in order without colour.
    pub fn of_scale(low: f32, high: f32) -> &'static Self {
        if low == -high && low != 0.0 {
            return SIGNED.get_or_init(|| {
                Self::new(Gradient::red_to_blue().sampled(ENTRIES).into_iter().rev().collect())
            });
        }
        let viridis = |place| from_bytes(colorous::VIRIDIS.eval_continuous(place).into_array());
        PLAIN.get_or_init(|| Self::new(super::even_places(ENTRIES).map(viridis).collect()))
    }

    fn new(colors: Vec<DVec3>) -> Self {
        const DISTINCT: f64 = 15.0;
        let distance = |other: Rgb| {
            let other = lab(from_bytes(other));
            colors.iter().step_by(8).map(|&it| difference(lab(it), other)).fold(DISTINCT, f64::min)
        };
        // Of equals, `max_by` takes the last.
        let candidates = [[0, 255, 0], [255, 0, 255], [255; 3], [128; 3], [0; 3]];
        let unknown = candidates.into_iter().max_by(|&a, &b| distance(a).total_cmp(&distance(b)));
        Self {
            unknown: unknown.unwrap_or_default(),
            colors: colors.into_iter().map(bytes).collect(),
        }
    }

    pub fn at(&self, share: f32) -> Rgb {
        self.colors[(share.clamp(0.0, 1.0) * (ENTRIES - 1) as f32 + 0.5) as usize]
    }

    /// Such as `dark 0 to bright 5`.
    pub fn words(&self, low: &str, high: &str) -> String {
        let [first, middle, last] = [0.0, 0.5, 1.0].map(|share| lab(from_bytes(self.at(share))));
        let is_steady = (first.x - middle.x) * (middle.x - last.x) > 0.0;
        let [from, to] = match last.x - first.x {
            40.0.. if is_steady => ["dark", "bright"],
            ..-40.0 if is_steady => ["bright", "dark"],
            _ if name(first) != name(last) => [first, last].map(name),
            // The key beside the words shows which is which.
            _ => ["left", "right"],
        };
        match self.unknown {
            [0, 0, 0] => format!("{from} {low} to {to} {high}"),
            other => {
                format!("{from} {low} to {to} {high}, {} unknown", name(lab(from_bytes(other))))
            }
        }
    }
}

/// The plain word for a CIELAB colour.
fn name(lab: DVec3) -> &'static str {
    match (lab.y.hypot(lab.z), lab.x, lab.z.atan2(lab.y).to_degrees().rem_euclid(360.0)) {
        (..12.0, ..20.0, _) => "black",
        (..12.0, 88.0.., _) => "white",
        (..12.0, ..) => "grey",
        (.., 50.0..80.0) => "orange",
        (.., 80.0..112.0) => "yellow",
        (.., 112.0..185.0) => "green",
        (.., 185.0..310.0) => "blue",
        (.., 310.0..345.0) => "magenta",
        _ => "red",
    }
}

#[test]
fn unknown_values_and_both_ends_can_be_told_apart() {
    let words =
        |codes: &[u32]| Ramp::new(Gradient::of_codes(codes).sampled(ENTRIES)).words("0", "5");
    assert_eq!(Ramp::of_scale(0.0, 5.0).words("0", "5"), "dark 0 to bright 5");
    assert_eq!(Ramp::of_scale(-5.0, 5.0).words("-5", "5"), "blue -5 to red 5");
    assert_eq!(words(&[0xffffff, 0]), "bright 0 to dark 5, magenta unknown");
    assert_eq!(words(&[0, 0xff0000, 0]), "left 0 to right 5, grey unknown");
}
