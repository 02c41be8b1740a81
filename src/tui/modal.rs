//! What takes the keys instead of the screen: help, notices, the search line, the palette,
//! pickers and forms.

use super::actions::{Action, Place, bindings};
use super::app::{App, Shell};
use super::canvas::{Canvas, FAINT, KEY, PLAIN, after, first, line, width};
use super::form::{self, Form};
use super::list::{Entry, List};
use super::palette::Palette;
use crate::report::prose::{wrap, wrap_within};
use crate::terminal::input::Input;
use crossterm::event::KeyCode;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::widgets::Clear;

type Choose = Box<dyn FnOnce(&mut App, Vec<String>)>;

pub enum Modal {
    Help,
    Notice { title: String, lines: Vec<String>, top: usize },
    Search(tui_input::Input),
    Picker { title: &'static str, list: List, choose: Choose, is_touched: bool },
    Palette(Palette),
    Form(Form),
}

/// Enter chooses the selected entry, or the checked ones once the user has checked any.
pub fn pick(
    shell: &mut Shell,
    title: &'static str,
    list: List,
    choose: impl FnOnce(&mut App, Vec<String>) + 'static,
) {
    let list = list.searching_details();
    shell.modals.push(Modal::Picker { title, list, choose: Box::new(choose), is_touched: false });
}

pub fn rows(input: &Input) -> isize {
    match input {
        Input::Wheel(steps) => *steps,
        Input::Key(key) => {
            [(KeyCode::Up, -1), (KeyCode::Down, 1), (KeyCode::PageUp, -10), (KeyCode::PageDown, 10)]
                .iter()
                .find(|it| it.0 == key.code)
                .map_or(0, |it| it.1)
        }
        _ => 0,
    }
}

pub fn receive(app: &mut App, input: Input) {
    let code = if let Input::Key(key) = input { key.code } else { KeyCode::Null };
    let depth = app.shell.modals.len() - 1;
    let kept = match (app.shell.modals.remove(depth), code) {
        (Modal::Help, _) | (Modal::Picker { .. }, KeyCode::Esc) => None,
        (Modal::Notice { .. }, KeyCode::Esc | KeyCode::Enter | KeyCode::Char('q' | ' ')) => None,
        (Modal::Notice { title, lines, top }, _) => {
            let steps = rows(&input) + isize::from(code == KeyCode::Char('j'))
                - isize::from(code == KeyCode::Char('k'));
            Some(Modal::Notice { title, top: top.saturating_add_signed(steps), lines })
                .filter(|_| !matches!(input, Input::Click(..)))
        }
        (Modal::Search(mut text), _) => {
            form::edit(&mut text, &input);
            let filter = if code == KeyCode::Esc { "" } else { text.value() };
            app.screen()
                .0
                .list()
                .filter(|list| list.filter() != filter)
                .into_iter()
                .for_each(|list| list.set_filter(filter));
            app.perform(Action::Rows(rows(&input)));
            (!matches!(code, KeyCode::Esc | KeyCode::Enter)).then_some(Modal::Search(text))
        }
        (Modal::Picker { title, mut list, choose, mut is_touched }, _) => {
            let clicked = if let Input::Click(x, y) = input
                && let Some(Action::Point(_, Some(row))) = app.target(x, y)
            {
                Some(list.point(row))
            } else {
                None
            };
            if code == KeyCode::Enter || clicked == Some(true) {
                let chosen = if is_touched {
                    list.picks()
                } else {
                    list.label().map(String::from).into_iter().collect()
                };
                return if is_touched || !chosen.is_empty() {
                    choose(app, chosen)
                };
            }
            let mut filter = tui_input::Input::from(list.filter());
            match code {
                KeyCode::Char(' ') if list.checked.is_some() => {
                    list.perform(Action::Toggle);
                    is_touched = true;
                }
                // No search starts with these.
                KeyCode::Char(letter @ ('j' | 'k')) if list.filter().is_empty() => {
                    list.perform(Action::Rows(if letter == 'j' { 1 } else { -1 }))
                }
                _ => form::edit(&mut filter, &input),
            }
            if filter.value() != list.filter() {
                list.set_filter(filter.value().trim_start_matches('/'));
            }
            list.perform(Action::Rows(rows(&input)));
            Some(Modal::Picker { title, list, choose, is_touched })
        }
        (Modal::Palette(palette), _) => palette.receive(app, &input).map(Modal::Palette),
        (Modal::Form(form), _) => form.receive(app, &input).map(Modal::Form),
    };
    app.shell.modals.extend(kept);
}

fn frame(
    canvas: &mut Canvas,
    body: Rect,
    (columns, rows): (u16, usize),
    title: &str,
    corner: &str,
) -> Rect {
    let area =
        body.centered(Constraint::Length(columns), Constraint::Length(rows.min(1000) as u16 + 2));
    canvas.render(Clear, area);
    canvas.panel(area, title, corner, true)
}

pub fn draw(canvas: &mut Canvas, body: Rect, footer: Rect, place: Place) {
    let Some(mut modal) = canvas.shell.modals.pop() else { return };
    canvas.shell.targets.clear();
    match &mut modal {
        Modal::Help => {
            let listed = Vec::from_iter(
                bindings(place, canvas.shell.own_keys).filter(|binding| !binding.help.is_empty()),
            );
            let rows = listed.len().div_ceil(2);
            let area =
                frame(canvas, body, (78, rows), "Keys", "the mouse works too; any key closes");
            for (index, binding) in listed.iter().enumerate() {
                let area = first(after(line(area, index % rows), (index / rows) as u16 * 38), 37);
                canvas.put(area, binding.label, KEY);
                canvas.put(after(area, 8), binding.help, PLAIN);
            }
        }
        Modal::Notice { title, lines, top } => {
            let columns = (lines.iter().map(|line| width(line)).max().unwrap_or(0) + 4)
                .clamp(30, 110)
                .min(body.width)
                .max(5);
            let wrapped =
                Vec::from_iter(lines.iter().flat_map(|it| wrap(it, (columns - 4).into())));
            let hidden = wrapped.len().saturating_sub(body.height.saturating_sub(2).into());
            *top = hidden.min(*top);
            let keys = if hidden > 0 { "↑↓ scroll  Enter closes" } else { "Enter closes" };
            let area = frame(canvas, body, (columns, wrapped.len()), title, keys);
            canvas.lines(area, &wrapped[*top..], PLAIN);
        }
        Modal::Search(text) => {
            let area = canvas.put(footer, " /", KEY);
            form::draw_text(canvas, area, text);
        }
        Modal::Picker { title, list, .. } => {
            let keys = if list.checked.is_some() { "Space checks several, Enter" } else { "Enter" };
            // Details that are too long for their row are shown below the list.
            let is_long = |entry: &Entry| width(&entry.label) + width(&entry.detail) > 66;
            let rows = if list.entries.iter().any(is_long) { 3 } else { 0u16 };
            let area = frame(
                canvas,
                body,
                (76, list.entries.len() + usize::from(rows)),
                title,
                &format!("{keys} chooses  {}", list.position()),
            );
            let [upper, lower] =
                Layout::vertical([Constraint::Fill(1), Constraint::Length(rows.saturating_sub(1))])
                    .spacing(rows.min(1))
                    .areas(area);
            list.draw(canvas, upper, 0, true);
            let detail = list.selected().map_or("", |index| &list.entries[index].detail);
            canvas.lines(lower, &wrap_within(detail, lower.width.into(), 2, " …"), FAINT);
        }
        Modal::Palette(palette) => {
            let area = frame(canvas, body, (64, 14), "Commands", "Enter does it  Esc cancels");
            palette.draw(canvas, area);
        }
        Modal::Form(form) => {
            let area = frame(
                canvas,
                body,
                (76, form.height().into()),
                &form.title,
                "↑↓ field  Enter confirms  Esc cancels",
            );
            form.draw(canvas, area);
        }
    }
    canvas.shell.modals.push(modal);
}
