//! Plans and executes: runs, submissions and checks of methods.

mod damage;
pub mod forecast;
pub mod own;
mod plan;
pub mod recall;
mod record;
mod request;
pub mod runs;
mod submit;
pub mod workers;

pub use plan::Plan;
pub use request::{Redo, Request, Resources, Sharding, SlurmOptions, parse_size};
pub use submit::{Declared, import_output, submit};

use crate::catalog::Catalog;

/// The versions of everything that can change a result.
pub fn libraries() -> String {
    let opencv = crate::external::opencv::version()
        .map(|version| format!(", OpenCV {version}"))
        .unwrap_or_default();
    format!(
        "fieldbench {}, SQLite {}{opencv}",
        env!("CARGO_PKG_VERSION"),
        Catalog::sqlite_version()
    )
}

pub fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}
