//! The statistics of rankings and comparisons, and the formats that they leave in.

use crate::sandbox::{Sandbox, number, python};

const NAME: &str = "=1+1<script>_&%";

/// Three methods on twelve sequences, with ties.
fn contest() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.numbered_pairs(12);
    let errors = |method: i32| {
        Vec::from_iter(
            (0..12).map(|item| f64::from((item * 7 + method * 3 + item * method) % 4 + 2 * method)),
        )
    };
    sandbox.merge_errors(&[(NAME, &errors(0)), ("é|[b]", &errors(1)), ("@c", &errors(2))]);
    sandbox
}

#[test]
fn the_statistics_are_scipys() {
    let Some(python) = python() else { return };
    let sandbox = contest();
    let script = r#"
import csv, sys, numpy as np
from scipy import stats
rows = csv.DictReader(open(sys.argv[1], encoding='utf-8'))
x = np.array([float(r['value']) for r in rows if r['metric'] == 'ee']).reshape(3, 12)
p = [stats.wilcoxon(x[a], x[b]).pvalue for a, b in ((0, 1), (0, 2), (1, 2))]
print(f'{stats.friedmanchisquare(*x).statistic:.2f}', ''.join(str(int(3 * it < 0.05)) for it in p))
print(p[0], *stats.rankdata(x, axis=0).mean(axis=1))"#;
    let output = std::process::Command::new(python)
        .args(["-c", script])
        .arg(sandbox.path("errors.csv"))
        .output()
        .unwrap();
    let text = String::from_utf8(output.stdout).unwrap();
    let [statistic, differ, p, ranks @ ..] = &text.split_whitespace().collect::<Vec<_>>()[..]
    else {
        panic!("{:?}", output.stderr)
    };
    let (shown, rows) = (sandbox.ok("rank flow").stdout, sandbox.table("rank flow"));
    assert!(shown.contains(&format!("chi-squared {statistic},")), "{shown}");
    let are_apart = |(upper, lower): (usize, usize)| {
        if rows[upper]["group"].chars().last() < rows[lower]["group"].chars().next() {
            '1'
        } else {
            '0'
        }
    };
    assert_eq!(String::from_iter([(0, 1), (0, 2), (1, 2)].map(are_apart)), *differ);
    assert_eq!(
        Vec::from_iter(rows.iter().map(|row| number(row, "friedman_rank"))),
        Vec::from_iter(ranks.iter().map(|rank| rank.parse::<f64>().unwrap()))
    );
    assert_eq!(
        number(&sandbox.table(&format!("compare {NAME} é|[b]"))[0], "p"),
        p.parse::<f64>().unwrap()
    );
}

#[test]
fn many_frames_of_few_sequences_prove_nothing() {
    let sandbox = Sandbox::new();
    for (sequence, frame) in
        ["a", "b"].into_iter().flat_map(|sequence| (1..=9).map(move |frame| (sequence, frame)))
    {
        sandbox.frame(&format!("set/{sequence}/{frame}.png"));
        sandbox.frame(&format!("set/{sequence}/10.png"));
        sandbox.flow(&format!("set/{sequence}/{frame}.flo"), 1.0, 0.0);
    }
    sandbox.ok("import set");
    sandbox.ok("run flow --method zero");
    sandbox.ok("submit flow set --data set --method exact");
    assert!(sandbox.ok("rank flow").stdout.contains("With 2 sequences, there are too few"));
    assert_eq!(sandbox.column("rank flow", "group"), ["", ""]);
    assert!(
        sandbox
            .ok("compare zero exact")
            .stdout
            .contains("wins 18, losses 0, ties 0; with 2 sequences")
    );
}

#[test]
fn rank_mean_and_pooled_each_have_their_winner_and_the_gate_its_limit() {
    let sandbox = Sandbox::new();
    sandbox.numbered_pairs(6);
    sandbox.merge_errors(&[
        ("often", &[1.0, 1.0, 1.0, 1.0, 1.0, 55.0]),
        ("steady", &[4.0; 6]),
        ("large", &[12.0, 3.0, 3.0, 3.0, 3.0, 3.0]),
    ]);
    let winners = ["rank", "mean", "pooled"]
        .map(|order| sandbox.column(&format!("rank flow --rank-by {order}"), "method").remove(0));
    assert_eq!(winners, ["often", "steady", "large"]);
    // A third of the resamples miss the one sequence on which it fails badly.
    let last = &sandbox.table("rank flow --rank-by mean")[2];
    assert_eq!([&last["method"], &last["rank_low"], &last["rank_high"]], ["often", "1", "3"]);

    let row = &sandbox.table("compare steady large")[0];
    assert_eq!(["worse_by", "wins", "losses"].map(|column| number(row, column)), [12.5, 5.0, 1.0]);
    assert!((number(row, "time_ratio") - 2.0 / 3.0).abs() < 1e-12);
    assert_eq!(sandbox.column("compare steady large --items", "difference")[0], "8");
    sandbox.ok("compare steady large --fail-if-worse 12.5");
    sandbox.fails("compare steady large --fail-if-worse 12", 1, &["12.50% worse"]);
    sandbox.merge_errors(&[("partial", &[0.0; 5])]);
    sandbox.fails("compare steady partial --fail-if-worse 5", 1, &["lacks 1 result"]);
}

#[test]
fn a_name_stays_text_and_each_export_says_how_to_make_it_again() {
    let sandbox = contest();
    let markup = "=1+1&lt;script&gt;_&amp;%";
    for (arguments, file, spelling) in [
        ("", "a.csv", "'=1+1<script>_&%,"),
        ("", "a.json", "\"=1+1<script>_&%\""),
        ("", "a.txt", NAME),
        ("", "a.md", "| =1+1&lt;script&gt;\\_&amp;% |"),
        ("", "a.tex", "& =1+1\\textless{}script\\textgreater{}\\_\\&\\% &"),
        ("--picture 3/*", "a.html", markup),
        ("--rank-by mean", "a.svg", markup),
        ("--plot difference --seed 7", "b.svg", markup),
    ] {
        sandbox.ok(&format!("rank flow {arguments} --output {file}"));
        let text = sandbox.read(file);
        assert!(text.contains(spelling), "{text}");
        assert!(
            ![".html", ".svg", ".md"].iter().any(|ending| file.ends_with(ending))
                || !text.contains("1<script>"),
            "{text}"
        );
        if file.ends_with(".svg") {
            assert!(
                roxmltree::Document::parse(&text)
                    .unwrap()
                    .descendants()
                    .any(|node| node.has_tag_name("text") && node.text().unwrap().contains(NAME))
            );
        }
        let about = if file.ends_with(".csv") || file.ends_with(".json") {
            sandbox.read(&format!("{file}.about.txt"))
        } else {
            text.clone()
        };
        let about = html_escape::decode_html_entities(&about)
            .replace("</dt><dd>", ": ")
            .replace("</dd>", "")
            .replace('\\', "");
        assert!(
            about.contains("Data: set, 12 items")
                && about.contains("Computed on: ")
                && about.contains("Ranked with: fieldbench 0."),
            "{about}"
        );
        let command = about.split_once("Command: ").unwrap().1.lines().next().unwrap();
        std::fs::remove_file(sandbox.path(file)).unwrap();
        assert!(
            sandbox
                .command("")
                .args(&shell_words::split(command).unwrap()[1..])
                .output()
                .unwrap()
                .status
                .success(),
            "{command}"
        );
        assert_eq!(sandbox.read(file), text, "{command}");
    }
    assert!(sandbox.read("a.csv").starts_with("\u{feff}rank,"));
}
