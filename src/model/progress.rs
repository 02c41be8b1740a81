//! How long jobs tell whoever started them how they are doing.

pub trait Progress: Sync {
    /// `steps` is 0 if their number is not known.
    fn begin(&self, label: &str, steps: usize);
    fn advance(&self);
    /// Something went wrong that does not stop the job.
    fn warn(&self, message: &str);
    /// One result failed. The first line of `cause` says why, and any others are details.
    fn fail(&self, subject: &str, cause: &str) {
        self.warn(&format!("{subject}: {}", cause.lines().next().unwrap_or_default()));
    }
}

/// Tells nobody.
pub struct NoProgress;

impl Progress for NoProgress {
    fn begin(&self, _: &str, _: usize) {}
    fn advance(&self) {}
    fn warn(&self, _: &str) {}
}
