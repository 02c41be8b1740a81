//! DRIVE, STARE and CrackForest against values that were computed independently.

use super::super::score;
use crate::sandbox::{Row, number, parse_csv, with_real_data};

#[test]
fn every_expected_score_is_met() {
    let Some(sandbox) = with_real_data() else { return };
    let expected = parse_csv(&sandbox.read("expected/curves.csv"));
    let options = parse_csv(&sandbox.read("expected/score-options.csv"));
    let files = |row: &Row| [row["estimate"].clone(), row["truth"].clone()];
    for rows in expected.chunk_by(|a, b| files(a) == files(b)) {
        let [estimate, truth] = files(&rows[0]);
        let own = options.iter().find(|row| row["track"] == "curves" && row["truth"] == truth);
        let own =
            own.map(|row| row["options"].replace("--fov ", "--fov data/")).unwrap_or_default();
        let scores = sandbox.curve_scores(&format!("data/{estimate} data/{truth} {own}"));
        assert_eq!(scores.len(), rows.len(), "{estimate}");
        for row in rows {
            let (value, region) = (number(row, "value"), &row["region"]);
            let two_points = |count| 200.0 / scores[&format!("structure.{count}:{region}")];
            // Matchings that are equally cheap differ in the first three.
            let tolerance = match (&*row["metric"], &*row["statistic"]) {
                ("missed", _) => two_points("fn").max(1.0),
                ("spurious", _) => two_points("fp").max(1.0),
                (_, "pe" | "we") => 0.005 * value,
                (_, "tp" | "fp" | "fn") => 0.0,
                _ => 1e-6 * value,
            };
            let found = scores[&format!("{}.{}:{region}", row["metric"], row["statistic"])];
            assert!((found - value).abs() <= tolerance, "{found} for {row:?}");
        }
    }
    assert!(expected.len() >= 292);
}

#[test]
fn crackforests_two_formats_agree() {
    let Some(sandbox) = with_real_data() else { return };
    let root = "data/curvilinear/CrackForest";
    for name in (1..=10).map(|number| format!("{number:03}")) {
        let files = format!("{root}/groundTruth/{name}.mat {root}/seg/{name}.seg");
        assert_eq!(sandbox.curve_scores(&files)["pixel.f1:all"], 100.0, "{name}");
    }
}

#[test]
fn the_public_datasets_import_run_and_rank() {
    let Some(sandbox) = with_real_data() else { return };
    sandbox.ok("import data/curvilinear");
    sandbox.ok("run curves");
    sandbox.ok("verify");
    for (dataset, items, credit) in
        [("DRIVE", 4, "Staal"), ("STARE", 2, "Hoover"), ("CrackForest", 10, "Shi")]
    {
        assert_eq!(sandbox.table(&format!("datasets {dataset}")).len(), items);
        assert_eq!(sandbox.table(&format!("rank curves --data {dataset}")).len(), 5);
        let page = sandbox.ok(&format!("rank curves --data {dataset} --format html")).stdout;
        assert!(page.contains(credit), "{dataset}");
    }
    // The means of a plain implementation over DRIVE's test pictures.
    let rows = sandbox.table("scores curves --data DRIVE");
    for (method, expected) in [
        ("frangi", [94.5, 75.1]),
        ("sato", [95.1, 74.7]),
        ("matched-filter", [92.7, 74.3]),
        ("top-hat", [95.2, 77.7]),
        ("intensity", [76.4, 45.6]),
    ] {
        for (measure, expected) in ["pixel.auc:fov", "pixel.f1:fov"].into_iter().zip(expected) {
            let values =
                ["test/01", "test/02", "test/03"].map(|it| score(&rows, it, method, measure));
            let mean = values.iter().sum::<f64>() / 3.0;
            assert!((mean - expected).abs() < 0.5, "{measure} of {method} is {mean}");
        }
    }
}

#[test]
fn the_papers_experiments_part_what_pixels_cannot() {
    let Some(sandbox) = with_real_data() else { return };
    sandbox.ok("import data/curvilinear/STARE");
    sandbox.ok("run curves --method @controls");
    let rows = sandbox.table("scores curves");
    let measures = ["pixel.tpr", "pixel.fpr", "structure.tpr", "structure.fp", "structure.we"];
    for (method, expected) in [
        ("truth/thin", [85.1, 0.0, 100.0, 1.0, 0.277]),
        ("truth/delete", [85.1, 0.0, 85.86, 0.0, 0.004]),
        ("truth/expand", [100.0, 1.7, 99.63, 0.0, 0.532]),
        ("truth/insert", [100.0, 1.7, 100.0, 1072.0, 0.0]),
        ("truth/shift", [76.6, 1.8, 100.0, 0.0, 0.0]),
    ] {
        // Half of the last digit that is given, and for the width error that of equal matchings.
        let tolerances = [0.05, 0.05, 0.005, 0.0, 0.0005 + 0.005 * expected[4]];
        for ((measure, expected), tolerance) in measures.into_iter().zip(expected).zip(tolerances) {
            let found = score(&rows, "im0162", method, &format!("{measure}:all"));
            assert!((found - expected).abs() <= tolerance, "{measure} of {method} is {found}");
        }
    }
    assert_eq!(score(&rows, "im0162", "truth/shift", "structure.pe:all"), 1.0);
    assert_eq!(score(&rows, "im0002", "second-observer", "structure.fp:all"), 982.0);
}
