//! Renders a recipe and reads the files back with other code than wrote them.

use crate::sandbox::Sandbox;
use fieldbench::{Flow, read_flow};
use std::fs::File;
use std::path::PathBuf;

pub struct Rendered(pub Sandbox);

/// Row by row.
#[derive(Clone, Debug, PartialEq)]
pub struct Picture {
    pub width: usize,
    pub values: Vec<f64>,
}

impl Picture {
    pub fn at(&self, x: usize, y: usize) -> f64 {
        self.values[y * self.width + x]
    }

    pub fn between(&self, x: f64, y: f64) -> f64 {
        let row =
            |y| self.at(x as usize, y) * (1.0 - x.fract()) + self.at(x as usize + 1, y) * x.fract();
        row(y as usize) * (1.0 - y.fract()) + row(y as usize + 1) * y.fract()
    }
}

pub fn pixels(width: usize, height: usize, border: usize) -> impl Iterator<Item = (usize, usize)> {
    (border..height - border).flat_map(move |y| (border..width - border).map(move |x| (x, y)))
}

pub fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let (sum, count) =
        values.into_iter().fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    sum / count
}

impl Rendered {
    pub fn new(recipe: &str) -> Self {
        Self::in_sandbox(Sandbox::new(), recipe)
    }

    pub fn in_sandbox(sandbox: Sandbox, recipe: &str) -> Self {
        sandbox.write("recipe.toml", recipe);
        sandbox.ok("generate recipe.toml --output out");
        Self(sandbox)
    }

    /// `place` is `GROUP/SCENE`, in whichever split has it.
    pub fn path(&self, place: &str, frame: usize, extension: &str) -> PathBuf {
        let path = |split| {
            self.0.path("out").join(format!("{split}/{place}/frame_{frame:04}.{extension}"))
        };
        ["training", "sequences"].map(path).into_iter().find(|path| path.exists()).expect(place)
    }

    pub fn flow(&self, place: &str, frame: usize) -> Flow {
        read_flow(self.path(place, frame, "flo")).unwrap()
    }

    /// One channel, from 0 to 1.
    pub fn png(&self, place: &str, frame: usize, channel: usize) -> Picture {
        let image = image::open(self.path(place, frame, "png")).unwrap().into_rgb32f();
        Picture {
            width: image.width() as usize,
            values: image.pixels().map(|it| it.0[channel].into()).collect(),
        }
    }

    pub fn npy(&self, place: &str, frame: usize) -> Picture {
        let array =
            npyz::NpyFile::new(File::open(self.path(place, frame, "npy")).unwrap()).unwrap();
        let width = array.shape()[1..].iter().product::<u64>() as usize;
        Picture {
            width,
            values: array.into_vec::<f32>().unwrap().into_iter().map(f64::from).collect(),
        }
    }

    pub fn pages(&self, place: &str, frame: usize) -> Vec<Picture> {
        let mut decoder =
            tiff::decoder::Decoder::new(File::open(self.path(place, frame, "tiff")).unwrap())
                .unwrap();
        let mut pages = Vec::new();
        loop {
            let values = match decoder.read_image().unwrap() {
                tiff::decoder::DecodingResult::U8(values) => {
                    values.into_iter().map(f64::from).collect()
                }
                tiff::decoder::DecodingResult::F32(values) => {
                    values.into_iter().map(f64::from).collect()
                }
                _ => panic!("{place} has another sample type"),
            };
            pages.push(Picture { width: decoder.dimensions().unwrap().0 as usize, values });
            if decoder.next_image().is_err() {
                return pages;
            }
        }
    }
}
