//! The UI's state, and how keys and loaded data change it.

use super::actions::{Action, Tab, bindings};
use super::browser::Browser;
use super::leaderboard::LeaderboardView;
use super::loader::{Request, Response};
use crate::report::leaderboard::Query;
use crate::tracks::TRACKS;
use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};
use std::sync::mpsc::Sender;

/// Something that the loader was asked for.
pub enum Loading<T> {
    Pending,
    Ready(T),
    Failed(String),
}

impl<T> Loading<T> {
    pub fn from(result: anyhow::Result<T>) -> Self {
        result.map_or_else(|error| Self::Failed(format!("{error:#}")), Self::Ready)
    }

    pub fn ready(&mut self) -> Option<&mut T> {
        if let Self::Ready(value) = self { Some(value) } else { None }
    }
}

/// What takes the keys instead of the tab.
pub enum Overlay {
    Help,
    ExportPath(String),
}

pub struct App {
    pub tab: Tab,
    pub browser: Browser,
    pub leaderboard: Loading<LeaderboardView>,
    pub overlay: Option<Overlay>,
    /// Shown until the next key.
    pub status: Option<String>,
    pub finished: bool,
    track: usize,
    query: Query,
    requests: Sender<Request>,
}

impl App {
    pub fn new(requests: Sender<Request>, start: Option<(&str, &[String])>) -> Self {
        let app = Self {
            tab: if start.is_some() { Tab::Leaderboard } else { Tab::Datasets },
            browser: Browser::default(),
            leaderboard: Loading::Pending,
            overlay: None,
            status: None,
            finished: false,
            track: start.and_then(|(name, _)| TRACKS.iter().position(|track| track.name() == name)).unwrap_or(0),
            query: Query { data: start.map(|(_, data)| data.to_vec()).unwrap_or_default(), ..Query::default() },
            requests,
        };
        app.request(Request::Datasets);
        app.request(Request::Leaderboard(TRACKS[app.track], app.query.clone()));
        app
    }

    pub fn track_name(&self) -> &'static str {
        TRACKS[self.track].name()
    }

    pub fn receive(&mut self, response: Response) {
        match response {
            Response::Datasets(table) => self.browser.show_datasets(table),
            Response::Items(dataset, table) => self.browser.show_items(&dataset, table),
            Response::Leaderboard(board) => self.leaderboard = Loading::from(board.map(LeaderboardView::new)),
            Response::Exported(Ok(path)) => self.status = Some(format!("Saved {}", path.display())),
            Response::Exported(Err(error)) => self.status = Some(format!("Not saved: {error:#}")),
        }
    }

    pub fn press(&mut self, key: KeyEvent) {
        self.status = None;
        let control = key.modifiers.contains(KeyModifiers::CONTROL);
        match (self.overlay.take(), key.code) {
            (_, KeyCode::Char('c')) if control => self.finished = true,
            (Some(Overlay::Help), _) | (Some(Overlay::ExportPath(_)), KeyCode::Esc) => {}
            (Some(Overlay::ExportPath(path)), KeyCode::Enter) => {
                if let Loading::Ready(view) = &self.leaderboard {
                    self.request(Request::Export(view.board.clone(), path.into()));
                }
            }
            (Some(Overlay::ExportPath(mut path)), code) => {
                match code {
                    KeyCode::Char('u') if control => path.clear(),
                    KeyCode::Char(character) if !control => path.push(character),
                    KeyCode::Backspace => drop(path.pop()),
                    _ => {}
                }
                self.overlay = Some(Overlay::ExportPath(path));
            }
            (None, code) => {
                if let Some(binding) = bindings(self.tab).find(|binding| !control && binding.keys.contains(&code)) {
                    self.perform(binding.action);
                }
            }
        }
    }

    fn perform(&mut self, action: Action) {
        match action {
            Action::Quit => self.finished = true,
            Action::Help => self.overlay = Some(Overlay::Help),
            Action::SwitchTab => self.tab = if self.tab == Tab::Datasets { Tab::Leaderboard } else { Tab::Datasets },
            Action::Reload => {
                self.request(Request::Datasets);
                self.browser.opened().into_iter().for_each(|dataset| self.request(Request::Items(dataset)));
                self.load_leaderboard();
            }
            Action::Open => self.browser.open().into_iter().for_each(|dataset| self.request(Request::Items(dataset))),
            Action::Back => self.browser.close(),
            Action::Rows(steps) if self.tab == Tab::Datasets => self.browser.move_by(steps),
            Action::ShowRanking | Action::AllData => {
                self.query.data =
                    self.browser.selected_dataset().filter(|_| action == Action::ShowRanking).into_iter().collect();
                self.tab = Tab::Leaderboard;
                self.load_leaderboard();
            }
            Action::NextTrack => {
                self.track = (self.track + 1) % TRACKS.len();
                self.query = Query::default();
                self.load_leaderboard();
            }
            Action::NextMetric => {
                let track = TRACKS[self.track];
                let choices =
                    track.metrics().into_iter().map(|metric| format!("{}.{}", metric.name, metric.statistics[0].name));
                let mut choices = choices.filter(|choice| track.default_ranking() != [choice.as_str()]);
                if let Some(current) = self.query.by.first() {
                    choices.find(|choice| choice == current);
                }
                self.query.by = choices.next().into_iter().collect();
                self.load_leaderboard();
            }
            Action::Export if self.leaderboard.ready().is_some() => {
                self.overlay = Some(Overlay::ExportPath(format!("{}-ranking.csv", self.track_name())))
            }
            Action::Export => self.status = Some("There is no leaderboard to export.".into()),
            Action::Rows(_) | Action::Columns(_) | Action::Sort => {
                self.leaderboard.ready().into_iter().for_each(|view| view.perform(action))
            }
        }
    }

    fn load_leaderboard(&mut self) {
        self.leaderboard = Loading::Pending;
        self.request(Request::Leaderboard(TRACKS[self.track], self.query.clone()));
    }

    fn request(&self, request: Request) {
        // The loader only ends when the UI does.
        let _ = self.requests.send(request);
    }
}

/// `position` moved by `steps`, staying within a list of `length`.
pub fn stepped(position: usize, steps: isize, length: usize) -> usize {
    position.saturating_add_signed(steps).min(length.saturating_sub(1))
}
