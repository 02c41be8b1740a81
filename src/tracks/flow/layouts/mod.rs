//! The layouts in which frame pairs lie on disk. Their frames yield clips too.

mod chairs;
mod hd1k;
mod kitti;
mod kubric;
mod middlebury;
mod names;
mod patterns;
mod plain;
mod sintel;
mod spring;
mod tartanair;
mod things;
mod viper;
mod virtual_kitti;

use super::item::{FIRST, FLOW, MATCHED_FLOW, MIDDLE, PAIR, SECOND};
use crate::datasets::layout::{Candidate, Expected, Layout, Place};
use crate::datasets::{Found, ImportOptions, Layouts, Omission, arguments_of};
use crate::formats::{IMAGE_EXTENSIONS, flow_extensions};
use crate::model::{Progress, Role};
use anyhow::Result;
use patterns::Patterns;
use std::path::{Path, PathBuf};

pub struct PairLayouts;

impl Layouts for PairLayouts {
    fn description(&self) -> &'static str {
        "Knows the public flow datasets from any of their folders: Middlebury, MPI Sintel, KITTI, \
         HD1K, Spring, FlyingChairs, FlyingThings3D, Monkaa, TartanAir, Kubric, VIPER and Virtual \
         KITTI. Knows plain folders of numbered frames, with true flow beside them (frame_1.png, \
         frame_2.png, frame_1.flo) or in a folder beside theirs (images, flow). For any other \
         layout, give --first, --second and --truth. Frames without truth, and video files, become \
         clips for `derive`."
    }

    fn arguments(&self) -> Vec<clap::Arg> {
        arguments_of::<Patterns>()
    }

    fn requested(
        &self,
        path: &Path,
        options: &ImportOptions,
        _: &dyn Progress,
    ) -> Result<Option<(Found, Vec<Omission>)>> {
        options.get::<Patterns>()?.find(path)
    }

    fn known(&self) -> &'static [Layout] {
        &[
            middlebury::LAYOUT,
            sintel::LAYOUT,
            hd1k::LAYOUT,
            kitti::LAYOUT,
            chairs::LAYOUT,
            chairs::SECOND_RELEASE,
            chairs::SMALL_DISPLACEMENTS,
            things::LAYOUT,
            things::MONKAA,
            spring::LAYOUT,
            tartanair::LAYOUT,
            virtual_kitti::LAYOUT,
            viper::LAYOUT,
            kubric::LAYOUT,
        ]
    }

    fn plain(&self) -> Option<&'static Layout> {
        Some(&plain::LAYOUT)
    }

    fn why_unused(&self, file: &Path) -> Option<&'static str> {
        names::why_no_truth(file)
    }
}

/// For a dataset whose top folders have no fixed names: the folder `up`, but none above what the
/// user pointed at, unless that lies inside the scene's folder.
fn root_between(candidate: &Candidate, scene_up: usize, up: usize) -> PathBuf {
    let is_top = |&up: &usize| candidate.top.starts_with(candidate.folder(up));
    candidate.folder((scene_up..up).find(is_top).unwrap_or(up)).into()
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

    fn file(self, role: Role, folder: &Path, stem: &str) -> Self {
        let is_flow = [FLOW, MATCHED_FLOW].contains(&role);
        self.file_as(
            role,
            folder,
            stem,
            if is_flow { flow_extensions() } else { &IMAGE_EXTENSIONS },
        )
    }

    fn file_as(
        mut self,
        role: Role,
        folder: &Path,
        stem: &str,
        extensions: &'static [&'static str],
    ) -> Self {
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
