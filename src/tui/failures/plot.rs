//! Two methods' scores against one property of the items.

use crate::datasets::properties;
use crate::report::failures::{Failures, Series};
use crate::report::wording::{self, figure};
use crate::tui::canvas::{Canvas, FAINT, HEADING, KEY, PLAIN, after, line, width};
use ratatui::layout::{Constraint, Layout, Rect};

/// For the labels of the upright axis, and the axis.
const MARGIN: u16 = 11;

pub fn title(failures: &Failures, series: &Series) -> String {
    let property = properties::title(series.property);
    format!("{} against {property}", wording::name(&failures.criterion))
}

fn span(values: impl Iterator<Item = f64>) -> [f64; 2] {
    values.fold([f64::MAX, f64::MIN], |[low, high], value| [low.min(value), high.max(value)])
}

/// Which of so many cells the value falls into.
fn cell(value: f64, [low, high]: [f64; 2], cells: u16) -> u16 {
    ((value - low) / (high - low).max(f64::MIN_POSITIVE) * f64::from(cells - 1)).round() as u16
}

/// `selected` is an item's place among the failures.
pub fn draw(
    canvas: &mut Canvas,
    area: Rect,
    failures: &Failures,
    series: &Series,
    selected: Option<usize>,
) {
    let [middle, axis, legend] =
        Layout::vertical([Constraint::Fill(1), Constraint::Length(1), Constraint::Length(1)])
            .areas(area);
    // The method is drawn over its rival, and the selected item over both.
    let mut points = Vec::from_iter([1, 0].into_iter().flat_map(|side| {
        series.points.iter().filter_map(move |&(item, x)| {
            let y = failures.items[item].values[side].filter(|y| y.is_finite())?;
            Some((x, y, side, side == 0 && Some(item) == selected))
        })
    }));
    points.sort_by_key(|point| point.3);
    let plot = after(middle, MARGIN);
    if points.is_empty() || plot.is_empty() {
        return;
    }
    let (across, up) = (span(points.iter().map(|it| it.0)), span(points.iter().map(|it| it.1)));
    let label = |value: f64, span: [f64; 2]| figure(value, span[0].abs().max(span[1].abs()));
    for y in 0..plot.height {
        let end = [(0, up[1]), (plot.height - 1, up[0])].into_iter().find(|end| end.0 == y);
        let text = end.map_or(format!("{:10}│", ""), |end| format!("{:>9} ┤", label(end.1, up)));
        canvas.put(line(middle, y.into()), &text, FAINT);
    }
    let rest =
        canvas.put(after(axis, MARGIN - 1), &format!("└ {} ", label(across[0], across)), FAINT);
    let end = format!(" {}", label(across[1], across));
    let rule = "─".repeat(rest.width.saturating_sub(width(&end)).into());
    canvas.put(rest, &(rule + &end), FAINT);
    for (x, y, side, is_selected) in points {
        let (x, y) = (cell(x, across, plot.width), cell(y, up, plot.height));
        let (mark, style) = match (is_selected, side) {
            (true, _) => ("◉", KEY),
            (_, 0) => ("●", HEADING),
            _ => ("○", PLAIN),
        };
        canvas.put(Rect::new(plot.x + x, plot.bottom() - 1 - y, 1, 1), mark, style);
    }
    let marks = ["●", "○"].iter().zip(&failures.methods);
    let mut text = String::from_iter(marks.map(|(mark, method)| format!("{mark} {method}  ")));
    text += "◉ the selected item";
    if series.points.len() < failures.items.len() {
        text += &format!("  {} of {} items", series.points.len(), failures.items.len());
    }
    canvas.put(legend, &text, FAINT);
}
