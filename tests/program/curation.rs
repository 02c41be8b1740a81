//! Notes, exclusions, properties, subsets, and datasets that move.

use crate::sandbox::{Sandbox, number};
use fieldbench::{Flow, write_flow};

/// The zero method's mean error, which is the mean of the selected pairs' numbers.
fn mean(sandbox: &Sandbox, data: &str) -> f64 {
    number(&sandbox.table(&format!("rank flow {data}"))[0], "mean:ee.avg:all")
}

#[test]
fn properties_have_their_closed_forms() {
    let sandbox = Sandbox::new();
    let color = |x, _| {
        image::Rgb(if x < 10 {
            [0, 0, 0]
        } else if x < 30 {
            [255, 0, 0]
        } else {
            [90, 90, 90]
        })
    };
    ["1", "2"].iter().for_each(|name| {
        image::RgbImage::from_fn(100, 10, color)
            .save(sandbox.path(&format!("set/{name}.png")))
            .unwrap()
    });
    write_flow(
        sandbox.path("set/1.flo"),
        &Flow::from_fn(100, 10, |x, y| {
            (if y == 0 { f32::NAN } else { 0.6 * x as f32 }, 0.8 * x as f32)
        }),
    )
    .unwrap();
    sandbox.ok("import set");
    let row = &sandbox.table("items")[0];
    let expected = [
        ("median_motion", 49.0),
        ("p95_motion", 94.0),
        ("max_motion", 99.0),
        ("unknown", 10.0),
        ("untextured", 94.0),
        ("overexposed", 20.0),
        ("underexposed", 10.0),
        ("inconsistency", 0.2 * 255.0 * 2f64.sqrt() / 3.0),
        ("blur", 1.0 / 9.0),
    ];
    expected.iter().for_each(|(name, value)| {
        assert!((number(row, name) - value).abs() < 1e-4, "{name}: {row:?}")
    });
    assert_eq!([&row["occluded"], &row["coverage"]], ["", ""]);
}

#[test]
fn subsets_follow_the_catalog_until_they_are_frozen() {
    let sandbox = Sandbox::new();
    sandbox.numbered_pairs(6);
    sandbox.ok("tag set 1/1 3/1 5/1 --add night");
    sandbox.ok("meta set 5/1 --set lux=3");
    assert_eq!(
        sandbox.column("items --filter tag:night~and~not~meta.lux<5 --sort max_motion", "item"),
        ["3/1", "1/1"]
    );
    sandbox.ok("subset save live tag:night~and~max_motion>2");
    sandbox.ok("subset save paper tag:night~and~max_motion>2 --freeze");
    assert!(sandbox.ok("run flow --method zero --data paper").stderr.contains("2 results"));
    sandbox.ok("run flow --method zero");
    sandbox.ok("exclude set 5/1 --reason the~rig~moved");
    assert_eq!(
        ["--data live", "--data paper", "", "--data paper --data set"]
            .map(|data| mean(&sandbox, data)),
        [3.0, 4.0, 2.0, 2.5]
    );
    assert!(sandbox.ok("rank flow").stdout.contains("excluded from set: 5/1 (the rig moved)"));
    sandbox.ok("include set 5/1");
    sandbox.ok("rename set lab");
    assert_eq!(["--data live", "--data paper"].map(|data| mean(&sandbox, data)), [4.0, 4.0]);

    sandbox.fails("subset save paper tag:night", 1, &["frozen"]);
    sandbox.fails("subset save lab tag:night", 1, &["taken"]);
    sandbox.fails("subset save x max_moton>2", 2, &["max_motion"]);
    sandbox.fails("import set --name live", 1, &["subset"]);
    sandbox.flow("set/3/1.flo", 9.0, 0.0);
    sandbox.ok("run flow --method zero");
    assert_eq!(mean(&sandbox, "--data live"), 7.0);
    sandbox.fails("rank flow --data paper", 1, &["frozen", "3/1"]);
    sandbox.flow("set/3/1.flo", 3.0, 0.0);
    sandbox.run("verify paper");
    sandbox.ok("run flow --method zero --data paper");
    assert_eq!(mean(&sandbox, "--data paper"), 4.0);
}

#[test]
fn a_dataset_moves_and_goes_without_losing_a_file() {
    let sandbox = Sandbox::new();
    sandbox.numbered_pairs(3);
    sandbox.ok("run flow --method zero");
    sandbox.ok("note set --text -from~the~lab");
    assert_eq!(sandbox.column("datasets", "note"), ["'-from the lab"]);
    std::fs::rename(sandbox.path("set"), sandbox.path("moved")).unwrap();
    assert!(sandbox.run("verify").stdout.contains("relocate"));
    sandbox.fails("relocate set moved/0", 1, &["does not hold"]);
    sandbox.ok("relocate set moved");
    assert!(sandbox.ok("run flow --method zero").stderr.contains("3 already current"));
    sandbox.ok("backup copy.sqlite");
    sandbox.fails("backup copy.sqlite", 1, &["exists"]);
    sandbox.fails("remove set", 1, &["3 results", "--results"]);
    sandbox.ok("remove set --results");
    assert!(sandbox.table("datasets").is_empty() && sandbox.path("moved/2/1.flo").exists());
    assert_eq!(mean(&sandbox, "--catalog copy.sqlite"), 1.0);
}
