//! The mappings of one face of a cube, in that face's frame.

use super::disc::{Planar, by_octant, root};
use glam::{DVec2, DVec3, Vec2Swizzles};
use std::f64::consts::{FRAC_1_SQRT_2, FRAC_PI_4, FRAC_PI_6, PI, SQRT_2};

/// An odd function that fixes 1, for each of the gnomonic coordinates.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Warp {
    Gnomonic,
    /// `edge` is the unscaled function at 1.
    Tangent {
        c: f64,
        edge: f64,
    },
    Algebraic {
        c: f64,
    },
    Tanh {
        c: f64,
        edge: f64,
    },
    Smoothstep {
        c: f64,
    },
    Everitt {
        c: f64,
    },
    Unicube,
}

fn smoothstep(t: f64) -> f64 {
    (3.0 * t - t * t * t) / 2.0
}

impl Warp {
    fn forward(self, w: f64) -> f64 {
        match self {
            Self::Gnomonic => w,
            Self::Tangent { c, edge } => (c * w).atan() / edge,
            Self::Algebraic { c } => w * ((1.0 + c * c) / (1.0 + (c * w).powi(2))).sqrt(),
            Self::Tanh { c, edge } => (c * w).tanh() / edge,
            Self::Smoothstep { c } => smoothstep(c * w) / smoothstep(c),
            Self::Everitt { c } => w * (c + (1.0 - c) * w.abs()),
            Self::Unicube => (w / (2.0 * w * w + 2.0).sqrt()).asin() / FRAC_PI_6,
        }
    }

    fn inverse(self, w: f64) -> f64 {
        match self {
            Self::Gnomonic => w,
            Self::Tangent { c, edge } => (w * edge).tan() / c,
            Self::Algebraic { c } => w / (1.0 + c * c * (1.0 - w * w)).sqrt(),
            // The library's atanh loses digits near −1, and none near 1.
            Self::Tanh { c, edge } => (w.abs().min(1.0) * edge).atanh().copysign(w) / c,
            Self::Smoothstep { c } => {
                2.0 * ((w * smoothstep(c)).clamp(-1.0, 1.0).asin() / 3.0).sin() / c
            }
            Self::Everitt { c } => 2.0 * w / (c + root(c * c - 4.0 * (c - 1.0) * w.abs())),
            Self::Unicube => {
                let sine = (FRAC_PI_6 * w).sin();
                sine / (0.5 - sine * sine).sqrt()
            }
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Cube {
    Warped(Warp),
    Continuous,
    Nowell,
    Outerra,
    Qsc,
    Healpix,
    Cobe,
}

/// The latitude of a cube's corners, atan(1/√2).
const CORNER: f64 = 0.615_479_708_670_387_4;
/// How far Outerra's face bulges at its centre.
const BULGE: f64 = (SQRT_2 - 1.0) / 2.0;

impl Cube {
    pub fn forward(self, direction: DVec3, is_polar: bool) -> DVec2 {
        let (DVec3 { x, y, z }, sideways) = (direction, direction.truncate());
        let gnomonic = sideways / z;
        match self {
            Self::Warped(warp) => gnomonic.map(|w| warp.forward(w)),
            Self::Continuous => {
                let height = (1.0 + gnomonic.x * gnomonic.x).sqrt().recip();
                DVec2::new(
                    (gnomonic.x / SQRT_2).atan() / CORNER,
                    (gnomonic.y * height).atan() / height.atan(),
                )
            }
            Self::Nowell => {
                let first = |x: f64, y: f64| {
                    let b = 3.0 + 2.0 * (x * x - y * y);
                    x * (12.0 / (b + root(b * b - 24.0 * x * x))).sqrt()
                };
                DVec2::new(first(x, y), first(y, x))
            }
            Self::Outerra => {
                let (fourth, second) = (BULGE * (x * y).powi(2), BULGE * (x * x + y * y));
                let newton = |t: f64, _| {
                    t - ((fourth * t * t - second) * t * t - z * t + 1.0 + BULGE)
                        / ((4.0 * fourth * t * t - 2.0 * second) * t - z)
                };
                sideways * (0..5).fold(z.recip(), newton)
            }
            Self::Qsc => by_octant(sideways, |it| {
                let unit = it.normalize();
                let angle = (it.y / it.x).atan() - (unit.y * FRAC_1_SQRT_2).asin();
                DVec2::new(1.0, 12.0 / PI * angle)
                    * (it.length_squared() / ((1.0 + z) * qsc_edge(unit.x))).sqrt()
            }),
            Self::Healpix if is_polar => {
                Planar::Concentric.to_square(sideways * (3.0 / (1.0 + z)).sqrt())
            }
            Self::Healpix => DVec2::new(x.atan2(z) / FRAC_PI_4, 1.5 * y),
            Self::Cobe => DVec2::new(cobe_forward(gnomonic), cobe_forward(gnomonic.yx())),
        }
    }

    pub fn inverse(self, point: DVec2, is_polar: bool) -> DVec3 {
        let (DVec2 { x, y }, squares) = (point, point * point);
        let through = |gnomonic: DVec2| gnomonic.extend(1.0).normalize();
        match self {
            Self::Warped(warp) => through(point.map(|w| warp.inverse(w))),
            Self::Continuous => {
                let u = SQRT_2 * (CORNER * x).tan();
                let distance = (1.0 + u * u).sqrt();
                through(DVec2::new(u, distance * (y * distance.recip().atan()).tan()))
            }
            Self::Nowell => (point * (0.5 - squares.yx() / 6.0).map(root))
                .extend(root(1.0 - squares.element_sum() / 2.0 + squares.element_product() / 3.0)),
            Self::Outerra => {
                point.extend(1.0 + BULGE * (1.0 - squares).element_product()).normalize()
            }
            Self::Qsc => {
                let sideways = by_octant(point, |it| {
                    let turned = DVec2::from_angle(PI / 12.0 * it.y / it.x);
                    let unit = (turned - DVec2::X * FRAC_1_SQRT_2).normalize();
                    let drop = it.x * it.x * qsc_edge(unit.x);
                    unit * root(drop * (2.0 - drop))
                });
                sideways.extend(root(1.0 - sideways.length_squared()))
            }
            Self::Healpix if is_polar => {
                let disc = Planar::Concentric.to_disc(point);
                let drop = disc.length_squared() / 3.0;
                (disc * ((2.0 - drop) / 3.0).sqrt()).extend(1.0 - drop)
            }
            Self::Healpix => {
                let (height, (sin, cos)) = (y / 1.5, (FRAC_PI_4 * x).sin_cos());
                let radius = root(1.0 - height * height);
                DVec3::new(radius * sin, height, radius * cos)
            }
            Self::Cobe => through(DVec2::new(cobe_inverse(point), cobe_inverse(point.yx()))),
        }
    }
}

/// 1 − z on the face's edge, at the azimuth that has this cosine.
fn qsc_edge(cosine: f64) -> f64 {
    1.0 - cosine / (1.0 + cosine * cosine).sqrt()
}

/// The sum of `rows[j][i]` pⁱ qʲ.
fn polynomial(rows: &[&[f64]], p: f64, q: f64) -> f64 {
    let along = |row: &[f64]| row.iter().rev().fold(0.0, |sum, factor| sum * p + factor);
    rows.iter().rev().fold(0.0, |sum, row| sum * q + along(row))
}

/// With the constants that Dimitrijević et al. (2016) give.
fn cobe_forward(DVec2 { x: u, y: v }: DVec2) -> f64 {
    const SLOPE: f64 = 1.37484847732;
    const M: f64 = 0.004869491981;
    const GAMMA: f64 = -0.13161671474;
    const OMEGA: f64 = -0.159596235474;
    const D: [f64; 2] = [0.0759196200467, -0.0217762490699];
    const C: [&[f64]; 3] = [
        &[0.141189631152, 0.0809701286525, -0.178251207466],
        &[-0.281528535557, 0.15384112876],
        &[0.106959469314],
    ];
    let (p, q) = (u * u, v * v);
    let across = GAMMA + (M - GAMMA) * p + (1.0 - q) * polynomial(&C, p, q);
    let along = OMEGA - (1.0 - p) * (D[0] + D[1] * p);
    u * (SLOPE + (1.0 - SLOPE) * p + (1.0 - p) * (q * across + p * along))
}

/// With the constants of Calabretta and Greisen (2002). It undoes the forward only roughly.
fn cobe_inverse(DVec2 { x, y }: DVec2) -> f64 {
    const P: [&[f64]; 7] = [
        &[-0.27292696, -0.07629969, -0.22797056, 0.54852384, -0.62930065, 0.25795794, 0.02584375],
        &[-0.02819452, -0.01471565, 0.48051509, -1.74114454, 1.71547508, -0.53022337],
        &[0.27058160, -0.56800938, 0.30803317, 0.98938102, -0.83180469],
        &[-0.60441560, 1.50880086, -0.93678576, 0.08693841],
        &[0.93412077, -1.41601920, 0.33887446],
        &[-0.63915306, 0.52032238],
        &[0.14381585],
    ];
    x + x * (1.0 - x * x) * polynomial(&P, x * x, y * y)
}
