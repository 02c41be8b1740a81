//! The frame around the tabs, and what they share. Styles suit light and dark terminals alike.

use super::actions::{Tab, bindings};
use super::app::{App, Loading, Overlay};
use super::leaderboard::LeaderboardView;
use crate::model::text::printable;
use crate::report::table::padded;
use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::style::{Color, Modifier, Style};
use ratatui::text::{Line, Span};
use ratatui::widgets::{Block, BorderType, Clear, Padding, Paragraph, Wrap};
use std::ops::Range;
use unicode_width::UnicodeWidthStr;

pub const HEADING: Style = Style::new().add_modifier(Modifier::BOLD);
pub const SELECTED: Style = Style::new().add_modifier(Modifier::REVERSED);
pub const BEST: Style = HEADING.fg(Color::Green);
pub const NOTE: Style = Style::new().add_modifier(Modifier::ITALIC);
const KEY: Style = HEADING.fg(Color::Cyan);

pub fn draw(frame: &mut Frame, app: &mut App) {
    let [tabs, body, footer] =
        Layout::vertical([Constraint::Length(1), Constraint::Fill(1), Constraint::Length(1)]).areas(frame.area());
    let tab = |tab: Tab, name: &'static str| Span::styled(name, if app.tab == tab { SELECTED } else { Style::new() });
    frame.render_widget(
        Line::from(vec![
            Span::styled(" fieldbench  ", KEY),
            tab(Tab::Datasets, " Datasets "),
            tab(Tab::Leaderboard, " Leaderboard "),
        ]),
        tabs,
    );

    match app.tab {
        Tab::Datasets => app.browser.draw(frame, body),
        Tab::Leaderboard => {
            let track = app.track_name();
            let (title, position) = app
                .leaderboard
                .ready()
                .map_or((track.into(), None), |view| (view.board.title(), Some(view.position())));
            let area = panel(frame, body, &title, position);
            draw_loading(frame, area, &mut app.leaderboard, LeaderboardView::draw);
        }
    }

    let hints = || {
        let hinted = bindings(app.tab).filter(|binding| !binding.hint.is_empty());
        Line::from_iter(hinted.flat_map(|binding| {
            [Span::styled(format!(" {}", binding.label), KEY), Span::raw(format!(" {} ", binding.hint))]
        }))
    };
    let room = usize::from(footer.width);
    let line = match (&app.overlay, &app.status) {
        (Some(Overlay::ExportPath(path)), _) => {
            Line::from(shortened(&format!(" Export CSV to (Enter saves, Esc cancels): {}█", printable(path)), room))
        }
        (_, Some(status)) => Line::styled(shortened(&format!(" {}", printable(status)), room), HEADING),
        _ => hints(),
    };
    frame.render_widget(line, footer);
    if matches!(app.overlay, Some(Overlay::Help)) {
        draw_help(frame, app.tab);
    }
}

fn draw_help(frame: &mut Frame, tab: Tab) {
    let lines: Vec<Line> = bindings(tab)
        .map(|binding| Line::from(vec![Span::styled(padded(binding.label, 8, false), KEY), Span::raw(binding.help)]))
        .collect();
    let area = frame.area().centered(Constraint::Length(52), Constraint::Length(lines.len() as u16 + 2));
    frame.render_widget(Clear, area);
    let area = panel(frame, area, "Keys", Some("any key closes".into()));
    frame.render_widget(Paragraph::new(lines), area);
}

/// Draws a titled border and returns the area inside it.
pub fn panel(frame: &mut Frame, area: Rect, title: &str, corner: Option<String>) -> Rect {
    let mut block =
        Block::bordered().border_type(BorderType::Rounded).padding(Padding::horizontal(1)).title(format!(" {title} "));
    if let Some(corner) = corner {
        block = block.title_bottom(Line::from(format!(" {corner} ")).right_aligned());
    }
    let inner = block.inner(area).intersection(area);
    frame.render_widget(block, area);
    inner
}

pub fn draw_loading<T>(frame: &mut Frame, area: Rect, content: &mut Loading<T>, draw: fn(&mut T, &mut Frame, Rect)) {
    match content {
        Loading::Ready(value) => draw(value, frame, area),
        Loading::Pending => frame.render_widget(Line::styled("Loading…", NOTE), area),
        Loading::Failed(message) => {
            frame.render_widget(Paragraph::new(printable(message)).wrap(Wrap { trim: true }), area)
        }
    }
}

/// The rows in view, scrolling `top` no further than `selected` needs.
pub fn window(top: &mut usize, selected: usize, length: usize, height: u16) -> Range<usize> {
    let height = usize::from(height);
    *top = (*top).max((selected + 1).saturating_sub(height)).min(selected);
    *top..length.min(*top + height)
}

/// Cuts from the left: the ends of names and paths tell them apart.
pub fn shortened(text: &str, width: usize) -> String {
    let text = if text.width() > width { text.trim_end() } else { text };
    if text.width() <= width {
        return text.into();
    }
    let tail = text.char_indices().map(|(start, _)| &text[start..]).find(|tail| tail.width() < width);
    tail.map(|tail| format!("…{tail}")).unwrap_or_default()
}
