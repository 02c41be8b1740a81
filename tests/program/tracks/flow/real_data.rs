//! Public datasets against values from an independent implementation.

use crate::sandbox::{Row, number, parse_csv, with_real_data};
use std::collections::HashMap;

#[test]
fn every_expected_flow_score_is_matched() {
    let Some(sandbox) = with_real_data() else { return };
    for dataset in ["middlebury", "sintel", "kitti2012", "kitti2015", "FlyingChairs_release"] {
        sandbox.ok(&format!("import data/{dataset}"));
    }
    sandbox.ok("run flow --method zero");
    sandbox.ok("submit flow data/estimates/kitti2012 --data kitti2012 --method lkflow");
    let key = |row: &Row| {
        ["dataset", "item", "method", "metric", "region", "statistic"].map(|name| row[name].clone())
    };
    let mut scores: HashMap<_, _> =
        sandbox.table("scores flow").into_iter().map(|row| (key(&row), row)).collect();

    let expected = parse_csv(&std::fs::read_to_string(sandbox.path("expected/flow.csv")).unwrap());
    assert!(expected.len() > 1000);
    for row in &expected {
        let ours = scores.remove(&key(row)).unwrap_or_else(|| panic!("{:?} is missing", key(row)));
        let is_percentage = row["statistic"].starts_with('r')
            || ["fl", "wauc"].contains(&row["statistic"].as_str());
        let tolerance = if is_percentage { 0.01 } else { 1e-4 + 1e-4 * number(row, "value") };
        assert!(
            (number(&ours, "value") - number(row, "value")).abs() <= tolerance,
            "{ours:?} is not {row:?}"
        );
        assert_eq!(ours["count"], row["count"], "{:?}", key(row));
    }
    let unexpected: Vec<_> =
        scores.keys().filter(|key| ["ee", "ae"].contains(&key[3].as_str())).collect();
    assert!(unexpected.is_empty(), "{unexpected:?}");
}

#[cfg(feature = "opencv")]
#[test]
fn opencv_methods_have_the_errors_that_a_plain_script_measures() {
    let Some(sandbox) = with_real_data() else { return };
    let expected = HashMap::from([
        ("dis-ultrafast", 0.882),
        ("dis-fast", 0.756),
        ("dis-medium", 0.606),
        ("farneback", 1.188),
        ("deepflow", 0.295),
        ("dual-tvl1", 0.922),
    ]);
    sandbox.ok("import data/middlebury");
    sandbox.ok(&expected
        .keys()
        .fold("run flow".into(), |command: String, name| format!("{command} --method {name}")));
    let rows = sandbox.table("rank flow");
    assert_eq!(rows.len(), expected.len());
    for row in rows {
        let ratio = number(&row, "mean:ee.avg:all") / expected[row["method"].as_str()];
        assert!((ratio - 1.0).abs() < 0.02, "{}: {ratio}", row["method"]);
    }
}

#[test]
fn native_methods_meet_their_goals_for_accuracy() {
    let Some(sandbox) = with_real_data() else { return };
    sandbox.ok("import data/middlebury");
    // The last two goals are the errors of dis-fast and dis-ultrafast.
    for (method, goal) in [
        ("huber-l1-fast", 0.42),
        ("tv-l1", 0.45),
        ("huber-l1", 0.295),
        ("huber-l1-gradient", 0.27),
        ("huber-l1-quadfit", 0.295),
        ("flow-fields", 0.25),
        ("flow-fields-fast", 0.756),
        ("flow-fields-ultrafast", 0.882),
    ] {
        sandbox.ok(&format!("run flow --method {method}"));
        let error =
            number(&sandbox.table(&format!("rank flow --method {method}"))[0], "mean:ee.avg:all");
        assert!(error <= goal, "{method}: {error}");
    }
}
