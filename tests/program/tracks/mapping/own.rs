//! A user's own mapping, as a command and as a file.

use super::write_compass;
use crate::sandbox::{Sandbox, number, python};
use crate::tracks::score;
use std::process::Command;

const EXAMPLE: &str = include_str!("../../../../examples/tangent_cube.py");

/// Adds the example as `name`, with `change` made before it runs.
fn add(sandbox: &Sandbox, python: &str, name: &str, layout: &str, change: &str) {
    let change = format!("back, forth = inverse, forward\n{change}\nif __name__");
    sandbox.write(&format!("{name}.py"), EXAMPLE.replace("if __name__", &change));
    sandbox.ok(&format!(
        "method add {name} --track mapping --layout {layout} --command \
         {python}~{name}.py~{{direction}}~{{input}}~{{output}}"
    ));
}

#[test]
fn a_command_gets_the_results_of_its_built_in_twin() {
    let (Some(python), sandbox) = (python(), Sandbox::new()) else { return };
    add(&sandbox, &python, "mine", "cube", "");
    sandbox.ok("generate mapping-wgs84");
    let placed = ":latitude=authalic,lat=30";
    sandbox.ok(&format!("run mapping --method mine{placed} --method cube/tangent{placed}"));

    sandbox.ok("map-points --layout cube --output points.npy");
    let answer = ["mine.py", "inverse", "points.npy", "answers/wgs84.npy"];
    sandbox.path(answer[3]);
    assert!(
        Command::new(&python)
            .args(answer)
            .current_dir(sandbox.path("."))
            .status()
            .unwrap()
            .success()
    );
    sandbox.ok("submit mapping answers --data mapping-wgs84 --method sent");
    let scores = sandbox.table("scores mapping");
    let of_twin =
        scores.iter().filter(|row| row["method"].starts_with("cube/") && row["metric"] != "time");
    for row in of_twin.filter(|row| row["metric"] != "roundtrip") {
        let measure = format!("{}.{}:{}", row["metric"], row["statistic"], row["region"]);
        let found = score(&scores, "wgs84", &format!("mine{placed}"), &measure);
        assert!((found - number(row, "value")).abs() < 1e-6, "{measure}");
    }
    // Table I of Dimitrijević et al. (2020), for the geocentric latitude.
    assert!((score(&scores, "wgs84", "sent", "scale.avg:polar") - 1.934).abs() < 5e-4);
    let whole = std::fs::read(sandbox.path(answer[3])).unwrap();
    sandbox.write(answer[3], &whole[..whole.len() / 2]);
    sandbox.fails("submit mapping answers --data mapping-wgs84 --method cut", 1, &["truncated"]);

    write_compass(&sandbox, "pano.png", 32);
    let [own, twin] = ["mine", "cube/tangent"].map(|name| {
        sandbox.ok(&format!("remap pano.png --to {name}:lon=20 --pack strip --output out.png"));
        image::open(sandbox.path("out.png")).unwrap().into_rgb16()
    });
    assert!(own.iter().zip(twin.iter()).all(|(a, b)| a.abs_diff(*b) <= 1));
}

#[test]
fn the_check_names_the_usual_mistakes() {
    let (Some(python), sandbox) = (python(), Sandbox::new()) else { return };
    for (change, cause) in [
        ("inverse = lambda p: back(p * [1, -1])", "mirrored"),
        ("inverse = lambda p: back(p[:, ::-1])", "transposed"),
        ("inverse, forward = forth, back", "directions are swapped"),
        ("inverse = lambda p: back(2 * p - 1)", "range [0, 1]"),
        ("inverse = lambda p: back(p) / back(p)[:, 2:]", "not unit"),
        ("inverse = lambda p: back(p * 0.98)", "miss the next face"),
        ("inverse = lambda p: back(p).astype('f4')", "mostly rounding"),
        ("forward = lambda d: forth(d)[:, ::-1]", "forward is transposed"),
    ] {
        add(&sandbox, &python, "wrong", "cube", change);
        sandbox.fails("method check wrong", 1, &[cause]);
    }
    add(&sandbox, &python, "part", "square", "");
    sandbox.fails("method check part", 1, &["outside the map"]);
    sandbox.fails("method add other --track mapping --command sh~{output}", 2, &["--layout cube|"]);
    sandbox.fails(
        "method add other --track terrain --layout cube --command sh~{output}",
        2,
        &["no --layout"],
    );
}

#[test]
fn a_persistent_disc_passes_its_check() {
    let (Some(python), sandbox) = (python(), Sandbox::new()) else { return };
    sandbox.write(
        "disc.py",
        r#"
import json, sys
import numpy as np
print('{"ready": true}', flush=True)
for line in sys.stdin:
    work = json.loads(line)
    rows = np.load(work["input"])
    radius = np.hypot(rows[:, :1], rows[:, 1:2])
    if work["direction"] == "inverse":
        answer = np.hstack([rows * np.pi * np.sinc(radius), np.cos(np.pi * radius)])
    else:
        answer = rows[:, :2] / radius * np.arctan2(radius, rows[:, 2:]) / np.pi
    np.save(work["output"], np.asfortranarray(answer))
    print("{}", flush=True)
"#,
    );
    sandbox.ok(&format!(
        "method add mine --track mapping --layout disc --persistent --command {python}~disc.py"
    ));
    // The expected value of disc/equidistant.
    let said = sandbox.ok("method check mine").stderr;
    assert!(said.contains("area.rmsdev 356.8"), "{said}");
}
