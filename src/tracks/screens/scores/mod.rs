//! How far from their right places a method's matrices draw points, lines and pictures.

pub mod errors;
pub mod pictures;
pub mod seams;

use super::metrics::{A95, ANGLE, DEPTHS, GAP, KINK, LARGEST, MEAN, OFFSET, VERTICAL};
use super::setup::{Eye, Head, Output, Setup, View};
use crate::metrics::percentile;
use crate::model::{Evaluation, Metric, Region, Score};
use errors::{Drawn, UNSEEN, at_seam, vertical};
use glam::{DMat4, DVec2, DVec3};
use seams::{SeamPoint, seam_points};

const GRID: usize = 32;
/// Smaller errors count as 0, so that exact methods tie.
const LEAST: f64 = 1e-6;

/// The centres of a grid on a screen, in normalised coordinates.
pub fn probes() -> impl Iterator<Item = DVec2> {
    let centre = |index: usize| (2 * index + 1) as f64 / GRID as f64 - 1.0;
    (0..GRID * GRID).map(move |index| DVec2::new(centre(index % GRID), centre(index / GRID)))
}

/// One metric's errors at each of [`DEPTHS`]. A large wall has millions, so only the sum and the
/// largest have 64 bits.
#[derive(Default)]
struct Errors([(Vec<f32>, f64, f64); 4]);

impl Errors {
    fn add(&mut self, depth: usize, error: f64) {
        let error = if error < LEAST { 0.0 } else { error };
        let (all, sum, largest) = &mut self.0[depth];
        all.push(error as f32);
        (*sum, *largest) = (*sum + error, largest.max(error));
    }

    fn scores(self, metric: &Metric) -> Vec<Score> {
        let mut pooled = (Vec::new(), 0.0, 0.0f64);
        for (all, sum, largest) in &self.0 {
            pooled.0.extend_from_slice(all);
            (pooled.1, pooled.2) = (pooled.1 + sum, pooled.2.max(*largest));
        }
        let regions = [(Region::ALL, pooled)]
            .into_iter()
            .chain(DEPTHS.map(|it| it.0).into_iter().zip(self.0));
        let mut scores = Vec::new();
        for (region, (mut all, sum, largest)) in regions.filter(|it| !it.1.0.is_empty()) {
            let count = all.len();
            let values = [
                (MEAN, sum / count as f64),
                (A95, percentile(&mut all, 95).min(largest)),
                (LARGEST, largest),
            ];
            scores.extend(values.map(|(it, value)| metric.score(region, it, value, count as u64)));
        }
        scores
    }
}

/// The geometry of a set-up at each pose, which all methods share.
pub struct Judge {
    setup: Setup,
    poses: Vec<(Head, Vec<SeamPoint>)>,
}

/// The left and the right view that are seen together: those of one window, or a `left` window and
/// the `right` one that lies nearest to it, as in a headset.
pub fn stereo_pairs(setup: &Setup) -> Vec<[usize; 2]> {
    let views = setup.views();
    let is_mono = |view: View, eye| setup.windows[view.window].output == Output::Mono(eye);
    let centre = |view| setup.screen(view, setup.design).place(DVec2::ZERO);
    let partner = |(left, &view): (usize, &View)| {
        if !is_mono(view, Eye::Left) {
            return (view.eye == Eye::Left).then_some([left, left + 1]);
        }
        let distance = |&right: &usize| centre(views[right]).distance(centre(view));
        let reach =
            setup.eye_distance + setup.screen(view, setup.design).sides().min_element() / 2.0;
        let rights = (0..views.len()).filter(|&it| is_mono(views[it], Eye::Right));
        let nearest = rights.min_by(|a, b| distance(a).total_cmp(&distance(b)));
        nearest.filter(|right| distance(right) <= reach).map(|right| [left, right])
    };
    views.iter().enumerate().filter_map(partner).collect()
}

impl Judge {
    pub fn new(setup: &Setup) -> Self {
        let pose = |time| (setup.head_at(time), seam_points(setup, setup.head_at(time)));
        Self { setup: setup.clone(), poses: setup.times().map(pose).into() }
    }

    /// There is a matrix for each pose and view, in that order.
    pub fn score(&self, matrices: &[DMat4]) -> Evaluation {
        let (setup, views) = (&self.setup, self.setup.views());
        let [mut angles, mut offsets, mut gaps, mut kinks, mut verticals] =
            <[Errors; 5]>::default();
        let (pairs, mut unseen) = (stereo_pairs(setup), 0);
        let depths = || DEPTHS.into_iter().map(|it| it.1).enumerate();
        for ((head, seams), matrices) in self.poses.iter().zip(matrices.chunks(views.len())) {
            let drawn = |(&view, &matrix)| Drawn { screen: setup.screen(view, *head), matrix };
            let drawn = Vec::from_iter(views.iter().zip(matrices).map(drawn));
            for (view, drawn) in views.iter().zip(&drawn) {
                let (eye, size) = (setup.eye(view.eye, *head), setup.windows[view.window].size);
                let pixels = DVec2::new(size.width as f64, size.height as f64) / 2.0;
                for (probe, (index, depth)) in
                    probes().flat_map(|it| depths().map(move |depth| (it, depth)))
                {
                    let point = eye.lerp(drawn.screen.place(probe), depth);
                    let Some(found) = drawn.normalised(point) else {
                        angles.add(index, UNSEEN);
                        unseen += 1;
                        continue;
                    };
                    angles.add(index, drawn.angle(eye, point));
                    offsets.add(index, ((found - probe) * pixels).length());
                }
            }
            for SeamPoint { views: both, normalised, edge } in seams {
                let eye = setup.eye(views[both[0]].eye, *head);
                for (index, depth) in depths() {
                    let [gap, kink] =
                        at_seam(both.map(|it| &drawn[it]), eye, (*normalised, *edge), depth);
                    gaps.add(index, gap);
                    kinks.add(index, kink);
                }
            }
            for both in pairs.iter().map(|pair| pair.map(|it| &drawn[it])) {
                for sight in probes().map(|probe| both[0].screen.place(probe) - head.position) {
                    for (index, depth) in depths() {
                        let point = head.position + depth * sight;
                        verticals.add(index, vertical(both, point, sight, head.turn * DVec3::X));
                    }
                }
            }
        }
        let all =
            [(angles, ANGLE), (offsets, OFFSET), (gaps, GAP), (kinks, KINK), (verticals, VERTICAL)];
        let scores =
            Vec::from_iter(all.into_iter().flat_map(|(errors, metric)| errors.scores(&metric)));
        let warning = (unseen > 0).then(|| {
            format!("probes behind its camera count as 180° and have no offset: {unseen} of them")
        });
        Evaluation { warnings: Vec::from_iter(warning), ..scores.into() }
    }
}
