//! The pickers for what a leaderboard ranks.

use super::Board;
use crate::report::leaderboard::Order;
use crate::tracks::TRACKS;
use crate::tui::actions::Action;
use crate::tui::app::Shell;
use crate::tui::list::{Entry, List};
use crate::tui::modal::pick;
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

pub fn offer(board: &Board, action: Action, shell: &mut Shell) {
    let (track, query) = (board.track(), &board.query);
    match action {
        Action::Track => {
            let mut list = List::of(TRACKS.iter().map(|track| Entry::new(track.name(), "")));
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
            let list = List::of(orders.iter().map(|order| Entry::new(order.standing(), "")));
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
                metric
                    .statistics
                    .iter()
                    .map(|statistic| Entry::new(format!("{}.{}", metric.name, statistic.name), ""))
            });
            let list = several(
                &track.default_spelling().join(" "),
                names.chain([Entry::new("time.seconds", "")]),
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
                .map(|region| region.name)
                .filter(|&region| seen.insert(region));
            let list = several("", regions.map(|region| Entry::new(region, "")), &query.regions);
            pick(shell, "Regions", list, |app, names| {
                app.board.change(|query| query.regions = own(names))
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
