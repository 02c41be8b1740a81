//! What the runner costs for each result, and what a second worker gains.

mod support;

use anyhow::Result;
use support::{output, time, write_items};

fn main() -> Result<()> {
    const ITEMS: usize = 2000;
    let folder = tempfile::tempdir()?;
    write_items(folder.path(), ITEMS, 16)?;
    let (seconds, spread) =
        time(5, || output(folder.path(), "run flow --method zero --force --jobs 1"));
    let [each, spread] = [seconds, spread].map(|seconds| 1e3 * seconds / ITEMS as f64);
    println!("planning, loading, scoring and saving a 16×16 result: {each:.2} ± {spread:.2} ms");

    let folder = tempfile::tempdir()?;
    write_items(folder.path(), 100, 512)?;
    let run = |jobs| {
        time(1, || {
            output(folder.path(), &format!("run flow --method huber-l1 --force --jobs {jobs}"))
        })
        .0
    };
    let mut ratios: Vec<f64> = (0..5).map(|_| run(1) / run(2)).collect();
    ratios.sort_by(f64::total_cmp);
    println!(
        "2 workers against 1: {:.2}× as fast ({:.2} to {:.2})",
        ratios[2], ratios[0], ratios[4]
    );
    Ok(())
}
