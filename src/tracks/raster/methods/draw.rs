//! The pixels that a graphics adapter, or an ideal rasteriser, draws for each of many primitives.

use crate::gpu::{Gpu, Painter, Target};
use crate::model::{Size, Stopwatch};
use crate::tracks::raster::item::Frustum;
use crate::tracks::raster::span::Span;
use anyhow::Result;
use glam::{DVec2, Vec3};
use wgpu::PrimitiveTopology::{LineList, PointList, TriangleList};

const BITS: usize = 32;
/// So many of those that should leave no trace are drawn at once.
const BATCH: usize = 1024;

/// Draws `primitives`, which have one to three corners each, and gives `visit` each one's index and
/// pixels. `is_seen` is only a hint that spares reading back empty pictures one by one.
pub fn draw(
    gpu: &Gpu,
    view: &Frustum,
    primitives: &[&[Vec3]],
    is_seen: impl Fn(usize) -> bool,
    mut visit: impl FnMut(usize, &[Span]),
) -> Result<()> {
    let (size, corners) =
        (Size::new(view.side, view.side), primitives.first().map_or(1, |corners| corners.len()));
    let painter = Stopwatch::paused(|| {
        gpu.painter(
            include_str!("../../../../shaders/primitives.wgsl"),
            [PointList, LineList, TriangleList][corners - 1],
            size,
            Target::Bits,
        )
    })?;
    let (stride, matrix) =
        (Painter::stride(size, Target::Bits), gpu.uniform(&view.matrix.as_mat4().to_cols_array()));
    let (vertices, picture) =
        (gpu.zeros::<[f32; 4]>(BATCH * corners)?, gpu.zeros::<u32>(stride * size.height)?);
    let painted = |indices: &[usize]| {
        let marked = |(place, &index): (usize, &usize)| {
            primitives[index]
                .iter()
                .map(move |corner| corner.extend((place % BITS) as f32).to_array())
        };
        gpu.write(&vertices, &Vec::from_iter(indices.iter().enumerate().flat_map(marked)));
        gpu.paint(&painter, [&matrix, &vertices], indices.len() * corners, &picture);
        gpu.read::<u32>(&picture)
    };
    let (mut due, unseen): (Vec<usize>, Vec<usize>) =
        (0..primitives.len()).partition(|&index| is_seen(index));
    // Drivers finish compiling at the first draw.
    Stopwatch::paused(|| painted(&due[..due.len().min(1)]))?;
    for crowd in unseen.chunks(BATCH) {
        match painted(crowd)?.iter().fold(0, |bits, word| bits | word) {
            0 => crowd.iter().for_each(|&index| visit(index, &[])),
            _ => due.extend(crowd),
        }
    }
    for batch in due.chunks(BITS) {
        batch
            .iter()
            .zip(spans_by_bit(&painted(batch)?, stride, size.width))
            .for_each(|(&index, spans)| visit(index, &spans));
    }
    Ok(())
}

fn spans_by_bit(words: &[u32], stride: usize, width: usize) -> [Vec<Span>; BITS] {
    let (mut spans, mut starts): ([Vec<Span>; BITS], _) = (Default::default(), [0; BITS]);
    for (y, row) in (0..).zip(words.chunks(stride)) {
        let mut before = 0;
        for (x, &word) in (0..).zip(row[..width].iter().chain(&[0])) {
            let mut changes = word ^ std::mem::replace(&mut before, word);
            while changes != 0 {
                let bit = changes.trailing_zeros() as usize;
                if word >> bit & 1 == 1 {
                    starts[bit] = x;
                } else {
                    spans[bit].push(Span { y, start: starts[bit], end: x });
                }
                changes &= changes - 1;
            }
        }
    }
    spans
}

/// From the exact `picture`: a point's nearest pixel; a segment's nearest in each column or row
/// that it crosses the middle of; and the pixels whose centres a polygon holds.
pub fn ideal(picture: &[DVec2], side: usize) -> Vec<Span> {
    let last = (side - 1) as f64;
    let pixel = |point: DVec2| {
        let (x, y) =
            (point.x.round().clamp(0.0, last) as u32, point.y.round().clamp(0.0, last) as u32);
        Span { y, start: x, end: x + 1 }
    };
    let between =
        |low: f64, high: f64| low.ceil().max(0.0) as u32..high.ceil().clamp(0.0, last + 1.0) as u32;
    match *picture {
        [] => Vec::new(),
        [point] => vec![pixel(point)],
        [from, to] => {
            let axis = (to - from).abs().max_position();
            let steps = between(from[axis].min(to[axis]), from[axis].max(to[axis]));
            steps
                .map(|step| {
                    pixel(from.lerp(to, (f64::from(step) - from[axis]) / (to[axis] - from[axis])))
                })
                .collect()
        }
        _ => {
            let extent = |values: &mut dyn Iterator<Item = f64>| {
                values.fold((f64::MAX, f64::MIN), |(low, high), value| {
                    (low.min(value), high.max(value))
                })
            };
            let row = |y: u32| {
                let (level, edges) =
                    (f64::from(y), picture.iter().zip(picture.iter().cycle().skip(1)));
                let crossing = edges.filter(|(from, to)| (from.y <= level) != (to.y <= level));
                let (left, right) = extent(&mut crossing.map(|(from, to)| {
                    from.x + (to.x - from.x) * (level - from.y) / (to.y - from.y)
                }));
                Some(between(left, right))
                    .filter(|columns| !columns.is_empty())
                    .map(|columns| Span { y, start: columns.start, end: columns.end })
            };
            let (top, bottom) = extent(&mut picture.iter().map(|corner| corner.y));
            between(top, bottom).filter_map(row).collect()
        }
    }
}
