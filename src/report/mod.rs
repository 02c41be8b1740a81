//! What is read out of the catalog: listings, leaderboards and their exports.

pub mod cameras;
mod groups;
pub mod leaderboard;
pub mod listings;
pub mod middlebury;
mod results;
mod selection;
pub mod table;

pub use selection::Selection;
