//! One module a track, which `scripts/test TRACK` runs together with its unit tests.

mod billboard;
mod calib;
mod colormap;
mod curves;
mod depth;
mod flow;
mod fs;
pub mod lens;
mod lod;
mod mapping;
mod odometry;
mod raster;
mod retarget;
mod screens;
mod stereo;
mod terrain;
mod volume;

use crate::sandbox::{Row, Sandbox, number};

fn score(rows: &[Row], item: &str, method: &str, measure: &str) -> f64 {
    let is_it = |row: &&Row| {
        row["item"] == item
            && row["method"] == method
            && format!("{}.{}:{}", row["metric"], row["statistic"], row["region"]) == measure
    };
    number(
        rows.iter().find(is_it).unwrap_or_else(|| panic!("{method} has no {measure} on {item}")),
        "value",
    )
}

/// Makes every frame of every view, and returns the views' names.
fn show_all(sandbox: &Sandbox, arguments: &str) -> Vec<String> {
    let views = sandbox.table(&format!("show {arguments} --list"));
    for view in &views {
        sandbox.ok(&format!(
            "show {arguments} --view {} --frame {} --output picture.png",
            view["view"],
            view["frames"].parse::<u32>().unwrap().min(4)
        ));
        assert!(image::open(sandbox.path("picture.png")).unwrap().width() >= 128);
    }
    views.iter().map(|view| view["view"].clone()).collect()
}
