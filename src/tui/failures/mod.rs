//! Where a method fails: its worst items beside the leader's, and a plot against their properties.

mod plot;

use super::actions::Action;
use super::app::{Screen, Shell};
use super::canvas::{Canvas, FAINT, HEADING, PLAIN, SELECTED, line, shortened, width};
use super::list::{Entry, List};
use super::loader::Queue;
use super::viewer::Viewer;
use crate::report::failures::{Failures, ItemScores, Series};
use crate::report::prose::wrap_within;
use crate::report::table::padded;
use crate::report::wording::{self, figure};
use anyhow::Result;
use ratatui::layout::{Constraint, Layout, Rect};

pub struct FailureList {
    failures: Failures,
    list: List,
    /// `None` until the items are measured.
    series: Option<Result<Vec<Series>>>,
    /// Counts through the series, round and round.
    property: isize,
    /// Decides the decimals.
    scale: f64,
}

impl FailureList {
    /// With the same decimals for all items.
    fn shown(&self, value: Option<f64>) -> String {
        value.map_or("failed".into(), |value| figure(value, self.scale))
    }

    pub fn open(shell: &mut Shell, failures: Failures) {
        let list =
            List::of(failures.items.iter().map(|item| Entry::new(&item.name, ""))).in_order();
        let scale = wording::scale(failures.items.iter().flat_map(|item| item.values).flatten());
        let copy = failures.clone();
        shell.loader.ask(
            Queue::Properties,
            move |catalog| copy.series(catalog),
            |app, series| {
                if let Some(this) = &mut app.failures {
                    this.series = Some(series);
                }
            },
        );
        shell.then(move |app| {
            app.failures = Some(Self { failures, list, series: None, property: 0, scale })
        });
    }

    fn view(&self, shell: &mut Shell) {
        let Failures { methods, items, .. } = &self.failures;
        let entry = |&index: &usize| {
            let ItemScores { id, name, values } = &items[index];
            let values = Vec::from_iter(values[..methods.len()].iter().map(|&it| self.shown(it)));
            (*id, Entry::new(name, values.join(" against ")))
        };
        if self.list.selected().is_some() {
            let entries = self.list.shown().iter().map(entry).collect();
            Viewer::open(shell, entries, self.list.row(), methods.clone());
        }
    }

    fn introduction(&self) -> String {
        let Failures { methods, is_leader, criterion, .. } = &self.failures;
        let what = wording::with_unit(&wording::name(criterion), criterion);
        let order = match (&methods[..], is_leader) {
            ([_, rival], false) => format!("Where it loses most to the leader, {rival}"),
            ([_, rival], true) => {
                format!("The leader's worst items, beside the runner-up, {rival}")
            }
            _ => "Its worst items".into(),
        };
        format!("{order}. The {what}; {}.", wording::direction(criterion))
    }

    fn draw_items(&mut self, canvas: &mut Canvas, area: Rect) {
        let Failures { methods, items, .. } = &self.failures;
        let has_rival = methods.len() > 1;
        let mut headings = methods.clone();
        headings.extend(has_rival.then(|| "difference".into()));
        let most = (area.width / 4).max(9);
        let widths = Vec::from_iter(headings.iter().map(|it| width(it).clamp(9, most)));
        let names = items.iter().map(|item| width(&item.name) + 2).max().unwrap_or(0);
        let room =
            area.width.saturating_sub(widths.iter().map(|it| it + 2).sum()).min(names.max(6));
        let text = |name: &str, cells: &[String]| {
            let cells = cells.iter().zip(&widths);
            let cells = cells.map(|(cell, &width)| {
                padded(&shortened(cell, width), usize::from(width) + 2, true)
            });
            padded(&shortened(name, room), room.into(), false) + &String::from_iter(cells)
        };
        canvas.put(area, &text("  item", &headings), HEADING);
        for (y, row) in (1..).zip(self.list.window(area.height.saturating_sub(1))) {
            let ItemScores { name, values, .. } = &items[self.list.shown()[row]];
            let difference = values[0].zip(values[1]).map(|(own, other)| own - other);
            let difference = difference
                .map(|it| format!("{}{}", if it > 0.0 { "+" } else { "" }, self.shown(Some(it))));
            let cells =
                [self.shown(values[0]), self.shown(values[1]), difference.unwrap_or_default()];
            let (mark, style) =
                if row == self.list.row() { ('›', SELECTED) } else { (' ', PLAIN) };
            let text = text(&format!("{mark} {name}"), &cells);
            canvas.button(line(area, y), &text, style, Action::Point(0, Some(row)));
        }
    }
}

impl Screen for FailureList {
    fn list(&mut self) -> Option<&mut List> {
        Some(&mut self.list)
    }

    fn perform(&mut self, action: Action, shell: &mut Shell) {
        match action {
            Action::Columns(steps) => self.property += steps,
            Action::Point(_, Some(row)) if self.list.point(row) => self.view(shell),
            Action::Open => self.view(shell),
            _ => {}
        }
    }

    fn draw(&mut self, canvas: &mut Canvas, area: Rect) {
        let has_plot = !matches!(&self.series, Some(Ok(series)) if series.is_empty());
        let shares = [Constraint::Fill(1), Constraint::Fill(has_plot.into())];
        let [listed, plotted] = match area.width >= 150 {
            true => Layout::horizontal(shares).areas(area),
            false => Layout::vertical(shares).areas(area),
        };
        let title = format!("Where {} fails", self.failures.methods[0]);
        let inner = canvas.panel(listed, &title, &format!("item {}", self.list.position()), true);
        let introduction = wrap_within(&self.introduction(), inner.width.into(), 3, " …");
        let rest = canvas.lines(inner, &introduction, PLAIN);
        self.draw_items(canvas, rest);
        match &self.series {
            Some(Ok(series)) if series.is_empty() => {}
            Some(Ok(series)) => {
                let index = self.property.rem_euclid(series.len() as isize) as usize;
                let corner = format!("← → property {}/{}", index + 1, series.len());
                let title = plot::title(&self.failures, &series[index]);
                let inner = canvas.panel(plotted, &title, &corner, false);
                plot::draw(canvas, inner, &self.failures, &series[index], self.list.selected());
            }
            waiting => {
                let inner = canvas.panel(plotted, "Properties", "", false);
                match waiting {
                    Some(Err(error)) => canvas.paragraph(inner, &[format!("{error:#}")], 0),
                    _ => drop(canvas.put(inner, "Measuring the items…", FAINT)),
                }
            }
        }
    }
}
