//! The stereo track, on maps whose scores have a closed form and on the public samples.

mod layouts;
mod methods;
mod real_data;
mod scores;

use crate::sandbox::{Row, Sandbox, number};

/// A map, or a grey picture, by its rows.
#[derive(Clone)]
struct Map {
    width: usize,
    values: Vec<f32>,
}

impl Map {
    fn new(width: usize, height: usize, value: impl Fn(usize, usize) -> f32) -> Self {
        Self {
            width,
            values: (0..width * height).map(|it| value(it % width, it / width)).collect(),
        }
    }

    fn of<const N: usize>(rows: &[[f32; N]]) -> Self {
        Self { width: N, values: rows.concat() }
    }

    fn times(&self, factor: f32) -> Self {
        Self { values: self.values.iter().map(|it| it * factor).collect(), ..*self }
    }

    fn upside_down(&self) -> Self {
        Self { values: self.values.rchunks(self.width).flatten().copied().collect(), ..*self }
    }

    fn size(&self) -> (u32, u32) {
        (self.width as u32, (self.values.len() / self.width) as u32)
    }

    fn pfm(&self) -> Vec<u8> {
        let header = format!("Pf\n{} {}\n-1\n", self.size().0, self.size().1).into_bytes();
        [header, self.upside_down().values.iter().flat_map(|it| it.to_le_bytes()).collect()]
            .concat()
    }

    /// A PFM, or else an 8-bit picture.
    fn save(&self, sandbox: &Sandbox, name: &str) {
        if name.ends_with(".pfm") {
            return sandbox.write(name, self.pfm());
        }
        let samples = self.values.iter().map(|it| it.round() as u8).collect();
        let picture = image::GrayImage::from_vec(self.size().0, self.size().1, samples);
        picture.unwrap().save(sandbox.path(name)).unwrap();
    }

    /// With 256 for 1.
    fn save_16_bits(&self, sandbox: &Sandbox, name: &str) {
        let samples: Vec<u16> = self.values.iter().map(|it| (it * 256.0).round() as u16).collect();
        let picture = image::ImageBuffer::<image::Luma<u16>, _>::from_vec(
            self.size().0,
            self.size().1,
            samples,
        );
        picture.unwrap().save(sandbox.path(name)).unwrap();
    }
}

/// A textured box before a floor, 160×96 px.
struct Scene {
    views: [Map; 2],
    /// Of each view.
    disparities: [Map; 2],
}

impl Scene {
    fn new() -> Self {
        let wave = |x: f32, y: usize, k: f32| {
            (x * (0.13 + 0.11 * k) + y as f32 * (k * 7.0).sin() + k * k).sin()
        };
        let texture = |x: f32, y| 128.0 + 13.0 * (0..9).map(|k| wave(x, y, k as f32)).sum::<f32>();
        let is_box = |x: usize, y| (70..120).contains(&x) && (12..56).contains(&y);
        let disparities =
            [0, 1].map(|view| {
                Map::new(160, 96, |x, y| {
                    if is_box(x + 20 * view, y) { 20.0 } else { 4.0 + y as f32 / 16.0 }
                })
            });
        let views = [0, 1].map(|view| {
            Map::new(160, 96, |x, y| {
                let disparity = disparities[view].values[y * 160 + x];
                let place = x as f32 + disparity * view as f32;
                texture(if disparity == 20.0 { place + 500.0 } else { place }, y)
            })
        });
        Self { views, disparities }
    }

    fn save_views(&self, sandbox: &Sandbox, left: &str, right: &str) {
        self.views[0].save(sandbox, left);
        self.views[1].save(sandbox, right);
    }

    /// In the layout of Middlebury 2014.
    fn save(&self, sandbox: &Sandbox, folder: &str) {
        self.save_views(sandbox, &format!("{folder}/im0.png"), &format!("{folder}/im1.png"));
        self.disparities[0].save(sandbox, &format!("{folder}/disp0GT.pfm"));
        sandbox.write(&format!("{folder}/calib.txt"), "doffs=0\r\n ndisp= 27 \r\n");
    }
}

/// The value and the count of `METRIC.STATISTIC:REGION` among the rows of `score`.
fn find(rows: &[Row], measure: &str) -> Option<(f64, f64)> {
    let is_it =
        |row: &&Row| format!("{}.{}:{}", row["metric"], row["statistic"], row["region"]) == measure;
    rows.iter().find(is_it).map(|row| (number(row, "value"), number(row, "count")))
}
