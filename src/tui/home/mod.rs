//! The first screen: the tracks by family, where each stands, and its next step.

mod standing;

use super::actions::{Action, Place};
use super::app::{App, Screen, Shell};
use super::canvas::{Canvas, FAINT, HEADING, KEY, PLAIN, SELECTED, after, line, width};
use super::list::{Entry, List};
use super::loader::Queue;
use super::{jobs, manage, modal};
use crate::catalog::Catalog;
use crate::curate::starter;
use crate::report::explain::explain;
use crate::report::leaderboard::Query;
use crate::report::overview::Overview;
use crate::report::prose::{wrap, wrap_within};
use crate::tracks::{TRACKS, Track};
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::style::Style;
use standing::{Standing, Step};
use std::collections::HashMap;

pub struct Home {
    /// By family.
    tracks: Vec<&'static dyn Track>,
    list: List,
    /// By track, each with the catalog's generation that it is of.
    overviews: HashMap<&'static str, (usize, Overview)>,
    /// The dataset that the user added last. Running it is the next step.
    added: Option<String>,
    /// Its track is still to be selected.
    follows_added: bool,
    /// The first line in view.
    top: usize,
}

impl Default for Home {
    fn default() -> Self {
        let mut tracks = TRACKS.to_vec();
        tracks.sort_by_key(|track| track.family());
        let entries = tracks.iter().map(|track| Entry::new(track.name(), track.question()));
        let list = List::of(entries).in_order().searching_details();
        Self { tracks, list, overviews: HashMap::new(), added: None, follows_added: false, top: 0 }
    }
}

/// A line of the list of tracks.
enum Line {
    Family(&'static str),
    /// A row of the list, the track's name on its first line, and text.
    Track(usize, &'static str, String, Style),
}

impl Home {
    pub fn welcome(&mut self, dataset: Option<String>) {
        (self.follows_added, self.added) = (dataset.is_some(), dataset);
    }

    fn track(&self) -> Option<&'static dyn Track> {
        Some(self.tracks[self.list.selected()?])
    }

    fn standing<'a>(&'a self, track: &'static dyn Track, shell: &'a Shell) -> Standing<'a> {
        let overview = self.overviews.get(track.name()).map(|(_, overview)| overview);
        Standing::new(track, shell, overview, self.added.as_deref())
    }

    /// Asks for the most outdated overview, unless a leaderboard is being built.
    fn follow(&mut self, shell: &mut Shell) {
        let mut rows = shell.dataset_rows().iter();
        let added = rows.find(|row| Some(&row.dataset.info.name) == self.added.as_ref());
        if let Some(row) = added.filter(|_| std::mem::take(&mut self.follows_added))
            && self.track().is_none_or(|track| !row.tracks.contains(&track.name()))
        {
            row.tracks.iter().take(1).for_each(|track| self.list.select(track));
        }
        let (boards, generation) = (shell.boards.clone(), shell.boards.generation);
        let age = |track: &&dyn Track| self.overviews.get(track.name()).map(|it| it.0);
        let oldest = self.track().into_iter().chain(self.tracks.iter().copied()).min_by_key(age);
        let is_free = shell.datasets.is_some() && !shell.loader.is_busy(Queue::Board);
        let Some(track) = oldest.filter(|track| is_free && age(track) != Some(generation)) else {
            return;
        };
        let work = move |catalog: &mut Catalog| {
            Overview::of(catalog, track, || boards.get(catalog, track, Query::default()))
        };
        shell.loader.ask(Queue::Board, work, move |app, overview| {
            let overview = overview.unwrap_or_else(|error| Overview {
                answer: format!("{error:#}"),
                ..Overview::default()
            });
            app.home.overviews.insert(track.name(), (generation, overview));
        });
    }

    fn lines(&self, shell: &Shell, room: usize) -> Vec<Line> {
        let (mut lines, mut family) = (Vec::new(), None);
        for (row, &index) in self.list.shown().iter().enumerate() {
            let track = self.tracks[index];
            if family.replace(track.family()) != Some(track.family()) {
                lines.push(Line::Family(track.family().name()));
            }
            let state = Some(self.standing(track, shell).summary())
                .filter(|_| !shell.dataset_rows().is_empty());
            let question = wrap(track.question(), room).into_iter().map(|text| (text, PLAIN));
            let state = state.iter().flat_map(|text| wrap_within(text, room, 2, " …"));
            let texts = question.chain(state.map(|text| (text, FAINT)));
            let names = [track.name()].into_iter().chain(std::iter::repeat(""));
            lines.extend(
                names.zip(texts).map(|(name, (text, style))| Line::Track(row, name, text, style)),
            );
        }
        lines
    }

    /// Returns whether there is more below.
    fn draw_tracks(&mut self, canvas: &mut Canvas, area: Rect) -> bool {
        let indent = self.tracks.iter().map(|track| width(track.name())).max().unwrap_or(0) + 4;
        let lines = self.lines(canvas.shell, area.width.saturating_sub(indent).into());
        let (selected, height) = (self.list.row(), usize::from(area.height));
        let is_selected = |line: &Line| matches!(line, Line::Track(row, ..) if *row == selected);
        let first = lines.iter().position(is_selected).unwrap_or(0);
        let end = lines.iter().rposition(is_selected).map_or(0, |last| last + 1);
        self.top = (self.top.min(lines.len().saturating_sub(height)))
            .max(end.saturating_sub(height))
            .min(first.saturating_sub(1));
        for (y, text) in lines.iter().skip(self.top).take(height).enumerate() {
            let area = line(area, y);
            match text {
                Line::Family(name) => drop(canvas.put(area, name, KEY)),
                Line::Track(row, name, text, style) => {
                    canvas.shell.targets.push((area, Action::Point(0, Some(*row))));
                    let is_marked = *row == selected && !name.is_empty();
                    let rest = canvas.put(area, if is_marked { "› " } else { "  " }, KEY);
                    canvas.put(rest, name, if is_marked { SELECTED } else { HEADING });
                    canvas.put(after(area, indent), text, *style);
                }
            }
        }
        self.top + height < lines.len()
    }
}

pub fn draw_offers(canvas: &mut Canvas, area: Rect) {
    canvas.put(area, "The catalog is empty. Get some data to rank methods on:", HEADING);
    let offers = [
        ("i", "import a dataset of your own; its files stay where they are", Action::Import),
        ("s", "make the starter data: rendered scenes with exact truth", Action::Starter),
        ("m", "fetch a public dataset", Action::Manage),
    ];
    for (y, (key, text, action)) in (1..).zip(offers) {
        canvas.put(after(line(area, y), 2), key, KEY);
        canvas.button(after(line(area, y), 5), text, PLAIN, action);
    }
}

fn offer_data(track: &'static dyn Track, shell: &mut Shell) {
    const IMPORT: &str = "import";
    const STARTER: &str = "starter data";
    const DERIVE: &str = "derive";
    let entries = [
        Entry::new(IMPORT, "a dataset of your own"),
        Entry::new(STARTER, "generated here, with exact truth"),
    ];
    let fetch = (!track.downloads().is_empty()).then(|| Entry::new("fetch", "a public dataset"));
    let can_derive = track.kinds().iter().any(|kind| kind.derivation().is_some());
    let derive = can_derive.then(|| Entry::new(DERIVE, "from the clips of a dataset"));
    let list = List::of(entries.into_iter().chain(fetch).chain(derive));
    modal::pick(shell, "Get data", list, move |app, chosen| match chosen[0].as_str() {
        IMPORT => jobs::import(&mut app.shell),
        STARTER => jobs::starter_data(&mut app.shell, vec![track]),
        DERIVE => {
            app.go(Place::Datasets);
            app.shell.status = Some("Select a dataset that has clips, and press d".into());
        }
        other => manage::open(&mut app.shell, other, String::new(), ""),
    });
}

impl Screen for Home {
    fn list(&mut self) -> Option<&mut List> {
        Some(&mut self.list)
    }

    fn perform(&mut self, action: Action, shell: &mut Shell) {
        let step = match (action, self.track()) {
            (Action::Import, _) => return jobs::import(shell),
            (Action::Generate, _) => return jobs::generate(shell),
            (Action::Starter, _) => return jobs::starter_data(shell, starter::main_tracks()),
            (Action::Manage, _) => return manage::offer(shell, None, String::new()),
            (Action::Point(_, Some(row)), Some(track)) if self.list.point(row) => {
                (track, self.standing(track, shell).next_step())
            }
            (Action::Open, Some(track)) => (track, self.standing(track, shell).next_step()),
            (Action::Launch, Some(track)) => (track, self.standing(track, shell).run_step()),
            (Action::Rank, Some(track)) => (track, Step::Look),
            (Action::Explain, Some(track)) => {
                let work = |catalog: &mut Catalog| explain(catalog, track.name());
                return shell.loader.ask(Queue::Quick, work, |app, lines| match lines {
                    Ok(lines) => app.shell.notify(track.name(), lines),
                    Err(error) => app.shell.complain(&error),
                });
            }
            _ => return,
        };
        match step {
            (track, Step::GetData) => offer_data(track, shell),
            (track, Step::Look) => shell.then(|app| app.show_board(track.name(), Vec::new())),
            (track, Step::Run { data, due }) => shell.then(move |app: &mut App| {
                app.launch.prepare(track.name(), data, due);
                app.go(Place::Launch);
            }),
        }
    }

    fn draw(&mut self, canvas: &mut Canvas, area: Rect) {
        self.follow(canvas.shell);
        let is_empty = canvas.shell.datasets.as_ref().is_some_and(Vec::is_empty);
        let shell = &*canvas.shell;
        let about = self.track().filter(|_| shell.datasets.is_some()).map(|track| {
            let standing = self.standing(track, shell);
            let room = area.width.saturating_sub(4).into();
            (track.name(), wrap_within(&standing.answer(), room, 5, " …"), standing.next_step())
        });
        let answer_height = about.as_ref().map_or(0, |about| about.1.len()).max(3);
        let [upper, middle, lower] = Layout::vertical([
            Constraint::Length(if is_empty { 6 } else { 0 }),
            Constraint::Fill(1),
            Constraint::Length(if is_empty { 0 } else { answer_height as u16 + 3 }),
        ])
        .areas(area);
        let inner = canvas.panel(upper, "Welcome", "", true);
        draw_offers(canvas, inner);
        let title = "Tracks: each ranks the methods for one job";
        let inner = canvas.panel(middle, title, "", !is_empty);
        let more = if self.draw_tracks(canvas, inner) { "↓ more  " } else { "" };
        canvas.corner(middle, &format!("{more}{}", self.list.position()));

        let Some((name, answer, step)) = about else { return };
        let inner = canvas.panel(lower, name, "", false);
        canvas.lines(inner, &answer, PLAIN);
        let rest = canvas.button(line(inner, answer_height), "Enter ", KEY, Action::Open);
        canvas.button(rest, &step.text(), HEADING, Action::Open);
    }
}
