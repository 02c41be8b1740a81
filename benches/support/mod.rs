//! Timing and running the built program.
#![allow(dead_code, reason = "each benchmark uses a part")]

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

/// The median and the half range of the middle half, in seconds.
pub fn time<T>(repeats: usize, mut work: impl FnMut() -> T) -> (f64, f64) {
    let once = |_| {
        let start = Instant::now();
        std::hint::black_box(work());
        start.elapsed().as_secs_f64()
    };
    let mut seconds: Vec<f64> = (0..repeats).map(once).collect();
    seconds.sort_by(f64::total_cmp);
    (seconds[repeats / 2], (seconds[repeats * 3 / 4] - seconds[repeats / 4]) / 2.0)
}

/// The program, working in `folder` with a catalog there. Arguments are split at blanks.
pub fn program(folder: &Path, arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_fieldbench"));
    command.current_dir(folder).env("FIELDBENCH_CATALOG", "catalog.sqlite").args(arguments.split_whitespace());
    command
}

pub fn output(folder: &Path, arguments: &str) -> String {
    let output = program(folder, arguments).output().expect("the program starts");
    assert!(output.status.success(), "{arguments}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8_lossy(&output.stdout).into_owned()
}

/// The peak resident memory of one command in MiB, as Linux last reports it.
pub fn peak_memory(folder: &Path, arguments: &str) -> f64 {
    let mut child = program(folder, arguments).stderr(Stdio::null()).spawn().expect("the program starts");
    let mut peak: f64 = 0.0;
    while child.try_wait().expect("the program can be waited for").is_none() {
        let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
        let kib = status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.strip_suffix("kB")?.trim().parse().ok());
        peak = peak.max(kib.unwrap_or(0.0) / 1024.0);
        std::thread::sleep(std::time::Duration::from_millis(1));
    }
    peak
}
