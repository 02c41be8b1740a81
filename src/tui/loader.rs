//! Does the slow work on threads of its own, so that the UI thread never waits.

use super::app::App;
use crate::catalog::Catalog;
use crate::runner::workers::contained;
use anyhow::Result;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

/// A change to the state, made on the UI thread.
pub type Update = Box<dyn FnOnce(&mut App) + Send>;

/// Each is a thread. In all but the first three, only the newest request counts.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Lane {
    Quick,
    Control,
    Work,
    Board,
    Picture,
    Forecast,
    Runs,
}

struct Queue {
    jobs: mpsc::Sender<Box<dyn FnOnce() + Send>>,
    newest: Arc<AtomicUsize>,
    unanswered: usize,
}

pub struct Loader {
    catalog: PathBuf,
    pub updates: mpsc::Sender<Update>,
    queues: [Queue; Lane::Runs as usize + 1],
}

impl Loader {
    pub fn new(catalog: &Path, updates: mpsc::Sender<Update>) -> Self {
        let queue = |_| {
            let (jobs, waiting) = mpsc::channel::<Box<dyn FnOnce() + Send>>();
            std::thread::spawn(move || waiting.into_iter().for_each(|job| job()));
            Queue { jobs, newest: Arc::default(), unanswered: 0 }
        };
        Self { catalog: catalog.into(), updates, queues: std::array::from_fn(queue) }
    }

    pub fn is_busy(&self, lane: Lane) -> bool {
        self.queues[lane as usize].unanswered > 0
    }

    #[cfg(test)]
    pub fn is_idle(&self) -> bool {
        self.queues.iter().all(|queue| queue.unanswered == 0)
    }

    pub fn ask<T: Send + 'static>(
        &mut self,
        lane: Lane,
        work: impl FnOnce(&mut Catalog) -> Result<T> + Send + 'static,
        apply: impl FnOnce(&mut App, Result<T>) + Send + 'static,
    ) {
        self.ask_after(Duration::ZERO, lane, work, apply);
    }

    /// The delay lets a newer request take this one's place.
    pub fn ask_after<T: Send + 'static>(
        &mut self,
        delay: Duration,
        lane: Lane,
        work: impl FnOnce(&mut Catalog) -> Result<T> + Send + 'static,
        apply: impl FnOnce(&mut App, Result<T>) + Send + 'static,
    ) {
        let queue = &mut self.queues[lane as usize];
        queue.unanswered += 1;
        let (ticket, newest, due) =
            (queue.newest.fetch_add(1, Relaxed) + 1, queue.newest.clone(), Instant::now() + delay);
        let counts = move || lane <= Lane::Work || newest.load(Relaxed) == ticket;
        let (path, updates) = (self.catalog.clone(), self.updates.clone());
        let open = move || if lane == Lane::Work { Catalog::open(&path) } else { Catalog::open_existing(&path) };
        let _ = queue.jobs.send(Box::new(move || {
            while counts() && Instant::now() < due {
                std::thread::sleep(Duration::from_millis(5));
            }
            let outcome = counts().then(|| contained(|| work(&mut open()?)));
            let _ = updates.send(Box::new(move |app| {
                app.shell.loader.queues[lane as usize].unanswered -= 1;
                outcome.filter(|_| counts()).into_iter().zip([apply]).for_each(|(outcome, apply)| apply(app, outcome));
            }));
        }));
    }

    /// Refreshes the UI whenever anyone writes to the catalog. A look costs some microseconds.
    pub fn watch(&self) {
        let (path, updates) = (self.catalog.clone(), self.updates.clone());
        std::thread::spawn(move || {
            let (mut catalog, mut seen) = (None, None);
            loop {
                std::thread::sleep(Duration::from_millis(500));
                catalog = catalog.or_else(|| path.exists().then(|| Catalog::open(&path).ok()).flatten());
                let revision = catalog.as_ref().and_then(|catalog| catalog.revision().ok());
                if std::mem::replace(&mut seen, revision) != revision && updates.send(Box::new(App::refresh)).is_err() {
                    return;
                }
            }
        });
    }
}
