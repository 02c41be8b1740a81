//! Keys, the mouse and a terminal's answers, from its bytes.
//!
//! crossterm's reader would take a late answer for keys, and spins once the terminal is gone.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::Errno;
use std::time::Duration;

const ESCAPE: u8 = 0x1b;
/// How answers begin after their escape. No typing does.
const ANSWERS: [&[u8]; 4] = [b"_G", b"P>|", b"[?", b"[6;"];

#[derive(Clone, Debug, PartialEq)]
pub enum Input {
    Key(KeyEvent),
    Paste(String),
    /// Column and row.
    Click(u16, u16),
    /// Down is positive.
    Wheel(isize),
    /// Without its escape and terminator.
    Answer(String),
}

#[derive(Default)]
pub struct Reader {
    pending: Vec<u8>,
    /// A lone escape was taken for the key, but the rest of an answer may follow.
    was_impatient: bool,
    is_answered: bool,
}

impl Reader {
    /// Waits for input on stdin, at most `patience` if given. `None` once the terminal is gone.
    pub fn read(&mut self, patience: Option<Duration>) -> Option<Vec<Input>> {
        let stdin = rustix::stdio::stdin();
        let wait = match self.pending[..] {
            [] => patience,
            // Until the terminal has answered, an escape may well be the start of that.
            [ESCAPE] => Some(Duration::from_millis(if self.is_answered { 30 } else { 150 })),
            _ => Some(Duration::from_secs(2)),
        };
        let mut bytes = [0; 4096];
        let ready = poll(
            &mut [PollFd::new(&stdin, PollFlags::IN)],
            wait.and_then(|wait| Timespec::try_from(wait).ok()).as_ref(),
        );
        match ready.and_then(|ready| {
            if ready == 0 { Ok(None) } else { rustix::io::read(stdin, &mut bytes).map(Some) }
        }) {
            Ok(None) => Some(self.give_up().into_iter().collect()),
            Ok(Some(length @ 1..)) => Some(self.feed(&bytes[..length])),
            Err(Errno::INTR | Errno::AGAIN) => Some(Vec::new()),
            _ => None,
        }
    }

    fn give_up(&mut self) -> Option<Input> {
        self.was_impatient = std::mem::take(&mut self.pending) == [ESCAPE];
        self.was_impatient.then(|| key(KeyCode::Esc))
    }

    pub fn feed(&mut self, bytes: &[u8]) -> Vec<Input> {
        if std::mem::take(&mut self.was_impatient)
            && ANSWERS.iter().any(|start| bytes.starts_with(start))
        {
            self.pending.push(ESCAPE);
        }
        self.pending.extend(bytes);
        let (mut inputs, mut used) = (Vec::new(), 0);
        while let Some((length, input)) = next(&self.pending[used..]) {
            used += length;
            self.is_answered |=
                matches!(&input, Some(Input::Answer(text)) if text.starts_with("[?"));
            inputs.extend(input);
        }
        self.pending.drain(..used);
        inputs
    }
}

fn key(code: KeyCode) -> Input {
    Input::Key(code.into())
}

fn until<'a>(bytes: &'a [u8], end: &[u8]) -> Option<&'a [u8]> {
    bytes.windows(end.len()).position(|window| window == end).map(|length| &bytes[..length])
}

/// How many bytes the first input takes, and what it is if it means anything. `None` if it is
/// unfinished.
fn next(bytes: &[u8]) -> Option<(usize, Option<Input>)> {
    let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
    Some(match bytes {
        [] | [ESCAPE] | [ESCAPE, b'_' | b'P' | b'O'] => return None,
        [ESCAPE, b'[', b'2', b'0', b'0', b'~', rest @ ..] => until(rest, b"\x1b[201~")
            .map(|body| (body.len() + 12, Some(Input::Paste(text(body)))))?,
        [ESCAPE, b'_', b'G', ..] | [ESCAPE, b'P', b'>', ..] => until(&bytes[1..], b"\x1b\\")
            .map(|body| (body.len() + 3, Some(Input::Answer(text(body)))))?,
        [ESCAPE, b'[' | b'O', rest @ ..] => {
            let length = rest.iter().position(|byte| !(0x20..0x40).contains(byte))?;
            (length + 3, sequence(&text(&rest[..length]), rest[length]))
        }
        [ESCAPE, ..] => (1, Some(key(KeyCode::Esc))),
        [b'\r' | b'\n', ..] => (1, Some(key(KeyCode::Enter))),
        [b'\t', ..] => (1, Some(key(KeyCode::Tab))),
        [8 | 127, ..] => (1, Some(key(KeyCode::Backspace))),
        [control @ 0..32, ..] => (
            1,
            Some(Input::Key(KeyEvent::new(
                KeyCode::Char((control + 96).into()),
                KeyModifiers::CONTROL,
            ))),
        ),
        [first, ..] => {
            match std::str::from_utf8(bytes.get(..(first.leading_ones() as usize).clamp(1, 4))?) {
                Ok(letter) => {
                    (letter.len(), letter.chars().next().map(|letter| key(KeyCode::Char(letter))))
                }
                Err(_) => (1, None),
            }
        }
    })
}

fn sequence(parameters: &str, end: u8) -> Option<Input> {
    let numbers: Vec<u16> = parameters
        .trim_start_matches('<')
        .split(';')
        .map_while(|number| number.parse().ok())
        .collect();
    Some(key(match (end, &numbers[..]) {
        (b'c' | b't', _) => return Some(Input::Answer(format!("[{parameters}"))),
        (b'M', &[0, column, row]) => {
            return Some(Input::Click(column.saturating_sub(1), row.saturating_sub(1)));
        }
        (b'M', &[button @ (64 | 65), _, _]) => {
            return Some(Input::Wheel(if button == 64 { -1 } else { 1 }));
        }
        (b'M', []) => KeyCode::Enter,
        (b'A', _) => KeyCode::Up,
        (b'B', _) => KeyCode::Down,
        (b'C', _) => KeyCode::Right,
        (b'D', _) => KeyCode::Left,
        (b'H', _) | (b'~', [1 | 7, ..]) => KeyCode::Home,
        (b'F', _) | (b'~', [4 | 8, ..]) => KeyCode::End,
        (b'Z', _) => KeyCode::BackTab,
        (b'~', [3, ..]) => KeyCode::Delete,
        (b'~', [5, ..]) => KeyCode::PageUp,
        (b'~', [6, ..]) => KeyCode::PageDown,
        _ => return None,
    }))
}

#[test]
fn answers_and_keys_are_told_apart_wherever_the_stream_is_cut() {
    let stream = "j\x1b_Gi=31;OK\x1b\\é\x1b[A\x1bP>|kitty(1)\x1b\\\x1b[<0;3;4M\x1b[<0;3;4m\
                  \x1b[200~q\r\x1b[201~\x1b[?62;4c\x1bq"
        .as_bytes();
    let (letter, answer) =
        (|letter| key(KeyCode::Char(letter)), |text: &str| Input::Answer(text.into()));
    let expected = [
        letter('j'),
        answer("_Gi=31;OK"),
        letter('é'),
        key(KeyCode::Up),
        answer("P>|kitty(1)"),
        Input::Click(2, 3),
        Input::Paste("q\r".into()),
        answer("[?62;4"),
        key(KeyCode::Esc),
        letter('q'),
    ];
    for cut in 0..stream.len() {
        let mut reader = Reader::default();
        assert_eq!(
            [reader.feed(&stream[..cut]), reader.feed(&stream[cut..])].concat(),
            expected,
            "{cut}"
        );
    }
    let mut reader = Reader::default();
    assert_eq!(
        (reader.feed(b"\x1b"), reader.give_up(), reader.feed(b"[?1c")),
        (Vec::new(), Some(key(KeyCode::Esc)), vec![answer("[?1")])
    );
}
