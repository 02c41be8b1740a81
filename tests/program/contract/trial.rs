//! A track set up as a user would: a part of its starter, a built-in method and an own one.
//!
//! The own method is `methods/TRACK.py`. It need not be good, and its comments may say:
//!
//! | Comment | Meaning |
//! |---|---|
//! | `# arguments: …` | Its placeholders |
//! | `# options: …` | Of `method add` |
//! | `# first: …` | A command of the program that makes a file which it needs |
//! | `# check: …` | The mistake that `method check` must name, if it has one |
//! | `# mistake: A => B => …` | What it must name once the code has B in place of A |
//! | `# calls: …` | Why it is called several times for one result, if it is |
//! | `# rival: …` | The built-in method, if the second of the list is slow or does not suit |
//! | `# recipe: …` | TOML whose tables' keys replace the starter's, to make it quick |
//!
//! `submit` gets the file that it wrote last, or else what it put into the folder `submitted`.

use crate::sandbox::{Output, Row, Sandbox};
use std::path::{Path, PathBuf};
use toml::{Table, Value};

pub const OWN: &str = "own-sample";
/// Of the starter, and of each kind of its entries.
const ENTRIES: usize = 2;

/// Runs a command, and keeps its output. It waits while the file `hold` exists.
const WRAPPER: &str = r#"touch called
while [ -e hold ]; do sleep 0.05; done
OPENBLAS_NUM_THREADS=1 "$@" || exit
for output; do :; done
if [ ! -e outputs ]; then rm -rf kept && mkdir kept && cp "${output%.*}".* kept; fi"#;

pub struct Trial {
    pub sandbox: Sandbox,
    pub track: String,
    /// The built-in method.
    pub rival: String,
    script: String,
    /// Of an undisturbed run, without times.
    pub scores: Vec<Row>,
    /// The last item, on which the own method ran last.
    pub item: String,
}

/// The lines of this key, joined.
fn comment(script: &str, key: &str) -> Option<String> {
    let start = format!("# {key}: ");
    let lines = Vec::from_iter(script.lines().filter_map(|line| line.strip_prefix(&start)));
    (!lines.is_empty()).then(|| lines.join("\n"))
}

/// With only the first scenes, or the first of its other items.
fn shortened(recipe: &str, changes: &str) -> String {
    let mut recipe: Table = recipe.parse().unwrap();
    for (key, value) in &mut recipe {
        if let Value::Array(entries) = value
            && key != "objects"
            && entries.iter().all(|entry| entry.get("name").is_some())
        {
            entries.truncate(ENTRIES);
        }
    }
    for (key, change) in changes.parse::<Table>().unwrap() {
        match (recipe.get_mut(&key), change) {
            (Some(Value::Table(table)), Value::Table(change)) => table.extend(change),
            (_, change) => drop(recipe.insert(key, change)),
        }
    }
    recipe.to_string()
}

impl Trial {
    pub fn new(track: &str, python: &str) -> Self {
        let path = format!("tests/program/contract/methods/{track}.py");
        let script = std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(&path));
        let script = script.unwrap_or_else(|_| panic!("it needs an own method in {path}"));
        let sandbox = Sandbox::new();
        let recipe = sandbox.ok(&format!("generate {track}-starter --print")).stdout;
        sandbox.write(
            "starter.toml",
            shortened(&recipe, &comment(&script, "recipe").unwrap_or_default()),
        );
        sandbox.ok("generate starter.toml --small --output data");

        sandbox.write("method.py", &script);
        sandbox.write("wrapper.sh", WRAPPER);
        let examples = Path::new(env!("CARGO_MANIFEST_DIR")).join("examples");
        std::os::unix::fs::symlink(examples, sandbox.path("examples")).unwrap();
        comment(&script, "first").inspect(|arguments| drop(sandbox.ok(arguments)));
        let arguments = comment(&script, "arguments").expect("its method names its arguments");
        let command = format!("sh wrapper.sh {} method.py {arguments}", shell_words::quote(python));
        let options = comment(&script, "options").unwrap_or_default();
        let mut add =
            sandbox.command(&format!("method add {OWN} --track {track} {options} --command"));
        let added = Output::of(add.arg(command));
        assert_eq!(added.code, 0, "{}", added.stderr);
        std::fs::copy(sandbox.path("catalog.sqlite"), sandbox.path("fresh.sqlite")).unwrap();

        let rival = comment(&script, "rival");
        let rival = rival
            .unwrap_or_else(|| sandbox.column(&format!("methods {track}"), "method").remove(1));
        let (track, scores, item) = (track.to_owned(), Vec::new(), String::new());
        let mut trial = Self { sandbox, track, rival, script, scores, item };
        trial.sandbox.ok(&format!("{} --jobs 1", trial.run_on("catalog")));
        trial.scores = trial.scores_in("catalog");
        for method in [&trial.rival, OWN] {
            assert!(
                trial.scores.iter().any(|row| row["method"] == method),
                "{method} has no score"
            );
        }
        trial.item = trial.scores.iter().rfind(|row| row["method"] == OWN).unwrap()["item"].clone();
        let handed_in = trial.sandbox.path("submitted");
        let source = if handed_in.exists() { handed_in } else { trial.sandbox.path("kept") };
        std::fs::rename(source, trial.sandbox.path("outputs")).unwrap();
        trial
    }

    pub fn comment(&self, key: &str) -> Option<String> {
        comment(&self.script, key)
    }

    /// The arguments that run both methods.
    pub fn run_on(&self, catalog: &str) -> String {
        let Self { track, rival, .. } = self;
        format!("run {track} --method {rival} --method {OWN} --catalog {catalog}.sqlite")
    }

    /// Makes a catalog with the data and the own method but no results, and gives its option.
    pub fn fresh(&self, catalog: &str) -> String {
        let name = format!("{catalog}.sqlite");
        std::fs::copy(self.sandbox.path("fresh.sqlite"), self.sandbox.path(&name)).unwrap();
        format!("--catalog {name}")
    }

    pub fn scores_in(&self, catalog: &str) -> Vec<Row> {
        let mut rows =
            self.sandbox.table(&format!("scores {} --catalog {catalog}.sqlite", self.track));
        rows.retain(|row| row["statistic"] != "seconds");
        rows
    }

    #[track_caller]
    pub fn assert_same_scores(&self, catalog: &str) {
        let found = self.scores_in(catalog);
        for rows in [[&found, &self.scores], [&self.scores, &found]] {
            let odd = rows[0].iter().find(|row| !rows[1].contains(row));
            assert!(odd.is_none(), "only one of two runs has {odd:?}");
        }
        assert_eq!(found.len(), self.scores.len());
    }

    /// What the own method wrote for [`Self::item`].
    pub fn output(&self) -> PathBuf {
        std::fs::read_dir(self.sandbox.path("outputs")).unwrap().next().unwrap().unwrap().path()
    }
}
