//! Scores a calibration, and says what is wrong with it.

pub mod coverage;
mod truth;

use super::geometry::{Calibration, Corner, Pose, View, deviations};
use super::metrics::*;
use crate::camera::{Camera, Lens, LensModel};
use crate::model::text::counted;
use crate::model::{Evaluation, Measure, Metric, Region, Size, Storable};
use anyhow::{Context, Result, ensure};
use coverage::Coverage;
use glam::{DVec2, DVec3};
use std::path::PathBuf;

const FOLDS: usize = 5;

pub struct Judge {
    pub size: Size,
    pub pictures: Vec<PathBuf>,
    /// For each detector that knows the board and each picture, the corners. A detector is an
    /// index into this.
    pub detections: Vec<Vec<Vec<Corner>>>,
    pub truth: Option<Camera>,
}

/// A picture in which any detector found the board.
struct DetectedView<'a> {
    picture: usize,
    /// The judged detector's corners, or else another's.
    view: &'a View,
    /// `None` if they are another's.
    fold: Option<usize>,
    pose: Pose,
}

impl DetectedView<'_> {
    fn squared_error(&self, calibration: &Calibration) -> f64 {
        calibration
            .residuals(self.view, &calibration.pose_near(self.view, self.pose))
            .map(DVec2::length_squared)
            .sum()
    }
}

impl Judge {
    /// The one whose corners judge a camera from elsewhere.
    pub fn neutral_detector(&self) -> usize {
        (0..self.detections.len()).find(|&detector| self.own_views(detector).is_ok()).unwrap_or(0)
    }

    pub fn own_views(&self, detector: usize) -> Result<Vec<&View>> {
        let views =
            self.detections.get(detector).context("this detector does not know the board")?;
        let found: Vec<&View> =
            views.iter().filter(|view| !view.is_empty()).map(Vec::as_slice).collect();
        ensure!(
            found.len() >= 3,
            "the board was found in {} of {}, and at least 3 are needed",
            found.len(),
            counted(views.len(), "picture")
        );
        Ok(found)
    }

    fn detected(&self, detector: usize, calibration: &Calibration) -> Vec<DetectedView<'_>> {
        let own = &self.detections[detector];
        let any = |index: usize| {
            [own].into_iter().chain(&self.detections).find(|views| !views[index].is_empty())
        };
        let (indices, views): (Vec<usize>, Vec<&View>) =
            (0..own.len()).filter_map(|index| Some((index, &any(index)?[index][..]))).unzip();
        let mut folds = (0..FOLDS).cycle();
        let one_view = |((index, view), pose): ((usize, _), Pose)| DetectedView {
            picture: index,
            view,
            fold: (!own[index].is_empty()).then(|| folds.next()).flatten(),
            pose,
        };
        indices
            .into_iter()
            .zip(views.iter().copied())
            .zip(calibration.poses(&views))
            .map(one_view)
            .collect()
    }

    /// `solve` repeats the calibration with some of the views, which leave out the pictures of the
    /// given indices.
    pub fn judge(
        &self,
        detector: usize,
        calibration: &Calibration,
        solve: impl Fn(&[&View], &[usize]) -> Result<Calibration>,
    ) -> Result<Evaluation> {
        let (views, detected) = (self.own_views(detector)?, self.detected(detector, calibration));
        let fit: Vec<f64> =
            detected.iter().map(|one_view| one_view.squared_error(calibration)).collect();
        let mut held_out = fit.clone();
        for fold in 0..FOLDS.min(views.len()) {
            let others = detected
                .iter()
                .filter(|it| it.fold.is_some_and(|own| own != fold))
                .map(|it| it.view);
            let left_out: Vec<usize> = detected
                .iter()
                .filter(|it| it.fold.is_none_or(|own| own == fold))
                .map(|it| it.picture)
                .collect();
            let without = solve(&others.collect::<Vec<_>>(), &left_out)
                .with_context(|| format!("without fold {} of {FOLDS}", fold + 1))?;
            for (one_view, error) in
                detected.iter().zip(&mut held_out).filter(|(it, _)| it.fold == Some(fold))
            {
                *error = one_view.squared_error(&without);
            }
        }
        let reprojection = |statistic, errors: &[f64], region| {
            let counted = detected
                .iter()
                .zip(errors)
                .filter(|(it, _)| region == EVERY_VIEW || it.fold.is_some());
            let (sum, count) = counted.fold((0.0, 0), |(sum, count), (it, error)| {
                (sum + error, count + it.view.len() as u64)
            });
            REPROJECTION.score(region, statistic, (sum / count as f64).sqrt(), count)
        };
        let mut scores = [OWN_VIEWS, EVERY_VIEW]
            .map(|region| {
                [reprojection(FIT, &fit, region), reprojection(HELD_OUT, &held_out, region)]
            })
            .concat();

        let (camera, coverage) =
            (Camera::new(self.size, calibration.lens.clone()), Coverage::of(self.size, &views));
        let poses: Vec<Pose> =
            detected.iter().filter(|it| it.fold.is_some()).map(|it| it.pose).collect();
        let spreads = deviations(calibration, &views, &poses);
        let mut warnings = Vec::from_iter(
            self.bad_fit(scores[0].value, &detected, &fit).into_iter().chain(camera.folding()),
        );
        warnings.extend(coverage.warning().into_iter().chain(one_angle(&poses)));
        warnings.extend(
            spreads.is_none().then(|| {
                "the views do not determine all parameters: take a model with fewer".into()
            }),
        );

        let single = |metric: Metric, statistic, value| {
            metric.score(Region::ALL, statistic, value, views.len() as u64)
        };
        scores.push(single(BOARDS, FOUND, views.len() as f64));
        scores.push(single(BOARDS, SHARE, 100.0 * views.len() as f64 / self.pictures.len() as f64));
        scores.extend(coverage.scores());
        for (metric, values) in [
            (PARAMETER, calibration.lens.parameters()),
            (PARAMETER_DEVIATION, &spreads.unwrap_or_default()),
        ] {
            scores.extend(
                parameters_of(calibration.lens.model)
                    .zip(values)
                    .map(|(name, &value)| single(metric, name, value)),
            );
        }
        scores.extend(
            self.truth.iter().flat_map(|truth| truth::scores(&calibration.lens, truth, &coverage)),
        );
        Ok(Evaluation { warnings, output: Some(calibration.lens.to_output()), ..scores.into() })
    }

    fn bad_fit(&self, rms: f64, detected: &[DetectedView], errors: &[f64]) -> Option<String> {
        let limit = (self.size.width.max(self.size.height) as f64 / 1000.0).max(1.0);
        let each = detected
            .iter()
            .zip(errors)
            .map(|(it, error)| ((error / it.view.len() as f64).sqrt(), it.picture));
        let (worst, picture) = each.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|_| rms > limit)?;
        let name = self.pictures[picture].file_name()?.display();
        Some(format!(
            "the fit is bad, so the model is wrong for this lens or some corners are: it is off \
             by {rms:.2} px, and by {worst:.2} px in {name}"
        ))
    }
}

/// Parallel boards cannot tell focal length from distance.
fn one_angle(poses: &[Pose]) -> Option<String> {
    let normals: Vec<DVec3> = poses.iter().map(|pose| pose.rotation * DVec3::Z).collect();
    let cosine = normals
        .iter()
        .flat_map(|one| normals.iter().map(|other| one.dot(*other).abs()))
        .fold(1.0, f64::min);
    let degrees = cosine.acos().to_degrees();
    (degrees < 15.0).then(|| {
        format!(
            "the views are all at one angle, so the focal length is unsure: they differ by \
             {degrees:.0}°; tilt the board by 20° to 45° in several directions"
        )
    })
}

/// The lens among a result's scores.
pub fn stored_lens(scores: &[(Measure, f64, u64)]) -> Option<Lens> {
    let value = |name: &&str| {
        scores
            .iter()
            .find(|(measure, ..)| measure.metric == PARAMETER.name && measure.statistic == *name)
            .map(|score| score.1)
    };
    LensModel::OPENCV
        .into_iter()
        .rev()
        .filter(|&model| {
            (model == LensModel::Fisheye) == (value(&"k1").is_some() && value(&"p1").is_none())
        })
        .find_map(|model| {
            let values: Vec<f64> =
                model.parameter_names().iter().map(value).collect::<Option<_>>()?;
            Lens::new(model, *values.first_chunk()?, &values[4..]).ok()
        })
}
