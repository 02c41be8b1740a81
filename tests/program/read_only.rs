//! A colleague's catalog and data, which can be read and not written.

use crate::sandbox::Sandbox;
use std::os::unix::process::CommandExt;
use std::process::Command;

#[test]
fn a_read_only_catalog_is_ranked_and_copied_and_says_why_it_takes_no_change() {
    let (theirs, mine) = (Sandbox::new(), Sandbox::new());
    theirs.numbered_pairs(2);
    theirs.ok("run flow --method zero");
    let (ranking, catalog) =
        (theirs.ok("rank flow --format csv").stdout, theirs.path("catalog.sqlite"));
    let permit = |sandbox: &Sandbox, mode: &str| {
        assert!(
            Command::new("chmod")
                .args(["-R", mode])
                .arg(sandbox.path("x").with_file_name(""))
                .status()
                .unwrap()
                .success()
        );
    };
    // Root may write anywhere, and another user may not reach the build folder.
    let program = mine.path("fieldbench");
    assert!(
        Command::new("cp")
            .arg(env!("CARGO_BIN_EXE_fieldbench"))
            .arg(&program)
            .status()
            .unwrap()
            .success()
    );
    let run = |arguments: &str| {
        let mut command = Command::new(&program);
        command
            .args(arguments.split(' '))
            .env("FIELDBENCH_CATALOG", &catalog)
            .current_dir(program.parent().unwrap());
        if rustix::process::geteuid().is_root() {
            command.uid(65534);
        }
        let output = command.output().unwrap();
        (output.status.code(), String::from_utf8([output.stdout, output.stderr].concat()).unwrap())
    };
    permit(&theirs, "a=rX");
    permit(&mine, "a=rwX");
    let answers = [
        "rank flow --format csv",
        "tag set --add x",
        "backup catalog.sqlite",
        "run flow --method zero --force --catalog catalog.sqlite",
    ]
    .map(run);
    permit(&theirs, "u+w");
    assert_eq!(answers.each_ref().map(|answer| answer.0), [0, 1, 0, 0].map(Some), "{answers:?}");
    assert!(
        answers[0].1.starts_with(&ranking) && answers[1].1.contains("read-only"),
        "{answers:?}"
    );
}
