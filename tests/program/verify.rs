//! Faults that are planted in data are found and named, and sound data raises no alarm.

use crate::sandbox::{Sandbox, parse_csv, with_real_data};
use fieldbench::{Flow, read_flow, write_flow};

/// Each finding as `item: problem: detail`.
fn findings(sandbox: &Sandbox, arguments: &str) -> Vec<String> {
    let output = sandbox.run(&format!("verify {arguments} --format csv"));
    let rows = parse_csv(&output.stdout);
    assert_eq!(output.code, i32::from(!rows.is_empty()), "{}", output.stderr);
    rows.iter()
        .map(|row| format!("{}: {}: {}", row["item"], row["problem"], row["detail"]))
        .collect()
}

#[track_caller]
fn assert_found(found: &[String], expected: &[[&str; 2]]) {
    let is_it = |(line, [start, cause]): (&String, &[&str; 2])| {
        line.starts_with(start) && line.contains(cause)
    };
    assert!(
        found.len() == expected.len() && found.iter().zip(expected).all(is_it),
        "{found:#?} is not {expected:?}"
    );
}

fn copy(sandbox: &Sandbox, from: &str, to: &str) {
    sandbox.write(to, std::fs::read(sandbox.path(from)).unwrap());
}

#[test]
fn missing_and_changed_files_make_results_stale_and_lose_none() {
    let sandbox = Sandbox::new();
    sandbox.pair("set/a", 1.0, 0.0);
    sandbox.ok("import set");
    sandbox.ok("run flow --method zero");
    assert_found(&findings(&sandbox, ""), &[]);
    std::fs::rename(sandbox.path("set/a/2.png"), sandbox.path("aside.png")).unwrap();
    assert_found(&findings(&sandbox, ""), &[["a/1: missing", "2.png"]]);
    sandbox.fails("run flow --method zero", 1, &["2.png"]);
    assert!(sandbox.table("scores flow").is_empty());
    std::fs::rename(sandbox.path("aside.png"), sandbox.path("set/a/2.png")).unwrap();
    assert_found(&findings(&sandbox, ""), &[]);
    assert!(!sandbox.table("scores flow").is_empty());

    let time = sandbox.path("set/a/1.flo").metadata().unwrap().modified().unwrap();
    sandbox.flow("set/a/1.flo", 2.0, 0.0);
    std::fs::File::open(sandbox.path("set/a/1.flo")).unwrap().set_modified(time).unwrap();
    assert_found(&findings(&sandbox, "--quick"), &[]);
    assert_found(&findings(&sandbox, ""), &[["a/1: changed", "1.flo"]]);
    assert!(sandbox.table("scores flow").is_empty());
}

#[test]
fn real_data_is_sound_and_its_copies_are_found() {
    let Some(sandbox) = with_real_data() else { return };
    for folder in ["middlebury", "sintel", "kitti2012", "kitti2015", "FlyingChairs_release"] {
        sandbox.ok(&format!("import data/{folder}"));
    }
    sandbox.ok("derive middlebury");
    assert_found(&findings(&sandbox, ""), &[]);
    for (name, frame) in [("1", "frame10"), ("2", "frame11")] {
        copy(
            &sandbox,
            &format!("data/middlebury/other-data/Venus/{frame}.png"),
            &format!("mine/same/{name}.png"),
        );
        let picture =
            image::open(sandbox.path(&format!("data/middlebury/other-data/Urban2/{frame}.png")))
                .unwrap();
        picture
            .thumbnail(320, 240)
            .brighten(15)
            .save(sandbox.path(&format!("mine/small/{name}.jpg")))
            .unwrap();
    }
    copy(&sandbox, "data/middlebury/other-gt-flow/Venus/flow10.flo", "mine/same/1.flo");
    let large = read_flow(sandbox.path("data/middlebury/other-gt-flow/Urban2/flow10.flo")).unwrap();
    let halved =
        |x, y| large.get(2 * x, 2 * y).map_or((f32::NAN, 0.0), |(u, v)| (u / 2.0, v / 2.0));
    write_flow(sandbox.path("mine/small/1.flo"), &Flow::from_fn(320, 240, halved)).unwrap();
    sandbox.ok("import mine");
    assert_found(
        &findings(&sandbox, "mine"),
        &[["same/1: duplicate", "Venus of 'middlebury'"], ["small/1: near duplicate", "Urban2"]],
    );
}

#[test]
fn each_slip_in_real_truth_is_named() {
    let Some(sandbox) = with_real_data() else { return };
    type Slip = fn(f32, f32) -> (f32, f32);
    let slips: [(&str, Slip); 6] = [
        ("sign flipped", |u, v| (-u, -v)),
        ("swapped", |u, v| (v, u)),
        ("upside down", |u, v| (u, v)),
        ("divided by a factor of 2", |u, v| (2.0 * u, 2.0 * v)),
        ("multiplied by a factor of 2", |u, v| (u / 2.0, v / 2.0)),
        ("magnitude", |u, v| (1000.0 * u, 1000.0 * v)),
    ];
    let sources = [
        [
            "middlebury/other-data/RubberWhale/frame10.png",
            "middlebury/other-data/RubberWhale/frame11.png",
            "middlebury/other-gt-flow/RubberWhale/flow10.flo",
        ],
        [
            "kitti2012/training/image_0/000045_10.png",
            "kitti2012/training/image_0/000045_11.png",
            "kitti2012/training/flow_noc/000045_10.png",
        ],
    ];
    for (number, [first, second, truth]) in sources.into_iter().enumerate() {
        let flow = read_flow(sandbox.path(&format!("data/{truth}"))).unwrap();
        for (index, (name, slip)) in slips.into_iter().enumerate() {
            let folder = format!("set/{number}{index}");
            copy(&sandbox, &format!("data/{first}"), &format!("{folder}/1.png"));
            copy(&sandbox, &format!("data/{second}"), &format!("{folder}/2.png"));
            let vector = |x, y| {
                flow.get(x, if name == "upside down" { flow.height() - 1 - y } else { y })
                    .map_or((f32::NAN, 0.0), |(u, v)| slip(u, v))
            };
            write_flow(
                sandbox.path(&format!("{folder}/1.flo")),
                &Flow::from_fn(flow.width(), flow.height(), vector),
            )
            .unwrap();
        }
    }
    for (number, frame) in [(1, "09"), (2, "10"), (3, "11")] {
        copy(
            &sandbox,
            &format!("data/middlebury/other-data/Urban2/frame{frame}.png"),
            &format!("set/late/{number}.png"),
        );
    }
    copy(&sandbox, "data/middlebury/other-gt-flow/Urban2/flow10.flo", "set/late/1.flo");
    sandbox.ok("import set");
    let found =
        Vec::from_iter(findings(&sandbox, "").into_iter().filter(|line| line.contains(" truth: ")));
    let expected = Vec::from_iter(
        slips.iter().chain(&slips).map(|(name, _)| ["", name]).chain([["late", "one frame later"]]),
    );
    assert_found(&found, &expected);
}
