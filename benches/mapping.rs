//! `remap` beside ffmpeg's `v360`, from 5400×2700 to six faces of 1024², and the default runs of
//! `mapping` and `terrain`. `FIELDBENCH_TEST_DATA` names the folder with `mapping/bmng.jpg`; without
//! it the picture is a pattern. The argument `remap` leaves out the runs.

mod support;

use anyhow::{Context, Result, ensure};
use std::path::Path;
use std::process::Command;
use support::{output, peak_memory, program, time};

const THREADS: &str = "2";
const REMAP: &str = "remap earth.jpg --to cube/gnomonic --size 1024 --output faces";
const MIB: f64 = (1 << 20) as f64;

/// The seconds that ffmpeg takes for so many raw frames, which it reads and then drops.
fn ffmpeg(folder: &Path, filter: &str, frames: usize) -> f64 {
    let arguments = format!(
        "-v error -filter_threads {THREADS} -stream_loop {} -f rawvideo -pix_fmt gbrp -s 5400x2700 \
         -i earth.raw -vf {filter} -f null -",
        frames - 1
    );
    let run = || Command::new("ffmpeg").current_dir(folder).args(arguments.split(' ')).status();
    time(3, || assert!(run().expect("ffmpeg starts").success())).0
}

/// The median of the seconds that `remap` reports, which are without decoding and encoding.
fn remap(folder: &Path, filter: &str) -> Result<f64> {
    let once = |_| {
        let mut command = program(folder, &format!("{REMAP} --filter {filter} --overwrite"));
        let said = String::from_utf8(command.env("RAYON_NUM_THREADS", THREADS).output()?.stderr)?;
        let seconds = said.split("took ").nth(1).and_then(|rest| rest.split(' ').next());
        Ok(seconds.with_context(|| said.clone())?.parse()?)
    };
    let mut seconds = (0..3).map(once).collect::<Result<Vec<f64>>>()?;
    seconds.sort_by(f64::total_cmp);
    Ok(seconds[1])
}

fn main() -> Result<()> {
    let temporary = tempfile::tempdir()?;
    let (folder, earth) = (temporary.path(), temporary.path().join("earth.jpg"));
    match std::env::var_os("FIELDBENCH_TEST_DATA") {
        Some(data) => drop(std::fs::copy(Path::new(&data).join("mapping/bmng.jpg"), earth)?),
        None => {
            image::RgbImage::from_fn(5400, 2700, |x, y| [x as u8, y as u8, (x ^ y) as u8].into())
                .save(earth)?
        }
    }
    let to_raw = "-v error -i earth.jpg -pix_fmt gbrp -f rawvideo earth.raw".split(' ');
    ensure!(Command::new("ffmpeg").current_dir(folder).args(to_raw).status()?.success());

    let cost = |interpolation: &str, frames| {
        let filter = format!("v360=e:c6x1:w=6144:h=1024:interp={interpolation}");
        ffmpeg(folder, &filter, frames) - ffmpeg(folder, "null", frames)
    };
    let (linear, nearest) = (cost("linear", 1), cost("nearest", 1));
    println!("On {THREADS} threads, without decoding and encoding");
    for (filter, peer, name) in [
        ("bilinear", linear, "linear"),
        ("nearest", nearest, "nearest"),
        ("area", linear, "linear"),
    ] {
        let own = remap(folder, filter)?;
        println!(
            "{filter:9} {own:.3} s, v360 {name:8} {peer:.3} s: {:.1} times as fast",
            peer / own
        );
    }
    let further = (cost("linear", 11) - linear) / 10.0;
    println!("v360 keeps its tables, and takes {further:.3} s for each further frame of a video");
    let data = (5400.0 * 2700.0 + 6.0 * 1024.0 * 1024.0) * 3.0 / MIB;
    let peak = peak_memory(folder, &format!("{REMAP} --overwrite"));
    println!(
        "The whole command peaks at {peak:.0} MiB: {:.2} times input plus output",
        peak / data
    );

    for track in ["mapping", "terrain"].iter().filter(|_| std::env::args().all(|it| it != "remap"))
    {
        output(folder, &format!("generate {track}-starter"));
        println!("run {track}: {:.1} s", time(1, || output(folder, &format!("run {track}"))).0);
    }
    Ok(())
}
