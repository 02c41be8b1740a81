//! What a leaderboard comes to, in a sentence or two.

use super::certainty::can_separate;
use super::leaderboard::{Detail, Leaderboard, Row};
use super::wording::duration;
use super::wording::{amount, name};
use crate::model::Criterion;
use crate::model::text::counted;

impl Leaderboard {
    /// Who leads, by how much and how surely; then the best of the fast methods.
    pub(super) fn find_answer(&self) -> Vec<String> {
        let lead = match &self.rows[..] {
            [] => return vec!["No method has current results for every item.".into()],
            [only] => {
                let score = self.main_score(0).map(|(criterion, value)| {
                    format!(
                        ": its {} is {}",
                        self.summary_name(criterion),
                        amount(value, criterion)
                    )
                });
                format!("{} stands alone{}.", only.method, score.unwrap_or_default())
            }
            [first, second, ..] if first.rank == second.rank => {
                let tied = self.rows.iter().filter(|row| row.rank == first.rank).count();
                let others = match tied {
                    2 => format!(" and {}", second.method),
                    3 => format!(", {} and {}", second.method, self.rows[2].method),
                    _ => format!(", {} and {} more", second.method, tied - 2),
                };
                format!("{}{others} tie for the lead.", first.method)
            }
            _ => format!("{}{}.", self.margin(), self.chance()),
        };
        let failures = (self.rows[0].failures > 0).then(|| {
            let Row { method, failures, .. } = &self.rows[0];
            format!(" {method} failed on {failures} of {} items.", self.items)
        });
        let unranked = (!self.incomplete.is_empty())
            .then(|| format!("With {} not ranked, ", counted(self.incomplete.len(), "method")));
        let first = unranked.into_iter().chain([lead]).chain(failures).collect();
        [first].into_iter().chain(self.fast_choice()).collect()
    }

    /// A row's value in the first summary, unless it failed somewhere.
    fn main_score(&self, row: usize) -> Option<(&Criterion, f64)> {
        let column = self.columns.first().filter(|column| column.detail == Detail::Summary)?;
        Some((self.criterion(column)?, column.cells[row].value?))
    }

    fn summary_name(&self, criterion: &Criterion) -> String {
        format!("{} {}", self.columns[0].scope, name(criterion))
    }

    fn margin(&self) -> String {
        let (first, second) = (&self.rows[0], &self.rows[1]);
        let by_standing = format!(
            "{} leads by {}, {:.2} against {:.2} for {}",
            first.method,
            self.query.order.standing(),
            first.standing,
            second.standing,
            second.method
        );
        let Some(((criterion, own), (_, other))) = self.main_score(0).zip(self.main_score(1))
        else {
            return by_standing;
        };
        let (cells, what) = (&self.columns[0].cells, self.summary_name(criterion));
        let (shown, others) = (amount(own, criterion), amount(other, criterion));
        if cells[0].rank > cells[1].rank && shown == others {
            return format!(
                "{by_standing}, whose {what} is better by less than is shown ({shown})"
            );
        } else if cells[0].rank > cells[1].rank {
            // The order may come from ranks or from several scores, and one mean can disagree.
            return format!("{by_standing}, whose {what} is better ({others} against {shown})");
        } else if cells[0].rank == cells[1].rank {
            return by_standing;
        }
        let gap = match 100.0 * ((own - other) / other).abs() {
            _ if shown == others => "about that of".into(),
            percent if own * other <= 0.0 || !(0.1..99.5).contains(&percent) => {
                format!("against {others} for")
            }
            percent => format!(
                "{percent:.*}% {}",
                usize::from(percent < 9.95),
                if own < other { "below that of" } else { "above that of" }
            ),
        };
        format!("{} leads: its {what} is {shown}, {gap} {}", first.method, second.method)
    }

    /// By the letters, so that the sentence and the table cannot disagree.
    fn chance(&self) -> String {
        // A contest has one item, which is no sample of anything.
        if self.grouped_by.is_some() || self.results.contest.is_some() {
            return String::new();
        } else if self.query.is_provisional {
            return "; testing whether that is chance".into();
        }
        let groups = |row: usize| Some(&self.rows[row].certainty.as_ref()?.groups);
        let is_beaten = |row: &usize| {
            groups(0)
                .zip(groups(*row))
                .is_some_and(|(own, other)| own.end() < other.start() || other.end() < own.start())
        };
        let beaten = (1..self.rows.len()).filter(is_beaten).count();
        if !can_separate(self.sequences, self.rows.len()) {
            let sequences = counted(self.sequences, "sequence");
            let methods = self.rows.len();
            format!("; with {sequences} for {methods} methods, chance cannot be ruled out")
        } else if is_beaten(&1) {
            let scores = if self.measures.len() > 1 { "over all scores, " } else { "" };
            format!("; {scores}the lead is beyond chance")
        } else if beaten > 0 {
            let others = match (1..self.rows.len()).find(is_beaten) {
                Some(row) if beaten == 1 => self.rows[row].method.clone(),
                _ => format!("{beaten} others"),
            };
            format!("; that could be chance, but it is ahead of {others} beyond chance")
        } else {
            "; that could be chance".into()
        }
    }

    /// The fast ones are those that take at most the median time.
    fn fast_choice(&self) -> Option<String> {
        let time = |row: usize| self.rows[row].seconds.filter(|_| self.rows[row].failures == 0);
        let mut times = Vec::from_iter((0..self.rows.len()).filter_map(time));
        if !self.has_comparable_times {
            return Some("The times were not measured alike, so they name no fast choice.".into());
        } else if let Some(limit) = self.query.max_seconds {
            let (method, time) = (&self.rows[0].method, duration(self.rows[0].seconds?));
            let (limit, left_out) = (duration(limit), self.too_slow);
            return Some(format!(
                "{method} takes {time}. Of the methods that have been run, the limit of {limit} \
                 leaves out {left_out}."
            ));
        } else if times.len() < 2 {
            return None;
        }
        times.sort_by(f64::total_cmp);
        let median = times[(times.len() - 1) / 2];
        let (row, seconds) = (0..self.rows.len())
            .find_map(|row| Some((row, time(row).filter(|&seconds| seconds <= median)?)))?;
        let (method, time) = (&self.rows[row].method, duration(seconds));
        Some(match (row, self.main_score(row)) {
            (0, _) if seconds == times[0] => format!("{method} is also the fastest, at {time}."),
            (0, _) => format!("{method} is also in the faster half, at {time}."),
            (_, Some((criterion, value))) => {
                let score = amount(value, criterion);
                format!("Of the faster half, {method} ranks best: {score} in {time}.")
            }
            (_, None) => format!("Of the faster half, {method} ranks best, at {time}."),
        })
    }
}
