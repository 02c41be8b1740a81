//! The true pictures, and how much a method's differ.

use crate::metrics::rgb_distances;
use crate::model::{Depth, Grid, Image, Region, Score, Size};
use crate::paint::Rgb;
use crate::render::Projection;
use crate::tracks::screens::metrics::{A95, IMAGE, LARGEST, ROOT_MEAN_SQUARE};
use crate::tracks::screens::setup::{FAR, NEAR, Screen};
use glam::{DMat3, DVec2, DVec3};

/// The rays from the eye through each pixel's place on the screen. No matrix has a part in it.
pub fn through_screen(screen: Screen, size: Size, eye: DVec3) -> Projection {
    let ([across, up], ahead) = (screen.edges(), -screen.axes().z_axis);
    let to_ray = DMat3::from_cols(across / 2.0, up / 2.0, screen.place(DVec2::ZERO) - eye);
    Projection { size, eye, to_ray, near: ahead / NEAR, far: ahead / FAR }
}

pub fn distances(picture: &[Rgb], truth: &[Rgb]) -> Grid<f64> {
    let [picture, truth] = [picture, truth].map(|colors| {
        let size = Size::new(colors.len(), 1);
        Image::from_interleaved(size, colors.as_flattened(), 3, 3, Depth::Eight, f32::from)
    });
    rgb_distances(&picture, &truth)
}

/// How many pixels have each squared distance, which is whole. So any number of them fit.
pub struct ColorErrors(Vec<u64>);

impl ColorErrors {
    pub fn new() -> Self {
        Self(vec![0; 3 * 255 * 255 + 1])
    }

    pub fn add(&mut self, picture: &Grid<Rgb>, truth: &Grid<Rgb>) {
        const AT_ONCE: usize = 1 << 16;
        for (picture, truth) in picture.data().chunks(AT_ONCE).zip(truth.data().chunks(AT_ONCE)) {
            for distance in distances(picture, truth).data() {
                self.0[(distance * distance + 0.5) as usize] += 1;
            }
        }
    }

    pub fn scores(&self) -> [Score; 3] {
        let count: u64 = self.0.iter().sum();
        let sum: u64 = (0..).zip(&self.0).map(|(square, pixels): (u64, _)| square * pixels).sum();
        let square_at = |rank: u64| {
            let mut below = 0;
            let reaches = |pixels: &u64| {
                below += pixels;
                below >= rank
            };
            self.0.iter().position(reaches).unwrap_or(0) as f64
        };
        [
            (ROOT_MEAN_SQUARE, sum as f64 / count as f64),
            (A95, square_at((95 * count).div_ceil(100))),
            (LARGEST, square_at(count)),
        ]
        .map(|(statistic, square)| IMAGE.score(Region::ALL, statistic, square.sqrt(), count))
    }
}
