//! Photos of a 7×5 chessboard with squares of 30 mm, drawn here by a formula of their own.

use crate::sandbox::Sandbox;
use glam::{DQuat, DVec2, DVec3};

pub const BOARD: &str = "--board chess:7x5:30mm";

pub struct Photographer {
    pub focal: f64,
    /// An ideal equidistant one, or else a pinhole.
    pub is_fisheye: bool,
    /// To the right of the first camera, in millimetres.
    pub offset: f64,
    /// Of the board against the line of sight, in radians.
    pub tilt: f64,
}

pub const PINHOLE: Photographer =
    Photographer { focal: 330.0, is_fisheye: false, offset: 0.0, tilt: 0.5 };

impl Photographer {
    fn ray(&self, pixel: DVec2) -> DVec3 {
        let place = (pixel - DVec2::new(199.5, 149.5)) / self.focal;
        let (sine, cosine) = place.length().sin_cos();
        if self.is_fisheye { (place.normalize() * sine).extend(cosine) } else { place.extend(1.0) }
    }

    fn brightness(&self, pixel: DVec2, turn: DQuat, middle: DVec3) -> f64 {
        let (from, along) = (turn * (DVec3::X * self.offset - middle), turn * self.ray(pixel));
        let square = ((from - along * from.z / along.z) / 30.0).truncate();
        let is_within = |x: f64, y: f64| along.z > 0.0 && square.x.abs() < x && square.y.abs() < y;
        let is_dark = is_within(4.0, 3.0) && square.floor().element_sum().rem_euclid(2.0) == 0.0;
        match (is_dark, is_within(4.7, 3.7)) {
            (true, _) => 30.0,
            (_, true) => 220.0,
            _ => 130.0,
        }
    }

    /// Writes `PREFIX0.png` and on, of the board in the poses of these numbers.
    pub fn shoot(&self, sandbox: &Sandbox, prefix: &str, poses: std::ops::Range<u32>) {
        let (spread, distance) = if self.is_fisheye { (0.55, 260.0) } else { (0.13, 490.0) };
        for (number, pose) in poses.enumerate() {
            let around = |turns: f64| DVec2::from_angle(turns * f64::from(pose)).extend(0.0);
            let aim = DQuat::from_axis_angle(around(2.4), spread);
            let facing = if self.tilt == 0.0 { DQuat::IDENTITY } else { aim };
            let turn = facing * DQuat::from_axis_angle(around(1.1), self.tilt);
            let turn = (turn * DQuat::from_rotation_z(0.1)).inverse();
            let pixel = |x: u32, y: u32| {
                let sample = |index: u32| {
                    let within =
                        DVec2::new(index.into(), (index * 5 % 13).into()) / 13.0 - 6.0 / 13.0;
                    let at = DVec2::new(x.into(), y.into()) + within;
                    self.brightness(at, turn, aim * DVec3::Z * distance)
                };
                image::Luma([((0..13).map(sample).sum::<f64>() / 13.0).round() as u8])
            };
            let sharp = image::GrayImage::from_fn(400, 300, pixel);
            let path = sandbox.path(&format!("{prefix}{number}.png"));
            image::imageops::blur(&sharp, 0.7).save(path).unwrap();
        }
    }
}
