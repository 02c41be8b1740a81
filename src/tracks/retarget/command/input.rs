//! Pictures and disparities from files, folders and videos, one frame at a time.

use crate::datasets::folders::{Numbered, is_image, stem, walk};
use crate::formats::map::{self, Scale};
use crate::formats::video_frames::{Frames, Playback, RawFrame};
use crate::formats::{extension, read_image, video};
use crate::model::text::{Usage, counted};
use crate::model::{Depth, Grid, Image, Plane, Progress};
use crate::tracks::retarget::frame::{Frame, widen};
use crate::tracks::retarget::item::{from_stored, read_frame};
use anyhow::{Context, Result, bail, ensure};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, sync_channel};
use std::thread::Scope;

/// What the user named for one view, or for its disparity.
pub struct Footage {
    pub path: PathBuf,
    /// In their order. A video has none.
    pub files: Option<Vec<PathBuf>>,
}

/// One frame of it.
pub struct Loaded<T> {
    pub value: T,
    /// The file that it is from.
    pub path: PathBuf,
    /// Only with a video's first frame.
    pub playback: Playback,
}

/// How files become values.
pub trait Decode: Sync {
    type Value: Send;
    const IS_GREY: bool;
    fn file(&self, path: &Path) -> Result<Self::Value>;
    fn video_frame(&self, frame: RawFrame) -> Result<Self::Value>;
}

pub struct Pictures;

impl Decode for Pictures {
    type Value = Frame;
    const IS_GREY: bool = false;

    fn file(&self, path: &Path) -> Result<Frame> {
        read_frame(path)
    }

    fn video_frame(&self, frame: RawFrame) -> Result<Frame> {
        if frame.depth != Depth::Eight {
            return Frame::of(&frame.image());
        }
        let mut colors = vec![[0; 3]; frame.size.pixels()];
        let samples = &mut colors.as_flattened_mut()[..frame.bytes.len()];
        for (index, sample) in samples.iter_mut().enumerate() {
            *sample = widen(frame.bytes[index]);
        }
        Frame::new(Grid::new(frame.size, colors), frame.depth)
    }
}

/// What the values of an integer picture or a video mean.
pub struct Maps {
    pub scale: Option<f64>,
    pub zero: Option<f64>,
}

impl Maps {
    /// Refuses, before any work, what would leave the meaning to a guess.
    pub fn vet(&self, footage: &Footage) -> Result<()> {
        let path = footage.path.display();
        let Some(files) = &footage.files else {
            ensure!(
                self.scale.is_some() && self.zero.is_some(),
                Usage(format!(
                    "{path}: disparity in a video has no usual scale and zero; --disparity-scale \
                     says which step is 1 px, and --disparity-zero which value is 0 px"
                ))
            );
            return Ok(());
        };
        ensure!(
            (self.scale, self.zero) == (None, None)
                || !files.iter().any(|it| map::is_float_file(it)),
            Usage(format!(
                "{path}: floats are in pixels, and take no --disparity-scale or --disparity-zero"
            ))
        );
        Ok(())
    }

    /// With a zero, every value is known.
    fn shifted(&self, image: Image) -> Result<Plane> {
        let (scale, zero) = self.scale.zip(self.zero).context("it needs a scale and a zero")?;
        ensure!(image.depth != Depth::Float, "floats are in pixels, and take no --disparity-zero");
        ensure!(
            image.channels.iter().all(|it| *it == image.channels[0]),
            "it is in colour, not grey"
        );
        let (per_step, zero) = (scale.recip() as f32, zero as f32);
        from_stored(image.channels[0].map(|value| (value - zero) * per_step))
    }
}

impl Decode for Maps {
    type Value = Plane;
    const IS_GREY: bool = true;

    fn file(&self, path: &Path) -> Result<Plane> {
        let map = match (map::is_float_file(path), self.zero) {
            (true, _) => from_stored(map::read_floats(path)?),
            (false, Some(_)) => self.shifted(read_image(path)?),
            (false, None) => {
                let stored =
                    map::read_disparity(path, Scale::new(self.scale, "--disparity-scale"))?;
                from_stored(stored.map(|value| value as f32))
            }
        };
        map.with_context(|| path.display().to_string())
    }

    fn video_frame(&self, frame: RawFrame) -> Result<Plane> {
        self.shifted(frame.image())
    }
}

impl Footage {
    pub fn of_pictures(path: &Path) -> Result<Self> {
        Self::find(path, "picture", is_image)
    }

    pub fn of_maps(path: &Path) -> Result<Self> {
        Self::find(path, "disparity map", |file| map::EXTENSIONS.contains(&&*extension(file)))
    }

    fn find(path: &Path, noun: &str, is_wanted: fn(&Path) -> bool) -> Result<Self> {
        let is_folder = path.metadata().with_context(|| path.display().to_string())?.is_dir();
        if !is_folder {
            let files = (!video::is_video(path)).then(|| vec![path.into()]);
            return Ok(Self { path: path.into(), files });
        }
        let (mut files, unreadable) = walk(path, 1);
        if let Some(omission) = unreadable.first() {
            bail!("{}: {}", omission.name, omission.reason);
        }
        files.retain(|file| is_wanted(file));
        ensure!(!files.is_empty(), "{}: the folder holds no {noun}", path.display());
        let mut stems = std::collections::HashSet::new();
        if let Some(file) = files.iter().find(|file| !stems.insert(file.file_stem())) {
            bail!(
                "{}: another {noun} has this name but for its extension; keep one",
                file.display()
            );
        }
        Ok(Self { path: path.into(), files: Some(files) })
    }

    /// Files are paired by their order, so a missing one would shift all after it.
    pub fn vet_against(&self, other: &Self, progress: &dyn Progress) -> Result<()> {
        let (Some(own), Some(others)) = (&self.files, &other.files) else { return Ok(()) };
        ensure!(
            own.len() == others.len(),
            "{} has {}, but {} has {}",
            self.path.display(),
            counted(own.len(), "frame"),
            other.path.display(),
            others.len()
        );
        let number = |file| Some(i128::from(Numbered::parse(stem(file))?.number));
        let lead = |index: usize| Some(number(&own[index])? - number(&others[index])?);
        if let Some(index) = (1..own.len()).find(|&index| lead(index) != lead(0)) {
            progress.warn(&format!(
                "{} is paired with {} by their order, but their numbers are out of step",
                own[index].display(),
                others[index].display()
            ));
        }
        Ok(())
    }

    /// Reads one frame ahead on a thread of its own, until the receiver is dropped.
    pub fn stream<'scope, D: Decode>(
        &'scope self,
        scope: &'scope Scope<'scope, '_>,
        decode: &'scope D,
        progress: &'scope dyn Progress,
    ) -> Receiver<Result<Loaded<D::Value>>> {
        let (sender, receiver) = sync_channel(0);
        scope.spawn(move || {
            let send = |loaded| sender.send(Ok(loaded)).is_ok();
            let outcome = match &self.files {
                Some(files) => send_files(files, decode, send),
                None => send_video(&self.path, decode, send, progress)
                    .with_context(|| self.path.display().to_string()),
            };
            let _ = outcome.map_err(|cause| sender.send(Err(cause)).is_ok());
        });
        receiver
    }
}

fn send_files<D: Decode>(
    files: &[PathBuf],
    decode: &D,
    send: impl Fn(Loaded<D::Value>) -> bool,
) -> Result<()> {
    for path in files {
        if !send(Loaded {
            value: decode.file(path)?,
            path: path.clone(),
            playback: Playback::default(),
        }) {
            break;
        }
    }
    Ok(())
}

fn send_video<D: Decode>(
    path: &Path,
    decode: &D,
    send: impl Fn(Loaded<D::Value>) -> bool,
    progress: &dyn Progress,
) -> Result<()> {
    let (mut frames, mut is_first) = (Frames::open(path, D::IS_GREY)?, true);
    while let Some(frame) = frames.read()? {
        let value = decode.video_frame(frame)?;
        let playback =
            if std::mem::take(&mut is_first) { frames.playback() } else { Playback::default() };
        if !send(Loaded { value, path: path.into(), playback }) {
            return Ok(());
        }
    }
    frames.finish()?.iter().for_each(|note| progress.warn(&format!("{}: {note}", path.display())));
    Ok(())
}
