//! The columns that a leaderboard shows to people: their headings, cells and meanings.

use super::certainty::Certainty;
use super::leaderboard::{Column, Detail, Leaderboard, Order, Row};
use super::wording::{duration, figure};
use super::{markup, wording};
use crate::model::Criterion;
use crate::model::text::{counted, printable};

/// After the time of a row on the Pareto front.
pub const FRONT: char = '†';

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Field {
    Place,
    Method,
    AverageRank,
    Time,
    Group,
    Interval,
    /// One of the leaderboard's columns.
    Score(usize),
}

impl Field {
    /// Those that are no score, each with its name in CSV.
    pub const NAMED: [(&str, Self); 6] = [
        ("rank", Self::Place),
        ("avg_rank", Self::AverageRank),
        ("seconds", Self::Time),
        ("group", Self::Group),
        ("rank_low", Self::Interval),
        ("rank_high", Self::Interval),
    ];

    /// Empty for a score, whose meaning its track knows.
    pub fn meaning(self) -> &'static str {
        match self {
            Self::Place => "The place in the ranking. Methods that tie share the mean of theirs.",
            Self::Method => "The method's name.",
            Self::AverageRank => {
                "The methods are ranked 1, 2, … in each score of each item. This is the mean of \
                 those ranks, so 1 would be best in all."
            }
            Self::Time => {
                "The method's own time for an item, on average, without loading or scoring."
            }
            Self::Group => {
                "Methods that share no letter differ beyond chance. A shared letter only says that \
                 these data do not tell them apart. b-d stands for b, c and d."
            }
            Self::Interval => {
                "The places between which the method stays in 95% of the rankings, when the \
                 sequences are drawn again at random."
            }
            Self::Score(_) => "",
        }
    }
}

impl Leaderboard {
    pub fn title(&self) -> String {
        let Self { query, .. } = self;
        printable(&format!(
            "{}{} on {} of {}{}, by {}{}",
            self.track,
            self.grouped_by
                .map(|part| format!(" by {part}, other parts being equal,"))
                .unwrap_or_default(),
            match self.results.contest {
                Some(contest) => format!("the item {}", contest.item),
                None => counted(self.items, "item"),
            },
            if query.data.is_empty() { &self.datasets } else { &query.data }.join(", "),
            query.max_seconds.map(|it| format!(", within {}", duration(it))).unwrap_or_default(),
            match query.order {
                Order::Rank => "",
                Order::Mean => "the mean ",
                Order::Pooled => "the pooled ",
            },
            wording::quantities(&self.scored_criteria())
        ))
    }

    /// Without those that no item has a score for, unless that is all of them.
    fn scored_criteria(&self) -> Vec<Criterion> {
        let is_scored =
            |own: &&Criterion| self.columns.iter().any(|it| self.criterion(it) == Some(*own));
        let scored = Vec::from_iter(self.criteria.iter().filter(is_scored).copied());
        if scored.is_empty() { self.criteria.clone() } else { scored }
    }

    pub fn criterion(&self, column: &Column) -> Option<&Criterion> {
        let measure = column.measure.as_ref()?;
        let ranked = self.measures.iter().position(|other| other == measure);
        ranked.map(|index| &self.criteria[index]).or_else(|| self.unranked(column))
    }

    /// From left to right. One dataset's average rank would repeat the overall one, and letters
    /// say nothing if no test could have parted two methods.
    pub fn fields(&self, detail: Detail) -> Vec<Field> {
        let scores = |level: Detail| {
            let is_shown =
                level <= detail && (level != Detail::Datasets || self.datasets.len() > 1);
            (0..self.columns.len())
                .filter(move |&index| is_shown && self.columns[index].detail == level)
                .map(Field::Score)
        };
        [Field::Place, Field::Method, Field::AverageRank, Field::Time]
            .into_iter()
            .chain((self.tested > 0).then_some(Field::Group))
            .chain(scores(Detail::Summary))
            .chain(self.friedman.is_some().then_some(Field::Interval))
            .chain(scores(Detail::Datasets))
            .chain(scores(Detail::Items))
            .collect()
    }

    /// A column's scope, without the dataset's name if there is only one.
    pub fn short_scope<'a>(&self, column: &'a Column) -> &'a str {
        match &self.datasets[..] {
            [only] if column.detail == Detail::Items => &column.scope[only.len() + 1..],
            _ => &column.scope,
        }
    }

    /// What stands over neighbouring columns, and what over this one alone.
    pub fn heading(&self, field: Field) -> (String, String) {
        let label = match field {
            Field::Place => "#",
            Field::Method => self.grouped_by.unwrap_or("method"),
            Field::AverageRank => "average rank",
            Field::Time if self.has_comparable_times => "time",
            Field::Time => "time, not comparable",
            Field::Group => "not told apart",
            Field::Interval => "place, 95% sure",
            Field::Score(index) => return self.score_heading(&self.columns[index]),
        };
        (String::new(), label.into())
    }

    /// For a sentence.
    pub fn field_name(&self, field: Field) -> String {
        match field {
            Field::Group => "the letters of groups".into(),
            Field::Interval => "the intervals of places".into(),
            Field::Score(index) => {
                self.criterion(&self.columns[index]).map(wording::name).unwrap_or_default()
            }
            _ => self.heading(field).1,
        }
    }

    /// Explains the mark after a time, if there is one. It starts with a blank.
    pub(super) fn legend(&self) -> String {
        match self.rows.iter().any(|row| self.is_marked(row)) {
            true => format!(" {FRONT} marks a method that no other beats in both time and rank."),
            false => String::new(),
        }
    }

    /// Times that were not measured alike earn no mark.
    pub fn is_marked(&self, row: &Row) -> bool {
        row.is_on_front && self.has_comparable_times
    }

    fn score_heading(&self, column: &Column) -> (String, String) {
        let scope = printable(self.short_scope(column));
        let Some(criterion) = self.criterion(column) else {
            return (scope, "average rank".into());
        };
        if self.unranked(column).is_some() {
            return (
                "mean, not ranked".into(),
                wording::with_unit(&wording::name(criterion), criterion),
            );
        }
        let is_alike = |other: &&Criterion| {
            (other.metric, other.statistic) == (criterion.metric, criterion.statistic)
        };
        let siblings = self.criteria.iter().filter(is_alike).count();
        if siblings == 1 {
            return (scope, wording::with_unit(&wording::name(criterion), criterion));
        }
        // Under an item, the title says what the only quantity is.
        let group = match column.detail == Detail::Items && siblings == self.criteria.len() {
            true => scope,
            false => format!("{scope} {}", wording::quantity(criterion)),
        };
        (wording::with_unit(&group, criterion), criterion.region.title.into())
    }

    /// What the column holds, in a sentence or two.
    pub fn meaning(&self, field: Field) -> String {
        let Field::Score(index) = field else {
            return match field == Field::Time && !self.has_comparable_times {
                true => "These times were not measured alike; the notes say how.".into(),
                false => field.meaning().into(),
            };
        };
        let column = &self.columns[index];
        let Some(criterion) = self.criterion(column) else {
            return format!("The average rank on the dataset {} alone.", column.scope);
        };
        let scope = match column.detail {
            _ if self.unranked(column).is_some() => "averaged over the items and not ranked".into(),
            Detail::Summary if self.query.is_pooled() => "over all pixels".into(),
            Detail::Summary => "averaged over the items".into(),
            _ => format!("on {}", self.short_scope(column)),
        };
        format!(
            "The {} {}, {scope}; {}. {}",
            wording::quantity(criterion),
            criterion.region.title,
            wording::direction(criterion),
            criterion.metric.meaning
        )
    }

    pub(super) fn document_column(&self, field: Field) -> markup::Column {
        let of_rows = |cell: &dyn Fn(&Row) -> (String, Option<f64>)| {
            let cells = self.rows.iter().map(cell);
            cells.map(|(text, key)| markup::Cell { text, key, ..Default::default() }).collect()
        };
        let of_certainty = |cell: &dyn Fn(&Certainty) -> (String, Option<f64>)| {
            of_rows(&|row| row.certainty.as_ref().map(cell).unwrap_or_default())
        };
        let cells = match field {
            Field::Place => of_rows(&|row| (row.rank.to_string(), Some(row.rank))),
            Field::Method => of_rows(&|row| (printable(&row.method), None)),
            Field::AverageRank => {
                of_rows(&|row| (format!("{:.2}", row.average_rank), Some(row.average_rank)))
            }
            Field::Time => of_rows(&|row| {
                let mut text = row.seconds.map_or("-".into(), duration);
                text.extend(self.is_marked(row).then_some(FRONT));
                (text, row.seconds)
            }),
            Field::Group => of_certainty(&|it| (it.letters(), Some(it.friedman_rank))),
            Field::Interval => of_certainty(&|Certainty { interval: [low, high], .. }| {
                let text = if low == high { low.to_string() } else { format!("{low}–{high}") };
                (text, Some(low + high))
            }),
            Field::Score(index) => {
                score_cells(&self.columns[index], self.unranked(&self.columns[index]).is_none())
            }
        };
        let (group, label) = self.heading(field);
        markup::Column { group, label, cells, align_right: field != Field::Method }
    }
}

fn score_cells(column: &Column, is_ranked: bool) -> Vec<markup::Cell> {
    let best = column.cells.iter().map(|cell| cell.rank).fold(f64::INFINITY, f64::min);
    let scale = wording::scale(column.cells.iter().filter_map(|cell| cell.value));
    let absent = if is_ranked { "failed" } else { "-" };
    let cells = column.cells.iter().map(|cell| markup::Cell {
        text: cell.value.map_or(absent.into(), |value| figure(value, scale)),
        rank: is_ranked.then_some(cell.rank),
        is_best: is_ranked && cell.rank == best && cell.value.is_some(),
        key: Some(cell.rank),
    });
    cells.collect()
}
