//! The frame around the screens: tabs above, hints below.

use super::actions::{Action, Place, TABS, bindings};
use super::app::App;
use super::canvas::{Canvas, HEADING, KEY, PLAIN, SELECTED, after, shortened, width};
use super::modal::{self, Modal};
use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::style::Color;

pub fn draw(buffer: &mut Buffer, app: &mut App) {
    let [tabs, body, footer] =
        Layout::vertical([Constraint::Length(1), Constraint::Fill(1), Constraint::Length(1)])
            .areas(buffer.area);
    let (place, tab, runs) = (app.place(), app.tab, app.runs.summary());
    let (screen, shell) = app.screen();
    shell.targets.clear();
    let canvas = &mut Canvas { buffer, shell };
    let mut rest = canvas.put(tabs, " fieldbench ", KEY);
    for (number, (other, name)) in (0..).zip(TABS).filter(|_| place != Place::Editor) {
        rest = canvas.button(
            rest,
            &format!(" {number} {name} "),
            if other == tab { SELECTED } else { PLAIN },
            Action::Go(other),
        );
    }
    canvas.put_right(rest, &runs, PLAIN);
    screen.draw(canvas, body);
    match (
        canvas.shell.modals.last(),
        canvas.shell.status.clone().or(canvas.shell.activity.clone()),
    ) {
        (Some(Modal::Search(_)), _) => {}
        (_, Some(text)) => {
            canvas.put(
                after(footer, 1),
                &shortened(&text, footer.width.saturating_sub(1)),
                HEADING,
            );
        }
        (Some(_), _) => {}
        _ => draw_hints(canvas, footer, place),
    }
    modal::draw(canvas, body, footer, place);
    // Without colour, crossterm's empty colour codes would reset bold and reverse too.
    if !canvas.shell.has_color
        && canvas.shell.abilities.graphics == crate::terminal::Graphics::Shades
    {
        canvas
            .buffer
            .content
            .iter_mut()
            .for_each(|cell| (cell.fg, cell.bg) = (Color::Reset, Color::Reset));
    }
}

/// The palette, help, saving and quit always have their place.
fn draw_hints(canvas: &mut Canvas, mut area: Rect, place: Place) {
    let cost = |binding: &super::actions::Binding| width(binding.label) + width(binding.hint) + 3;
    let (last, others): (Vec<_>, Vec<_>) = bindings(place, canvas.shell.own_keys)
        .filter(|binding| !binding.hint.is_empty())
        .partition(|binding| {
            matches!(binding.action, Action::Palette | Action::Help | Action::Quit)
                || place == Place::Editor && matches!(binding.action, Action::Export | Action::Back)
        });
    let mut used: u16 = last.iter().map(cost).sum();
    let fitting = Vec::from_iter(others.into_iter().take_while(|binding| {
        used += cost(binding);
        used <= area.width + 1
    }));
    for binding in fitting.into_iter().chain(last) {
        area = canvas.button(area, &format!(" {}", binding.label), KEY, binding.action);
        area = canvas.button(area, &format!(" {} ", binding.hint), PLAIN, binding.action);
    }
}
