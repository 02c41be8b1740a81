//! A leaderboard of one part of the methods' names, such as their scheme, with the other parts
//! equal.

use super::leaderboard::{Column, Detail, Leaderboard, Row};
use crate::model::text::{Usage, unknown_name};
use crate::model::{Criterion, Measure};
use crate::ranking::effects::{Observation, adjusted_means};
use crate::ranking::{Tolerance, ranks_within};
use crate::tracks::Track;
use anyhow::{Result, bail, ensure};

/// Average ranks that are fitted, and so not exact.
const FIT: Tolerance = Tolerance(1e-10);

fn index_of<T: PartialEq>(known: &mut Vec<T>, value: T) -> usize {
    known.iter().position(|other| *other == value).unwrap_or_else(|| {
        known.push(value);
        known.len() - 1
    })
}

impl Leaderboard {
    pub(super) fn grouped(
        self,
        track: &dyn Track,
        part: &str,
        measures: &[(Measure, Criterion)],
    ) -> Result<Self> {
        let names = track.part_names();
        ensure!(
            !names.is_empty(),
            Usage(format!("the methods of {} have no parts to group by", track.name()))
        );
        let Some(place) = names.iter().position(|name| *name == part) else {
            bail!(unknown_name("part", part, names))
        };
        let (mut choices, mut contexts, mut members) = (Vec::new(), Vec::new(), Vec::new());
        for (index, row) in self.rows.iter().enumerate().filter(|(_, row)| row.failures == 0) {
            if let Some(mut parts) = track.parts(&row.method) {
                members.push((
                    index,
                    index_of(&mut choices, parts.remove(place)),
                    index_of(&mut contexts, parts),
                ));
            }
        }
        let adjusted = |value: &dyn Fn(usize) -> Option<f64>| {
            let observed = members.iter().filter_map(|&(row, choice, context)| {
                Some(Observation { choice, context, value: value(row)? })
            });
            adjusted_means(&observed.collect::<Vec<_>>(), choices.len())
        };
        let average_ranks = adjusted(&|row| Some(self.rows[row].average_rank));
        let (compared, alone): (Vec<usize>, Vec<usize>) =
            (0..choices.len()).partition(|&choice| average_ranks[choice].is_some());
        ensure!(
            !compared.is_empty(),
            "no two ranked methods differ in their {part} alone; run more, such as --method \
             @survey"
        );
        let kept = |values: Vec<Option<f64>>| {
            compared.iter().map(|&choice| values[choice]).collect::<Vec<_>>()
        };

        // A part multiplies a method's time; it does not add to it.
        let times = kept(adjusted(&|row| {
            self.rows[row].seconds.filter(|seconds| *seconds > 0.0).map(f64::ln)
        }));
        let average_ranks = kept(average_ranks);
        let standings = kept(adjusted(&|row| Some(self.rows[row].standing)));
        let row = |(index, rank): (usize, f64)| Row {
            rank,
            method: choices[compared[index]].into(),
            average_rank: average_ranks[index].unwrap_or_default(),
            seconds: times[index].map(f64::exp),
            standing: standings[index].unwrap_or_default(),
            ..Row::default()
        };
        let rows = ranks_within(&standings, FIT).into_iter().enumerate().map(row).collect();
        let column = |column: &Column| {
            let values = kept(adjusted(&|row| column.cells[row].value));
            let ranked =
                measures.iter().find(|(measure, _)| Some(measure) == column.measure.as_ref());
            Column::new(
                column.detail,
                column.scope.clone(),
                column.measure.as_ref(),
                values,
                column.higher_is_better,
                ranked.map_or(FIT, |(_, criterion)| track.tolerance(criterion.metric)),
            )
        };
        let columns = self
            .columns
            .iter()
            .filter(|column| column.detail < Detail::Items)
            .map(column)
            .collect();
        let mut warnings = self.warnings.clone();
        if !alone.is_empty() {
            let names: Vec<&str> = alone.iter().map(|&choice| choices[choice]).collect();
            warnings.push(format!(
                "not compared, as no chain of otherwise equal methods links them to these: {}",
                names.join(", ")
            ));
        }
        let failed = self.rows.iter().filter(|row| row.failures > 0).count();
        if failed > 0 {
            warnings.push(format!(
                "left out, as they failed somewhere: {failed} of {} methods",
                self.rows.len()
            ));
        }
        let mut board = Self { rows, columns, warnings, grouped_by: Some(names[place]), ..self };
        board.sort();
        Ok(board)
    }
}
