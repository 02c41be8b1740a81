//! The layouts in which stereo pairs lie on disk.

mod eth3d;
mod kitti;
mod middlebury;
mod plain;
mod scene_flow;

pub use middlebury::scene_in_split;

use super::item::{LEFT, RIGHT, STEREO_PAIR, TRUTHS};
use crate::datasets::layout::{Expected, Layout, Place};
use crate::datasets::{Found, ImportOptions, Layouts, Omission, arguments_of};
use crate::model::{Progress, Role};
use anyhow::Result;
use std::path::Path;

pub struct StereoLayouts;

impl Layouts for StereoLayouts {
    fn description(&self) -> &'static str {
        "Knows the stereo pairs of Middlebury (version 2, 2005, 2006, 2014 and MiddEval3), KITTI, \
         ETH3D, FlyingThings3D, Monkaa and Driving. With --track stereo it takes the folders left, \
         right and disparity."
    }

    fn arguments(&self) -> Vec<clap::Arg> {
        arguments_of::<plain::Options>()
    }

    fn requested(
        &self,
        path: &Path,
        options: &ImportOptions,
        _: &dyn Progress,
    ) -> Result<Option<(Found, Vec<Omission>)>> {
        Ok(options.get::<plain::Options>()?.find(path)?.map(|found| (found, Vec::new())))
    }

    fn known(&self) -> &'static [Layout] {
        &[
            eth3d::LAYOUT,
            middlebury::OF_2014,
            middlebury::VERSION_2,
            middlebury::OF_2005,
            kitti::LAYOUT,
            scene_flow::LAYOUT,
        ]
    }
}

fn place(role: Role, folder: &Path, stem: &str, extensions: &'static [&'static str]) -> Place {
    Place { role, folder: folder.into(), stem: stem.into(), extensions }
}

fn expected(name: &str, sequence: &str, places: Vec<Place>) -> Expected {
    Expected {
        kind: STEREO_PAIR,
        name: name.into(),
        sequence: sequence.into(),
        places,
        is_complete,
    }
}

fn is_complete(roles: &[Role]) -> Result<bool, &'static str> {
    let has_truth = TRUTHS.iter().any(|role| roles.contains(role));
    match (roles.contains(&LEFT), roles.contains(&RIGHT), has_truth) {
        (true, true, true) => Ok(true),
        (true, true, false) => Err("there is no true disparity"),
        // One camera's frames are a flow dataset's.
        (_, _, false) => Ok(false),
        (true, false, true) => Err("the right view is missing"),
        (false, true, true) => Err("the left view is missing"),
        (false, false, true) => Err("both views are missing"),
    }
}
