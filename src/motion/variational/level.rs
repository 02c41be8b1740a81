//! Refining the flow on one level of the pyramid: warp, linearise, solve, filter.

use super::data::{DataTerm, Frames, Guide};
use super::solver::{Cell, Problem, Steps};
use super::{Model, Prior, Regulariser};
use crate::kernels::simd::*;
use crate::kernels::{
    Buffer, PaddedPlane, Spline, blocks, columns, median, resize, resize_flow, shrink,
};
use crate::model::Size;

use bytemuck::Zeroable;

const PRIMAL_STEP: f32 = 0.15;
/// The difference in flow below which the regulariser is quadratic.
const HUBER_EPSILON: f32 = 0.005;
/// The share of a link that even the strongest edge leaves.
pub const WEAKEST_LINK: f32 = 0.05;

pub struct Level<'a> {
    pub(super) model: &'a Model,
    pub first: &'a PaddedPlane,
    pub second: &'a Spline,
    /// The picture whose edges weaken the regulariser.
    pub edges: &'a PaddedPlane,
    pub guide: Option<Guide>,
    pub warps: usize,
    /// The size of the last level.
    pub finest: Size,
}

impl Model {
    pub fn estimate(&self, frames: [PaddedPlane; 2], prior: Option<&Prior>) -> [PaddedPlane; 2] {
        let (full, resolution) = (frames[0].size(), self.resolution(frames[0].size()));
        let [first, second] = frames;
        let frames = rayon::join(|| shrink(first, resolution), || shrink(second, resolution));
        let flow = self.solve(frames.into(), resolution, prior);
        if flow[0].size() == full { flow } else { resize_flow(&flow, full) }
    }

    /// As [`Self::descend`], on the processor.
    pub(super) fn solve(
        &self,
        frames: [PaddedPlane; 2],
        resolution: f32,
        prior: Option<&Prior>,
    ) -> [PaddedPlane; 2] {
        // The unknowns after u and v pass from level to level here.
        let further = &mut Vec::new();
        let cells = &mut None;
        self.descend(frames, resolution, prior, |level, flow| {
            match (self.regulariser, self.data.term) {
                (Regulariser::SecondOrder { .. }, _) => level.refine::<6>(flow, further, cells),
                (_, DataTerm::Illumination { .. }) => level.refine::<3>(flow, further, cells),
                _ => level.refine::<2>(flow, further, cells),
            }
        })
    }

    pub(super) fn edge(&self) -> f32 {
        match self.regulariser {
            Regulariser::TotalVariation => 0.0,
            Regulariser::Huber { edge } | Regulariser::SecondOrder { edge, .. } => edge,
        }
    }

    /// The product of the two steps must not exceed one over the squared norm of the differences.
    pub(super) fn steps(&self) -> Steps {
        let (product, second_order, epsilon) = match self.regulariser {
            Regulariser::TotalVariation => (0.125, 0.0, 0.0),
            Regulariser::Huber { .. } => (0.125, 0.0, HUBER_EPSILON),
            Regulariser::SecondOrder { alpha, .. } => (0.11, alpha, 0.0),
        };
        let dual = product / PRIMAL_STEP;
        Steps {
            primal: PRIMAL_STEP,
            dual,
            keep: 1.0 / (1.0 + dual * epsilon),
            is_isotropic: self.regulariser == Regulariser::TotalVariation,
            second_order,
            proximal: self.data.proximal(PRIMAL_STEP),
        }
    }
}

impl Level<'_> {
    fn refine<const N: usize>(
        &self,
        mut flow: [PaddedPlane; 2],
        further: &mut Vec<PaddedPlane>,
        cells: &mut Option<Buffer>,
    ) -> [PaddedPlane; 2] {
        let (size, steps) = (self.first.size(), self.model.steps());
        // All levels share the finest one's memory, as clearing new pages can take a third of the
        // time.
        let length =
            |size: Size| blocks(size) * size.height * size_of::<Cell<N>>() / size_of::<Block>();
        let buffer = cells.get_or_insert_with(|| Buffer::new(length(self.finest)));
        let mut problem =
            Problem::<N> { size, cells: bytemuck::cast_slice_mut(&mut buffer[..length(size)]) };
        self.start(
            &mut problem,
            &further.drain(..).map(|padded| resize(&padded, size, 1.0)).collect::<Vec<_>>(),
        );
        for _ in 0..self.warps {
            let frames = Frames {
                first: self.first,
                warped: &self.second.warp(&flow),
                flow: &flow,
                guide: self.guide.as_ref(),
            };
            self.model.data.linearise(&mut problem, &frames, steps.primal);
            drop(flow);
            problem.iterate(self.model.iterations, &steps);
            flow = problem.values::<2>(0).map(|component| median(&component));
        }
        further.extend((2..N).flat_map(|index| problem.values::<1>(index)));
        flow
    }

    /// Clears the duals, weakens the links across edges, and sets the unknowns after u and v.
    fn start<const N: usize>(&self, problem: &mut Problem<N>, further: &[PaddedPlane]) {
        let (size, edge) = (problem.size, self.model.edge());
        problem.for_each_row(|y, row| {
            let rows = [self.edges.row(y, 0), self.edges.row(y, 1)];
            vectorised!(simd => for (x, cell) in columns(row) {
                cell.unknowns = [Zeroable::zeroed(); N];
                for (unknown, padded) in cell.unknowns[2..].iter_mut().zip(further) {
                    unknown.value.set(padded.row(y, 0).at(simd, x, 0));
                    unknown.lead = unknown.value;
                }
                let own = rows[0].at(simd, x, 0);
                for (link, (dx, dy)) in cell.links.iter_mut().zip([(1, 0), (0, 1)]) {
                    let strength = (rows[dy].at(simd, x, dx as isize) - own).abs().mul_add(edge, 1.0).recip();
                    let linked = counting(simd, x).simd_lt(if y + dy == size.height { 0 } else { size.width - dx } as f32);
                    link.set(linked.select((strength * strength).max(WEAKEST_LINK), splat(simd, 0.0)));
                }
            });
        });
    }
}
