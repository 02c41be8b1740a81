//! Runs that are killed, cancelled, detached, shared and sharded.

use crate::sandbox::{HOSTILE, Row, Sandbox, number, wait_until};
use rustix::process::{Pid, Signal, kill_process};
use std::process::{Child, Stdio};
use std::time::Duration;

/// Notes each call, waits while the file `hold` exists and names its first frame, and answers (1,
/// 2).
const COUNTING: &str = "echo \"$1\" >> calls; echo $$ > latest
    while [ -e hold ] && echo \"$1\" | grep -qFf hold; do sleep 0.05; done; cp answer.flo \"$3\"";

fn with_items(count: u16) -> Sandbox {
    let sandbox = Sandbox::new();
    (0..count).for_each(|index| {
        sandbox.pair(&format!("{HOSTILE}/set/item{index:03}"), index.into(), 1.0)
    });
    sandbox.ok(&format!("import {}/set", HOSTILE.replace(' ', "~")));
    sandbox.flow("answer.flo", 1.0, 2.0);
    sandbox.own_method("mine", COUNTING);
    sandbox
}

fn start(sandbox: &Sandbox, arguments: &str) -> Child {
    sandbox.command(arguments).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap()
}

fn calls(sandbox: &Sandbox) -> Vec<String> {
    std::fs::read_to_string(sandbox.path("calls"))
        .unwrap_or_default()
        .lines()
        .map(String::from)
        .collect()
}

fn wait_for_call(sandbox: &Sandbox, item: &str, times: usize) {
    wait_until(item, || calls(sandbox).iter().filter(|call| call.contains(item)).count() == times);
}

fn timeless(sandbox: &Sandbox, command: &str) -> Vec<Row> {
    let mut rows = sandbox.table(command);
    rows.retain(|row| row.get("metric").is_none_or(|metric| metric != "time"));
    rows.iter_mut()
        .for_each(|row| row.retain(|column, _| column != "seconds" && column != "pareto"));
    rows
}

fn state(sandbox: &Sandbox) -> (String, f64) {
    let run = sandbox.table("runs").remove(0);
    (run["state"].clone(), number(&run, "done"))
}

#[test]
fn thirty_kills_lose_and_double_nothing() {
    const METHODS: &str = "--method mine --method zero --method tv-l1:warps=1|2|3";
    let [disturbed, calm] = [(); 2].map(|()| with_items(300));
    calm.ok(&format!("run flow {METHODS}"));
    let database = rusqlite::Connection::open(disturbed.path("catalog.sqlite")).unwrap();
    let results = || {
        let mut query =
            database.prepare("SELECT id, item_id, method_id FROM results ORDER BY id").unwrap();
        query
            .query_map([], |row| <(i64, i64, i64)>::try_from(row))
            .unwrap()
            .map(Result::unwrap)
            .collect::<Vec<_>>()
    };
    let mut saved = Vec::new();
    for kill in 0..30u64 {
        let mut child = start(
            &disturbed,
            &if kill == 0 { format!("run flow {METHODS} --force") } else { "runs resume 1".into() },
        );
        // Two in three fall among results, and the others anywhere from the start of the process
        // on.
        if kill % 3 != 2 {
            wait_until("a new result", || results().len() > saved.len() || saved.len() == 1500);
        }
        std::thread::sleep(Duration::from_micros(
            kill * 7919 % 30 * if kill % 3 == 2 { 10_000 } else { 500 },
        ));
        child.kill().and(child.wait()).unwrap();
        assert_eq!(
            database
                .query_row("PRAGMA integrity_check", [], |row| row.get::<_, String>(0))
                .unwrap(),
            "ok"
        );
        assert!(results().starts_with(&saved), "a result was lost or done again");
        saved = results();
        assert!(kill > 0 || state(&disturbed).0 == "interrupted");
    }
    disturbed.ok("runs resume 1");
    assert!(results().starts_with(&saved));
    assert_eq!(state(&disturbed), ("done".into(), 1500.0));
    assert!(timeless(&disturbed, "scores flow") == timeless(&calm, "scores flow"));
}

#[test]
fn stopped_runs_keep_their_results_and_end_their_methods() {
    let sandbox = with_items(4);
    sandbox.write("hold", "item002");
    assert_eq!(sandbox.ok("run flow --method mine --jobs 1 --detach").stdout, "1\n");
    wait_for_call(&sandbox, "item002", 1);
    assert_eq!(state(&sandbox), ("running".into(), 2.0));
    sandbox.fails("runs resume 1", 1, &["still running"]);
    sandbox.ok("runs cancel 1");
    assert_eq!(state(&sandbox), ("cancelled".into(), 2.0));
    sandbox.wait_for_end_of("latest");

    for (attempt, signal, code) in [(2, Signal::INT, Some(130)), (3, Signal::KILL, None)] {
        let mut child = start(&sandbox, "runs resume 1");
        wait_for_call(&sandbox, "item002", attempt);
        kill_process(Pid::from_child(&child), signal).unwrap();
        assert_eq!(
            (child.wait().unwrap().code(), state(&sandbox)),
            (code, ("interrupted".into(), 2.0))
        );
        sandbox.wait_for_end_of("latest");
    }
    std::fs::remove_file(sandbox.path("hold")).unwrap();
    sandbox.ok("runs resume 1 --detach");
    wait_until("the end", || state(&sandbox) == ("done".into(), 4.0));
    assert_eq!(calls(&sandbox).len(), 7);
}

#[test]
fn overlapping_runs_share_the_work_and_take_over_from_a_dead_one() {
    let sandbox = with_items(60);
    sandbox.write("hold", "item000");
    let mut doomed = start(&sandbox, "run flow --method mine --jobs 1");
    wait_for_call(&sandbox, "item000", 1);
    let others = [(); 2].map(|()| start(&sandbox, "run flow --method mine"));
    wait_until("the other items", || sandbox.run("rank flow").stdout.contains("59 of 60"));
    doomed.kill().and(doomed.wait()).unwrap();
    std::fs::remove_file(sandbox.path("hold")).unwrap();
    assert_eq!(others.map(|mut child| child.wait().unwrap().code()), [Some(0); 2]);
    assert_eq!((calls(&sandbox).len(), sandbox.table("rank flow").len()), (61, 1));
}

#[test]
fn a_shard_that_was_asked_for_and_has_no_work_succeeds() {
    let sandbox = with_items(2);
    let plan = sandbox.ok("run flow --method zero --plan --shards 4").stdout;
    let codes = [1, 2, 3, 4, 5].map(|it| sandbox.run(&format!("shard {} {it}", plan.trim())).code);
    assert_eq!(codes, [0, 0, 0, 0, 2]);
    assert!(sandbox.ok("runs collect").stderr.contains("2 results merged"));
}

#[test]
fn shards_never_need_the_catalog_and_are_collected_once() {
    let [sandbox, local] = [(); 2].map(|()| with_items(5));
    local.ok("run flow --method mine --method zero");
    let plan = sandbox.ok("run flow --method mine --method zero --plan --shards 3").stdout;
    let shard =
        |number| sandbox.ok(&format!("shard {} {number} --catalog /nowhere/at/all", plan.trim()));
    shard(1);
    shard(3);
    assert_eq!(state(&sandbox), ("sharded".into(), 6.0));
    assert!(sandbox.ok("runs collect").stderr.contains("1 shard unfinished: 2"));
    assert!(sandbox.ok("runs collect 1").stderr.contains("0 results merged"));
    sandbox.write("catalog.runs/1/results/1.json", "{\"envir");
    assert!(sandbox.ok("runs collect").stderr.contains("set aside"));
    (1..=3).for_each(|number| drop(shard(number)));
    assert_eq!(state(&sandbox).0, "finished");
    sandbox.ok("runs collect");
    assert_eq!((state(&sandbox), calls(&sandbox).len()), (("done".into(), 10.0), 5));
    assert_eq!(timeless(&sandbox, "scores flow"), timeless(&local, "scores flow"));
}

#[test]
fn a_slurm_array_with_a_killed_task_ranks_as_a_local_run_does() {
    if std::env::var_os("FIELDBENCH_TEST_SLURM").is_none_or(|value| value != "running") {
        return assert!(
            std::env::var_os("CI").is_none(),
            "CI must run the tests under scripts/with-slurm"
        );
    }
    let [sandbox, local] = [(); 2].map(|()| with_items(6));
    local.ok("run flow --method mine --method zero");
    let slurm = |program: &str, argument: &str| {
        String::from_utf8(
            std::process::Command::new(program).arg(argument).output().unwrap().stdout,
        )
        .unwrap()
    };
    let submit = "run flow --method mine --method zero --slurm --shards 3 --time 10 \
                  --max-parallel 2 --memory 1G --partition";
    sandbox.fails(&format!("{submit} nowhere"), 1, &["sbatch failed", "partition"]);
    sandbox.write("hold", "item004");
    sandbox.ok(&format!("{submit} private"));
    wait_for_call(&sandbox, "item004", 1);
    wait_until("the other shards", || state(&sandbox).1 == 10.0);
    sandbox.fails("runs resume 2", 1, &["no shard of run 2 is lost"]);
    let job = std::fs::read_to_string(sandbox.path("catalog.runs/2/slurm-jobs")).unwrap();
    slurm("scancel", &format!("{}_2", job.trim()));
    wait_until("the loss", || state(&sandbox).0 == "interrupted");

    assert!(sandbox.ok("runs resume 2").stderr.contains("1 shard in Slurm job"));
    wait_for_call(&sandbox, "item004", 2);
    sandbox.ok("runs cancel 2");
    wait_until("scancel", || slurm("squeue", "--noheader").is_empty());
    std::fs::remove_file(sandbox.path("hold")).unwrap();
    sandbox.ok("runs resume 2");
    wait_until("the last shard", || state(&sandbox).0 == "finished");
    sandbox.ok("runs collect");
    assert_eq!(
        (calls(&sandbox).len(), timeless(&sandbox, "rank flow")),
        (8, timeless(&local, "rank flow"))
    );
    sandbox.assert_nothing_was_executed();
}

#[test]
fn estimates_stay_under_their_limit_and_a_failure_to_store_them_loses_no_score() {
    let sandbox = with_items(30);
    let stored = || std::fs::read_dir(sandbox.path("catalog.cache/estimates")).unwrap().count();
    sandbox.ok("gc --limit 40KiB");
    sandbox.ok("run flow --method zero");
    assert!((1..=10).contains(&stored()));
    sandbox.ok("gc --all");
    assert_eq!(stored(), 0);

    std::fs::remove_dir(sandbox.path("catalog.cache/estimates")).unwrap();
    sandbox.write("catalog.cache/estimates", "in the way");
    sandbox.fails(
        "run flow --method mine",
        1,
        &["estimates are not stored", "30 results computed"],
    );
    assert_eq!(sandbox.table("rank flow").len(), 2);
}
