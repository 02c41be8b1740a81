//! Pictures along the rays of any perspective matrix, with its near and far planes.

use super::ray_table::RayTable;
use super::sampling::Sampling;
use super::tracer::Tracer;
use crate::model::{Grid, Size};
use anyhow::{Result, ensure};
use glam::{DAffine3, DMat3, DMat4, DVec3};

/// Traced at once, so that a picture of any size fits every adapter's buffers.
const BAND_PIXELS: usize = 1 << 21;

/// A pinhole camera in the world, whose picture may be slanted or lie off its axis.
#[derive(Clone, Copy, Debug)]
pub struct Projection {
    pub size: Size,
    pub eye: DVec3,
    /// From (x, y, 1) to a direction. The picture's edges have x and y of ±1, with y up.
    pub to_ray: DMat3,
    /// A point at v from the eye is drawn if `near` · v ≥ 1 and `far` · v ≤ 1.
    pub near: DVec3,
    pub far: DVec3,
}

impl Projection {
    /// The matrix leads from the world to clip coordinates, with a depth of 0 to 1 either way.
    pub fn of_matrix(matrix: DMat4, size: Size) -> Result<Self> {
        let [x, y, z, w] = [0, 1, 2, 3].map(|row| matrix.row(row));
        let [a, b, c] = [x, y, w].map(|row| row.truncate().normalize_or_zero());
        ensure!(
            a.cross(b).dot(c).abs() > 1e-12,
            "its matrix has no centre of projection: it is a parallel one, or transposed"
        );
        let to_ray =
            DMat3::from_cols(x.truncate(), y.truncate(), w.truncate()).transpose().inverse();
        let eye = -(to_ray * DVec3::new(x.w, y.w, w.w));
        // The eye has a w of 0, so it is outside one of the planes z = 0 and z = w.
        let depth = z.dot(eye.extend(1.0));
        let [zero, one] = [z, z - w].map(|plane| -plane.truncate() / depth);
        ensure!(zero.is_finite() && one.is_finite(), "its matrix is singular");
        let (near, far) = if depth < 0.0 { (zero, one) } else { (one, zero) };
        Ok(Self { size, eye, to_ray, near, far })
    }

    /// From (column, row, 1) to a direction, which has unit length in the picture's middle.
    fn pixel_to_ray(&self) -> DMat3 {
        let (across, down) = (2.0 / self.size.width as f64, -2.0 / self.size.height as f64);
        let first = DVec3::new(across / 2.0 - 1.0, down / 2.0 + 1.0, 1.0);
        let to_normalised = DMat3::from_cols(DVec3::X * across, DVec3::Y * down, first);
        self.to_ray * to_normalised / self.to_ray.z_axis.length()
    }
}

impl Tracer<'_> {
    /// The scene at time 0, by a tracer that was made [`Tracer::for_projections`]. `encode` is given
    /// each pixel's light.
    pub fn project<T: Copy>(
        &self,
        projection: &Projection,
        per_side: usize,
        encode: impl Fn([f32; 4]) -> T,
    ) -> Result<Grid<T>> {
        let (Projection { size, eye, near, far, .. }, to_ray) =
            (*projection, projection.pixel_to_ray());
        // Its frame has the world's axes, so that shading depends on the eye's position alone.
        let frame = DAffine3::from_translation(-eye) * self.scene.world_to_camera(0.0).inverse();
        let sampling = Sampling { per_side, instants: 1, shutter: 0.0 };
        let samples = sampling.samples(&sampling.spots(), 0.0, 1);
        let (rows, mut pixels) =
            ((BAND_PIXELS / size.width).max(1), Vec::with_capacity(size.pixels()));
        for top in (0..size.height).step_by(rows) {
            let band =
                RayTable::unused(self.gpu, Size::new(size.width, rows.min(size.height - top)))?;
            let columns = [to_ray.x_axis, to_ray.y_axis, to_ray * DVec3::new(0.0, top as f64, 1.0)];
            let views = samples.iter().map(|&sample| {
                let mut view = self.view_in(frame, sample, 0, per_side);
                view.to_ray = columns.map(|column| column.extend(0.0).as_vec4().into());
                view.planes = [near, far].map(|plane| plane.extend(0.0).as_vec4().into());
                view.pixel_angle = to_ray.determinant().abs().sqrt() as f32;
                Ok(view)
            });
            let light: Vec<[f32; 4]> = self.gpu.read(&self.expose_along(&band, views)?)?;
            pixels.extend(light.into_iter().map(&encode));
        }
        Ok(Grid::new(size, pixels))
    }
}
