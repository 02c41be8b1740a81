//! Where a camera is, and its path.

use super::{Output, Storable};
use nalgebra::{IsometryMatrix3, Matrix3, Rotation3, UnitQuaternion, Vector3};

/// From camera to world, in metres. A matrix from a file is kept as it is, so it may not be quite
/// orthonormal; the inverse transposes it all the same.
pub type Pose = IsometryMatrix3<f64>;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Trajectory {
    /// In seconds, one for each pose. They never fall, but may repeat.
    pub times: Option<Vec<f64>>,
    pub poses: Vec<Pose>,
}

/// From the first three rows of its matrix, one after the other.
pub fn from_rows(rows: &[f64; 12]) -> Pose {
    let rotation = Matrix3::from_fn(|row, column| rows[4 * row + column]);
    let position = Vector3::new(rows[3], rows[7], rows[11]);
    Pose::from_parts(position.into(), Rotation3::from_matrix_unchecked(rotation))
}

/// With the nearest true rotation, for a matrix that is within a few percent of one.
pub fn orthonormal(pose: &Pose) -> Pose {
    // Newton's iteration for the polar decomposition doubles the right digits each time.
    let closer = |m: Matrix3<f64>, _| m * 1.5 - m * m.transpose() * m * 0.5;
    let rotation = (0..5).fold(*pose.rotation.matrix(), closer);
    Pose::from_parts(pose.translation, Rotation3::from_matrix_unchecked(rotation))
}

/// The index of the closer of the two sorted `times` around `time`; of equals, the earlier. There
/// must be at least one.
pub fn nearest(times: &[f64], time: f64) -> usize {
    let after = times.partition_point(|&other| other <= time).max(1).min(times.len() - 1);
    let before = after.saturating_sub(1);
    if (times[after] - time).abs() < (times[before] - time).abs() { after } else { before }
}

impl Trajectory {
    /// Interpolated between the poses around `time`. `None` beyond its ends, without times, and in
    /// a gap, through which the camera may have taken any path.
    pub fn at(&self, time: f64) -> Option<Pose> {
        const LONGEST_STEP: f64 = 0.1;
        /// Files round their times.
        const SAME_TIME: f64 = 1e-5;
        let times = self.times.as_deref().filter(|times| !times.is_empty())?;
        let closest = nearest(times, time);
        if (times[closest] - time).abs() <= SAME_TIME {
            return Some(self.poses[closest]);
        }
        let after = times.partition_point(|&other| other <= time);
        let before = after.checked_sub(1)?;
        let step = Some(times.get(after)? - times[before]).filter(|&step| step <= LONGEST_STEP)?;
        let share = (time - times[before]) / step;
        let (from, to) = (&self.poses[before], &self.poses[after]);
        let [start, end] = [from, to].map(|pose| UnitQuaternion::from(pose.rotation));
        let position = from.translation.vector.lerp(&to.translation.vector, share);
        let rotation = start.try_slerp(&end, share, 1e-9).unwrap_or(start);
        Some(Pose::from_parts(position.into(), rotation.into()))
    }
}

/// A byte that tells whether there are times, then each pose's time and the rows of its matrix.
impl Storable for Trajectory {
    fn to_output(&self) -> Output {
        let mut bytes = vec![self.times.is_some().into()];
        for (index, pose) in self.poses.iter().enumerate() {
            let time = self.times.as_ref().map_or(0.0, |times| times[index]);
            let rows = pose.to_homogeneous().transpose();
            let numbers = std::iter::once(&time).chain(&rows.as_slice()[..12]);
            bytes.extend(numbers.flat_map(|number| number.to_le_bytes()));
        }
        Output(bytes)
    }

    fn from_output(Output(bytes): &Output) -> Option<Self> {
        let (&has_times, rest) = bytes.split_first()?;
        let (records, []) = rest.as_chunks::<{ 13 * 8 }>() else { return None };
        let number = |record: &[u8], index: usize| f64::from_le_bytes(record.as_chunks().0[index]);
        let pose = |record: &[u8]| from_rows(&std::array::from_fn(|at| number(record, 1 + at)));
        Some(Self {
            times: (has_times == 1).then(|| records.iter().map(|it| number(it, 0)).collect()),
            poses: records.iter().map(|record| pose(record)).collect(),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn turned(angle: f64, x: f64) -> Pose {
        Pose::new(Vector3::x() * x, Vector3::z() * angle)
    }

    #[test]
    fn the_nearest_time_of_equals_is_the_earlier() {
        let found = [-5.0, 0.5, 0.6, 1.0, 9.0].map(|time| nearest(&[0.0, 1.0, 1.0, 2.0], time));
        assert_eq!(found, [0, 0, 1, 2, 3]);
        assert_eq!(nearest(&[4.0], 9.0), 0);
    }

    #[test]
    fn poses_are_interpolated_but_not_across_gaps() {
        let poses = vec![turned(0.2, 0.0), turned(0.6, 4.0), turned(0.0, 0.0)];
        let path = Trajectory { times: Some(vec![1.0, 1.04, 3.0]), poses };
        let between = path.at(1.01).unwrap().to_homogeneous();
        assert!((between - turned(0.3, 1.0).to_homogeneous()).amax() < 1e-12);
        assert_eq!([0.9, 2.0, 3.0, 3.1].map(|t| path.at(t).is_some()), [false, false, true, false]);
        assert_eq!(Trajectory::from_output(&path.to_output()), Some(path));
    }

    #[test]
    fn a_stretched_rotation_becomes_the_rotation() {
        let (mut pose, stretch) = (turned(0.7, 1.0), Vector3::new(1.01, 0.99, 1.0));
        *pose.rotation.matrix_mut_unchecked() *= Matrix3::from_diagonal(&stretch);
        let error = orthonormal(&pose).to_homogeneous() - turned(0.7, 1.0).to_homogeneous();
        assert!(error.amax() < 1e-14);
    }
}
