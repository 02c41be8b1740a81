//! An IMU's samples in EuRoC's columns, along the camera's axes.

use crate::formats::{text, trajectory};
use anyhow::{Result, bail, ensure};
use nalgebra::Vector3;
use std::path::Path;

#[derive(Clone, Copy, Debug)]
pub struct Sample {
    /// In seconds, on the frames' clock.
    pub time: f64,
    /// In rad/s.
    pub turn_rate: Vector3<f64>,
    /// The acceleration less gravity, in m/s².
    pub force: Vector3<f64>,
}

/// In the order of time. There is at least one.
pub fn read(path: &Path) -> Result<Vec<Sample>> {
    text::read_with(path, |text| decode(&text))
}

fn decode(text: &str) -> Result<Vec<Sample>> {
    let mut samples = Vec::new();
    for row in trajectory::rows(text) {
        let (line, values) = row?;
        let [nanoseconds, a, b, c, x, y, z] = values[..] else {
            bail!(
                "line {line}: it has {} columns, and an IMU's sample has 7 (ns, rad/s about x y z, \
                 m/s² along x y z)",
                values.len()
            )
        };
        let (turn_rate, force) = (Vector3::new(a, b, c), Vector3::new(x, y, z));
        ensure!(turn_rate.amax().max(force.amax()) <= 1e6, "line {line}: a value is beyond 1e6");
        samples.push(Sample { time: nanoseconds / 1e9, turn_rate, force });
    }
    ensure!(!samples.is_empty(), "it holds no sample");
    samples.sort_by(|a, b| a.time.total_cmp(&b.time));
    Ok(samples)
}

pub fn encode(samples: &[Sample]) -> String {
    let mut text = String::from(
        "#timestamp [ns],w_x [rad s^-1],w_y [rad s^-1],w_z [rad s^-1],a_x [m s^-2],a_y [m s^-2],\
         a_z [m s^-2]\n",
    );
    for Sample { time, turn_rate, force } in samples {
        let values = turn_rate.iter().chain(force).map(|value| format!(",{value:.9}"));
        text += &format!("{:.0}{}\n", time * 1e9, String::from_iter(values));
    }
    text
}

#[cfg(any(test, fuzzing))]
pub fn fuzz_imu(path: &Path) -> Result<()> {
    read(path).map(drop)
}
