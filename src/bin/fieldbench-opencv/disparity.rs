//! OpenCV's two stereo matchers.

use crate::modules::stereo::{StereoBM, StereoSGBM, StereoSGBM_MODE_SGBM};
use crate::protocol::{Sides, StereoAlgorithm};
use crate::{Timed, picture, timed};
use opencv::core::Mat;
use opencv::prelude::*;

/// `views` are the left and the right picture.
pub fn estimate(
    algorithm: StereoAlgorithm,
    size: Sides,
    disparities: i32,
    views: &[u8],
) -> Timed<Vec<u8>> {
    let (left, right) = views.split_at(views.len() / 2);
    let (left, right, mut map) = (picture(size, left)?, picture(size, right)?, Mat::default());
    let ((), seconds) = timed(|| match algorithm {
        StereoAlgorithm::Bm => StereoBM::create(disparities, 9)?.compute(&left, &right, &mut map),
        StereoAlgorithm::Sgbm => {
            let (block, p1, p2, most_between_views, default_cap) = (5, 200, 800, 1, 0);
            let (uniqueness, speckle_pixels, speckle_step) = (10, 100, 2);
            StereoSGBM::create(
                0,
                disparities,
                block,
                p1,
                p2,
                most_between_views,
                default_cap,
                uniqueness,
                speckle_pixels,
                speckle_step,
                StereoSGBM_MODE_SGBM,
            )?
            .compute(&left, &right, &mut map)
        }
    })?;
    Ok((map.data_bytes()?.to_vec(), seconds))
}
