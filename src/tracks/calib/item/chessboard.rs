//! The chessboard that a calibration sensor adds to its scene, in one pose for each view.

use super::Board;
use crate::camera::Camera;
use crate::render::{Curve, Ease, Key, Material, Object, Pattern, Shape, Trajectory, seeded};
use glam::{DAffine3, DQuat, DVec2, DVec3, EulerRot};
use rand::RngExt;
use std::f64::consts::PI;

/// `None` if no distance brings the whole board into view.
pub fn chessboard(
    board: &Board,
    views: usize,
    camera: &Camera,
    path: &Trajectory,
    seed: u64,
) -> Option<Object> {
    let pitch = board.pitch_mm / 1000.0;
    // One more square than corners, and a margin of one on each side.
    let size = DVec2::new(board.columns as f64 + 3.0, board.rows as f64 + 3.0) * pitch;
    let mut random = seeded(seed, "board");
    let mut keys = [Vec::new(), Vec::new()];
    for view in 0..views {
        let golden = view as f64 * PI * (3.0 - 5f64.sqrt());
        // Every other view goes as far out as it fits; the distortion shows most there.
        let outwards = [
            (0.0, 0.0),
            (-1.0, -1.0),
            (1.0, 1.0),
            (1.0, -1.0),
            (-1.0, 1.0),
            (0.0, -1.0),
            (1.0, 0.0),
            (0.0, 1.0),
            (-1.0, 0.0),
        ];
        let aim = DVec2::from(outwards[view % outwards.len()]);
        let share = if view / outwards.len() % 2 == 0 { 0.36 } else { 0.5 };
        let tilt = DQuat::from_axis_angle(
            DVec2::from_angle(golden).extend(0.0),
            random.random_range(15.0..42.0f64).to_radians(),
        );
        let turn = tilt * DQuat::from_rotation_z(random.random_range(-0.3..0.3));
        // Most of the margin may leave the picture.
        let pose = place(camera, size - 1.6 * pitch, aim, share, turn)?;
        let world = path.at(view as f64)
            * DAffine3::from_rotation_x(PI)
            * pose
            * DAffine3::from_rotation_x(PI);
        let (y, x, z) = DQuat::from_mat3(&world.matrix3).to_euler(EulerRot::YXZ);
        for (keys, value) in
            keys.iter_mut().zip([world.translation, DVec3::new(x, y, z).map(f64::to_degrees)])
        {
            keys.push(Key { time: view as f64, value, ease: Ease::Linear });
        }
    }
    let [position, rotation] =
        keys.map(|keys| Curve { keys, velocity: DVec3::ZERO, acceleration: DVec3::ZERO });
    let colors = [vec![0.8; 3], vec![0.03; 3]];
    Some(Object {
        shape: Shape::Plane,
        size: size.extend(1.0),
        offset: DVec3::ZERO,
        trajectory: Trajectory { position, facing: DQuat::IDENTITY, rotation, offset: DVec3::ZERO },
        parent: None,
        material: Material {
            colors,
            pattern: Pattern::Chessboard,
            scale: Some(pitch as f32),
            grain: 0.0,
            mottle: 0.0,
            gloss: 0.0,
            image: None,
        },
    })
}

/// The pose in the camera's frame that is furthest towards `aim`, a place from −1 to 1 in the
/// picture, and shows the whole board across about `share` of its width.
fn place(camera: &Camera, size: DVec2, aim: DVec2, share: f64, turn: DQuat) -> Option<DAffine3> {
    let half = DVec2::new(camera.size.width as f64 - 1.0, camera.size.height as f64 - 1.0) / 2.0;
    let nearest = camera.lens().axial_focal().x * size.max_element() / (2.0 * half.x * share);
    let outline = (0..=8)
        .map(|step| f64::from(step) / 8.0 - 0.5)
        .flat_map(|t| [(t, -0.5), (t, 0.5), (-0.5, t), (0.5, t)]);
    let tries = (0..40).flat_map(|further| {
        (0..=50).rev().map(move |out| (nearest * 1.1f64.powi(further), f64::from(out) / 50.0))
    });
    let pose = |(distance, out): (f64, f64)| {
        let ray = camera.projection.ray(half + aim * half * out)?;
        Some(DAffine3::from_rotation_translation(
            DQuat::from_rotation_arc(DVec3::Z, ray) * turn,
            ray * distance,
        ))
    };
    tries.filter_map(pose).find(|pose| {
        let points = outline
            .clone()
            .map(|place| pose.transform_point3((DVec2::from(place) * size).extend(0.0)));
        points
            .map(|point| camera.projection.project(point))
            .all(|pixel| pixel.is_some_and(|pixel| camera.contains(pixel)))
    })
}
