//! Time and memory for each pixel of every native estimator, at 3840×2160 against 640×480.

mod support;

use fieldbench::{Flow, write_flow};

const SIZES: [(u32, u32); 2] = [(640, 480), (3840, 2160)];

fn main() {
    let folder = tempfile::tempdir().expect("a temporary folder");
    let folder = folder.path();
    for (width, height) in SIZES {
        // Tiles that move apart, so that both sizes have as many motion edges for each pixel.
        let step = |x: u32, y: u32| if (x / 160 + y / 120).is_multiple_of(2) { 3.0 } else { -2.0 };
        let data = folder.join(width.to_string());
        std::fs::create_dir(&data).expect("the folder is writable");
        for frame in [1, 2] {
            let pixel = |x: u32, y: u32| {
                let (x, y) = (x as f32 + if frame == 1 { step(x, y) } else { 0.0 }, y as f32);
                let wave = |index: i32| {
                    ((index as f32).cos() * x + (index as f32).sin() * y)
                        * 0.02
                        * 1.3f32.powi(index)
                };
                image::Luma([
                    (128.0 + 12.0 * (0..16).map(|index| wave(index).sin()).sum::<f32>()) as u8
                ])
            };
            image::GrayImage::from_fn(width, height, pixel)
                .save(data.join(format!("{frame}.png")))
                .expect("the folder is writable");
        }
        let truth =
            Flow::from_fn(width as usize, height as usize, |x, y| (step(x as u32, y as u32), 0.0));
        write_flow(data.join("1.flo"), &truth).expect("the folder is writable");
        support::output(folder, &format!("import {width}"));
    }

    support::output(folder, "run flow --data 640 --method @native");
    let board = support::output(folder, "rank flow --format csv");
    println!(
        "{:18} {:>16} {:>6} {:>18} {:>6}",
        "one thread", "ns a pixel", "ratio", "bytes a pixel", "ratio"
    );
    for method in board.lines().skip(1).filter_map(|line| line.split(',').nth(1)) {
        let [small, large] = SIZES.map(|(width, height)| {
            let (selection, pixels) =
                (format!("flow --data {width} --method {method}"), f64::from(width * height));
            let once = |_| {
                let memory = support::peak_memory(folder, &format!("run {selection} --force"));
                let row = support::output(folder, &format!("rank {selection} --format csv"));
                let seconds: f64 = row
                    .lines()
                    .nth(1)
                    .and_then(|line| line.split(',').nth(3)?.parse().ok())
                    .expect("a time");
                [seconds * 1e9 / pixels, memory * 1_048_576.0 / pixels]
            };
            (0..if width < 1000 { 5 } else { 2 })
                .map(once)
                .min_by(|a, b| a[0].total_cmp(&b[0]))
                .expect("a run")
        });
        let ratios = [large[0] / small[0], large[1] / small[1]];
        println!(
            "{method:18} {:7.0} → {:6.0} {:6.2} {:9.0} → {:6.0} {:6.2}",
            small[0], large[0], ratios[0], small[1], large[1], ratios[1]
        );
    }
}
