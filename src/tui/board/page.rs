//! What stands around the table: the answer above it, and notes, legend and explanation below.

use super::scatter;
use super::table::{HEADINGS, Table};
use crate::report::fields::{FRONT, Field};
use crate::report::leaderboard::Detail;
use crate::report::prose::{wrap, wrap_within};
use crate::tui::actions::Action;
use crate::tui::app::Shell;
use crate::tui::canvas::{Canvas, FAINT, HEADING, PLAIN};
use ratatui::layout::{Constraint, Layout, Rect};

/// Of the marks that this table has.
fn legend(table: &Table) -> String {
    let board = &table.board;
    let mut text = String::from("* best  (2) rank");
    if board.rows.iter().any(|row| board.is_marked(row)) {
        text += &format!("  {FRONT} best at its speed");
    }
    if table.has(Field::Group) {
        text += "  a-c a shared letter may be chance";
    }
    text
}

/// Of the method, the column or the dataset under the cursor.
fn explanation(table: &Table, shell: &Shell) -> String {
    let (board, field) = (&table.board, table.selected_field());
    let summary =
        table.rows.label().and_then(|method| Some((method, table.summaries.get(method)?)));
    match (field, summary, table.selected_column()) {
        (Field::Method, Some((method, summary)), _) => format!("{method}: {summary}"),
        (.., Some(column)) if column.detail == Detail::Datasets => {
            let row = shell.dataset_rows().iter().find(|row| row.dataset.info.name == column.scope);
            let about = row.map(|row| format!(" It holds {}.", row.contents));
            board.meaning(field) + &about.unwrap_or_default()
        }
        _ => board.meaning(field),
    }
}

/// At most so many lines, the last of which says how to read the rest.
fn notes(notes: &[String], width: usize, most: usize) -> Vec<String> {
    const MORE: &str = " … (w reads on)";
    let mut lines = Vec::from_iter(notes.iter().flat_map(|note| wrap(note, width)).take(most + 1));
    if lines.len() > most {
        lines.truncate(most);
        if let Some(last) = lines.last_mut() {
            *last = wrap(last, width.saturating_sub(MORE.chars().count())).swap_remove(0) + MORE;
        }
    }
    lines
}

pub fn draw(table: &mut Table, shows_plot: bool, canvas: &mut Canvas, area: Rect) {
    let inner = canvas.panel(area, &table.board.title(), "", true);
    let (width, height) = (usize::from(inner.width), usize::from(inner.height));
    let mut answer = wrap_within(&table.board.answer.join(" "), width, height / 4, " …");
    answer.extend((height > 24).then(String::new));
    let (legend, mut explanation) = match shows_plot {
        true => Default::default(),
        false => (
            wrap(&legend(table), width),
            wrap_within(&explanation(table, canvas.shell), width, 3, " …"),
        ),
    };
    // So that moving the cursor seldom moves the lines above.
    explanation.resize(explanation.len().max(if shows_plot { 0 } else { 2 }), String::new());
    let rows = if shows_plot { height } else { table.board.rows.len() + usize::from(HEADINGS) + 1 };
    let spare = height.saturating_sub(answer.len() + rows + legend.len() + explanation.len());
    // Warnings take room from the table; the statistics only get what it leaves.
    let warnings = notes(&table.notes[..table.warnings], width, height / 10).len();
    let notes = notes(&table.notes, width, spare.max(warnings));
    let length = |lines: &[String]| Constraint::Length(lines.len() as u16);
    let [above, main, noted, marks, below] = Layout::vertical([
        length(&answer),
        Constraint::Fill(1),
        length(&notes),
        length(&legend),
        length(&explanation),
    ])
    .areas(inner);
    canvas.lines(above, &answer, HEADING);
    let corner = match shows_plot {
        true => {
            scatter::draw(table, canvas, main);
            "p shows the table".into()
        }
        false => table.draw(canvas, main),
    };
    canvas.corner(area, &corner);
    canvas.lines(noted, &notes, if warnings > 0 { PLAIN } else { FAINT });
    canvas.shell.targets.push((noted, Action::Notes));
    canvas.lines(marks, &legend, FAINT);
    canvas.lines(below, &explanation, PLAIN);
}
