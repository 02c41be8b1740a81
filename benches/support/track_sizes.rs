//! A job of each further track on an input that `factor` makes larger.

use super::{Times, timed};
use anyhow::Result;
use image::{GrayImage, ImageBuffer, Luma};
use std::fmt::Write;
use std::fs;
use std::path::Path;

pub type Job = fn(&Path, usize) -> Result<Times>;

pub const JOBS: [(&str, Job); 10] = [
    ("stereo, 640×480", stereo),
    ("depth, 640×480", depth),
    ("odometry, 10,000 poses", odometry),
    ("retarget, 640×480", retarget),
    ("curves, 640×480", curves),
    ("mapping, a panorama of 1600×800", mapping),
    ("terrain, 5 sites", terrain),
    ("colormap, 5,000 entries", colormap),
    ("screens, 2 windows", screens),
    ("volume, 128³ voxels", volume),
];

fn scaled(side: u32, factor: usize) -> u32 {
    (f64::from(side) * (factor as f64).sqrt()) as u32
}

fn noise(x: u32, y: u32) -> u8 {
    ((x.wrapping_mul(2_654_435_761) ^ y.wrapping_mul(40_503)).wrapping_mul(2_246_822_519) >> 24)
        as u8
}

/// Writes `set/ROLE/a.png`, of 640×480 times `factor` pixels.
fn picture(folder: &Path, role: &str, factor: usize, level: impl Fn(u32, u32) -> u8) -> Result<()> {
    fs::create_dir_all(folder.join("set").join(role))?;
    let picture =
        GrayImage::from_fn(scaled(640, factor), scaled(480, factor), |x, y| [level(x, y)].into());
    Ok(picture.save(folder.join(format!("set/{role}/a.png")))?)
}

fn stereo_pair(folder: &Path, factor: usize) -> Result<()> {
    picture(folder, "left", factor, noise)?;
    picture(folder, "right", factor, |x, y| noise(x + 20, y))?;
    picture(folder, "disparity", factor, |_, _| 20)
}

fn stereo(folder: &Path, factor: usize) -> Result<Times> {
    stereo_pair(folder, factor)?;
    let import = "import set --track stereo --scale 1 --max-disparity 64";
    Ok(timed(folder, &[import, "run stereo --method census-sgm", "verify"]))
}

fn depth(folder: &Path, factor: usize) -> Result<Times> {
    for (role, roughness) in [("depth", 16), ("truth", 1)] {
        fs::create_dir_all(folder.join("set").join(role))?;
        let millimetres =
            |x: u32, y| 1000 + 500 * (x / 50 % 2) as u16 + u16::from(noise(x, y) % roughness);
        let map = ImageBuffer::from_fn(scaled(640, factor), scaled(480, factor), |x, y| {
            Luma([millimetres(x, y)])
        });
        map.save(folder.join(format!("set/{role}/a.png")))?;
    }
    let run = "run depth --method flying-pixels+bilateral --method median";
    Ok(timed(folder, &["import set --track depth --scale 1000", run]))
}

fn odometry(folder: &Path, factor: usize) -> Result<Times> {
    for (name, radius) in [("truth.txt", 100.0), ("estimate.txt", 101.0)] {
        let mut text = String::new();
        for index in 0..10_000 * factor {
            let time = index as f64 / 30.0;
            let (sin, cos) = (time / 20.0).sin_cos();
            writeln!(
                text,
                "{time} {} {} {} 0 0 {sin} {cos}",
                radius * cos,
                radius * sin,
                time / 50.0
            )?;
        }
        fs::write(folder.join(name), text)?;
    }
    Ok(timed(folder, &["score odometry estimate.txt truth.txt"]))
}

fn retarget(folder: &Path, factor: usize) -> Result<Times> {
    stereo_pair(folder, factor)?;
    let command = "retarget set/left/a.png set/right/a.png --shot 65mm:2m:4m --display 65mm:1m:3m \
                   --disparity set/disparity/a.png --disparity-scale 1 --output out";
    Ok(timed(folder, &[command]))
}

fn curves(folder: &Path, factor: usize) -> Result<Times> {
    let is_curve = |x: u32, y: u32| (y + (10.0 + 10.0 * (x as f32 / 15.0).sin()) as u32) % 30 < 3;
    picture(folder, "images", factor, |x, y| {
        180 - 90 * u8::from(is_curve(x, y)) + noise(x, y) / 8
    })?;
    picture(folder, "labels", factor, |x, y| 255 * u8::from(is_curve(x, y)))?;
    Ok(timed(folder, &["import set --track curves", "run curves --method frangi"]))
}

fn mapping(folder: &Path, factor: usize) -> Result<Times> {
    let height = scaled(800, factor);
    GrayImage::from_fn(2 * height, height, |x, y| [noise(x / 4, y / 4)].into())
        .save(folder.join("a.png"))?;
    let remap = "remap a.png --to cube/qsc --output faces";
    Ok(timed(folder, &[remap, "import a.png --panorama", "run mapping --method cube/tangent"]))
}

fn terrain(folder: &Path, factor: usize) -> Result<Times> {
    let site = |at: usize| {
        format!(
            "[[sites]]\nname = 's{at}'\nbody = 'earth'\nlatitude = {at}\nlongitude = 8\nheight = 900\n"
        )
    };
    fs::write(folder.join("sites.toml"), String::from_iter((0..5 * factor).map(site)))?;
    Ok(timed(folder, &["generate sites.toml", "run terrain"]))
}

fn colormap(folder: &Path, factor: usize) -> Result<Times> {
    let count = 5_000 * factor;
    let row = |index: usize| format!("{0},{0},0.5\n", index as f64 / count as f64);
    fs::write(folder.join("map.csv"), String::from_iter((0..count).map(row)))?;
    Ok(timed(folder, &["colormap map.csv --kind sequential"]))
}

fn screens(folder: &Path, factor: usize) -> Result<Times> {
    let window = |index: usize| {
        let [x, y] = [index % 5, index / 5].map(|place| place as f64 * 0.5 - 1.0);
        let corners = [[x, y, -2.0], [x + 0.5, y, -2.0], [x, y + 0.5, -2.0]];
        format!("[[windows]]\nname = 'w{index}'\nsize = [400, 400]\ncorners = {corners:?}\n")
    };
    let windows = String::from_iter((0..2 * factor).map(window));
    fs::write(folder.join("wall.toml"), format!("[observer]\nposition = [0, 0, 0]\n{windows}"))?;
    Ok(timed(folder, &["import wall.toml", "run screens --method lagged"]))
}

fn volume(folder: &Path, factor: usize) -> Result<Times> {
    let side = (128.0 * (factor as f64).cbrt()) as usize;
    let voxel = |index: usize| {
        let place = [index, index / side, index / side / side].map(|it| it % side);
        let squares: f64 = place.iter().map(|&it| (it as f64 / side as f64 - 0.5).powi(2)).sum();
        (squares.sqrt() * 290.0) as u8
    };
    let voxels = Vec::from_iter((0..side.pow(3)).map(voxel));
    fs::create_dir(folder.join("set"))?;
    fs::write(folder.join(format!("set/ball_{side}x{side}x{side}_uint8.raw")), voxels)?;
    Ok(timed(folder, &["import set", "run volume --method skip"]))
}
