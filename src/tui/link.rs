//! Keeps pictures from piling up on a slow link: after each one the terminal is asked a question,
//! and the next waits for the answer.

use crate::terminal::Abilities;
use std::time::{Duration, Instant};

/// Every terminal answers it.
const QUESTION: &str = "\x1b[c";
/// After this an answer counts as lost.
const PATIENCE: Duration = Duration::from_secs(3);

#[derive(Default)]
pub struct Link {
    /// Until when the last question's answer is waited for.
    pub deadline: Option<Instant>,
    must_ask: bool,
}

impl Link {
    /// Whether a picture may go out with this frame.
    pub fn take_turn(&mut self, abilities: &Abilities) -> bool {
        let is_free = self.deadline.is_none();
        if is_free && abilities.has_answered {
            (self.deadline, self.must_ask) = (Some(Instant::now() + PATIENCE), true);
        }
        is_free
    }

    /// What to send after this frame.
    pub fn question(&mut self) -> &'static str {
        if std::mem::take(&mut self.must_ask) { QUESTION } else { "" }
    }

    pub fn hear(&mut self, answer: &str) {
        self.deadline.take_if(|_| answer.starts_with("[?"));
    }

    pub fn tick(&mut self) {
        self.deadline.take_if(|deadline| *deadline <= Instant::now());
    }
}
