//! The terminal UI. Keys become actions, actions change the state, and the state is drawn;
//! whatever reads or writes a file happens on the loader's thread.

mod actions;
mod app;
mod browser;
mod leaderboard;
mod loader;
mod screen;
#[cfg(test)]
mod tests;

use crate::catalog::Catalog;
use anyhow::{Context, Result};
use app::App;
use crossterm::event::{self, Event, KeyEventKind};
use std::path::Path;
use std::sync::mpsc;

enum Message {
    Input(Event),
    Loaded(loader::Response),
    Quit,
}

/// `start` opens a track's leaderboard for some datasets instead of the list of datasets.
pub fn run(catalog: &Path, start: Option<(&str, &[String])>) -> Result<()> {
    let (sender, messages) = mpsc::channel();
    let requests = loader::spawn(Catalog::open_existing(catalog)?, sender.clone());
    let mut app = App::new(requests, start);
    #[cfg(unix)]
    quit_on_signals(sender.clone())?;

    let mut terminal = ratatui::try_init().context("cannot take over the terminal")?;
    std::thread::spawn(move || {
        while let Ok(event) = event::read() {
            if sender.send(Message::Input(event)).is_err() {
                return;
            }
        }
        let _ = sender.send(Message::Quit);
    });
    let mut serve = || -> Result<()> {
        while !app.finished {
            terminal.draw(|frame| screen::draw(frame, &mut app))?;
            // Catching up before drawing keeps a held key from queueing frames on a slow link.
            for message in std::iter::once(messages.recv()?).chain(messages.try_iter()) {
                match message {
                    Message::Input(Event::Key(key)) if key.kind != KeyEventKind::Release => app.press(key),
                    Message::Input(_) => {}
                    Message::Loaded(response) => app.receive(response),
                    Message::Quit => app.finished = true,
                }
            }
        }
        Ok(())
    };
    let outcome = serve();
    if ratatui::try_restore().is_err() {
        // The terminal is gone, and dropping it would try to say so there.
        std::mem::forget(terminal);
    }
    outcome
}

#[cfg(unix)]
fn quit_on_signals(sender: mpsc::Sender<Message>) -> Result<()> {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
    let mut signals = signal_hook::iterator::Signals::new([SIGHUP, SIGINT, SIGTERM])?;
    std::thread::spawn(move || signals.forever().try_for_each(|_| sender.send(Message::Quit).ok()));
    Ok(())
}
