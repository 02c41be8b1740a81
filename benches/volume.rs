//! The volume editor's delay, a volume's memory, and the ray casters beside one in NumPy.
//!
//! `FIELDBENCH_TEST_DATA` names the folder with `volume/tooth.nhdr`, and `FIELDBENCH_TEST_PYTHON` an
//! interpreter with NumPy. Arguments pick parts: `editor`, `memory`, `speed`.

#[path = "../tests/program/pty.rs"]
#[allow(dead_code, reason = "the tests use the rest")]
mod pty;
mod support;

use anyhow::{Context, Result};
use pty::Pty;
use std::io::{BufWriter, Write};
use std::path::Path;
use std::time::{Duration, Instant};
use support::{output, peak_memory, program, time};

const TOOTH: &str = "volume data/volume/tooth.nhdr --peak 0.45,0.03,0.3,blue --peak \
                     0.63,0.06,0.03,green --peak 0.92,0.06,0.5,red";
/// The editor asks it after each picture, and waits for the answer before it sends the next.
const QUESTION: &[u8] = b"\x1b[c";

/// Reads for a moment, answers as a terminal does, and returns how many pictures came.
fn serve(pty: &mut Pty) -> usize {
    let start = pty.output.len().saturating_sub(QUESTION.len() - 1);
    pty.read(Duration::from_millis(1));
    let count = pty.output[start..].windows(QUESTION.len()).filter(|it| *it == QUESTION).count();
    pty.send(&"\x1b[?62c".repeat(count));
    count
}

fn editor(folder: &Path, graphics: &str) {
    let mut pty =
        Pty::start(program(folder, &format!("{TOOTH} --graphics {graphics}")), (160, 48), true);
    let is_refining = |pty: &Pty| pty.screen().contains("refining");
    while !pty.screen().contains("view 30°") || is_refining(&pty) {
        serve(&mut pty);
    }
    // Until the text, the first picture and the last one show the key.
    let mut delays = [(); 3].map(|()| Vec::new());
    for turn in 4..=14 {
        let (start, text) = (Instant::now(), format!("view {turn}0°"));
        let mut reached = [None; 3];
        pty.send("h");
        while reached.contains(&None) {
            let has_picture = serve(&mut pty) > 0;
            let is_final = reached[1].is_some() && !is_refining(&pty);
            for (time, is_met) in
                reached.iter_mut().zip([pty.screen().contains(&text), has_picture, is_final])
            {
                *time = time.or(is_met.then(|| start.elapsed().as_secs_f64() * 1e3));
            }
        }
        delays.iter_mut().zip(reached).for_each(|(all, time)| all.extend(time));
    }
    let [text, coarse, fine] = delays.map(|mut all| {
        all.sort_by(f64::total_cmp);
        format!("{:.0} ms (at most {:.0})", all[all.len() / 2], all[all.len() - 1])
    });
    println!(
        "editor, 160×48 in {graphics}: key to text {text}, to picture {coarse}, refined {fine}"
    );
}

fn memory(folder: &Path) -> Result<()> {
    let (name, slices) = ("ball_512x512x480_uint16.raw", 480);
    let mut file = BufWriter::new(std::fs::File::create(folder.join(name))?);
    for (y, z) in (0..slices).flat_map(|z| (0..512).map(move |y| (y, z))) {
        let squared = |x: i32| (x - 256).pow(2) + (y - 256i32).pow(2) + (z - 240i32).pow(2);
        file.write_all(&Vec::from_iter(
            (0..512).flat_map(|x| ((squared(x) / 4) as u16).to_le_bytes()),
        ))?;
    }
    file.flush()?;
    let size = f64::from(slices) / 2.0;
    std::fs::write(folder.join("small.toml"), "size = 32")?;
    for arguments in [
        format!("volume {name} --size 128x128 --output ball.png"),
        format!("import {name} --transfer small.toml"),
        "run volume --data ball_512x512x480_uint16 --method skip:device=cpu".into(),
    ] {
        let peak = peak_memory(folder, &arguments);
        println!("{arguments}: {peak:.0} MiB for a volume of {size} MiB, {:.2}×", peak / size);
    }
    Ok(())
}

/// Whole commands, with starting and loading.
fn speed(folder: &Path) -> Result<()> {
    let python = std::env::var("FIELDBENCH_TEST_PYTHON").context("set FIELDBENCH_TEST_PYTHON")?;
    let example = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/numpy_ray_caster.py");
    let command =
        format!("'{python}' '{example}' {{volume}} {{scene}} {{rays}} {{step}} {{output}}");
    program(folder, "method add numpy --track volume --command").arg(command).output()?;
    let seconds = |method: &str, repeats| {
        time(repeats, || {
            output(folder, &format!("{TOOTH} --size 256x256 --method {method} -o tooth.png"))
        })
        .0
    };
    let peer = seconds("numpy", 1);
    for method in ["post:device=cpu", "skip:device=cpu", "post:device=gpu", "skip:device=gpu"] {
        let own = seconds(method, 3);
        println!(
            "the tooth at 256², {method}: {:.0} ms, {:.0}× as fast as NumPy",
            own * 1e3,
            peer / own
        );
    }
    Ok(())
}

fn main() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let data = std::env::var_os("FIELDBENCH_TEST_DATA").context("set FIELDBENCH_TEST_DATA")?;
    std::os::unix::fs::symlink(Path::new(&data).canonicalize()?, folder.path().join("data"))?;
    let parts = Vec::from_iter(std::env::args().skip(1).filter(|word| !word.starts_with('-')));
    let is_wanted = |part: &str| parts.is_empty() || parts.iter().any(|it| it == part);
    if is_wanted("editor") {
        ["blocks", "kitty", "sixel"]
            .into_iter()
            .for_each(|graphics| editor(folder.path(), graphics));
    }
    is_wanted("memory").then(|| memory(folder.path())).transpose()?;
    is_wanted("speed").then(|| speed(folder.path())).transpose().map(drop)
}
