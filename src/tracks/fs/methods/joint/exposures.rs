//! A window's exposures at the size at which they are matched, each channel at one contrast.

use crate::kernels::simd::*;
use crate::kernels::{PaddedPlane, map_planes, shrink, shrunk};
use crate::model::Plane;
use crate::tracks::fs::methods::Window;
use crate::tracks::fs::methods::fields::mean;
use crate::tracks::fs::methods::prepare::gradient;
use rayon::prelude::*;

/// The mean absolute deviation of every channel. Its mean is 128.
const CONTRAST: f32 = 45.0;

pub struct Exposures<'a> {
    /// The current image, then the previous one.
    stored: Vec<&'a Plane>,
    planes: Vec<PaddedPlane>,
    outlines: Vec<PaddedPlane>,
    /// For each channel, the stored value of its mean, and of one level.
    scales: Vec<(f32, f32)>,
}

impl<'a> Exposures<'a> {
    pub fn new(window: &'a Window, resolution: f32) -> Self {
        let count = window.channels();
        let times = (0..count).chain((-count..0).filter(|_| window.has_previous()));
        let stored: Vec<&Plane> = times.map(|time| window.plane(time)).collect();
        let small: Vec<_> = stored.par_iter().map(|plane| shrunk(*plane, resolution)).collect();
        let scales: Vec<_> = small[..count as usize].iter().map(scale).collect();
        let prepare = |(index, plane): (usize, PaddedPlane)| {
            let (middle, level) = scales[index % scales.len()];
            let [plane] = map_planes!(value = plane => [((value - middle) / level + 128.0).max(-1e4).min(1e4)]);
            (
                plane,
                shrink(
                    gradient(&PaddedPlane::from_plane(stored[index]), level.recip()),
                    resolution,
                ),
            )
        };
        let (planes, outlines) = small.into_par_iter().enumerate().map(prepare).unzip();
        Self { stored, planes, outlines, scales }
    }

    pub fn count(&self) -> isize {
        self.scales.len() as isize
    }

    fn index(&self, time: isize) -> usize {
        time.rem_euclid(2 * self.count()) as usize
    }

    pub fn at(&self, time: isize) -> &PaddedPlane {
        &self.planes[self.index(time)]
    }

    /// The gradient's length. It is taken at the full size, where channels share most of it.
    pub fn outline(&self, time: isize) -> &PaddedPlane {
        &self.outlines[self.index(time)]
    }

    pub fn stored(&self, time: isize) -> &Plane {
        self.stored[self.index(time)]
    }

    /// The gain and the offset that lead back to an exposure's stored values.
    pub fn to_stored(&self, time: isize) -> (f32, f32) {
        let (middle, level) = self.scales[self.index(time) % self.scales.len()];
        (level, middle - 128.0 * level)
    }
}

fn scale(plane: &PaddedPlane) -> (f32, f32) {
    let middle = mean(plane);
    let [deviation] = map_planes!(value = plane => [(value - middle).abs()]);
    // Rounding errors in a blank channel are no contrast.
    (middle, (mean(&deviation) / CONTRAST).max(middle.abs() * 1e-4).max(1e-30))
}
