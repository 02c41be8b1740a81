//! Recordings of a range camera, in the layouts of TUM RGB-D and 7-Scenes. Several tracks make
//! items of them.

mod seven_scenes;
mod tum;

pub use tum::read_list;

use super::folders::{self, file_name};
use crate::camera::LensModel;
use crate::formats::{self, camera, trajectory};
use crate::model::pose::Trajectory;
use crate::model::{DatasetInfo, Depth, ItemFile, Plane, Role, Size};
use anyhow::{Context, Result, bail, ensure};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

/// In a sequence's folder, it says what the layout leaves open.
pub const CAMERA_FILE: &str = "camera.yaml";
/// Of the cameras that the two datasets were recorded with.
const KINECT_SIZE: Size = Size::new(640, 480);

/// Paths are absolute.
#[derive(Clone, Debug, Default)]
pub struct DepthSequence {
    pub name: String,
    pub folder: PathBuf,
    /// Of its dataset: the folder, or the one above.
    pub root: PathBuf,
    /// Those that exist, in the order of time. There is at least one.
    pub frames: Vec<Frame>,
    /// The pictures' value for a metre.
    pub scale: f64,
    /// fx, fy, cx and cy.
    pub matrix: [f64; 4],
    /// The dataset's file that the matrix was read from.
    pub camera_file: Option<PathBuf>,
    /// TUM's list of frames.
    pub list: Option<PathBuf>,
    /// TUM's true poses.
    pub truth_file: Option<PathBuf>,
    /// What the user should know.
    pub notes: Vec<String>,
}

#[derive(Clone, Debug)]
pub struct Frame {
    /// In seconds.
    pub time: f64,
    pub name: String,
    pub depth: PathBuf,
    pub colour: Option<PathBuf>,
    /// 7-Scenes' true pose.
    pub pose: Option<PathBuf>,
}

/// The folders of the sequences that `files` belong to.
pub(super) fn folders_of(files: &[PathBuf]) -> BTreeSet<PathBuf> {
    let telling = files.iter().filter(|it| tum::is_list(it) || seven_scenes::number(it).is_some());
    telling.filter_map(|file| file.parent()).map(Into::into).collect()
}

impl DepthSequence {
    /// `camera` takes the place of whatever the dataset says.
    pub fn open(folder: &Path, camera: Option<&Path>) -> Result<Self> {
        let mut sequence = Self::open_with(folder, [0.0; 4])?;
        let own = Some(sequence.folder.join(CAMERA_FILE)).filter(|file| file.is_file());
        // A damaged frame is reported by whoever needs it.
        let size = formats::read_image(&sequence.frames[0].depth).ok().map(|first| first.size());
        if let Some(file) = camera.or(own.as_deref()) {
            let pinhole = Pinhole::read(file)?;
            size.map(|size| pinhole.vet_size(file, size)).transpose()?;
            sequence.notes.extend(pinhole.notes);
            sequence.matrix = pinhole.matrix;
            sequence.camera_file = camera.is_none().then(|| file.into());
            return Ok(sequence);
        }
        (sequence.matrix, sequence.camera_file) = match sequence.list {
            Some(_) => (tum::matrix(&sequence.folder)?, None),
            None => seven_scenes::matrix(&sequence.folder)?,
        };
        if let Some(size) = size.filter(|&it| it != KINECT_SIZE && sequence.camera_file.is_none()) {
            sequence.notes.push(format!(
                "{}: its usual camera is for {KINECT_SIZE} pixels, not {size}; --camera gives another",
                sequence.name
            ));
        }
        Ok(sequence)
    }

    /// For a camera that is known already.
    pub fn open_with(folder: &Path, matrix: [f64; 4]) -> Result<Self> {
        let folder = folders::absolute(folder)?;
        let is_listed = folder.join(tum::LIST).is_file();
        let found = if is_listed { tum::open(&folder) } else { seven_scenes::open(&folder) }?;
        Ok(Self { name: file_name(&folder).into(), folder, matrix, ..found })
    }

    /// The true poses, from the last before the first frame to the first after the last.
    pub fn truth(&self) -> Result<Option<Trajectory>> {
        let Some(file) = &self.truth_file else {
            let posed = self.frames.iter().filter_map(|it| Some((it.time, it.pose.as_ref()?)));
            let (times, files): (Vec<_>, Vec<_>) = posed.unzip();
            let poses = files.iter().map(|file| trajectory::read_pose(file));
            let poses = poses.collect::<Result<Vec<_>>>()?;
            return Ok((!poses.is_empty()).then_some(Trajectory { times: Some(times), poses }));
        };
        let (Trajectory { times, poses }, _) = trajectory::read(file)?;
        let times =
            times.with_context(|| format!("{}: its poses have no times", file.display()))?;
        let (start, end) = (self.frames[0].time, self.frames[self.frames.len() - 1].time);
        let span = times.partition_point(|&time| time <= start).saturating_sub(1)
            ..times.len().min(times.partition_point(|&time| time < end) + 1);
        // With a single frame at a repeated time, the two ends pass each other.
        let span = span.start.min(span.end - 1)..span.end;
        Ok(Some(Trajectory { times: Some(times[span.clone()].into()), poses: poses[span].into() }))
    }

    /// One of its files, as part of an item.
    pub fn file(&self, role: Role, path: &Path) -> ItemFile {
        ItemFile::unread(role, path.strip_prefix(&self.root).unwrap_or(path))
    }

    pub(super) fn dataset(&self) -> Result<DatasetInfo> {
        let root = self.root.canonicalize().with_context(|| self.root.display().to_string())?;
        let [layout, licence, citation] =
            if self.list.is_some() { tum::credit(&self.name) } else { seven_scenes::CREDIT };
        let info = super::imported(&self.root, root, layout);
        Ok(DatasetInfo { licence: licence.into(), citation: citation.into(), ..info })
    }
}

/// The camera of depth pictures, which are taken to be free of distortion.
pub struct Pinhole {
    pub matrix: [f64; 4],
    size: Option<Size>,
    pub notes: Vec<String>,
}

impl Pinhole {
    /// From any camera file.
    pub fn read(file: &Path) -> Result<Self> {
        let entry = camera::read_one(file, &Default::default())?;
        let lens = entry.required_lens().with_context(|| file.display().to_string())?;
        ensure!(
            lens.model.is_related(LensModel::Pinhole),
            "{}: depth pictures need a perspective camera, and this is {}; undistort them first",
            file.display(),
            lens.model.name()
        );
        let distortion = lens.coefficients().iter().any(|&value| value != 0.0).then(|| {
            "its distortion is ignored: the depth pictures are taken as undistorted".to_owned()
        });
        let notes = entry.notes.into_iter().chain(distortion);
        let notes = notes.map(|note| format!("{}: {note}", file.display())).collect();
        Ok(Self { matrix: lens.matrix(), size: entry.size, notes })
    }

    /// Refuses pictures of another size than `file` states.
    pub fn vet_size(&self, file: &Path, size: Size) -> Result<()> {
        match self.size.filter(|&own| own != size) {
            Some(own) => bail!("{}: the camera is for {own} pixels, not {size}", file.display()),
            None => Ok(()),
        }
    }
}

/// A frame in metres, NaN where it is unknown.
pub fn read_depth(path: &Path, scale: f64) -> Result<Plane> {
    let image = formats::read_image(path)?;
    ensure!(
        image.depth == Depth::Sixteen && image.channels.len() == 1,
        "{}: a depth frame is 16-bit grey, and this is {}",
        path.display(),
        super::describe_image(&image)
    );
    let metres = |value: f32| (f64::from(value) / scale) as f32;
    Ok(image.channels[0].map(|it| if it == 0.0 || it == 65535.0 { f32::NAN } else { metres(it) }))
}
