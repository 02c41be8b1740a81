//! Speed against accuracy, with the Pareto front.

use super::table::Table;
use crate::report::wording::duration;
use crate::tui::actions::Action;
use crate::tui::canvas::{BEST, Canvas, FAINT, HEADING, KEY, PLAIN, SELECTED, after, line, width};
use ratatui::layout::{Constraint, Layout, Rect};

pub fn draw(table: &Table, canvas: &mut Canvas, area: Rect) {
    let rows = &table.board.rows;
    let timed = |(place, row): (usize, usize)| {
        Some((place, &rows[row], rows[row].seconds?.max(1e-4).log10()))
    };
    let mut points = Vec::from_iter(table.shown_rows().enumerate().filter_map(timed));
    let [top, middle, axis, bottom] = Layout::vertical([
        Constraint::Length(1),
        Constraint::Fill(1),
        Constraint::Length(1),
        Constraint::Length(1),
    ])
    .areas(area);
    let plot = after(middle, 7);
    if points.is_empty() || plot.is_empty() {
        canvas.put(area, "No method has a time.", FAINT);
        return;
    }
    let span = |values: Vec<f64>| {
        values
            .iter()
            .fold((f64::MAX, f64::MIN), |(low, high), &value| (low.min(value), high.max(value)))
    };
    let ((fast, slow), (best, worst)) = (
        span(points.iter().map(|point| point.2).collect()),
        span(points.iter().map(|point| point.1.standing).collect()),
    );
    let (fast, slow) = (fast.floor(), (slow + 0.3).max(fast.floor() + 1.0));
    let column = |time: f64| {
        plot.x + ((time - fast) / (slow - fast) * f64::from(plot.width - 1)).round() as u16
    };
    let cell = |time: f64, rank: f64| {
        Rect::new(
            column(time),
            plot.y
                + ((rank - best) / (worst - best).max(1e-9) * f64::from(plot.height - 1)).round()
                    as u16,
            1,
            1,
        )
    };

    canvas.put(top, table.board.query.order.standing(), HEADING);
    canvas.put_right(top, "● best at its speed  ○ beaten in both  ◉ selected", FAINT);
    for y in 0..plot.height {
        let rank = best + (worst - best) * f64::from(y) / f64::from((plot.height - 1).max(1));
        canvas.put(
            line(middle, y.into()),
            &if y % 4 == 0 { format!("{rank:5.1} ┤") } else { "      │".into() },
            FAINT,
        );
    }
    canvas.put(after(axis, 6), &format!("└{}", "─".repeat(plot.width.into())), FAINT);
    for decade in fast as i32..=slow.floor() as i32 {
        let label = duration(10f64.powi(decade)).replace(".00", "").replace(".0 ", " ");
        canvas.put(after(axis, column(decade.into()) - axis.x), &format!("┴ {label} "), FAINT);
    }

    if !table.board.has_comparable_times {
        canvas.put_right(axis, " times not comparable", HEADING);
    }

    points.sort_by(|a, b| a.2.total_cmp(&b.2));
    let front = Vec::from_iter(
        points
            .iter()
            .filter(|point| point.1.is_on_front)
            .map(|point| cell(point.2, point.1.standing)),
    );
    for pair in front.windows(2) {
        let steps = (pair[0].x..=pair[1].x)
            .map(|x| (x, pair[0].y))
            .chain((pair[1].y..pair[0].y).map(|y| (pair[1].x, y)));
        steps.for_each(|(x, y)| _ = canvas.put(Rect::new(x, y, 1, 1), "·", BEST));
    }
    points.sort_by_key(|point| (point.0 == table.rows.row(), point.1.is_on_front));
    for &(place, row, time) in &points {
        let (mark, style) = if place == table.rows.row() {
            ("◉", KEY)
        } else if row.is_on_front {
            ("●", BEST)
        } else {
            ("○", ratatui::style::Style::reset())
        };
        canvas.button(cell(time, row.standing), mark, style, Action::Point(2, Some(place)));
    }
    for &(place, row, time) in points.iter().rev() {
        let (at, length, is_selected) =
            (cell(time, row.standing), width(&row.method), place == table.rows.row());
        let sides = [
            Rect { x: at.x.saturating_sub(length + 1), width: length + 1, ..at },
            Rect { x: at.x + 2, width: length + 1, ..at },
        ];
        let is_free = |side: &Rect| {
            plot.intersection(*side) == *side
                && side.positions().all(|cell| canvas.buffer[cell].symbol() == " ")
        };
        if let Some(side) = sides
            .into_iter()
            .find(is_free)
            .filter(|_| is_selected || row.is_on_front || points.len() <= 30)
        {
            canvas.put(
                side,
                &row.method,
                if is_selected {
                    SELECTED
                } else if row.is_on_front {
                    PLAIN
                } else {
                    FAINT
                },
            );
        }
        if is_selected {
            canvas.put(
                bottom,
                &format!(
                    "{}: {} {:.2} in {}",
                    row.method,
                    table.board.query.order.standing(),
                    row.standing,
                    row.seconds.map(duration).unwrap_or_default()
                ),
                PLAIN,
            );
        }
    }
}
