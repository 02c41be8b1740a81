//! How quick and how quiet the terminal UI is on 20,000 items, 400 methods and a million results.

#[path = "../tests/program/pty.rs"]
#[allow(dead_code, reason = "the tests use the rest")]
mod pty;
mod support;

use anyhow::Result;
use pty::Pty;
use std::path::Path;
use std::time::{Duration, Instant};
use support::{output, program, time, write_items};

/// The first 2,500 items keep their results, and the others become a dataset without any.
const SPLIT: &str = "
    INSERT INTO datasets (name, root, origin, layout, licence, citation) SELECT 'rest', root, \
                     origin, layout, '', '' FROM datasets;
    UPDATE items SET dataset_id = 2 WHERE id > 2500;
    DELETE FROM results WHERE item_id > 2500;";

fn start(folder: &Path) -> Pty {
    let mut command = program(folder, "");
    command.env("COLORTERM", "truecolor");
    let mut pty = Pty::start(command, (160, 48), true);
    pty.expect("", "17500 pairs");
    pty
}

/// Reads for this long, and returns the bytes that came.
fn drain(pty: &mut Pty, span: Duration) -> usize {
    let end = Instant::now() + span;
    std::iter::from_fn(|| end.checked_duration_since(Instant::now()).map(|left| pty.read(left)))
        .sum()
}

/// At a keyboard's 30 repeats a second.
fn hold(pty: &mut Pty, place: &str, key: &str) {
    drain(pty, Duration::from_secs(1));
    let (begin, before) = (Instant::now(), pty.output.len());
    let mut delays: Vec<f64> = (0..150)
        .map(|_| {
            let start = Instant::now();
            pty.send(key);
            pty.read(Duration::from_secs(1));
            let delay = start.elapsed();
            drain(pty, Duration::from_millis(33).saturating_sub(delay));
            delay.as_secs_f64() * 1e3
        })
        .collect();
    delays.sort_by(f64::total_cmp);
    let rate = (pty.output.len() - before) as f64 / begin.elapsed().as_secs_f64() / 1e3;
    println!(
        "{place}: key to frame {:.1} ms, 99th percentile {:.1} ms; {rate:.0} kB/s",
        delays[75], delays[148]
    );
}

fn main() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let folder = folder.path();
    write_items(folder, 20_000, 16)?;
    output(folder, "run flow --method zero");
    rusqlite::Connection::open(folder.join("catalog.sqlite"))?
        .execute_batch(&format!("PRAGMA foreign_keys = ON; BEGIN; {SPLIT} COMMIT"))?;
    support::copy_results(folder, 399)?;
    // Makes the digests, as the commands that save results do.
    output(folder, "rank flow");

    let ((seconds, spread), start_up) =
        (time(11, || start(folder)), time(11, || output(folder, "--version")).0);
    println!(
        "first screen: {:.0} ± {:.0} ms, {:.2}× start-up",
        seconds * 1e3,
        spread * 1e3,
        seconds / start_up
    );
    let mut pty = start(folder);
    pty.expect("\r", "1/17500");
    hold(&mut pty, "item list", "j");
    let opening = Instant::now();
    pty.expect("4", "Loading");
    pty.expect("", "method-");
    println!(
        "a leaderboard of a million results loads in {:.1} s",
        opening.elapsed().as_secs_f64()
    );
    hold(&mut pty, "leaderboard, down", "j");
    hold(&mut pty, "leaderboard, right", "l");

    drain(&mut pty, Duration::from_secs(1));
    let pid = pty.child.id();
    let busy = || -> Result<f64> {
        let threads = std::fs::read_dir(format!("/proc/{pid}/task"))?.flatten();
        let nanoseconds = |thread: std::fs::DirEntry| {
            std::fs::read_to_string(thread.path().join("schedstat"))
                .ok()?
                .split(' ')
                .next()?
                .parse::<f64>()
                .ok()
        };
        Ok(threads.filter_map(nanoseconds).sum::<f64>() / 1e6)
    };
    let (before, bytes) = (busy()?, drain(&mut pty, Duration::from_secs(10)));
    println!("idle for 10 s: {bytes} bytes, {:.1} ms of processor time", busy()? - before);
    let hang_up = Instant::now();
    pty.master = None;
    pty.child.wait()?;
    println!("exit after a hang-up: {:.0} ms", hang_up.elapsed().as_secs_f64() * 1e3);
    Ok(())
}
