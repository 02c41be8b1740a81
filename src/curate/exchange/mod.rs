//! Results that travel between catalogs: bundles out and in, and tables of scores in.

mod bundle;
mod merge;
mod table;

pub use bundle::bundle;
pub use merge::{Options, merge};

use crate::catalog::{Environment, Outcome};
use serde::{Deserialize, Serialize};

/// One method's result on some item. Bundles store it as JSON, so new fields need a default.
#[derive(Serialize, Deserialize)]
struct ForeignResult {
    track: String,
    method: String,
    version: String,
    parameters: String,
    /// The version of the track's scoring.
    #[serde(default = "crate::tracks::first_scoring_version")]
    scoring: u32,
    environment: Environment,
    outcome: Outcome,
}

/// The results on one item. Its content identifies it; the names are for messages.
#[derive(Serialize, Deserialize)]
struct BundledItem {
    dataset: String,
    item: String,
    inputs_hash: String,
    results: Vec<ForeignResult>,
}
