//! The leaderboard: what it ranks, and the ways from it to pictures.

mod choices;
mod export;
mod page;
mod scatter;
mod table;

use super::actions::{Action, Place};
use super::app::{Screen, Shell};
use super::canvas::Canvas;
use super::failures::FailureList;
use super::jobs::{self, Reporter};
use super::list::{Entry, List};
use super::loader::Queue;
use super::viewer::Viewer;
use crate::catalog::Catalog;
use crate::report::comparison::Comparison;
use crate::report::explain::method_summaries;
use crate::report::failures::Failures;
use crate::report::leaderboard::{Column, Query};
use crate::report::wording::name;
use crate::tracks::{self, TRACKS, Track};
use ratatui::layout::Rect;
use table::Table;

pub struct Board {
    /// By default the first that has results.
    track: Option<&'static dyn Track>,
    query: Query,
    table: Option<Table>,
    /// Why there is no table.
    problem: Option<String>,
    shows_plot: bool,
    pub is_stale: bool,
    /// The query is new, so that an answer on its way is of no use.
    is_changed: bool,
    /// What the user asked for before the table was there.
    pending: Option<Action>,
}

/// From this many results on, a changed leaderboard is shown before its tests are done.
const LARGE: usize = 100_000;

impl Board {
    pub fn new(track: Option<&str>, data: Vec<String>) -> Self {
        let (track, query) =
            (track.and_then(|name| tracks::named(name).ok()), Query { data, ..Query::default() });
        Self {
            track,
            query,
            table: None,
            problem: None,
            shows_plot: false,
            is_stale: true,
            is_changed: true,
            pending: None,
        }
    }

    fn track(&self) -> &'static dyn Track {
        self.track.unwrap_or(TRACKS[0])
    }

    fn change(&mut self, change: impl FnOnce(&mut Query)) {
        change(&mut self.query);
        self.is_changed = true;
    }

    fn follow(&mut self, shell: &mut Shell) {
        if !self.is_changed && (!self.is_stale || shell.loader.is_busy(Queue::Board)) {
            return;
        }
        let is_large = |table: &Table| table.board.items * table.board.rows.len() >= LARGE;
        let is_provisional = self.is_changed && self.table.as_ref().is_some_and(is_large);
        (self.is_changed, self.is_stale) = (false, is_provisional);
        let query = Query { is_provisional, ..self.query.clone() };
        let (track, boards) = (self.track, shell.boards.clone());
        let work = move |catalog: &mut Catalog| {
            let used = || {
                TRACKS.iter().copied().find(|track| {
                    catalog.methods(track.name()).is_ok_and(|methods| !methods.is_empty())
                })
            };
            let track = track.or_else(used).unwrap_or(TRACKS[0]);
            Ok((boards.get(catalog, track, query)?, method_summaries(catalog, track)?))
        };
        shell.loader.ask(Queue::Board, work, |app, outcome| {
            let this = &mut app.board;
            let (earlier, problem) =
                (this.table.take(), outcome.as_ref().err().map(|error| format!("{error:#}")));
            // Freeing a large one takes a while.
            let freed = earlier.as_ref().map(|table| table.board.clone());
            (this.table, this.problem) = (
                outcome.ok().map(|(board, summaries)| Table::new(board, summaries, earlier)),
                problem,
            );
            this.track = this
                .track
                .or(this.table.as_ref().and_then(|table| tracks::named(table.board.track).ok()));
            std::thread::spawn(move || drop(freed));
            let pending = this.pending.take();
            if let Some(action) = pending.filter(|_| app.place() == Place::Board) {
                app.perform(action);
                app.settle();
            }
        });
    }
}

/// The items that have the selected column's measure, in the table's order.
fn item_columns(table: &Table) -> Vec<&Column> {
    table.board.item_columns_like(table.selected_column())
}

fn failures(table: &Table, shell: &mut Shell) {
    let of_row = |row| Failures::of(&table.board, row, table.selected_column());
    match table.selected_row().and_then(of_row) {
        Some(failures) => FailureList::open(shell, failures),
        None => shell.status = Some("Only methods have results on single items".into()),
    }
}

fn view(table: &Table, shell: &mut Shell) {
    let (columns, wanted) =
        (item_columns(table), table.selected_column().and_then(|column| column.item));
    let items = Vec::from_iter(
        columns.iter().filter_map(|column| Some((column.item?, Entry::new(&column.scope, "")))),
    );
    match table.rows.label().filter(|_| !items.is_empty()) {
        Some(method) => Viewer::open(
            shell,
            items,
            columns.iter().position(|column| column.item == wanted).unwrap_or(0),
            vec![method.into()],
        ),
        None => shell.status = Some("Only the results of methods have pictures".into()),
    }
}

/// The marked methods and, if that is one, the selected one.
fn marked(table: &Table) -> Vec<String> {
    let mut methods = table.rows.picks();
    methods.extend(
        table
            .rows
            .label()
            .filter(|&label| methods.len() == 1 && methods[0] != label)
            .map(String::from),
    );
    methods
}

fn test(table: &Table, track: &'static dyn Track, shell: &mut Shell) {
    let (Ok(methods), query) = (<[String; 2]>::try_from(marked(table)), table.board.query.clone())
    else {
        return shell.status = Some("Mark two methods with Space first".into());
    };
    let work = move |catalog: &mut Catalog, progress: &Reporter| {
        Ok(Comparison::build(catalog, track, &methods, &query, progress)?.lines())
    };
    jobs::start(shell, Queue::Control, work, |app, lines| app.shell.notify("Comparison", lines));
}

fn compare(table: &Table, shell: &mut Shell) {
    let methods = marked(table);
    let (rows, mut columns) = (
        Vec::from_iter(
            methods
                .iter()
                .filter_map(|name| table.board.rows.iter().position(|row| row.method == *name)),
        ),
        item_columns(table),
    );
    let (&[one, other], false) = (&rows[..], columns.is_empty()) else {
        return shell.status = Some("Mark two methods with Space first".into());
    };
    let values = |column: &Column| [one, other].map(|row| column.cells[row].value);
    let gap = |column: &Column| {
        if let [Some(a), Some(b)] = values(column) { (a - b).abs() } else { f64::INFINITY }
    };
    columns.sort_by(|a, b| gap(b).total_cmp(&gap(a)));
    let entry = |column: &Column| {
        let [a, b] = values(column)
            .map(|value| value.map_or("failed".into(), |value| format!("{value:.3}")));
        Some((
            column.item?,
            Entry::new(
                &column.scope,
                format!("{} {a} against {b}", name(table.board.criterion(column)?)),
            ),
        ))
    };
    Viewer::open(shell, columns.into_iter().filter_map(entry).collect(), 0, methods);
}

impl Screen for Board {
    fn list(&mut self) -> Option<&mut List> {
        self.table.as_mut().map(|table| &mut table.rows)
    }

    fn perform(&mut self, action: Action, shell: &mut Shell) {
        let is_awaited = match &self.table {
            Some(table) => table.board.query.is_provisional,
            None => self.problem.is_none(),
        };
        match (action, &mut self.table) {
            (Action::TimeLimit, _) => choices::limit_time(self, shell),
            (Action::Export | Action::Notes | Action::Failures, _) if is_awaited => {
                self.pending = Some(action)
            }
            (Action::Failures, Some(table)) => failures(table, shell),
            (
                Action::Track
                | Action::Data
                | Action::Metric
                | Action::Region
                | Action::Group
                | Action::Order,
                _,
            ) => choices::offer(self, action, shell),
            (Action::Plot, _) => self.shows_plot ^= true,
            (Action::Export, Some(table)) => export::offer(table.board.clone(), shell),
            (Action::Export, None) => {
                shell.status = Some("There is no leaderboard to export".into())
            }
            (Action::Notes, Some(table)) if table.notes.is_empty() => {
                shell.status = Some("There are no notes".into())
            }
            (Action::Notes, Some(table)) => shell.notify("Notes", table.notes.clone()),
            (Action::Compare, Some(table)) => compare(table, shell),
            (Action::Test, Some(table)) => test(table, self.track.unwrap_or(TRACKS[0]), shell),
            (Action::Toggle, Some(table)) if table.rows.picks().len() == 2 => {
                shell.status = Some("c compares the two in pictures, x in figures".into())
            }
            (_, Some(table)) => {
                if table.perform(action) {
                    view(table, shell);
                }
            }
            (_, None) => {}
        }
    }

    fn draw(&mut self, canvas: &mut Canvas, area: Rect) {
        self.follow(canvas.shell);
        let name = self.track().name();
        let Some(table) = &mut self.table else {
            let inner = canvas.panel(area, name, "", true);
            let remedy = match self.query.max_seconds {
                Some(_) => "u changes the time limit.",
                None => "2 starts a run; t, d and m choose another track, data or metric.",
            };
            let problem = self.problem.clone().map(|text| vec![text, String::new(), remedy.into()]);
            return canvas.paragraph(inner, &problem.unwrap_or(vec!["Loading…".into()]), 0);
        };
        page::draw(table, self.shows_plot, canvas, area);
    }
}
