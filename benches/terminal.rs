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
    pty.expect("", "rest and set");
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

/// Of all the program's threads so far, in milliseconds. Unlike the clock, it hardly depends on
/// what else the machine does.
fn processor_time(pty: &Pty) -> f64 {
    let threads = std::fs::read_dir(format!("/proc/{}/task", pty.child.id()));
    let nanoseconds = |thread: std::fs::DirEntry| {
        let figures = std::fs::read_to_string(thread.path().join("schedstat")).ok()?;
        figures.split(' ').next()?.parse::<f64>().ok()
    };
    threads.into_iter().flatten().flatten().filter_map(nanoseconds).sum::<f64>() / 1e6
}

/// Times the keys until the text is on the screen.
fn step(pty: &mut Pty, job: &str, keys: &str, text: &str) {
    let (start, before) = (Instant::now(), processor_time(pty));
    pty.expect(keys, text);
    let (clock, busy) = (start.elapsed().as_secs_f64() * 1e3, processor_time(pty) - before);
    println!("{job}: {clock:.0} ms, and {busy:.0} ms of processor time");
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
    println!("  {:.0} ms of processor time; the target is 40 ms", processor_time(&pty));
    step(&mut pty, "a leaderboard of a million results, whose target is 1 s", "4", "column 2/");
    pty.expect("lll", "column 5/");
    pty.expect("s", "▲ sorted");
    // A user's pause, without which the limit on output would hold frames back.
    drain(&mut pty, Duration::from_secs(1));
    step(&mut pty, "sorting it, whose target is 100 ms", "s", "▼ sorted");
    pty.expect("rdisc", "/disc");
    drain(&mut pty, Duration::from_secs(1));
    step(&mut pty, "another region, whose target is 100 ms", "\r", "testing whether");
    pty.wait_until("the tests", |pty| !pty.screen().contains("testing whether"));
    pty.expect("g", "row 1/");
    hold(&mut pty, "leaderboard, down", "j");
    hold(&mut pty, "leaderboard, right", "l");
    pty.expect("1\r", "1/17500");
    hold(&mut pty, "item list", "j");

    drain(&mut pty, Duration::from_secs(1));
    let (before, bytes) = (processor_time(&pty), drain(&mut pty, Duration::from_secs(10)));
    let busy = processor_time(&pty) - before;
    println!("idle for 10 s: {bytes} bytes, {busy:.1} ms of processor time");
    let hang_up = Instant::now();
    pty.master = None;
    pty.child.wait()?;
    println!("exit after a hang-up: {:.0} ms", hang_up.elapsed().as_secs_f64() * 1e3);
    Ok(())
}
