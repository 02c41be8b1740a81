//! What is read out of the catalog: listings, leaderboards and their exports.

mod about;
pub mod cameras;
pub mod certainty;
pub mod comparison;
pub mod curation;
pub mod detail;
pub mod export;
mod gallery;
mod groups;
pub mod leaderboard;
pub mod listings;
mod markup;
pub mod middlebury;
pub mod plots;
mod results;
mod selection;
mod standings;
pub mod table;

pub use selection::Selection;
