//! From where a volume is seen, and the ray through each pixel.

use crate::formats::npy;
use crate::model::{Lattice, Size};
use anyhow::{Result, ensure};
use glam::{DMat3, DVec3};
use serde::{Deserialize, Serialize};

pub const LARGEST_SIDE: usize = 4096;

/// Angles are in degrees. With both at 0 it looks along +y, with x to the right and z up.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Viewpoint {
    /// The eye goes round z, from −y towards +x.
    pub azimuth: f64,
    pub elevation: f64,
    /// Across the picture's shorter side; 0 is parallel projection.
    pub field: f64,
    /// At 1 the volume's bounding sphere just fits.
    pub zoom: f64,
    /// Of the volume to the right and up, in radii of that sphere.
    pub shift: [f64; 2],
}

/// No ray runs along an axis, which would flatter methods that take the value as linear.
pub const OBLIQUE: [[f64; 2]; 3] = [[30.0, 20.0], [145.0, 40.0], [255.0, -25.0]];

impl Default for Viewpoint {
    fn default() -> Self {
        Self::at(OBLIQUE[0])
    }
}

impl Viewpoint {
    pub fn at([azimuth, elevation]: [f64; 2]) -> Self {
        Self { azimuth, elevation, field: 30.0, zoom: 1.0, shift: [0.0; 2] }
    }

    pub fn vet(&self) -> Result<()> {
        ensure!(self.azimuth.abs() <= 360.0, "the azimuth must be from -360 to 360 degrees");
        ensure!(self.elevation.abs() <= 90.0, "the elevation must be from -90 to 90 degrees");
        ensure!(
            self.field == 0.0 || (1.0..=120.0).contains(&self.field),
            "the field must be from 1 to 120 degrees, or 0 for parallel rays"
        );
        ensure!((0.1..=1000.0).contains(&self.zoom), "the zoom must be from 0.1 to 1000");
        ensure!(self.shift.iter().all(|it| it.abs() <= 2.0), "the shift must be from -2 to 2");
        Ok(())
    }

    /// Right, up and towards the eye, along the volume's own axes.
    pub fn directions(&self, lattice: &Lattice) -> [DVec3; 3] {
        let ((sin, cos), (rise, run)) =
            (self.azimuth.to_radians().sin_cos(), self.elevation.to_radians().sin_cos());
        let (right, back) = (DVec3::new(cos, sin, 0.0), DVec3::new(sin * run, -cos * run, rise));
        [right, back.cross(right), back].map(|it| (lattice.axes.transpose() * it).normalize())
    }

    pub fn rays(&self, lattice: &Lattice, size: Size) -> Rays {
        let ([right, up, back], centre) = (self.directions(lattice), lattice.extent() / 2.0);
        let (radius, half_field) = (centre.length(), self.field.to_radians() / 2.0);
        // The plane through the centre, from the pixel (0, 0) on, in radii.
        let pixel = 2.0 / size.width.min(size.height) as f64 / self.zoom;
        let corner = right * ((1.0 - size.width as f64) / 2.0 * pixel - self.shift[0])
            + up * ((size.height as f64 - 1.0) / 2.0 * pixel - self.shift[1]);
        let plane = DMat3::from_cols(right * pixel, -up * pixel, corner);
        let constant = |vector| DMat3::from_cols(DVec3::ZERO, DVec3::ZERO, vector);
        let (origins, directions) = if self.field == 0.0 {
            (plane * radius + constant(centre + back * 2.0 * radius), constant(-back))
        } else {
            let eye = centre + back * radius / half_field.sin();
            (constant(eye), plane * half_field.tan() - constant(back))
        };
        Rays { size, origins, directions }
    }
}

/// Along the volume's own axes, from its first voxel's centre, in units of its smallest spacing.
#[derive(Clone, Copy, Debug)]
pub struct Rays {
    pub size: Size,
    /// Both take a pixel's (x, y, 1).
    pub origins: DMat3,
    pub directions: DMat3,
}

impl Rays {
    /// The origin and the unit direction at a pixel, which are counted row by row.
    pub fn at(&self, index: usize) -> (DVec3, DVec3) {
        let (x, y) = (index % self.size.width, index / self.size.width);
        let pixel = DVec3::new(x as f64, y as f64, 1.0);
        (self.origins * pixel, (self.directions * pixel).normalize())
    }

    /// As a NumPy array of H×W×6.
    pub fn encode(&self) -> Result<Vec<u8>> {
        let numbers = (0..self.size.pixels()).flat_map(|index| {
            <[DVec3; 2]>::from(self.at(index)).into_iter().flat_map(|it| it.as_vec3().to_array())
        });
        npy::encode(&[self.size.height, self.size.width, 6], numbers)
    }
}
