//! Progress and messages on stderr.

use crate::model::Progress;
use crate::model::text::printable;
use indicatif::{ProgressBar, ProgressStyle};
use std::io::Write;
use std::sync::{Mutex, MutexGuard};
use std::time::Duration;

#[derive(Default)]
pub struct Console(Mutex<Option<ProgressBar>>);

impl Console {
    /// Ends any progress bar and prints a line.
    pub fn say(&self, line: &str) {
        self.clear();
        print_line(line);
    }

    pub fn clear(&self) {
        if let Some(bar) = self.bar().take() {
            bar.finish_and_clear();
        }
    }

    fn bar(&self) -> MutexGuard<'_, Option<ProgressBar>> {
        self.0.lock().unwrap_or_else(|poisoned| poisoned.into_inner())
    }
}

fn print_line(line: &str) {
    // With stderr gone there is nobody left to tell.
    let _ = writeln!(std::io::stderr(), "{}", printable(line));
}

impl Progress for Console {
    fn begin(&self, label: &str, steps: usize) {
        self.clear();
        let template = if steps == 0 {
            "{msg}: {pos} done"
        } else {
            "{msg} {wide_bar} {pos}/{len}, {eta} left"
        };
        let style = ProgressStyle::with_template(template).expect("the template is valid");
        let bar = ProgressBar::new(steps as u64).with_style(style).with_message(printable(label));
        if !bar.is_hidden() {
            bar.enable_steady_tick(Duration::from_millis(500));
        }
        *self.bar() = Some(bar);
    }

    fn advance(&self) {
        self.bar().iter().for_each(|bar| bar.inc(1));
    }

    fn warn(&self, message: &str) {
        let print = || print_line(&format!("warning: {message}"));
        match &*self.bar() {
            Some(bar) => bar.suspend(print),
            None => print(),
        }
    }
}
