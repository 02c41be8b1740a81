//! How far a calibration can be trusted, and what is wrong with it.

use super::coverage::Coverage;
use super::reprojection::{Reprojection, Squares};
use super::uncertainty::Uncertainty;
use crate::camera::Camera;
use crate::model::{Region, Score, Size};
use crate::tracks::calib::geometry::{Calibration, Pose, Warp, median};
use crate::tracks::calib::metrics::{LARGEST, MEDIAN, SEEN, UNCERTAINTY};
use glam::DVec3;
use std::path::PathBuf;

/// Something that the scores do not show.
pub struct Doubt {
    /// `finding: detail`
    pub text: String,
    /// The camera is of no use.
    pub is_fatal: bool,
}

impl Doubt {
    fn mild(text: String) -> Self {
        Self { text, is_fatal: false }
    }
}

/// In pixels: a fit with a larger error is bad, and one with three times that is of no use.
pub fn error_limit(size: Size) -> f64 {
    (size.width.max(size.height) as f64 / 1000.0).max(1.0)
}

pub struct Review {
    pub camera: Camera,
    pub coverage: Coverage,
    pub uncertainty: Option<Uncertainty>,
    pub(super) poses: Vec<Pose>,
    warp: Warp,
    /// The largest angle of a corner to the axis.
    widest: f64,
}

impl Review {
    pub fn of(calibration: &Calibration, size: Size, errors: &Reprojection) -> Self {
        let angles = errors.views.iter().zip(&errors.poses).flat_map(|(view, pose)| {
            view.iter().map(|it| pose.apply(it.place.extend(0.0)).angle_between(DVec3::Z))
        });
        Self {
            camera: Camera::new(size, calibration.lens.clone()),
            coverage: Coverage::of(size, &errors.views),
            uncertainty: Uncertainty::of(calibration, errors),
            warp: errors.warp,
            widest: angles.fold(0.0, f64::max),
            poses: errors.poses.clone(),
        }
    }

    /// Beyond 80° from the axis, where a round fisheye's picture is black, only what a board
    /// reached counts as part of the picture.
    pub fn is_in_view(&self, ray: DVec3) -> bool {
        ray.angle_between(DVec3::Z) <= self.widest.max(80f64.to_radians())
    }

    pub fn saw_behind(&self) -> bool {
        self.widest > std::f64::consts::FRAC_PI_2
    }

    /// Of a grid of pixels, each with whether a board was seen there.
    pub(super) fn rays(&self) -> impl Iterator<Item = (DVec3, bool)> {
        let samples = self.coverage.samples.data().iter().step_by(3);
        let rays = samples.filter_map(|&(at, seen)| Some((self.camera.projection.ray(at)?, seen)));
        rays.filter(|&(ray, _)| self.is_in_view(ray))
    }

    pub fn uncertainty_scores(&self) -> Vec<Score> {
        let Some(uncertainty) = &self.uncertainty else { return Vec::new() };
        let bounds = Vec::from_iter(
            self.rays().filter_map(|(ray, seen)| Some((uncertainty.bound(ray)?, seen))),
        );
        let of_region = |region: Region| {
            let own = bounds.iter().filter(|(_, is_seen)| region == Region::ALL || *is_seen);
            let (own, count) = (own.clone().map(|it| it.0), own.count() as u64);
            [(MEDIAN, median(own.clone())), (LARGEST, own.fold(0.0, f64::max))]
                .map(|(statistic, value)| UNCERTAINTY.score(region, statistic, value, count))
        };
        [Region::ALL, SEEN].into_iter().flat_map(of_region).filter(|it| it.count > 0).collect()
    }

    /// Those about the lens, whatever it was fitted to.
    pub fn lens_doubts(&self, errors: &Reprojection, pictures: &[PathBuf]) -> Vec<Doubt> {
        let (lens, mut doubts) = (self.camera.lens(), Vec::new());
        doubts.extend(self.bad_fit(errors, pictures));
        doubts.extend(self.camera.folding().map(Doubt::mild));
        let aspect = lens.focal().x / lens.focal().y;
        if !(0.89..1.12).contains(&aspect) {
            doubts.push(Doubt::mild(format!(
                "the pixels come out far from square, so check --board unless they are: fx is \
                 {aspect:.2} times fy"
            )));
        }
        if !self.camera.contains(lens.centre()) {
            doubts.push(Doubt::mild(format!(
                "the principal point is outside the picture, which only a crop or a shifted lens \
                 explains: it is at {:.0}, {:.0}",
                lens.centre().x,
                lens.centre().y
            )));
        }
        let [across, twist, down, stretch] = self.warp.map(f64::abs);
        let bend = across.max(twist).max(down) / 2.0;
        if bend > 0.02 || stretch > 0.01 {
            doubts.push(Doubt::mild(format!(
                "the board is not as --board describes it, or the lens is wrong: it seems bent by \
                 {:.1}% of its length and stretched by {:.1}%",
                100.0 * bend,
                200.0 * stretch
            )));
        }
        doubts
    }

    /// Those about the views, for a lens that was fitted to them.
    pub fn view_doubts(&self) -> Vec<Doubt> {
        let doubts =
            [self.one_angle(), self.unsure_focal(), self.coverage.warning().map(Doubt::mild)];
        doubts.into_iter().flatten().collect()
    }

    fn bad_fit(&self, errors: &Reprojection, pictures: &[PathBuf]) -> Option<Doubt> {
        let (rms, limit) = (Squares::total(&errors.fit).rms(), error_limit(self.camera.size));
        let each = errors.fit.iter().map(|squares| squares.rms()).zip(&errors.pictures);
        let (worst, &picture) = each.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|_| rms > limit)?;
        let text = format!(
            "the fit is bad, so the model is wrong for this lens, or --board or some corners are: \
             it is off by {rms:.2} px, and by {worst:.2} px in {}",
            pictures[picture].file_name()?.display()
        );
        Some(Doubt { text, is_fatal: rms > 3.0 * limit })
    }

    /// Parallel boards cannot tell focal length from distance.
    fn one_angle(&self) -> Option<Doubt> {
        let normals = Vec::from_iter(self.poses.iter().map(|pose| pose.rotation * DVec3::Z));
        let cosines = normals.iter().flat_map(|one| normals.iter().map(|it| one.dot(*it).abs()));
        let degrees = cosines.fold(1.0, f64::min).acos().to_degrees();
        let text = format!(
            "the views are all at one angle, so the focal length is unsure: they differ by \
             {degrees:.0}°; tilt the board by 20° to 45° in several directions"
        );
        (degrees < 15.0).then_some(Doubt { text, is_fatal: degrees < 5.0 })
    }

    fn unsure_focal(&self) -> Option<Doubt> {
        let lens = self.camera.lens();
        let Some(uncertainty) = &self.uncertainty else {
            // A spline from elsewhere was held by a regulariser that is not known here.
            let is_named = lens.parameters().len() == lens.model.parameter_names().len();
            let text = "the views do not determine all parameters: take a model with fewer".into();
            return is_named.then_some(Doubt { text, is_fatal: true });
        };
        // As a share of the distance from the principal point, which holds for every model.
        let share = median(self.rays().filter(|it| it.1).filter_map(|(ray, _)| {
            Some(uncertainty.bound(ray)? / lens.image(ray)?.distance(lens.centre()))
        }));
        let text = format!(
            "the views barely determine the focal length: it may be off by {:.0}%; tilt the board \
             more, and fill more of the picture with it",
            100.0 * share
        );
        (share > 0.03).then_some(Doubt { text, is_fatal: share > 0.15 })
    }
}
