//! Which tool's files hold which lens models, and what stands in for the others.

use super::{colmap, kalibr, mrcal, numpy, opencv, ros};
use crate::camera::{Approximation, Camera, Knots, Lens, LensModel};
use crate::model::Size;
use anyhow::{Context, Result, bail};
use clap::ValueEnum;
use glam::DVec2;

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub enum Dialect {
    Opencv,
    /// OpenCV's module for the unified model
    Omnidir,
    Ros,
    Kalibr,
    Colmap,
    Mrcal,
    /// An .npz with each pixel's ray, and maps for OpenCV's remap
    Remap,
}

impl Dialect {
    pub(super) fn title(self) -> &'static str {
        match self {
            Self::Opencv => "OpenCV",
            Self::Omnidir => "OpenCV's omnidir",
            Self::Ros => "ROS",
            Self::Kalibr => "Kalibr",
            Self::Colmap => "COLMAP",
            Self::Mrcal => "mrcal",
            Self::Remap => "a remap table",
        }
    }

    /// Of related models, the simpler comes first. mrcal also has splines.
    fn models(self) -> &'static [LensModel] {
        use LensModel::*;
        match self {
            Self::Opencv => &LensModel::OPENCV,
            Self::Omnidir => &[OmniRadtan],
            Self::Ros => &[OpenCv5, OpenCv8, Fisheye],
            Self::Kalibr => &[Pinhole, OpenCv4, Fisheye, Omni, OmniRadtan, DoubleSphere, Eucm, Fov],
            Self::Colmap => {
                &[Pinhole, OpenCv4, OpenCv8, Fisheye, Eucm, Fov, Division, FisheyePrism, Fisheye624]
            }
            Self::Mrcal => &[Pinhole, OpenCv4, OpenCv5, OpenCv8, OpenCv12],
            Self::Remap => &LensModel::ALL,
        }
    }

    /// This very lens, in a model that the dialect has.
    fn exactly(self, lens: &Lens) -> Option<Lens> {
        match (self, lens.model) {
            (Self::Mrcal | Self::Remap, LensModel::Splined(_)) => Some(lens.clone()),
            (Self::Mrcal, _) if mrcal::is_stereographic(lens) => Some(lens.clone()),
            _ => lens.exactly_as(self.models()),
        }
    }

    pub fn holds(self, lens: &Lens) -> bool {
        self.exactly(lens).is_some()
    }

    /// `exactly`, or else what would be lost and what to do.
    pub(super) fn required(self, lens: &Lens) -> Result<Lens> {
        if let Some(lens) = self.exactly(lens) {
            return Ok(lens);
        }
        let gap = match self.models().iter().rfind(|model| model.is_related(lens.model)) {
            Some(&richest) => {
                let kept = lens.as_model(richest).as_model(lens.model);
                let pairs = lens.parameters().iter().zip(kept.parameters());
                let lost = lens.model.parameter_names().iter().zip(pairs);
                let lost = lost.filter(|(_, (own, kept))| own != kept).map(|(name, _)| *name);
                format!("no place for {}", Vec::from_iter(lost).join(", "))
            }
            None => format!("no model like {}", lens.model.name()),
        };
        let others = Self::value_variants().iter().filter(|other| other.holds(lens));
        let others = others.filter_map(|it| Some(it.to_possible_value()?.get_name().to_owned()));
        bail!(
            "{} has {gap}; --fit writes its nearest model and says how far off that is, and --to \
             {} holds the lens whole",
            self.title(),
            Vec::from_iter(others).join(" or ")
        )
    }

    /// The model of this name, or else the dialect's that shows most of the image and comes closest.
    /// One with more coefficients must be clearly closer.
    pub fn nearest(self, camera: &Camera, wanted: Option<&str>) -> Result<Approximation> {
        /// Along the longer side.
        const KNOTS: f64 = 16.0;
        let (samples, mut models) = (camera.samples(), self.models().to_vec());
        if self == Self::Mrcal {
            let chart = Lens::centred(LensModel::Omni, camera.size, 1.0);
            let places = samples.iter().filter_map(|&(ray, _)| chart.chart(ray));
            let reach = places.fold(DVec2::ZERO, |reach, place| reach.max(place.abs()));
            let columns = 3.0 + (KNOTS - 3.0) * reach.x / reach.max_element();
            models.extend(Knots::covering(reach, columns.ceil() as usize).map(LensModel::Splined));
        }
        models.sort_by_key(|model| model.count());
        if let Some(name) = wanted {
            let names = Vec::from_iter(models.iter().map(|model| model.name())).join(", ");
            // A model that is a special case of one of the dialect's will do, too.
            let is_held = |model: &LensModel| {
                let mut lens = Lens::centred(*model, camera.size, 1.0);
                lens.parameters_mut()[4..].fill(0.5);
                self.holds(&lens)
            };
            let mut known = models.into_iter().chain(LensModel::ALL.into_iter().filter(is_held));
            let model = known.find(|model| model.name() == name).with_context(|| {
                format!("{} has no model '{name}'; it has {names}", self.title())
            })?;
            return Approximation::new(camera.lens(), model, &samples);
        }
        let fits = models.into_iter().map(|it| Approximation::new(camera.lens(), it, &samples));
        let better = |best: Approximation, next: Approximation| {
            let gain = next.coverage - best.coverage;
            let is_better = gain > 0.002 || (gain > -0.002 && next.rms < 0.8 * best.rms - 0.001);
            if is_better { next } else { best }
        };
        let best = fits.flatten().reduce(better);
        best.with_context(|| format!("no model of {} comes close to the lens", self.title()))
    }
}

/// `extension` picks YAML, XML or JSON for OpenCV. A lens that the dialect cannot hold whole is
/// refused.
pub fn encode(
    lens: &Lens,
    size: Option<Size>,
    dialect: Dialect,
    extension: &str,
) -> Result<Vec<u8>> {
    let lens = &dialect.required(lens)?;
    let required_size = size.with_context(|| {
        format!("{} needs the image size; add --size WIDTHxHEIGHT", dialect.title())
    });
    let text = match dialect {
        Dialect::Opencv | Dialect::Omnidir => opencv::encode(lens, size, extension),
        Dialect::Ros => ros::encode("camera", lens, required_size?, None),
        Dialect::Kalibr => kalibr::encode(0, lens, required_size?),
        Dialect::Colmap => colmap::encode(lens, required_size?),
        Dialect::Mrcal => mrcal::encode(lens, required_size?, [0.0; 6]),
        Dialect::Remap => return numpy::encode_remap(&Camera::new(required_size?, lens.clone())),
    };
    Ok(text.into_bytes())
}

/// In the first dialect that holds it. Each model has one whose files are text.
pub fn encode_whole(camera: &Camera) -> Result<Vec<u8>> {
    let dialects = [Dialect::Opencv, Dialect::Kalibr, Dialect::Colmap];
    let dialect = dialects.into_iter().find(|dialect| dialect.holds(camera.lens()));
    encode(camera.lens(), Some(camera.size), dialect.unwrap_or(Dialect::Mrcal), "")
}
