//! A list with a selection, a fuzzy filter and check marks.

use super::actions::Action;
use super::canvas::{Canvas, FAINT, HEADING, PLAIN, SELECTED, line, shortened, width};
use nucleo_matcher::pattern::{CaseMatching, Normalization, Pattern};
use nucleo_matcher::{Config, Matcher, Utf32Str};
use ratatui::layout::Rect;
use std::collections::BTreeSet;
use std::ops::Range;

#[derive(Clone, Default)]
pub struct Entry {
    pub label: String,
    pub detail: String,
    pub tags: Vec<String>,
}

impl Entry {
    pub fn new(label: impl ToString, detail: impl ToString) -> Self {
        Self { label: label.to_string(), detail: detail.to_string(), tags: Vec::new() }
    }
}

#[derive(Default)]
pub struct List {
    pub entries: Vec<Entry>,
    /// Labels. `None` if the list has no check marks.
    pub checked: Option<BTreeSet<String>>,
    /// Filtering does not put the best match first.
    pub keeps_order: bool,
    searches_details: bool,
    filter: String,
    shown: Vec<usize>,
    row: usize,
    top: usize,
}

/// `position` moved by `steps`, staying within a list of `length`.
pub fn stepped(position: usize, steps: isize, length: usize) -> usize {
    position.saturating_add_signed(steps).min(length.saturating_sub(1))
}

impl List {
    pub fn of(entries: impl IntoIterator<Item = Entry>) -> Self {
        let mut list = Self::default();
        list.replace(entries);
        list
    }

    pub fn checking(self, labels: impl IntoIterator<Item = String>) -> Self {
        Self { checked: Some(labels.into_iter().collect()), ..self }
    }

    pub fn in_order(self) -> Self {
        Self { keeps_order: true, ..self }
    }

    pub fn searching_details(self) -> Self {
        Self { searches_details: true, ..self }
    }

    /// The selection stays on its label.
    pub fn replace(&mut self, entries: impl IntoIterator<Item = Entry>) {
        let (label, row) = (self.label().map(String::from), self.row);
        self.entries = entries.into_iter().collect();
        self.set_filter(&self.filter.clone());
        self.row = stepped(row, 0, self.shown.len());
        label
            .filter(|label| self.label() != Some(label))
            .iter()
            .for_each(|label| self.select(label));
    }

    pub fn select(&mut self, label: &str) {
        self.row = self
            .shown
            .iter()
            .position(|&index| self.entries[index].label == label)
            .unwrap_or(self.row);
    }

    pub fn filter(&self) -> &str {
        &self.filter
    }

    /// Words that start with `#` must start one of an entry's tags.
    pub fn set_filter(&mut self, filter: &str) {
        let (tags, words): (Vec<&str>, Vec<&str>) =
            filter.split_whitespace().partition(|word| word.starts_with('#'));
        let (pattern, mut matcher, mut letters) = (
            Pattern::parse(&words.join(" "), CaseMatching::Smart, Normalization::Smart),
            Matcher::new(Config::DEFAULT),
            Vec::new(),
        );
        let score = |(index, entry): (usize, &Entry)| {
            let has_tags = tags
                .iter()
                .all(|wanted| entry.tags.iter().any(|tag| tag.starts_with(&wanted[1..])));
            // Nearly any few letters are scattered over a sentence, so words must stand there whole.
            let detail = || entry.detail.to_lowercase();
            let is_described = || words.iter().all(|word| detail().contains(&word.to_lowercase()));
            let score = pattern
                .score(Utf32Str::new(&entry.label, &mut letters), &mut matcher)
                .or_else(|| (self.searches_details && is_described()).then_some(0))
                .filter(|_| has_tags)?;
            Some((std::cmp::Reverse(if self.keeps_order { 0 } else { score }), index))
        };
        let mut matches = Vec::from_iter(self.entries.iter().enumerate().filter_map(score));
        matches.sort_unstable();
        let kept = self.selected().filter(|_| filter.is_empty()).unwrap_or(0);
        (self.filter, self.shown) =
            (filter.into(), matches.into_iter().map(|(_, index)| index).collect());
        self.row = stepped(kept, 0, self.shown.len());
    }

    /// Indices of entries.
    pub fn shown(&self) -> &[usize] {
        &self.shown
    }

    pub fn row(&self) -> usize {
        self.row
    }

    pub fn selected(&self) -> Option<usize> {
        self.shown.get(self.row).copied()
    }

    pub fn label(&self) -> Option<&str> {
        Some(&self.entries.get(self.selected()?)?.label)
    }

    pub fn is_checked(&self, label: &str) -> bool {
        self.checked.as_ref().is_some_and(|checked| checked.contains(label))
    }

    /// In the list's order.
    pub fn picks(&self) -> Vec<String> {
        self.entries
            .iter()
            .filter(|entry| self.is_checked(&entry.label))
            .map(|entry| entry.label.clone())
            .collect()
    }

    pub fn perform(&mut self, action: Action) {
        let rows = match action {
            Action::Rows(steps) => return self.row = stepped(self.row, steps, self.shown.len()),
            Action::Toggle => self.shown.get(self.row..=self.row).unwrap_or_default(),
            Action::ToggleAll => &self.shown,
            _ => return,
        };
        if let Some(checked) = &mut self.checked {
            let labels =
                BTreeSet::from_iter(rows.iter().map(|&index| self.entries[index].label.clone()));
            *checked =
                if labels.is_subset(checked) { &*checked - &labels } else { &*checked | &labels };
        }
    }

    /// Selects a clicked row, and says whether it was selected already.
    pub fn point(&mut self, row: usize) -> bool {
        std::mem::replace(&mut self.row, stepped(row, 0, self.shown.len())) == row
    }

    /// For a panel's corner.
    pub fn position(&self) -> String {
        let filter =
            if self.filter.is_empty() { String::new() } else { format!("/{} ", self.filter) };
        format!("{filter}{}/{}", (self.row + 1).min(self.shown.len()), self.shown.len())
    }

    /// The rows in view, scrolled no further than the selection needs.
    pub fn window(&mut self, height: u16) -> Range<usize> {
        let height = usize::from(height);
        self.top = self
            .top
            .min(self.shown.len().saturating_sub(height))
            .max((self.row + 1).saturating_sub(height))
            .min(self.row);
        self.top..self.shown.len().min(self.top + height)
    }

    /// As [`Self::window`], but scrolled by half a page, so that a held key redraws few frames.
    pub fn jumping_window(&mut self, height: u16) -> Range<usize> {
        if !(self.top..self.top + usize::from(height)).contains(&self.row) {
            self.top = self.row.saturating_sub(usize::from(height) / 2);
        }
        self.window(height)
    }

    /// `number` tells clicks on this list from those on others.
    pub fn draw(&mut self, canvas: &mut Canvas, area: Rect, number: usize, has_focus: bool) {
        if self.shown.is_empty() && !self.filter.is_empty() {
            canvas.put(area, "Nothing matches.", FAINT);
        }
        for (y, row) in self.window(area.height).enumerate() {
            let (entry, area) = (&self.entries[self.shown[row]], line(area, y));
            let mark = match &self.checked {
                Some(checked) => {
                    if checked.contains(&entry.label) {
                        "[x] "
                    } else {
                        "[ ] "
                    }
                }
                None => {
                    if row == self.row {
                        "› "
                    } else {
                        "  "
                    }
                }
            };
            let style = if row == self.row && has_focus {
                SELECTED
            } else if self.is_checked(&entry.label) {
                HEADING
            } else {
                PLAIN
            };
            canvas.shell.targets.push((area, Action::Point(number, Some(row))));
            canvas.buffer.set_style(area, style);
            let rest = canvas.put(area, mark, style);
            let rest = canvas.put(rest, &shortened(&entry.label, rest.width), style);
            let brief = entry
                .detail
                .split(',')
                .next()
                .filter(|_| entry.detail.starts_with(|c: char| c.is_ascii_digit()));
            if let Some(detail) = [&*entry.detail]
                .into_iter()
                .chain(brief)
                .find(|detail| width(detail) + 2 <= rest.width)
            {
                canvas.put_right(rest, detail, if style == SELECTED { style } else { FAINT });
            }
        }
    }
}
