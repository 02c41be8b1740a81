//! The layouts in which frame pairs lie on disk. Their frames yield clips too.

mod chairs;
mod hd1k;
mod kitti;
mod middlebury;
mod plain;
mod sintel;
mod things;

use super::item::{FIRST, FLOW, MATCHED_FLOW, MIDDLE, PAIR, SECOND};
use crate::datasets::Layouts;
use crate::datasets::layout::{Expected, Layout, Place};
use crate::formats::{IMAGE_EXTENSIONS, flow_extensions};
use crate::model::Role;
use std::path::Path;

pub struct PairLayouts;

impl Layouts for PairLayouts {
    fn description(&self) -> &'static str {
        "Knows Middlebury, MPI Sintel, KITTI 2012 and 2015, FlyingChairs, FlyingThings3D and HD1K \
         from any of their folders, and plain folders of numbered frames with true flow beside \
         them (frame_1.png, frame_2.png, frame_1.flo). Frames without truth, and video files, \
         become clips for `derive`."
    }

    fn known(&self) -> &'static [Layout] {
        &[
            middlebury::LAYOUT,
            sintel::LAYOUT,
            hd1k::LAYOUT,
            kitti::LAYOUT,
            chairs::LAYOUT,
            things::LAYOUT,
        ]
    }

    fn plain(&self) -> Option<&'static Layout> {
        Some(&plain::LAYOUT)
    }
}

/// Collects the places where a pair's files would be.
struct PairPlaces(Expected);

impl PairPlaces {
    fn new(name: impl Into<String>, sequence: impl Into<String>) -> Self {
        Self(Expected {
            kind: PAIR,
            name: name.into(),
            sequence: sequence.into(),
            places: Vec::new(),
            is_complete,
        })
    }

    fn file(mut self, role: Role, folder: &Path, stem: &str) -> Self {
        let extensions = if [FLOW, MATCHED_FLOW].contains(&role) {
            flow_extensions()
        } else {
            &IMAGE_EXTENSIONS
        };
        self.0.places.push(Place { role, folder: folder.into(), stem: stem.into(), extensions });
        self
    }

    fn frames(self, folder: &Path, first: &str, second: &str) -> Self {
        self.file(FIRST, folder, first).file(SECOND, folder, second)
    }
}

impl From<PairPlaces> for Expected {
    fn from(places: PairPlaces) -> Self {
        places.0
    }
}

fn is_complete(roles: &[Role]) -> Result<bool, &'static str> {
    let has_truth = [FLOW, MATCHED_FLOW, MIDDLE].iter().any(|role| roles.contains(role));
    match (roles.contains(&FIRST), roles.contains(&SECOND), has_truth) {
        (true, true, true) => Ok(true),
        (true, true, false) => Err("there is no true flow"),
        // A sequence's last frame starts no pair.
        (_, _, false) => Ok(false),
        (true, false, true) => Err("the second frame is missing"),
        (false, true, true) => Err("the first frame is missing"),
        (false, false, true) => Err("both frames are missing"),
    }
}
