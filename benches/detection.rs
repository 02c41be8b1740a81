//! The native detector beside OpenCV's two, on one thread: the error of corners on rendered boards,
//! time and memory at 12 megapixels, and boards found and time in the real sets below
//! `FIELDBENCH_TEST_DATA`. The arguments `rendered`, `large` and `real` choose parts.

#[path = "../tests/program/tracks/calib/photos.rs"]
mod photos;
mod support;

use anyhow::Result;
use glam::DVec2;
use photos::{PLAIN, Photo, Print};
use serde_json::Value;
use std::path::Path;

const DETECTORS: [&str; 3] = ["native", "classic", "sector"];

fn main() -> Result<()> {
    let parts = Vec::from_iter(std::env::args().skip(1).filter(|word| !word.starts_with('-')));
    let is_chosen = |part: &str| parts.is_empty() || parts.iter().any(|word| word == part);
    let folder = tempfile::tempdir()?;
    if is_chosen("rendered") {
        rendered(folder.path())?;
    }
    if is_chosen("large") {
        large(folder.path())?;
    }
    if let Some(data) = std::env::var_os("FIELDBENCH_TEST_DATA").filter(|_| is_chosen("real")) {
        real(&Path::new(&data).join("calib"));
    }
    Ok(())
}

/// The rows of `detect`, and none if the detector does not know the board or finds none.
fn detect(folder: &Path, arguments: &str, detector: &str) -> Vec<Value> {
    let arguments = format!("detect {arguments} --detector {detector} --format json");
    let output = support::program(folder, &arguments).env("RAYON_NUM_THREADS", "1").output();
    serde_json::from_slice(&output.expect("the program starts").stdout).unwrap_or_default()
}

/// The rows, and each picture's least time in several runs.
fn least_seconds(
    folder: &Path,
    arguments: &str,
    detector: &str,
    runs: usize,
) -> (Vec<Value>, Vec<f64>) {
    let mut all = Vec::from_iter((0..runs).map(|_| detect(folder, arguments, detector)));
    let least = |index: usize| {
        all.iter().map(|rows| number(&rows[index], "seconds")).fold(f64::MAX, f64::min)
    };
    let seconds = (0..all[0].len()).map(least).collect();
    (all.swap_remove(0), seconds)
}

fn number(row: &Value, column: &str) -> f64 {
    row[column].as_f64().unwrap_or(f64::NAN)
}

fn rendered(folder: &Path) -> Result<()> {
    const VIEWS: u32 = 4;
    let plain = Photo { size: [640, 480], focal: 700.0, side: 36.0, samples: 4, ..PLAIN };
    println!(
        "Root mean square error in px (boards found of {VIEWS})\n{:28}{}",
        "",
        DETECTORS.map(|it| format!("{it:12}")).concat()
    );
    let photos = [
        ("plain", plain),
        ("blur of 2.5 px", Photo { blur: 2.5, ..plain }),
        ("noise of 10", Photo { noise: 10.0, ..plain }),
        ("both", Photo { blur: 2.0, noise: 8.0, ..plain }),
        ("squares of 12 px", Photo { side: 12.0, ..plain }),
        ("tilt of 60°", Photo { tilt: 1.05, ..plain }),
        ("fisheye", Photo { focal: 190.0, off_axis: 0.6, ..plain }),
    ];
    let others = [Print::Charuco, Print::AprilGrid, Print::Circles].map(|it| (it, photos[3]));
    for (print, (name, photo)) in photos.map(|it| (Print::Chess, it)).into_iter().chain(others) {
        let mut truth = Vec::new();
        for view in 0..VIEWS {
            let (picture, pixels) = photo.take(print, view);
            picture.save(folder.join(format!("{view}.png")))?;
            truth.push(pixels);
        }
        let cell = |detector: &str| {
            let rows =
                detect(folder, &format!(". --board {} --points", print.spelling()), detector);
            let (mut squares, mut found) = (0.0, 0);
            for (view, pixels) in truth.iter().enumerate() {
                let own = rows.iter().filter(|row| row["picture"] == format!("{view}.png"));
                found += usize::from(own.clone().next().is_some());
                for seen in own.map(|row| DVec2::new(number(row, "x"), number(row, "y"))) {
                    squares +=
                        pixels.iter().map(|it| it.distance_squared(seen)).fold(1e9, f64::min);
                }
            }
            match found {
                0 => format!("{:12}", "–"),
                _ => format!("{:.3} ({found})   ", (squares / rows.len() as f64).sqrt()),
            }
        };
        println!("{:28}{}", format!("{print:?}, {name}"), DETECTORS.map(cell).concat());
    }
    Ok(())
}

fn large(folder: &Path) -> Result<()> {
    println!("\nA colour JPEG of 4000×3000: seconds to detect, and the command's peak memory");
    let plain = Photo { size: [4000, 3000], focal: 4400.0, side: 220.0, samples: 1, ..PLAIN };
    let (chess, april) = (Print::Chess.spelling(), Print::AprilGrid.spelling());
    for (name, photo, searches) in [
        ("a board", plain, [(chess, "native"), (chess, "classic"), (chess, "sector")].as_slice()),
        (
            "no board",
            Photo { off_axis: 2.0, noise: 6.0, ..plain },
            &[(chess, "native"), (april, "native")],
        ),
    ] {
        let picture = image::DynamicImage::from(photo.take(Print::Chess, 0).0);
        picture.into_rgb8().save(folder.join("large.jpg"))?;
        for (board, detector) in searches {
            let arguments = format!("large.jpg --board {board}");
            let seconds = least_seconds(folder, &arguments, detector, 3).1[0];
            let memory =
                support::peak_memory(folder, &format!("detect {arguments} --detector {detector}"));
            println!("{name:10}{board:24}{detector:9}{seconds:6.3} s {memory:5.0} MiB");
        }
    }
    Ok(())
}

fn real(folder: &Path) {
    println!("\nBoards found, and the median milliseconds for a picture");
    for (name, board) in [
        ("opencv-left", "chess:9x6"),
        ("udacity-camera-cal", "chess:9x6"),
        ("fisheye-boofcv", "chess:6x4"),
        ("fisheye-urban-1", "chess:8x6"),
        ("catadioptric-ocamcalib", "chess:7x6"),
        ("circles-symmetric", "circles:10x8"),
        ("thermal-circles", "circles:4x3"),
        ("charuco-legacy", "charuco:8x8:25.4mm:19.05mm:4X4_1000"),
        ("aprilgrid-euroc", "aprilgrid:6x6:88mm:0.3"),
    ] {
        let mut own = None;
        let cell = |detector: &str| {
            let arguments = format!("{name} --board {board}");
            let runs = if detector == "sector" { 1 } else { 5 };
            let (rows, mut times) = least_seconds(folder, &arguments, detector, runs);
            let found = rows.iter().filter(|row| number(row, "points") > 0.0).count();
            times.sort_by(f64::total_cmp);
            times.get(times.len() / 2).map_or(String::new(), |&time| {
                let ratio = time / *own.get_or_insert(time);
                format!(
                    "{detector} {found:2}/{:2} {:6.1} ms {ratio:5.1}×   ",
                    rows.len(),
                    1e3 * time
                )
            })
        };
        println!("{name:24}{}", DETECTORS.map(cell).concat());
    }
}
