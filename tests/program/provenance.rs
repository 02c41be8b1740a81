//! Whose fault a missing result is, when a result is stale, and under what conditions it was timed.

use crate::sandbox::{Sandbox, number};

/// Answers with the truth, and fails without its first frame.
const ORACLE: &str = "cat \"$1\" > /dev/null && cp \"${1%.png}.flo\" \"$3\"";

fn edit(sandbox: &Sandbox, statements: &str) {
    let catalog = rusqlite::Connection::open(sandbox.path("catalog.sqlite")).unwrap();
    catalog.execute_batch(statements).unwrap();
}

/// The method's current, failed, stale and missing results.
fn status(sandbox: &Sandbox, method: &str) -> [f64; 4] {
    let rows = sandbox.table("status");
    let row = rows.iter().find(|row| row["method"] == method).unwrap();
    ["current", "failed", "stale", "missing"].map(|column| number(row, column))
}

#[test]
fn a_missing_frame_is_no_failure_of_a_command_or_a_submission() {
    let sandbox = Sandbox::new();
    sandbox.numbered_pairs(3);
    sandbox.own_method("oracle", ORACLE);
    sandbox.ok("run flow --method zero");
    std::fs::rename(sandbox.path("set/1/1.png"), sandbox.path("aside.png")).unwrap();
    sandbox.fails("run flow --method oracle", 1, &["cannot load 1/1"]);
    sandbox.fails("submit flow set --data set --method files", 1, &["cannot load 1/1"]);
    for method in ["oracle", "files"] {
        assert_eq!(status(&sandbox, method), [2.0, 0.0, 0.0, 1.0]);
        assert_eq!(sandbox.column(&format!("compare zero {method} --by ee:all"), "losses"), ["0"]);
    }
    assert_eq!(sandbox.column("rank flow", "method"), ["zero"]);
    assert!(sandbox.ok("rank flow").stdout.contains("no method's failure"));
    // Where nobody has a result, the item drops out.
    assert_eq!(sandbox.column("rank flow --method oracle", "mean:ee.avg:all"), ["0"]);

    std::fs::rename(sandbox.path("aside.png"), sandbox.path("set/1/1.png")).unwrap();
    assert!(sandbox.ok("run flow --method oracle").stderr.contains("1 result computed"));
    assert!(!sandbox.ok("rank flow").stdout.contains("could not be loaded"));
}

#[test]
fn a_frame_that_vanishes_or_changes_under_a_command_is_not_its_result() {
    for script in [
        format!("case \"$1\" in */1/1.png) rm \"$1\";; esac; {ORACLE}"),
        format!("case \"$1\" in */1/1.png) echo more >> \"$1\";; esac; {ORACLE}"),
    ] {
        let sandbox = Sandbox::new();
        sandbox.numbered_pairs(2);
        sandbox.own_method("mine", &script);
        sandbox.fails("run flow --method mine", 1, &["cannot load 1/1", "1.png"]);
        assert_eq!(status(&sandbox, "mine"), [1.0, 0.0, 0.0, 1.0]);
    }
}

#[test]
fn shards_blame_no_method_for_files_that_left_or_changed_since_the_plan() {
    let sandbox = Sandbox::new();
    sandbox.numbered_pairs(3);
    let plan = sandbox.ok("run flow --method zero --plan --shards 1").stdout;
    std::fs::remove_file(sandbox.path("set/0/2.png")).unwrap();
    sandbox.flow("set/1/1.flo", 7.0, 7.0);
    sandbox.run(&format!("shard {} 1", plan.trim()));
    sandbox.fails("runs collect", 1, &["2.png", "has changed"]);
    assert_eq!(status(&sandbox, "zero"), [1.0, 0.0, 0.0, 2.0]);
    assert_eq!(sandbox.column("rank flow", "mean:ee.avg:all"), ["2"]);
}

#[test]
fn results_of_another_scoring_are_stale_and_stay_until_they_are_renewed() {
    let sandbox = Sandbox::new();
    sandbox.numbered_pairs(2);
    sandbox.ok("run flow --method zero");
    sandbox.ok("submit flow set --data set --method files");
    edit(&sandbox, "UPDATE results SET scoring = scoring - 1");
    let shown = sandbox.ok("rank flow --format csv").stderr;
    assert!(
        ["2 results of zero", "2 results of files", "scoring", "submit"]
            .iter()
            .all(|part| shown.contains(part)),
        "{shown}"
    );
    assert!(sandbox.table("rank flow").is_empty() && sandbox.table("scores flow").is_empty());
    assert!(sandbox.ok("scores flow").stderr.contains("stale"));
    sandbox.fails("compare zero files", 1, &["stale"]);
    sandbox.fails("bundle old.bundle", 1, &["no current results"]);

    // Not even a run that cannot load the item costs them.
    std::fs::remove_file(sandbox.path("set/0/1.png")).unwrap();
    sandbox.fails("run flow --method zero", 1, &["1 result computed"]);
    assert_eq!(status(&sandbox, "zero"), [1.0, 0.0, 1.0, 0.0]);
    assert_eq!(status(&sandbox, "files"), [0.0, 0.0, 2.0, 0.0]);
}

#[test]
fn a_bundle_of_another_scoring_is_refused() {
    use std::io::{Read, Write};
    let sandbox = Sandbox::new();
    sandbox.numbered_pairs(1);
    sandbox.ok("run flow --method zero");
    sandbox.ok("bundle now.bundle");
    let (file, mut text) =
        (std::fs::File::open(sandbox.path("now.bundle")).unwrap(), String::new());
    flate2::read::GzDecoder::new(file).read_to_string(&mut text).unwrap();
    let mut other = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    other.write_all(text.replace("\"scoring\":", "\"scoring\":9").as_bytes()).unwrap();
    sandbox.write("other.bundle", other.finish().unwrap());
    sandbox.fails("merge other.bundle --prefix lab/", 1, &["other.bundle", "scored by another"]);
    sandbox.ok("merge now.bundle --prefix lab/");
}

#[test]
fn times_from_other_conditions_are_never_ranked_without_a_word() {
    let sandbox = Sandbox::new();
    sandbox.numbered_pairs(2);
    sandbox.own_method("oracle", ORACLE);
    sandbox.ok("run flow --method zero --method oracle --jobs 1");
    assert!(!sandbox.ok("rank flow").stdout.contains("comparable"));
    for (flags, what) in
        [("--jobs 2", "jobs at a time (1; 2)"), ("--jobs 1 --threads 2", "threads")]
    {
        sandbox.ok(&format!("run flow --method zero --force {flags}"));
        for command in ["rank flow --format csv", "compare zero oracle --format csv"] {
            assert!(sandbox.ok(command).stderr.contains(what), "{command}");
        }
        for format in ["svg", "markdown", "latex"] {
            assert!(
                sandbox
                    .ok(&format!("rank flow --format {format}"))
                    .stdout
                    .contains("not comparable")
            );
        }
    }
}

#[test]
fn only_results_from_an_adapter_record_one() {
    let sandbox = Sandbox::new();
    sandbox.numbered_pairs(1);
    sandbox.ok("run flow --method block-match-gpu --method zero --jobs 1");
    for (method, has_adapter) in [("block-match-gpu", true), ("zero", false)] {
        let page = sandbox.ok(&format!("rank flow --method {method} --format markdown")).stdout;
        assert_eq!(page.contains("; adapter "), has_adapter, "{page}");
    }
}

#[test]
fn digests_follow_every_change_to_the_results() {
    let sandbox = Sandbox::new();
    sandbox.numbered_pairs(4);
    let errors =
        Vec::from_iter((0..600).map(|method| (format!("m{method}"), [f64::from(method); 4])));
    sandbox.merge_errors(&Vec::from_iter(errors.iter().map(|(name, it)| (name.as_str(), &it[..]))));
    let catalog = rusqlite::Connection::open(sandbox.path("catalog.sqlite")).unwrap();
    let means = |methods: &str| {
        let count = "SELECT count(*) FROM result_digests";
        let means = sandbox.column(&format!("rank flow {methods}"), "mean:ee.avg:all");
        assert_eq!(catalog.query_row(count, [], |row| row.get(0)), Ok(4));
        means
    };
    assert_eq!(means("--method m7 --method m599"), ["7", "599"]);
    sandbox.ok("run flow --method zero");
    sandbox.ok("method remove m7 --results");
    assert_eq!(means("--method m? --method zero")[..3], ["0", "1", "1.5"]);
    assert_eq!(means("--method m?").len(), 9);
    sandbox.flow("set/0/1.flo", 4.0, 0.0);
    sandbox.ok("run flow --method zero");
    assert_eq!(means("--method m1 --method zero"), ["2.5"]);
    edit(&sandbox, "UPDATE scores SET value = 9");
    assert_eq!(means("--method zero"), ["9"]);
}
