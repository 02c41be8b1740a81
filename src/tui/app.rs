//! The UI's state, and how input reaches the screen that is showing.

use super::actions::{Action, Place, TABS, bindings};
use super::board::Board;
use super::boards::Boards;
use super::browser::{Browser, DatasetRow};
use super::canvas::Canvas;
use super::editing::Editing;
use super::failures::FailureList;
use super::home::Home;
use super::launch::Launch;
use super::link::Link;
use super::list::{Entry, List};
use super::loader::Loader;
use super::modal::{self, Modal};
use super::palette::Palette;
use super::pane::Pane;
use super::runs::Runs;
use super::viewer::Viewer;
use crate::terminal::Abilities;
use crate::terminal::input::Input;
use crate::tracks::editor::Keys;
use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};
use ratatui::layout::Rect;
use std::collections::HashMap;
use std::time::Instant;

pub trait Screen {
    /// The list that has the keys. It moves, searches and toggles before the screen hears of it.
    fn list(&mut self) -> Option<&mut List>;
    fn perform(&mut self, action: Action, shell: &mut Shell);
    fn draw(&mut self, canvas: &mut Canvas, area: Rect);
}

/// What all screens share.
pub struct Shell {
    pub loader: Loader,
    pub boards: Boards,
    pub abilities: Abilities,
    pub has_color: bool,
    /// `None` until they are loaded.
    pub datasets: Option<Vec<DatasetRow>>,
    pub subsets: Vec<Entry>,
    pub pane: Pane,
    pub link: Link,
    /// Those of the editor that is open.
    pub own_keys: &'static [Keys],
    /// The last one has the keys.
    pub modals: Vec<Modal>,
    /// Shown until the next key.
    pub status: Option<String>,
    /// What a long job is doing.
    pub activity: Option<String>,
    pub clipboard: Option<String>,
    /// What each form last held, by its title.
    pub remembered: HashMap<String, Vec<String>>,
    /// What a click does where, as of the last frame.
    pub targets: Vec<(Rect, Action)>,
    deferred: Vec<Deferred>,
}

type Deferred = Box<dyn FnOnce(&mut App)>;

impl Shell {
    /// For what a screen wants of another.
    pub fn then(&mut self, change: impl FnOnce(&mut App) + 'static) {
        self.deferred.push(Box::new(change));
    }

    /// It waits behind whatever the user is typing in.
    pub fn notify(&mut self, title: &str, lines: Vec<String>) {
        self.modals.insert(0, Modal::Notice { title: title.into(), lines, top: 0 });
    }

    pub fn complain(&mut self, error: &anyhow::Error) {
        self.notify("Error", format!("{error:#}").lines().map(String::from).collect());
    }

    /// The datasets that a track can score, and the subsets.
    pub fn data_for(&self, track: &str) -> Vec<Entry> {
        let rows = self
            .dataset_rows()
            .iter()
            .filter(|row| row.tracks.contains(&track) && !row.is_excluded());
        rows.map(|row| Entry::new(&row.dataset.info.name, &row.contents))
            .chain(self.subsets.iter().cloned())
            .collect()
    }

    pub fn dataset_rows(&self) -> &[DatasetRow] {
        self.datasets.as_deref().unwrap_or_default()
    }
}

pub struct App {
    pub shell: Shell,
    pub tab: Place,
    pub home: Home,
    pub browser: Browser,
    pub launch: Launch,
    pub runs: Runs,
    pub board: Board,
    /// Covers the tab.
    pub failures: Option<FailureList>,
    /// Covers both.
    pub viewer: Option<Viewer>,
    /// Covers all.
    pub editing: Option<Editing>,
    pub is_finished: bool,
    pub is_suspended: bool,
}

impl App {
    pub fn new(loader: Loader, abilities: Abilities) -> Self {
        let mut app = Self::empty(loader, abilities);
        app.refresh();
        app.tick();
        app
    }

    /// It has not looked into the catalog.
    pub fn empty(loader: Loader, abilities: Abilities) -> Self {
        let shell = Shell {
            loader,
            boards: Boards::default(),
            abilities,
            has_color: crate::terminal::has_color(),
            datasets: None,
            subsets: Vec::new(),
            pane: Pane::default(),
            link: Link::default(),
            own_keys: &[],
            modals: Vec::new(),
            status: None,
            activity: None,
            clipboard: None,
            remembered: HashMap::new(),
            targets: Vec::new(),
            deferred: Vec::new(),
        };
        let (home, browser, launch, runs) = Default::default();
        Self {
            shell,
            tab: Place::Home,
            home,
            browser,
            launch,
            runs,
            board: Board::new(None, Vec::new()),
            failures: None,
            viewer: None,
            editing: None,
            is_finished: false,
            is_suspended: false,
        }
    }

    pub fn place(&self) -> Place {
        match (&self.viewer, &self.failures) {
            _ if self.editing.is_some() => Place::Editor,
            (Some(_), _) => Place::Viewer,
            (_, Some(_)) => Place::Failures,
            _ => self.tab,
        }
    }

    pub fn go(&mut self, tab: Place) {
        (self.tab, self.failures, self.viewer) = (tab, None, None);
    }

    /// With no `data`, of all datasets that have results.
    pub fn show_board(&mut self, track: &str, data: Vec<String>) {
        self.board = Board::new(Some(track), data);
        self.go(Place::Board);
    }

    pub fn screen(&mut self) -> (&mut dyn Screen, &mut Shell) {
        if let Some(editing) = &mut self.editing {
            return (editing, &mut self.shell);
        }
        let screen: &mut dyn Screen = match (&mut self.viewer, &mut self.failures, self.tab) {
            (Some(viewer), ..) => viewer,
            (_, Some(failures), _) => failures,
            (.., Place::Datasets) => &mut self.browser,
            (.., Place::Launch) => &mut self.launch,
            (.., Place::Runs) => &mut self.runs,
            (.., Place::Board) => &mut self.board,
            _ => &mut self.home,
        };
        (screen, &mut self.shell)
    }

    /// The catalog may have changed.
    pub fn refresh(&mut self) {
        Browser::load_datasets(&mut self.shell);
        self.runs.look_soon();
        self.shell.boards.generation += 1;
        (self.board.is_stale, self.launch.is_stale) = (true, true);
    }

    pub fn next_tick(&self) -> Option<Instant> {
        let next_step = self.viewer.as_ref().and_then(|viewer| viewer.next_step);
        [self.runs.next_look, next_step, self.shell.link.deadline].into_iter().flatten().min()
    }

    pub fn tick(&mut self) {
        self.shell.link.tick();
        self.runs.tick(&mut self.shell);
        self.viewer.iter_mut().for_each(|viewer| viewer.tick(&self.shell));
    }

    pub fn receive(&mut self, input: Input) {
        let is_control = |letter| {
            input == Input::Key(KeyEvent::new(KeyCode::Char(letter), KeyModifiers::CONTROL))
        };
        match input {
            Input::Answer(answer) => {
                self.shell.link.hear(&answer);
                return self.shell.abilities.hear(&answer);
            }
            _ if is_control('c') => self.is_finished = true,
            _ if is_control('z') => self.is_suspended = true,
            _ if !self.shell.modals.is_empty() => modal::receive(self, input),
            _ if is_control('p') => self.perform(Action::Palette),
            Input::Key(key) if key.modifiers.is_empty() => {
                self.shell.status = None;
                bindings(self.place(), self.shell.own_keys)
                    .find(|binding| binding.keys.contains(&key.code))
                    .into_iter()
                    .for_each(|binding| self.perform(binding.action));
            }
            Input::Click(x, y) => {
                self.target(x, y).into_iter().for_each(|action| self.perform(action))
            }
            Input::Wheel(steps) => self.perform(if self.viewer.is_some() {
                Action::Zoom(-steps as i32)
            } else {
                Action::Rows(3 * steps)
            }),
            Input::Key(_) | Input::Paste(_) => {}
        }
        self.settle();
    }

    /// Does what the screens wanted of each other.
    pub fn settle(&mut self) {
        std::mem::take(&mut self.shell.deferred).into_iter().for_each(|change| change(self));
    }

    pub fn target(&self, x: u16, y: u16) -> Option<Action> {
        self.shell.targets.iter().rev().find(|(area, _)| area.contains((x, y).into())).map(
            |&(area, action)| match action {
                Action::Point(usize::MAX, _) => {
                    Action::Point((x - area.x).into(), Some((y - area.y).into()))
                }
                other => other,
            },
        )
    }

    pub fn perform(&mut self, action: Action) {
        self.shell.status = None;
        match action {
            Action::Quit if self.shell.activity.is_some() => {
                self.shell.status = Some("A job would be lost; Ctrl-C quits all the same".into())
            }
            Action::Quit => self.is_finished = true,
            Action::Help => self.shell.modals.push(Modal::Help),
            Action::Palette => {
                let palette = Palette::new(self.place(), self.shell.own_keys);
                self.shell.modals.push(Modal::Palette(palette));
            }
            _ if self.editing.is_some() => {
                let (screen, shell) = self.screen();
                screen.perform(action, shell);
            }
            Action::Go(place) => self.go(place),
            Action::NextTab(step) => {
                self.tab =
                    TABS[(self.tab as isize + step).rem_euclid(TABS.len() as isize) as usize].0
            }
            Action::Back if self.viewer.is_some() => self.viewer = None,
            Action::Reload => {
                self.shell.pane.forget();
                self.browser.load_items(&mut self.shell);
                self.refresh();
            }
            _ => {
                let place = self.place();
                let (screen, shell) = self.screen();
                match (screen.list(), action) {
                    (Some(list), Action::Search) => {
                        shell.modals.push(Modal::Search(list.filter().into()))
                    }
                    (Some(list), Action::Back) if !list.filter().is_empty() => list.set_filter(""),
                    (_, Action::Back) if place == Place::Failures => self.failures = None,
                    (_, Action::Back) if place != Place::Datasets => self.go(Place::Home),
                    (list, _) => {
                        list.into_iter().for_each(|list| list.perform(action));
                        screen.perform(action, shell);
                    }
                }
            }
        }
    }
}
