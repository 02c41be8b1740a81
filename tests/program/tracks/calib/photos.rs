//! Pictures of boards whose every point is known. The tests and the benchmark of detection share
//! this file, and it shares no code with the detector.
#![allow(dead_code, reason = "the tests and the benchmark each use a part")]

use glam::{DMat3, DQuat, DVec2, DVec3};
use image::{GrayImage, ImageBuffer, Luma};
use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;

// As OpenCV draws them, row by row from the highest bit on.
const ARUCO_4X4: [u64; 24] = [
    0xb532, 0xf9a, 0x332d, 0x9946, 0x549e, 0x79cd, 0x9e2e, 0xc4f2, 0xfeda, 0xcf56, 0xf991, 0x11a7,
    0xeb7, 0x2a0f, 0x24b1, 0x263e, 0x4665, 0x6600, 0x6c5e, 0x76af, 0x868b, 0xb02b, 0xccd5, 0xdd82,
];
const APRILTAG_36H11: [u64; 20] = [
    0x21a146bab,
    0x92d18fe9b,
    0x7089014bb,
    0x193979e27,
    0x44153d3d7,
    0x35cd5b8cf,
    0xa10ba56a0,
    0x2b874a608,
    0xb57fb8d44,
    0x4e20b5a64,
    0x61d897f2c,
    0xab3469ffc,
    0x594ca45c2,
    0xfa1c2d2e2,
    0x97c24b972,
    0x75928624a,
    0x1caafe99a,
    0x3236ddc16,
    0x884e527d6,
    0x5771a8c7e,
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Print {
    Chess,
    Charuco,
    AprilGrid,
    Circles,
    AsymmetricCircles,
}

impl Print {
    pub const ALL: [Self; 5] =
        [Self::Chess, Self::Charuco, Self::AprilGrid, Self::Circles, Self::AsymmetricCircles];

    pub fn spelling(self) -> &'static str {
        [
            "chess:9x6",
            "charuco:8x6:1mm:0.75mm:4X4_50",
            "aprilgrid:5x4:1mm:0.3",
            "circles:7x5",
            "acircles:4x7",
        ][self as usize]
    }

    /// In the order of their numbers, from the first.
    pub fn points(self) -> Vec<DVec2> {
        let (columns, rows) = [(9, 6), (7, 5), (10, 8), (7, 5), (4, 7)][self as usize];
        let tagged = |line: u32| f64::from(line / 2) * 1.3 + f64::from(line % 2);
        let point = |(x, y): (u32, u32)| match self {
            Self::AprilGrid => DVec2::new(tagged(x), tagged(y)),
            Self::AsymmetricCircles => DVec2::new((2 * x + y % 2).into(), y.into()),
            _ => DVec2::new(x.into(), y.into()),
        };
        (0..rows).flat_map(|y| (0..columns).map(move |x| (x, y))).map(point).collect()
    }

    /// `last` is the greatest of the points' coordinates.
    fn is_black(self, place: DVec2, last: DVec2) -> bool {
        let within = |margin: f64| place.min(last - place).min_element() > -margin;
        let (cell, nearest) = (place.floor().as_ivec2() + 1, place.round());
        let is_even = cell.element_sum() % 2 == 0;
        match self {
            Self::Chess => within(1.0) && is_even,
            Self::Charuco if !within(1.0) => false,
            Self::Charuco => {
                let (tag, at) = ((cell.y * 8 + cell.x) / 2, (place.fract_gl() - 0.125) * 8.0);
                let is_marker = at.min(6.0 - at).min_element() > 0.0;
                is_even || (is_marker && !is_white(ARUCO_4X4[tag as usize], 4, at - 1.0))
            }
            Self::AprilGrid if !within(0.3) => false,
            Self::AprilGrid => {
                let (tag, at) = ((place / 1.3).floor(), (place / 1.3).fract_gl() * 1.3);
                let code = || APRILTAG_36H11[((3.0 - tag.y) * 5.0 + tag.x) as usize];
                at.min_element() > 1.0
                    || (at.max_element() < 1.0 && !is_white(code(), 6, 8.0 - 10.0 * at))
            }
            Self::Circles => within(0.5) && place.distance(nearest) < 0.3,
            Self::AsymmetricCircles => {
                within(0.5) && place.distance(nearest) < 0.45 && nearest.element_sum() % 2.0 == 0.0
            }
        }
    }
}

fn is_white(code: u64, side: i32, at: DVec2) -> bool {
    let bit = at.floor().as_ivec2();
    bit.min_element() >= 0
        && bit.max_element() < side
        && code >> (side * side - 1 - bit.y * side - bit.x) & 1 == 1
}

/// Through an equidistant lens. Lengths are in pixels, and angles in radians.
#[derive(Clone, Copy, Debug)]
pub struct Photo {
    pub size: [u32; 2],
    pub focal: f64,
    /// Of a square that faces the camera on its axis.
    pub side: f64,
    /// From the axis to the board's middle.
    pub off_axis: f64,
    pub tilt: f64,
    pub blur: f32,
    pub noise: f64,
    /// From black to white, in grey levels. It is negative for a negative.
    pub contrast: f64,
    pub is_mirrored: bool,
    /// Whether something grey lies across the board.
    pub is_hidden: bool,
    /// Rays for a pixel, along each axis.
    pub samples: u32,
}

pub const PLAIN: Photo = Photo {
    size: [400, 320],
    focal: 450.0,
    side: 22.0,
    off_axis: 0.04,
    tilt: 0.5,
    blur: 0.8,
    noise: 2.0,
    contrast: 180.0,
    is_mirrored: false,
    is_hidden: false,
    samples: 3,
};

impl Photo {
    /// Each `view` has other directions. Returns the pixels of the points too.
    pub fn take(&self, print: Print, view: u32) -> (GrayImage, Vec<DVec2>) {
        let ([width, height], points) = (self.size, print.points());
        let last = points.iter().fold(DVec2::ZERO, |last, point| last.max(*point));
        let (to_ray, centre) =
            (self.pose(view, last), (DVec2::new(width.into(), height.into()) - 1.0) / 2.0);
        let pixel = |place: &DVec2| {
            let ray = to_ray * place.extend(1.0);
            centre + ray.truncate().normalize_or_zero() * ray.angle_between(DVec3::Z) * self.focal
        };
        let to_board = to_ray.inverse();
        let shade = |pixel: DVec2| {
            let angles = (pixel - centre) / self.focal;
            let (sine, cosine) = angles.length().sin_cos();
            let hit = to_board * (angles.normalize_or_zero() * sine).extend(cosine);
            let place = hit.truncate() / hit.z;
            if hit.z <= 0.0 || place.min(last - place).min_element() < -1.7 {
                // Blinds, whose slats are as symmetric as corners.
                0.5 + 0.2 * (pixel.y * 0.7 + pixel.x * 0.1).sin() as f32
            } else if self.is_hidden && ((place - 0.7 * last) / last).length() < 0.22 {
                0.4
            } else {
                f32::from(!print.is_black(place, last))
            }
        };
        let (mut random, count) = (ChaCha8Rng::seed_from_u64(view.into()), self.samples.pow(2));
        let light = ImageBuffer::from_fn(width, height, |x, y| {
            // Each ray has a column and a row of its own, which suits upright edges.
            let ray = |k: u32| DVec2::new(k.into(), (k * self.samples + k / self.samples).into());
            let at = |k| (ray(k) % f64::from(count) + 0.5) / f64::from(count) - 0.5;
            let shades = (0..count).map(|k| shade(DVec2::new(x.into(), y.into()) + at(k)));
            Luma([shades.sum::<f32>() / count as f32])
        });
        let light = image::imageops::blur(&light, self.blur);
        let picture = GrayImage::from_fn(width, height, |x, y| {
            let noise = self.noise * random.sample::<f64, _>(StandardNormal);
            Luma([(128.5 + self.contrast * f64::from(light[(x, y)][0] - 0.5) + noise) as u8])
        });
        (picture, points.iter().map(pixel).collect())
    }

    /// From a place on the board to its ray.
    fn pose(&self, view: u32, last: DVec2) -> DMat3 {
        let turns = f64::from(view) + 0.3;
        let around = |rate: f64, angle: f64| {
            DQuat::from_axis_angle(DVec2::from_angle(rate * turns).extend(0.0), angle)
        };
        let aim = around(2.4, self.off_axis);
        let turn = aim * around(1.1, self.tilt) * DQuat::from_rotation_z(1.7 * turns);
        let across = turn * if self.is_mirrored { DVec3::NEG_X } else { DVec3::X };
        let (down, middle) = (turn * DVec3::Y, aim * DVec3::Z * self.focal / self.side);
        DMat3::from_cols(across, down, middle - (across * last.x + down * last.y) / 2.0)
    }
}
