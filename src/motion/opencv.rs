//! OpenCV's dense estimators with their default settings, on 8-bit grey frames.

use super::{Estimator, Family};
use crate::model::{Flow, Plane, Settings, Size};
use anyhow::{Result, anyhow};
use opencv::core::{Mat, Vec2f};
use opencv::prelude::*;
use opencv::{optflow, video};

type Estimate = fn(&Plane, &Plane, &Settings) -> Result<Flow>;

pub fn estimators() -> Vec<Estimator> {
    let list: [(&str, &str, Estimate); 8] = [
        ("dis-ultrafast", "OpenCV: dense inverse search, fastest preset", |a, b, _| {
            dis(video::DISOpticalFlow_PRESET_ULTRAFAST, a, b)
        }),
        ("dis-fast", "OpenCV: dense inverse search, fast preset", |a, b, _| {
            dis(video::DISOpticalFlow_PRESET_FAST, a, b)
        }),
        ("dis-medium", "OpenCV: dense inverse search, medium preset", |a, b, _| {
            dis(video::DISOpticalFlow_PRESET_MEDIUM, a, b)
        }),
        ("farneback", "OpenCV: polynomial expansion", |a, b, _| run(video::FarnebackOpticalFlow::create_def(), a, b)),
        ("deepflow", "OpenCV: DeepFlow's variational part, without matching", |a, b, _| {
            run(optflow::create_opt_flow_deep_flow(), a, b)
        }),
        ("dual-tvl1", "OpenCV: TV-L1 by duality", |a, b, _| run(optflow::create_opt_flow_dual_tvl1(), a, b)),
        ("pcaflow", "OpenCV: sparse matches fitted with a smooth basis", |a, b, _| {
            run(optflow::create_opt_flow_pca_flow(), a, b)
        }),
        ("sparse-to-dense", "OpenCV: Lucas-Kanade tracks, interpolated along edges", |a, b, _| {
            run(optflow::create_opt_flow_sparse_to_dense(), a, b)
        }),
    ];
    list.map(|(base_name, summary, estimate)| Estimator::new(base_name, summary, Family::OpenCv, estimate)).into()
}

fn dis(preset: i32, first: &Plane, second: &Plane) -> Result<Flow> {
    run(video::DISOpticalFlow::create(preset), first, second)
}

fn run(algorithm: opencv::Result<impl DenseOpticalFlowTrait>, first: &Plane, second: &Plane) -> Result<Flow> {
    let size = first.size();
    // DIS picks its pyramid by the longer side and reads out of bounds when the shorter one runs out.
    let least = (size.width.max(size.height) / 4).max(64);
    let padded = Size::new(size.width.max(least), size.height.max(least));
    let grey = |plane: &Plane| {
        let mut bytes = Vec::with_capacity(padded.pixels());
        for y in 0..padded.height {
            bytes.extend(plane.row(y.min(size.height - 1)).iter().map(|&value| (value + 0.5) as u8));
            bytes.resize((y + 1) * padded.width, bytes[bytes.len() - 1]);
        }
        bytes
    };
    let (first, second) = (grey(first), grey(second));
    let calculate = || -> opencv::Result<Flow> {
        let matrix = |bytes| Mat::new_rows_cols_with_data::<u8>(padded.height as i32, padded.width as i32, bytes);
        let mut flow = Mat::default();
        algorithm?.calc(&matrix(&first)?, &matrix(&second)?, &mut flow)?;
        let vectors = flow.data_typed::<Vec2f>()?;
        let component = |index: usize| Plane::from_fn(size, |x, y| vectors[y * padded.width + x][index]);
        Ok(Flow { u: component(0), v: component(1) })
    };
    calculate().map_err(failure)
}

pub fn failure(error: opencv::Error) -> anyhow::Error {
    anyhow!("OpenCV failed: {}", error.message.trim())
}
