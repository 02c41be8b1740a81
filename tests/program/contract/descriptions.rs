//! A track's words: in the program, and on its page of the manual.

use crate::sandbox::Sandbox;
use std::collections::BTreeSet;
use std::path::Path;

const HEADINGS: [&str; 6] = ["Start", "Data", "Methods", "Scores", "Results", "Limits"];

/// Its question, and each metric's name with its description.
fn explained(sandbox: &Sandbox, track: &str) -> (String, Vec<(String, String)>) {
    let text = sandbox.ok(&format!("explain {track}")).stdout;
    let start = format!("{track} is a track of the family ");
    let mut lines = text.lines().skip_while(|line| !line.starts_with(&start));
    let question = lines.next().expect("explain knows the track").to_owned();
    let metrics = lines.map_while(|line| line.strip_prefix("  ")?.split_once(": "));
    let metrics = metrics.filter(|(name, _)| *name != "time");
    (question, metrics.map(|(name, words)| (name.into(), words.into())).collect())
}

pub fn in_program(track: &str) {
    let sandbox = Sandbox::new();
    let (question, metrics) = explained(&sandbox, track);
    assert!(question.ends_with('?'), "it asks no question: {question}");
    assert!(!metrics.is_empty(), "it has no metric");
    for (name, words) in metrics {
        let meaning = words.split_once(" is better). ").map(|(_, meaning)| meaning);
        assert!(meaning.is_some_and(|it| it.ends_with('.')), "{name} has no meaning: {words}");
    }
    for row in sandbox.table(&format!("methods {track}")) {
        assert!(!row["summary"].is_empty(), "{} has no summary", row["method"]);
    }
    for row in sandbox.table(&format!("methods {track} --parameters")) {
        assert!(!row["help"].is_empty(), "{} of {} has no help", row["parameter"], row["method"]);
    }
    let help = sandbox.ok("method add --help").stdout;
    assert!(help.contains(&format!("For {track} it gets")), "the help lacks its placeholders");
}

/// The parts of names, such as `quadric` and `phong` of `quadric/phong`.
fn parts(text: &str) -> impl Iterator<Item = &str> {
    text.split(|letter: char| !letter.is_alphanumeric() && !"-_".contains(letter))
}

/// Those that stand in backquotes.
fn names(page: &str) -> BTreeSet<&str> {
    page.split('`').skip(1).step_by(2).flat_map(parts).collect()
}

pub fn on_page(track: &str) {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("docs/tracks");
    let read = |name: &str| {
        std::fs::read_to_string(folder.join(name)).unwrap_or_else(|cause| panic!("{name}: {cause}"))
    };
    let (page, sandbox) = (read(&format!("{track}.md")), Sandbox::new());
    assert!(page.starts_with("# "), "its page has no title");
    assert_eq!(Vec::from_iter(page.lines().filter_map(|it| it.strip_prefix("## "))), HEADINGS);

    let (named, (_, metrics)) = (names(&page), explained(&sandbox, track));
    let mut missing = BTreeSet::from_iter(
        metrics.into_iter().map(|it| it.0).filter(|name| !parts(name).all(|it| named.contains(it))),
    );
    // Methods that several tracks share have a page of their own, which the section links to.
    let section = page.split("\n## ").find(|section| section.starts_with("Methods")).unwrap();
    let links = section.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next());
    let linked = Vec::from_iter(links.filter(|link| link.ends_with(".md")).map(read));
    let named = BTreeSet::from_iter(linked.iter().flat_map(|page| names(page)).chain(named));
    // A graphics adapter's name is the machine's.
    let machine = sandbox.run("doctor").stdout;
    for row in sandbox.table(&format!("methods {track}")) {
        if !machine.contains(&row["summary"]) {
            missing
                .extend(parts(&row["method"]).filter(|it| !named.contains(it)).map(String::from));
        }
    }
    assert!(missing.is_empty(), "its page does not name {missing:?}");
}
