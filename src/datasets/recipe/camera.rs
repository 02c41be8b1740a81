//! A recipe's `[camera]` table.

use super::assets::Assets;
use super::fields::Fields;
use super::motion;
use crate::camera::{Camera, Lens, LensModel};
use crate::formats::camera::{Hints, read_one};
use crate::model::Size;
use crate::render::{MAX_PIXELS, Trajectory};
use anyhow::Result;
use glam::{DQuat, DVec3};

/// The keys that say what the camera is, as opposed to where.
pub const OPTICS: [&str; 8] =
    ["width", "height", "fov", "file", "name", "matrix", "distortion", "fisheye"];

pub fn read(fields: &Fields, assets: &Assets) -> Result<(Camera, Trajectory)> {
    let camera = optics(fields, assets)?;
    if camera.size.pixels() > MAX_PIXELS {
        return Err(fields.error(format!(
            "{} is more than the {MAX_PIXELS} pixels that can be rendered",
            camera.size
        )));
    }
    let mut trajectory = Trajectory { offset: fields.vector("offset")?, ..motion::read(fields)? };
    if let Some(target) = fields.get("look_at") {
        let ahead = (target.vector()? - trajectory.position.at(0.0)).try_normalize();
        let ahead =
            ahead.ok_or_else(|| target.must_be("another point than the camera's position"))?;
        let up = if ahead.y.abs() > 0.999_999 { DVec3::Z * ahead.y } else { DVec3::Y };
        let right = ahead.cross(up).normalize();
        trajectory.facing =
            DQuat::from_mat3(&glam::DMat3::from_cols(right, right.cross(ahead), -ahead));
    }
    fields.finish("the camera").map(|()| (camera, trajectory))
}

pub fn halved(camera: &Camera) -> Camera {
    let size = Size::new(camera.size.width.div_ceil(2), camera.size.height.div_ceil(2));
    Camera::new(size, camera.lens().binned(2.0))
}

fn optics(fields: &Fields, assets: &Assets) -> Result<Camera> {
    let size =
        Size::new(fields.whole("width", 480, 1..=8192)?, fields.whole("height", 360, 1..=8192)?);
    let is_fisheye = fields.flag("fisheye", false)?;
    let [file, matrix, fov, distortion] =
        ["file", "matrix", "fov", "distortion"].map(|key| fields.get(key));
    if let [one, other, ..] = [file, matrix, fov].into_iter().flatten().collect::<Vec<_>>()[..] {
        return Err(other
            .error(format!("{} and {} both set the focal length; keep one", one.key, other.key)));
    }
    if let Some(file) = file {
        distortion.map_or(Ok(()), |value| {
            Err(value.error("the camera file has the distortion; remove this"))
        })?;
        let name = fields.get("name").map(|name| name.text().map(String::from)).transpose()?;
        let size = fields.get("width").or(fields.get("height")).map(|_| size);
        let path = assets.path(file)?;
        let entry = read_one(&path, &Hints { name, size, is_fisheye }).map_err(|cause| {
            file.error(
                format!("{cause:#}")
                    .replace("--camera", "the key name")
                    .replace("--fisheye", "fisheye = true"),
            )
        })?;
        let (size, lens) = entry
            .size
            .zip(entry.lens)
            .ok_or_else(|| file.error("the camera file has no image size; add width and height"))?;
        return Ok(Camera::new(size, lens));
    }
    let matrix: [f64; 4] = match matrix {
        Some(value) if value.list().is_ok_and(|list| list.len() == 4) => {
            let numbers = value.numbers(4, -1e6..=1e6)?;
            std::array::from_fn(|index| numbers[index])
        }
        Some(value) => return Err(value.must_be("[fx, fy, cx, cy]")),
        None => {
            let plain = Camera::with_field_of_view(size, fields.number("fov", 60.0, 0.1..=170.0)?);
            plain.lens().matrix()
        }
    };
    let coefficients = distortion
        .map_or(Ok(Vec::new()), |value| value.numbers(value.list()?.len(), -1e6..=1e6))?;
    let lens = LensModel::with_count(coefficients.len(), is_fisheye)
        .and_then(|model| Lens::new(model, matrix, &coefficients));
    Ok(Camera::new(
        size,
        lens.map_err(|cause| {
            distortion.map_or_else(|| fields.error(&cause), |value| value.error(&cause))
        })?,
    ))
}
