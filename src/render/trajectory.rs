//! Motion through keyframes, with constant velocity and acceleration on top.

use glam::{DAffine3, DQuat, DVec3, EulerRot};

/// How a value approaches a key from the one before.
#[derive(Clone, Copy, Debug)]
pub enum Ease {
    Linear,
    /// Constant acceleration from rest.
    In,
    /// Constant deceleration to rest.
    Out,
    /// Half a cosine wave, as a pendulum swings.
    Smooth,
    /// A quintic, whose acceleration starts and ends at 0 too.
    Gentle,
}

#[derive(Clone, Copy, Debug)]
pub struct Key {
    pub time: f64,
    pub value: DVec3,
    pub ease: Ease,
}

#[derive(Clone, Debug)]
pub struct Curve {
    /// At least one, in order of time. The first and the last hold outside them.
    pub keys: Vec<Key>,
    pub velocity: DVec3,
    pub acceleration: DVec3,
}

impl Curve {
    pub fn at(&self, time: f64) -> DVec3 {
        let next = self.keys.partition_point(|key| key.time <= time);
        let keyed =
            match (next.checked_sub(1).map(|index| self.keys[index]), self.keys.get(next).copied())
            {
                (Some(from), Some(to)) => {
                    let share = (time - from.time) / (to.time - from.time);
                    let eased = match to.ease {
                        Ease::Linear => share,
                        Ease::In => share * share,
                        Ease::Out => share * (2.0 - share),
                        Ease::Smooth => (1.0 - (share * std::f64::consts::PI).cos()) / 2.0,
                        Ease::Gentle => share.powi(3) * (10.0 + share * (6.0 * share - 15.0)),
                    };
                    from.value.lerp(to.value, eased)
                }
                (from, to) => from.or(to).map_or(DVec3::ZERO, |key| key.value),
            };
        keyed + self.velocity * time + self.acceleration * (time * time / 2.0)
    }
}

#[derive(Clone, Debug)]
pub struct Trajectory {
    pub position: Curve,
    /// The orientation that `rotation` starts from.
    pub facing: DQuat,
    /// Degrees about x, y and z. The turn about z comes first, then x, then y.
    pub rotation: Curve,
    /// From the point that it turns about to the moving frame, along that frame's axes.
    pub offset: DVec3,
}

impl Trajectory {
    /// From the moving frame to its parent's.
    pub fn at(&self, time: f64) -> DAffine3 {
        let angles = self.rotation.at(time).map(f64::to_radians);
        let turn = DQuat::from_euler(EulerRot::YXZ, angles.y, angles.x, angles.z);
        DAffine3::from_rotation_translation(self.facing * turn, self.position.at(time))
            * DAffine3::from_translation(self.offset)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_ease_and_hold_and_velocity_adds() {
        let key = |time, value, ease| Key { time, value: DVec3::splat(value), ease };
        let keys = vec![
            key(0.0, 0.0, Ease::Linear),
            key(4.0, 16.0, Ease::In),
            key(7.0, 20.0, Ease::Smooth),
        ];
        let curve = Curve { keys, velocity: DVec3::Y, acceleration: DVec3::Z };
        for (time, keyed) in [(-1.0, 0.0), (3.0, 9.0), (5.0, 17.0), (9.0, 20.0)] {
            assert!(
                curve.at(time).abs_diff_eq(keyed + DVec3::new(0.0, time, time * time / 2.0), 1e-12),
                "{time}"
            );
        }
    }
}
