//! Scores that a leaderboard shows beside those that it ranks by. They move no rank.

use super::leaderboard::{Column, Detail, Leaderboard};
use super::scored_items::{self, Scores};
use crate::catalog::{Catalog, DigestReader};
use crate::model::{Criterion, Measure};
use anyhow::Result;

impl Leaderboard {
    /// Adds the mean of each, after the summaries of the ranked scores. `items` are the ids of the
    /// ranked items, in ascending order.
    pub(super) fn add_scores_beside(
        &mut self,
        catalog: &Catalog,
        reader: &mut DigestReader,
        items: &[i64],
    ) -> Result<()> {
        let results = self.results.clone();
        let (track, methods) = (results.selection.track, &results.selection.methods);
        let mut wanted: Vec<(Measure, Criterion)> = Vec::new();
        for (ranked, &Criterion { is_default_region, .. }) in
            self.measures.iter().zip(&self.criteria)
        {
            let Some(measure) = track.shown_beside(ranked) else { continue };
            if !self.measures.contains(&measure) && wanted.iter().all(|it| it.0 != measure) {
                let criterion = track.measures(&[measure.to_string()], &[])?[0].1;
                wanted.push((measure, Criterion { is_default_region, ..criterion }));
            }
        }
        if wanted.is_empty() {
            return Ok(());
        }
        let mut scored = scored_items::read(catalog, reader, &results, &wanted, false)?;
        scored.retain(|item| items.binary_search(&item.results.id).is_ok());
        for (index, (measure, criterion)) in wanted.into_iter().enumerate() {
            let all = scored.iter().filter_map(|item| item.scores_of(index));
            let all: Vec<&Scores> = all.filter(|scores| !scores.is_empty()).collect();
            // A mean over fewer items than the others' would not be comparable.
            let mean = |name: &str| {
                let method = methods.iter().position(|stored| stored.method.name == name)?;
                let sum: Option<f64> = all.iter().map(|scores| scores.value(method)).sum();
                Some(sum? / all.len() as f64).filter(|_| !all.is_empty())
            };
            let means = Vec::from_iter(self.rows.iter().map(|row| mean(&row.method)));
            if means.iter().any(Option::is_some) {
                let column = Column::new(
                    Detail::Summary,
                    "mean".into(),
                    Some(&measure),
                    means,
                    criterion.higher_is_better(),
                    track.tolerance(criterion.metric),
                );
                let place = self.columns.partition_point(|it| it.detail == Detail::Summary);
                self.columns.insert(place, column);
                self.beside.push(criterion);
            }
        }
        Ok(())
    }

    /// The column's criterion, if it is only shown.
    pub(super) fn unranked(&self, column: &Column) -> Option<&Criterion> {
        self.beside.iter().find(|criterion| column.measure == Some(criterion.measure()))
    }
}
