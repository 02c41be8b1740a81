//! The clock for a method's own time.

use std::cell::Cell;
use std::time::Instant;

thread_local! {
    /// What this thread's stopwatches are ahead of the wall clock.
    static CORRECTION: Cell<f64> = const { Cell::new(0.0) };
}

/// Wall-clock time, less what it costs to reach a method that runs in another process.
pub struct Stopwatch {
    start: Instant,
    correction: f64,
}

impl Stopwatch {
    pub fn start() -> Self {
        Self { start: Instant::now(), correction: CORRECTION.get() }
    }

    /// Read it on the thread that started it.
    pub fn seconds(&self) -> f64 {
        (self.start.elapsed().as_secs_f64() + CORRECTION.get() - self.correction).max(0.0)
    }

    /// This thread's stopwatches stand still during `work`.
    pub fn paused<T>(work: impl FnOnce() -> T) -> T {
        let (own, value) = (Self::start(), work());
        Self::charge(-own.seconds());
        value
    }

    /// Of `work`, this thread's stopwatches count only the seconds that it reports.
    pub fn as_reported<T, E>(work: impl FnOnce() -> Result<(T, f64), E>) -> Result<T, E> {
        let (value, seconds) = Self::paused(work)?;
        Self::charge(seconds);
        Ok(value)
    }

    /// Adds time that was measured elsewhere to this thread's stopwatches.
    pub fn charge(seconds: f64) {
        CORRECTION.set(CORRECTION.get() + seconds);
    }
}

#[test]
fn what_is_charged_counts_unless_it_is_paused() {
    let watch = Stopwatch::start();
    Stopwatch::charge(1e6);
    Stopwatch::paused(|| Stopwatch::paused(|| Stopwatch::charge(5e6)));
    assert_eq!((watch.seconds() / 1e6).round(), 1.0);
}
