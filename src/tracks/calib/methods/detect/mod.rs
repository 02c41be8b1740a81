//! Finds a board in the pictures of a calibration set.

mod cache;
mod charuco;
mod circles;
mod grey;
mod mistakes;
mod native;
mod picture;
mod sighting;

pub use grey::Pyramid;
pub use mistakes::vet;
pub use sighting::{Finding, Miss, Numbering, Sighting};

use crate::datasets::folders::file_name;
use crate::formats::read_image;
use crate::model::text::counted;
use crate::model::{Image, Item, Stopwatch};
use crate::tracks::calib::geometry::Corner;
use crate::tracks::calib::item::{Board, BoardPattern, VIEW};
use anyhow::{Context, Result};
use rayon::prelude::*;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Detector {
    Native,
    Classic,
    Sector,
}

/// Each list has an entry for every picture.
pub struct Detections {
    /// Empty where no board was found.
    pub views: Vec<Vec<Corner>>,
    pub numbering: Vec<Numbering>,
    pub findings: Vec<Finding>,
    /// What detecting took when it was done, without reading the files.
    pub seconds: f64,
}

impl Detector {
    pub const ALL: [Self; 3] = [Self::Native, Self::Classic, Self::Sector];

    pub fn name(self) -> &'static str {
        ["native", "classic", "sector"][self as usize]
    }

    pub fn needs_opencv(self) -> bool {
        self != Self::Native
    }

    pub fn knows(self, board: &Board) -> bool {
        match self {
            Self::Native => true,
            Self::Classic => !matches!(board.pattern, BoardPattern::AprilGrid { .. }),
            Self::Sector => board.pattern == BoardPattern::Chess,
        }
    }

    /// Remembers what it finds in the folder `cache`. It fails, with the remedy, if the pictures
    /// show no board or another.
    pub fn detect(self, item: &Item, board: &Board, cache: &Path) -> Result<Detections> {
        let paths: Vec<PathBuf> = item.paths(VIEW).collect();
        let findings = cache::remembered(cache, item, self, || self.find_in_each(&paths, board))?;
        Detections::vetted(&paths, board, findings)
    }

    /// The same without a cache.
    pub fn detect_in(self, paths: &[PathBuf], board: &Board) -> Result<Detections> {
        Detections::vetted(paths, board, self.find_in_each(paths, board)?)
    }

    fn find_in_each(self, paths: &[PathBuf], board: &Board) -> Result<Vec<Finding>> {
        /// A lens needs so many views.
        const FEWEST: usize = 3;
        let findings: Vec<_> =
            paths.par_iter().map(|path| self.find(path, board)).collect::<Result<_>>()?;
        let count = findings.iter().filter(|finding| finding.outcome.is_ok()).count();
        if self != Self::Classic || board.pattern != BoardPattern::Chess || count >= FEWEST {
            return Ok(findings);
        }
        // The set would fail with whole boards alone.
        let with_parts = |(path, finding): (&PathBuf, Finding)| match finding.outcome {
            Err(Miss::NotWhole) => picture::refine_part(read_image(path)?, board, finding),
            _ => Ok(finding),
        };
        paths.par_iter().zip(findings).map(with_parts).collect()
    }

    pub fn find(self, path: &Path, board: &Board) -> Result<Finding> {
        let image = read_image(path)?;
        match self {
            Self::Native => Ok(find_natively(image, board).0),
            _ => picture::find(image, board, self).with_context(|| path.display().to_string()),
        }
    }
}

/// With the picture as it was searched.
pub fn find_natively(image: Image, board: &Board) -> (Finding, Pyramid) {
    let start = Stopwatch::start();
    let pyramid = Pyramid::mended(grey::grey(image));
    let finding = native::search(&pyramid, board);
    (Finding { seconds: start.seconds(), ..finding }, pyramid)
}

impl Detections {
    /// From what was found in each picture. It fails, with the remedy, if they show no board or
    /// another.
    pub fn vetted(paths: &[PathBuf], board: &Board, findings: Vec<Finding>) -> Result<Self> {
        mistakes::vet(board, &findings, |index| read_image(&paths[index]))?;
        let outcomes = findings.iter().map(|finding| finding.outcome.as_ref());
        let corners = |sighting: &Sighting| {
            sighting.points.iter().map(|&(index, pixel)| Corner::of(board, index, pixel)).collect()
        };
        Ok(Self {
            views: outcomes.clone().map(|it| it.map_or(Vec::new(), corners)).collect(),
            numbering: Vec::from_iter(
                outcomes.clone().map(|it| it.map_or(Numbering::Shifted, |it| it.numbering)),
            ),
            seconds: findings.iter().map(|finding| finding.seconds).sum(),
            findings,
        })
    }

    /// A line for each cause of a picture not being used, which names all such pictures; and
    /// one on the pictures that the detector could not have used alone.
    pub fn unused(&self, paths: &[PathBuf]) -> Vec<String> {
        let mut by_cause: BTreeMap<Miss, Vec<&str>> = BTreeMap::new();
        for (path, finding) in paths.iter().zip(&self.findings) {
            if let Err(miss) = finding.outcome {
                by_cause.entry(miss).or_default().push(file_name(path));
            }
        }
        let line =
            |(miss, names): (Miss, Vec<&str>)| format!("not used, as {miss}: {}", names.join(", "));
        let borrowed = self.findings.iter().flat_map(|it| &it.outcome).filter(|it| it.is_borrowed);
        let borrowed = Some(borrowed.count()).filter(|&count| count > 0).map(|count| {
            format!(
                "the board is cut off or hidden in {}, where the detector native found it and \
                 OpenCV only refined its corners",
                counted(count, "picture")
            )
        });
        by_cause.into_iter().map(line).chain(borrowed).collect()
    }
}
