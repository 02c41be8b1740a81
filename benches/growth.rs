//! Each job at the usual size and at ten times that, which should take at most ten times as long.
//! An argument picks the inputs whose description holds it, such as `stereo`.

#[path = "../tests/program/pty.rs"]
#[allow(dead_code, reason = "the tests use the rest")]
mod pty;
mod support;
#[path = "support/track_sizes.rs"]
mod track_sizes;

use anyhow::Result;
use fieldbench::{Flow, write_flow};
use std::path::Path;
use support::{copy_results, output, program, time, write_items};

type Times = Vec<(String, f64)>;

fn timed(folder: &Path, commands: &[&str]) -> Times {
    commands
        .iter()
        .map(|&command| (command.into(), time(1, || output(folder, command)).0))
        .collect()
}

fn pairs(folder: &Path, factor: usize) -> Result<Times> {
    write_items(folder, 2500 * factor, 16)?;
    let mut times = timed(
        folder,
        &["import set --catalog other.sqlite", "items --sort max_motion", "run flow --method zero"],
    );
    copy_results(folder, 39)?;
    // Makes the digests, as the commands that save results do.
    output(folder, "rank flow");
    times.extend(timed(
        folder,
        &[
            "rank flow",
            "rank flow --output a.csv",
            "rank flow --output a.html",
            "compare zero method-1",
            "bundle a.bundle",
        ],
    ));
    let open = || {
        let mut screen = pty::Pty::start(program(folder, ""), (160, 48), true);
        screen.expect("", "pairs");
        screen.expect("4", "method-1");
    };
    times.push(("the UI, up to its leaderboard".into(), time(1, open).0));
    Ok(times)
}

fn frames(folder: &Path, factor: usize) -> Result<Times> {
    let [width, height] =
        [3840.0, 2160.0].map(|side: f64| (side * (factor as f64 / 10.0).sqrt()) as u32);
    std::fs::create_dir(folder.join("set"))?;
    for frame in [0, 1] {
        let level = |x: u32, y: u32| {
            (128.0 + 100.0 * ((x - 2 * frame + 9) as f32 * 0.2).sin() * (y as f32 * 0.13).cos())
                as u8
        };
        image::RgbImage::from_fn(width, height, |x, y| [level(x + 2, y); 3].into())
            .save(folder.join(format!("set/{frame}.png")))?;
    }
    write_flow(
        folder.join("set/0.flo"),
        &Flow::from_fn(width as usize, height as usize, |_, _| (2.0, 0.0)),
    )?;
    Ok(timed(
        folder,
        &["import set", "run flow --method huber-l1-fast", "verify", "rank flow --output a.html"],
    ))
}

fn views(folder: &Path, factor: usize) -> Result<Times> {
    let sensor =
        format!("sensor = {{ type = 'calibration', views = {}, samples = 2 }}", 50 * factor);
    std::fs::write(
        folder.join("set.toml"),
        format!(
            "ambient = 1\nbackground = 0.3\ncamera = {{ width = 480, height = 360 }}\n{sensor}"
        ),
    )?;
    output(folder, "generate set.toml --output set --catalog other.sqlite");
    Ok(timed(
        folder,
        &[
            "import set",
            "run calib --method classic/opencv5/robust",
            "run calib --method classic/opencv8/robust",
        ],
    ))
}

fn main() -> Result<()> {
    let words = Vec::from_iter(std::env::args().skip(1).filter(|word| !word.starts_with('-')));
    let jobs: [(&str, track_sizes::Job); 3] = [
        ("2,500 pairs, 100,000 results", pairs),
        ("0.83 megapixels", frames),
        ("50 calibration views", views),
    ];
    for (usual, job) in jobs.into_iter().chain(track_sizes::JOBS) {
        if !words.is_empty() && !words.iter().any(|word| usual.contains(word)) {
            continue;
        }
        println!("{usual}, and ten times that:");
        let (small, large) =
            (job(tempfile::tempdir()?.path(), 1)?, job(tempfile::tempdir()?.path(), 10)?);
        for ((name, small), (_, large)) in small.iter().zip(large) {
            println!("  {name}: {small:.2} s, {large:.2} s, {:.1}×", large / small);
        }
    }
    Ok(())
}
