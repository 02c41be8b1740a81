//! A loaded surface: it builds each method's mapping, times it and has it judged.

use super::item::Loaded;
use super::methods;
use super::metrics::{GREATEST, ROUNDTRIP};
use super::scores::{Distortion, Grid, Judge, Panorama};
use super::views::Pictures;
use crate::model::{Evaluation, Item, Method, Region, Stopwatch, Storable};
use crate::sphere::{Body, Domain, Layout, MapPoint, Mapping, Placement, Projection, spiral};
use crate::tracks::Case;
use crate::tracks::own_projection::{LAYOUTS, read_doubles, vet_directions};
use anyhow::{Context, Result, bail, ensure};
use glam::{DVec2, DVec3};
use std::cell::OnceCell;
use std::path::{Path, PathBuf};

/// The points that a method's time is for.
const TIMED: usize = 1_000_000;

pub struct MappingCase {
    loaded: Loaded,
    timed: OnceCell<Vec<DVec3>>,
}

impl MappingCase {
    pub fn open(item: &Item) -> Result<Self> {
        Ok(Self { loaded: Loaded::of(item)?, timed: OnceCell::new() })
    }

    fn seconds(&self, mapping: &Mapping) -> Result<f64> {
        let points = self.timed.get_or_init(|| match self.loaded.shape.domain() {
            Domain::Sphere => spiral(TIMED).collect(),
            Domain::Hemisphere => spiral(2 * TIMED).take(TIMED).collect(),
            Domain::Flat => spiral(2 * TIMED).take(TIMED).map(|it| it.with_z(0.0)).collect(),
        });
        let watch = Stopwatch::start();
        std::hint::black_box(mapping.inverse(&mapping.forward(points)?)?);
        Ok(watch.seconds())
    }

    fn judge(&self, mapping: &Mapping, has_forward: bool) -> Result<Evaluation> {
        let Loaded { shape, panorama, mask } = &self.loaded;
        let (shape, mask) = (*shape, mask.as_ref());
        let Distortion { mut scores, planes } =
            Judge { shape, mask, mapping, has_forward }.distortion()?;
        let mut pictures = Pictures { planes, panorama: None };
        if let Some(picture) = panorama {
            let side = pictures.planes.size().height / mapping.layout.faces();
            let resampled = Panorama { picture, mask }.judge(mapping, side)?;
            scores.extend(resampled.scores);
            pictures.panorama = Some((resampled.preview, resampled.errors));
        }
        let missed = ROUNDTRIP.find(Region::ALL, GREATEST, &scores).filter(|&metres| metres > 1.0);
        let warning = |metres| {
            format!(
                "its forward and its inverse do not agree: up to {metres:.0} m apart on the Earth"
            )
        };
        Ok(Evaluation {
            warnings: missed.map(warning).into_iter().collect(),
            output: Some(pictures.to_output()),
            ..scores.into()
        })
    }

    fn evaluate_one(&self, method: &Method) -> Result<Evaluation> {
        let shape = self.loaded.shape;
        let mapping = methods::mapping(method, shape.domain(), shape.body())?;
        let evaluation = self.judge(&mapping, true)?;
        Ok(Evaluation { seconds: Some(self.seconds(&mapping)?), ..evaluation })
    }
}

impl Case for MappingCase {
    fn evaluate(&mut self, methods: &[&Method]) -> Vec<Result<Evaluation>> {
        methods.iter().map(|method| self.evaluate_one(method)).collect()
    }

    fn score_files(&mut self, paths: &[PathBuf]) -> Result<Evaluation> {
        let shape = self.loaded.shape;
        ensure!(
            shape.domain() == Domain::Sphere && self.loaded.panorama.is_none(),
            "a file holds only the inverse of a whole sphere, so it is scored on a bare sphere or \
             ellipsoid; for a panorama, add the mapping as a command"
        );
        let submitted = Submitted::read(&paths[0])?;
        let evaluation =
            self.judge(&Mapping::new(Box::new(submitted), Placement::PLAIN, shape.body()), false);
        evaluation.with_context(|| paths[0].display().to_string())
    }
}

/// An inverse at the points that `map-points` writes. Their number tells the layout.
struct Submitted {
    layout: Layout,
    directions: Vec<DVec3>,
}

impl Submitted {
    fn read(path: &Path) -> Result<Self> {
        let (shape, values) = read_doubles(path, 5_000_000)?;
        let directions = Vec::from_iter(values.chunks_exact(3).map(DVec3::from_slice));
        let vet = || {
            let mut grids =
                LAYOUTS.into_iter().map(|layout| (layout, Grid::new(layout).stencils(0)));
            let Some((layout, points)) = grids.find(|(_, points)| shape == [points.len(), 3])
            else {
                bail!(
                    "its shape is {shape:?}; it must be N×3, for the N rows of `fieldbench map-points`"
                )
            };
            vet_directions(&points, &directions)?;
            // A map that leaves out a part of the sphere would seem to need few texels.
            let share = Grid::new(layout).covered_area(&directions) / Body::UNIT_SPHERE.area();
            ensure!(share > 0.0, "the map is mirrored or transposed");
            ensure!(
                (share - 1.0).abs() < 0.002,
                "the map covers {:.1}% of the sphere, and must show all of it once",
                100.0 * share
            );
            Ok(layout)
        };
        Ok(Self { layout: vet().with_context(|| path.display().to_string())?, directions })
    }
}

impl Projection for Submitted {
    fn layout(&self) -> Layout {
        self.layout
    }

    fn forward(&self, _: &[(usize, DVec3)]) -> Result<Vec<DVec2>> {
        bail!("a file has no forward")
    }

    fn inverse(&self, points: &[MapPoint]) -> Result<Vec<DVec3>> {
        ensure!(points.len() == self.directions.len(), "a file has only the judge's points");
        Ok(self.directions.clone())
    }
}
