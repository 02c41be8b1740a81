//! Vessels, cracks and wires.

mod layouts;
mod methods;
mod real_data;
mod scores;

use crate::sandbox::{Sandbox, number};
use std::collections::HashMap;

/// Scores under names such as `pixel.f1:all`.
type Scores = HashMap<String, f64>;

impl Sandbox {
    /// A grey picture of 64×48 pixels.
    fn grey_picture(&self, name: &str, value: impl Fn(u32, u32) -> u8) {
        let picture = image::GrayImage::from_fn(64, 48, |x, y| [value(x, y)].into());
        image::DynamicImage::from(picture).to_rgb8().save(self.path(name)).unwrap();
    }

    fn white_where(&self, name: &str, is_set: impl Fn(u32, u32) -> bool) {
        self.grey_picture(name, |x, y| if is_set(x, y) { 255 } else { 0 });
    }

    /// A picture with a dark [`bar`].
    fn photo_of_bar(&self, name: &str) {
        self.grey_picture(name, |x, y| if bar(x, y) { 60 } else { 200 });
    }

    /// Replaces the file by one with `.gz` added.
    fn gzip_file(&self, name: &str) {
        let (path, mut packed) = (self.path(name), Vec::new());
        let file = std::fs::File::open(&path).unwrap();
        std::io::copy(&mut flate2::read::GzEncoder::new(file, Default::default()), &mut packed)
            .unwrap();
        self.write(&format!("{name}.gz"), packed);
        std::fs::remove_file(path).unwrap();
    }

    #[track_caller]
    fn curve_scores(&self, arguments: &str) -> Scores {
        let rows = self.table(&format!("score curves {arguments}")).into_iter();
        rows.map(|row| {
            let name = format!("{}.{}:{}", row["metric"], row["statistic"], row["region"]);
            (name, number(&row, "value"))
        })
        .collect()
    }
}

/// 40 px long and 3 wide.
fn bar(x: u32, y: u32) -> bool {
    (10..50).contains(&x) && (10..13).contains(&y)
}

/// The [`bar`] as a `.seg` file, on a ground with the label 1.
fn bar_as_runs() -> String {
    let row = |y| match bar(10, y) {
        true => format!("1 {y} 0 9\n0 {y} 10 49\n1 {y} 50 63\n"),
        false => format!("1 {y} 0 63\n"),
    };
    format!("format ascii cr\nwidth 64\nheight 48\ndata\n{}", String::from_iter((0..48).map(row)))
}

/// An array of 48×64 floats.
fn npy(value: impl Fn(u32, u32) -> f32) -> Vec<u8> {
    let header =
        format!("{:117}\n", "{'descr': '<f4', 'fortran_order': False, 'shape': (48, 64), }");
    let values = (0..48 * 64).flat_map(|index| value(index % 64, index / 64).to_le_bytes());
    b"\x93NUMPY\x01\x00\x76\x00".iter().copied().chain(header.bytes()).chain(values).collect()
}
