//! The corners where two dark and two light areas meet, on chessboards, ChArUco boards and
//! AprilGrids. The first cell of their lattice is dark.

use super::super::grey::{Level, Pyramid, quantile};
use super::fit::stretches;
use super::lattice::{Covered, Lattice, Points, most_points};
use super::peaks::{Shape, peaks};
use super::symmetry::{self, Care, Centre, MARGIN, Window};
use crate::tracks::calib::item::{Board, BoardPattern};
use glam::{DMat2, DVec2, IVec2};
use std::f64::consts::PI;

/// Lengths are in units of a cell.
pub struct Corners<'a> {
    pyramid: &'a Pyramid,
    /// The radius within which the pattern is symmetric about a corner.
    radius: f64,
    /// How far from an edge the colours on its two sides are still plain.
    clearance: f64,
    gap: f64,
    /// −1 for a negative of the board.
    sign: f32,
    most: usize,
    /// How much neighbouring corners may differ, over the step across an edge.
    unevenness: f32,
}

/// A likely corner. It is dark between its two edges.
struct Crossing {
    pixel: DVec2,
    edges: [DVec2; 2],
}

impl<'a> Corners<'a> {
    pub fn new(pyramid: &'a Pyramid, board: &Board, sign: f32) -> Self {
        let (radius, clearance, gap) = match board.pattern {
            BoardPattern::Charuco { marker_mm, .. } => {
                let margin = (0.5 - 0.5 * marker_mm / board.pitch_mm).clamp(0.08, 0.2);
                (0.15 + margin, 0.6 * margin, 1.0)
            }
            BoardPattern::AprilGrid { gap, .. } => (0.8 * gap.min(0.35), 0.3 * gap.min(0.35), gap),
            _ => (0.5, 0.15, 1.0),
        };
        // Motion blur makes fine patterns uneven, and tags rule stripes out anyway.
        let unevenness = if board.has_tags() { 2.0 } else { 0.7 };
        Self { pyramid, radius, clearance, gap, sign, most: most_points(board), unevenness }
    }

    /// Adds the lattices that grow from the crossings of one level, until `is_done` with one.
    pub fn search(
        &self,
        level: Level,
        covered: &mut Covered,
        mut is_done: impl FnMut(&Lattice) -> bool,
    ) {
        const MOST_PEAKS: usize = 6000;
        const MOST_SEEDS: usize = 500;
        let peaks = peaks(level.plane, Shape::Saddle, MOST_PEAKS);
        let crossings =
            Vec::from_iter(peaks.into_iter().filter_map(|at| crossing(level, at, self.sign)));
        let mut seeds = 0;
        for own in &crossings {
            if covered.has(own.pixel) {
                continue;
            }
            seeds += 1;
            let grown = |sign| Lattice::grown(self.cell(own, sign, &crossings)?, self.gap, self);
            if let Some(lattice) = [1.0, -1.0].into_iter().find_map(grown) {
                covered.add(&lattice);
                if is_done(&lattice) {
                    return;
                }
            }
            if seeds == MOST_SEEDS || covered.is_crowded(self.most) {
                return;
            }
        }
    }

    /// The dark cell on one side of a crossing.
    fn cell(&self, own: &Crossing, sign: f64, all: &[Crossing]) -> Option<[DVec2; 4]> {
        let next = |from: &Crossing, direction: DVec2, edge: usize| {
            let is_along = |other: &&Crossing| {
                let step = other.pixel - from.pixel;
                let ahead = step.dot(direction);
                step.perp_dot(direction).abs() < 0.4 * ahead
                    && ahead > 3.0
                    && step.perp_dot(other.edges[1 - edge]).abs() < 0.4 * ahead
            };
            let distance = |other: &Crossing| other.pixel.distance_squared(from.pixel);
            all.iter().filter(is_along).min_by(|a, b| distance(a).total_cmp(&distance(b)))
        };
        let right = next(own, sign * own.edges[0], 0)?;
        let below = next(own, sign * own.edges[1], 1)?;
        let (across, down) = (right.pixel - own.pixel, below.pixel - own.pixel);
        let level = self.edge_level(DMat2::from_cols(across, down));
        let is_edge = |along: DVec2, inwards: DVec2| {
            let aside = self.aside(inwards);
            let steps = [0.2, 0.35, 0.5, 0.65, 0.8].map(|share| {
                let at = own.pixel + along * share;
                self.sign * (level.at(at - aside) - level.at(at + aside))
            });
            are_alike(&steps)
        };
        if !is_edge(across, down) || !is_edge(down, across) {
            return None;
        }
        let (guess, onwards) = (right.pixel + down, right.edges[0]);
        let far = next(right, onwards * onwards.dot(down).signum(), 0).map(|far| far.pixel);
        let far = far.filter(|far| far.distance(guess) < 0.4 * down.length()).unwrap_or(guess);
        Some([own.pixel, right.pixel, far, below.pixel])
    }

    fn edge_level(&self, axes: DMat2) -> Level<'a> {
        self.pyramid.with_pixels_up_to(0.6 * self.clearance * stretches(axes).0)
    }

    /// From an edge to where its side is plain.
    fn aside(&self, axis: DVec2) -> DVec2 {
        (axis * self.clearance).clamp_length_min(1.0)
    }

    /// Whether four edges leave the pixel, each dark on the side that the site calls for.
    fn has_edges(&self, site: IVec2, pixel: DVec2, axes: DMat2) -> bool {
        let level = self.edge_level(axes);
        let sign = if site.element_sum() % 2 == 0 { self.sign } else { -self.sign };
        let (u, v) = (axes.x_axis, axes.y_axis);
        let steps = [(u, v), (v, u), (-u, -v), (-v, -u)].map(|(along, inwards)| {
            let aside = self.aside(inwards);
            let step = |share: f64| {
                let at = pixel + (along * self.radius * share).clamp_length_min(1.5);
                level.at(at - aside) - level.at(at + aside)
            };
            sign * (step(0.4) + step(0.65))
        });
        are_alike(&steps)
    }

    /// Places each corner as exactly as the picture allows, and drops those that something covers.
    pub fn refine(&self, lattice: &Lattice) -> Lattice {
        const MOST_BEND: f64 = 0.3;
        const LEAST_PIXELS: f64 = 10.0;
        let centre = |site: IVec2, pixel: DVec2, radius: f64| {
            let axes = lattice.axes(site);
            let bends = [IVec2::X, IVec2::Y].map(|axis| lattice.bend(site, axis));
            // The bend is known only roughly, so the window ends where the edges leave their
            // tangents, but keeps enough pixels against the noise.
            let bend = bends[0].length().max(bends[1].length());
            let least = (LEAST_PIXELS / stretches(axes).0).max(0.4 * radius);
            let radius = radius.min((MOST_BEND / bend).sqrt().max(least));
            let window =
                Window { axes: axes * radius, bends: bends.map(|it| it * radius * radius) };
            symmetry::centre(self.pyramid, pixel, window, 0.4, Care::Exact)
        };
        let wide = Vec::from_iter(lattice.points().map(|(site, at)| centre(site, at, self.radius)));
        let mut all = Vec::from_iter(wide.iter().flatten().map(|it| it.asymmetry as f32));
        let usual = f64::from(quantile(&mut all, 0.5));
        let is_clean = |centre: &Centre, times: f64| centre.asymmetry < times * usual.max(0.04);
        let mut wide = wide.into_iter();
        lattice.refined(|site, pixel| {
            let wide = wide.next().flatten();
            if let Some(wide) = wide.filter(|it| is_clean(it, 2.5)) {
                return Some(wide.pixel);
            }
            let both = wide.into_iter().chain(centre(site, pixel, 0.5 * self.radius));
            let best = both.min_by(|a, b| a.asymmetry.total_cmp(&b.asymmetry))?;
            is_clean(&best, 5.0).then_some(best.pixel)
        })
    }
}

impl Points for Corners<'_> {
    fn find(&self, site: IVec2, guess: DVec2, axes: DMat2) -> Option<DVec2> {
        /// The side of a cell, in pixels. Finer patterns are texture.
        const SMALLEST: f64 = 3.5;
        if stretches(axes).0 < SMALLEST {
            return None;
        }
        let within = |radius: f64| {
            let window = Window { axes: axes * radius, bends: [DVec2::ZERO; 2] };
            symmetry::centre(self.pyramid, guess, window, 0.7, Care::Rough)
                .filter(|it| it.asymmetry < 0.6 && self.has_edges(site, it.pixel, axes))
        };
        // A board's outer squares are often cut short.
        let narrow = || self.has_edges(site, guess, axes).then(|| within(0.5 * self.radius))?;
        within(self.radius).or_else(narrow).map(|centre| centre.pixel)
    }

    /// Stripes along its diagonal, as of blinds, pass for edges; but they make the corners
    /// themselves dark and light in turn.
    fn is_cell(&self, cell @ [a, b, _, d]: [DVec2; 4]) -> bool {
        let level = self.edge_level(DMat2::from_cols(b - a, d - a));
        let step = |along: DVec2, inwards: DVec2| {
            let (at, aside) = (a + 0.5 * along, self.aside(inwards));
            (level.at(at - aside) - level.at(at + aside)).abs()
        };
        let values = cell.map(|corner| level.at(corner));
        (values[0] + values[2] - values[1] - values[3]).abs()
            < self.unevenness * (step(b - a, d - a) + step(d - a, b - a))
    }

    fn most(&self) -> usize {
        self.most
    }

    fn is_in_view(&self, pixel: DVec2, _: DMat2) -> bool {
        self.pyramid.room(pixel).min_element() > 2.0 * MARGIN
    }
}

/// Whether all are positive and of one order.
fn are_alike(steps: &[f32]) -> bool {
    let largest = steps.iter().copied().fold(1.0, f32::max);
    steps.iter().all(|&step| step > 0.25 * largest)
}

/// By a ring around a saddle: opposite sides are alike, and it turns dark twice.
fn crossing(level: Level, local: DVec2, sign: f32) -> Option<Crossing> {
    const HALF: usize = 8;
    static RING: std::sync::LazyLock<[DVec2; HALF]> = std::sync::LazyLock::new(|| {
        std::array::from_fn(|index| 2.5 * DVec2::from_angle(index as f64 * PI / HALF as f64))
    });
    let pixel = level.in_full(local);
    let sides =
        RING.map(|it| [1.0, -1.0].map(|side| sign * level.at(pixel + side * level.scale * it)));
    let sums = sides.map(|[one, other]| one + other);
    let (low, high) = sums.iter().fold((f32::MAX, f32::MIN), |(a, b), &it| (a.min(it), b.max(it)));
    if sides.iter().map(|[one, other]| (one - other).abs()).sum::<f32>() > 0.9 * (high - low) {
        return None;
    }
    let (middle, mut angles) = (0.5 * (low + high), [None; 2]);
    for index in 0..HALF {
        let (from, to) = (sums[index] - middle, sums[(index + 1) % HALF] - middle);
        if (from < 0.0) != (to < 0.0) {
            let angle = (index as f64 + f64::from(from / (from - to))) * PI / HALF as f64;
            if angles[usize::from(from < 0.0)].replace(angle).is_some() {
                return None;
            }
        }
    }
    let [first, second] = [angles[0]?, angles[1]?].map(DVec2::from_angle);
    Some(Crossing { pixel, edges: [first, second * first.perp_dot(second).signum()] })
}
