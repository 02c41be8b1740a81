//! Drawing that all screens share. The styles suit light and dark terminals alike.

use super::actions::Action;
use super::app::Shell;
use crate::model::text::printable;
use crate::report::prose::wrap;
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::{Color, Modifier, Style};
use ratatui::text::Line;
use ratatui::widgets::{Block, BorderType, Padding, Widget};
use unicode_width::UnicodeWidthStr;

/// Terminals' own cyan and green are too pale on white.
const ACCENT: Color = Color::Indexed(32);
pub const PLAIN: Style = Style::new();
pub const HEADING: Style = PLAIN.add_modifier(Modifier::BOLD);
pub const SELECTED: Style = PLAIN.add_modifier(Modifier::REVERSED);
pub const FAINT: Style = PLAIN.add_modifier(Modifier::DIM);
pub const BEST: Style = HEADING.fg(Color::Indexed(34));
pub const BAD: Style = PLAIN.fg(Color::Red);
pub const KEY: Style = HEADING.fg(ACCENT);

pub struct Canvas<'a> {
    pub buffer: &'a mut Buffer,
    pub shell: &'a mut Shell,
}

/// Line `y` of the area, which is empty if there is no such line.
pub fn line(area: Rect, y: usize) -> Rect {
    if y < area.height.into() {
        Rect { y: area.y + y as u16, height: 1, ..area }
    } else {
        Rect::ZERO
    }
}

/// What is left of the area after its first columns.
pub fn after(area: Rect, columns: u16) -> Rect {
    let columns = columns.min(area.width);
    Rect { x: area.x + columns, width: area.width - columns, ..area }
}

pub fn first(area: Rect, columns: u16) -> Rect {
    Rect { width: columns.min(area.width), ..area }
}

pub fn width(text: &str) -> u16 {
    text.width().min(10_000) as u16
}

/// Cuts from the middle: both ends of names and paths tell them apart.
pub fn shortened(text: &str, width: u16) -> String {
    let (text, room) = (printable(text), usize::from(width));
    if text.width() <= room {
        return text;
    }
    let starts = || text.char_indices().map(|(start, _)| start);
    let head = starts()
        .map(|end| &text[..end])
        .take_while(|head| head.width() <= room / 3)
        .last()
        .unwrap_or_default();
    let tail = starts()
        .rev()
        .map(|start| &text[start..])
        .take_while(|tail| head.width() + tail.width() < room)
        .last();
    format!("{head}…{}", tail.unwrap_or_default())
}

impl Canvas<'_> {
    pub fn render(&mut self, widget: impl Widget, area: Rect) {
        let area = area.intersection(self.buffer.area);
        if !area.is_empty() {
            widget.render(area, self.buffer);
        }
    }

    /// Writes on the area's first line, and returns what is left of the area. All text goes through
    /// here, which escapes control characters.
    pub fn put(&mut self, area: Rect, text: &str, style: Style) -> Rect {
        let text = printable(text);
        self.render(Line::styled(&text, style), first(line(area, 0), width(&text)));
        after(area, width(&text))
    }

    pub fn put_right(&mut self, area: Rect, text: &str, style: Style) {
        self.put(after(area, area.width.saturating_sub(width(&printable(text)))), text, style);
    }

    pub fn button(&mut self, area: Rect, text: &str, style: Style, action: Action) -> Rect {
        self.shell.targets.push((first(line(area, 0), width(text)), action));
        self.put(area, text, style)
    }

    /// One below the other, as they are. Returns the area below them.
    pub fn lines(&mut self, area: Rect, lines: &[String], style: Style) -> Rect {
        for (y, text) in lines.iter().enumerate() {
            self.put(line(area, y), text, style);
        }
        let used = lines.len().min(area.height.into()) as u16;
        Rect { y: area.y + used, height: area.height - used, ..area }
    }

    /// Wrapped, from the one at `top` on.
    pub fn paragraph(&mut self, area: Rect, lines: &[String], top: usize) {
        let wrapped = lines.iter().skip(top).flat_map(|text| wrap(text, area.width.into()));
        self.lines(area, &Vec::from_iter(wrapped.take(area.height.into())), PLAIN);
    }

    /// Writes into a panel's lower border.
    pub fn corner(&mut self, panel: Rect, text: &str) {
        let border = line(panel, usize::from(panel.height).saturating_sub(1));
        let border = after(first(border, border.width.saturating_sub(1)), 1);
        self.put_right(border, &format!(" {text} "), PLAIN);
    }

    /// Draws a titled border and returns the area inside it.
    pub fn panel(&mut self, area: Rect, title: &str, corner: &str, has_focus: bool) -> Rect {
        let padded = |text: &str| {
            if text.is_empty() {
                String::new()
            } else {
                format!(" {} ", shortened(text, area.width.saturating_sub(4)))
            }
        };
        let block = Block::bordered()
            .border_type(BorderType::Rounded)
            .border_style(if has_focus { PLAIN.fg(ACCENT) } else { FAINT })
            .padding(Padding::horizontal(1))
            .title(Line::styled(
                padded(title),
                if has_focus { KEY } else { PLAIN.remove_modifier(Modifier::DIM) },
            ))
            .title_bottom(Line::from(padded(corner)).right_aligned());
        let inner = block.inner(area).intersection(area);
        self.render(block, area);
        inner
    }
}
