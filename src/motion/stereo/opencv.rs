//! OpenCV's two matchers, on 8-bit grey pictures.

use crate::external::opencv::{self, Call, StereoAlgorithm};
use crate::model::{Grid, Plane, Size, Stopwatch};
use anyhow::{Result, ensure};

/// OpenCV refuses a picture that is no larger than its block.
const LEAST_SIDE: usize = 16;

/// With holes. Converting to OpenCV's types and back is not its time.
pub fn disparity(
    algorithm: StereoAlgorithm,
    views: [&Plane; 2],
    disparities: usize,
) -> Result<Plane> {
    // OpenCV wants a multiple of 16, and leaves that many columns on the left empty.
    let (size, disparities) = (views[0].size(), disparities.next_multiple_of(16));
    let padded = Size::new(size.width.max(LEAST_SIDE) + disparities, size.height.max(LEAST_SIDE));
    let bytes = Stopwatch::paused(|| {
        views.map(|view| {
            let grey = |x, y| view.clamped(x as isize - disparities as isize, y as isize) + 0.5;
            Grid::from_fn(padded, |x, y| grey(x, y) as u8)
        })
    });
    let bytes = Stopwatch::paused(|| [bytes[0].data(), bytes[1].data()].concat());
    let call = Call::Disparity { size: [padded.width, padded.height], algorithm, disparities };
    let sixteenths: Vec<i16> = opencv::call(call, &bytes)?;
    ensure!(sixteenths.len() == padded.pixels(), "OpenCV gave a map of another size");
    Ok(Stopwatch::paused(|| {
        Plane::from_fn(size, |x, y| match sixteenths[y * padded.width + disparities + x] {
            ..0 => f32::NAN,
            value => f32::from(value) / 16.0,
        })
    }))
}
