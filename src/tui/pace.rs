//! Keeps a held key from flooding a slow link: frames are skipped once they outrun a set rate.

use std::cell::Cell;
use std::io::{self, Write};
use std::rc::Rc;
use std::time::{Duration, Instant};

const BYTES_A_SECOND: f64 = 38_000.0;
/// After a pause, this much time's bytes go out at once, so that single keys never wait.
const SAVED: Duration = Duration::from_millis(800);

/// A writer, and the bytes that went through it.
pub struct Counted<W>(pub W, pub Rc<Cell<usize>>);

impl<W: Write> Write for Counted<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes).inspect(|count| self.1.set(self.1.get() + count))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

pub struct Pace {
    /// When a link of that rate would have sent everything.
    sent: Instant,
}

impl Pace {
    pub fn new(now: Instant) -> Self {
        Self { sent: now }
    }

    pub fn spend(&mut self, bytes: usize, now: Instant) {
        self.sent = self.sent.max(now) + Duration::from_secs_f64(bytes as f64 / BYTES_A_SECOND);
    }

    /// `None` if it may be drawn now.
    pub fn next_frame(&self, now: Instant) -> Option<Instant> {
        (self.sent > now + SAVED).then(|| self.sent - SAVED)
    }
}

#[test]
fn a_few_frames_never_wait_and_a_flood_keeps_to_the_rate() {
    let start = Instant::now();
    let (mut pace, mut drawn) = (Pace::new(start), Vec::new());
    for key in 0..300 {
        let now = start + Duration::from_secs(key) / 30;
        if pace.next_frame(now).is_none() {
            pace.spend(10_000, now);
            drawn.push(key);
        }
    }
    assert_eq!(drawn[..4], [0, 1, 2, 3]);
    // Ten seconds and the saved 0.8 s carry 41 frames, and one more may start.
    assert!((41..=42).contains(&drawn.len()), "{}", drawn.len());
}
