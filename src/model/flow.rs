//! Dense motion fields.

use super::{Mask, Plane, Size};

/// For each pixel of a first frame, the step in pixels to its place in a second.
#[derive(Clone, Debug, PartialEq)]
pub struct Flow {
    pub(crate) u: Plane,
    pub(crate) v: Plane,
}

impl Flow {
    /// Builds a field from `(u, v)` at each `(x, y)`. NaN marks a pixel as unknown.
    pub fn from_fn(
        width: usize,
        height: usize,
        mut vector: impl FnMut(usize, usize) -> (f32, f32),
    ) -> Self {
        let size = Size::new(width, height);
        let mut v = Vec::with_capacity(size.pixels());
        let u = Plane::from_fn(size, |x, y| {
            let (along_x, along_y) = vector(x, y);
            v.push(along_y);
            along_x
        });
        Self { u, v: Plane::new(size, v) }
    }

    /// The width in pixels.
    pub fn width(&self) -> usize {
        self.size().width
    }

    /// The height in pixels.
    pub fn height(&self) -> usize {
        self.size().height
    }

    /// `(u, v)` at a pixel; `None` where it is unknown or outside the field.
    pub fn get(&self, x: usize, y: usize) -> Option<(f32, f32)> {
        let inside = x < self.width() && y < self.height();
        inside.then(|| (self.u.at(x, y), self.v.at(x, y))).filter(|&(u, v)| Self::is_known(u, v))
    }

    pub(crate) fn zero(size: Size) -> Self {
        Self { u: Plane::filled(size, 0.0), v: Plane::filled(size, 0.0) }
    }

    pub(crate) fn size(&self) -> Size {
        self.u.size()
    }

    /// NaN and, by Middlebury's convention, anything beyond ±1e9 mean "unknown".
    #[inline(always)]
    pub(crate) fn is_known(u: f32, v: f32) -> bool {
        (u.abs() <= 1e9) & (v.abs() <= 1e9)
    }

    pub(crate) fn known(&self) -> Mask {
        self.u.zip_map(&self.v, Self::is_known)
    }

    /// Marks the masked pixels as unknown.
    pub(crate) fn forget(&mut self, mask: &Mask) {
        self.u = self.u.zip_map(mask, |u, unknown| if unknown { f32::NAN } else { u });
    }
}
