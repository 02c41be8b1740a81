//! The leaderboard: what it ranks, and the ways from it to pictures.

mod choices;
mod export;
mod scatter;
mod table;

use super::actions::Action;
use super::app::{Screen, Shell};
use super::canvas::{Canvas, FAINT, line};
use super::jobs::{self, Reporter};
use super::list::{Entry, List};
use super::loader::Queue;
use super::viewer::Viewer;
use crate::catalog::{Catalog, state};
use crate::report::comparison::Comparison;
use crate::report::leaderboard::{Column, Leaderboard, Query};
use crate::runner::runs;
use crate::tracks::{self, TRACKS, Track};
use anyhow::Result;
use ratatui::layout::{Constraint, Layout, Rect};
use std::sync::Arc;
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
}

fn build(
    catalog: &Catalog,
    track: &'static dyn Track,
    mut query: Query,
) -> Result<(Leaderboard, Vec<String>)> {
    for run in catalog.runs()?.into_iter().filter(|run| run.state == state::RUNNING) {
        let request = runs::request_of(&run)?;
        if request.track == track.name() && runs::observed(catalog, run)?.state == state::RUNNING {
            query.running.extend(
                catalog
                    .method_list(track)?
                    .select(&request.methods)
                    .into_iter()
                    .flatten()
                    .map(|method| method.name),
            );
        }
    }
    let board = Leaderboard::build(catalog, track, &query, &crate::model::NoProgress)?;
    let notes = [board.notes(), board.verdict()].concat();
    Ok((board, notes))
}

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
        (self.is_changed, self.is_stale) = (false, false);
        let (track, query) = (self.track, self.query.clone());
        let work = move |catalog: &mut Catalog| {
            let used = || {
                TRACKS.iter().copied().find(|track| {
                    catalog.methods(track.name()).is_ok_and(|methods| !methods.is_empty())
                })
            };
            build(catalog, track.or_else(used).unwrap_or(TRACKS[0]), query)
        };
        shell.loader.ask(Queue::Board, work, |app, outcome| {
            let this = &mut app.board;
            let (earlier, problem) =
                (this.table.take(), outcome.as_ref().err().map(|error| format!("{error:#}")));
            // Freeing a large one takes a while.
            let freed = earlier.as_ref().map(|table| table.board.clone());
            (this.table, this.problem) = (
                outcome.ok().map(|(board, notes)| Table::new(Arc::new(board), notes, earlier)),
                problem,
            );
            this.track = this
                .track
                .or(this.table.as_ref().and_then(|table| tracks::named(table.board.track).ok()));
            std::thread::spawn(move || drop(freed));
        });
    }
}

/// The items that have the selected column's measure, in the table's order.
fn item_columns(table: &Table) -> Vec<&Column> {
    let singles = || table.board.columns.iter().filter(|column| column.item.is_some());
    let measure = table
        .selected_column()
        .and_then(|column| column.measure.as_ref())
        .or(singles().next().and_then(|column| column.measure.as_ref()));
    singles().filter(|column| column.measure.as_ref() == measure).collect()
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
            Entry::new(&column.scope, format!("{} {a:>8} | {b:>8}", column.measure.as_ref()?)),
        ))
    };
    Viewer::open(shell, columns.into_iter().filter_map(entry).collect(), 0, methods);
}

impl Screen for Board {
    fn list(&mut self) -> Option<&mut List> {
        self.table.as_mut().map(|table| &mut table.rows)
    }

    fn perform(&mut self, action: Action, shell: &mut Shell) {
        match (action, &mut self.table) {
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
                shell.status = Some("There are no warnings".into())
            }
            (Action::Notes, Some(table)) => shell.notify("Warnings", table.notes.clone()),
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
            return canvas.paragraph(
                inner,
                &self.problem.clone().map_or(vec!["Loading…".into()], |text| {
                    vec![text, String::new(), "2 starts a run; t chooses another track.".into()]
                }),
                0,
            );
        };
        let inner = canvas.panel(area, &table.board.title(), &table.position(), true);
        let notes = table.notes.len().min(usize::from(inner.height) / 8);
        let [main, below] =
            Layout::vertical([Constraint::Fill(1), Constraint::Length(notes as u16)]).areas(inner);
        if self.shows_plot {
            scatter::draw(table, canvas, main)
        } else {
            table.draw(canvas, main)
        }
        for (y, note) in table.notes.iter().take(notes).enumerate() {
            let more = if y + 1 == notes && table.notes.len() > notes {
                format!("(w: {} more) ", table.notes.len() - notes)
            } else {
                String::new()
            };
            canvas.button(line(below, y), &(more + note), FAINT, Action::Notes);
        }
    }
}
