//! Presnov et al.'s (2018) extended Kalman filter, which gives ICP its first guess from an IMU and
//! from the poses so far. The world is the first camera's frame.

use crate::model::pose::Pose;
use crate::tracks::odometry::item::imu::Sample;
use anyhow::{Result, ensure};
use nalgebra::{DMatrix, DVector, Quaternion, UnitQuaternion, Vector3};
use std::ops::RangeInclusive;

const STATES: usize = 14;
const FIRST_VARIANCE: f64 = 1e-4;
/// For the turn, the velocity, the shift and the base.
const PROCESS_NOISE: [f64; 4] = [1e-5, 1e-2, 1e-1, 1e-5];
const MEASUREMENT_NOISE: [f64; 4] = [1e-3, 1e-6, 1e-5, 1e-13];
/// Between two samples, and between a frame and the nearest, in seconds.
const LONGEST_GAP: f64 = 0.1;
/// No gyroscope at rest reports more rad/s, with its bias.
const FASTEST_AT_REST: f64 = 0.2;

#[derive(Clone, Copy)]
struct State {
    /// Since the last frame, as is the shift.
    turn: Quaternion<f64>,
    velocity: Vector3<f64>,
    shift: Vector3<f64>,
    /// The orientation at the last frame.
    base: Quaternion<f64>,
}

impl State {
    fn to_vector(self) -> DVector<f64> {
        let Self { turn, velocity, shift, base } = self;
        let parts =
            [turn.coords.as_slice(), velocity.as_slice(), shift.as_slice(), base.coords.as_slice()];
        DVector::from_vec(parts.concat())
    }

    fn of(vector: &DVector<f64>) -> Self {
        let three = |at: usize| Vector3::new(vector[at], vector[at + 1], vector[at + 2]);
        let four = |at: usize| Quaternion::from_parts(vector[at + 3], three(at));
        Self { turn: four(0), velocity: three(4), shift: three(7), base: four(10) }
    }
}

fn diagonal([turn, velocity, shift, base]: [f64; 4]) -> DMatrix<f64> {
    let values = [&[turn; 4][..], &[velocity; 3], &[shift; 3], &[base; 4]].concat();
    DMatrix::from_diagonal(&DVector::from_vec(values))
}

pub struct Filter {
    samples: Vec<Sample>,
    bias: Vector3<f64>,
    /// The force at rest, which includes the accelerometer's bias.
    gravity: Vector3<f64>,
    state: State,
    covariance: DMatrix<f64>,
}

impl Filter {
    /// For frames in this `span` of time, the first `rest` seconds of which are at rest.
    pub fn new(samples: Vec<Sample>, span: RangeInclusive<f64>, rest: f64) -> Result<Self> {
        let (start, end) = span.into_inner();
        let inside = samples.iter().map(|it| it.time).filter(|time| (start..=end).contains(time));
        let times = Vec::from_iter([start].into_iter().chain(inside).chain([end]));
        if let Some(gap) = times.windows(2).find(|times| times[1] - times[0] > LONGEST_GAP) {
            anyhow::bail!(
                "it has no sample from {:.3} to {:.3} s; its times must be nanoseconds on the \
                 frames' clock, and cover them",
                gap[0],
                gap[1]
            );
        }
        let resting =
            Vec::from_iter(samples.iter().filter(|it| (-1e-6..=rest).contains(&(it.time - start))));
        ensure!(!resting.is_empty(), "it has no sample in the first {rest:.3} s");
        let mean = |value: fn(&Sample) -> Vector3<f64>| {
            resting.iter().map(|&sample| value(sample)).sum::<Vector3<f64>>() / resting.len() as f64
        };
        let (bias, gravity) = (mean(|it| it.turn_rate), mean(|it| it.force));
        let fastest = resting.iter().map(|it| it.turn_rate.norm()).fold(0.0, f64::max);
        ensure!(
            fastest <= FASTEST_AT_REST && (8.0..12.0).contains(&gravity.norm()),
            "the camera must rest for the first {rest:.3} s, but it turns at up to {fastest:.2} rad/s \
             and feels {:.2} m/s²; are those the units? The parameter rest sets the time",
            gravity.norm()
        );
        let (one, zero) = (Quaternion::identity(), Vector3::zeros());
        let state = State { turn: one, velocity: zero, shift: zero, base: one };
        Ok(Self { samples, bias, gravity, state, covariance: diagonal([FIRST_VARIANCE; 4]) })
    }

    /// The pose at `time`, which follows the frames so far. Each frame is asked for once.
    pub fn guess(&mut self, times: &[f64], poses: &[Pose], time: f64) -> Pose {
        let last = &poses[poses.len() - 1];
        self.predict(times[times.len() - 1], time);
        let measured = extrapolate(times, poses, time);
        self.correct(measured);
        let turn = UnitQuaternion::new_normalize(self.state.turn);
        let orientation = UnitQuaternion::new_normalize(measured.base) * turn;
        let guess = Pose::from_parts(
            (last.translation.vector + self.state.shift).into(),
            orientation.into(),
        );
        self.transform(&|state| State {
            turn: Quaternion::identity(),
            velocity: state.velocity,
            shift: Vector3::zeros(),
            base: (measured.base * state.turn).normalize(),
        });
        self.covariance += diagonal([FIRST_VARIANCE, 0.0, FIRST_VARIANCE, 0.0]);
        guess
    }

    /// Each sample holds from halfway after the one before to halfway before the next.
    fn predict(&mut self, mut from: f64, to: f64) {
        let mut index = self.samples.partition_point(|it| it.time < from).saturating_sub(1);
        while from < to {
            let sample = self.samples[index];
            let until =
                self.samples.get(index + 1).map_or(to, |it| it.time.midpoint(sample.time).min(to));
            if until > from {
                let (step, rate, gravity) =
                    (until - from, sample.turn_rate - self.bias, self.gravity);
                self.transform(&|State { turn, velocity, shift, base }| {
                    let force = UnitQuaternion::new_normalize(base * turn) * sample.force;
                    State {
                        turn: (turn + turn * Quaternion::from_imag(rate) * (step / 2.0))
                            .normalize(),
                        velocity: velocity + (force - gravity) * step,
                        shift: shift + velocity * step,
                        base,
                    }
                });
                self.covariance += diagonal(PROCESS_NOISE);
                from = until;
            }
            index += 1;
        }
    }

    fn correct(&mut self, mut measured: State) {
        for (own, other) in
            [(&mut measured.turn, self.state.turn), (&mut measured.base, self.state.base)]
        {
            *own *= own.dot(&other).signum();
        }
        let Some(inverse) = (&self.covariance + diagonal(MEASUREMENT_NOISE)).try_inverse() else {
            return;
        };
        let (gain, state) = (&self.covariance * inverse, self.state.to_vector());
        let corrected = State::of(&(&gain * (measured.to_vector() - &state) + state));
        self.state = State {
            turn: corrected.turn.normalize(),
            base: corrected.base.normalize(),
            ..corrected
        };
        // It equals (I − K) P, which would cancel to noise where R is tiny.
        self.covariance = gain * diagonal(MEASUREMENT_NOISE);
    }

    /// The covariance follows the map's Jacobian, from central differences.
    fn transform(&mut self, map: &dyn Fn(State) -> State) {
        const STEP: f64 = 1e-6;
        let mut jacobian = DMatrix::zeros(STATES, STATES);
        for column in 0..STATES {
            let [after, before] = [STEP, -STEP].map(|step| {
                let mut state = self.state.to_vector();
                state[column] += step;
                map(State::of(&state)).to_vector()
            });
            jacobian.set_column(column, &((after - before) / (2.0 * STEP)));
        }
        self.state = map(self.state);
        self.covariance = &jacobian * &self.covariance * jacobian.transpose();
    }
}

/// The state at `time`, if the motion of the last poses goes on.
fn extrapolate(times: &[f64], poses: &[Pose], time: f64) -> State {
    let last = poses.len() - 1;
    let interval =
        |index: usize| Some(times[index] - times[index.checked_sub(1)?]).filter(|&it| it > 0.0);
    let velocity = |index: usize| {
        let seconds = interval(index)?;
        Some((poses[index].translation.vector - poses[index - 1].translation.vector) / seconds)
    };
    let acceleration = || Some((velocity(last)? - velocity(last - 1)?) / interval(last)?);
    let turn_rate = interval(last).map(|seconds| {
        let turn = poses[last - 1].rotation.inverse() * poses[last].rotation;
        UnitQuaternion::from(turn).scaled_axis() / seconds
    });
    let (ahead, speed) = (time - times[last], velocity(last).unwrap_or_default());
    State {
        turn: *UnitQuaternion::from_scaled_axis(turn_rate.unwrap_or_default() * ahead),
        velocity: speed + acceleration().unwrap_or_default() * ahead,
        shift: speed * ahead,
        base: *UnitQuaternion::from(poses[last].rotation),
    }
}

#[test]
fn a_sudden_turn_is_foreseen_despite_the_bias() {
    // From 0.4 s on, the camera turns about the axis of gravity at 2 rad/s, for more than a circle.
    let (up, bias) = (-Vector3::y(), Vector3::repeat(0.03));
    let sample = |index: u16| {
        let time = (f64::from(index) - 0.5) / 150.0;
        let turn_rate = bias + up * if time > 0.4 { 2.0 } else { 0.0 };
        Sample { time, turn_rate, force: up * 9.81 }
    };
    let times = Vec::from_iter((0..70).map(|frame| f64::from(frame) / 15.0));
    let pose = |time: &f64| Pose::new(Vector3::zeros(), up * 2.0 * (time - 0.4).max(0.0));
    let poses = Vec::from_iter(times.iter().map(pose));
    let mut filter = Filter::new((0..700).map(sample).collect(), 0.0..=times[69], 0.25).unwrap();
    for frame in 1..70 {
        let error =
            poses[frame].inverse() * filter.guess(&times[..frame], &poses[..frame], times[frame]);
        // At its start the last motion, which is wrong by the whole turn, has a weight of a sixth.
        let share = if frame == 7 { 0.2 } else { 0.001 };
        assert!(UnitQuaternion::from(error.rotation).angle() < share * 2.0 / 15.0, "frame {frame}");
        assert!(error.translation.vector.norm() < 1e-4, "frame {frame}");
    }
}
