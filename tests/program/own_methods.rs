//! Users' commands as methods, through real processes.

use crate::sandbox::{HOSTILE, Sandbox, number, python};
use crate::tracks::lens::scores;

#[test]
fn each_kind_of_misbehaviour_is_one_explained_failure() {
    let sandbox = Sandbox::new();
    sandbox.pair("set/a", 3.0, 4.0);
    sandbox.flow("nan.flo", f32::NAN, 0.0);
    fieldbench::write_flow(
        sandbox.path("turned.flo"),
        &fieldbench::Flow::from_fn(6, 8, |_, _| (0.0, 0.0)),
    )
    .unwrap();
    sandbox.ok("import set");
    let cases = [
        (
            "crash",
            "echo first words >&2; echo last words >&2; kill -SEGV $$",
            "SIGSEGV, a segmentation fault; it last said: last words",
        ),
        ("exit", "exit 3", "exit code 3"),
        ("flood-err", "yes >&2", "flooded stderr"),
        ("flood-out", "yes", "flooded stdout"),
        ("greedy", "tail /dev/zero", "more than 300.0 MB of memory"),
        // Rust's handler for stack overflows takes the first signal, and two at once count as one.
        ("murder", "while kill -SEGV $PPID; do sleep 0.1; done; sleep 500", "SIGSEGV"),
        ("nan", "cp nan.flo \"$3\"", "not finite at 48 pixels"),
        ("rubbish", "echo rubbish rubbish > \"$3\"", "its output.flo"),
        ("silent", "true", "without writing"),
        (
            "sleepy",
            "setsid sleep 500 & echo $! > escaped; echo $$ > sleeper; sleep 500",
            "timed out after 5 s",
        ),
        ("turned", "cp turned.flo \"$3\"", "width and height are swapped"),
    ];
    cases.iter().for_each(|(name, script, _)| sandbox.own_method(name, script));
    let output = sandbox.run("run flow --method @own --method zero --timeout 5 --memory 300M");
    assert_eq!(output.code, 1);
    for (name, _, cause) in cases {
        let lines: Vec<_> = output
            .stderr
            .lines()
            .filter(|line| line.contains(&format!(" {name} failed on")))
            .collect();
        assert!(lines.len() == 1 && lines[0].contains(cause), "{name}: {}", output.stderr);
    }
    assert_eq!(
        scores(&sandbox, "flow", &sandbox.column("datasets set", "item")[0])("zero", "ee.avg:all"),
        5.0
    );
    assert!(sandbox.ok("runs log 1").stdout.contains("    first words\n"));
    ["escaped", "sleeper"].into_iter().for_each(|file| sandbox.wait_for_end_of(file));

    sandbox.fails("run flow --method exit", 1, &["failed earlier"]);
    sandbox.fails("run flow --method exit --retry-failed", 1, &["exit code 3"]);
}

#[test]
fn names_of_files_are_never_code_and_a_changed_script_makes_results_stale() {
    let sandbox = Sandbox::new();
    sandbox.pair(&format!("{HOSTILE}/set/{{second}} `touch x`"), 3.0, 4.0);
    sandbox.ok(&format!("import {}/set", HOSTILE.replace(' ', "~")));
    sandbox.write("weights/a", "1");
    sandbox.write("copy.sh", "cp \"$(dirname \"$1\")/1.flo\" \"$2\"");
    sandbox.ok("method add copy --track flow --file weights --parameter k=1 --command \
                sh~copy.sh~{first}~{output}~{k}");
    sandbox.ok("run flow --method copy:k=2|3");
    assert_eq!(sandbox.column("rank flow", "method"), ["copy:k=2", "copy:k=3"]);
    assert_eq!(sandbox.column("rank flow --method copy:k=3|4", "mean:ee.avg:all"), ["0"]);
    sandbox.assert_nothing_was_executed();

    for changed in ["weights/b", "copy.sh"] {
        sandbox.write(changed, "cp \"$(dirname \"$1\")/1.flo\" \"$2\" # changed");
        assert!(sandbox.table("scores flow").is_empty());
        assert!(sandbox.ok("run flow --method copy:k=2|3").stderr.contains("2 results computed"));
    }
    sandbox.ok("method remove copy");
    assert_eq!(sandbox.table("rank flow").len(), 2);
    sandbox.ok("method remove copy --results");
    sandbox.fails("rank flow", 1, &["no flow results"]);

    for (template, cause) in [
        ("sh~-c~'cp~{first}~{output}'", "inside code"),
        ("cp~{frist}~{output}", "'first'"),
        ("cat~{first}~>~{output}", "without a shell"),
        ("cat~{first}", "no {output}"),
    ] {
        sandbox.fails(&format!("method add bad --track flow --command {template}"), 2, &[cause]);
    }
}

#[test]
fn a_command_from_someone_elses_catalog_runs_only_once_it_is_trusted() {
    let sandbox = Sandbox::new();
    sandbox.pair("set/a", 3.0, 4.0);
    sandbox.ok("import set");
    sandbox.own_method("theirs", "touch x; cp set/a/1.flo \"$3\"");
    sandbox.ok("run flow --method theirs --plan");
    std::fs::remove_dir_all(sandbox.path("config")).unwrap();
    for command in [
        "run flow --method theirs",
        "run flow --method t*",
        "run flow --method theirs --plan",
        "runs resume 1",
        "method check theirs",
    ] {
        sandbox.fails(command, 1, &["sh theirs.sh", "method trust theirs"]);
    }
    assert!(sandbox.ok("run flow").stderr.contains("left out, as theirs would run"));
    sandbox.fails("method trust theirs", 2, &["--yes"]);
    sandbox.assert_nothing_was_executed();
    sandbox.ok("method trust theirs --yes");
    sandbox.ok("run flow --method theirs");
    assert!(sandbox.path("x").exists());
}

#[test]
fn check_names_the_usual_mistakes() {
    let sandbox = Sandbox::new();
    sandbox.own_method("mine", "cp answer.flo \"$3\"");
    let answer = |width, vector| {
        fieldbench::write_flow(
            sandbox.path("answer.flo"),
            &fieldbench::Flow::from_fn(width, 133, |_, _| vector),
        )
        .unwrap()
    };
    for (width, vector, cause) in [
        (203, (1.5, 4.0), "u and v are swapped"),
        (203, (-4.0, -1.5), "sign is flipped"),
        (203, (4.0, -1.5), "sign of v"),
        (203, (2.0, 0.75), "0.500 times"),
        (203, (4.0 / 203.0, 1.5 / 133.0), "shares of the width"),
        (203, (0.0, 0.0), "does not find"),
        (96, (4.0, 1.5), "96×133"),
        (203, (4.0 * 133.0 / 203.0, 1.5 * 203.0 / 133.0), "wrong side"),
        (203, (4.0, 1.5 * 203.0 / 133.0), "wrong side"),
    ] {
        answer(width, vector);
        sandbox.fails("method check mine", 1, &[cause]);
    }
    for (width, height, cause) in [(208, 136, "padded to a multiple of 8"), (192, 128, "cut down")]
    {
        let flow = fieldbench::Flow::from_fn(width, height, |_, _| (4.0, 1.5));
        fieldbench::write_flow(sandbox.path("answer.flo"), &flow).unwrap();
        sandbox.fails("method check mine", 1, &[cause]);
    }
    answer(203, (4.0, 1.6));
    assert!(sandbox.ok("method check mine").stderr.contains("0.100 px"));
}

#[test]
fn a_persistent_method_loads_once_and_survives_its_own_crash() {
    let sandbox = Sandbox::new();
    ["a", "b", "c", "d", "e"]
        .into_iter()
        .for_each(|name| sandbox.pair(&format!("set/{name}"), 3.0, 4.0));
    sandbox.ok("import set");
    let script = r#"echo started >> starts; echo loading; echo '{"ready": true}'
        while read -r line; do case "$line" in
            *set/b/*) echo '{"error": "too dark"}' ;;
            *set/d/*) exit 7 ;;
            *) cp set/a/1.flo "$(echo "$line" | sed 's/.*"output":"//; s/".*//')"; echo '{"seconds": 0.25}' ;;
        esac; done"#;
    sandbox.write("server.sh", script);
    sandbox.ok("method add server --track flow --persistent --command sh~server.sh");
    sandbox.fails(
        "run flow --method server --jobs 1",
        1,
        &["too dark", "exit code 7", "3 results computed"],
    );
    assert_eq!(std::fs::read_to_string(sandbox.path("starts")).unwrap().lines().count(), 2);
    assert_eq!(sandbox.column("rank flow", "seconds"), ["0.25"]);
}

#[test]
fn the_scikit_image_example_works_for_flow_and_in_the_field_sequential_grid() {
    let (Some(python), sandbox) = (python(), Sandbox::new()) else { return };
    let example = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/skimage_tvl1.py");
    let template =
        format!("'{python}' '{example}' {{first}} {{second}} {{output}}").replace(' ', "~");
    sandbox.ok(&format!("method add skimage --track flow --command {template}"));
    sandbox.ok("method check skimage");

    let wall = "{ shape = 'plane', size = 50, position = [0, 0, -2], velocity = [0.05, 0, 0], \
                material = { pattern = 'noise', scale = 0.2, grain = 0.3 } }";
    sandbox.write(
        "pan.toml",
        format!(
            "ambient = 1\ncamera = {{ width = 96, height = 64 }}\nsensor = {{ type = 'rgb', \
             images = 2 }}\nobjects = [{wall}]"
        ),
    );
    sandbox.ok("generate pan.toml");
    sandbox.write("same.sh", "cp \"$1\" \"$2\"");
    sandbox.ok("method add same --track fs --command sh~same.sh~{current}~{output}");
    sandbox.fails("method check same", 1, &["hardly aligns"]);
    sandbox.ok("run fs --method ccm-1/intensity/none/sk* --method uncompensated --method same");
    let errors: Vec<f64> =
        sandbox.table("rank fs").iter().map(|row| number(row, "mean:ie.avg:all")).collect();
    assert!(errors[0] < errors[1] / 2.0 && errors[1] == errors[2], "{errors:?}");
}

#[cfg(feature = "opencv")]
#[test]
fn a_calibration_command_is_called_again_without_each_fold() {
    let sandbox = Sandbox::new();
    let camera = r#"{"camera_matrix": [[500, 0, 330], [0, 480, 230], [0, 0, 1]], "dist_coeffs": [-0.15, 0, 0, 0]}"#;
    sandbox
        .write("fixed.sh", format!("echo '{camera}' > \"$1\"; echo \"$2 $(($# - 2))\" >> calls"));
    sandbox.ok("method add fixed --track calib --command sh~fixed.sh~{output}~{board}~{images}");
    sandbox.ok("method check fixed");
    assert_eq!(
        std::fs::read_to_string(sandbox.path("calls")).unwrap(),
        format!("chess:9x6:25mm 10\n{}", "chess:9x6:25mm 8\n".repeat(5))
    );
}

#[test]
fn the_home_folder_is_expanded_and_an_absent_script_is_named() {
    let sandbox = Sandbox::new();
    sandbox.write("home/net.py", "1");
    sandbox.write("home/net.pt", "1");
    let add = |words: &str| {
        let mut command = sandbox.command("method add net --track flow --command");
        command.arg(format!("sh {words} {{first}} {{second}} {{output}}"));
        crate::sandbox::Output::of(command.env("HOME", sandbox.path("home"))).stderr
    };
    let said = add("~/net.py --weights=~/net.pt");
    assert!(said.contains("watching 2 files") && !said.contains("warning"), "{said}");
    assert!(add("nett.py").contains("there is no file nett.py"));
}
