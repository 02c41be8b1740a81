//! Where a method does worst against the leader, and which kinds of item those are.

use super::leaderboard::{Column, Leaderboard};
use crate::catalog::Catalog;
use crate::model::{Criterion, NoProgress};
use crate::tracks::kinds;
use anyhow::Result;

/// Measuring an item reads its files, so a plot takes only so many.
const PLOTTED: usize = 200;

#[derive(Clone)]
pub struct ItemScores {
    pub id: i64,
    pub name: String,
    /// Of the method and of its rival. `None` where one failed.
    pub values: [Option<f64>; 2],
}

#[derive(Clone)]
pub struct Failures {
    /// The method and, unless it is alone, the best of the others.
    pub methods: Vec<String>,
    pub is_leader: bool,
    pub criterion: Criterion,
    /// Those where it loses most to the leader first, or for the leader those of its worst scores.
    pub items: Vec<ItemScores>,
}

/// One property of some of the items.
pub struct Series {
    pub property: &'static str,
    /// An item's place among the failures, and its value.
    pub points: Vec<(usize, f64)>,
}

impl Leaderboard {
    /// The single items that have the measure of this column, or else the first measure.
    pub fn item_columns_like<'a>(&'a self, like: Option<&'a Column>) -> Vec<&'a Column> {
        let singles = || self.columns.iter().filter(|column| column.item.is_some());
        let measure = like.into_iter().chain(singles()).find_map(|column| column.measure.as_ref());
        singles().filter(|column| column.measure.as_ref() == measure).collect()
    }
}

impl Failures {
    /// `None` if the rows are no methods.
    pub fn of(board: &Leaderboard, row: usize, like: Option<&Column>) -> Option<Self> {
        let columns = board.item_columns_like(like);
        let criterion = *board.criterion(columns.first()?)?;
        let rival = (0..board.rows.len()).find(|&other| other != row);
        let scores = |column: &&Column| {
            let values = [Some(row), rival].map(|row| column.cells[row?].value);
            Some(ItemScores { id: column.item?, name: board.short_scope(column).into(), values })
        };
        let mut items = Vec::from_iter(columns.iter().filter_map(scores));
        let sign = if criterion.higher_is_better() { -1.0 } else { 1.0 };
        let loss = |item: &ItemScores| match item.values {
            [None, _] => f64::INFINITY,
            [Some(own), _] if row == 0 => sign * own,
            [Some(own), Some(other)] => sign * (own - other),
            [Some(_), None] => f64::NEG_INFINITY,
        };
        items.sort_by(|a, b| loss(b).total_cmp(&loss(a)));
        let methods = [row].into_iter().chain(rival).map(|row| board.rows[row].method.clone());
        Some(Self { methods: methods.collect(), is_leader: row == 0, criterion, items })
    }

    /// The properties in which the items differ. Of many items, those are measured that lie evenly
    /// spaced from the worst to the best.
    pub fn series(&self, catalog: &Catalog) -> Result<Vec<Series>> {
        let step = self.items.len().div_ceil(PLOTTED).max(1);
        let places = Vec::from_iter((0..self.items.len()).step_by(step));
        let ids = Vec::from_iter(places.iter().map(|&place| self.items[place].id));
        let measured = catalog.measure(&ids, &NoProgress)?;
        let series = |property: &'static str| {
            let points = Vec::from_iter(places.iter().zip(&measured).filter_map(|(&place, it)| {
                Some((place, *it.as_ref().ok()?.properties.get(property)?))
            }));
            points.iter().any(|point| point.1 != points[0].1).then_some(Series { property, points })
        };
        let all = Vec::from_iter(kinds().properties().into_iter().filter_map(series));
        match measured.into_iter().find_map(Result::err) {
            Some(cause) if all.is_empty() => Err(cause),
            _ => Ok(all),
        }
    }
}
