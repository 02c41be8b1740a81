//! A user's rasteriser: it gets corners in clip space, and lists the pixels that it draws.

use crate::external::{Call, Input};
use crate::formats::{disk, npy};
use crate::model::OwnCommand;
use crate::tracks::raster::item::Primitives;
use crate::tracks::raster::span::Span;
use anyhow::{Context, Result, ensure};
use std::path::Path;

pub const INPUTS: [&str; 2] = ["primitives", "sides"];
pub const EXTENSIONS: [&str; 1] = ["npy"];

/// For each window, and in it each primitive, the pixels that were drawn.
pub struct Drawn(Vec<Vec<Vec<Span>>>);

impl Drawn {
    /// From rows of a window, a primitive, a row of pixels, the first column and the one after the
    /// last.
    pub fn read(path: &Path, primitives: &Primitives) -> Result<Self> {
        let sides = Vec::from_iter(primitives.views().as_flattened().iter().map(|it| it.side));
        disk::read_with(path, |bytes| {
            let array = npy::Array::parse(bytes)?;
            let shape = &array.shape;
            ensure!(matches!(shape[..], [_, 5]), "the array's shape is {shape:?}, and must be K×5");
            let (rows, mut drawn) =
                (array.plane(0, &[])?, vec![vec![Vec::new(); primitives.count]; sides.len()]);
            for (index, row) in rows.data().as_chunks::<5>().0.iter().enumerate() {
                let [window, primitive, y, start, end] = row.map(|value| value as usize);
                let is_inside = |&&side: &&usize| y < side && start < end && end <= side;
                let is_sound = row.iter().all(|value| *value >= 0.0 && value.fract() == 0.0)
                    && sides.get(window).filter(is_inside).is_some();
                let spans = drawn.get_mut(window).and_then(|all| all.get_mut(primitive));
                let spans = spans.filter(|_| is_sound).with_context(|| {
                    format!(
                        "row {index} is {row:?}; it must be a window, a primitive, and inside the \
                         window a row, the first column and the one after the last, all from 0"
                    )
                })?;
                spans.push(Span { y: y as u32, start: start as u32, end: end as u32 });
            }
            for (window, all) in drawn.iter_mut().enumerate() {
                for (primitive, spans) in all.iter_mut().enumerate() {
                    spans.sort_unstable_by_key(|span| (span.y, span.start));
                    ensure!(
                        spans
                            .windows(2)
                            .all(|two| two[0].y < two[1].y || two[0].end <= two[1].start),
                        "it lists a pixel of primitive {primitive} in window {window} twice"
                    );
                }
            }
            Ok(Self(drawn))
        })
    }

    pub fn of_window(&self, window: usize) -> impl Iterator<Item = &[Span]> {
        self.0[window].iter().map(Vec::as_slice)
    }
}

/// Also gives the command's seconds.
pub fn call(command: &OwnCommand, primitives: &Primitives) -> Result<(Drawn, f64)> {
    let (call, points, views) = (Call::new()?, primitives.points(), primitives.views());
    let windows = views.as_flattened();
    let corners = windows.iter().flat_map(|window| {
        let clipped = |point: &glam::Vec3| window.matrix * point.as_dvec3().extend(1.0);
        points.iter().flat_map(move |point| clipped(point).as_vec4().to_array())
    });
    let (path, shape) =
        (call.path("primitives.npy"), [windows.len(), primitives.count, primitives.corners, 4]);
    disk::write_whole(&path, &npy::encode(&shape, corners)?)?;
    let sides = Input::Many(windows.iter().map(|window| window.side.to_string()).collect());
    let inputs = INPUTS.into_iter().zip([Input::file(&path), sides]).collect();
    call.run(command, inputs, &EXTENSIONS, |written| Drawn::read(written, primitives))
}
