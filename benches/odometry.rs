//! `score odometry` on KITTI 00 beside `evo_ape`, which must be on the path; the trackers on the
//! 640×480 frames of 7-Scenes beside the camera's rate; and fusion's memory as the frames grow.
//! `FIELDBENCH_TEST_DATA` names the folder of real samples.

mod support;

use anyhow::{Context, Result, ensure};
use std::os::unix::fs::symlink;
use std::path::Path;
use std::process::Command;

const KITTI: [&str; 2] =
    ["data/trajectory/kitti/KITTI_00_ORB.txt", "data/trajectory/kitti/KITTI_00_gt.txt"];
const CAMERA_RATE: f64 = 30.0;

fn main() -> Result<()> {
    let Some(data) = std::env::var_os("FIELDBENCH_TEST_DATA") else {
        println!("set FIELDBENCH_TEST_DATA to the folder of real samples");
        return Ok(());
    };
    let scratch = tempfile::tempdir()?;
    let folder = scratch.path();
    symlink(Path::new(&data).canonicalize()?, folder.join("data"))?;
    let chosen = std::env::args().nth(1).filter(|word| !word.starts_with('-'));
    type Part = fn(&Path) -> Result<()>;
    let parts: [(&str, Part); 3] = [("scores", scores), ("speed", speed), ("memory", memory)];
    let is_chosen = |(name, _): &(&str, Part)| chosen.as_ref().is_none_or(|it| it == name);
    parts.into_iter().filter(is_chosen).try_for_each(|(_, part)| part(folder))
}

fn scores(folder: &Path) -> Result<()> {
    let arguments = format!("score odometry {} {}", KITTI[0], KITTI[1]);
    let (ours, spread) = support::time(21, || support::output(folder, &arguments));
    println!("score odometry, all 67 scores  {:7.1} ± {:.1} ms", ours * 1e3, spread * 1e3);
    let mut evo = Command::new("evo_ape");
    evo.args(["kitti", KITTI[1], KITTI[0], "--align"]).current_dir(folder).env("HOME", folder);
    let Ok(first) = evo.output() else {
        println!("evo_ape is not on the path; `pip install evo` provides it");
        return Ok(());
    };
    ensure!(first.status.success(), "evo_ape: {}", String::from_utf8_lossy(&first.stderr));
    let (peer, spread) = support::time(3, || evo.output());
    println!(
        "evo_ape, 6 of them             {:7.1} ± {:.1} ms, {:.0}× as long",
        peer * 1e3,
        spread * 1e3,
        peer / ours
    );
    Ok(())
}

fn speed(folder: &Path) -> Result<()> {
    support::output(folder, "import data/depth/7-scenes");
    let cores = std::thread::available_parallelism()?;
    for method in ["icp", "point-fusion", "point-fusion-dynamic"] {
        support::output(
            folder,
            &format!("run odometry --method {method} --jobs 1 --threads {cores}"),
        );
        let table =
            support::output(folder, &format!("scores odometry --method {method} --format csv"));
        let value = |names: &str| -> Option<f64> {
            table.lines().find_map(|line| line.split_once(names)?.1.split(',').next()?.parse().ok())
        };
        let both = value(",poses,all,pairs,").zip(value(",time,all,seconds,"));
        let rate = both.map(|(frames, seconds)| frames / seconds).context("a score is missing")?;
        let ratio = rate / CAMERA_RATE;
        println!(
            "{method:21} {rate:6.1} frames a second on {cores} cores, {ratio:.2}× the camera's"
        );
    }
    Ok(())
}

/// The kitchen is played forwards and backwards, so more frames show no more surface.
fn memory(folder: &Path) -> Result<()> {
    for frames in [100, 300] {
        let sequence = folder.join(format!("loop-{frames}"));
        std::fs::create_dir(&sequence)?;
        for (index, number) in (150..200).chain((150..200).rev()).cycle().take(frames).enumerate() {
            let name = |number: usize| format!("frame-{number:06}.depth.png");
            let source = folder.join("data/depth/7-scenes/seq-01").join(name(number));
            symlink(source, sequence.join(name(index)))?;
        }
        let peak =
            support::peak_memory(folder, &format!("fuse loop-{frames} --output {frames}.ply"));
        let points = std::fs::metadata(folder.join(format!("{frames}.ply")))?.len() / 24;
        println!(
            "fuse, {frames} frames of one kitchen: {peak:.0} MiB at most, {points} stable points"
        );
    }
    Ok(())
}
