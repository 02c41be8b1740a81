//! Slurm's commands. Paths reach them as arguments, never inside the job's script.

use crate::formats::disk;
use crate::runner::{Resources, SlurmOptions};
use anyhow::{Context, Result, ensure};
use std::collections::BTreeSet;
use std::path::Path;
use std::process::{Command, Stdio};

const SCRIPT: &str = "#!/bin/sh\nexec \"$1\" shard \"$2\" \"$SLURM_ARRAY_TASK_ID\"\n";
/// The id of each array that was submitted, one a line.
const JOBS_FILE: &str = "slurm-jobs";

fn output_of(command: &mut Command) -> Result<String> {
    let program = command.get_program().to_string_lossy().into_owned();
    let output = command
        .stdin(Stdio::null())
        .output()
        .with_context(|| format!("cannot start {program}; is this a machine with Slurm?"))?;
    ensure!(
        output.status.success(),
        "{program} failed: {}",
        String::from_utf8_lossy(&output.stderr).trim().replace('\n', "; ")
    );
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}

fn jobs(folder: &Path) -> Vec<u64> {
    std::fs::read_to_string(folder.join(JOBS_FILE))
        .unwrap_or_default()
        .lines()
        .filter_map(|line| line.parse().ok())
        .collect()
}

pub fn has_jobs(folder: &Path) -> bool {
    !jobs(folder).is_empty()
}

/// Returns the array's id.
pub fn submit(
    folder: &Path,
    plan: &Path,
    shards: &BTreeSet<usize>,
    options: &SlurmOptions,
    resources: &Resources,
) -> Result<String> {
    let shards = Vec::from_iter(shards.iter().copied());
    let ranges = shards
        .chunk_by(|a, b| a + 1 == *b)
        .map(|range| format!("{}-{}", range[0], range[range.len() - 1]));
    let limit = options.max_parallel.map(|limit| format!("%{limit}")).unwrap_or_default();
    // With some room for the processes that watch the limit.
    let megabytes =
        resources.memory.map(|bytes| format!("{}M", (bytes >> 20) * resources.jobs() as u64 + 500));
    let passed = [
        ("partition", &options.partition),
        ("time", &options.time),
        ("gpus", &options.gpus),
        ("mem", &megabytes),
    ];
    disk::write_whole(&folder.join("job.sh"), SCRIPT.as_bytes())?;
    let mut sbatch = Command::new("sbatch");
    sbatch.current_dir(folder).args([
        "--parsable",
        "--job-name=fieldbench",
        "--output=shard-%a.log",
        "--open-mode=append",
        "--nodes=1",
        "--ntasks=1",
    ]);
    sbatch
        .arg(format!("--array={}{limit}", Vec::from_iter(ranges).join(",")))
        .arg(format!("--cpus-per-task={}", resources.jobs() * resources.threads));
    sbatch.args(
        passed
            .into_iter()
            .filter_map(|(name, value)| Some(format!("--{name}={}", value.as_ref()?))),
    );
    sbatch.args(&options.further);
    let answer = output_of(sbatch.arg("job.sh").arg(std::env::current_exe()?).arg(plan))?;
    let job: u64 = answer
        .lines()
        .rev()
        .find_map(|line| line.split(';').next()?.trim().parse().ok())
        .with_context(|| format!("sbatch named no job: {answer}"))?;
    let all: String = jobs(folder).into_iter().chain([job]).map(|job| format!("{job}\n")).collect();
    disk::write_whole(&folder.join(JOBS_FILE), all.as_bytes()).map(|()| job.to_string())
}

/// The array and the shard of each of the run's tasks that waits or runs. Asking by id fails for
/// jobs that Slurm has forgotten.
fn queue(folder: &Path) -> Result<Vec<(u64, usize)>> {
    let jobs = jobs(folder);
    if jobs.is_empty() {
        return Ok(Vec::new());
    }
    let listing = output_of(Command::new("squeue").args([
        "--noheader",
        "--array",
        "--me",
        "--name=fieldbench",
        "--format=%F %K",
    ]))?;
    let tasks = listing
        .lines()
        .filter_map(|line| line.trim().split_once(' '))
        .filter_map(|(job, shard)| job.parse().ok().zip(shard.parse().ok()));
    Ok(tasks.filter(|(job, _)| jobs.contains(job)).collect())
}

pub fn queued_shards(folder: &Path) -> Result<BTreeSet<usize>> {
    Ok(queue(folder)?.into_iter().map(|(_, shard)| shard).collect())
}

pub fn cancel(folder: &Path) -> Result<()> {
    let jobs: BTreeSet<String> =
        queue(folder)?.into_iter().map(|(job, _)| job.to_string()).collect();
    if jobs.is_empty() { Ok(()) } else { output_of(Command::new("scancel").args(jobs)).map(drop) }
}
