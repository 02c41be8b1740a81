//! Carries out a plan on this machine, saving each result as it ends.

use super::RunOutcome;
use super::journal::{Journal, Lock};
use crate::catalog::{Catalog, Environment, Provenance, Run, RunId, state};
use crate::model::Progress;
use crate::model::text::counted;
use crate::runner::plan::{Plan, Task, is_due};
use crate::runner::record::{Recorder, Tally, environment};
use crate::runner::workers::{RunControl, Stopped, Worker, with_workers};
use anyhow::{Result, bail};
use signal_hook::consts::{SIGINT, SIGTERM};
use std::collections::{HashMap, VecDeque};
use std::sync::atomic::{AtomicBool, AtomicI64, Ordering::Relaxed};
use std::sync::{Arc, LazyLock, Mutex, MutexGuard, PoisonError, mpsc};
use std::time::Duration;

static STOP: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

static IS_IDLE: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// While this lives, Ctrl-C and SIGTERM stop the workers in good order. A second one ends the
/// process.
pub(super) struct SignalGuard(pub RunControl);

impl SignalGuard {
    pub fn begin() -> Result<Self> {
        static IS_REGISTERED: AtomicBool = AtomicBool::new(false);
        if !IS_REGISTERED.swap(true, Relaxed) {
            for signal in [SIGINT, SIGTERM] {
                signal_hook::flag::register_conditional_default(signal, IS_IDLE.clone())?;
                signal_hook::flag::register(signal, IS_IDLE.clone())?;
                signal_hook::flag::register(signal, STOP.clone())?;
            }
        }
        [&STOP, &IS_IDLE].iter().for_each(|flag| flag.store(false, Relaxed));
        Ok(Self(RunControl::stopped_by(STOP.clone())))
    }
}

impl Drop for SignalGuard {
    fn drop(&mut self) {
        IS_IDLE.store(true, Relaxed);
    }
}

struct Supervisor<'a> {
    plan: &'a Plan,
    run: Run,
    /// With this run's own jobs.
    environment: Environment,
    /// The id of the environment as it was last seen, with the jobs of other runs.
    environment_id: AtomicI64,
    control: &'a RunControl,
    progress: &'a dyn Progress,
    shared: Mutex<(Recorder<'a>, VecDeque<Task>)>,
}

pub fn execute(
    catalog: &mut Catalog,
    id: RunId,
    mut plan: Plan,
    progress: &dyn Progress,
) -> Result<RunOutcome> {
    let journal = &Journal::open(&catalog.run_folder(id), progress);
    let (setup, control) = (plan.setup(catalog)?, &SignalGuard::begin()?.0);
    let (mut environment, run) = (environment(&setup.resources), catalog.run(id)?);
    journal.note(&format!("{} to compute on {}", counted(plan.due(), "result"), environment.host));
    journal.begin(&format!("Running {}", setup.track), plan.due());
    plan.split(environment.jobs);
    let jobs = environment.jobs.min(plan.tasks.len());
    environment.jobs = jobs;
    let environment_id =
        catalog.environment_id(&with_other_runs(catalog, id, &environment)?)?.into();
    let shared =
        Mutex::new((Recorder::new(catalog, journal), plan.tasks.iter().cloned().collect()));
    let supervisor = Supervisor {
        plan: &plan,
        run,
        environment,
        environment_id,
        control,
        progress: journal,
        shared,
    };
    let outcome = std::thread::scope(|scope| {
        let (_alive, ended) = mpsc::channel::<()>();
        let supervisor = &supervisor;
        scope.spawn(move || {
            let mut seen = None;
            while ended.recv_timeout(Duration::from_millis(200))
                == Err(mpsc::RecvTimeoutError::Timeout)
            {
                control.stop.fetch_or(supervisor.is_cancelled(), Relaxed);
                // If the catalog is failing, saving a result says so.
                let _ = supervisor.notice_other_runs(&mut seen);
            }
        });
        with_workers(&setup, control, jobs, journal, |worker| supervisor.keep_busy(worker))
    });
    let state = match &outcome {
        Ok(()) => state::DONE,
        Err(_) if supervisor.is_cancelled() => state::CANCELLED,
        Err(_) => state::INTERRUPTED,
    };
    let tally @ Tally { done, failed } = supervisor.lock().0.tally;
    let ended = catalog.end_run(id, state).and_then(|()| match state {
        state::DONE => catalog.renew_digests(),
        _ => Ok(()),
    });
    journal.note(&format!("{state}: {done} computed, {failed} failed"));
    match outcome
        .or_else(|error| if error.is::<Stopped>() { Ok(()) } else { Err(error) })
        .and(ended)
    {
        Ok(()) => Ok(RunOutcome::Ended {
            tally,
            state,
            lacks_estimates: control.storage_error.get().is_some(),
        }),
        Err(cause) => {
            journal.note(&format!("error: {cause:#}"));
            bail!("{cause:#}; what is finished is kept, and `fieldbench runs resume {id}` goes on")
        }
    }
}

/// Adds the jobs of the catalog's other living runs, which slow this one's methods down.
fn with_other_runs(
    catalog: &Catalog,
    own: RunId,
    environment: &Environment,
) -> Result<Environment> {
    let is_beside = |run: &Run| {
        run.id != own && run.state == state::RUNNING && Lock::is_held(&catalog.run_folder(run.id))
    };
    let mut jobs = environment.jobs;
    for run in catalog.runs()?.into_iter().filter(is_beside) {
        let left = run.total.saturating_sub(run.done + run.failed) as usize;
        jobs += super::request_of(&run)?.resources.jobs().min(left);
    }
    Ok(Environment { jobs, ..environment.clone() })
}

impl<'a> Supervisor<'a> {
    fn lock(&self) -> MutexGuard<'_, (Recorder<'a>, VecDeque<Task>)> {
        self.shared.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn is_cancelled(&self) -> bool {
        self.lock().0.catalog.run(self.run.id).is_ok_and(|run| run.state == state::CANCELLED)
    }

    /// `seen` is the number of jobs at the last look.
    fn notice_other_runs(&self, seen: &mut Option<usize>) -> Result<()> {
        let catalog = &mut self.lock().0.catalog;
        let environment = with_other_runs(catalog, self.run.id, &self.environment)?;
        if seen.replace(environment.jobs) != Some(environment.jobs) {
            self.environment_id.store(catalog.environment_id(&environment)?, Relaxed);
        }
        Ok(())
    }

    fn keep_busy(&self, worker: &mut Worker) -> Result<()> {
        let next = || self.lock().1.pop_front();
        while let Some(task) = next() {
            anyhow::ensure!(!self.control.stop.load(Relaxed), Stopped);
            self.work(worker, &task)?;
        }
        Ok(())
    }

    /// What another run is computing goes to the end of the queue, in case that one dies.
    fn work(&self, worker: &mut Worker, task: &Task) -> Result<()> {
        let wanted: Vec<_> =
            task.methods.iter().map(|&index| &self.plan.methods[index as usize]).collect();
        let mut shared = self.lock();
        let (Recorder { catalog, .. }, queue) = &mut *shared;
        let item = catalog.item(task.item_id)?;
        let (inputs_hash, folder, mut alive) =
            (item.item.inputs_hash(), catalog.run_folder(0), HashMap::new());
        let claim = catalog.claim(
            self.run.id,
            item.id,
            &Vec::from_iter(wanted.iter().map(|(id, _)| *id)),
            |index, result| {
                is_due(
                    self.plan.request.redo,
                    &wanted[index].1,
                    &inputs_hash,
                    result,
                    self.run.newest_result,
                )
            },
            |other| {
                *alive
                    .entry(other)
                    .or_insert_with(|| Lock::is_held(&folder.with_file_name(other.to_string())))
            },
        )?;
        let is_waiting =
            claim.granted.is_empty() && claim.taken.len() == wanted.len() && task.is_deferred;
        if !claim.taken.is_empty() {
            queue.push_back(Task {
                methods: claim.taken.iter().map(|&index| task.methods[index]).collect(),
                is_deferred: true,
                ..*task
            });
        }
        drop(shared);
        (claim.granted.len() + claim.taken.len()..wanted.len())
            .for_each(|_| self.progress.advance());
        if is_waiting {
            std::thread::sleep(Duration::from_millis(100));
        }
        let methods: Vec<_> = claim.granted.iter().map(|&index| &wanted[index].1).collect();
        worker.work(&item.item, &methods, |index, outcome| {
            let environment = self.environment_id.load(Relaxed);
            let provenance = Provenance { environment, run: Some(self.run.id) };
            self.lock().0.save(provenance, &item, wanted[claim.granted[index]], &outcome)
        })
    }
}
