//! Regions and statistics that judges share. Shares no code with the methods that they judge.

mod regions;
mod rim;
mod summary;

pub use regions::Regions;
pub use rim::{RIM, is_in_rim, outwards};
pub use summary::{Formula, declared, summarise};
