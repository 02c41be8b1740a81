//! Slurm's commands. Paths reach them as arguments, never inside the job's script.

use crate::formats::disk;
use crate::runner::{Resources, SlurmOptions};
use anyhow::{Context, Result, ensure};
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::process::{Command, Stdio};

const SCRIPT: &str = "#!/bin/sh\nexec \"$1\" shard \"$2\" \"$SLURM_ARRAY_TASK_ID\"\n";
/// Each array that was submitted, one a line, as `sbatch` names it: `77`, or `77;cluster`.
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

/// The cluster, which is empty for the local one, and the id.
fn job_named(line: &str) -> Option<(&str, u64)> {
    let (id, cluster) = line.trim().split_once(';').unwrap_or((line.trim(), ""));
    Some((cluster, id.parse().ok()?))
}

fn jobs_text(folder: &Path) -> String {
    std::fs::read_to_string(folder.join(JOBS_FILE)).unwrap_or_default()
}

/// The ids on each cluster.
fn jobs(folder: &Path) -> BTreeMap<String, BTreeSet<u64>> {
    let mut jobs = BTreeMap::<_, BTreeSet<_>>::new();
    for (cluster, id) in jobs_text(folder).lines().filter_map(job_named) {
        jobs.entry(cluster.to_owned()).or_default().insert(id);
    }
    jobs
}

/// Without the variables by which a user's shell filters or redirects these programs.
fn on_cluster(program: &str, cluster: &str) -> Command {
    let mut command = Command::new(program);
    for (name, _) in std::env::vars_os() {
        let text = name.to_string_lossy();
        if text.starts_with("SQUEUE_") || text.starts_with("SCANCEL_") || text == "SLURM_CLUSTERS" {
            command.env_remove(name);
        }
    }
    command.args((!cluster.is_empty()).then(|| format!("--clusters={cluster}")));
    command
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
    let job = answer.lines().map(str::trim).rfind(|line| job_named(line).is_some());
    let job = job.with_context(|| format!("sbatch named no job: {answer}"))?;
    disk::write_whole(&folder.join(JOBS_FILE), format!("{}{job}\n", jobs_text(folder)).as_bytes())?;
    Ok(job.replace(';', " on "))
}

/// The array and the shard of each of these jobs' tasks that waits or runs. Asking by id fails for
/// jobs that Slurm has forgotten, and only `--all` shows hidden partitions.
fn queue(cluster: &str, jobs: &BTreeSet<u64>) -> Result<Vec<(u64, usize)>> {
    let options = ["--noheader", "--array", "--all", "--me", "--name=fieldbench", "--format=%F %K"];
    let listing = output_of(on_cluster("squeue", cluster).args(options))?;
    let tasks = listing
        .lines()
        .filter_map(|line| line.trim().split_once(' '))
        .filter_map(|(job, shard)| job.parse().ok().zip(shard.parse().ok()));
    Ok(tasks.filter(|(job, _)| jobs.contains(job)).collect())
}

pub fn queued_shards(folder: &Path) -> Result<BTreeSet<usize>> {
    let mut shards = BTreeSet::new();
    for (cluster, jobs) in jobs(folder) {
        shards.extend(queue(&cluster, &jobs)?.into_iter().map(|(_, shard)| shard));
    }
    Ok(shards)
}

pub fn cancel(folder: &Path) -> Result<()> {
    for (cluster, jobs) in jobs(folder) {
        let alive = BTreeSet::from_iter(queue(&cluster, &jobs)?.iter().map(|it| it.0.to_string()));
        if !alive.is_empty() {
            output_of(on_cluster("scancel", &cluster).args(alive))?;
        }
    }
    Ok(())
}
