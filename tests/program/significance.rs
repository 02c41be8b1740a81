//! What the letters of `rank` promise, and that `compare` keeps the promise.

use crate::sandbox::{Sandbox, number};

fn with_errors(methods: &[(String, Vec<f64>)]) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.numbered_pairs(methods[0].1.len());
    sandbox
        .merge_errors(&Vec::from_iter(methods.iter().map(|(name, it)| (name.as_str(), &it[..]))));
    sandbox
}

fn method(name: &str, sequences: u32, error: impl Fn(f64) -> f64) -> (String, Vec<f64>) {
    (name.into(), (0..sequences).map(|sequence| error(sequence.into())).collect())
}

#[test]
fn six_wins_are_the_fewest_beyond_chance_for_both_commands() {
    for (sequences, groups, words) in
        [(5, ["a", "a"], "cannot be told apart"), (6, ["a", "b"], "new is better")]
    {
        let sandbox = with_errors(&[
            method("old", sequences, |it| 1.0 + it),
            method("new", sequences, |it| 0.9 * (1.0 + it)),
        ]);
        assert_eq!(sandbox.column("rank flow", "group"), groups);
        assert!(sandbox.ok("compare old new").stdout.contains(words));
        let row = &sandbox.table("compare old new")[0];
        assert_eq!(number(row, "p_overall"), 2.0 / f64::from(1 << sequences));
    }
}

#[test]
fn a_clear_winner_stands_alone_among_many() {
    let rival =
        |n: u32| method(&format!("r{n}"), 20, |it| 3.0 + 0.1 * ((it + f64::from(n)) % 20.0));
    let mut methods = Vec::from_iter((0..20).map(rival));
    methods.push(method("best", 20, |it| 1.0 + 0.01 * it));
    let groups = with_errors(&methods).column("rank flow", "group");
    assert!(groups[0] == "a" && groups[1..].iter().all(|group| group == "b"), "{groups:?}");
}

#[test]
fn compare_says_among_how_many_methods_its_finding_stands() {
    // Eight wins have p = 1/128, which is below 0.05 / 6 and above 0.05 / 10.
    let methods =
        [1, 2, 3, 4, 5].map(|n| method(&format!("m{n}"), 8, |it| f64::from(n) * (1.0 + it)));
    let sandbox = with_errors(&methods);
    assert!(sandbox.ok("compare m1 m2").stdout.contains("among up to 4 methods"));
    let four = "rank flow --method m1 --method m2 --method m3 --method m4";
    assert_eq!(sandbox.column(four, "group"), ["a", "b", "c", "d"]);
    assert_eq!(sandbox.column("rank flow", "group"), ["a"; 5]);
    assert!(sandbox.ok("rank flow").stdout.contains("telling any apart takes 9"));
}

#[test]
fn an_erratic_third_method_does_not_join_two_others() {
    let sandbox = with_errors(&[
        method("good", 12, |it| 50.0 + it),
        method("poor", 12, |it| 51.0 + 1.1 * it),
        method("erratic", 12, |it| if it % 4.0 == 0.0 { 0.0 } else { 70.0 + it }),
    ]);
    assert_eq!(sandbox.column("rank flow", "method"), ["good", "poor", "erratic"]);
    assert_eq!(sandbox.column("rank flow", "group"), ["a", "b", "a-b"]);
}

#[test]
fn rounding_noise_is_a_tie_in_ranks_wins_and_tests() {
    let sandbox = with_errors(&[
        method("one", 12, |it| 1.0 + it),
        method("other", 12, |it| (1.0 + it) * (1.0 + 1e-8)),
    ]);
    for order in ["rank", "mean", "pooled"] {
        for row in sandbox.table(&format!("rank flow --rank-by {order}")) {
            let places = ["rank", "avg_rank", "rank_low", "rank_high"].map(|it| number(&row, it));
            assert_eq!((places, row["group"].as_str()), ([1.5; 4], "a"), "{order}");
        }
    }
    let row = &sandbox.table("compare one other")[0];
    assert_eq!(["ties", "worse_by", "p"].map(|column| number(row, column)), [12.0, 0.0, 1.0]);
}

#[test]
fn a_leaderboard_says_when_its_sequences_barely_suffice() {
    // Three methods need 7 sequences.
    for (sequences, is_said) in [(7, true), (10, false)] {
        let sandbox = Sandbox::new();
        sandbox.numbered_pairs(sequences);
        let [a, b, c] = [1.0, 2.0, 3.0].map(|error| vec![error; sequences]);
        sandbox.merge_errors(&[("a", &a), ("b", &b), ("c", &c)]);
        assert_eq!(sandbox.ok("rank flow").stdout.contains("winning nearly all"), is_said);
    }
}
