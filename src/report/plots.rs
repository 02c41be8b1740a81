//! A leaderboard's plots, as SVG.

use super::leaderboard::{Leaderboard, Row};
use super::wording::duration;
use crate::model::text::printable;
use anyhow::{Context, Result, ensure};
use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};
use std::collections::BTreeMap;

#[derive(Clone, Copy, Debug, Default, PartialEq, clap::ValueEnum)]
pub enum Plot {
    /// Time against rank, with the Pareto front
    #[default]
    Pareto,
    /// Mean ranks, with a bar for each group
    Difference,
}

pub type Page<'a> = DrawingArea<SVGBackend<'a>, Shift>;

const WIDTH: i32 = 900;
pub const ACCENT: RGBColor = RGBColor(11, 98, 164);
const MUTED: RGBColor = RGBColor(130, 138, 148);
/// About what a letter of the labels takes.
const LETTER: i32 = 7;

fn font(side: HPos) -> TextStyle<'static> {
    TextStyle::from(("sans-serif", 15)).pos(Pos::new(side, VPos::Center))
}

/// XML has no way to write these two.
fn label(text: &str) -> String {
    printable(text).replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}")
}

pub fn drawn(height: i32, width: i32, draw: impl FnOnce(&Page) -> Result<()>) -> Result<String> {
    let mut svg = String::new();
    let page = SVGBackend::with_string(&mut svg, (width as u32, height as u32)).into_drawing_area();
    page.fill(&WHITE)?;
    draw(&page)?;
    page.present()?;
    drop(page);
    Ok(svg)
}

impl Plot {
    pub fn draw(self, board: &Leaderboard) -> Result<String> {
        match self {
            Self::Pareto => pareto(board),
            Self::Difference => difference(board),
        }
    }
}

fn pareto(board: &Leaderboard) -> Result<String> {
    let mut points = Vec::from_iter(
        board.rows.iter().filter_map(|row| Some(((row.seconds?.max(1e-4), -row.standing), row))),
    );
    points.sort_by(|a, b| a.0.0.total_cmp(&b.0.0));
    let (fastest, slowest) = points
        .first()
        .zip(points.last())
        .map(|(a, b)| (a.0.0, b.0.0))
        .context("no ranked method has a time to plot")?;
    let worst = points.iter().map(|point| point.1.standing).fold(2.0, f64::max);
    drawn(520, WIDTH, |page| {
        let times = (10f64.powf((fastest * 0.8).log10().floor())..slowest * 10.0).log_scale();
        let mut chart = ChartBuilder::on(page)
            .margin(16)
            .x_label_area_size(44)
            .y_label_area_size(56)
            .build_cartesian_2d(times, -worst * 1.05..worst * 0.04 - 1.0)?;
        chart
            .configure_mesh()
            .max_light_lines(0)
            .bold_line_style(MUTED.mix(0.25))
            .label_style(("sans-serif", 15))
            .x_label_formatter(&|&seconds| duration(seconds).replace(".00", "").replace(".0 ", " "))
            .y_label_formatter(&|rank| format!("{:.1}", -rank))
            .x_desc(match board.has_comparable_times {
                true => "time for an item",
                false => {
                    "time for an item; not comparable, as the conditions differed or are unknown"
                }
            })
            .y_desc(board.query.order.standing())
            .draw()?;
        let front =
            Vec::from_iter(points.iter().filter(|point| point.1.is_on_front).map(|point| point.0));
        chart.draw_series(
            front
                .windows(2)
                .map(|pair| PathElement::new([pair[0], (pair[1].0, pair[0].1), pair[1]], ACCENT)),
        )?;
        chart.draw_series(points.iter().map(|(at, row)| {
            Circle::new(*at, 4, if row.is_on_front { ACCENT } else { MUTED }.filled())
        }))?;
        // The front is named first, and no name covers another or a point.
        points.sort_by_key(|point| !point.1.is_on_front);
        let spots = Vec::from_iter(points.iter().map(|point| chart.backend_coord(&point.0)));
        let mut taken = Vec::from_iter(
            spots.iter().filter(|_| points.len() <= 40).map(|&(x, y)| (x - 4..x + 4, y)),
        );
        for ((_, row), (x, y)) in
            points.iter().zip(spots).filter(|(point, _)| point.1.is_on_front || points.len() <= 40)
        {
            let (name, mut places) = (
                label(&row.method),
                [(1, -9), (1, 9), (-1, -9), (-1, 9), (1, -22), (1, 22)].into_iter(),
            );
            let length = LETTER * name.chars().count() as i32;
            let span = |(side, rise): (i32, i32)| {
                (if side > 0 { x + 6..x + 6 + length } else { x - 6 - length..x - 6 }, y + rise)
            };
            let is_free = |(own, at): &(std::ops::Range<i32>, i32)| {
                own.start > 72
                    && own.end < WIDTH
                    && taken.iter().all(|(other, y)| {
                        (y - at).abs() > 12 || other.end <= own.start || own.end <= other.start
                    })
            };
            if let Some(place) = places.find(|&place| is_free(&span(place))) {
                let (start, side) =
                    (x + 6 * place.0, if place.0 > 0 { HPos::Left } else { HPos::Right });
                page.draw(&Text::new(
                    name,
                    (start, y + place.1),
                    font(side).color(if row.is_on_front { &BLACK } else { &MUTED }),
                ))?;
                taken.push(span(place));
            }
        }
        Ok(())
    })
}

/// Demšar's diagram: each method hangs from its mean rank, and a bar joins those of a group.
fn difference(board: &Leaderboard) -> Result<String> {
    const MOST: usize = 40;
    const AXIS: i32 = 36;
    ensure!(board.friedman.is_some(), "there are no groups to draw. {}", board.verdict().join(" "));
    let rank = |row: &Row| row.certainty.as_ref().map_or(0.0, |certainty| certainty.friedman_rank);
    let mut rows = Vec::from_iter(&board.rows);
    rows.sort_by(|a, b| rank(a).total_cmp(&rank(b)));
    rows.truncate(MOST);
    let end = rank(rows[rows.len() - 1]).max(2.0).ceil();
    // Each holds the mean ranks of a group's members, ascending.
    let mut bars = BTreeMap::<usize, Vec<f64>>::new();
    for certainty in rows.iter().filter_map(|row| row.certainty.as_ref()) {
        for group in certainty.groups.clone() {
            bars.entry(group).or_default().push(certainty.friedman_rank);
        }
    }
    let mut bars = Vec::from_iter(bars.into_values().filter(|members| members.len() > 1));
    bars.dedup();
    let names =
        Vec::from_iter(rows.iter().map(|row| format!("{} ({:.2})", label(&row.method), rank(row))));
    let margin = 28
        + LETTER * names.iter().map(|name| name.chars().count()).max().unwrap_or(0).min(90) as i32;
    let (width, half, below) =
        (WIDTH.max(2 * margin + 400), rows.len().div_ceil(2), AXIS + 26 + 8 * bars.len() as i32);
    let x =
        |rank: f64| margin + ((rank - 1.0) / (end - 1.0) * f64::from(width - 2 * margin)) as i32;
    drawn(below + 20 * half as i32 + 24, width, |page| {
        let line =
            |points: &[(i32, i32)], style: ShapeStyle| page.draw(&PathElement::new(points, style));
        line(&[(x(1.0), AXIS), (x(end), AXIS)], BLACK.into())?;
        for tick in (1..=end as usize).step_by((end as usize).div_ceil(14)) {
            line(&[(x(tick as f64), AXIS - 5), (x(tick as f64), AXIS)], BLACK.into())?;
            page.draw(&Text::new(
                tick.to_string(),
                (x(tick as f64), AXIS - 14),
                font(HPos::Center),
            ))?;
        }
        for (index, (row, name)) in rows.iter().zip(&names).enumerate() {
            let (level, edge, side) = if index < half {
                (index, margin - 10, HPos::Right)
            } else {
                (rows.len() - 1 - index, width - margin + 10, HPos::Left)
            };
            let y = below + 20 * level as i32;
            line(&[(x(rank(row)), AXIS), (x(rank(row)), y), (edge, y)], MUTED.into())?;
            page.draw(&Text::new(
                name.as_str(),
                (edge + if index < half { -4 } else { 4 }, y),
                font(side),
            ))?;
        }
        for (y, members) in (AXIS + 12..).step_by(8).zip(&bars) {
            let (first, last) = (members[0], members[members.len() - 1]);
            line(&[(x(first), y), (x(last), y)], ACCENT.stroke_width(2))?;
            for &member in members {
                page.draw(&Circle::new((x(member), y), 3, ACCENT.filled()))?;
            }
        }
        let part = if board.rows.len() > MOST {
            format!(", the best {MOST} of {}", board.rows.len())
        } else {
            String::new()
        };
        let caption = format!(
            "mean rank over {} sequences{part}; the dots of a bar share a group",
            board.sequences
        );
        Ok(page.draw(&Text::new(
            caption,
            (width / 2, below + 20 * half as i32 + 8),
            font(HPos::Center).color(&MUTED),
        ))?)
    })
}
