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
pub enum Queue {
    Quick,
    Control,
    Work,
    Board,
    Picture,
    Forecast,
    Properties,
    Runs,
}

struct Backlog {
    jobs: mpsc::Sender<Box<dyn FnOnce() + Send>>,
    newest: Arc<AtomicUsize>,
    unanswered: usize,
}

pub struct Loader {
    catalog: PathBuf,
    pub updates: mpsc::Sender<Update>,
    backlogs: [Backlog; Queue::Runs as usize + 1],
}

impl Loader {
    pub fn new(catalog: &Path, updates: mpsc::Sender<Update>) -> Self {
        let backlog = |_| {
            let (jobs, waiting) = mpsc::channel::<Box<dyn FnOnce() + Send>>();
            std::thread::spawn(move || waiting.into_iter().for_each(|job| job()));
            Backlog { jobs, newest: Arc::default(), unanswered: 0 }
        };
        Self { catalog: catalog.into(), updates, backlogs: std::array::from_fn(backlog) }
    }

    pub fn is_busy(&self, queue: Queue) -> bool {
        self.backlogs[queue as usize].unanswered > 0
    }

    #[cfg(test)]
    pub fn is_idle(&self) -> bool {
        self.backlogs.iter().all(|backlog| backlog.unanswered == 0)
    }

    pub fn ask<T: Send + 'static>(
        &mut self,
        queue: Queue,
        work: impl FnOnce(&mut Catalog) -> Result<T> + Send + 'static,
        apply: impl FnOnce(&mut App, Result<T>) + Send + 'static,
    ) {
        self.ask_after(Duration::ZERO, queue, work, apply);
    }

    /// The delay lets a newer request take this one's place.
    pub fn ask_after<T: Send + 'static>(
        &mut self,
        delay: Duration,
        queue: Queue,
        work: impl FnOnce(&mut Catalog) -> Result<T> + Send + 'static,
        apply: impl FnOnce(&mut App, Result<T>) + Send + 'static,
    ) {
        let backlog = &mut self.backlogs[queue as usize];
        backlog.unanswered += 1;
        let (ticket, newest, due) = (
            backlog.newest.fetch_add(1, Relaxed) + 1,
            backlog.newest.clone(),
            Instant::now() + delay,
        );
        let counts = move || queue <= Queue::Work || newest.load(Relaxed) == ticket;
        let (path, updates) = (self.catalog.clone(), self.updates.clone());
        let open = move || {
            if queue == Queue::Work { Catalog::open(&path) } else { Catalog::open_existing(&path) }
        };
        let _ = backlog.jobs.send(Box::new(move || {
            while counts() && Instant::now() < due {
                std::thread::sleep(Duration::from_millis(5));
            }
            let outcome = counts().then(|| contained(|| work(&mut open()?)));
            let _ = updates.send(Box::new(move |app| {
                app.shell.loader.backlogs[queue as usize].unanswered -= 1;
                outcome
                    .filter(|_| counts())
                    .into_iter()
                    .zip([apply])
                    .for_each(|(outcome, apply)| apply(app, outcome));
            }));
        }));
    }

    /// Refreshes the UI whenever anyone writes to the catalog. A look costs some microseconds.
    /// `catalog` is the open one, if the file exists.
    pub fn watch(&self, mut catalog: Option<Catalog>) {
        let (path, updates) = (self.catalog.clone(), self.updates.clone());
        let mut seen = catalog.as_ref().and_then(|catalog| catalog.revision().ok());
        std::thread::spawn(move || {
            loop {
                std::thread::sleep(Duration::from_millis(500));
                catalog =
                    catalog.or_else(|| path.exists().then(|| Catalog::open(&path).ok()).flatten());
                let revision = catalog.as_ref().and_then(|catalog| catalog.revision().ok());
                if std::mem::replace(&mut seen, revision) != revision
                    && updates.send(Box::new(App::refresh)).is_err()
                {
                    return;
                }
            }
        });
    }
}
