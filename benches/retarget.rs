//! Views of 1920×1080 a second from given disparities on 2 threads, against the same mesh on the graphics
//! adapter; whole videos, against ffmpeg merely putting them side by side; and a video's memory.

mod support;

use anyhow::{Result, ensure};
use std::path::Path;
use std::process::Command;
use support::{output, peak_memory, time};

const WIDTH: u32 = 1920;
const HEIGHT: u32 = 1080;
const FRAMES: usize = 48;
const GEOMETRY: &str = "--shot 65mm:2m:4m --display 65mm:10m:15m";

/// Twelve balls before a slanted wall: x_left − x_right, and a colour, as seen from `side`.
fn point(side: f32, x: u32, y: u32) -> (f32, [u8; 3]) {
    let (x, y) = (x as f32, y as f32);
    let from_ball = ((x + side * 20.0) % 480.0 - 240.0).hypot(y % 360.0 - 180.0) / 130.0;
    let disparity =
        if from_ball < 1.0 { 20.0 + 8.0 * (1.0 - from_ball * from_ball) } else { y / 40.0 - 40.0 };
    let wave = |rate: f32| {
        (128.0 + 120.0 * ((x + side * disparity) * rate).sin() * (y * rate).cos()) as u8
    };
    (disparity, [0.03, 0.11, 0.4].map(wave))
}

fn write_pair(folder: &Path) -> Result<()> {
    for (name, side) in [("l", 0.0), ("r", 1.0)] {
        image::RgbImage::from_fn(WIDTH, HEIGHT, |x, y| point(side, x, y).1.into())
            .save(folder.join(format!("{name}.png")))?;
        let rows = (0..HEIGHT).rev().flat_map(|y| (0..WIDTH).map(move |x| point(side, x, y).0));
        let mut bytes = format!("Pf\n{WIDTH} {HEIGHT}\n-1.0\n").into_bytes();
        bytes.extend(rows.flat_map(f32::to_le_bytes));
        std::fs::write(folder.join(format!("{name}.pfm")), bytes)?;
    }
    Ok(())
}

/// Only times are read, so any picture serves as the truth.
fn import_targets(folder: &Path, repeats: usize) -> Result<()> {
    let mut list = "left = 'l.png'\nright = 'r.png'\ndisparity = ['l.pfm', 'r.pfm']\n".to_owned();
    list += "shot = '65mm:2m:4m'\n";
    for repeat in 0..repeats {
        list +=
            &format!("[[targets]]\nname = 'baseline{repeat}'\nshare = 0.2\nviews = ['l.png']\n");
        list += &format!("[[targets]]\nname = 'viewpoint{repeat}'\ndisplay = '65mm:10m:15m'\n");
        list += "views = ['l.png', 'r.png']\n";
    }
    std::fs::write(folder.join("pair/targets.toml"), list)?;
    output(folder, "import pair");
    Ok(())
}

fn ffmpeg(folder: &Path, arguments: &str) -> Result<()> {
    let mut command = Command::new("ffmpeg");
    command.current_dir(folder).args(["-v", "error", "-y"]).args(arguments.split_whitespace());
    ensure!(command.status()?.success(), "ffmpeg {arguments} failed");
    Ok(())
}

/// Gives the command that retargets it.
fn write_footage(folder: &Path, frames: usize) -> Result<String> {
    for name in ["l", "r"] {
        let _ = std::fs::remove_dir_all(folder.join(name));
        ffmpeg(
            folder,
            &format!(
                "-i pair/{name}.png -vf format=yuv420p,loop={}:1 -c:v libx264 -preset ultrafast {name}.mp4",
                frames - 1
            ),
        )?;
        std::fs::create_dir_all(folder.join(name))?;
        for map in (0..frames).map(|frame| folder.join(format!("{name}/{frame}.pfm"))) {
            std::fs::hard_link(folder.join(format!("pair/{name}.pfm")), map)?;
        }
    }
    Ok(format!(
        "retarget l.mp4 r.mp4 --disparity l r {GEOMETRY} --layout side-by-side --output o.y4m --overwrite"
    ))
}

fn warps(folder: &Path) -> Result<()> {
    for (method, repeats) in [("mesh-gpu/background/true", 1), ("mesh/background/true", 3)] {
        import_targets(folder, repeats)?;
        output(folder, &format!("run retarget --jobs 1 --threads 2 --method {method}"));
        let scores = output(folder, &format!("scores retarget --method {method} --format csv"));
        for (mapping, views) in [("baseline", 1.0), ("viewpoint", 2.0)] {
            let lines = scores.lines().filter(|it| it.contains(",time,") && it.contains(mapping));
            let mut seconds =
                Vec::from_iter(lines.filter_map(|it| it.split(',').nth(6)?.parse().ok()));
            seconds.sort_by(f64::total_cmp);
            println!(
                "{mapping:10} {method:25} {:5.1} views a second",
                views / seconds[repeats / 2]
            );
        }
    }
    Ok(())
}

fn videos(folder: &Path) -> Result<()> {
    let command = write_footage(folder, FRAMES)?;
    let stack = "-i l.mp4 -i r.mp4 -filter_complex format=rgb24[l];[1]format=rgb24[r];[l][r]hstack -pix_fmt yuv420p peer.y4m";
    let peer = time(1, || ffmpeg(folder, stack).expect("ffmpeg works")).0;
    println!("ffmpeg alone, through RGB  {:5.1} pairs a second", FRAMES as f64 / peer);
    for mapping in ["hybrid", "viewpoint"] {
        let ours = time(1, || output(folder, &format!("{command} --mapping {mapping}"))).0;
        println!(
            "{mapping:10} from mp4 to y4m {:5.1} pairs a second, {:.1}× as long",
            FRAMES as f64 / ours,
            ours / peer
        );
    }
    Ok(())
}

fn memory(folder: &Path) -> Result<()> {
    for frames in [FRAMES / 4, 2 * FRAMES] {
        println!(
            "{frames} frames  {:.0} MiB, with ffmpeg's",
            peak_memory(folder, &write_footage(folder, frames)?)
        );
    }
    Ok(())
}

/// Arguments pick some of the parts `warps`, `videos` and `memory`.
fn main() -> Result<()> {
    let folder = tempfile::tempdir()?;
    std::fs::create_dir(folder.path().join("pair"))?;
    write_pair(&folder.path().join("pair"))?;
    let picked = Vec::from_iter(std::env::args().skip(1).filter(|it| !it.starts_with('-')));
    let parts = [warps as fn(&Path) -> Result<()>, videos, memory];
    for (name, part) in ["warps", "videos", "memory"].into_iter().zip(parts) {
        if picked.is_empty() || picked.iter().any(|it| it == name) {
            part(folder.path())?;
        }
    }
    Ok(())
}
