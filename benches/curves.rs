//! The two Hessian detectors beside scikit-image's at the same scales, and the time for all scores
//! of a picture. It needs DRIVE below `FIELDBENCH_TEST_DATA`, and scikit-image in the interpreter
//! `FIELDBENCH_TEST_PYTHON`.

mod support;

use anyhow::{Context, Result, ensure};
use serde_json::Value;
use std::path::Path;
use std::process::Command;

const RUNS: usize = 3;

/// Prints a detector's least seconds on each picture's green channel.
const PEER: &str = "
import sys, timeit
from skimage import filters, io
for path in sys.argv[3:]:
    green = io.imread(path)[..., 1].astype('float32')
    work = lambda: getattr(filters, sys.argv[1])(green, sigmas=(1, 1.5, 2, 3, 4))
    print(min(timeit.repeat(work, number=1, repeat=int(sys.argv[2]))))
";

fn main() -> Result<()> {
    let variable = |name: &str| std::env::var(name).with_context(|| format!("set {name}"));
    let (data, python) = (variable("FIELDBENCH_TEST_DATA")?, variable("FIELDBENCH_TEST_PYTHON")?);
    let folder = tempfile::tempdir()?;
    let (folder, drive) = (folder.path(), Path::new(&data).join("curvilinear/DRIVE/test"));
    std::os::unix::fs::symlink(drive.canonicalize()?, folder.join("test"))?;
    support::output(folder, "import test");
    let pictures = std::fs::read_dir(folder.join("test/images"))?;
    let pictures = pictures.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;

    println!("ms a picture  scikit-image  1 thread   ratio  2 threads   ratio");
    for method in ["frangi", "sato"] {
        let mut peer = Command::new(&python);
        let peer = peer.args(["-c", PEER, method, &RUNS.to_string()]).args(&pictures).output()?;
        ensure!(peer.status.success(), "{}", String::from_utf8_lossy(&peer.stderr));
        let seconds = String::from_utf8(peer.stdout)?;
        let total = seconds.lines().map(str::parse::<f64>).sum::<Result<f64, _>>()?;
        let theirs = total / pictures.len() as f64;
        print!("{method:12}{:14.1}", 1e3 * theirs);
        for threads in [1, 2] {
            let runs = (0..RUNS).map(|_| own_seconds(folder, method, threads));
            let ours = runs.collect::<Result<Vec<_>>>()?.into_iter().fold(f64::MAX, f64::min);
            print!("{:10.1}{:8.1} ", 1e3 * ours, theirs / ours);
        }
        println!();
    }

    println!("\nAll scores in both regions, with starting the program and reading the files");
    let soft = Path::new(&data).join("estimates/frangi/curvilinear/DRIVE/test/1st_manual");
    std::fs::copy(soft.join("01_manual1.png"), folder.join("soft.png"))?;
    let observers = ["01", "02", "03"].map(|it| (format!("test/2nd_manual/{it}_manual2.gif"), it));
    for (estimate, number) in observers.into_iter().chain([("soft.png".into(), "01")]) {
        let arguments = format!(
            "score curves {estimate} test/1st_manual/{number}_manual1.gif --fov \
             test/mask/{number}_test_mask.gif"
        );
        let (seconds, spread) = support::time(9, || support::output(folder, &arguments));
        println!("{estimate:32}{:6.0} ± {:.0} ms", 1e3 * seconds, 1e3 * spread);
    }
    Ok(())
}

/// The method's own mean time. Unlike the peer's, it includes filling the outside of the field of
/// view and finding the threshold.
fn own_seconds(folder: &Path, method: &str, threads: usize) -> Result<f64> {
    let options = format!("--method {method} --force --jobs 1 --threads {threads}");
    support::output(folder, &format!("run curves {options}"));
    let rows = support::output(folder, &format!("rank curves --method {method} --format json"));
    serde_json::from_str::<Value>(&rows)?[0]["seconds"].as_f64().context("there is no time")
}
