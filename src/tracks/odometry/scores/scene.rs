//! The scores of a model and of masks, which need a rendered scene's truth.

use crate::formats::{read_mask, read_mesh, read_points};
use crate::metrics::{Triangles, percentile};
use crate::model::pose::Pose;
use crate::model::{Item, Mask, Region, Score};
use crate::tracks::odometry::estimate::{Entry, Model};
use crate::tracks::odometry::item::{MOST_FACES, TRUE_MOTION, TRUE_POINTS, TRUE_SURFACE};
use crate::tracks::odometry::metrics::*;
use anyhow::{Result, ensure};
use glam::{IVec3, Vec3};
use nalgebra::Point3;
use rayon::prelude::*;
use std::collections::HashMap;

/// A true point is in the model if one of that lies within so many metres.
const FOUND_WITHIN: f32 = 0.02;

pub struct TrueScene {
    /// At the last frame's time, less `origin`.
    triangles: Triangles,
    origin: Vec3,
    /// Samples of what the camera saw of objects that never move.
    points: Vec<Vec3>,
}

fn placed(model: &Model, pose: &Pose) -> Vec<Vec3> {
    let place = |position: &Vec3| {
        let point = pose * Point3::from(position.as_dvec3().to_array());
        Vec3::new(point.x as f32, point.y as f32, point.z as f32)
    };
    model.positions.iter().map(place).collect()
}

impl TrueScene {
    pub fn load(item: &Item) -> Result<Option<Self>> {
        let Some(surface) = item.path(TRUE_SURFACE) else { return Ok(None) };
        let file = read_mesh(&surface, MOST_FACES)?;
        let points = item.path(TRUE_POINTS).map(|path| read_points(&path)).transpose()?;
        let (triangles, origin) = (Triangles::new(&file.mesh), file.origin.as_vec3());
        Ok(Some(Self { triangles, origin, points: points.unwrap_or_default() }))
    }

    /// Of each point of a model that `pose` takes into the true world.
    pub fn distances(&self, model: &Model, pose: &Pose) -> Vec<f32> {
        let distance = |point: Vec3| self.triangles.squared_distance(point - self.origin).sqrt();
        placed(model, pose).into_par_iter().map(distance).collect()
    }

    pub fn score(&self, model: &Model, pose: &Pose) -> Vec<Score> {
        let mut distances = self.distances(model, pose);
        let count = distances.len();
        let score = |statistic, value| SURFACE.score(Region::ALL, statistic, value, count as u64);
        let mut scores = vec![score(POINTS, count as f64)];
        if count > 0 {
            let mean = |power: i32| {
                distances.iter().map(|&it| f64::from(it).powi(power)).sum::<f64>() / count as f64
            };
            scores.extend([score(MEAN, mean(1)), score(RMS, mean(2).sqrt())]);
            scores.push(score(A95, percentile(&mut distances, 95)));
        }
        if !self.points.is_empty() {
            let share = 100.0 * self.found(&placed(model, pose)) as f64 / self.points.len() as f64;
            scores.push(SURFACE.score(Region::ALL, COMPLETE, share, self.points.len() as u64));
        }
        scores
    }

    /// How many of the true points.
    fn found(&self, model: &[Vec3]) -> usize {
        let cell = |point: Vec3| (point / FOUND_WITHIN).floor().as_ivec3();
        let mut cells: HashMap<IVec3, Vec<Vec3>> = HashMap::new();
        model.iter().for_each(|&point| cells.entry(cell(point)).or_default().push(point));
        let is_found = |&&point: &&Vec3| {
            let step = |index: usize| [0, -1, 1][index % 3];
            let around = (0..27).map(|it| IVec3::new(step(it), step(it / 3), step(it / 9)));
            let near = around.filter_map(|shift| cells.get(&cell(point).saturating_add(shift)));
            near.flatten().any(|other| other.distance(point) <= FOUND_WITHIN)
        };
        self.points.iter().filter(is_found).count()
    }
}

/// An item in which nothing moves has no true masks.
pub fn score_masks(item: &Item, log: &[Entry]) -> Result<Vec<Score>> {
    let files = Vec::from_iter(item.paths(TRUE_MOTION));
    let (mut both, mut called, mut moving) = (0, 0, 0);
    for (frame, runs) in log.iter().filter_map(|it| Some((it.frame, it.dynamic.as_ref()?))) {
        let mask = runs.mask(item.size);
        let truth =
            files.get(frame).map_or(Ok(Mask::filled(item.size, false)), |it| read_mask(it))?;
        ensure!(
            truth.size() == item.size,
            "{}: its size is not the frames'",
            files[frame].display()
        );
        for (&own, &real) in mask.data().iter().zip(truth.data()) {
            both += u64::from(own & real);
            called += u64::from(own);
            moving += u64::from(real);
        }
    }
    let ratios = [(F1, 2 * both, called + moving), (PRECISION, both, called), (TPR, both, moving)];
    let score = |(statistic, part, whole): (_, u64, u64)| {
        DYNAMIC.score(Region::ALL, statistic, 100.0 * part as f64 / whole as f64, whole)
    };
    Ok(ratios.into_iter().filter(|ratio| ratio.2 > 0).map(score).collect())
}
