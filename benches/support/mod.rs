//! Timing and running the built program.
#![allow(dead_code, reason = "each benchmark uses a part")]

use fieldbench::{Flow, write_flow};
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
    command
        .current_dir(folder)
        .env("FIELDBENCH_CATALOG", "catalog.sqlite")
        .args(arguments.split_whitespace());
    command
}

pub fn output(folder: &Path, arguments: &str) -> String {
    let output = program(folder, arguments).output().expect("the program starts");
    assert!(output.status.success(), "{arguments}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8_lossy(&output.stdout).into_owned()
}

/// The peak resident memory of one command and its workers in MiB, as Linux last reports it.
pub fn peak_memory(folder: &Path, arguments: &str) -> f64 {
    let mut child = program(folder, arguments)
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn()
        .expect("the program starts");
    let mut peak: f64 = 0.0;
    while child.try_wait().expect("the program can be waited for").is_none() {
        let entries = std::fs::read_dir("/proc").into_iter().flatten().flatten();
        let statuses =
            entries.filter_map(|entry| std::fs::read_to_string(entry.path().join("status")).ok());
        let marks = ["Pid", "PPid"].map(|field| format!("\n{field}:\t{}\n", child.id()));
        let own = statuses.filter(|status| marks.iter().any(|mark| status.contains(mark)));
        let kib = |status: String| {
            status.lines().find_map(|line| {
                line.strip_prefix("VmHWM:")?.strip_suffix("kB")?.trim().parse::<f64>().ok()
            })
        };
        peak = peak.max(own.filter_map(kib).sum::<f64>() / 1024.0);
        std::thread::sleep(std::time::Duration::from_millis(10));
    }
    peak
}

/// Each item has a motion edge and a flat patch, so that all three default regions are ranked.
pub fn write_items(folder: &Path, items: usize, size: u32) -> anyhow::Result<()> {
    std::fs::create_dir_all(folder.join("set"))?;
    let frame = image::GrayImage::from_fn(size, size, |x, y| {
        [if y < 8 { 0 } else { (x * 50) as u8 }].into()
    });
    let flow =
        Flow::from_fn(size as usize, size as usize, |x, _| (if x < 8 { 0.0 } else { 3.0 }, 1.0));
    frame.save(folder.join("frame.png"))?;
    write_flow(folder.join("truth.flo"), &flow)?;
    for item in 0..items {
        for (source, name) in
            [("frame.png", "img1.png"), ("frame.png", "img2.png"), ("truth.flo", "flow.flo")]
        {
            std::fs::hard_link(folder.join(source), folder.join(format!("set/{item:05}_{name}")))?;
        }
    }
    output(folder, "import set");
    Ok(())
}

/// Gives this many further methods random errors wherever the one that has run has a result.
pub fn copy_results(folder: &Path, methods: usize) -> anyhow::Result<()> {
    let statements = format!(
        "WITH RECURSIVE numbers(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM numbers WHERE n < \
         {methods})
        INSERT INTO methods (track, name, origin, version, parameters) SELECT 'flow', 'method-' || \
         n, 'submitted', '1', '' FROM numbers;
        INSERT INTO results (item_id, method_id, environment_id, version, parameters, inputs_hash, \
         status, seconds)
        SELECT item_id, methods.id, environment_id, '1', '', inputs_hash, status, methods.id / \
         1000.0 FROM results CROSS JOIN methods WHERE origin = 'submitted';
        INSERT INTO scores SELECT results.id, measures.id, abs(random() % 1000) / 100.0, 1 FROM \
         results CROSS JOIN measures
        WHERE method_id > 1 AND metric = 'ee' AND statistic = 'avg' AND region IN ('all', 'disc', \
         'untext');"
    );
    Ok(rusqlite::Connection::open(folder.join("catalog.sqlite"))?.execute_batch(&statements)?)
}
