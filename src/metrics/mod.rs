//! Regions and statistics that judges share. Shares no code with the methods that they judge.

mod dilation;
mod order;
mod pictures;
mod regions;
mod rim;
mod similarity;
mod summary;
mod triangles;

pub use dilation::dilate;
pub use order::{median, percentile};
pub use pictures::{COLOR_ERROR_FORMULAS, rgb_distances, similarity};
pub use regions::Regions;
pub use rim::{RIM, is_in_rim, outwards};
pub use similarity::{SIMILARITY, similarity_sum, similarity_windows};
pub use summary::{Formula, declared, summarise};
pub use triangles::Triangles;
