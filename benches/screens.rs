//! How long the default run of the track screens takes, beside drawing its largest set-up once.

mod support;

use support::{output, time};

fn main() -> anyhow::Result<()> {
    let folder = tempfile::tempdir()?;
    output(folder.path(), "generate screens-starter --output starter");
    let (run, spread) = time(3, || output(folder.path(), "run screens --force"));
    let draw = "screens starter/setups/lab/setup.toml --output lab";
    let (lab, _) = time(3, || output(folder.path(), draw));
    println!("the default run: {run:.1} ± {spread:.1} s");
    println!(
        "that is {:.1}× the {lab:.2} s of the lab's twelve views in four processes",
        run / lab
    );
    Ok(())
}
