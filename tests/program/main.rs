//! Tests of the built program, as a user runs it. One binary, because linking dominates a test
//! build.

mod answers;
mod clusters;
mod contract;
mod curation;
mod exchange;
mod exports;
mod fetch;
mod formats;
mod generate;
mod import;
mod layers;
#[cfg(target_os = "linux")]
mod limits;
mod manual;
mod own_methods;
mod provenance;
mod pty;
mod ranking;
mod read_only;
mod rendered;
mod runs;
mod safety;
mod sandbox;
mod significance;
mod terminal;
mod tracks;
mod tutorials;
mod verify;
mod without_opencv;
