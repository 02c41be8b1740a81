//! How long the default run of the track colormap takes, beside scoring one map without a catalog.

mod support;

use support::{output, time};

fn main() -> anyhow::Result<()> {
    let folder = tempfile::tempdir()?;
    output(folder.path(), "generate colormap-starter");
    let (run, spread) = time(5, || output(folder.path(), "run colormap --force"));
    let (one, _) = time(5, || output(folder.path(), "colormap pu-rainbow"));
    println!("the default run: {run:.2} ± {spread:.2} s, {:.0}× one map's {one:.3} s", run / one);
    Ok(())
}
