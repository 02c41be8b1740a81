//! The native matchers beside OpenCV's on one thread, on the pairs below `FIELDBENCH_TEST_DATA` or
//! else on the starter; time and memory for a full-size pair; and the time of scoring a KITTI
//! picture. The arguments `matchers`, `large` and `scoring` choose parts.

mod support;

use anyhow::{Context, Result};
use serde_json::Value;
use std::collections::BTreeMap;
use std::path::Path;

/// Each native matcher, and its peer.
const RIVALS: [[&str; 2]; 2] = [["census-sgm", "opencv-sgbm"], ["block-match", "opencv-bm"]];
const ONE_THREAD: &str = "--jobs 1 --threads 1 --force";
const RUNS: usize = 3;

fn main() -> Result<()> {
    let parts = Vec::from_iter(std::env::args().skip(1).filter(|word| !word.starts_with('-')));
    let is_chosen = |part: &str| parts.is_empty() || parts.iter().any(|word| word == part);
    if is_chosen("matchers") {
        matchers(tempfile::tempdir()?.path())?;
    }
    if is_chosen("large") {
        large(tempfile::tempdir()?.path())?;
    }
    if is_chosen("scoring") {
        scoring();
    }
    Ok(())
}

/// Under each item, its scores by method, region and statistic.
type Scores = BTreeMap<String, BTreeMap<[String; 3], f64>>;

/// Keeps the least of each, since other programs can only add time.
fn gather(folder: &Path, scores: &mut Scores) -> Result<()> {
    let rows: Vec<Value> =
        serde_json::from_str(&support::output(folder, "scores stereo --format json"))?;
    for row in rows {
        let text = |column: &str| row[column].as_str().unwrap_or_default().to_owned();
        let value = row["value"].as_f64().context("a score is a number")?;
        let of_item = scores.entry(format!("{}/{}", text("dataset"), text("item"))).or_default();
        let least = of_item.entry(["method", "region", "statistic"].map(text)).or_insert(value);
        *least = least.min(value);
    }
    Ok(())
}

fn matchers(folder: &Path) -> Result<()> {
    match std::env::var_os("FIELDBENCH_TEST_DATA") {
        Some(data) => {
            std::os::unix::fs::symlink(std::fs::canonicalize(data)?, folder.join("data"))?;
            support::output(folder, "import data/stereo")
        }
        None => support::output(folder, "generate stereo-starter"),
    };
    let mut scores = Scores::new();
    for _ in 0..RUNS {
        support::output(folder, &format!("run stereo {ONE_THREAD}"));
        gather(folder, &mut scores)?;
    }
    for methods in RIVALS {
        println!(
            "{} and {}: totbad2.0 on nonocc, on all, and ms, each with their ratio",
            methods[0], methods[1]
        );
        let columns =
            [("nonocc", "totbad2.0", 1.0), ("all", "totbad2.0", 1.0), ("all", "seconds", 1e3)];
        let line = |name: &str, items: &[&BTreeMap<[String; 3], f64>]| {
            let cells = columns.map(|(region, statistic, unit)| {
                let [own, peer] = methods.map(|method| {
                    let key = [method, region, statistic].map(String::from);
                    let values = Vec::from_iter(items.iter().filter_map(|item| item.get(&key)));
                    unit * values.iter().copied().sum::<f64>() / values.len() as f64
                });
                if own.is_nan() {
                    " ".repeat(21)
                } else {
                    format!("{own:8.2}{peer:7.2}{:6.2}", own / peer)
                }
            });
            println!("{name:34}{}", cells.join(" "));
        };
        scores.iter().for_each(|(name, item)| line(name, &[item]));
        line("mean", &Vec::from_iter(scores.values()));
    }
    Ok(())
}

fn noise(x: u32, y: u32) -> u8 {
    let mixed =
        (x.wrapping_mul(0x9e37_79b1) ^ y.wrapping_mul(0x85eb_ca6b)).wrapping_mul(0xc2b2_ae35);
    ((mixed ^ mixed >> 15).wrapping_mul(0x27d4_eb2f) >> 24) as u8
}

fn large(folder: &Path) -> Result<()> {
    let disparity = |y: u32| 50 + y / 10;
    type Level<'a> = &'a dyn Fn(u32, u32) -> u8;
    let pictures: [(&str, Level); 3] = [
        ("left", &noise),
        ("right", &|x, y| noise(x + disparity(y), y)),
        ("disparity", &|_, y| disparity(y) as u8),
    ];
    for (name, pixel) in pictures {
        let path = folder.join("set").join(name);
        std::fs::create_dir_all(&path)?;
        image::GrayImage::from_fn(3000, 2000, |x, y| [pixel(x, y)].into())
            .save(path.join("a.pgm"))?;
    }
    support::output(folder, "import set --track stereo --scale 1 --max-disparity 300");
    println!("3000×2000 px and 300 disparities");
    for method in RIVALS.as_flattened() {
        let peak =
            support::peak_memory(folder, &format!("run stereo --method {method} {ONE_THREAD}"));
        let mut scores = Scores::new();
        gather(folder, &mut scores)?;
        let of = |statistic| scores["set/a"][&[method, "all", statistic].map(String::from)];
        let memory = if method.starts_with("opencv") {
            String::new()
        } else {
            format!(", {peak:.0} MiB with scoring")
        };
        println!("{method:12} {:5.2} s, totbad2.0 {:.2}{memory}", of("seconds"), of("totbad2.0"));
    }
    Ok(())
}

/// With all six regions of KITTI 2015, truth at three pixels in ten, and holes at one.
fn scoring() {
    const WIDTH: u32 = 1242;
    let map = |value: &dyn Fn(u32, u32) -> Option<f32>| {
        Vec::from_iter((0..WIDTH * 375).map(|it| value(it % WIDTH, it / WIDTH).unwrap_or(f32::NAN)))
    };
    let scanned = |x, y| (y > 130 && noise(x, y) < 118).then_some(y as f32 / 5.0);
    let (truth, visible) = (map(&scanned), map(&|x, y| scanned(x, y).filter(|_| x > 40)));
    let error = |x, y| (f32::from(noise(y, x)) / 80.0 - 1.6).powi(3) + x as f32 * 1e-4;
    let estimate = map(&|x, y| (noise(x / 6, y + 400) > 25).then(|| y as f32 / 5.0 + error(x, y)));
    let objects = Vec::from_iter((0..WIDTH * 375).map(|it| it % WIDTH % 400 < 90));
    let score = || {
        fieldbench::score_disparity(
            WIDTH as usize,
            &estimate,
            &truth,
            Some(&visible),
            Some(&objects),
        )
        .expect("the maps have one size")
    };
    let (median, spread) = support::time(51, score);
    println!(
        "{} scores of 1242×375 px in {:.1} ± {:.1} ms",
        score().len(),
        median * 1e3,
        spread * 1e3
    );
}
