//! The track `fs`, `score fs` and `compensate`.

use crate::sandbox::{Sandbox, number, parse_csv, with_real_data};

fn colour(frame: u32, x: u32, y: u32) -> [u8; 3] {
    let (x, y) = (x as f32 - frame as f32, y as f32);
    let texture =
        (0.31 * x + 0.2 * y).sin() + (0.13 * x - 0.37 * y).sin() + (0.07 * x + 0.05 * y).sin();
    [30.0, 24.0, 18.0].map(|contrast| (128.0 + contrast * texture).round() as u8)
}

/// A clip that pans by a pixel a frame, derived as `rgb` and `rgb-r`.
fn with_pan() -> Sandbox {
    let sandbox = Sandbox::new();
    for frame in 0..9 {
        let picture = image::RgbImage::from_fn(80, 60, |x, y| image::Rgb(colour(frame, x, y)));
        picture.save(sandbox.path(&format!("pan/{frame}.png"))).unwrap();
    }
    sandbox.ok("import pan");
    sandbox.ok("derive pan --channels rgb --name rgb");
    sandbox.ok("derive pan --channels rgb-r --name rgb-r");
    sandbox
}

#[test]
fn methods_are_ranked_grouped_and_limited() {
    let sandbox = with_pan();
    let said = sandbox
        .ok("run fs --data rgb --method uncompensated --method joint --method \
             */intensity/none/brox*")
        .stderr;
    assert!(said.contains("10 results") && said.contains("2 left out"), "{said}");
    let rows = sandbox.table("rank fs");
    assert_eq!((rows.len(), rows[9]["method"].as_str()), (10, "uncompensated"));
    assert!(
        rows[..9]
            .iter()
            .all(|row| number(row, "mean:ie.avg:all") < number(&rows[9], "mean:ie.avg:all") / 3.0)
    );
    assert!(!sandbox.ok("rank fs --method *").stdout.contains("ccm-2"));

    let front: Vec<_> =
        rows.iter().filter(|row| row["pareto"] == "1").map(|row| row["method"].clone()).collect();
    assert_eq!(sandbox.column("rank fs --pareto", "method"), front);
    let limit = &rows[4]["seconds"];
    let fast_enough =
        rows.iter().filter(|row| number(row, "seconds") <= limit.parse().unwrap()).count();
    assert_eq!(sandbox.table(&format!("rank fs --max-seconds {limit}")).len(), fast_enough);
    sandbox.fails("rank fs --max-seconds 1e-12", 1, &["the fastest takes"]);

    // Every scheme has run with both estimators, so the adjusted means are plain ones.
    let groups = sandbox.table("rank fs --group-by scheme");
    assert_eq!(groups.len(), 4);
    for group in groups {
        let members = rows.iter().filter(|row| row["method"].starts_with(&group["method"]));
        let mean = members.map(|row| number(row, "mean:ie.avg:all")).sum::<f64>() / 2.0;
        assert!((number(&group, "mean:ie.avg:all") - mean).abs() < 1e-9);
    }
    sandbox.fails("rank fs --group-by transform", 1, &["differ in their transform alone"]);
    sandbox.fails("rank fs --group-by sheme", 2, &["did you mean 'scheme'"]);
    sandbox.fails("run fs --method ncm/gradeint/none/brox", 2, &["did you mean 'gradient'"]);
    sandbox.fails("run fs --data rgb --method ccm-2/intensity/none/brox", 1, &["not defined"]);
}

#[test]
fn sharing_flows_changes_no_score() {
    let sandbox = with_pan();
    let scores = || {
        let mut rows = sandbox.table("scores fs --method ccm-2/gradient/local/tv-l1");
        rows.retain(|row| row["metric"] != "time");
        rows
    };
    sandbox
        .ok("run fs --data rgb-r --method */gradient/local/tv-l1 --method ccm-b/*/local/brox-fast");
    let shared = scores();
    sandbox.ok("run fs --data rgb-r --method ccm-2/gradient/local/tv-l1 --force");
    assert_eq!((shared.len(), shared), (3, scores()));
}

#[test]
fn a_capture_is_aligned_at_its_own_depth() {
    let sandbox = Sandbox::new();
    let deep = |frame, x, y| colour(frame, x, y).map(|value| u16::from(value) * 257);
    for frame in 0..7 {
        let exposure = image::ImageBuffer::from_fn(80, 60, |x, y| {
            image::Luma([deep(frame, x, y)[frame as usize % 3]])
        });
        exposure.save(sandbox.path(&format!("capture/{frame}.png"))).unwrap();
    }
    image::ImageBuffer::from_fn(80, 60, |x, y| image::Rgb(deep(3, x, y)))
        .save(sandbox.path("truth.png"))
        .unwrap();
    let error = |method: &str| {
        let said = sandbox
            .ok(&format!("compensate capture --channels 3 --output capture/out {method}"))
            .stderr;
        assert!(said.contains("2 images") && said.contains("left out 6.png"), "{said}");
        number(&sandbox.table("score fs capture/out/frame_0002.png truth.png")[0], "value")
    };
    assert!(error("") < error("--method uncompensated") / 8.0);
    assert_eq!(
        image::open(sandbox.path("capture/out/frame_0001.png")).unwrap().color(),
        image::ColorType::Rgb16
    );

    sandbox.fails("compensate capture --output new", 2, &["--channels"]);
    sandbox.fails("compensate capture --channels 3 --output capture", 1, &["holds the input"]);
    sandbox.fails("score fs capture/0.png truth.png", 1, &["0.png", "1 channel", "3 channels"]);
    std::fs::remove_dir_all(sandbox.path("capture/out")).unwrap();
    sandbox.write("capture/4.png", "rubbish");
    sandbox.fails("compensate capture --channels 3 --output partial", 1, &["4.png"]);
    assert!(
        sandbox.path("partial/frame_0001.png").exists() && !sandbox.path("catalog.sqlite").exists()
    );
}

#[test]
fn rendered_sequences_have_alignment_and_range_errors() {
    let sandbox = Sandbox::new();
    let recipe = "camera = { width = 64, height = 48, fov = 90 }\nsensor = { type = 'tof', images \
                  = 2, light_angle = 150, shot_noise = false }\nobjects = [{ shape = 'plane', \
                  size = 20, position = [0, 0, -2], velocity = [0.0625, 0, 0], material = { \
                  pattern = 'noise', scale = 0.7 } }]";
    sandbox.write("wall.toml", recipe);
    sandbox.ok("generate wall.toml --output wall");
    sandbox.ok("run fs --method uncompensated --method ccm-b/intensity/none/brox");
    let rows = sandbox.table("rank fs --by ee --by range");
    // The wall moves by a pixel a phase, so the later three are off by 1, 2 and 3.
    assert!(
        (number(&rows[1], "mean:ee.avg:all") - 2.0).abs() < 1e-3
            && number(&rows[0], "mean:ee.avg:all") < 0.3,
        "{rows:?}"
    );
    assert!(number(&rows[0], "mean:range.avg:all") < number(&rows[1], "mean:range.avg:all") / 3.0);
    sandbox.ok("compensate wall --output out");
    assert!(sandbox.path("out/range_0002.tiff").exists());
}

#[test]
fn real_sequences_have_the_expected_scores_and_joint_meets_its_goals() {
    let Some(sandbox) = with_real_data() else { return };
    sandbox.ok("import data/middlebury");
    sandbox.ok("derive middlebury --channels rgb --name rgb");
    sandbox.ok("derive middlebury --channels rgb-r --name rgb-r");
    sandbox.ok("run fs --method uncompensated");
    let scores = sandbox.table("scores fs");
    let expected =
        parse_csv(&std::fs::read_to_string(sandbox.path("expected/fs-uncompensated.csv")).unwrap());
    assert_eq!(expected.len(), 48);
    for row in expected {
        let ours = scores.iter().find(|it| {
            [&it["dataset"], &it["item"], &it["metric"]]
                == [&row["channels"], &row["item"], &row["metric"]]
        });
        let value = number(&row, "value");
        assert!(
            (number(ours.unwrap(), "value") - value).abs() <= 1e-4 + 1e-4 * value,
            "{ours:?} is not {row:?}"
        );
    }
    let with_opencv = cfg!(feature = "opencv").then_some(("ccm-b/intensity/none/dis-medium", 15.9));
    for (method, goal) in [("joint", 13.0), ("joint-fast", 14.39)].into_iter().chain(with_opencv) {
        sandbox.ok(&format!("run fs --data rgb --method {method}"));
        assert!(
            number(&sandbox.table(&format!("rank fs --method {method}"))[0], "mean:ie.avg:all")
                <= goal,
            "{method}"
        );
    }
}
