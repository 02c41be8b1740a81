//! What Slurm's programs are asked on sites that one machine cannot play. Scripts stand in for them.

use crate::sandbox::{Output, Sandbox};
use std::os::unix::fs::PermissionsExt;

/// The job is in a hidden partition of another cluster, and any filter hides it.
const PROGRAMS: [(&str, &str); 3] = [
    ("sbatch", "echo 'sbatch: a note'; echo '77;booster'"),
    (
        "squeue",
        r#"echo 'CLUSTER: booster'; [ -z "$SQUEUE_STATES" ] || exit 0
           case "$*" in *--clusters=booster*--all*) echo '77 1' ;; esac"#,
    ),
    ("scancel", ""),
];

#[test]
fn a_job_on_another_cluster_is_watched_and_cancelled_there() {
    let sandbox = Sandbox::new();
    sandbox.numbered_pairs(1);
    for (name, script) in PROGRAMS {
        let (path, log) = (format!("bin/{name}"), sandbox.path(&format!("{name}.log")));
        sandbox.write(&path, format!("#!/bin/sh\necho \"$*\" >> '{}'\n{script}\n", log.display()));
        std::fs::set_permissions(sandbox.path(&path), PermissionsExt::from_mode(0o755)).unwrap();
    }
    let run = |arguments: &str| {
        let mut command = sandbox.command(arguments);
        Output::of(command.env("PATH", sandbox.path("bin")).env("SQUEUE_STATES", "RUNNING"))
    };
    let said = run("run flow --method zero --slurm --account lab --qos low --sbatch=-Cavx2").stderr;
    assert!(said.contains("77 on booster"), "{said}");
    assert!(sandbox.read("sbatch.log").contains("--account=lab --qos=low -Cavx2 job.sh"));
    assert!(run("runs").stdout.contains("sharded"));
    assert!(run("runs resume 1").stderr.contains("no shard of run 1 is lost"));
    assert_eq!(sandbox.read("sbatch.log").lines().count(), 1);
    assert_eq!(run("runs cancel 1").code, 0);
    assert_eq!(sandbox.read("scancel.log"), "--clusters=booster 77\n");
    assert_eq!(run("run flow --slurm --sbatch=--array=1-9").code, 2);

    // Someone else opens this catalog, and Slurm has forgotten the job.
    std::fs::remove_dir_all(sandbox.path("config")).unwrap();
    sandbox.write("bin/squeue", "#!/bin/sh\n");
    assert!(run("runs resume 1").stderr.contains("which you never gave"));
    assert_eq!(sandbox.read("sbatch.log").lines().count(), 1);
}
