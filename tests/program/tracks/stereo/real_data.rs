//! Public datasets against values from an independent implementation.

use super::find;
use crate::sandbox::{Row, number, parse_csv, with_real_data};

fn measure(row: &Row) -> String {
    format!("{}.{}:{}", row["metric"], row["statistic"], row["region"])
}

#[track_caller]
fn assert_matches(ours: &[Row], expected: &[Row]) {
    assert_eq!(ours.len(), expected.len(), "{:?}", expected[0]);
    for row in expected {
        let (value, _) = find(ours, &measure(row)).unwrap_or_else(|| panic!("{row:?} is missing"));
        let tolerance = 1e-4 + 1e-4 * number(row, "value");
        assert!((value - number(row, "value")).abs() <= tolerance, "{value} is not {row:?}");
    }
}

#[test]
fn every_expected_stereo_score_is_matched_by_score_and_by_submit() {
    let Some(sandbox) = with_real_data() else { return };
    let expected = parse_csv(&sandbox.read("expected/stereo.csv"));
    let options = parse_csv(&sandbox.read("expected/score-options.csv"));
    assert!(expected.len() > 900);
    sandbox.ok("import data/stereo");
    let items = sandbox.table("datasets");
    assert_eq!(items.len(), 6, "{items:?}");
    for (index, rows) in expected.chunk_by(|a, b| a["estimate"] == b["estimate"]).enumerate() {
        let (estimate, truth) = (&rows[0]["estimate"], &rows[0]["truth"]);
        let own = options.iter().find(|row| row["track"] == "stereo" && row["truth"] == *truth);
        let own = own.map(|row| row["options"].replace("=stereo/", "=data/stereo/"));
        let command =
            format!("score stereo data/{estimate} data/{truth} {}", own.unwrap_or_default());
        assert_matches(&sandbox.table(&command), rows);

        // KITTI's development kit has no pictures, and its truth of 2012 makes two regions.
        let dataset = truth.split('/').nth(1).unwrap();
        if dataset != "kitti2015-devkit" {
            let place = truth.strip_prefix(&format!("stereo/{dataset}/")).unwrap();
            let name =
                std::path::Path::new(place).with_extension(estimate.rsplit('.').next().unwrap());
            let copy = sandbox.path(&format!("m{index}/{}", name.display()));
            std::fs::copy(sandbox.path(&format!("data/{estimate}")), copy).unwrap();
            sandbox.ok(&format!("submit stereo m{index} --data {dataset} --method m{index}"));
            let mut ours = sandbox.table(&format!("scores stereo --method m{index}"));
            ours.retain(|row| dataset != "kitti2012" || row["region"] == "all");
            assert_matches(&ours, rows);
        }
    }
}

#[test]
fn verify_trusts_the_public_truth_and_finds_that_of_the_right_view() {
    let Some(sandbox) = with_real_data() else { return };
    for (from, to) in [("view1", "view1"), ("view5", "view5"), ("disp5", "disp1")] {
        let from = sandbox.path(&format!("data/stereo/middlebury-2006/Bowling1/{from}.png"));
        std::fs::copy(from, sandbox.path(&format!("slip/Bowling1/{to}.png"))).unwrap();
    }
    sandbox.ok("import data/stereo");
    sandbox.ok("import slip");
    let mut doubts = parse_csv(&sandbox.run("verify --format csv").stdout);
    doubts.retain(|row| row["problem"].ends_with("truth"));
    let is_slip = |row: &Row| row["dataset"] == "slip" && row["detail"].contains("right view");
    assert!(doubts.len() == 1 && is_slip(&doubts[0]), "{doubts:?}");
}

#[cfg(feature = "opencv")]
#[test]
fn opencv_has_the_errors_that_a_plain_script_measures_and_the_native_matchers_meet_their_goals() {
    let Some(sandbox) = with_real_data() else { return };
    sandbox.ok("import data/stereo/MiddEval3");
    sandbox.ok("run stereo");
    assert_eq!(sandbox.table("rank stereo")[0]["method"], "census-sgm");
    let rows = sandbox.table("scores stereo");
    let errors = |method, region| {
        ["Adirondack", "ArtL", "Motorcycle"].map(|scene| {
            super::super::score(
                &rows,
                &format!("trainingQ/{scene}"),
                method,
                &format!("middlebury.totbad2.0:{region}"),
            )
        })
    };
    for (method, expected) in [("opencv-bm", [10.5, 18.6, 7.8]), ("opencv-sgbm", [6.7, 19.1, 4.7])]
    {
        let found = errors(method, "nonocc");
        assert!(
            (0..3).all(|it| (found[it] / expected[it] - 1.0).abs() < 0.02),
            "{method}: {found:?}"
        );
    }
    for region in ["nonocc", "all"] {
        let sum = |method| errors(method, region).iter().sum::<f64>();
        assert!(sum("census-sgm") <= 0.7 * sum("opencv-sgbm"), "{region}");
        assert!(sum("block-match") <= sum("opencv-bm"), "{region}");
    }
}
