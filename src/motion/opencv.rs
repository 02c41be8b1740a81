//! OpenCV's dense estimators with their default settings, on 8-bit grey frames.

use super::{Estimator, Family};
use crate::external::opencv::{self, Call, FlowAlgorithm};
use crate::model::{Flow, Plane, Size, Stopwatch};
use anyhow::{Result, ensure};

const ALL: [(&str, &str, FlowAlgorithm); 8] = [
    ("dis-ultrafast", "OpenCV: dense inverse search, fastest preset", FlowAlgorithm::DisUltrafast),
    ("dis-fast", "OpenCV: dense inverse search, fast preset", FlowAlgorithm::DisFast),
    ("dis-medium", "OpenCV: dense inverse search, medium preset", FlowAlgorithm::DisMedium),
    ("farneback", "OpenCV: polynomial expansion", FlowAlgorithm::Farneback),
    ("deepflow", "OpenCV: DeepFlow's variational part, without matching", FlowAlgorithm::DeepFlow),
    ("dual-tvl1", "OpenCV: TV-L1 by duality", FlowAlgorithm::DualTvL1),
    ("pcaflow", "OpenCV: sparse matches fitted with a smooth basis", FlowAlgorithm::PcaFlow),
    (
        "sparse-to-dense",
        "OpenCV: Lucas-Kanade tracks, interpolated along edges",
        FlowAlgorithm::SparseToDense,
    ),
];

pub fn estimators() -> impl Iterator<Item = Estimator> {
    ALL.into_iter().map(|(name, summary, algorithm)| {
        Estimator::new(name, summary, Family::OpenCv, move |first, second, _| {
            estimate(algorithm, [first, second])
        })
    })
}

/// Converting to OpenCV's types and back is not its time.
fn estimate(algorithm: FlowAlgorithm, frames: [&Plane; 2]) -> Result<Flow> {
    let size = frames[0].size();
    // DIS picks its pyramid by the longer side and reads out of bounds when the shorter one runs
    // out.
    let least = (size.width.max(size.height) / 4).max(64);
    let padded = Size::new(size.width.max(least), size.height.max(least));
    let bytes = Stopwatch::paused(|| {
        let mut bytes = Vec::with_capacity(2 * padded.pixels());
        for row in frames
            .iter()
            .flat_map(|frame| (0..padded.height).map(|y| frame.row(y.min(size.height - 1))))
        {
            bytes.extend(row.iter().map(|&value| (value + 0.5) as u8));
            bytes.resize(bytes.len() + padded.width - size.width, bytes[bytes.len() - 1]);
        }
        bytes
    });
    let vectors: Vec<[f32; 2]> =
        opencv::call(Call::DenseFlow { size: [padded.width, padded.height], algorithm }, &bytes)?;
    ensure!(vectors.len() == padded.pixels(), "OpenCV gave flow of another size");
    let component =
        |index: usize| Plane::from_fn(size, |x, y| vectors[y * padded.width + x][index]);
    Ok(Stopwatch::paused(|| Flow { u: component(0), v: component(1) }))
}
