//! Finds which views of several cameras are simultaneous, and fits the cameras together.

use super::robust::{narrowed, settled};
use crate::tracks::calib::geometry::adjust::{Problem, State};
use crate::tracks::calib::geometry::{Calibration, Corner, Pose, Prior, View, WARP, median};
use anyhow::{Result, bail, ensure};
use glam::{DQuat, DVec2, DVec3};
use std::f64::consts::FRAC_PI_2;

/// Simultaneous views that a camera needs.
const FEWEST: usize = 3;

/// One camera, calibrated alone.
pub struct Member<'a> {
    pub name: &'a str,
    pub calibration: &'a Calibration,
    /// Views with the same key may be simultaneous. One has none if its corners cannot be told apart.
    pub views: Vec<(Option<&'a str>, &'a View)>,
}

#[derive(Clone)]
pub struct Rig {
    /// For each pose of the board, the views of it with their cameras, numbered alike.
    pub moments: Vec<Vec<(usize, Vec<Corner>)>>,
    pub state: State,
    priors: Vec<Prior>,
}

/// A board without tags looks the same when turned, so two cameras may number it differently.
fn turned(view: &View, quarters: usize) -> Vec<Corner> {
    let turn = |place: DVec2| (0..quarters).fold(place, |place, _| place.perp());
    view.iter().map(|corner| Corner { place: turn(corner.place), ..*corner }).collect()
}

/// The pose of a view after `turned`.
fn turned_pose(pose: Pose, quarters: usize) -> Pose {
    Pose { rotation: pose.rotation * DQuat::from_rotation_z(-FRAC_PI_2 * quarters as f64), ..pose }
}

/// By which turn a camera's own pose of the board is the one that is expected, if by any.
fn agreement(expected: Pose, own: Pose) -> Option<usize> {
    // Poses from single views are good to a percent or two of their distance.
    let limit = (0.05 * own.translation.length()).min(0.4);
    (0..4).find(|&quarters| {
        let own = turned_pose(own, quarters);
        let ends = [DVec3::X, DVec3::NEG_X, DVec3::Y, DVec3::NEG_Y];
        ends.iter().all(|&end| expected.apply(end).distance(own.apply(end)) < limit)
    })
}

/// The mount on which most pairs of a pose in the rig and one in the camera agree.
fn consensus(pairs: &[(Pose, Pose)]) -> Option<Pose> {
    let tried = pairs.iter().step_by(pairs.len().div_ceil(30).max(1));
    let mounts = tried.flat_map(|&(in_rig, own)| {
        (0..4).map(move |quarters| turned_pose(own, quarters).after(in_rig.inverse()))
    });
    let votes = |mount: &Pose| {
        pairs.iter().filter_map(|&(in_rig, own)| agreement(mount.after(in_rig), own)).count()
    };
    mounts.max_by_key(votes).filter(|mount| votes(mount) >= FEWEST.max(pairs.len().div_ceil(2)))
}

impl Rig {
    /// Fails if some camera has too few views that are simultaneous with another's.
    pub fn fit(members: &[Member]) -> Result<Self> {
        let mut rig = Self::linked(members)?;
        rig.adjust();
        if rig.split_misfits() {
            rig.adjust();
        }
        for (camera, member) in members.iter().enumerate() {
            let shared = rig.simultaneous().filter(|&it| rig.view(it, camera).is_some()).count();
            ensure!(shared >= FEWEST, "the board moved between the views of {}", member.name);
        }
        Ok(rig)
    }

    /// Adds one camera after the other, each by the poses that it shares with those before it.
    fn linked(members: &[Member]) -> Result<Self> {
        let calibrations = || members.iter().map(|member| member.calibration);
        let prior = |it: &Calibration| it.prior.clone().unwrap_or_else(|| Prior::none(&it.lens));
        let state = State {
            lenses: calibrations().map(|it| it.lens.clone()).collect(),
            mounts: vec![Pose::IDENTITY; members.len()],
            warp: calibrations().any(|it| it.warp.is_some()).then_some([0.0; WARP]),
            poses: Vec::new(),
        };
        let mut rig =
            Self { moments: Vec::new(), state, priors: calibrations().map(prior).collect() };
        let poses = Vec::from_iter(members.iter().map(|member| {
            member.calibration.setup().poses(&Vec::from_iter(member.views.iter().map(|it| it.1)))
        }));
        let (mut keys, mut waiting) = (Vec::new(), Vec::from_iter(0..members.len()));
        let moment_of = |keys: &[Option<&str>], key: Option<&str>| {
            keys.iter().position(|&other| key.is_some() && other == key)
        };
        while let Some(&first) = waiting.first() {
            let pairs = |camera: usize| {
                let views = members[camera].views.iter().zip(&poses[camera]);
                Vec::from_iter(views.filter_map(|(&(key, _), &own)| {
                    Some((rig.state.poses[moment_of(&keys, key)?], own))
                }))
            };
            let mount_of =
                |camera| if camera == 0 { Some(Pose::IDENTITY) } else { consensus(&pairs(camera)) };
            let Some((camera, mount)) = waiting.iter().find_map(|&it| Some((it, mount_of(it)?)))
            else {
                let (name, count) = (members[first].name, pairs(first).len());
                ensure!(
                    count >= FEWEST,
                    "{name} shows the whole board, or one with tags, in only {count} pictures that \
                     are numbered like another camera's, and {FEWEST} are needed"
                );
                bail!("the views of {name} are not simultaneous with the others of their numbers");
            };
            waiting.retain(|&other| other != camera);
            rig.state.mounts[camera] = mount;
            for (&(key, view), &own) in members[camera].views.iter().zip(&poses[camera]) {
                let shared = moment_of(&keys, key).and_then(|moment| {
                    Some((moment, agreement(mount.after(rig.state.poses[moment]), own)?))
                });
                match shared.filter(|&(moment, _)| rig.view(moment, camera).is_none()) {
                    Some((moment, turn)) => rig.moments[moment].push((camera, turned(view, turn))),
                    None => {
                        keys.push(key);
                        rig.moments.push(vec![(camera, view.to_vec())]);
                        rig.state.poses.push(mount.inverse().after(own));
                    }
                }
            }
        }
        Ok(rig)
    }

    /// The moments that several cameras saw.
    pub fn simultaneous(&self) -> impl Iterator<Item = usize> {
        (0..self.moments.len()).filter(|&moment| self.moments[moment].len() > 1)
    }

    pub fn view(&self, moment: usize, camera: usize) -> Option<&View> {
        self.moments[moment].iter().find(|it| it.0 == camera).map(|it| it.1.as_slice())
    }

    fn problem(&self, state: &State) -> Problem<'_> {
        let moments = self.moments.iter().map(|views| views.iter().map(|it| (it.0, &it.1[..])));
        let (moments, priors) = (moments.map(Vec::from_iter).collect(), self.priors.clone());
        narrowed(Problem { moments, priors, ..Problem::new(&[], None, 0.0) }, state)
    }

    fn adjust(&mut self) {
        self.state = settled(self.state.clone(), 1e-7, |state| self.problem(state));
    }

    /// Views between which the board moved a little get poses of their own.
    fn split_misfits(&mut self) -> bool {
        let problem = self.problem(&self.state);
        let error = |moment| median(problem.squared_distances(&self.state, moment)).sqrt();
        let limit = 5.0 * median(self.simultaneous().map(error));
        let misfits = Vec::from_iter(self.simultaneous().filter(|&moment| error(moment) > limit));
        for &moment in &misfits {
            for view in self.moments[moment].split_off(1) {
                self.moments.push(vec![view]);
                self.state.poses.push(self.state.poses[moment]);
            }
        }
        !misfits.is_empty()
    }

    /// Lenses and mounts, fitted again without some moments.
    pub fn without(&self, left_out: &[usize]) -> State {
        let kept = || (0..self.moments.len()).filter(|moment| !left_out.contains(moment));
        let mut rest =
            Self { moments: kept().map(|it| self.moments[it].clone()).collect(), ..self.clone() };
        rest.state.poses = kept().map(|moment| self.state.poses[moment]).collect();
        rest.adjust();
        rest.state
    }
}
