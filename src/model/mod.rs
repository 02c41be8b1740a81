//! The values every other layer speaks in. No I/O.

mod command;
mod containment;
mod display;
pub mod filter;
mod flow;
mod grid;
mod image;
mod item;
mod mesh;
mod method;
mod metric;
mod output;
pub mod pose;
mod progress;
mod score;
mod stopwatch;
pub mod subdivision;
mod table;
pub mod text;

pub use command::{OUTPUT, OwnCommand, assignments};
pub use containment::contain_panic;
pub use display::Display;
pub use flow::Flow;
pub use grid::{Grid, MAX_PIXELS, Mask, Plane, Size};
pub use image::{Depth, Image};
pub use item::{DatasetInfo, FileStamp, Item, ItemFile, Role, origin};
pub use mesh::Mesh;
pub use method::{Method, Parameter, Settings};
pub use metric::{Better, Criterion, Metric, Region, Statistic};
pub use output::{Output, Storable};
pub use progress::{NoProgress, Progress};
pub use score::{Evaluation, Measure, Score};
pub use stopwatch::Stopwatch;
pub use table::{Table, Value};
