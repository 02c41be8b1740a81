//! Reads many results quickly. A digest copies an item's results, or its scores of one measure,
//! into one row. Results are only ever added and removed, so it is brought up to date by reading
//! the new ones.

use super::brief::{Brief, ScoreRecord, decode, encode};
use super::{Catalog, MethodId};
use crate::tracks::TRACKS;
use anyhow::Result;
use rusqlite::{Connection, Transaction, TransactionBehavior, params};
use std::collections::{BTreeSet, HashMap};
use std::time::Duration;

/// Fewer rows than this are read again in no time, so digests of them are not worth a write.
const WORTH_KEEPING: usize = 2000;
/// So many items' digests are made at once, which bounds the memory.
const BATCH: usize = 500;

/// Reads from one unchanging state of the catalog.
pub struct DigestReader<'a> {
    catalog: &'a Catalog,
    renewed: Vec<Renewed>,
    /// The rows that the renewed digests spare the next reader.
    rows: usize,
}

struct Renewed {
    item_id: i64,
    /// `None` for the results themselves.
    measure_id: Option<i64>,
    /// The item's revision, or for scores the id of its newest result.
    state: i64,
    records: Vec<u8>,
}

impl DigestReader<'_> {
    /// All of an item's results, current or not, in the order of their ids.
    pub fn results(&mut self, item_id: i64) -> Result<Vec<Brief>> {
        self.catalog.read(|connection| {
            let mut query = connection.prepare_cached(
                "SELECT item_revisions.revision, result_digests.revision, records
                 FROM item_revisions LEFT JOIN result_digests USING (item_id) WHERE item_id = ?",
            )?;
            let mut rows = query.query([item_id])?;
            let Some(row) = rows.next()? else { return Ok(Vec::new()) };
            let (revision, digested): (i64, Option<i64>) = row.try_into()?;
            let mut briefs: Vec<Brief> = decode(row.get_ref(2)?.as_blob_or_null()?);
            if digested != Some(revision) {
                renew_briefs(connection, item_id, &mut briefs)?;
                self.rows += briefs.len();
                let records = encode(&briefs);
                self.renewed.push(Renewed { item_id, measure_id: None, state: revision, records });
            }
            Ok(briefs)
        })
    }

    /// An item's scores of one measure, in the order of `result_ids`, which are those of all its
    /// [`Self::results`]. There may be scores of removed results among them.
    pub fn scores(
        &mut self,
        item_id: i64,
        measure_id: i64,
        result_ids: &[i64],
    ) -> Result<Vec<ScoreRecord>> {
        let Some(&newest) = result_ids.last() else { return Ok(Vec::new()) };
        self.catalog.read(|connection| {
            let mut query = connection.prepare_cached(
                "SELECT newest_result, records FROM score_digests
                 WHERE item_id = ? AND measure_id = ?",
            )?;
            let (digested, mut scores): (i64, Vec<ScoreRecord>) =
                match query.query([item_id, measure_id])?.next()? {
                    Some(row) => (row.get(0)?, decode(row.get_ref(1)?.as_blob_or_null()?)),
                    None => (0, Vec::new()),
                };
            if digested < newest {
                scores.retain(|score| result_ids.binary_search(&score.result_id).is_ok());
                scores.extend(scores_after(connection, item_id, measure_id, digested)?);
                self.rows += result_ids.len();
                let (measure_id, records) = (Some(measure_id), encode(&scores));
                self.renewed.push(Renewed { item_id, measure_id, state: newest, records });
            }
            Ok(scores)
        })
    }
}

fn renew_briefs(connection: &Connection, item_id: i64, briefs: &mut Vec<Brief>) -> Result<()> {
    let newest = briefs.last().map_or(0, |brief| brief.id);
    if !briefs.is_empty() {
        let mut query = connection.prepare_cached("SELECT id FROM results WHERE item_id = ?")?;
        let mut ids: Vec<i64> =
            query.query_map([item_id], |row| row.get(0))?.collect::<Result<_, _>>()?;
        ids.sort_unstable();
        briefs.retain(|brief| ids.binary_search(&brief.id).is_ok());
    }
    let mut query = connection.prepare_cached(&format!(
        "SELECT {} FROM results WHERE item_id = ? AND +id > ? AND status != 'unreadable'",
        Brief::COLUMNS
    ))?;
    for brief in query.query_map([item_id, newest], Brief::from_row)? {
        briefs.push(brief?);
    }
    briefs.sort_by_key(|brief| brief.id);
    Ok(())
}

fn scores_after(
    connection: &Connection,
    item_id: i64,
    measure_id: i64,
    result_id: i64,
) -> Result<Vec<ScoreRecord>> {
    let mut query = connection.prepare_cached(
        "SELECT result_id, value, count FROM results CROSS JOIN scores
         ON result_id = results.id AND measure_id = ?2 WHERE item_id = ?1 AND +results.id > ?3",
    )?;
    let rows = query.query_map([item_id, measure_id, result_id], |row| {
        let (result_id, value, count): (_, _, i64) = row.try_into()?;
        Ok(ScoreRecord { result_id, value, count: count as u64 })
    })?;
    let mut scores = rows.collect::<Result<Vec<_>, _>>()?;
    scores.sort_unstable_by_key(|score| score.result_id);
    Ok(scores)
}

impl Catalog {
    /// Runs `queries` against one unchanging state of the catalog, and then keeps the digests that
    /// they renewed.
    pub fn with_digests<T>(
        &self,
        queries: impl FnOnce(&mut DigestReader) -> Result<T>,
    ) -> Result<T> {
        let mut reader = DigestReader { catalog: self, renewed: Vec::new(), rows: 0 };
        let value = self.snapshot(|| queries(&mut reader))?;
        if reader.rows >= WORTH_KEEPING {
            // A catalog that is busy or cannot be written still answers, only more slowly.
            self.connection.busy_timeout(Duration::from_millis(100))?;
            let _ = self.keep_digests(&reader.renewed);
            self.connection.busy_timeout(super::open::LOCK_WAIT)?;
        }
        Ok(value)
    }

    /// Each states what it was made from, so a result that was saved meanwhile does no harm.
    fn keep_digests(&self, renewed: &[Renewed]) -> Result<()> {
        let transaction =
            Transaction::new_unchecked(&self.connection, TransactionBehavior::Immediate)?;
        for Renewed { item_id, measure_id, state, records } in renewed {
            match measure_id {
                None => transaction
                    .prepare_cached("INSERT OR REPLACE INTO result_digests VALUES (?, ?, ?)")?
                    .execute(params![item_id, state, records])?,
                Some(measure_id) => transaction
                    .prepare_cached("INSERT OR REPLACE INTO score_digests VALUES (?, ?, ?, ?)")?
                    .execute(params![item_id, measure_id, state, records])?,
            };
        }
        Ok(transaction.commit()?)
    }

    /// Renews the digests of changed items for each track's default ranking in all regions, so
    /// that whoever wrote the results pays for that, and not the first to look at them.
    pub fn renew_digests(&self) -> Result<()> {
        let changed: Vec<i64> = self.read(|connection| {
            let mut query = connection.prepare_cached(
                "SELECT item_id FROM item_revisions LEFT JOIN result_digests USING (item_id)
                 WHERE result_digests.revision IS NOT item_revisions.revision
                 AND item_id IN (SELECT id FROM items)",
            )?;
            Ok(query.query_map([], |row| row.get(0))?.collect::<Result<_, _>>()?)
        })?;
        let (mut tracks, mut usual) = (HashMap::<MethodId, usize>::new(), Vec::new());
        for (index, track) in TRACKS.iter().enumerate() {
            tracks.extend(self.methods(track.name())?.iter().map(|stored| (stored.id, index)));
            let mut ids = Vec::new();
            for (metric, statistic) in track.default_ranking() {
                for region in metric.regions {
                    let measure =
                        crate::model::Measure::new(metric.name, region.name, statistic.name);
                    ids.extend(self.measure_id(&measure)?);
                }
            }
            usual.push(ids);
        }
        let renew = |reader: &mut DigestReader, item_id: i64| {
            let briefs = reader.results(item_id)?;
            let result_ids = Vec::from_iter(briefs.iter().map(|brief| brief.id));
            let own = BTreeSet::from_iter(briefs.iter().filter_map(|it| tracks.get(&it.method_id)));
            let mut measure_ids = own.into_iter().flat_map(|&track| &usual[track]);
            measure_ids.try_for_each(|&id| reader.scores(item_id, id, &result_ids).map(drop))
        };
        changed.chunks(BATCH).try_for_each(|items| {
            self.with_digests(|reader| items.iter().try_for_each(|&id| renew(reader, id)))
        })
    }

    /// Changes whenever a result is added, removed or edited.
    pub fn results_revision(&self) -> Result<i64> {
        let query = "SELECT coalesce(sum(revision), 0) FROM item_revisions";
        self.read(|connection| {
            Ok(connection.prepare_cached(query)?.query_row([], |row| row.get(0))?)
        })
    }
}
