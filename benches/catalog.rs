//! How a run's memory and a ranking's time depend on the number of items.

mod support;

use anyhow::Result;
use fieldbench::{Flow, write_flow};
use support::{output, peak_memory, time, write_items};

const METHODS: usize = 20;

fn main() -> Result<()> {
    let mut peaks = Vec::new();
    for items in [200, 2000] {
        let folder = tempfile::tempdir()?;
        write_items(folder.path(), items, 256)?;
        peaks.push(peak_memory(folder.path(), "run flow --method zero"));
    }
    println!(
        "run, 200 and 2000 items: {:.1} and {:.1} MiB, {:.2}×",
        peaks[0],
        peaks[1],
        peaks[1] / peaks[0]
    );

    let folder = tempfile::tempdir()?;
    let folder = folder.path();
    write_items(folder, 2000, 16)?;
    std::fs::create_dir(folder.join("out"))?;
    for method in 0..METHODS {
        for item in 0..2000 {
            let error = ((item * 31 + method * 17) % 97) as f32 / 20.0;
            write_flow(
                folder.join(format!("out/{item:05}.flo")),
                &Flow::from_fn(16, 16, |_, _| (error, 0.0)),
            )?;
        }
        output(folder, &format!("submit flow out --data set --method m{method}"));
    }
    let start_up = time(11, || output(folder, "--version")).0;
    for arguments in ["rank flow", "rank flow --format csv"] {
        let (seconds, spread) = time(11, || output(folder, arguments));
        let ratio = seconds / start_up;
        println!(
            "{arguments}, 2000 items × {METHODS} methods: {seconds:.3} ± {spread:.3} s, \
             {ratio:.1}× start-up"
        );
    }

    let folder = tempfile::tempdir()?;
    write_items(folder.path(), 200, 16)?;
    output(folder.path(), "run flow --method zero");
    support::copy_results(folder.path(), 399)?;
    let (seconds, spread) = time(11, || output(folder.path(), "rank flow"));
    println!(
        "rank flow, 200 sequences × 400 methods, 1000 resamples: {seconds:.3} ± {spread:.3} s, \
         {:.1}× start-up",
        seconds / start_up
    );
    million(start_up)
}

/// The results are put in behind the program's back, so the first ranking makes their digests,
/// which `run`, `submit` and `merge` would have done.
fn million(start_up: f64) -> Result<()> {
    let folder = tempfile::tempdir()?;
    let folder = folder.path();
    write_items(folder, 2500, 16)?;
    output(folder, "run flow --method zero");
    support::copy_results(folder, 399)?;
    println!(
        "a million results, the first time: {:.2} s",
        time(1, || output(folder, "rank flow")).0
    );
    for arguments in ["rank flow", "rank flow --region disc", "compare zero method-1", "status"] {
        let (seconds, spread) = time(11, || output(folder, arguments));
        println!(
            "{arguments}, a million results: {seconds:.3} ± {spread:.3} s, {:.1}× start-up; the \
             target is 1 s",
            seconds / start_up
        );
    }
    Ok(())
}
