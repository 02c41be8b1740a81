//! Retargeting, mostly on a strip before a wall, whose every view has a closed form.

mod command;
mod track;
mod video;

use crate::sandbox::Sandbox;
use image::RgbImage;

const WIDTH: u32 = 160;
const HEIGHT: u32 = 48;
/// It takes the baseline to half: b″ = 65 mm × 2 m / 4 m, at the same angle of view.
const HALVING: &str = "--shot 65mm:2m:4m --display 65mm:4m:8m";

/// x_left − x_right of the strip and of the wall. The strip has the columns 80 to 109 of the left view.
#[derive(Clone, Copy)]
struct Scene {
    strip: f64,
    wall: f64,
}

const PARALLEL: Scene = Scene { strip: 20.0, wall: 4.0 };
const CONVERGED: Scene = Scene { strip: 12.0, wall: -4.0 };

impl Scene {
    fn shows_strip(self, share: f64, x: u32) -> bool {
        (80.0..110.0).contains(&(f64::from(x) + share * self.strip))
    }

    fn disparity(self, share: f64, x: u32) -> f64 {
        if self.shows_strip(share, x) { self.strip } else { self.wall }
    }

    /// From this share of the baseline. No pixel is black.
    fn view(self, share: f64) -> RgbImage {
        RgbImage::from_fn(WIDTH, HEIGHT, |x, y| {
            let column = (f64::from(x) + share * self.disparity(share, x) + 100.0) as u32;
            let seed = column + 1000 * y + 1_000_000 * u32::from(self.shows_strip(share, x));
            let mixed = seed.wrapping_mul(0x9e37_79b9);
            let [red, green, blue, _] =
                (mixed ^ (mixed >> 15)).wrapping_mul(0x85eb_ca6b).to_be_bytes();
            [red | 1, green, blue].into()
        })
    }

    /// `l.png`, `r.png`, `l.pfm` and `r.pfm`, each after `prefix`.
    fn write(self, sandbox: &Sandbox, prefix: &str) {
        for (name, share) in [("l", 0.0), ("r", 1.0)] {
            self.view(share).save(sandbox.path(&format!("{prefix}{name}.png"))).unwrap();
            write_map(sandbox, &format!("{prefix}{name}.pfm"), |x, _| self.disparity(share, x));
        }
    }
}

fn write_map(sandbox: &Sandbox, name: &str, value: impl Fn(u32, u32) -> f64) {
    let mut bytes = format!("Pf\n{WIDTH} {HEIGHT}\n-1.0\n").into_bytes();
    for y in (0..HEIGHT).rev() {
        bytes.extend((0..WIDTH).flat_map(|x| (value(x, y) as f32).to_le_bytes()));
    }
    sandbox.write(name, bytes);
}

fn open(sandbox: &Sandbox, name: &str) -> RgbImage {
    image::open(sandbox.path(name)).unwrap().into_rgb8()
}

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found} is not {expected}");
}
