//! Levels of detail of meshes and textures, compared at equal budgets.

pub mod ladder;
pub mod study;

use super::{Case, Listing, Metric, StatisticInfo, Track};
use crate::datasets::models;
use crate::formats::MESH_EXTENSIONS;
use crate::model::{Depth, Display, Evaluation, Image, Item, Method, Plane, Score, kind, role};
use crate::render::scan::Shading;
use crate::simplify::Simplifier;
use anyhow::Result;
use ladder::{BUDGETS, Ladder, Original, Recipe};
use std::path::{Path, PathBuf};
use std::time::Instant;

/// The visibility below which a level is good enough, unless the user says otherwise.
pub const THRESHOLD: f64 = 0.25;

pub struct DetailTrack;

impl Track for DetailTrack {
    fn name(&self) -> &'static str {
        "lod"
    }

    fn metrics(&self) -> Vec<Metric> {
        let metric = |name, statistics: &[&'static str], regions: &'static [&'static str]| {
            let statistics =
                statistics.iter().map(|&name| StatisticInfo { name, higher_is_better: false, pooling_power: None });
            Metric {
                name,
                statistics: statistics.collect(),
                regions,
                default_regions: if regions.len() > 1 { &["1in4", "1in16", "1in64"] } else { regions },
            }
        };
        vec![
            metric("visibility", &["avg"], &BUDGETS),
            metric("faceting", &["rms", "frequency"], &BUDGETS),
            metric("masking", &["contrast"], &BUDGETS),
            metric("wu", &["error", "surface", "screen", "wavelet"], &BUDGETS),
            metric("size", &["count"], &BUDGETS),
            metric("needs", &["knee", "invisible"], &["all"]),
        ]
    }

    fn default_ranking(&self) -> &'static [&'static str] {
        &["visibility.avg", "faceting.rms"]
    }

    fn can_score(&self, item: &Item, _metric: &str) -> bool {
        [kind::MESH, kind::TEXTURE].contains(&item.kind.as_str())
    }

    fn methods(&self) -> Vec<Listing> {
        Recipe::all()
            .map(|recipe| Listing { method: recipe.method(), summary: recipe.summary(), parameters: Vec::new() })
            .collect()
    }

    fn method(&self, text: &str) -> Result<Method> {
        Ok(Recipe::named(text)?.method())
    }

    fn sets(&self) -> Vec<(&'static str, Vec<String>)> {
        vec![("@all", vec!["*".into()]), ("@quick", ["quadric/flat", "*/phong", "haar*"].map(String::from).into())]
    }

    fn part_names(&self) -> &'static [&'static str] {
        &["simplifier", "shading"]
    }

    fn parts<'a>(&self, method: &'a str) -> Option<Vec<&'a str>> {
        matches!(Recipe::named(method), Ok(Recipe::Mesh(..))).then(|| method.split('/').collect())
    }

    fn suits(&self, method: &Method, item: &Item) -> bool {
        match Recipe::named(&method.name) {
            Ok(Recipe::Mesh(Simplifier::Loop, _)) => models::has_levels(item),
            Ok(Recipe::Haar { .. }) => item.kind == kind::TEXTURE,
            _ => item.kind == kind::MESH,
        }
    }

    fn open(&self, item: &Item, _cache: &Path) -> Result<Box<dyn Case>> {
        let path = item.path(role::MESH).map_or_else(|| item.required_path(role::TEXTURE), Ok)?;
        Ok(Box::new(DetailCase { original: Original::read(&path)?, display: models::display_of(item)? }))
    }

    fn submission_extensions(&self) -> Vec<&'static str> {
        MESH_EXTENSIONS.into()
    }

    fn takes_several_files(&self) -> bool {
        true
    }
}

struct DetailCase {
    original: Original,
    display: Display,
}

impl DetailCase {
    fn judge(&self, ladder: &Ladder, seconds: Option<f64>) -> Evaluation {
        let (facetings, (losses, knee)) =
            (study::facetings(ladder, &[self.display]), study::losses(ladder, &self.display));
        let (mut scores, mut warnings) = (Vec::new(), Vec::new());
        for (region, budget) in BUDGETS.into_iter().zip(self.original.budgets()) {
            let Some(level) = ladder.within(budget) else {
                warnings.push(format!("it has no level for some budgets: the first is {region}, which is {budget}"));
                break;
            };
            let (faceting, loss, sighting) = (&facetings[level], &losses[level], &facetings[level].sightings[0]);
            let figures = [
                ("visibility", "avg", sighting.visibility()),
                ("faceting", "rms", faceting.rms()),
                ("faceting", "frequency", sighting.frequency().unwrap_or(0.0)),
                ("masking", "contrast", sighting.masking_contrast(THRESHOLD)),
                ("wu", "error", loss.total()),
                ("wu", "surface", loss.surface),
                ("wu", "screen", loss.screen),
                ("wu", "wavelet", loss.wavelet),
                ("size", "count", ladder.levels[level].size() as f64),
            ];
            scores.extend(figures.map(|(metric, statistic, value)| Score {
                metric,
                region,
                statistic,
                value,
                count: faceting.pixels,
            }));
        }
        let needs = [("knee", knee), ("invisible", study::coarsest(ladder, &facetings, 0, THRESHOLD))];
        scores.extend(needs.map(|(statistic, size)| Score {
            metric: "needs",
            region: "all",
            statistic,
            value: size as f64,
            count: 1,
        }));
        Evaluation { scores, seconds, warnings, estimate: Some(self.portraits(ladder)) }
    }

    /// The channels of the original from the first camera, and then those of each budget that has a level.
    fn portraits(&self, ladder: &Ladder) -> Image {
        let levels =
            self.original.budgets().into_iter().map_while(|budget| Some(&ladder.levels[ladder.within(budget)?]));
        let pictures = [ladder.original]
            .into_iter()
            .chain(levels)
            .flat_map(|level| level.picture(0, self.display.screen, ladder.shading));
        Image {
            channels: pictures.map(|plane: Plane| plane.map(|value| value * Depth::Sixteen.white())).collect(),
            depth: Depth::Sixteen,
        }
    }
}

impl Case for DetailCase {
    fn evaluate(&mut self, methods: &[&Method]) -> Vec<Result<Evaluation>> {
        let evaluate = |method: &&Method| {
            let start = Instant::now();
            let ladder = self.original.ladder(Recipe::named(&method.name)?)?;
            Ok(self.judge(&ladder, Some(start.elapsed().as_secs_f64())))
        };
        methods.iter().map(evaluate).collect()
    }

    fn score_files(&mut self, paths: &[PathBuf]) -> Result<Evaluation> {
        let ladder = self.original.ladder_of(paths, Shading::Phong)?;
        anyhow::ensure!(
            ladder.within(ladder.original.size() / 2).is_some(),
            "{}: no submitted mesh has at most half the original's faces",
            paths[0].display()
        );
        Ok(self.judge(&ladder, None))
    }
}
