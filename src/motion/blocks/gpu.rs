//! Full search in compute shaders, one row of steps at a time.

use super::full::Statistics;
use super::{Cost, Search};
use crate::gpu::{Binding, Gpu};
use crate::model::Grid;
use anyhow::Result;
use glam::IVec2;

const SOURCE: &str = include_str!("../../../shaders/block_match.wgsl");

pub fn steps(gpu: &Gpu, search: &Search) -> Result<Grid<IVec2>> {
    let bindings = [
        Binding::Uniform,
        Binding::Input,
        Binding::Input,
        Binding::Input,
        Binding::Output,
        Binding::Output,
    ];
    let (cells, span) = (search.cells, 2 * search.range + 1);
    let outer = [cells.width, cells.height].map(|count| count + 2 * search.margin);
    let statistics = match search.cost {
        Cost::Correlation => {
            let Statistics { sums, means, inverse_norms } = Statistics::new(search);
            [means.data(), inverse_norms.data(), sums.data()].concat()
        }
        _ => Vec::new(),
    };
    let frame = search.frames[0].size();
    let plan = |row: usize| {
        [
            cells.width,
            cells.height,
            frame.width,
            frame.pixels(),
            search.range,
            search.margin,
            search.cost as usize,
            row,
        ]
        .map(|it| it as u32)
    };
    let buffers = [
        &gpu.uniform(&plan(0)),
        &gpu.storage(search.frames[0].data())?,
        &gpu.storage(search.frames[1].data())?,
        &gpu.storage(&statistics)?,
        &gpu.zeros::<f32>(outer[0] * outer[1] * span)?,
        &gpu.storage(&vec![[f32::MAX, 0.0, 0.0, 0.0]; cells.pixels()])?,
    ];
    let sum = gpu.bind(&gpu.kernel(SOURCE, "sum_cells", &bindings)?, &buffers);
    let choose = gpu.bind(&gpu.kernel(SOURCE, "choose_steps", &bindings)?, &buffers);
    for row in 0..span {
        gpu.write(buffers[0], &plan(row));
        gpu.run([&sum], [(outer[0] * span).div_ceil(64), outer[1]]);
        gpu.run([&choose], [cells.width.div_ceil(64), cells.height]);
    }
    let best = gpu.read::<[f32; 4]>(buffers[5])?;
    Ok(Grid::new(
        cells,
        best.into_iter().map(|[_, x, y, _]| IVec2::new(x as i32, y as i32)).collect(),
    ))
}
