//! Jobs that change the catalog: importing and making datasets, runs and submissions.

pub mod archives;
pub mod compensate;
pub mod exchange;
pub mod fetch;
pub mod forecast;
pub mod import;
pub mod make;
pub mod own;
mod plan;
pub mod recall;
mod record;
mod register;
mod request;
pub mod runs;
pub mod starter;
mod submit;
pub mod verify;
pub mod workers;

pub use plan::Plan;
pub use register::Registered;
pub use request::{Redo, Request, Resources, Sharding, SlurmOptions, parse_size};
pub use submit::submit;

use crate::catalog::Catalog;
use crate::model::text::Usage;
use anyhow::{Result, ensure};

/// The versions of everything that can change a result.
pub fn libraries() -> String {
    let opencv = crate::motion::opencv_version().map(|version| format!(", OpenCV {version}")).unwrap_or_default();
    format!("fieldbench {}, SQLite {}{opencv}", env!("CARGO_PKG_VERSION"), Catalog::sqlite_version())
}

pub fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

fn vet_name(what: &str, name: &str) -> Result<()> {
    ensure!(!name.trim().is_empty(), Usage(format!("the {what} needs a name that is not blank")));
    Ok(())
}
