//! OpenCV's dense estimators with their default settings.

use crate::protocol::{FlowAlgorithm, Sides};
use crate::{Timed, picture, timed};
use opencv::core::Mat;
use opencv::prelude::*;
use opencv::{optflow, video};

/// `frames` are two pictures.
pub fn estimate(algorithm: FlowAlgorithm, size: Sides, frames: &[u8]) -> Timed<Vec<u8>> {
    let (first, second) = frames.split_at(frames.len() / 2);
    let frames = &[picture(size, first)?, picture(size, second)?];
    let dis = video::DISOpticalFlow::create;
    let (flow, seconds) = timed(|| match algorithm {
        FlowAlgorithm::DisUltrafast => run(dis(video::DISOpticalFlow_PRESET_ULTRAFAST)?, frames),
        FlowAlgorithm::DisFast => run(dis(video::DISOpticalFlow_PRESET_FAST)?, frames),
        FlowAlgorithm::DisMedium => run(dis(video::DISOpticalFlow_PRESET_MEDIUM)?, frames),
        FlowAlgorithm::Farneback => run(video::FarnebackOpticalFlow::create_def()?, frames),
        FlowAlgorithm::DeepFlow => run(optflow::create_opt_flow_deep_flow()?, frames),
        FlowAlgorithm::DualTvL1 => run(optflow::create_opt_flow_dual_tvl1()?, frames),
        FlowAlgorithm::PcaFlow => run(optflow::create_opt_flow_pca_flow()?, frames),
        FlowAlgorithm::SparseToDense => run(optflow::create_opt_flow_sparse_to_dense()?, frames),
    })?;
    Ok((flow.data_bytes()?.to_vec(), seconds))
}

fn run(
    mut algorithm: impl DenseOpticalFlowTrait,
    [first, second]: &[Mat; 2],
) -> opencv::Result<Mat> {
    let mut flow = Mat::default();
    algorithm.calc(first, second, &mut flow).map(|()| flow)
}
