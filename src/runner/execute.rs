//! Carries out a plan on several threads, saving each result as it ends.

use super::plan::{Plan, Task};
use crate::catalog::{Catalog, Environment, MethodId, Outcome, RunId, Status, StoredItem};
use crate::model::{Evaluation, Method, Progress, contain_panic};
use crate::tracks::{Case, Track};
use anyhow::{Result, anyhow};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard};

#[derive(Clone, Copy, Debug)]
pub struct Resources {
    /// Methods that run at the same time.
    pub jobs: usize,
    /// Threads for each of them.
    pub threads: usize,
}

impl Resources {
    /// Unless told otherwise, every core runs a method of its own, which is fastest overall.
    pub fn new(jobs: Option<usize>, threads: Option<usize>) -> Self {
        let threads = threads.unwrap_or(1);
        Self { jobs: jobs.unwrap_or((super::cores() / threads).max(1)), threads }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Tally {
    pub done: usize,
    pub failed: usize,
}

/// The catalog and the tally, shared by a run's workers.
pub(super) struct Recorder<'a> {
    shared: Mutex<(&'a mut Catalog, Tally)>,
    track: &'static dyn Track,
    run: RunId,
    progress: &'a dyn Progress,
}

impl<'a> Recorder<'a> {
    pub fn start(
        catalog: &'a mut Catalog,
        track: &'static dyn Track,
        resources: Resources,
        progress: &'a dyn Progress,
    ) -> Result<Self> {
        let host = gethostname::gethostname().to_string_lossy().into_owned();
        let environment =
            Environment { host, threads: resources.threads, jobs: resources.jobs, libraries: super::libraries() };
        let run = catalog.start_run(track.name(), &environment)?;
        Ok(Self { shared: Mutex::new((catalog, Tally::default())), track, run, progress })
    }

    pub fn tally(&self) -> Tally {
        self.lock().1
    }

    fn lock(&self) -> MutexGuard<'_, (&'a mut Catalog, Tally)> {
        self.shared.lock().unwrap_or_else(|poisoned| poisoned.into_inner())
    }

    /// Loads the item, and evaluates and saves each method on it. Only the catalog's errors end this.
    pub fn work(
        &self,
        item_id: i64,
        methods: &[&(MethodId, Method)],
        evaluate: impl Fn(&mut dyn Case, &[&Method]) -> Vec<Result<Evaluation>>,
    ) -> Result<()> {
        let item = self.lock().0.item(item_id)?;
        let cache = self.lock().0.cache_folder();
        let mut case = contained(|| self.track.open(&item.item, &cache)).map_err(|cause| format!("{cause:#}"));
        if let Err(cause) = &case {
            self.progress.warn(&format!("cannot load {}: {cause}", item.item.name));
        }
        for batch in methods.chunk_by(|a, b| share_work(self.track, &a.1, &b.1)) {
            let together: Vec<&Method> = batch.iter().map(|(_, method)| method).collect();
            let failed = |cause: &anyhow::Error| Outcome::Failed(format!("{cause:#}"));
            let outcomes: Vec<Outcome> =
                match case.as_mut().map(|case| contained(|| Ok(evaluate(case.as_mut(), &together)))) {
                    Err(cause) => batch.iter().map(|_| Outcome::Unreadable(cause.clone())).collect(),
                    Ok(Err(panic)) => batch.iter().map(|_| failed(&panic)).collect(),
                    Ok(Ok(results)) => {
                        results.into_iter().map(|it| it.map_or_else(|cause| failed(&cause), Outcome::Done)).collect()
                    }
                };
            for ((id, method), outcome) in batch.iter().zip(outcomes) {
                if let Outcome::Failed(cause) = &outcome {
                    self.progress.warn(&format!("{} failed on {}: {cause}", method.name, item.item.name));
                }
                self.save(&item, (*id, method), &outcome)?;
                self.progress.advance();
            }
        }
        Ok(())
    }

    fn save(&self, item: &StoredItem, (id, method): (MethodId, &Method), outcome: &Outcome) -> Result<()> {
        let (catalog, tally) = &mut *self.lock();
        match outcome {
            Outcome::Done(_) => tally.done += 1,
            _ => tally.failed += 1,
        }
        // An unmounted disk must not cost the results that were computed from it.
        if matches!(outcome, Outcome::Unreadable(_)) {
            let inputs_hash = item.item.inputs_hash();
            let results = catalog.results(item.id)?;
            if results.iter().any(|result| {
                result.method_id == id && result.status == Status::Done && result.is_current(method, &inputs_hash)
            }) {
                return Ok(());
            }
        }
        catalog.save_result(self.run, item, (id, method), outcome)
    }
}

fn share_work(track: &dyn Track, one: &Method, other: &Method) -> bool {
    track.shared_work(one).is_some_and(|work| Some(work) == track.shared_work(other))
}

fn contained<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    contain_panic(work).unwrap_or_else(|message| Err(anyhow!("internal error: {message}")))
}

/// Hands `tasks` to `jobs` threads that each own a pool of `threads`. The first error stops them all.
pub(super) fn in_parallel<T: Sync>(
    tasks: &[T],
    resources: Resources,
    work: impl Fn(&T) -> Result<()> + Sync,
) -> Result<()> {
    let next = AtomicUsize::new(0);
    let worker = || -> Result<()> {
        rayon::ThreadPoolBuilder::new().num_threads(resources.threads).build()?.install(|| {
            while let Some(task) = tasks.get(next.fetch_add(1, Relaxed)) {
                work(task).inspect_err(|_| next.store(tasks.len(), Relaxed))?;
            }
            Ok(())
        })
    };
    std::thread::scope(|scope| {
        let workers: Vec<_> = (0..resources.jobs.min(tasks.len())).map(|_| scope.spawn(worker)).collect();
        workers
            .into_iter()
            .try_for_each(|worker| worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}

impl Plan {
    pub fn execute(mut self, catalog: &mut Catalog, resources: Resources, progress: &dyn Progress) -> Result<Tally> {
        if self.tasks.is_empty() {
            return Ok(Tally::default());
        }
        crate::motion::limit_library_threads(resources.threads)?;
        progress.begin(&format!("Running {}", self.track.name()), self.due());
        // An item's methods stay together to share its loading, unless that would leave cores idle.
        let parts = resources.jobs.div_ceil(self.tasks.len());
        if parts > 1 {
            let split = |task: &Task| -> Vec<Task> {
                let method = |index: &u32| &self.methods[*index as usize].1;
                let batches: Vec<&[u32]> =
                    task.methods.chunk_by(|a, b| share_work(self.track, method(a), method(b))).collect();
                let chunks = batches.chunks(batches.len().div_ceil(parts));
                chunks.map(|batches| Task { item_id: task.item_id, methods: batches.concat() }).collect()
            };
            self.tasks = self.tasks.iter().flat_map(split).collect();
        }
        let recorder = Recorder::start(catalog, self.track, resources, progress)?;
        in_parallel(&self.tasks, resources, |task| {
            let methods: Vec<_> = task.methods.iter().map(|&index| &self.methods[index as usize]).collect();
            recorder.work(task.item_id, &methods, |case, methods| case.evaluate(methods))
        })?;
        Ok(recorder.tally())
    }
}
