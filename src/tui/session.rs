//! Owning the terminal: the loop of input and frames, and giving the terminal back.

use super::actions::Place;
use super::app::App;
use super::editing::Editing;
use super::loader::{Loader, Update};
use super::pace::{Counted, Pace};
use super::screen;
use crate::catalog::Catalog;
use crate::model::contain_panic;
use crate::terminal::input::Reader;
use crate::terminal::{Abilities, Graphics};
use crate::tracks::editor::Editor;
use anyhow::{Context, Result, anyhow};
use crossterm::clipboard::CopyToClipboard;
use crossterm::terminal::{disable_raw_mode, enable_raw_mode};
use ratatui::{Terminal, backend::CrosstermBackend, buffer::Buffer};
use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP, SIGWINCH};
use std::cell::Cell;
use std::io::{self, BufWriter, Stdout, Write};
use std::mem::ManuallyDrop;
use std::os::fd::OwnedFd;
use std::path::Path;
use std::rc::Rc;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};

/// The other screen, no cursor, clicks and the wheel, and marked pastes.
const ENTER: &str = "\x1b[?1049h\x1b[?25l\x1b[?1000h\x1b[?1006h\x1b[?2004h";
const LEAVE: &str = "\x1b[?2004l\x1b[?1006l\x1b[?1000l\x1b[0m\x1b[?25h\x1b[?1049l";

/// Gives the terminal back when it is dropped, and only then.
struct TerminalGuard {
    /// Its own way of leaving would write once more, and complain if the terminal is gone.
    terminal: ManuallyDrop<Terminal<CrosstermBackend<BufWriter<Counted<Stdout>>>>>,
    written: Rc<Cell<usize>>,
    stderr: OwnedFd,
}

impl TerminalGuard {
    fn take(question: &str) -> Result<Self> {
        let written = Rc::<Cell<usize>>::default();
        let terminal = ManuallyDrop::new(Terminal::new(CrosstermBackend::new(
            BufWriter::with_capacity(1 << 16, Counted(io::stdout(), written.clone())),
        ))?);
        let stderr = rustix::io::fcntl_dupfd_cloexec(io::stderr(), 3)?;
        enable_raw_mode()?;
        let mut possession = Self { terminal, written, stderr };
        // Libraries print there.
        rustix::stdio::dup2_stderr(std::fs::File::create("/dev/null")?)?;
        write!(possession.terminal.backend_mut(), "{ENTER}{question}\x1b[2J")?;
        Ok(possession)
    }
}

impl Drop for TerminalGuard {
    fn drop(&mut self) {
        let out = self.terminal.backend_mut();
        let _ = (
            out.write_all(LEAVE.as_bytes()).and(out.flush()),
            disable_raw_mode(),
            rustix::stdio::dup2_stderr(&self.stderr),
        );
    }
}

/// With an editor, nothing else is shown.
pub fn run(catalog: &Path, graphics: Graphics, editor: Option<Box<dyn Editor>>) -> Result<()> {
    let (sender, updates) = mpsc::channel();
    let loader = Loader::new(catalog, sender.clone());
    let mut app = if let Some(editor) = editor {
        let mut app = App::empty(loader, Abilities::guess(graphics));
        Editing::open(&mut app, editor, true);
        app
    } else {
        let (exists, opened) = (catalog.exists(), Catalog::open_existing(catalog)?);
        loader.watch(exists.then_some(opened));
        App::new(loader, Abilities::guess(graphics))
    };
    forward_signals(sender.clone())?;
    let outcome = possess(app.shell.abilities.question(), |possession| {
        forward_input(sender);
        let start = Instant::now();
        serve(&mut app, possession, &updates)?;
        // An answer that is still on its way would land in the shell.
        let first = |app: &App| {
            (!app.shell.abilities.has_answered).then_some(start + Duration::from_secs(1))
        };
        while let Some(left) = (first(&app).or(app.shell.link.deadline))
            .and_then(|deadline| deadline.checked_duration_since(Instant::now()))
        {
            updates.recv_timeout(left).into_iter().for_each(|update| update(&mut app));
        }
        Ok(())
    });
    // Freeing a large leaderboard would only delay the exit.
    std::mem::forget(app);
    outcome
}

/// A panic becomes an error, to be printed once the terminal is given back.
fn possess(
    question: &str,
    work: impl FnOnce(&mut Option<TerminalGuard>) -> Result<()>,
) -> Result<()> {
    let mut possession =
        Some(TerminalGuard::take(question).context("cannot take over the terminal")?);
    contain_panic(|| work(&mut possession))
        .unwrap_or_else(|message| Err(anyhow!("internal error: {message}")))
}

fn serve(
    app: &mut App,
    possession: &mut Option<TerminalGuard>,
    updates: &Receiver<Update>,
) -> Result<()> {
    let (mut last_frame, mut pace) = (None, Pace::new(Instant::now()));
    while !app.is_finished {
        if std::mem::take(&mut app.is_suspended) {
            *possession = None;
            signal_hook::low_level::emulate_default_handler(SIGTSTP)?;
            *possession = Some(TerminalGuard::take("")?);
            last_frame = None;
            app.shell.pane.forget();
            app.editing.iter_mut().for_each(Editing::forget);
        }
        let guard = possession.as_mut().context("the terminal is not ours")?;
        let delayed = pace.next_frame(Instant::now()).filter(|_| app.place() == Place::Board);
        if delayed.is_none() {
            show(app, guard, &mut last_frame)?;
            // Pictures are larger than any such limit, and have their own ways of waiting.
            let bytes = guard.written.take();
            pace.spend(if app.place() == Place::Board { bytes } else { 0 }, Instant::now());
        }
        let wake = app.next_tick().into_iter().chain(delayed).min();
        match updates.recv_timeout(
            wake.map_or(Duration::MAX, |then| then.saturating_duration_since(Instant::now())),
        ) {
            // Catching up before drawing keeps a held key from queueing frames on a slow link.
            Ok(first) => {
                std::iter::once(first).chain(updates.try_iter()).for_each(|update| update(app))
            }
            Err(RecvTimeoutError::Timeout) => {}
            Err(gone) => return Err(gone.into()),
        }
        app.tick();
    }
    Ok(())
}

fn show(app: &mut App, guard: &mut TerminalGuard, last_frame: &mut Option<Buffer>) -> Result<()> {
    let terminal = &mut guard.terminal;
    terminal.autoresize()?;
    let buffer = terminal.current_buffer_mut();
    screen::draw(buffer, app);
    // Even a frame without changes would send some bytes.
    if last_frame.as_ref() == Some(&*buffer) {
        buffer.reset();
    } else {
        *last_frame = Some(buffer.clone());
        terminal.flush()?;
        terminal.swap_buffers();
    }
    if let Some(text) = app.shell.clipboard.take() {
        crossterm::queue!(terminal.backend_mut(), CopyToClipboard::to_clipboard_from(text))?;
    }
    terminal.backend_mut().write_all(app.shell.link.question().as_bytes())?;
    Ok(terminal.backend_mut().flush()?)
}

fn forward_input(sender: Sender<Update>) {
    std::thread::spawn(move || {
        let mut reader = Reader::default();
        while let Some(inputs) = reader.read(None) {
            let _ = sender
                .send(Box::new(|app| inputs.into_iter().for_each(|input| app.receive(input))));
        }
        leave(&sender, SIGHUP);
    });
}

fn forward_signals(sender: Sender<Update>) -> Result<()> {
    let mut signals =
        signal_hook::iterator::Signals::new([SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP, SIGWINCH])?;
    std::thread::spawn(move || {
        for signal in signals.forever() {
            match signal {
                SIGTSTP | SIGWINCH => {
                    drop(sender.send(Box::new(move |app| app.is_suspended |= signal == SIGTSTP)))
                }
                _ => leave(&sender, signal),
            }
        }
    });
    Ok(())
}

/// Ends the process even if its main thread is stuck writing to a dead connection.
fn leave(sender: &Sender<Update>, signal: i32) -> ! {
    let _ = sender.send(Box::new(|app| app.is_finished = true));
    std::thread::sleep(Duration::from_millis(1500));
    let _ = disable_raw_mode();
    signal_hook::low_level::exit(128 + signal)
}

#[cfg(test)]
#[path = "../../tests/program/pty.rs"]
#[allow(dead_code, reason = "the program's tests use the rest")]
mod pty;

/// The test runs itself again in a pseudo-terminal.
#[test]
fn an_error_or_a_panic_is_told_after_the_terminal_is_given_back() {
    const ENDING: &str = "FIELDBENCH_TEST_ENDING";
    if let Ok(ending) = std::env::var(ENDING) {
        let outcome = possess("", |_| {
            eprintln!("a library's noise");
            assert!(ending != "panic", "by panic");
            anyhow::bail!("by error")
        });
        return eprintln!("{:#} it ended", outcome.unwrap_err());
    }
    for ending in ["error", "panic"] {
        let mut command = std::process::Command::new(std::env::current_exe().unwrap());
        command.args(["--nocapture", "an_error_or_a_panic_is_told"]).env(ENDING, ending);
        let mut pty = pty::Pty::start(command, (200, 24), true);
        pty.expect("", &format!("by {ending} it ended"));
        let (output, modes) = (
            String::from_utf8_lossy(&pty.output),
            rustix::termios::tcgetattr(pty.master.as_ref().unwrap()).unwrap(),
        );
        assert!(output.matches(LEAVE).count() == 1 && !output.contains("noise"), "{output}");
        assert!(modes.local_modes.contains(rustix::termios::LocalModes::ICANON));
    }
}
