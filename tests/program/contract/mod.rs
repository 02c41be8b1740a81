//! What every track must do, so that none is second class. The tracks are those that the program
//! lists, or the one in `FIELDBENCH_TEST_TRACK`.

mod descriptions;
mod steps;
mod trial;

use crate::sandbox::{Sandbox, python};
use rayon::prelude::*;
use std::panic::{AssertUnwindSafe, catch_unwind};
use trial::Trial;

fn tracks() -> Vec<String> {
    let mut tracks = Sandbox::new().column("methods", "track");
    tracks.dedup();
    if let Ok(only) = std::env::var("FIELDBENCH_TEST_TRACK") {
        assert!(tracks.contains(&only), "no track is named {only}");
        return vec![only];
    }
    let folders = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/src/tracks")).unwrap();
    let count = folders.filter(|entry| entry.as_ref().unwrap().path().join("case.rs").exists());
    assert_eq!(tracks.len(), count.count(), "a track is not listed among {tracks:?}");
    tracks
}

/// What `work` gives, or why it failed. One track's failure must not hide another's.
fn attempt<T>(what: &str, work: impl FnOnce() -> T) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|panic| {
        let text = panic.downcast_ref::<&str>().copied();
        let cause = panic.downcast_ref::<String>().map(String::as_str).or(text);
        format!("{what}: {}", cause.unwrap_or_default())
    })
}

fn on_every_track(failures_of: impl Fn(&str) -> Vec<String> + Sync) {
    let failures: Vec<String> = tracks().par_iter().flat_map(|track| failures_of(track)).collect();
    assert!(failures.is_empty(), "{}", failures.join("\n\n"));
}

#[test]
fn every_track_describes_itself() {
    on_every_track(|track| {
        Vec::from_iter(attempt(track, || descriptions::in_program(track)).err())
    });
}

#[test]
fn every_track_has_its_page() {
    on_every_track(|track| Vec::from_iter(attempt(track, || descriptions::on_page(track)).err()));
}

#[test]
fn every_track_works_from_its_starter_to_its_exports() {
    let Some(python) = python() else { return };
    on_every_track(|track| match attempt(track, || Trial::new(track, &python)) {
        Err(failure) => vec![failure],
        Ok(trial) => {
            let run =
                |(name, step): steps::Step| attempt(&format!("{track}, {name}"), || step(&trial));
            steps::ALL.into_iter().filter_map(|step| run(step).err()).collect()
        }
    });
}
