//! All but OpenCV's methods works when its program is absent or cannot start.

use crate::sandbox::{Output, Sandbox, parse_csv};
use std::os::unix::fs::PermissionsExt;

/// `cause` is what the user is told of the program at `opencv`.
fn check(sandbox: &Sandbox, cause: &str) -> Vec<String> {
    let run = |arguments: &str| {
        Output::of(sandbox.command(arguments).env("FIELDBENCH_OPENCV", sandbox.path("opencv")))
    };
    let explains = |text: &str| text.contains(cause) && text.contains("cargo install");
    sandbox.numbered_pairs(1);

    let doctor = run("doctor --format csv");
    let row = parse_csv(&doctor.stdout).into_iter().find(|row| row["check"] == "opencv").unwrap();
    assert!(doctor.code == 0 && row["status"] == "absent" && explains(&row["detail"]), "{row:?}");

    let named = run("run flow --method zero --method dis-fast");
    assert!(
        named.code == 2 && named.stderr.contains("dis-fast cannot run") && explains(&named.stderr),
        "{}",
        named.stderr
    );
    let by_pattern = run("run flow --method zero --method dis-*");
    assert!(
        by_pattern.code == 0
            && by_pattern.stderr.contains("left out 3 methods")
            && explains(&by_pattern.stderr)
    );
    assert_eq!(sandbox.column("rank flow", "method"), ["zero"]);
    assert!(!run("run flow --method tv-l1").stderr.contains("OpenCV"));
    parse_csv(&run("methods flow --format csv").stdout)
        .into_iter()
        .map(|row| row["method"].clone())
        .collect()
}

#[test]
fn an_absent_program_is_named_and_its_methods_are_not_listed() {
    let listed = check(&Sandbox::new(), "there is no");
    assert!(listed.contains(&"tv-l1".into()) && !listed.contains(&"dis-fast".into()));
}

#[test]
fn a_program_without_its_libraries_is_named_with_the_library() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "opencv",
        "#!/bin/sh\necho 'error while loading shared libraries: libopencv_core.so' >&2\nexit 127\n",
    );
    std::fs::set_permissions(sandbox.path("opencv"), PermissionsExt::from_mode(0o755)).unwrap();
    check(&sandbox, "libopencv_core.so");
}

#[cfg(target_os = "linux")]
#[test]
fn the_main_program_links_no_opencv() {
    let libraries =
        Output::of(std::process::Command::new("ldd").arg(env!("CARGO_BIN_EXE_fieldbench"))).stdout;
    assert!(libraries.contains("libc.") && !libraries.contains("libopencv"), "{libraries}");
}
