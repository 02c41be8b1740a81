//! The judge: new views against the true ones.

mod regions;

pub use regions::{classes, inputs_that_see, is_at_edge};

use super::item::{Shot, stacked};
use super::metrics::*;
use crate::metrics::{COLOR_ERROR_FORMULAS, Regions, rgb_distances, similarity, summarise};
use crate::model::{Image, Plane, Region, Score};
use anyhow::{Result, ensure};

pub struct Judge {
    /// One for each new eye.
    truths: Vec<Image>,
    /// Of those above each other.
    regions: Regions,
}

impl Judge {
    pub fn new(shot: &Shot) -> Self {
        let contains = |region, class| match region {
            BOTH => inputs_that_see(class) == 2,
            ONE => inputs_that_see(class) == 1,
            HOLE => inputs_that_see(class) == 0,
            DISCONTINUOUS => is_at_edge(class),
            _ => true,
        };
        Self {
            truths: shot.truths.iter().map(|truth| truth.frame.image()).collect(),
            regions: Regions::new(stacked(&classes(shot)), &REGIONS, contains),
        }
    }

    /// One view for each new eye. Their pixels are pooled.
    pub fn score(&self, views: &[Image]) -> Result<Vec<Score>> {
        assert_eq!(views.len(), self.truths.len());
        let mut errors = vec![0.0; self.regions.known_pixels()];
        let (mut similarities, mut windows) = (0.0, 0);
        for (index, (view, truth)) in views.iter().zip(&self.truths).enumerate() {
            let size = truth.size();
            ensure!(view.size() == size, "the view is {}, and the true one {size}", view.size());
            let samples = view.channels.iter().flat_map(Plane::data);
            let unknown = samples.filter(|value| !value.is_finite()).count();
            ensure!(unknown == 0, "{unknown} samples of the view are not finite");
            let distances = rgb_distances(view, truth);
            for y in 0..size.height {
                self.regions.arrange(index * size.height + y, distances.row(y), &mut errors);
            }
            if let Some((mean, count)) = similarity(view, truth) {
                similarities += mean * count as f64;
                windows += count;
            }
        }
        let mut scores = summarise(&ERROR, &COLOR_ERROR_FORMULAS, &errors, &[], &self.regions);
        let ratio = |score: &Score| Score {
            metric: SIGNAL_TO_NOISE.name,
            statistic: OF_MEAN_SQUARE.name,
            value: 20.0 * (255.0 * 3f64.sqrt() / score.value).log10(),
            ..*score
        };
        let has_ratio =
            |score: &&Score| score.statistic == ROOT_MEAN_SQUARE.name && score.value > 0.0;
        scores.extend(Vec::from_iter(scores.iter().filter(has_ratio).map(ratio)));
        if windows > 0 {
            scores.push(SIMILARITY.score(
                Region::ALL,
                MEAN,
                similarities / windows as f64,
                windows,
            ));
        }
        Ok(scores)
    }
}
