//! Draws a mesh in grey on the CPU, so that scores do not depend on a graphics driver.

use crate::model::{Grid, Mesh, Plane, Size};
use glam::{DMat3, DVec3, Vec3};

/// A display's black. Every surface is brighter.
pub const BACKGROUND: f32 = 0.02;
const AMBIENT: f32 = 0.1;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shading {
    Flat,
    Gouraud,
    Phong,
}

impl Shading {
    pub const ALL: [Self; 3] = [Self::Flat, Self::Gouraud, Self::Phong];

    pub fn name(self) -> &'static str {
        ["flat", "gouraud", "phong"][self as usize]
    }
}

/// A camera that looks at the unit ball.
#[derive(Clone, Copy)]
pub struct Viewpoint {
    /// Its columns point right, up and from the ball to the camera.
    pub axes: DMat3,
    /// `None` for an orthographic camera.
    pub distance: Option<f64>,
    /// Pixels for a unit of length at the ball's centre.
    pub scale: f64,
    pub size: Size,
}

impl Viewpoint {
    /// With this field of view in degrees, at `relative` times the distance at which the ball just
    /// fits.
    pub fn new(direction: DVec3, field: Option<f64>, relative: f64, size: Size) -> Self {
        let back = direction.normalize();
        let right = DVec3::Y
            .cross(back)
            .try_normalize()
            .filter(|_| back.y.abs() < 1.0 - 1e-9)
            .unwrap_or(DVec3::X);
        let (half, radius) =
            (field.map(|field| field.to_radians() / 2.0), size.width.min(size.height) as f64 / 2.0);
        Self {
            axes: DMat3::from_cols(right, back.cross(right), back),
            distance: half.map(|half| relative / half.sin()),
            scale: half.map_or(radius, |half| radius * half.cos() / relative),
            size,
        }
    }

    /// The pixel in homogeneous coordinates, whose third is 1 at the ball's centre and 0 at the
    /// camera.
    pub fn project(&self, point: DVec3) -> DVec3 {
        let own = self.axes.transpose() * point;
        let w = self.distance.map_or(1.0, |distance| 1.0 - own.z / distance);
        let [middle_x, middle_y] =
            [self.size.width, self.size.height].map(|side| (side as f64 - 1.0) / 2.0);
        DVec3::new(middle_x * w + self.scale * own.x, middle_y * w - self.scale * own.y, w)
    }
}

/// A mesh with a normal at each vertex.
pub struct Surface {
    pub mesh: Mesh,
    normals: Vec<Vec3>,
}

/// What is seen at a pixel.
#[derive(Clone, Copy, Default)]
struct Hit {
    /// Towards the camera.
    height: f32,
    face: u32,
    /// 1 for its front, and −1 for its back.
    side: f32,
    weights: Vec3,
}

impl Surface {
    /// The faces around a vertex count by their angle there.
    pub fn new(mesh: Mesh) -> Self {
        let mut sums = vec![Vec3::ZERO; mesh.positions.len()];
        for &triangle in &mesh.triangles {
            let corners = mesh.corners(triangle);
            for (slot, index) in triangle.into_iter().enumerate() {
                let [one, other] = [1, 2].map(|step| corners[(slot + step) % 3] - corners[slot]);
                sums[index as usize] += one.cross(other).normalize_or_zero()
                    * one.cross(other).length().atan2(one.dot(other));
            }
        }
        Self { mesh, normals: sums.into_iter().map(Vec3::normalize_or_zero).collect() }
    }

    /// Edge functions in homogeneous coordinates need no clipping, and correct for perspective.
    fn hits(&self, view: &Viewpoint) -> Grid<Hit> {
        let mut hits = Grid::filled(view.size, Hit { height: f32::NEG_INFINITY, ..Hit::default() });
        let projected = Vec::from_iter(
            self.mesh.positions.iter().map(|position| view.project(position.as_dvec3())),
        );
        let pixels = Vec::from_iter(projected.iter().map(|point| point.truncate() / point.z));
        let (back, last) = (
            view.axes.z_axis.as_vec3(),
            glam::DVec2::new(view.size.width as f64, view.size.height as f64) - 1.0,
        );
        for (face, &triangle) in (0..).zip(&self.mesh.triangles) {
            let ([a, b, c], spots) = (
                triangle.map(|index| projected[index as usize]),
                triangle.map(|index| pixels[index as usize]),
            );
            let (low, high) = match [a.z, b.z, c.z].map(|w| w > 0.0) {
                [true, true, true] => (
                    spots[0].min(spots[1]).min(spots[2]).max(glam::DVec2::ZERO),
                    spots[0].max(spots[1]).max(spots[2]).min(last),
                ),
                [false, false, false] => continue,
                _ => (glam::DVec2::ZERO, last),
            };
            // Casts round down here, and are quicker than a call of `ceil`.
            let range = |low: f64, high: f64| {
                (low as usize).saturating_add(usize::from(low > low as usize as f64))
                    ..(high + 1.0) as usize
            };
            let (columns, rows) = (range(low.x, high.x), range(low.y, high.y));
            if columns.is_empty() || rows.is_empty() {
                continue;
            }
            let turn = a.dot(b.cross(c)).signum();
            let edges = DMat3::from_cols(b.cross(c), c.cross(a), a.cross(b)).transpose() * turn;
            let heights = Vec3::from(self.mesh.corners(triangle).map(|corner| corner.dot(back)));
            for y in rows {
                let start = edges.y_axis * y as f64 + edges.z_axis;
                for (x, hit) in columns.clone().zip(&mut hits.row_mut(y)[columns.clone()]) {
                    let shares = start + edges.x_axis * x as f64;
                    if shares.x >= 0.0 && shares.y >= 0.0 && shares.z >= 0.0 {
                        let weights = (shares * shares.element_sum().recip()).as_vec3();
                        if weights.dot(heights) > hit.height {
                            *hit = Hit {
                                height: weights.dot(heights),
                                face,
                                side: -turn as f32,
                                weights,
                            };
                        }
                    }
                }
            }
        }
        hits
    }

    /// Linear intensity under one distant light. A face that is seen from behind is lit as its
    /// back.
    pub fn draw(&self, view: &Viewpoint, shading: Shading, light: DVec3) -> Plane {
        let light = light.normalize().as_vec3();
        let lit = |normal: Vec3| normal.dot(light).max(0.0);
        self.hits(view).map(|Hit { height, face, side, weights }| {
            if height == f32::NEG_INFINITY {
                return BACKGROUND;
            }
            let triangle = self.mesh.triangles[face as usize];
            // Arrays' `map` is not always inlined, and would take most of the time here.
            let normal = |corner: usize| self.normals[triangle[corner] as usize] * side;
            let normals = [normal(0), normal(1), normal(2)];
            let reflected = match shading {
                Shading::Flat => {
                    let [a, b, c] = self.mesh.corners(triangle);
                    lit((b - a).cross(c - a).normalize_or_zero() * side)
                }
                Shading::Gouraud => {
                    weights.dot(Vec3::new(lit(normals[0]), lit(normals[1]), lit(normals[2])))
                }
                Shading::Phong => lit((glam::Mat3::from_cols(normals[0], normals[1], normals[2])
                    * weights)
                    .normalize_or_zero()),
            };
            AMBIENT + (1.0 - AMBIENT) * reflected
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cylinder(sides: u32) -> Surface {
        let corner = |index: u32| {
            let (sin, cos) = (std::f32::consts::TAU * (index / 2) as f32 / sides as f32).sin_cos();
            Vec3::new(sin, if index.is_multiple_of(2) { 1.0 } else { -1.0 }, cos)
        };
        let mut mesh = Mesh { positions: (0..2 * sides).map(corner).collect(), ..Mesh::default() };
        (0..sides).for_each(|side| {
            mesh.add_polygon(&[0, 1, 3, 2].map(|step| (2 * side + step) % (2 * sides)))
        });
        Surface::new(mesh)
    }

    /// Qu and Meyer's Eq. 1 with r = 1: dI = −x / √(1 − x²) dx, where dx leads from the middle of a
    /// facet.
    #[test]
    fn a_cylinders_faceting_signal_is_the_derivative_of_its_shading() {
        const SIDES: u32 = 96;
        let view = Viewpoint {
            size: Size::new(2000, 1),
            ..Viewpoint::new(DVec3::Z, None, 1.0, Size::new(2000, 2000))
        };
        let signal = |shading| {
            let [fine, coarse] =
                [8192, SIDES].map(|sides| cylinder(sides).draw(&view, shading, DVec3::Z));
            fine.zip_map(&coarse, |fine, coarse| f64::from((fine - coarse) / (1.0 - AMBIENT)))
        };
        let (signals, facet) = (Shading::ALL.map(signal), std::f64::consts::TAU / f64::from(SIDES));
        let (mut misses, mut expected) = (0.0, 0.0);
        for pixel in 50..1950 {
            let x = (pixel as f64 - 999.5) / 1000.0;
            let middle = (((x.asin() / facet).floor() + 0.5) * facet).sin();
            let change = -middle / (1.0 - middle * middle).sqrt() * (x - middle);
            (misses, expected) =
                (misses + (signals[0].at(pixel, 0) - change).powi(2), expected + change * change);
        }
        assert!((misses / expected).sqrt() < 0.06, "{}", (misses / expected).sqrt());
        let [flat, gouraud, phong] = signals
            .map(|signal| signal.row(0)[200..1800].iter().map(|value| value * value).sum::<f64>());
        assert!(phong < gouraud && gouraud < flat, "{flat} {gouraud} {phong}");
    }

    #[test]
    fn a_camera_inside_sees_walls_everywhere_and_one_outside_a_ball_that_just_fits() {
        let ball = Surface::new(Mesh::icosphere(4));
        let covered = |relative| {
            let image = ball.draw(
                &Viewpoint::new(DVec3::ONE, Some(90.0), relative, Size::new(200, 200)),
                Shading::Flat,
                DVec3::ONE,
            );
            image.data().iter().filter(|&&value| value > BACKGROUND).count() as f64 / 4e4
        };
        assert_eq!(covered(0.5), 1.0);
        assert!((covered(1.0) - std::f64::consts::FRAC_PI_4).abs() < 0.005);
    }
}
