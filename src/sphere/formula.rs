//! The built-in projections, put together from their parts.

use super::cube::Cube;
use super::disc::{Azimuthal, Planar};
use super::layout::nearest_face;
use super::mapping::map_all;
use super::{Domain, Layout, MapPoint, Projection, direction, longitude_latitude};
use anyhow::Result;
use glam::{DVec2, DVec3, Vec2Swizzles, Vec3Swizzles};
use std::f64::consts::{FRAC_1_SQRT_2, FRAC_PI_2};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Formula {
    Cube(Cube),
    Equirectangular,
    Octahedral,
    /// The flat disc as it is.
    Flat,
    Planar(Planar),
    Disc(Azimuthal),
    Square(Azimuthal, Planar),
    Quincunx(Azimuthal, Planar),
}

/// Mirrors at the nearest side of the diamond |X| + |Y| = 1.
fn folded_if(is_far: bool, point: DVec2) -> DVec2 {
    if is_far { (1.0 - point.abs().yx()).copysign(point) } else { point }
}

impl Formula {
    pub(super) fn point_of(self, face: usize, local: DVec3) -> DVec2 {
        match self {
            Self::Cube(cube) => cube.forward(local, MapPoint::is_polar(face)),
            Self::Equirectangular => longitude_latitude(local.zxy()) / FRAC_PI_2,
            Self::Octahedral => {
                folded_if(local.z < 0.0, local.truncate() / local.abs().element_sum())
            }
            Self::Flat => local.truncate(),
            Self::Planar(planar) => planar.to_square(local.truncate()),
            Self::Disc(azimuthal) => azimuthal.forward(local),
            Self::Square(azimuthal, planar) => planar.to_square(azimuthal.forward(local)),
            Self::Quincunx(azimuthal, planar) => {
                let disc = azimuthal.forward(local.with_z(local.z.abs()));
                let square = planar.to_square(disc.rotate(DVec2::splat(FRAC_1_SQRT_2)));
                folded_if(local.z < 0.0, square.rotate(DVec2::new(0.5, -0.5)))
            }
        }
    }

    pub(super) fn direction_of(self, MapPoint { face, at }: MapPoint) -> DVec3 {
        let height = 1.0 - at.abs().element_sum();
        match self {
            Self::Cube(cube) => cube.inverse(at, MapPoint::is_polar(face)),
            Self::Equirectangular => direction(at.x * FRAC_PI_2, at.y * FRAC_PI_2).yzx(),
            Self::Octahedral => folded_if(height < 0.0, at).extend(height).normalize(),
            Self::Flat => at.extend(0.0),
            Self::Planar(planar) => planar.to_disc(at).extend(0.0),
            Self::Disc(azimuthal) => azimuthal.inverse(at),
            Self::Square(azimuthal, planar) => azimuthal.inverse(planar.to_disc(at)),
            Self::Quincunx(azimuthal, planar) => {
                let disc = planar.to_disc(folded_if(height < 0.0, at).rotate(DVec2::ONE));
                let near = azimuthal.inverse(disc.rotate(DVec2::new(1.0, -1.0) * FRAC_1_SQRT_2));
                near.with_z(near.z.copysign(height))
            }
        }
    }
}

impl Projection for Formula {
    fn layout(&self) -> Layout {
        match self {
            Self::Cube(_) => Layout::Cube,
            Self::Equirectangular => Layout::Rectangle,
            Self::Flat | Self::Disc(_) => Layout::Disc,
            _ => Layout::Square,
        }
    }

    fn domain(&self) -> Domain {
        match self {
            Self::Flat | Self::Planar(_) => Domain::Flat,
            Self::Disc(azimuthal) if azimuthal.is_hemisphere() => Domain::Hemisphere,
            _ => Domain::Sphere,
        }
    }

    fn has_own_polar_faces(&self) -> bool {
        *self == Self::Cube(Cube::Healpix)
    }

    fn face_of(&self, direction: DVec3) -> usize {
        match self {
            Self::Cube(Cube::Healpix) if direction.z.abs() > 2.0 / 3.0 => {
                nearest_face(direction * DVec3::Z, 6)
            }
            Self::Cube(Cube::Healpix) => nearest_face(direction, 4),
            _ => nearest_face(direction, self.layout().faces()),
        }
    }

    fn beyond_border(&self, mut point: DVec2) -> Option<DVec2> {
        match self {
            Self::Equirectangular => {
                if point.y.abs() > 1.0 {
                    point = DVec2::new(point.x + 2.0, 2f64.copysign(point.y) - point.y);
                }
                Some(point.with_x((point.x + 2.0).rem_euclid(4.0) - 2.0))
            }
            Self::Octahedral | Self::Quincunx(..) => {
                for _ in 0..2 {
                    if point.x.abs() > 1.0 {
                        point = DVec2::new(2f64.copysign(point.x) - point.x, -point.y);
                    }
                    point = point.yx();
                }
                Some(point)
            }
            _ => None,
        }
    }

    fn forward(&self, directions: &[(usize, DVec3)]) -> Result<Vec<DVec2>> {
        Ok(map_all(directions, |&(face, local)| self.point_of(face, local)))
    }

    fn inverse(&self, points: &[MapPoint]) -> Result<Vec<DVec3>> {
        Ok(map_all(points, |&point| self.direction_of(point)))
    }
}
