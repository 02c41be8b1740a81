//! The things that a user does with any track.

use super::trial::{OWN, Trial};
use crate::pty::Pty;
use crate::sandbox::{Row, parse_csv, wait_until};
use std::path::Path;
use std::process::Stdio;
use std::time::Duration;

pub type Step = (&'static str, fn(&Trial));

/// The last one damages the data.
pub const ALL: [Step; 10] = [
    ("verify", verify),
    ("kill and resume", kill_and_resume),
    ("method check", method_check),
    ("submit", submit),
    ("shards", shards),
    ("bundle and merge", bundle_and_merge),
    ("exports", exports),
    ("views", views),
    ("no graphics driver", no_driver),
    ("truncated data", truncated_data),
];

fn verify(trial: &Trial) {
    let output = trial.sandbox.run("verify --format csv");
    assert!(output.code <= 1 && !output.stderr.contains("error"), "{}", output.stderr);
    // Scenes may differ only in their cameras.
    let problems = parse_csv(&output.stdout);
    assert!(problems.iter().all(|row| row["problem"] == "near duplicate"), "{problems:?}");
}

fn state(trial: &Trial, catalog: &str) -> String {
    trial.sandbox.column(&format!("runs {catalog}"), "state").remove(0)
}

fn kill_and_resume(trial: &Trial) {
    let (sandbox, catalog) = (&trial.sandbox, trial.fresh("killed"));
    std::fs::remove_file(sandbox.path("called")).unwrap();
    sandbox.write("hold", "");
    let mut command = sandbox.command(&format!("{} --jobs 1", trial.run_on("killed")));
    let mut child = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    wait_until("the own method", || {
        sandbox.path("called").exists() || child.try_wait().unwrap().is_some()
    });
    child.kill().and(child.wait()).unwrap();
    std::fs::remove_file(sandbox.path("hold")).unwrap();
    assert_eq!(state(trial, &catalog), "interrupted");
    sandbox.ok(&format!("runs resume 1 {catalog}"));
    trial.assert_same_scores("killed");
}

/// It works, or says what to install. Only a track whose page says so may need a driver to run.
fn no_driver(trial: &Trial) {
    let (Trial { sandbox, track, rival, .. }, catalog) = (trial, trial.fresh("bare"));
    let works = |arguments: String| {
        let output = sandbox.run_without_driver(&format!("{arguments} {catalog}"));
        let says_why = output.stderr.contains("mesa-vulkan-drivers");
        assert!(output.code == 0 || says_why, "{arguments}: {}", output.stderr);
        output.code == 0
    };
    if works(format!("run {track} --method {rival}")) {
        assert!(!trial.scores_in("bare").is_empty());
    } else {
        let page = format!("{}/docs/tracks/{track}.md", env!("CARGO_MANIFEST_DIR"));
        assert!(std::fs::read_to_string(page).unwrap().contains("Vulkan or OpenGL driver"));
    }
    works("generate starter.toml --small --name again".into());
}

fn method_check(trial: &Trial) {
    let mistake = trial.comment("check");
    let (code, verdict) = mistake.as_deref().map_or((0, "works: "), |mistake| (1, mistake));
    trial.sandbox.fails(&format!("method check {OWN}"), code, &[verdict]);

    let (sandbox, script) = (&trial.sandbox, trial.sandbox.read("method.py"));
    for line in trial.comment("mistake").unwrap_or_default().lines() {
        let [right, wrong, verdict] = Vec::from_iter(line.split(" => "))[..] else {
            panic!("'{line}' is not RIGHT => WRONG => VERDICT")
        };
        sandbox.write("method.py", script.replace(right, wrong));
        let output = sandbox.run(&format!("method check {OWN}"));
        sandbox.write("method.py", &script);
        assert!(output.code == 1 && output.stderr.contains(verdict), "{line}: {}", output.stderr);
    }
}

/// Text is cut early in a line, as it would be sound at a line's end.
fn cut_in_half(path: &Path) -> Vec<u8> {
    let whole = std::fs::read(path).unwrap();
    let half = &whole[..whole.len() / 2];
    let line = half.iter().rposition(|&byte| byte == b'\n').filter(|_| !whole.contains(&0));
    std::fs::write(path, &whole[..line.map_or(half.len(), |end| end + 3)]).unwrap();
    whole
}

/// A file that is handed in gets the scores that it got from the command.
fn submit(trial: &Trial) {
    let (Trial { sandbox, track, item, .. }, catalog) = (trial, trial.fresh("submitted"));
    let output = trial.output();
    let name = format!("files/{item}.{}", output.extension().unwrap().display());
    std::fs::copy(&output, sandbox.path(&name)).unwrap();
    let submit = format!("submit {track} files --data starter --method files {catalog}");
    sandbox.ok(&submit);
    let scores = trial.scores_in("submitted");
    assert!(!scores.is_empty() && scores.iter().all(|row| row["item"] == *item));
    // Of several calls, the last one's file is only a part of the result.
    if trial.comment("calls").is_none() {
        for row in scores {
            let own = Row::from_iter(row.into_iter().chain([("method".into(), OWN.into())]));
            assert!(trial.scores.contains(&own), "the command did not get {own:?}");
        }
    }

    let whole = cut_in_half(&sandbox.path(&name));
    let refusal = sandbox.run(&submit);
    assert_eq!(refusal.code, 1, "it takes half of {} bytes: {}", whole.len(), refusal.stderr);
    assert_names_file(&refusal.stderr, &name);
}

#[track_caller]
fn assert_names_file(message: &str, path: &str) {
    assert!(message.contains(path), "the refusal does not name {path}: {message}");
    // The second is a panic that was caught.
    assert!(!message.contains("panicked") && !message.contains("file is damaged ("), "{message}");
}

fn shards(trial: &Trial) {
    let (sandbox, catalog) = (&trial.sandbox, trial.fresh("sharded"));
    let run = format!("{} --shards 2", trial.run_on("sharded"));
    if std::env::var_os("FIELDBENCH_TEST_SLURM").is_some_and(|value| value == "running") {
        sandbox.ok(&format!("{run} --slurm"));
        wait_until("Slurm", || state(trial, &catalog) != "sharded");
    } else {
        assert!(std::env::var_os("CI").is_none(), "CI must run the tests under scripts/with-slurm");
        let plan = sandbox.ok(&format!("{run} --plan")).stdout;
        for number in 1..=2 {
            if state(trial, &catalog) == "sharded" {
                sandbox.ok(&format!("shard {} {number}", plan.trim()));
            }
        }
    }
    sandbox.ok(&format!("runs collect {catalog}"));
    trial.assert_same_scores("sharded");
}

fn bundle_and_merge(trial: &Trial) {
    let sandbox = &trial.sandbox;
    sandbox.ok("import data --name starter --catalog merged.sqlite");
    sandbox.ok("bundle results.bundle");
    sandbox.ok("merge results.bundle --catalog merged.sqlite");
    trial.assert_same_scores("merged");

    sandbox.write("scores.csv", sandbox.ok(&format!("scores {} --format csv", trial.track)).stdout);
    sandbox.ok(&format!("merge scores.csv {}", trial.fresh("table")));
    trial.assert_same_scores("table");
}

fn exports(trial: &Trial) {
    let Trial { sandbox, track, rival, .. } = trial;
    let export = |name: &str| {
        sandbox.ok(&format!("rank {track} --output {name}"));
        let text = sandbox.read(name);
        assert!(text.contains(OWN) && !text.contains("NaN "), "{name}: {text:.2000}");
        text
    };
    let rows = parse_csv(&export("board.csv"));
    assert!([rival, OWN].iter().all(|name| rows.iter().any(|row| row["method"] == **name)));
    let objects: Vec<serde_json::Value> = serde_json::from_str(&export("board.json")).unwrap();
    assert_eq!(objects.len(), rows.len());
    for (name, mark) in [("board.txt", "Command"), ("board.md", "|--"), ("board.tex", "\\toprule")]
    {
        assert!(export(name).replace([' ', ':'], "").contains(mark), "{name} has no {mark}");
    }
    assert!(export("board.html").contains("data:image/"), "the page has no picture");
    roxmltree::Document::parse(&export("board.svg")).unwrap();
    sandbox.ok(&format!("compare {rival} {OWN} --track {track}"));
}

/// Every view of an item and of each method's result fits a terminal of 80×24.
fn views(trial: &Trial) {
    let Trial { sandbox, item, rival, .. } = trial;
    let listed =
        |options: &str| sandbox.column(&format!("show starter {item} {options} --list"), "view");
    let (of_item, all) = (listed(""), listed(&format!("--method {rival}")));
    assert!(!of_item.is_empty() && all.len() > of_item.len(), "{of_item:?} and {all:?}");
    let distinct = std::collections::BTreeSet::from_iter(&all);
    assert_eq!(distinct.len(), all.len(), "two views share a name: {all:?}");
    let options = |view: &String| match of_item.contains(view) {
        true => format!("--view {view}"),
        false => format!("--view {view} --method {rival}"),
    };
    for options in all.iter().map(options).chain([format!("--method {OWN}")]) {
        let command = sandbox.command(&format!("show starter {item} {options} --graphics blocks"));
        let mut pty = Pty::start(command, (80, 24), true);
        wait_until("the picture", || {
            pty.read(Duration::from_millis(20)) == 0 && pty.child.try_wait().unwrap().is_some()
        });
        while pty.read(Duration::ZERO) > 0 {}
        let (status, screen) = (pty.child.wait().unwrap(), pty.screen());
        assert!(status.success() && screen.contains(item.as_str()), "{options}: {screen}");
        let output = String::from_utf8_lossy(&pty.output);
        let widths = Vec::from_iter(output.lines().map(|line| line.matches(['▀', '▄']).count()));
        let is_inside = widths.len() < 24 && widths.iter().all(|&width| width <= 80);
        assert!(is_inside && widths.iter().sum::<usize>() > 0, "{options}: {widths:?}");
    }
}

/// Each role's first file in turn. Text that ends early may still be sound, but nothing else is.
fn truncated_data(trial: &Trial) {
    let sandbox = &trial.sandbox;
    let database = rusqlite::Connection::open(sandbox.path("fresh.sqlite")).unwrap();
    let query = "SELECT DISTINCT path FROM (SELECT path, min(position) FROM item_files JOIN files ON \
                 files.id = file_id JOIN items ON items.id = item_id WHERE name = ? GROUP BY role)";
    let mut query = database.prepare(query).unwrap();
    let paths = query.query_map([&trial.item], |row| row.get::<_, String>(0)).unwrap();
    let mut refusals = 0;
    for path in paths.map(Result::unwrap) {
        let file = sandbox.path(&format!("data/{path}"));
        let whole = cut_in_half(&file);
        let output = sandbox.run(&format!("import data {}", trial.fresh("truncated")));
        std::fs::write(&file, &whole).unwrap();
        if output.code != 0 || whole.contains(&0) {
            assert_eq!(output.code, 1, "it takes half of {path}: {}", output.stderr);
            assert_names_file(&output.stderr, &path);
            refusals += 1;
        }
    }
    assert!(refusals > 0, "it takes half of any file");
}
