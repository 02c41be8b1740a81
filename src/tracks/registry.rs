//! The one list of tracks, and all that follows from it.

use super::Track;
use crate::datasets::views::View;
use crate::datasets::{Embedded, Kinds, clip};
use crate::model::Item;
use crate::model::text::unknown_name;
use anyhow::{Result, bail};
use std::sync::LazyLock;

pub use super::colormap::prefer_colors;
pub use super::flow::score_flow;
#[cfg(any(test, fuzzing))]
pub use super::lod::fuzz_mesh;
#[cfg(any(test, fuzzing))]
pub use super::odometry::fuzz_imu;
#[cfg(any(test, fuzzing))]
pub use super::retarget::fuzz_targets;
#[cfg(any(test, fuzzing))]
pub use super::screens::fuzz_setup;
#[cfg(any(test, fuzzing))]
pub use super::stereo::fuzz_stereo_text;
pub use super::stereo::score_disparity;
#[cfg(any(test, fuzzing))]
pub use super::volume::fuzz_volume;

pub static TRACKS: &[&dyn Track] = &[
    &super::flow::FlowTrack,
    &super::fs::FieldSequentialTrack,
    &super::lens::LensTrack,
    &super::calib::CalibrationTrack,
    &super::stereo::StereoTrack,
    &super::depth::DepthTrack,
    &super::odometry::OdometryTrack,
    &super::retarget::RetargetTrack,
    &super::curves::CurvesTrack,
    &super::raster::RasterTrack,
    &super::lod::DetailTrack,
    &super::billboard::BillboardTrack,
    &super::colormap::ColormapTrack,
    &super::screens::ScreensTrack,
    &super::mapping::MappingTrack,
    &super::terrain::TerrainTrack,
    &super::volume::VolumeTrack,
];

pub fn named(name: &str) -> Result<&'static dyn Track> {
    match TRACKS.iter().find(|track| track.name() == name) {
        Some(track) => Ok(*track),
        None => bail!(unknown_name("track", name, TRACKS.iter().map(|track| track.name()))),
    }
}

pub fn kinds() -> &'static Kinds {
    static ALL: LazyLock<Kinds> = LazyLock::new(|| {
        Kinds::new(TRACKS.iter().flat_map(|track| track.kinds()).copied().chain([clip::CLIP]))
    });
    &ALL
}

pub fn recipes() -> Vec<Embedded> {
    TRACKS.iter().flat_map(|track| track.recipes()).copied().collect()
}

pub fn downloads() -> Vec<Embedded> {
    TRACKS.iter().flat_map(|track| track.downloads()).copied().collect()
}

/// The most telling first. `track` is that of the method whose result is shown, if there is one.
pub fn views(item: &Item, track: Option<&dyn Track>) -> Vec<View> {
    let of_result = track.filter(|track| track.takes(item)).map(|track| track.views(item));
    let of_item = kinds().named(&item.kind).ok().map(|kind| kind.views(item));
    of_result.into_iter().chain(of_item).flatten().filter(|view| view.frames > 0).collect()
}
