//! The ideal camera, in OpenCV's frame: x right, y down, z ahead.

use crate::model::Size;
use glam::{DVec2, DVec3};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pinhole {
    pub size: Size,
    /// In pixels.
    pub focal_length: f64,
}

impl Pinhole {
    /// `degrees` spans the image from its left edge to its right.
    pub fn with_field_of_view(size: Size, degrees: f64) -> Self {
        Self { size, focal_length: size.width as f64 / 2.0 / (degrees.to_radians() / 2.0).tan() }
    }

    pub fn centre(&self) -> DVec2 {
        DVec2::new(self.size.width as f64 - 1.0, self.size.height as f64 - 1.0) / 2.0
    }

    /// The unit direction that a pixel sees.
    pub fn ray(&self, pixel: DVec2) -> DVec3 {
        (pixel - self.centre()).extend(self.focal_length).normalize()
    }

    /// `None` behind the camera.
    pub fn project(&self, point: DVec3) -> Option<DVec2> {
        (point.z > 0.0).then(|| point.truncate() / point.z * self.focal_length + self.centre())
    }

    pub fn contains(&self, pixel: DVec2) -> bool {
        (pixel - self.centre()).abs().cmple(self.centre() + 0.5).all()
    }
}
