//! The twin of `shaders/volume.wgsl`, a ray at a time.

use super::blocks;
use super::peaks::{Peaks, stretched};
use super::spans::Span;
use super::table::over;
use super::{Caster, Sampling};
use crate::model::Voxels;
use glam::{IVec3, Vec3A, Vec4};

/// Stands for NaN, and lies below every peak.
const UNKNOWN: f32 = -1e9;
const MOST_HALVINGS: usize = 4;

/// A ray's colour, and how often it read the volume.
pub type Outcome = (Vec4, u32);

pub trait Stored: Copy + Into<f32> {
    const MAY_BE_UNKNOWN: bool = false;
}

impl Stored for u8 {}
impl Stored for u16 {}
impl Stored for f32 {
    const MAY_BE_UNKNOWN: bool = true;
}

/// The voxels as values from 0 to 1.
pub struct Field<'a, T> {
    values: &'a [T],
    row: usize,
    slice: usize,
    last_cell: Vec3A,
    mapping: (f32, f32),
}

impl<'a, T: Stored> Field<'a, T> {
    pub fn new(values: &'a [T], sides: [usize; 3], mapping: (f32, f32)) -> Self {
        let last_cell = sides.map(|side| side as f32 - 2.0).into();
        Self { values, row: sides[0], slice: sides[0] * sides[1], last_cell, mapping }
    }

    #[inline(always)]
    fn index(&self, voxel: IVec3) -> usize {
        voxel.z as usize * self.slice + voxel.y as usize * self.row + voxel.x as usize
    }

    #[inline(always)]
    fn mapped(&self, stored: Vec4) -> Vec4 {
        let shares = ((stored - self.mapping.0) * self.mapping.1).clamp(Vec4::ZERO, Vec4::ONE);
        if T::MAY_BE_UNKNOWN {
            Vec4::select(stored.is_nan_mask(), Vec4::splat(UNKNOWN), shares)
        } else {
            shares
        }
    }

    /// The four corners of the cell's lower face, those of its upper one, and the place within.
    #[inline(always)]
    fn cell(&self, place: Vec3A) -> ([Vec4; 2], Vec3A) {
        let cell = place.clamp(Vec3A::ZERO, self.last_cell).as_ivec3();
        let face = |first: usize| {
            let values = &self.values[first..][..self.row + 2];
            let at = |index: usize| values[index].into();
            self.mapped(Vec4::new(at(0), at(1), at(self.row), at(self.row + 1)))
        };
        let (first, within) = (self.index(cell), place - cell.as_vec3a());
        ([face(first), face(first + self.slice)], within.clamp(Vec3A::ZERO, Vec3A::ONE))
    }

    #[inline(always)]
    fn interpolated(&self, place: Vec3A) -> f32 {
        let ([lower, upper], at) = self.cell(place);
        if T::MAY_BE_UNKNOWN && lower.min(upper).cmplt(Vec4::ZERO).any() {
            return UNKNOWN;
        }
        let [a, b, c, d] = (lower + (upper - lower) * at.z).to_array();
        let (left, right) = (a + (c - a) * at.y, b + (d - b) * at.y);
        left + (right - left) * at.x
    }

    #[inline(always)]
    fn nearest(&self, place: Vec3A) -> f32 {
        let voxel = (place + 0.5).clamp(Vec3A::ZERO, self.last_cell + 1.0).as_ivec3();
        self.mapped(Vec4::splat(self.values[self.index(voxel)].into())).x
    }

    #[inline(always)]
    fn classified(&self, peaks: &Peaks, place: Vec3A) -> Vec4 {
        let ([lower, upper], at) = self.cell(place);
        let edge =
            |corner: usize| peaks.classify(lower[corner]).lerp(peaks.classify(upper[corner]), at.z);
        edge(0).lerp(edge(2), at.y).lerp(edge(1).lerp(edge(3), at.y), at.x)
    }
}

/// One ray, cut into segments.
pub struct March<'a> {
    pub span: &'a Span,
    pub step: f32,
    pub stop: f32,
}

impl March<'_> {
    #[inline(always)]
    fn place(&self, distance: f32) -> Vec3A {
        Vec3A::from(self.span.start) + Vec3A::from(self.span.along) * distance
    }

    /// Where it starts, and its length.
    #[inline(always)]
    fn segment(&self, index: u32) -> (f32, f32) {
        let start = index as f32 * self.step;
        (start, self.step.min(self.span.length - start))
    }

    /// One sample a segment. `resume` gives the next segment that can matter, if this one cannot.
    #[inline(always)]
    fn sampled(
        &self,
        color: impl Fn(Vec3A, f32) -> Vec4,
        resume: impl Fn(Vec3A) -> Option<u32>,
    ) -> Outcome {
        let (count, mut index, mut sum, mut reads) =
            (self.span.segments(self.step), 0, Vec4::ZERO, 0);
        while index < count && 1.0 - sum.w >= self.stop {
            let (start, length) = self.segment(index);
            let place = self.place(start + self.span.share * length);
            index += 1;
            match resume(place) {
                Some(next) => index = index.max(next),
                None => (sum, reads) = (over(sum, color(place, length)), reads + 1),
            }
        }
        (sum, reads)
    }

    /// `composite` is that of a whole step, from the values at its ends.
    #[inline(always)]
    pub fn preintegrated<T: Stored>(
        &self,
        field: &Field<T>,
        composite: impl Fn(f32, f32) -> Vec4,
    ) -> Outcome {
        let (mut front, mut sum, mut reads) = (field.interpolated(self.place(0.0)), Vec4::ZERO, 1);
        for (start, length) in (0..self.span.segments(self.step)).map(|index| self.segment(index)) {
            let back = field.interpolated(self.place(start + length));
            if front.min(back) > UNKNOWN {
                let color = composite(front, back);
                sum = over(
                    sum,
                    if length < self.step { stretched(color, length / self.step) } else { color },
                );
            }
            (front, reads) = (back, reads + 1);
            if 1.0 - sum.w < self.stop {
                break;
            }
        }
        (sum, reads)
    }

    /// A part that is not halved again has the mean of its ends' values.
    fn adaptive<T: Stored>(&self, field: &Field<T>, peaks: &Peaks) -> Outcome {
        const PARTS: u32 = 1 << MOST_HALVINGS;
        let (mut front, mut sum, mut reads) = (field.interpolated(self.place(0.0)), Vec4::ZERO, 1);
        for (start, length) in (0..self.span.segments(self.step)).map(|index| self.segment(index)) {
            let at = |parts: u32| {
                field.interpolated(self.place(start + length * parts as f32 / PARTS as f32))
            };
            // The values at the far ends of the part in hand and of those that hold it.
            let (mut backs, mut level, mut done) = ([at(PARTS); MOST_HALVINGS + 1], 0, 0);
            reads += 1;
            loop {
                let (back, parts) = (backs[level], PARTS >> level);
                if level < MOST_HALVINGS && peaks.are_crossed(front.min(back), front.max(back), 0.5)
                {
                    (level, reads) = (level + 1, reads + 1);
                    backs[level] = at(done + parts / 2);
                    continue;
                }
                let color = peaks.classify((front + back) / 2.0);
                sum = over(sum, stretched(color, length * parts as f32 / PARTS as f32));
                (front, done) = (back, done + parts);
                if done == PARTS {
                    break;
                }
                level = MOST_HALVINGS - done.trailing_zeros() as usize;
                backs[level] = backs[level - 1];
            }
            if 1.0 - sum.w < self.stop {
                break;
            }
        }
        (sum, reads)
    }

    /// The first segment whose middle may lie beyond the block of `place`, if that block is empty.
    #[inline(always)]
    fn past_empty_block(&self, place: Vec3A, occupied: &[u32], counts: IVec3) -> Option<u32> {
        let block = (place / blocks::SIDE as f32).as_ivec3().clamp(IVec3::ZERO, counts - 1);
        if occupied[((block.z * counts.y + block.y) * counts.x + block.x) as usize] != 0 {
            return None;
        }
        let along = Vec3A::from(self.span.along);
        let ahead = Vec3A::select(along.cmpgt(Vec3A::ZERO), Vec3A::ONE, Vec3A::ZERO);
        let exits = ((block.as_vec3a() + ahead) * blocks::SIDE as f32
            - Vec3A::from(self.span.start))
            / along;
        let exits = Vec3A::select(along.abs().cmpgt(Vec3A::splat(1e-12)), exits, Vec3A::MAX);
        Some((exits.min_element().min(self.span.length) / self.step - 0.501).ceil() as u32)
    }
}

pub fn cast(caster: &Caster, spans: &[Span]) -> Vec<Outcome> {
    match &caster.scene.volume.voxels {
        Voxels::Bytes(values) => cast_through(values, caster, spans),
        Voxels::Words(values) => cast_through(values, caster, spans),
        Voxels::Floats(values) => cast_through(values, caster, spans),
    }
}

fn cast_through<T: Stored>(values: &[T], caster: &Caster, spans: &[Span]) -> Vec<Outcome> {
    let (sides, peaks) = (caster.scene.volume.lattice.sides, &caster.peaks);
    let field = &Field::new(values, sides, caster.scene.mapping());
    let counts = IVec3::from(blocks::counts(sides).map(|count| count as i32));
    let post = |place, length| stretched(peaks.classify(field.interpolated(place)), length);
    let cast = |span: &Span| {
        let march = March { span, step: caster.step, stop: caster.choice.stop };
        match caster.choice.sampling {
            Sampling::Post | Sampling::Jitter => march.sampled(post, |_| None),
            Sampling::Skip => {
                march.sampled(post, |place| march.past_empty_block(place, &caster.occupied, counts))
            }
            Sampling::Nearest => march.sampled(
                |place, length| stretched(peaks.classify(field.nearest(place)), length),
                |_| None,
            ),
            Sampling::Pre => march.sampled(
                |place, length| stretched(field.classified(peaks, place), length),
                |_| None,
            ),
            Sampling::Uncorrected => {
                march.sampled(|place, _| peaks.classify(field.interpolated(place)), |_| None)
            }
            Sampling::Preintegrated => {
                march.preintegrated(field, |front, back| caster.table.at(front, back))
            }
            Sampling::Adaptive => march.adaptive(field, peaks),
        }
    };
    spans.iter().map(cast).collect()
}
