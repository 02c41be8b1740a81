//! Where the retargeted pairs go: pictures, a folder of them, or videos.

use crate::formats::video_frames::{Playback, Ratio, RawFrame};
use crate::formats::video_writer::{self, Options, VideoWriter};
use crate::formats::{self, disk, extension, output, video};
use crate::model::Depth;
use crate::model::text::Usage;
use crate::paint::StereoLayout;
use crate::tracks::retarget::frame::{Curve, Frame, narrow};
use crate::tracks::retarget::geometry::Eye;
use crate::tracks::retarget::methods::common_depth;
use anyhow::{Result, bail};
use rayon::prelude::*;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

pub const PURPOSE: &str = "retargeted footage";

#[derive(Clone, Copy, PartialEq)]
pub enum Medium {
    Picture,
    Folder,
    Video,
}

pub struct Destination<'a> {
    pub path: &'a Path,
    pub medium: Medium,
    /// Without one, each eye has a file.
    pub layout: Option<StereoLayout>,
    pub rate: Option<Ratio>,
    pub sound: Option<&'a Path>,
}

pub struct Retargeted {
    pub frames: [Frame; 2],
    /// In a folder. The only pair has none.
    pub name: Option<OsString>,
    pub playback: Playback,
}

impl Medium {
    pub fn of(path: &Path) -> Result<Self> {
        Ok(match extension(path).as_str() {
            _ if path.is_dir() => Self::Folder,
            "png" | "tif" | "tiff" => Self::Picture,
            other if video_writer::EXTENSIONS.contains(&other) => Self::Video,
            other if formats::IMAGE_EXTENSIONS.contains(&other) || video::is_video(path) => {
                bail!(Usage(format!(
                    "{}: the output is a folder, or ends in .png, .tiff, .{}",
                    path.display(),
                    video_writer::EXTENSIONS.join(", .")
                )))
            }
            _ => Self::Folder,
        })
    }
}

impl Destination<'_> {
    /// The files or the folder.
    pub fn paths(&self) -> Vec<PathBuf> {
        if self.medium == Medium::Folder || self.layout.is_some() {
            return vec![self.path.into()];
        }
        let of_eye = |eye: Eye| {
            let mut name = self.path.file_stem().unwrap_or_default().to_owned();
            name.push(format!("-{}.", eye.name()));
            name.push(self.path.extension().unwrap_or_default());
            self.path.with_file_name(name)
        };
        Eye::BOTH.map(of_eye).into()
    }

    fn laid_out(&self, frames: [Frame; 2]) -> Vec<Frame> {
        let Some(layout) = self.layout else { return frames.into() };
        let (curve, [left, right]) = (Curve::get(), &frames);
        let decode = |sample: u16| curve.lights()[usize::from(sample)];
        let colors =
            layout.combine_coded(&left.colors, &right.colors, decode, |it| curve.sample(it));
        vec![Frame { colors, depth: common_depth(&frames) }]
    }

    /// Takes all `pairs`. `folder` stands in for a folder's path. Files are replaced only if no
    /// pair was an error.
    pub fn write(
        &self,
        pairs: impl Iterator<Item = Result<Retargeted>>,
        folder: &Path,
    ) -> Result<()> {
        let (mut videos, mut pictures, mut bytes) = (Vec::new(), Vec::new(), Vec::new());
        for pair in pairs {
            let Retargeted { frames, name, playback } = pair?;
            let frames = self.laid_out(frames);
            match self.medium {
                Medium::Picture if pictures.is_empty() => pictures = frames,
                Medium::Picture => bail!(Usage(format!(
                    "{} holds one picture, and the footage has more; name a folder or a video",
                    self.path.display()
                ))),
                Medium::Folder => {
                    frames.par_iter().zip(Eye::BOTH).try_for_each(|(frame, eye)| {
                        let path = self.in_folder(folder, name.as_ref(), eye);
                        disk::create_folder(path.parent().unwrap_or(folder))?;
                        formats::write_image(&path, &frame.image())
                    })?
                }
                Medium::Video => {
                    if videos.is_empty() {
                        videos = self.create_videos(&frames, playback)?;
                    }
                    videos
                        .iter_mut()
                        .zip(&frames)
                        .try_for_each(|(video, frame)| append(video, frame, &mut bytes))?;
                }
            }
        }
        for (path, frame) in self.paths().iter().zip(pictures) {
            output::write(path, PURPOSE, &formats::encode_image(path, &frame.image())?)?;
        }
        videos.into_iter().try_for_each(VideoWriter::finish)
    }

    fn in_folder(&self, folder: &Path, name: Option<&OsString>, eye: Eye) -> PathBuf {
        let stem = match (self.layout, name) {
            (None, None) => folder.join(eye.name()),
            (None, Some(name)) => folder.join(eye.name()).join(name),
            (Some(layout), None) => folder.join(layout.name()),
            (Some(_), Some(name)) => folder.join(name),
        };
        stem.with_added_extension("png")
    }

    fn create_videos(&self, frames: &[Frame], playback: Playback) -> Result<Vec<VideoWriter>> {
        use StereoLayout::{Checkerboard, RedCyan, Rows};
        let options = Options {
            purpose: PURPOSE,
            playback: Playback { rate: self.rate.or(playback.rate), ..playback },
            sound: self.sound,
            has_fine_color: matches!(self.layout, Some(Rows | Checkerboard | RedCyan)),
        };
        let create = |(path, frame): (&PathBuf, &Frame)| {
            VideoWriter::create(path, frame.size(), frame.depth, &options)
        };
        self.paths().iter().zip(frames).map(create).collect()
    }
}

/// `bytes` is room that the frames share.
fn append(video: &mut VideoWriter, frame: &Frame, bytes: &mut Vec<u8>) -> Result<()> {
    let samples = frame.colors.data().as_flattened();
    if frame.depth == Depth::Eight {
        bytes.resize(samples.len(), 0);
        for (index, byte) in bytes[..samples.len()].iter_mut().enumerate() {
            *byte = narrow(samples[index]);
        }
    } else {
        bytes.clear();
        bytes.extend(samples.iter().flat_map(|sample| sample.to_be_bytes()));
    }
    video.write(RawFrame { size: frame.size(), channels: 3, depth: frame.depth, bytes })
}
