//! The pickers for what a leaderboard ranks.

use super::Board;
use crate::model::Criterion;
use crate::report::leaderboard::Order;
use crate::report::wording::{duration, parse_duration, quantity, with_unit};
use crate::tracks::TRACKS;
use crate::tui::actions::Action;
use crate::tui::app::{App, Shell};
use crate::tui::form::{Field, Form};
use crate::tui::list::{Entry, List};
use crate::tui::modal::pick;
use anyhow::Context;
use clap::ValueEnum;
use std::collections::HashSet;

/// Stands for an empty choice, which the track or the catalog fills.
const USUAL: &str = "(the usual)";

fn several(usual: &str, entries: impl Iterator<Item = Entry>, chosen: &[String]) -> List {
    let mut list = List::of([Entry::new(USUAL, usual)].into_iter().chain(entries))
        .checking(chosen.iter().cloned());
    chosen.iter().take(1).for_each(|label| list.select(label));
    list
}

fn own(mut labels: Vec<String>) -> Vec<String> {
    labels.retain(|label| label != USUAL);
    labels
}

pub fn limit_time(board: &Board, shell: &mut Shell) {
    let now = board.query.max_seconds.map(|it| format!(" It is {} now.", duration(it)));
    let help = format!(
        "Ranks only the methods that take at most this long on average, such as 50 ms or 2 s. \
         Empty lifts the limit.{}",
        now.unwrap_or_default()
    );
    let submit = |app: &mut App, values: &[String]| {
        let limit = Some(&values[0]).filter(|text| !text.is_empty());
        let limit = limit.map(|text| parse_duration(text).context("write a time, such as 50 ms"));
        limit.transpose().map(|limit| app.board.change(|query| query.max_seconds = limit))
    };
    Form::new("Time limit", vec![Field::text("At most", "", help)], submit).open(shell);
}

pub fn offer(board: &Board, action: Action, shell: &mut Shell) {
    let (track, query) = (board.track(), &board.query);
    match action {
        Action::Track => {
            let mut list =
                List::of(TRACKS.iter().map(|track| Entry::new(track.name(), track.question())));
            list.select(track.name());
            pick(shell, "Track", list, |app, names| {
                app.board = Board::new(names.first().map(String::as_str), Vec::new())
            });
        }
        Action::Data => {
            let list =
                several("all with results", shell.data_for(track.name()).into_iter(), &query.data);
            pick(shell, "Datasets", list, |app, names| {
                app.board.change(|query| query.data = own(names))
            });
        }
        Action::Order => {
            let orders = Order::value_variants();
            let about = |order: &Order| {
                let help = order.to_possible_value().and_then(|it| it.get_help().cloned());
                help.unwrap_or_default()
            };
            let list =
                List::of(orders.iter().map(|order| Entry::new(order.standing(), about(order))));
            pick(shell, "Order by", list, |app, names| {
                app.board.change(|query| {
                    query.order = orders
                        .iter()
                        .copied()
                        .find(|order| order.standing() == names[0])
                        .unwrap_or_default()
                })
            });
        }
        Action::Metric => {
            let metrics = track.metrics();
            let names = metrics.iter().flat_map(|metric| {
                metric.statistics.iter().map(move |statistic| {
                    let region = &metric.regions[0];
                    let criterion =
                        Criterion { metric, statistic, region, is_default_region: true };
                    let title = with_unit(&quantity(&criterion), &criterion);
                    Entry::new(format!("{}.{}", metric.name, statistic.name), title)
                })
            });
            let list = several(
                &track.default_spelling().join(" "),
                names.chain([Entry::new("time.seconds", "time, s")]),
                &query.by,
            );
            pick(shell, "Metric and statistic", list, |app, names| {
                app.board.change(|query| query.by = own(names))
            });
        }
        Action::Region => {
            let (metrics, mut seen) = (track.metrics(), HashSet::new());
            let is_ranked = |name: &str| {
                track.measures(&query.by, &[]).is_ok_and(|measures| {
                    measures.iter().any(|(measure, _)| measure.metric == name)
                })
            };
            let regions = metrics
                .iter()
                .filter(|metric| is_ranked(metric.name))
                .flat_map(|metric| metric.regions)
                .filter(|region| seen.insert(region.name))
                .map(|region| Entry::new(region.name, region.title));
            let list = several("", regions, &query.regions);
            pick(shell, "Regions", list, |app, names| {
                app.board.change(|query| query.regions = own(names))
            });
        }
        _ if !track.contests().is_empty() => {
            let list =
                List::of(track.contests().iter().map(|contest| Entry::new(contest.item, "")));
            pick(shell, "Rank the item", list, |app, names| {
                app.board.change(|query| query.item = own(names).pop())
            });
        }
        _ => {
            let parts = track
                .part_names()
                .iter()
                .map(|part| Entry::new(part, "the other parts being equal"));
            let list = List::of([Entry::new(USUAL, "whole methods")].into_iter().chain(parts));
            pick(shell, "Rank", list, |app, names| {
                app.board.change(|query| query.group_by = own(names).pop())
            });
        }
    }
}
