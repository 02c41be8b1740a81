//! The reprojection error of a lens. It depends on the lens and the corners alone: the poses and
//! the board's shape are fitted here, in the same way for every lens.

use crate::camera::Lens;
use crate::tracks::calib::geometry::adjust::{Problem, State};
use crate::tracks::calib::geometry::{Corner, Pose, Setup, View, WARP, Warp, found, pose};

/// In pixels. It weighs the pull towards a flat board, which matters only if no view is tilted.
const NOISE: f64 = 0.2;

/// Sums of squared distances in one view.
#[derive(Clone, Copy, Default)]
pub struct Squares {
    pub corners: usize,
    pub bent: f64,
    pub flat: f64,
}

impl Squares {
    pub fn total(views: &[Self]) -> Self {
        views.iter().fold(Self::default(), |sum, it| Self {
            corners: sum.corners + it.corners,
            bent: sum.bent + it.bent,
            flat: sum.flat + it.flat,
        })
    }

    pub fn rms(self) -> f64 {
        (self.bent / self.corners as f64).sqrt()
    }

    pub fn flat_rms(self) -> f64 {
        (self.flat / self.corners as f64).sqrt()
    }
}

/// A lens on one detector's corners. Each list has an entry for each view that shows the board.
pub struct Reprojection<'a> {
    /// Indices into the set's pictures.
    pub pictures: Vec<usize>,
    pub views: Vec<&'a View>,
    pub poses: Vec<Pose>,
    pub warp: Warp,
    pub fit: Vec<Squares>,
}

fn with_best_warp(lens: &Lens, views: &[&View], poses: Vec<Pose>) -> State {
    let mut state = State::new(lens.clone(), Some([0.0; WARP]), poses);
    Problem::new(views, None, NOISE).minimise(&mut state, 1e-8);
    state
}

fn squares(setup: Setup, view: &View, start: Pose) -> Squares {
    let [bent, flat] = [setup, Setup::flat(setup.lens)].map(|it| pose::refine(it, view, start).1);
    Squares { corners: view.len(), bent, flat }
}

impl<'a> Reprojection<'a> {
    /// `corners` has an entry for each picture.
    pub fn of(lens: &Lens, corners: &'a [Vec<Corner>]) -> Self {
        let views = found(corners);
        let state = with_best_warp(lens, &views, Setup::flat(lens).poses(&views));
        let posed = views.iter().zip(&state.poses);
        Self {
            pictures: (0..corners.len()).filter(|&index| !corners[index].is_empty()).collect(),
            fit: posed.map(|(view, &pose)| squares(state.setup(0), view, pose)).collect(),
            warp: state.warp.unwrap_or_default(),
            poses: state.poses,
            views,
        }
    }

    /// `lenses` were fitted without one fold each, and `folds` has that of each picture. The
    /// board's shape is fitted without the fold too.
    pub fn held_out(&self, lenses: &[Lens], folds: &[Option<usize>]) -> Vec<Squares> {
        let mut errors = self.fit.clone();
        for (fold, lens) in lenses.iter().enumerate() {
            let (left_out, kept): (Vec<usize>, Vec<usize>) =
                (0..self.views.len()).partition(|&index| folds[self.pictures[index]] == Some(fold));
            let (views, poses): (Vec<&View>, _) =
                kept.iter().map(|&index| (self.views[index], self.poses[index])).unzip();
            let state = with_best_warp(lens, &views, poses);
            for index in left_out {
                errors[index] = squares(state.setup(0), self.views[index], self.poses[index]);
            }
        }
        errors
    }
}
