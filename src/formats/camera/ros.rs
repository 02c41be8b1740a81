//! Writes ROS's camera info, and a rig's poses as a URDF. `opencv` reads the former.

use super::listed;
use super::opencv::camera_matrix;
use super::rig::Member;
use crate::camera::{Lens, LensModel};
use crate::model::Size;
use glam::{DMat3, DQuat, DVec2, DVec3, EulerRot};

/// One camera of a stereo pair, as the pinhole that it becomes.
pub struct Rectified {
    /// From the camera's frame to the pair's.
    turn: DMat3,
    /// Row by row.
    projection: [f64; 12],
}

/// Both cameras turned to look one way, at right angles to their baseline. `None` unless there are
/// two of one size, and neither needs to turn by more than 45°.
pub fn rectify(rig: &[Member]) -> Option<[Rectified; 2]> {
    let [first, second] = rig else { return None };
    let to_first = second.from_first.inverse();
    let (baseline, axes) = (to_first.translation, [DVec3::Z, to_first.matrix3.z_axis]);
    let along = baseline.try_normalize()?;
    let z = (axes[0] + axes[1]).reject_from(along).try_normalize()?;
    let (x, y) = if along.x.abs() >= along.y.abs() {
        (along * along.x.signum(), z.cross(along) * along.x.signum())
    } else {
        (along.cross(z) * along.y.signum(), along * along.y.signum())
    };
    let turn = DMat3::from_cols(x, y, z).transpose();
    let is_near = |axis: &DVec3| axis.dot(z) > std::f64::consts::FRAC_1_SQRT_2;
    if first.camera.size != second.camera.size || !axes.iter().all(is_near) {
        return None;
    }
    let lenses = [first.camera.lens(), second.camera.lens()];
    let focal = (lenses[0].axial_focal() + lenses[1].axial_focal()).element_sum() / 4.0;
    // On average, the optical axes stay where they are in the pictures.
    let centre = |(lens, axis): (&Lens, DVec3)| {
        lens.centre() - focal * (turn * axis).truncate() / (turn * axis).z
    };
    let DVec2 { x: cx, y: cy } = lenses.into_iter().zip(axes).map(centre).sum::<DVec2>() / 2.0;
    let rectified = |turn, DVec2 { x, y }| Rectified {
        turn,
        projection: [focal, 0.0, cx, x, 0.0, focal, cy, y, 0.0, 0.0, 1.0, 0.0],
    };
    // Readers tell a horizontal pair from a vertical one by an exact 0.
    let shift =
        (-focal * (turn * baseline).truncate()).map(|it| if it.abs() < 1e-9 { 0.0 } else { it });
    Some([rectified(turn, DVec2::ZERO), rectified(turn * to_first.matrix3, shift)])
}

pub fn encode(name: &str, lens: &Lens, size: Size, rectified: Option<&Rectified>) -> String {
    let model = match lens.model {
        LensModel::Fisheye => "equidistant",
        LensModel::OpenCv8 => "rational_polynomial",
        _ => "plumb_bob",
    };
    let matrix = |key: &str, rows: usize, values: &[f64]| {
        format!(
            "{key}:\n  rows: {rows}\n  cols: {}\n  data: [{}]\n",
            values.len() / rows,
            listed(values, ", ")
        )
    };
    let (turn, projection) = match rectified {
        Some(rectified) => (rectified.turn, rectified.projection.into()),
        None => {
            let rows = camera_matrix(lens);
            (DMat3::IDENTITY, Vec::from_iter(rows.chunks(3).flat_map(|it| [it, &[0.0]].concat())))
        }
    };
    [
        format!("image_width: {}\nimage_height: {}\n", size.width, size.height),
        format!("camera_name: {name}\n"),
        matrix("camera_matrix", 3, &camera_matrix(lens)),
        format!("distortion_model: {model}\n"),
        matrix("distortion_coefficients", 1, lens.coefficients()),
        matrix("rectification_matrix", 3, &turn.transpose().to_cols_array()),
        matrix("projection_matrix", 3, &projection),
    ]
    .concat()
}

/// Each camera's optical frame, fixed to the first's.
pub fn encode_poses(rig: &[Member]) -> String {
    let mut text = String::from("<?xml version=\"1.0\"?>\n<robot name=\"rig\">\n");
    for (index, Member { name, from_first, .. }) in rig.iter().enumerate() {
        text += &format!("  <link name=\"{name}_optical_frame\"/>\n");
        if index > 0 {
            let pose = from_first.inverse();
            let (yaw, pitch, roll) = DQuat::from_mat3(&pose.matrix3).to_euler(EulerRot::ZYX);
            text += &format!(
                "  <joint name=\"{name}_joint\" type=\"fixed\">\n    <parent \
                 link=\"{}_optical_frame\"/>\n    <child link=\"{name}_optical_frame\"/>\n    \
                 <origin xyz=\"{}\" rpy=\"{}\"/>\n  </joint>\n",
                rig[0].name,
                listed(&pose.translation.to_array(), " "),
                listed(&[roll, pitch, yaw], " ")
            );
        }
    }
    text + "</robot>\n"
}
