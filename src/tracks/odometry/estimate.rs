//! What a method puts out.

use crate::formats::{read_points, trajectory};
use crate::model::pose::Trajectory;
use crate::model::{Mask, Output, Size, Storable};
use anyhow::Result;
use glam::Vec3;
use std::path::Path;

/// Of trajectory files, which are told apart by their content.
pub const EXTENSIONS: [&str; 4] = ["txt", "csv", "tum", "kitti"];

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Estimate {
    pub path: Trajectory,
    /// In the world of `path`.
    pub model: Option<Model>,
    /// One for each pose, from the built-in methods that look at frames.
    pub log: Vec<Entry>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Model {
    pub positions: Vec<Vec3>,
    /// One for each position, or none.
    pub normals: Vec<Vec3>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Entry {
    /// Its index in the recording.
    pub frame: usize,
    pub iterations: usize,
    pub is_lost: bool,
    /// In the model, stable or not.
    pub points: usize,
    pub dynamic: Option<Runs>,
}

/// A mask as the pixels at which it changes, starting unset. Whole masks of a long recording would
/// outweigh its model.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Runs(Vec<u32>);

impl Runs {
    pub fn of(mask: &Mask) -> Self {
        let mut last = false;
        let changes =
            (0..).zip(mask.data()).filter(|&(_, &it)| std::mem::replace(&mut last, it) != it);
        Self(changes.map(|(index, _)| index).collect())
    }

    pub fn mask(&self, size: Size) -> Mask {
        let mut mask = Mask::filled(size, false);
        for run in self.0.chunks(2) {
            let end = run.get(1).map_or(size.pixels(), |&end| end as usize);
            mask.data_mut().get_mut(run[0] as usize..end).unwrap_or_default().fill(true);
        }
        mask
    }
}

impl Estimate {
    /// With the points of the PLY file `model`, if that exists.
    pub fn read(path: &Path, model: &Path) -> Result<Self> {
        let (path, _) = trajectory::read(path)?;
        let positions = model.exists().then(|| read_points(model)).transpose()?;
        let model = positions.map(|positions| Model { positions, normals: Vec::new() });
        Ok(Self { path, model, log: Vec::new() })
    }

    /// The frames after the first, which takes no tracking.
    pub fn tracked(&self) -> &[Entry] {
        self.log.get(1..).unwrap_or_default()
    }

    /// Says so if frames were lost.
    pub fn loss(&self) -> Option<String> {
        let lost = Vec::from_iter(self.log.iter().filter(|entry| entry.is_lost));
        Some(format!(
            "tracking was lost: in {} of {} frames, first in frame {}",
            lost.len(),
            self.tracked().len(),
            lost.first()?.frame + 1
        ))
    }
}

/// Parts that each begin with their length: the path, whether there is a model, its positions and
/// normals, and one for each entry of the log.
impl Storable for Estimate {
    fn to_output(&self) -> Output {
        let mut bytes = Vec::new();
        let mut add = |part: &[u8]| {
            bytes.extend((part.len() as u64).to_le_bytes());
            bytes.extend(part);
        };
        add(&self.path.to_output().0);
        add(&[self.model.is_some().into()]);
        let empty = Model::default();
        let Model { positions, normals } = self.model.as_ref().unwrap_or(&empty);
        for vectors in [positions, normals] {
            let numbers = vectors.iter().flat_map(Vec3::to_array);
            add(&Vec::from_iter(numbers.flat_map(f32::to_le_bytes)));
        }
        for Entry { frame, iterations, is_lost, points, dynamic } in &self.log {
            let head = [*frame, *iterations, (*is_lost).into(), *points, dynamic.is_some().into()];
            let runs = dynamic.iter().flat_map(|runs| runs.0.iter().copied());
            let numbers = head.into_iter().map(|number| number as u32).chain(runs);
            add(&Vec::from_iter(numbers.flat_map(u32::to_le_bytes)));
        }
        Output(bytes)
    }

    fn from_output(Output(bytes): &Output) -> Option<Self> {
        let (mut rest, mut parts) = (&bytes[..], Vec::new());
        while !rest.is_empty() {
            let (length, after) = rest.split_first_chunk()?;
            let (part, after) = after.split_at_checked(u64::from_le_bytes(*length) as usize)?;
            parts.push(part);
            rest = after;
        }
        let [path, &[has_model], positions, normals, ref log @ ..] = parts[..] else { return None };
        let words = |part: &[u8]| {
            Vec::from_iter(part.as_chunks().0.iter().map(|&it| u32::from_le_bytes(it)))
        };
        let vectors = |part| {
            words(part).as_chunks::<3>().0.iter().map(|it| it.map(f32::from_bits).into()).collect()
        };
        let entry = |part: &&[u8]| {
            let words = words(part);
            let (head, runs) = words.split_first_chunk()?;
            let [frame, iterations, is_lost, points, has_mask] = head.map(|it| it as usize);
            let dynamic = (has_mask == 1).then(|| Runs(runs.into()));
            Some(Entry { frame, iterations, is_lost: is_lost == 1, points, dynamic })
        };
        Some(Self {
            path: Trajectory::from_output(&Output(path.into()))?,
            model: (has_model == 1)
                .then(|| Model { positions: vectors(positions), normals: vectors(normals) }),
            log: log.iter().map(entry).collect::<Option<_>>()?,
        })
    }
}

#[test]
fn an_estimate_survives_storing_with_its_masks() {
    let mask = Mask::from_fn(Size::new(5, 3), |x, y| x == 0 || y == 2);
    let entry = Entry { frame: 7, points: 2, dynamic: Some(Runs::of(&mask)), ..Entry::default() };
    assert_eq!(Runs::of(&mask).mask(mask.size()), mask);
    let estimate = Estimate {
        path: trajectory::decode("1 2 3 4 0 0 0 1").unwrap().0,
        model: Some(Model { positions: vec![Vec3::X, Vec3::NEG_Z], normals: Vec::new() }),
        log: vec![Entry::default(), entry],
    };
    let mut output = estimate.to_output();
    assert_eq!(Estimate::from_output(&output), Some(estimate));
    output.0.pop();
    assert_eq!(Estimate::from_output(&output), None);
}
