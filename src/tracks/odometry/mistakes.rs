//! The usual mistakes in a trajectory from elsewhere, all of which still give scores.

use super::metrics::{ATE_ROT, MEAN, POSES, SCALE, SE3};
use super::scores::{Fit, Pairs, angle};
use crate::model::pose::Pose;
use crate::model::{Region, Score};
use nalgebra::{Quaternion, UnitQuaternion};

/// From the pose that was read to the one that was meant.
pub type Mend = fn(&Pose) -> Pose;

pub const MISTAKES: [(Mend, &str); 3] = [
    (Pose::inverse, "the poses are inverted: each must take the camera's frame to the world"),
    (with_w_first, "q_w comes first: TUM's order is q_x q_y q_z q_w"),
    (|pose| with_w_first(pose).inverse(), "the poses are inverted, and q_w comes first"),
];

/// The pose that was meant by w x y z, where x y z w was read.
fn with_w_first(pose: &Pose) -> Pose {
    let [w, x, y, z]: [f64; 4] = UnitQuaternion::from(pose.rotation).coords.into();
    let turn = UnitQuaternion::new_normalize(Quaternion::new(w, x, y, z));
    Pose::from_parts(pose.translation, turn.into())
}

/// The other way round, which three such steps give.
fn with_w_last(pose: &Pose) -> Pose {
    with_w_first(&with_w_first(&with_w_first(pose)))
}

/// `scores` are those of these `pairs`.
pub fn warnings(pairs: &Pairs, scores: &[Score]) -> Vec<String> {
    [scale(scores), orientation(pairs, scores), time_unit(pairs)].into_iter().flatten().collect()
}

fn scale(scores: &[Score]) -> Option<String> {
    let scale =
        POSES.find(Region::ALL, SCALE, scores).filter(|it| !(2.0 / 3.0..1.5).contains(it))?;
    Some(format!(
        "its scale is not the truth's: it fits best times {scale:.4}, and only the region sim3 \
         allows for that"
    ))
}

/// The mean angle between the orientations in degrees, once the positions are aligned.
fn mean_angle(pairs: &Pairs) -> Option<f64> {
    let fit = Some(Fit::new(pairs)).filter(|fit| fit.fixes_rotation)?;
    let both = pairs.estimate.iter().zip(&pairs.truth);
    let sum: f64 = both.map(|(own, real)| angle(&(real.inverse() * fit.apply(own, 1.0)))).sum();
    Some(sum / pairs.truth.len() as f64)
}

fn orientation(pairs: &Pairs, scores: &[Score]) -> Option<String> {
    let own = ATE_ROT.find(SE3, MEAN, scores).filter(|&degrees| degrees > 30.0)?;
    let after = |(mend, mistake): (Mend, &'static str)| {
        let estimate = pairs.estimate.iter().map(mend).collect();
        Some((mean_angle(&Pairs { estimate, truth: pairs.truth.clone(), times: None })?, mistake))
    };
    let last = (with_w_last as Mend, "q_w comes last: EuRoC's order is q_w q_x q_y q_z");
    let mended = MISTAKES.into_iter().chain([last]).filter_map(after);
    let cause = match mended.min_by(|a, b| a.0.total_cmp(&b.0)).filter(|it| it.0 < own / 4.0) {
        Some((degrees, mistake)) => {
            format!("they would be {degrees:.1}° off if, as it seems, {mistake}")
        }
        None => "unless it lost its way, check that both files give the axes of one sensor".into(),
    };
    Some(format!("its orientations are {own:.0}° off after the fit; {cause}"))
}

/// No clock has counted 10¹¹ seconds.
fn time_unit(pairs: &Pairs) -> Option<String> {
    let first = pairs.times.as_ref()?.first().filter(|&&time| time >= 1e11)?;
    Some(format!(
        "the times start at {first:.0} and are taken as seconds; in another unit, rpe in the \
         region tum is not the error over one second"
    ))
}
