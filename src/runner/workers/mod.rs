//! Methods run in worker processes, so that whatever one does costs only its own result.

mod process;
mod process_tree;
mod serve;

pub use process_tree::in_own_session;
pub use serve::{contained, keep_estimate, serve};

use super::{Resources, damage};
use crate::catalog::Outcome;
use crate::datasets::OutputCache;
use crate::model::{Item, Method, Progress};
use crate::tracks::{self, Track};
use anyhow::{Result, bail};
use process::{Fault, Process};
use serde::{Deserialize, Serialize};
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

/// All that workers need besides items and methods.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Setup {
    pub track: String,
    pub resources: Resources,
    cache: PathBuf,
    estimates: OutputCache,
}

impl Setup {
    pub fn new(
        track: &dyn Track,
        resources: &Resources,
        cache: PathBuf,
        estimates: OutputCache,
    ) -> Self {
        Self { track: track.name().into(), resources: resources.clone(), cache, estimates }
    }
}

/// What the workers of one run share.
#[derive(Default)]
pub struct RunControl {
    pub stop: Arc<AtomicBool>,
    /// Bytes of estimates since the cache was last trimmed.
    stored: AtomicU64,
    /// Why an estimate could not be stored.
    pub storage_error: OnceLock<String>,
}

impl RunControl {
    pub fn stopped_by(stop: Arc<AtomicBool>) -> Self {
        Self { stop, ..Self::default() }
    }
}

/// The run was told to stop.
#[derive(Debug)]
pub struct Stopped;

impl std::fmt::Display for Stopped {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("stopped")
    }
}

#[derive(Serialize, Deserialize)]
enum Instruction {
    Begin(Setup),
    Open(Item),
    Evaluate(Vec<Method>),
}

#[derive(Default, Serialize, Deserialize)]
struct Reply {
    /// For `Open`, one if it failed.
    outcomes: Vec<Outcome>,
    stored_bytes: u64,
    storage_error: Option<String>,
}

pub struct Worker<'a> {
    setup: &'a Setup,
    control: &'a RunControl,
    progress: &'a dyn Progress,
    process: Option<Process>,
}

pub fn share_work(track: &dyn Track, one: &Method, other: &Method) -> bool {
    track.shared_work(one).is_some_and(|work| Some(work) == track.shared_work(other))
}

impl<'a> Worker<'a> {
    pub fn new(setup: &'a Setup, control: &'a RunControl, progress: &'a dyn Progress) -> Self {
        Self { setup, control, progress, process: None }
    }

    /// Hands `save` the index and the outcome of each method as it ends.
    pub fn work(
        &mut self,
        item: &Item,
        methods: &[&Method],
        mut save: impl FnMut(usize, Outcome) -> Result<()>,
    ) -> Result<()> {
        let track = tracks::named(&self.setup.track)?;
        let mut batches: Vec<&[&Method]> =
            methods.chunk_by(|a, b| share_work(track, a, b)).rev().collect();
        let (mut is_open, mut finished) = (false, 0);
        while let Some(batch) = batches.pop() {
            if !is_open && let Some(cause) = self.open(item)? {
                return (finished..methods.len())
                    .try_for_each(|index| save(index, Outcome::Unreadable(cause.clone())));
            }
            let instruction = Instruction::Evaluate(batch.iter().copied().cloned().collect());
            let reply =
                self.ask(&instruction, self.setup.resources.timeout * batch.len() as f64)?;
            is_open = reply.is_ok();
            let outcomes = match reply {
                Ok(outcomes) => outcomes,
                Err(cause) if batch.len() == 1 => vec![Outcome::Failed(cause)],
                // Alone, each shows whether it was the one.
                Err(_) => {
                    batches.extend(batch.chunks(1).rev());
                    continue;
                }
            };
            for outcome in outcomes {
                save(finished, damage::attributed(outcome, item, methods[finished]))?;
                finished += 1;
            }
        }
        Ok(())
    }

    /// Returns why the item cannot be loaded, if so.
    fn open(&mut self, item: &Item) -> Result<Option<String>> {
        /// Loading is not the method's work, so a tight timeout does not apply.
        const LEAST_SECONDS: f64 = 3600.0;
        if let Some(cause) = damage::change(item) {
            return Ok(Some(cause));
        }
        Ok(
            match self.ask(
                &Instruction::Open(item.clone()),
                self.setup.resources.timeout.max(LEAST_SECONDS),
            )? {
                Ok(outcomes) => outcomes.first().and_then(Outcome::cause).map(String::from),
                Err(cause) => Some(cause),
            },
        )
    }

    /// The inner error is the cause of the process's end.
    fn ask(
        &mut self,
        instruction: &Instruction,
        seconds: f64,
    ) -> Result<Result<Vec<Outcome>, String>> {
        let mut process = self.process.take().map_or_else(|| Process::start(self.setup), Ok)?;
        let mut reply = match process.ask(instruction, seconds, &self.control.stop) {
            Ok(reply) => reply,
            Err(Fault::Stopped) => bail!(Stopped),
            Err(Fault::Failed(cause)) => return Ok(Err(process.with_stderr(&cause))),
        };
        for outcome in &mut reply.outcomes {
            if let Outcome::Failed(cause) = outcome {
                *cause = process.with_stderr(cause);
            }
        }
        self.process = Some(process);
        self.account(&reply);
        Ok(Ok(reply.outcomes))
    }

    /// Trims the cache whenever a tenth of it is new, to leave room for the next tenth.
    fn account(&self, reply: &Reply) {
        let (RunControl { stored, storage_error, .. }, estimates) =
            (self.control, &self.setup.estimates);
        let (tenth, mut error) = (estimates.limit / 10, reply.storage_error.clone());
        if reply.stored_bytes > 0
            && stored.fetch_add(reply.stored_bytes, Relaxed) + reply.stored_bytes > tenth
        {
            stored.store(0, Relaxed);
            error = error.or(estimates
                .trim_to(estimates.limit - tenth)
                .err()
                .map(|cause| format!("{cause:#}")));
        }
        if let Some(cause) = error.filter(|cause| storage_error.set(cause.clone()).is_ok()) {
            self.progress.warn(&format!("estimates are not stored, but scores are: {cause}"));
        }
    }
}

/// Runs `work` on `jobs` threads that each have a worker. The first error stops them all.
pub fn with_workers(
    setup: &Setup,
    control: &RunControl,
    jobs: usize,
    progress: &dyn Progress,
    work: impl Fn(&mut Worker) -> Result<()> + Sync,
) -> Result<()> {
    let one = || {
        work(&mut Worker::new(setup, control, progress))
            .inspect_err(|_| control.stop.store(true, Relaxed))
    };
    let outcomes: Vec<Result<()>> = std::thread::scope(|scope| {
        let threads: Vec<_> = (0..jobs).map(|_| scope.spawn(one)).collect();
        threads
            .into_iter()
            .map(|thread| thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
            .collect()
    });
    if control.stored.load(Relaxed) > 0 {
        setup
            .estimates
            .trim_to(setup.estimates.limit)
            .err()
            .inspect(|cause| progress.warn(&format!("{cause:#}")));
    }
    outcomes
        .into_iter()
        .filter_map(Result::err)
        .min_by_key(|error| error.is::<Stopped>())
        .map_or(Ok(()), Err)
}
