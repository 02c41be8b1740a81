//! The life of a run: starting, detaching, watching, cancelling and resuming it.

mod journal;
mod local;
pub mod shards;
mod slurm;

pub use journal::read_log;

use super::record::Tally;
use super::{Plan, Request, workers};
use crate::catalog::{Catalog, Run, RunId, state};
use crate::model::Progress;
use anyhow::{Context, Result, ensure};
use journal::{Journal, Lock};
use std::path::PathBuf;
use std::process::Stdio;
use std::time::Duration;

/// Where a run's work is done, unless it is in shards.
#[derive(Clone, Copy, PartialEq)]
pub enum Place {
    Here,
    /// In a process of its own that outlives the terminal.
    Detached,
}

pub enum RunOutcome {
    Ended { tally: Tally, state: &'static str, lacks_estimates: bool },
    Detached,
    Planned { plan: PathBuf, shards: usize },
    Submitted { job: String, shards: usize },
}

pub fn request_of(run: &Run) -> Result<Request> {
    serde_json::from_str(&run.request).with_context(|| format!("run {} is damaged", run.id))
}

/// Starts the plan as a new run.
pub fn start(
    catalog: &mut Catalog,
    plan: Plan,
    place: Place,
    progress: &dyn Progress,
) -> Result<(RunId, RunOutcome)> {
    let (id, lock) =
        catalog.create_run(&serde_json::to_string(&plan.request)?, Lock::for_new_run)?;
    catalog.resume_run(id, state::RUNNING, plan.due())?;
    let outcome = match place {
        _ if plan.request.sharding.is_some() => shards::publish(catalog, id, plan),
        Place::Here => local::execute(catalog, id, plan, progress),
        Place::Detached => detach(catalog, id, &lock),
    };
    outcome.map(|outcome| (id, outcome))
}

/// Computes what the run still lacks, in the way that it was started.
pub fn resume(
    catalog: &mut Catalog,
    id: RunId,
    place: Place,
    progress: &dyn Progress,
) -> Result<RunOutcome> {
    let run = catalog.run(id)?;
    let lock = Lock::take(catalog.run_folder(id))?
        .with_context(|| format!("run {id} is still running"))?;
    if let Some(sharding) = request_of(&run)?.sharding {
        shards::collect(catalog, id, progress)?;
        if sharding.slurm.is_some() {
            return shards::resubmit(catalog, id);
        }
    }
    let plan = Plan::of_run(catalog, &run, progress)?;
    catalog.resume_run(id, state::RUNNING, plan.due())?;
    if place == Place::Here {
        local::execute(catalog, id, plan, progress)
    } else {
        detach(catalog, id, &lock)
    }
}

/// The new process gets the lock as its stdin, so that the run never looks dead.
fn detach(catalog: &Catalog, id: RunId, lock: &Lock) -> Result<RunOutcome> {
    let mut command = workers::in_own_session()?;
    command.arg("--catalog").arg(catalog.path()).args(["supervise", &id.to_string()]);
    let mut child = command
        .stdin(lock.share()?)
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn()
        .context("cannot start the run")?;
    std::thread::spawn(move || child.wait());
    Ok(RunOutcome::Detached)
}

/// The work of a detached run's process.
pub fn supervise(catalog: &mut Catalog, id: RunId, progress: &dyn Progress) -> Result<RunOutcome> {
    let (run, journal) = (catalog.run(id)?, Journal::open(&catalog.run_folder(id), progress));
    let plan = Plan::of_run(catalog, &run, progress)
        .inspect_err(|cause| journal.note(&format!("error: {cause:#}")))?;
    local::execute(catalog, id, plan, progress)
}

/// Returns once the run has stopped.
pub fn cancel(catalog: &mut Catalog, id: RunId) -> Result<()> {
    ensure!(catalog.run(id)?.state != state::DONE, "run {id} has ended already");
    let folder = catalog.run_folder(id);
    slurm::cancel(&folder)?;
    catalog.cancel_run(id)?;
    for _ in 0..200 {
        if !Lock::is_held(&folder) {
            return Ok(());
        }
        std::thread::sleep(Duration::from_millis(50));
    }
    anyhow::bail!("run {id} has not stopped yet; it will as soon as it can")
}

/// The run as it really is: one whose process died is interrupted, and shards count before they are
/// collected.
pub fn observed(catalog: &Catalog, run: Run) -> Result<Run> {
    let folder = catalog.run_folder(run.id);
    let mut run = match run.state.as_str() {
        state::SHARDED => shards::observed(&folder, run),
        state::RUNNING if !Lock::is_held(&folder) => {
            // It may have ended since it was read.
            let run = catalog.run(run.id)?;
            if run.state == state::RUNNING {
                Run { state: state::INTERRUPTED.into(), ..run }
            } else {
                run
            }
        }
        _ => run,
    };
    run.seconds_left = run.seconds_left.filter(|_| run.state == state::RUNNING);
    Ok(run)
}
