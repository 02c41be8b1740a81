//! What is read out of the catalog: listings, leaderboards and their exports.

mod about;
mod answer;
mod beside;
mod building;
mod caveats;
pub mod certainty;
pub mod comparison;
mod contests;
mod coverage;
pub mod curation;
pub mod explain;
pub mod export;
pub mod failures;
pub mod fields;
mod fitting;
mod gallery;
mod groups;
pub mod layout;
pub mod leaderboard;
pub mod listings;
mod markup;
pub mod overview;
pub mod plots;
pub mod prose;
mod ranked_results;
mod results;
mod scored_items;
mod selection;
mod stand_ins;
mod standings;
pub mod table;
pub mod tally;
mod timing;
pub mod wording;

pub use ranked_results::ranked_results;
pub use selection::Selection;
