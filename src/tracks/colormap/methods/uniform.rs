//! The generators of Lambers (2020), which aim at equal steps in CIELUV. Each gives the colour at a
//! place from 0 to 1.

use super::Values;
use crate::paint::space::light_of_luv;
use glam::DVec3;

/// CIELUV in polar form, with the hue in degrees.
#[derive(Clone, Copy, Debug)]
pub struct Polar {
    lightness: f64,
    chroma: f64,
    hue: f64,
}

impl Polar {
    fn saturated(lightness: f64, saturation: f64, hue: f64) -> Self {
        Self { lightness, chroma: saturation * lightness, hue }
    }

    fn luv(self) -> DVec3 {
        let (sin, cos) = self.hue.to_radians().sin_cos();
        DVec3::new(self.lightness, self.chroma * cos, self.chroma * sin)
    }

    fn distance(self, other: Self) -> f64 {
        self.luv().distance(other.luv())
    }

    /// Linear RGB, which may lie outside the gamut.
    pub fn light(self) -> DVec3 {
        light_of_luv(self.luv())
    }
}

/// The colour of this hue at a `share` of the way, whose chroma best gives it the right distance
/// from both ends.
fn between(from: Polar, to: Polar, share: f64, hue: f64) -> Polar {
    const SLACK: f64 = 1e-6;
    let lightness = from.lightness + share * (to.lightness - from.lightness);
    let ends = [(from, share * from.distance(to)), (to, (1.0 - share) * from.distance(to))];
    let candidates = ends.into_iter().flat_map(|(end, radius)| {
        let middle = end.chroma * (hue - end.hue).to_radians().cos();
        let square = middle.powi(2) - end.chroma.powi(2) - (lightness - end.lightness).powi(2);
        let root = (square + radius.powi(2)).max(0.0).sqrt();
        [middle + root, middle - root]
    });
    let miss = |chroma: f64| -> f64 {
        let color = Polar { lightness, chroma, hue };
        ends.iter().map(|&(end, radius)| (color.distance(end) - radius).abs()).sum()
    };
    let allowed = from.chroma.min(to.chroma) - SLACK..=from.chroma.max(to.chroma) + SLACK;
    let best =
        candidates.filter(|it| allowed.contains(it)).min_by(|&a, &b| miss(a).total_cmp(&miss(b)));
    Polar { lightness, chroma: best.unwrap_or((from.chroma + to.chroma) / 2.0), hue }
}

/// From dark over a saturated middle to bright, with the hue that each place is given.
fn dark_to_bright(values: &Values, place: f64, hue: impl Fn(f64) -> f64) -> Polar {
    let (lightness, saturation) = (values.get("lightness-range"), values.get("saturation-range"));
    let dark = Polar::saturated(100.0 * (1.0 - lightness), 1.0 - saturation, hue(0.0));
    let middle = Polar::saturated(50.0, values.get("saturation") * saturation, hue(0.5));
    let bright = Polar::saturated(100.0 * lightness, 1.0 - saturation, hue(1.0));
    match place {
        ..=0.5 => between(dark, middle, 2.0 * place, hue(place)),
        _ => between(middle, bright, 2.0 * place - 1.0, hue(place)),
    }
}

fn pale_to_saturated(values: &Values, place: f64, hue: f64) -> Polar {
    let range = values.get("saturation-range");
    let (least, most) = (1.0 - range, values.get("saturation") * range);
    Polar::saturated(values.get("lightness"), least + place * (most - least), hue)
}

fn hue_of_side(values: &Values, place: f64) -> f64 {
    values.get("hue") + if place <= 0.5 { 0.0 } else { values.get("divergence") }
}

pub fn lightness(values: &Values, place: f64) -> Polar {
    dark_to_bright(values, place, |_| values.get("hue"))
}

pub fn rainbow(values: &Values, place: f64) -> Polar {
    dark_to_bright(values, place, |at| values.get("hue") + 360.0 * values.get("rotations") * at)
}

/// The names of each stop's place and hue.
pub const STOPS: [(&str, &str); 4] =
    [("at1", "hue1"), ("at2", "hue2"), ("at3", "hue3"), ("at4", "hue4")];

pub fn hues(values: &Values, place: f64) -> Polar {
    let stops = &STOPS.map(|(at, hue)| (values.get(at), values.get(hue)));
    let stops = &stops[..values.get("stops") as usize];
    dark_to_bright(values, place, |at| {
        let next = stops.partition_point(|stop| stop.0 <= at).clamp(1, stops.len() - 1);
        let ((start, from), (end, to)) = (stops[next - 1], stops[next]);
        let turn = (to - from) % 360.0;
        let shorter = if turn.abs() > 180.0 { turn - 360f64.copysign(turn) } else { turn };
        from + shorter * ((at - start) / (end - start)).clamp(0.0, 1.0)
    })
}

pub fn saturation(values: &Values, place: f64) -> Polar {
    pale_to_saturated(values, place, values.get("hue"))
}

pub fn diverging(values: &Values, place: f64) -> Polar {
    dark_to_bright(values, 1.0 - (2.0 * place - 1.0).abs(), |_| hue_of_side(values, place))
}

pub fn diverging_saturation(values: &Values, place: f64) -> Polar {
    pale_to_saturated(values, (2.0 * place - 1.0).abs(), hue_of_side(values, place))
}

pub fn qualitative(values: &Values, place: f64) -> Polar {
    let hue = values.get("hue") + place * values.get("divergence");
    Polar::saturated(values.get("lightness"), values.get("saturation"), hue)
}

#[cfg(test)]
mod tests {
    use super::super::Map;
    use super::*;

    fn assert_near(found: f64, expected: f64, tolerance: f64) {
        assert!((found - expected).abs() <= tolerance, "{found} is not {expected}");
    }

    fn defaults(name: &str) -> Values {
        Map::named(name).unwrap().values
    }

    #[test]
    fn a_quarter_of_the_way_has_the_known_chroma() {
        let color = lightness(&defaults("pu-lightness"), 0.25);
        assert_near(color.lightness, 27.5, 1e-9);
        assert_near(color.chroma, 50.0, 1e-9);
        assert_near(rainbow(&defaults("pu-rainbow"), 0.25).chroma, 18.8228, 5e-5);
        assert_near(hues(&defaults("pu-hues"), 0.25).chroma, 45.2668, 5e-5);
    }

    #[test]
    fn the_halves_of_one_hue_differ_in_length() {
        let [dark, middle, bright] =
            [0.0, 0.5, 1.0].map(|it| lightness(&defaults("pu-lightness"), it));
        assert_near(dark.distance(middle), 109.20, 5e-3);
        assert_near(middle.distance(bright), 105.12, 5e-3);
        assert_near(diverging(&defaults("pu-diverging"), 0.5).chroma, 4.75, 1e-9);
    }

    #[test]
    fn qualitative_neighbours_are_a_chord_apart() {
        let color = |index: u32| qualitative(&defaults("pu-qualitative"), f64::from(index) / 8.0);
        (0..7).for_each(|it| assert_near(color(it).distance(color(it + 1)), 21.3526, 5e-5));
    }

    #[test]
    fn hues_take_the_shorter_arc_through_all_stops() {
        let values = defaults("pu-hues:stops=3,hue1=350,hue2=30,at3=0.95,hue3=300");
        for (place, hue) in [(0.0, 350.0), (0.5, 10.0), (0.85, 345.0), (1.0, 300.0)] {
            assert_near(hues(&values, place).hue.rem_euclid(360.0), hue, 1e-9);
        }
    }
}
