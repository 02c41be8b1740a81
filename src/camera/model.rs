//! The lens models, and the stages that each is made of.

use super::chart::Chart;
use super::polynomial::Term::{self, *};
use super::radial::Radial;
use super::spline::Knots;
use anyhow::{Result, ensure};

#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub enum LensModel {
    Pinhole,
    OpenCv4,
    OpenCv5,
    OpenCv8,
    OpenCv12,
    OpenCv14,
    /// Kannala and Brandt's.
    Fisheye,
    /// The unified model, in Mei's form.
    Omni,
    OmniRadtan,
    DoubleSphere,
    /// The extended unified model.
    Eucm,
    /// Devernay and Faugeras's field-of-view model.
    Fov,
    /// COLMAP's `THIN_PRISM_FISHEYE`.
    FisheyePrism,
    /// Six radial, two tangential and four thin-prism coefficients.
    Fisheye624,
    Division,
    /// mrcal's `LENSMODEL_SPLINED_STEREOGRAPHIC`.
    Splined(Knots),
}

/// From a direction to normalised image coordinates. The coefficients are those of the radial law,
/// and then those of the terms.
#[derive(Clone, Copy)]
pub struct Stages {
    pub chart: Chart,
    pub radial: Radial,
    pub terms: &'static [Term],
}

const OPENCV_TERMS: [Term; 14] = [N1, N2, P1, P2, N3, D1, D2, D3, S1, S2, S3, S4, Tx, Ty];

impl LensModel {
    /// Those that OpenCV's main module calibrates.
    pub const OPENCV: [Self; 7] = [
        Self::Pinhole,
        Self::OpenCv4,
        Self::OpenCv5,
        Self::OpenCv8,
        Self::OpenCv12,
        Self::OpenCv14,
        Self::Fisheye,
    ];

    pub const WIDE: [Self; 5] =
        [Self::Omni, Self::OmniRadtan, Self::DoubleSphere, Self::Eucm, Self::Fov];

    /// All but `Splined`, which needs its knots.
    pub const ALL: [Self; 15] = {
        let ([a, b, c, d, e, f, g], [h, i, j, k, l]) = (Self::OPENCV, Self::WIDE);
        [a, b, c, d, e, f, g, h, i, j, k, l, Self::FisheyePrism, Self::Fisheye624, Self::Division]
    };

    pub fn name(self) -> &'static str {
        match self {
            Self::Pinhole => "pinhole",
            Self::OpenCv4 => "opencv4",
            Self::OpenCv5 => "opencv5",
            Self::OpenCv8 => "opencv8",
            Self::OpenCv12 => "opencv12",
            Self::OpenCv14 => "opencv14",
            Self::Fisheye => "fisheye4",
            Self::Omni => "omni",
            Self::OmniRadtan => "omni-radtan",
            Self::DoubleSphere => "ds",
            Self::Eucm => "eucm",
            Self::Fov => "fov",
            Self::FisheyePrism => "fisheye-prism",
            Self::Fisheye624 => "fisheye624",
            Self::Division => "division",
            Self::Splined(_) => "splined",
        }
    }

    pub fn stages(self) -> Stages {
        use Chart::{Angular, Perspective, Stereographic};
        let (chart, radial, terms): (_, _, &[Term]) = match self {
            Self::Pinhole => (Perspective, Radial::None, &[]),
            Self::OpenCv4 => (Perspective, Radial::None, &OPENCV_TERMS[..4]),
            Self::OpenCv5 => (Perspective, Radial::None, &OPENCV_TERMS[..5]),
            Self::OpenCv8 => (Perspective, Radial::None, &OPENCV_TERMS[..8]),
            Self::OpenCv12 => (Perspective, Radial::None, &OPENCV_TERMS[..12]),
            Self::OpenCv14 => (Perspective, Radial::None, &OPENCV_TERMS),
            Self::Fisheye => (Angular, Radial::None, &[N1, N2, N3, N4]),
            Self::Omni => (Stereographic, Radial::Unified, &[]),
            Self::OmniRadtan => (Stereographic, Radial::Unified, &OPENCV_TERMS[..4]),
            Self::DoubleSphere => (Stereographic, Radial::DoubleSphere, &[]),
            Self::Eucm => (Stereographic, Radial::ExtendedUnified, &[]),
            Self::Fov => (Stereographic, Radial::FieldOfView, &[]),
            Self::FisheyePrism => (Angular, Radial::None, &[N1, N2, P1, P2, N3, N4, S1, S3]),
            Self::Fisheye624 => (Angular, Radial::SixPowers, &[P2, P1, S1, S2, S3, S4]),
            Self::Division => (Perspective, Radial::Division, &[]),
            Self::Splined(_) => (Stereographic, Radial::None, &[]),
        };
        Stages { chart, radial, terms }
    }

    /// Of its coefficients.
    pub fn count(self) -> usize {
        match self {
            Self::Splined(knots) => 2 * knots.columns() * knots.rows(),
            _ => self.parameter_names().len() - 4,
        }
    }

    /// The camera matrix, then the coefficients. A spline's control points have no names.
    pub fn parameter_names(self) -> &'static [&'static str] {
        const OPENCV: [&str; 18] = [
            "fx", "fy", "cx", "cy", "k1", "k2", "p1", "p2", "k3", "k4", "k5", "k6", "s1", "s2",
            "s3", "s4", "tx", "ty",
        ];
        match self {
            Self::Fisheye => &["fx", "fy", "cx", "cy", "k1", "k2", "k3", "k4"],
            Self::Omni => &["fx", "fy", "cx", "cy", "xi"],
            Self::OmniRadtan => &["fx", "fy", "cx", "cy", "xi", "k1", "k2", "p1", "p2"],
            Self::DoubleSphere => &["fx", "fy", "cx", "cy", "xi", "alpha"],
            Self::Eucm => &["fx", "fy", "cx", "cy", "alpha", "beta"],
            Self::Fov => &["fx", "fy", "cx", "cy", "w"],
            Self::FisheyePrism => {
                &["fx", "fy", "cx", "cy", "k1", "k2", "p1", "p2", "k3", "k4", "sx1", "sy1"]
            }
            Self::Fisheye624 => &[
                "fx", "fy", "cx", "cy", "k0", "k1", "k2", "k3", "k4", "k5", "p0", "p1", "s0", "s1",
                "s2", "s3",
            ],
            Self::Division => &["fx", "fy", "cx", "cy", "k"],
            _ => &OPENCV[..4 + self.stages().terms.len()],
        }
    }

    pub fn sees_behind(self) -> bool {
        self.stages().chart != Chart::Perspective
    }

    /// Whether they differ only in which terms of the polynomial they have.
    pub fn is_related(self, other: Self) -> bool {
        if matches!(self, Self::Splined(_)) || matches!(other, Self::Splined(_)) {
            return self == other;
        }
        let (own, other) = (self.stages(), other.stages());
        (own.chart, own.radial) == (other.chart, other.radial)
    }

    /// Which of OpenCV's models has so many coefficients.
    pub fn with_count(count: usize, is_fisheye: bool) -> Result<Self> {
        ensure!(!is_fisheye || count == 4, "a fisheye has 4 distortion coefficients, not {count}");
        let found = Self::OPENCV
            .into_iter()
            .find(|model| model.count() == count && (*model == Self::Fisheye) == is_fisheye);
        found.ok_or_else(|| {
            anyhow::anyhow!(
                "there are {count} distortion coefficients, and OpenCV's models have 4, 5, 8, 12 \
                 or 14"
            )
        })
    }
}
