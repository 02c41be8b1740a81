//! The terminal UI. Input becomes actions, actions change the state, and the state is drawn;
//! whatever reads or writes a file happens on the loader's threads.

mod actions;
mod app;
mod board;
mod boards;
mod browser;
mod canvas;
mod editing;
mod failures;
mod form;
mod home;
mod jobs;
mod launch;
mod link;
mod list;
mod loader;
mod manage;
mod modal;
mod pace;
mod palette;
mod pane;
mod runs;
mod screen;
mod session;
#[cfg(test)]
mod tests;
mod viewer;

pub use session::run;
