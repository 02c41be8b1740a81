//! CIELAB and CIELUV under sRGB's white, and what dichromats see. A colour is three stored sRGB
//! values from 0 to 1, unless it is called `light`, which is linear.

use super::{Rgb, srgb};
use glam::{DMat3, DVec2, DVec3};

fn rows(rows: [[f64; 3]; 3]) -> DMat3 {
    DMat3::from_cols_array_2d(&rows).transpose()
}

/// White is its row sums and the way back its exact inverse, so grey has no chroma.
fn to_xyz() -> DMat3 {
    rows([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]])
}

fn white() -> DVec3 {
    to_xyz() * DVec3::ONE
}

/// Where the cube root of lightness gives way to a line.
const KNEE: f64 = 6.0 / 29.0;

fn compress(share: f64) -> f64 {
    if share > KNEE.powi(3) { share.cbrt() } else { share / (3.0 * KNEE * KNEE) + 4.0 / 29.0 }
}

fn expand(root: f64) -> f64 {
    if root > KNEE { root.powi(3) } else { 3.0 * KNEE * KNEE * (root - 4.0 / 29.0) }
}

/// u′ and v′.
fn chromaticity(xyz: DVec3) -> DVec2 {
    DVec2::new(4.0 * xyz.x, 9.0 * xyz.y) / xyz.dot(DVec3::new(1.0, 15.0, 3.0))
}

pub fn bytes(color: DVec3) -> Rgb {
    color.to_array().map(|value| (255.0 * value).round() as u8)
}

pub fn from_bytes(bytes: Rgb) -> DVec3 {
    DVec3::from(bytes.map(f64::from)) / 255.0
}

/// L*, a* and b*.
pub fn lab(color: DVec3) -> DVec3 {
    let roots = (to_xyz() * color.map(srgb::to_linear) / white()).map(compress);
    DVec3::new(116.0 * roots.y - 16.0, 500.0 * (roots.x - roots.y), 200.0 * (roots.y - roots.z))
}

/// Clamped to the gamut.
pub fn from_lab(lab: DVec3) -> DVec3 {
    let roots = (lab.x + 16.0) / 116.0 + DVec3::new(lab.y / 500.0, 0.0, -lab.z / 200.0);
    (to_xyz().inverse() * (roots.map(expand) * white())).map(srgb::from_linear)
}

/// L*, u* and v*.
pub fn luv(color: DVec3) -> DVec3 {
    let xyz = to_xyz() * color.map(srgb::to_linear);
    if xyz.y <= 0.0 {
        return DVec3::ZERO;
    }
    let lightness = 116.0 * compress(xyz.y) - 16.0;
    let uv = 13.0 * lightness * (chromaticity(xyz) - chromaticity(white()));
    DVec3::new(lightness, uv.x, uv.y)
}

/// Outside the gamut, some value is not within 0 and 1.
pub fn light_of_luv(luv: DVec3) -> DVec3 {
    if luv.x <= 0.0 {
        return DVec3::ZERO;
    }
    let uv = DVec2::new(luv.y, luv.z) / (13.0 * luv.x) + chromaticity(white());
    // No light has a v′ of 0 or less, so the nearest that can be computed stands in.
    let (u, v) = (uv.x, uv.y.max(1e-6));
    let xyz = DVec3::new(9.0 * u, 4.0 * v, 12.0 - 3.0 * u - 20.0 * v) / (4.0 * v);
    to_xyz().inverse() * (xyz * expand((luv.x + 16.0) / 116.0))
}

/// CIEDE2000 of two CIELAB colours, after Sharma et al. (2005), with all weights 1.
pub fn difference(first: DVec3, second: DVec3) -> f64 {
    let vividness = |chroma: f64| (chroma.powi(7) / (chroma.powi(7) + 25f64.powi(7))).sqrt();
    let stretch = 1.5 - vividness((first.y.hypot(first.z) + second.y.hypot(second.z)) / 2.0) / 2.0;
    let [(c0, h0), (c1, h1)] = [first, second].map(|lab| {
        let a = stretch * lab.y;
        (a.hypot(lab.z), lab.z.atan2(a).to_degrees().rem_euclid(360.0))
    });
    let (turn, hue) = match h1 - h0 {
        _ if c0 * c1 == 0.0 => (0.0, h0 + h1),
        turn if turn.abs() <= 180.0 => (turn, (h0 + h1) / 2.0),
        turn => (turn - 360f64.copysign(turn), ((h0 + h1) / 2.0 + 180.0) % 360.0),
    };
    let (cos, sin) = (|it: f64| it.to_radians().cos(), |it: f64| it.to_radians().sin());
    let (chroma, off_middle) = ((c0 + c1) / 2.0, ((first.x + second.x) / 2.0 - 50.0).powi(2));
    let hue_weight =
        1.0 - 0.17 * cos(hue - 30.0) + 0.24 * cos(2.0 * hue) + 0.32 * cos(3.0 * hue + 6.0)
            - 0.20 * cos(4.0 * hue - 63.0);
    let steps = DVec3::new(
        (second.x - first.x) / (1.0 + 0.015 * off_middle / (20.0 + off_middle).sqrt()),
        (c1 - c0) / (1.0 + 0.045 * chroma),
        2.0 * (c0 * c1).sqrt() * sin(turn / 2.0) / (1.0 + 0.015 * chroma * hue_weight),
    );
    let rotation = -2.0 * vividness(chroma) * sin(60.0 * (-((hue - 275.0) / 25.0).powi(2)).exp());
    (steps.length_squared() + rotation * steps.y * steps.z).sqrt()
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Vision {
    Normal,
    Protan,
    Deutan,
    Tritan,
}

impl Vision {
    pub const ALL: [Self; 4] = [Self::Normal, Self::Protan, Self::Deutan, Self::Tritan];

    pub const fn name(self) -> &'static str {
        ["normal", "protan", "deutan", "tritan"][self as usize]
    }

    /// The colour as it is seen, after Machado et al. (2009) at severity 1.
    pub fn sees(self, color: DVec3) -> DVec3 {
        let matrix = rows(match self {
            Self::Normal => return color,
            Self::Protan => [
                [0.152286, 1.052583, -0.204868],
                [0.114503, 0.786281, 0.099216],
                [-0.003882, -0.048116, 1.051998],
            ],
            Self::Deutan => [
                [0.367322, 0.860646, -0.227968],
                [0.280085, 0.672501, 0.047413],
                [-0.011820, 0.042940, 0.968881],
            ],
            Self::Tritan => [
                [1.255528, -0.076749, -0.178779],
                [-0.078411, 0.930809, 0.147602],
                [0.004733, 0.691367, 0.303900],
            ],
        });
        (matrix * color.map(srgb::to_linear)).map(srgb::from_linear)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// From the table of Sharma et al., with pairs on either side of the hue's wrap.
    #[test]
    fn differences_are_the_published_ones() {
        for (first, second, expected) in [
            ([50.0, 2.6772, -79.7751], [50.0, 0.0, -82.7485], 2.0425),
            ([50.0, 2.5, 0.0], [73.0, 25.0, -18.0], 27.1492),
            ([50.0, 0.0, 0.0], [50.0, -1.0, 2.0], 2.3669),
            ([50.0, 2.49, -0.001], [50.0, -2.49, 0.0009], 7.1792),
            ([50.0, 2.49, -0.001], [50.0, -2.49, 0.0011], 7.2195),
        ] {
            for (first, second) in [(first, second), (second, first)] {
                assert!((difference(first.into(), second.into()) - expected).abs() < 5e-5);
            }
        }
    }

    #[test]
    fn red_has_its_known_coordinates() {
        assert!(luv(DVec3::X).abs_diff_eq(DVec3::new(53.233, 175.053, 37.760), 5e-4));
        assert_eq!(bytes(Vision::Deutan.sees(DVec3::X)), [163, 144, 0]);
    }

    #[test]
    fn colours_come_back_and_grey_has_no_chroma() {
        for index in 0..216 {
            let color =
                from_bytes([1, 6, 36].map(|step| [0, 3, 40, 128, 200, 255][index / step % 6]));
            assert!(from_lab(lab(color)).abs_diff_eq(color, 1e-9));
            assert!(light_of_luv(luv(color)).map(srgb::from_linear).abs_diff_eq(color, 1e-9));
            for grey in [lab, luv].map(|convert| convert(DVec3::splat(color.x))) {
                assert!(grey.y.hypot(grey.z) < 1e-10);
            }
        }
    }
}
