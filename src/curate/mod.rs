//! Jobs that bring data and results into the catalog, check them, and pass them on.

pub mod archives;
pub mod dry_run;
pub mod exchange;
pub mod fetch;
pub mod import;
pub mod make;
mod register;
pub mod starter;
mod understood;
mod unused;
pub mod verify;

pub use register::Registered;
