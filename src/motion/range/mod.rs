//! Tracking a range camera by ICP, and Keller et al.'s (2013) point-based fusion. Depth is in metres
//! along the optical axis, and NaN where it is unknown. No result depends on the number of threads.

mod cloud;
mod dynamics;
mod fusion;
mod icp;
mod splat;
mod surface;
mod tracker;

pub use tracker::{Fusion, Tracker};

use crate::model::Plane;
use crate::model::pose::Pose;

/// Raised whenever poses or points change.
pub const VERSION: u32 = 1;
/// The levels of ICP's pyramid, as in the paper.
pub const LEVELS: usize = 3;

/// Fuses pictures of one size, the oldest first, and draws all points into the last one's view. A
/// pixel keeps its depth unless the point drawn there could have merged with it, since discs reach
/// over silhouettes. `matrix` is fx, fy, cx and cy.
pub fn fuse_into_last_view(depths: &[Plane], matrix: [f64; 4]) -> Plane {
    let last = depths.last().expect("there is a picture");
    let mut tracker = Tracker::new(last.size(), matrix, LEVELS, Some(Fusion::default()));
    let (mut pose, mut is_lost) = (Pose::identity(), false);
    for depth in depths {
        let step = tracker.track(depth, &pose);
        (pose, is_lost) = (step.pose, step.is_lost);
    }
    if is_lost {
        // The model would be drawn from a wrong place.
        return last.clone();
    }
    let agrees = |drawn: f32, own: f32| (drawn - own).abs() <= fusion::tolerance(own);
    tracker.draw_all(&pose).zip_map(last, |drawn, own| if agrees(drawn, own) { drawn } else { own })
}
