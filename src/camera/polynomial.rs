//! OpenCV's distortion: a rational radial factor, tangential and thin-prism terms, and a tilted
//! sensor. Each model has some of the terms.

use glam::{DMat2, DMat3, DVec2, DVec3};

/// `N` and `D` are the factors on r², r⁴ and so on in the numerator and the denominator.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Term {
    N1,
    N2,
    N3,
    N4,
    D1,
    D2,
    D3,
    P1,
    P2,
    S1,
    S2,
    S3,
    S4,
    Tx,
    Ty,
}

/// A value for each `Term`.
pub struct Polynomial(pub [f64; 15]);

/// The homogeneous map onto a sensor that is turned by `turn`. It is linear in `axis` and `last`
/// together, which gives its derivative the same form.
fn onto_sensor(axis: DVec3, last: f64, turn: DMat3) -> DMat3 {
    DMat3::from_cols(DVec3::X * axis.z, DVec3::Y * axis.z, DVec3::new(-axis.x, -axis.y, last))
        * turn
}

impl Polynomial {
    #[inline]
    pub fn new(terms: &[Term], coefficients: &[f64]) -> Self {
        let mut values = [0.0; 15];
        terms.iter().zip(coefficients).for_each(|(&term, &value)| values[term as usize] = value);
        Self(values)
    }

    /// The numerator and the denominator of the radial factor at a squared radius.
    #[inline]
    pub fn radial(&self, r2: f64) -> (f64, f64) {
        let [n1, n2, n3, n4, d1, d2, d3, ..] = self.0;
        (1.0 + r2 * (n1 + r2 * (n2 + r2 * (n3 + r2 * n4))), 1.0 + r2 * (d1 + r2 * (d2 + r2 * d3)))
    }

    fn turn(&self) -> DMat3 {
        let [.., tx, ty] = self.0;
        DMat3::from_rotation_y(-ty) * DMat3::from_rotation_x(-tx)
    }

    /// The homogeneous map of a tilted sensor.
    pub fn tilt(&self) -> DMat3 {
        let turn = self.turn();
        onto_sensor(turn.z_axis, 1.0, turn)
    }

    /// Whether it is the same along every azimuth.
    pub fn is_round(&self) -> bool {
        self.0[Term::P1 as usize..].iter().all(|&value| value == 0.0)
    }

    fn is_tilted(&self) -> bool {
        self.0[Term::Tx as usize..] != [0.0; 2]
    }

    #[inline]
    fn before_tilt(&self, place: DVec2) -> DVec2 {
        let [.., p1, p2, s1, s2, s3, s4, _, _] = self.0;
        let (DVec2 { x, y }, r2) = (place, place.length_squared());
        let (numerator, denominator) = self.radial(r2);
        place * (numerator / denominator)
            + DVec2::new(
                2.0 * p1 * x * y + p2 * (r2 + 2.0 * x * x) + r2 * (s1 + r2 * s2),
                p1 * (r2 + 2.0 * y * y) + 2.0 * p2 * x * y + r2 * (s3 + r2 * s4),
            )
    }

    #[inline]
    pub fn apply(&self, place: DVec2) -> DVec2 {
        let distorted = self.before_tilt(place);
        if !self.is_tilted() {
            return distorted;
        }
        let tilted = self.tilt() * distorted.extend(1.0);
        tilted.truncate() / tilted.z
    }

    /// The image of a place, its derivative by the place, and a way to its derivative by a term.
    #[inline]
    pub fn slopes(&self, place: DVec2) -> (DVec2, DMat2, impl Fn(Term) -> DVec2) {
        let [n1, n2, n3, n4, d1, d2, d3, p1, p2, s1, s2, s3, s4, _, _] = self.0;
        let (DVec2 { x, y }, r2) = (place, place.length_squared());
        let (numerator, denominator) = self.radial(r2);
        let gain = numerator / denominator;
        let gain_slope = (n1 + r2 * (2.0 * n2 + r2 * (3.0 * n3 + r2 * 4.0 * n4))
            - gain * (d1 + r2 * (2.0 * d2 + r2 * 3.0 * d3)))
            / denominator;
        let by_square =
            place * gain_slope + DVec2::new(p2 + s1 + 2.0 * r2 * s2, p1 + s3 + 2.0 * r2 * s4);
        let by_place = DMat2::from_cols(
            2.0 * (by_square * x + DVec2::new(gain / 2.0 + p1 * y + 2.0 * p2 * x, p2 * y)),
            2.0 * (by_square * y + DVec2::new(p1 * x, gain / 2.0 + 2.0 * p1 * y + p2 * x)),
        );
        let flat = self.before_tilt(place).extend(1.0);
        let tilt = if self.is_tilted() { self.tilt() } else { DMat3::IDENTITY };
        let (image, depth) = ((tilt * flat).truncate(), (tilt * flat).z.recip());
        let divided = move |change: DVec3| (change.truncate() - image * depth * change.z) * depth;
        let through = DMat2::from_cols(divided(tilt.x_axis), divided(tilt.y_axis));
        let by_tilt = move |term: Term| {
            let turn = self.turn();
            let change = if term == Term::Tx {
                DMat3::from_cols(DVec3::ZERO, -turn.z_axis, turn.y_axis)
            } else {
                DMat3::from_cols(DVec3::Z, DVec3::ZERO, -DVec3::X) * turn
            };
            let slope =
                onto_sensor(change.z_axis, 0.0, turn) + onto_sensor(turn.z_axis, 1.0, change);
            divided(slope * flat)
        };
        let (above, r4) = (place * (r2 / denominator), r2 * r2);
        let by_term = move |term: Term| {
            through
                * match term {
                    Term::N1 => above,
                    Term::N2 => above * r2,
                    Term::N3 => above * r4,
                    Term::N4 => above * (r4 * r2),
                    Term::D1 => above * -gain,
                    Term::D2 => above * (-gain * r2),
                    Term::D3 => above * (-gain * r4),
                    Term::P1 => DVec2::new(2.0 * x * y, r2 + 2.0 * y * y),
                    Term::P2 => DVec2::new(r2 + 2.0 * x * x, 2.0 * x * y),
                    Term::S1 => DVec2::X * r2,
                    Term::S2 => DVec2::X * r4,
                    Term::S3 => DVec2::Y * r2,
                    Term::S4 => DVec2::Y * r4,
                    Term::Tx | Term::Ty => return by_tilt(term),
                }
        };
        (image * depth, through * by_place, by_term)
    }

    /// The single step of Lambers et al. (2018), which knows only k1, k2, p1 and p2.
    pub fn one_step_inverse(&self, place: DVec2) -> DVec2 {
        let [k1, k2, _, _, _, _, _, p1, p2, ..] = self.0;
        let (DVec2 { x, y }, r2) = (place, place.length_squared());
        let tangential = DVec2::new(
            2.0 * p1 * x * y + p2 * (r2 + 2.0 * x * x),
            p1 * (r2 + 2.0 * y * y) + 2.0 * p2 * x * y,
        );
        let slope = 1.0 + r2 * (4.0 * k1 + 6.0 * k2 * r2) + 8.0 * (p1 * y + p2 * x);
        place - (place * r2 * (k1 + k2 * r2) + tangential) / slope
    }
}
