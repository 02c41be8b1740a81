//! Tests of the built program, as a user runs it. One binary, because linking dominates a test build.

#[cfg(feature = "opencv")]
mod calibration;
mod cameras;
mod captures;
mod curation;
mod exchange;
mod exports;
mod fetch;
mod generate;
mod import;
mod layers;
mod lenses;
mod own_methods;
mod pty;
mod ranking;
mod read_only;
mod real_data;
mod rendered;
mod rendering;
mod runs;
mod sandbox;
mod scenes;
mod sequential;
mod terminal;
mod tof;
mod tutorials;
mod verify;
mod without_opencv;
