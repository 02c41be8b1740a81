//! A loaded mesh or texture: it has methods make its levels, and scores one for each budget.

use super::item::TEXTURE_FILE;
use super::levels::{LevelSet, Original};
use super::methods::{Reduction, own};
use super::metrics::*;
use super::scores::{self, THRESHOLD};
use crate::datasets::meshes::{MESH_FILE, display_of};
use crate::model::{Depth, Display, Evaluation, Image, Item, Method, Plane, Region, Storable};
use crate::render::scan::Shading;
use crate::tracks::Case;
use anyhow::Result;
use std::path::PathBuf;
use std::time::Instant;

pub struct DetailCase {
    original: Original,
    path: PathBuf,
    display: Display,
}

impl DetailCase {
    pub fn open(item: &Item) -> Result<Self> {
        let path = item.path(MESH_FILE).map_or_else(|| item.required_path(TEXTURE_FILE), Ok)?;
        Ok(Self { original: Original::read(&path)?, path, display: display_of(item)? })
    }

    fn judge(&self, level_set: &LevelSet, seconds: Option<f64>) -> Evaluation {
        let (facetings, (losses, knee)) = (
            scores::facetings(level_set, &[self.display]),
            scores::losses(level_set, &self.display),
        );
        let (mut scores, mut warnings) = (Vec::new(), Vec::new());
        for (region, budget) in BUDGETS.into_iter().zip(self.original.budgets()) {
            let Some(level) = level_set.within(budget) else {
                warnings.push(format!(
                    "it has no level for some budgets: the first is {}, which is {budget}",
                    region.name
                ));
                break;
            };
            let (faceting, loss, detectability) =
                (&facetings[level], &losses[level], &facetings[level].detectabilities[0]);
            let figures = [
                (VISIBILITY, MEAN, detectability.visibility()),
                (FACETING, ROOT_MEAN_SQUARE, faceting.rms()),
                (FACETING, FREQUENCY, detectability.frequency().unwrap_or(0.0)),
                (MASKING, CONTRAST, detectability.masking_contrast(THRESHOLD)),
                (WU, TOTAL, loss.total()),
                (WU, SURFACE, loss.surface),
                (WU, SCREEN, loss.screen),
                (WU, WAVELET, loss.wavelet),
                (SIZE, COUNT, level_set.levels[level].size() as f64),
            ];
            scores.extend(figures.map(|(metric, statistic, value)| {
                metric.score(region, statistic, value, faceting.pixels)
            }));
        }
        if level_set.is_coarsest(knee) {
            warnings.push("its coarsest level is finer than the knee, and stands in for it".into());
        }
        let needs =
            [(KNEE, knee), (INVISIBLE, scores::coarsest(level_set, &facetings, 0, THRESHOLD))];
        scores.extend(
            needs.map(|(statistic, size)| NEEDS.score(Region::ALL, statistic, size as f64, 1)),
        );
        let output = Some(self.pictures(level_set).to_output());
        Evaluation { seconds, warnings, output, ..scores.into() }
    }

    /// The channels of the original from the first camera, and then those of each budget that has a
    /// level.
    fn pictures(&self, level_set: &LevelSet) -> Image {
        let levels = self
            .original
            .budgets()
            .into_iter()
            .map_while(|budget| Some(&level_set.levels[level_set.within(budget)?]));
        let pictures = [level_set.original]
            .into_iter()
            .chain(levels)
            .flat_map(|level| level.picture(0, self.display.screen, level_set.shading));
        Image {
            channels: pictures
                .map(|plane: Plane| plane.map(|value| value * Depth::Sixteen.white()))
                .collect(),
            depth: Depth::Sixteen,
        }
    }
}

impl Case for DetailCase {
    fn evaluate(&mut self, methods: &[&Method]) -> Vec<Result<Evaluation>> {
        let evaluate = |method: &&Method| {
            if let Some(command) = &method.command {
                let (level_set, seconds) = own::simplify(command, &self.original, &self.path)?;
                return Ok(self.judge(&level_set, Some(seconds)));
            }
            let start = Instant::now();
            let level_set = Reduction::named(&method.name)?.apply(&self.original)?;
            Ok(self.judge(&level_set, Some(start.elapsed().as_secs_f64())))
        };
        methods.iter().map(evaluate).collect()
    }

    fn score_files(&mut self, paths: &[PathBuf]) -> Result<Evaluation> {
        let level_set = self.original.levels_from(paths, Shading::Phong)?;
        anyhow::ensure!(
            level_set.within(level_set.original.size() / 2).is_some(),
            "{}: no submitted mesh has at most half the original's faces",
            paths[0].display()
        );
        Ok(self.judge(&level_set, None))
    }
}
