//! What `rank`, `explain` and the help say to people, and how it fits a terminal.

use crate::pty::Pty;
use crate::sandbox::Sandbox;

/// Each method's error is its factor times 1, 2, … The n-th method's time is 1/n of the first's.
fn contest(sequences: u32, factors: &[(&str, f64)]) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.numbered_pairs(sequences as usize);
    let errors = |factor: f64| Vec::from_iter((1..=sequences).map(|it| factor * f64::from(it)));
    let errors = Vec::from_iter(factors.iter().map(|&(name, factor)| (name, errors(factor))));
    sandbox.merge_errors(&Vec::from_iter(errors.iter().map(|(name, it)| (*name, &it[..]))));
    sandbox
}

fn answer(sandbox: &Sandbox, arguments: &str) -> String {
    sandbox.ok(&format!("rank flow {arguments}")).stdout.lines().nth(2).unwrap().into()
}

/// The lines that a terminal of 80 columns is sent.
fn on_terminal(sandbox: &Sandbox, arguments: &str) -> Vec<String> {
    let mut pty = Pty::start(sandbox.command(arguments), (80, 24), true);
    while pty.read(std::time::Duration::from_millis(20)) > 0
        || pty.child.try_wait().unwrap().is_none()
    {}
    while pty.read(std::time::Duration::ZERO) > 0 {}
    let text = String::from_utf8_lossy(&pty.output).into_owned();
    let mut parts = text.split('\x1b');
    let start = parts.next().unwrap_or_default().to_owned();
    let plain = parts.fold(start, |all, part| all + part.split_once('m').map_or("", |it| it.1));
    let lines = Vec::from_iter(plain.lines().map(String::from));
    assert!(lines.iter().all(|line| line.chars().count() <= 80), "{plain}");
    lines
}

#[test]
fn the_answer_says_who_leads_by_how_much_and_how_surely() {
    let methods = [("new", 0.8), ("old", 1.0)];
    // The mean of 1 to 7 is 4, and seven wins have p = 1/64.
    let sandbox = contest(7, &methods);
    let sure = "new leads: its mean endpoint error is 3.20 px, 20% below that of old; over all \
                scores, the lead is beyond chance.";
    assert_eq!(answer(&sandbox, ""), sure);
    assert!(sandbox.ok("rank flow --format html").stdout.contains(sure));
    assert!(answer(&contest(5, &methods), "").ends_with("chance cannot be ruled out."));
    assert_eq!(answer(&contest(7, &[("a", 1.0), ("b", 1.0)]), ""), "a and b tie for the lead.");
}

#[test]
fn the_answer_admits_a_mean_that_disagrees_with_the_order() {
    let sandbox = Sandbox::new();
    sandbox.numbered_pairs(6);
    sandbox.merge_errors(&[("often", &[1.0, 1.0, 1.0, 1.0, 1.0, 55.0]), ("steady", &[4.0; 6])]);
    assert_eq!(
        answer(&sandbox, ""),
        "often leads by average rank, 1.17 against 1.83 for steady, whose mean endpoint error is \
         better (4.00 px against 10.00 px); that could be chance."
    );
}

#[test]
fn the_answer_admits_methods_that_are_not_ranked() {
    let sandbox = contest(3, &[("whole", 1.0)]);
    sandbox.merge_errors(&[("partial", &[0.0])]);
    assert_eq!(
        answer(&sandbox, ""),
        "With 1 method not ranked, whole stands alone: its mean endpoint error is 2.00 px."
    );
    assert!(answer(&sandbox, "--method partial").starts_with("No method has current results"));
}

#[test]
fn times_of_unlike_conditions_name_no_fast_choice_in_any_view() {
    let sandbox = Sandbox::new();
    sandbox.numbered_pairs(2);
    sandbox.ok("run flow --method zero --method tv-l1 --jobs 1");
    let alike = sandbox.ok("rank flow").stdout;
    assert!(alike.contains("fastest") || alike.contains("faster half"), "{alike}");
    sandbox.ok("run flow --method tv-l1 --jobs 1 --threads 2 --force");
    for format in ["table", "markdown", "latex", "html", "svg", "csv", "json"] {
        let output = sandbox.ok(&format!("rank flow --format {format}"));
        let text = output.stdout + &output.stderr;
        assert!(text.contains("times are not comparable"), "{format}: {text}");
        assert!(!text.contains('†') && !text.contains("faster half"), "{format}: {text}");
    }
    // A limit that drops the one method with other threads has compared its time all the same.
    let seconds = sandbox.column("rank flow --rank-by mean --by time", "seconds").remove(0);
    let limited =
        sandbox.ok(&format!("rank flow --max-seconds {}", seconds.parse::<f64>().unwrap() + 1e-12));
    assert!(
        limited.stdout.contains("stands alone")
            && limited.stdout.contains("numbers of threads (1; 2)")
    );
}

#[test]
fn a_terminal_gets_what_fits_and_a_pipe_gets_all() {
    let sandbox = contest(12, &[("a-method-with-a-long-name", 1.0), ("other", 2.0)]);
    let (fitted, whole) = (on_terminal(&sandbox, "rank flow").join(" "), sandbox.ok("rank flow"));
    assert!(fitted.contains("*6.50 (1)") && fitted.contains("12 single items"), "{fitted}");
    assert!(whole.stdout.contains("11/1") && !whole.stdout.contains("Left out"));
    assert!(on_terminal(&sandbox, "rank flow --detail items").concat().contains("11/1"));
    assert!(on_terminal(&sandbox, "methods flow").join(" ").contains("terminal: parameters"));
    assert!(sandbox.ok("methods flow").stdout.lines().next().unwrap().ends_with("parameters"));
    for command in ["--help", "datasets", "scores flow", "explain flow", "generate"] {
        assert!(on_terminal(&sandbox, command).len() > 1, "{command}");
    }
}

#[test]
fn help_starts_with_the_main_path() {
    let help = Sandbox::new().ok("--help").stdout;
    let first = help.split_once("Start here:\n").unwrap().1.split("\n\n").next().unwrap();
    let names = Vec::from_iter(first.lines().filter_map(|line| line.split_whitespace().next()));
    assert_eq!(names, ["demo", "import", "run", "rank", "compare"]);
}

#[test]
fn explain_knows_every_name_that_a_leaderboard_shows() {
    let sandbox = contest(2, &[("theirs", 1.0)]);
    for (name, words) in [
        ("ee.fl:disc", "KITTI's outliers, at motion edges (%; lower is better)"),
        ("avg_rank", "the mean of those ranks"),
        ("mean:ee.avg:all", "ee.avg:all is a score of flow"),
        ("pareto", "both time and rank"),
        ("not~told~apart", "share no letter"),
        ("a75", "ee.a75 is a statistic of flow"),
        ("theirs", "computed elsewhere"),
        ("set", "a dataset of 2 pairs"),
    ] {
        let text = sandbox.ok(&format!("explain {name}")).stdout;
        assert!(text.contains(words), "{text}");
    }
    sandbox.fails("explain avg_rnk", 2, &["'avg_rank'"]);
}
