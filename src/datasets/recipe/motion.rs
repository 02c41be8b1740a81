//! The keys that place and move a recipe's camera and objects.

use super::fields::Fields;
use crate::render::{Curve, Ease, Key, Trajectory};
use anyhow::Result;
use glam::{DQuat, DVec3};

const EASES: [(&str, Ease); 5] = [
    ("linear", Ease::Linear),
    ("in", Ease::In),
    ("out", Ease::Out),
    ("smooth", Ease::Smooth),
    ("gentle", Ease::Gentle),
];

pub fn read(fields: &Fields) -> Result<Trajectory> {
    let keys = fields.tables("keys")?;
    let trajectory = Trajectory {
        position: curve(fields, &keys, ["position", "velocity", "acceleration"])?,
        facing: DQuat::IDENTITY,
        rotation: curve(fields, &keys, ["rotation", "spin", "spin_acceleration"])?,
        offset: DVec3::ZERO,
    };
    for key in &keys {
        key.finish("a keyframe")?;
        if key.get("position").or(key.get("rotation")).is_none() {
            return Err(key.error("a keyframe needs a position or a rotation"));
        }
    }
    Ok(trajectory)
}

fn curve(
    fields: &Fields,
    keyframes: &[Fields],
    [name, velocity, acceleration]: [&'static str; 3],
) -> Result<Curve> {
    let mut keys: Vec<Key> = Vec::new();
    for keyframe in keyframes {
        let time = keyframe.required("time")?.number(-1e6..=1e6)?;
        let ease = keyframe.read("ease", Ease::Linear, |value| value.choice(&EASES))?;
        let Some(value) = keyframe.get(name) else { continue };
        if keys.last().is_some_and(|last| last.time >= time) {
            return Err(keyframe.error("keyframes must be in order of time"));
        }
        keys.push(Key { time, value: value.vector()?, ease });
    }
    let start = Key { time: 0.0, value: fields.vector(name)?, ease: Ease::Linear };
    match fields.get(name) {
        _ if keys.first().is_none_or(|first| first.time > 0.0) => keys.insert(0, start),
        Some(unused) => {
            return Err(
                unused.error(format!("a keyframe sets the {name} at time 0 too; remove one"))
            );
        }
        None => {}
    }
    Ok(Curve {
        keys,
        velocity: fields.vector(velocity)?,
        acceleration: fields.vector(acceleration)?,
    })
}
