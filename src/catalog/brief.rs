//! The records of digests: what a ranking needs of a result, in a few numbers.

use super::MethodId;
use crate::model::Method;
use rusqlite::Row;

/// A result without its texts and scores.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Brief {
    pub id: i64,
    pub method_id: MethodId,
    pub environment_id: i64,
    pub succeeded: bool,
    pub has_warnings: bool,
    pub seconds: Option<f64>,
    /// Of the method's version and parameters.
    pub method: Fingerprint,
    /// Of the item's inputs.
    pub inputs: Fingerprint,
    /// The version of the track's scoring.
    pub scoring: u32,
}

/// Stands for texts that are only ever compared.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fingerprint(u64);

impl Fingerprint {
    pub fn of_method(method: &Method) -> Self {
        Self::of(&[&method.version, &method.parameters])
    }

    pub fn of_inputs(inputs_hash: &str) -> Self {
        Self::of(&[inputs_hash])
    }

    fn of(texts: &[&str]) -> Self {
        Self(u64::from_le_bytes(
            blake3::hash(texts.join("\0").as_bytes()).as_bytes().as_chunks().0[0],
        ))
    }
}

impl Brief {
    pub(super) const COLUMNS: &str = "id, method_id, environment_id, failure IS NULL, warnings != \
                                      '', seconds, scoring, version, parameters, inputs_hash";

    pub(super) fn from_row(row: &Row) -> rusqlite::Result<Self> {
        let (id, method_id, environment_id, succeeded, has_warnings, seconds, scoring) =
            row.try_into()?;
        let text = |column: usize| Ok::<_, rusqlite::Error>(row.get_ref(column)?.as_str()?);
        Ok(Self {
            id,
            method_id,
            environment_id,
            succeeded,
            has_warnings,
            seconds,
            method: Fingerprint::of(&[text(7)?, text(8)?]),
            inputs: Fingerprint::of_inputs(text(9)?),
            scoring,
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ScoreRecord {
    pub result_id: i64,
    pub value: f64,
    pub count: u64,
}

/// Catalogs store these words, in little-endian order. A migration that changes them must empty
/// the digests.
pub(super) trait Record<const WORDS: usize> {
    fn to_words(&self) -> [u64; WORDS];
    fn from_words(words: [u64; WORDS]) -> Self;
}

impl Record<6> for Brief {
    fn to_words(&self) -> [u64; 6] {
        let flags = u64::from(self.has_warnings) << 1 | u64::from(self.succeeded);
        [
            self.id as u64,
            (self.method_id as u64) << 32 | self.environment_id as u64,
            u64::from(self.scoring) << 32 | flags,
            self.seconds.unwrap_or(f64::NAN).to_bits(),
            self.method.0,
            self.inputs.0,
        ]
    }

    fn from_words([id, origin, state, seconds, method, inputs]: [u64; 6]) -> Self {
        Self {
            id: id as i64,
            method_id: (origin >> 32) as i64,
            environment_id: i64::from(origin as u32),
            succeeded: state & 1 != 0,
            has_warnings: state & 2 != 0,
            seconds: Some(f64::from_bits(seconds)).filter(|seconds| !seconds.is_nan()),
            method: Fingerprint(method),
            inputs: Fingerprint(inputs),
            scoring: (state >> 32) as u32,
        }
    }
}

impl Record<3> for ScoreRecord {
    fn to_words(&self) -> [u64; 3] {
        [self.result_id as u64, self.value.to_bits(), self.count]
    }

    fn from_words([result_id, value, count]: [u64; 3]) -> Self {
        Self { result_id: result_id as i64, value: f64::from_bits(value), count }
    }
}

pub(super) fn encode<const WORDS: usize>(records: &[impl Record<WORDS>]) -> Vec<u8> {
    let words = records.iter().map(|record| record.to_words().map(u64::to_le_bytes));
    Vec::from_iter(words).into_flattened().into_flattened()
}

pub(super) fn decode<const WORDS: usize, T: Record<WORDS>>(bytes: Option<&[u8]>) -> Vec<T> {
    let records = bytes.unwrap_or_default().as_chunks::<8>().0.as_chunks::<WORDS>().0;
    records.iter().map(|words| T::from_words(words.map(u64::from_le_bytes))).collect()
}
