//! From a blend at the working size to a channel as it is stored.

use super::blend::Blended;
use super::exposures::Exposures;
use super::imitation::imitation;
use crate::kernels::simd::*;
use crate::kernels::{PaddedPlane, Spline, map_planes, resize, resize_flow};
use crate::tracks::fs::methods::Aligned;
use crate::tracks::fs::methods::fields::{Field, mean, resample};
use rayon::prelude::*;

/// Fills in what no exposure saw. Detail that the working size cannot hold comes from each exposure
/// along its best steps. The current exposure is `kept` as it is by that share.
pub fn enlarge(
    exposures: &Exposures,
    times: &[isize],
    blended: Blended,
    kept: &PaddedPlane,
) -> Aligned {
    let Blended { mut values, seen, mut sides } = blended;
    let (size, (gain, offset)) = (exposures.stored(0).size(), exposures.to_stored(times[0]));
    let enlarged = |plane: &PaddedPlane| resize(plane, size, 1.0);
    let [seen] = map_planes!(seen = seen, kept = kept => [(seen.max(kept) + 0.5).floor()]);
    if mean(&seen) < 1.0 {
        let filling = imitation(exposures.at(0), &values, &seen, 2);
        [values] = map_planes!(value = values, filling = filling, seen = seen => [seen.simd_lt(0.5).select(filling, value)]);
    }
    [values] = map_planes!(value = values => [value.mul_add(gain, offset)]);
    if values.size() != size {
        let parts = |(&time, (steps, share)): (&isize, &(Field, PaddedPlane))| {
            let [share, small] = map_planes!(share = share, seen = seen, small = resample(&Spline::new(exposures.at(time)), steps) =>
                [share * seen, small.mul_add(gain, offset) * share * seen]);
            let picture = Spline::new(&PaddedPlane::from_plane(exposures.stored(time)));
            (small, enlarged(&share), resample(&picture, &resize_flow(steps, size)))
        };
        let parts: Vec<_> = times.par_iter().zip(&sides).map(parts).collect();
        for (small, ..) in &parts {
            [values] = map_planes!(value = values, small = small => [value - small]);
        }
        values = enlarged(&values);
        for (_, share, full) in &parts {
            [values] = map_planes!(value = values, share = share, full = full => [full.mul_add(share, value)]);
        }
    }
    let (steps, _) = sides.swap_remove(0);
    let steps =
        map_planes!(u = steps[0], v = steps[1], kept = kept => [u - u * kept, v - v * kept]);
    let current = PaddedPlane::from_plane(exposures.stored(times[0].rem_euclid(exposures.count())));
    // A pixel with any part of a filled one in it counts as filled.
    let [values, seen] = map_planes!(value = values, kept = enlarged(kept), current = current, seen = enlarged(&seen) =>
        [(value - current).mul_add(-kept + 1.0, current), (seen + 1e-3).floor()]);
    Aligned { values, source: Some((times[0], steps)), seen: Some(seen) }
}
