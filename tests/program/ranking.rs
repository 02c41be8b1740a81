//! Running, submitting and ranking.

use crate::sandbox::{Sandbox, number, parse_csv};

/// Items `a/1` and `b/1`, on which `zero` has errors 5 and 1.
fn two_items() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.pair("set/a", 3.0, 4.0);
    sandbox.pair("set/b", 1.0, 0.0);
    sandbox.ok("import set");
    sandbox.ok("run flow --method zero");
    sandbox
}

#[test]
fn ties_share_failures_rank_last_and_incomplete_methods_move_nobody() {
    let sandbox = two_items();
    for (file, u, v) in
        [("tied/a/1.flo", 3.0, 4.0), ("tied/b/1.npy", 2.0, 0.0), ("part/a/1.flo", 3.0, 4.0)]
    {
        sandbox.flow(file, u, v);
    }
    sandbox.flow("broken/a/1.flo", f32::NAN, 0.0);
    sandbox.flow("broken/b/1.flo", 1.0, 0.0);
    sandbox.ok("submit flow tied --data set --method tied");
    sandbox.ok("submit flow part --data set --method part");
    sandbox.fails("submit flow broken --data set --method broken", 1, &["48 pixels"]);

    let output = sandbox.ok("rank flow --by ee.avg:all --format csv");
    assert!(output.stdout.starts_with("rank,method,avg_rank,seconds,"));
    assert!(output.stderr.contains("part has results for 1 of 2"));
    let rows = parse_csv(&output.stdout);
    let ranking: Vec<_> =
        rows.iter().map(|row| (row["method"].as_str(), number(row, "avg_rank"))).collect();
    assert_eq!(
        ranking,
        [("tied", (1.0 + 2.5) / 2.0), ("broken", (3.0 + 1.0) / 2.0), ("zero", (2.0 + 2.5) / 2.0)]
    );
    assert_eq!(
        sandbox.column("rank flow --by ee.wauc --method zero --method tied", "method"),
        ["tied", "zero"]
    );
}

#[test]
fn only_stale_results_are_computed_again() {
    let sandbox = two_items();
    assert!(sandbox.ok("run flow --method zero").stderr.contains("0 results computed"));
    assert!(sandbox.ok("run flow --method zero --force").stderr.contains("2 results computed"));
    sandbox.flow("set/b/1.flo", 0.0, 7.0);
    assert!(sandbox.ok("run flow --method zero").stderr.contains("1 result computed"));
    assert_eq!(sandbox.column("rank flow", "mean:ee.avg:all"), ["6"]);
}

#[test]
fn a_vanished_dataset_costs_no_results() {
    let sandbox = two_items();
    std::fs::rename(sandbox.path("set"), sandbox.path("away")).unwrap();
    sandbox.fails("run flow --method zero --force", 1, &["1.png"]);
    sandbox.fails("doctor", 1, &[]);
    assert_eq!(sandbox.column("rank flow", "mean:ee.avg:all"), ["3"]);
}

#[test]
fn wrong_usage_exits_with_2_and_the_nearest_name() {
    let sandbox = two_items();
    sandbox.fails("run flwo", 2, &["'flow'"]);
    sandbox.fails("run flow --method zeor", 2, &["'zero'"]);
    sandbox.fails("rank flow --data sett", 2, &["'set'"]);
    sandbox.fails("rank flow --by ee.avgg", 2, &["'avg'"]);
    sandbox.fails("rank flow --by ee.a50 --pooled", 2, &["cannot be pooled"]);
}

#[test]
fn json_has_the_columns_of_csv() {
    let sandbox = two_items();
    for command in [
        "datasets",
        "datasets set",
        "methods",
        "rank flow",
        "scores flow",
        "score flow set/a/1.flo set/b/1.flo",
    ] {
        let json: serde_json::Value =
            serde_json::from_str(&sandbox.ok(&format!("{command} --format json")).stdout).unwrap();
        let csv = sandbox.ok(&format!("{command} --format csv")).stdout;
        let keys: Vec<_> = json[0].as_object().unwrap().keys().cloned().collect();
        assert_eq!(keys.join(","), csv.lines().next().unwrap());
        assert_eq!(json.as_array().unwrap().len() + 1, csv.lines().count());
    }
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let sandbox = two_items();
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let output = sandbox.command("scores flow --format json").stdout(writer).output().unwrap();
    assert_eq!((output.status.code(), output.stderr.len()), (Some(0), 0));
}

#[test]
fn every_method_copes_with_tiny_thin_and_blank_frames() {
    let sandbox = Sandbox::new();
    for (width, height) in [(1, 1), (7, 3), (300, 2), (2, 300), (70, 70)] {
        for (kind, grey) in [("black", Some(0)), ("white", Some(255)), ("textured", None)] {
            let folder = format!("set/{kind}-{width}x{height}");
            for frame in ["1.png", "2.png"].map(|name| format!("{folder}/{name}")) {
                match grey {
                    Some(grey) => image::GrayImage::from_pixel(width, height, [grey].into())
                        .save(sandbox.path(&frame))
                        .unwrap(),
                    None => sandbox.frame_of_size(&frame, width, height),
                }
            }
            let truth =
                fieldbench::Flow::from_fn(width as usize, height as usize, |_, _| (0.0, 0.0));
            fieldbench::write_flow(sandbox.path(&format!("{folder}/1.flo")), &truth).unwrap();
        }
    }
    sandbox.ok("import set");
    // A library may give up on a blank frame, but the run survives it, and our own methods never
    // do.
    let output = sandbox.run("run flow --method @all");
    for failure in output.stderr.lines().filter(|line| line.contains("failed on")) {
        assert!(failure.contains("sparse-to-dense") || failure.contains("pcaflow"), "{failure}");
    }
    assert!(output.stderr.contains("computed in"), "{}", output.stderr);
}
