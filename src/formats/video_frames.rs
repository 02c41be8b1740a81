//! A video's frames one at a time, for a reader that keeps only a few.

use super::disk;
use super::video::{DESCRIBE, cannot_start, decoder, vet};
use crate::model::{Depth, Image, Size};
use anyhow::{Context, Result};
use std::fs::File;
use std::io::{BufRead, BufReader, Read, Seek};
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdout, Stdio};

/// Hands `take` each wanted frame with its index, grey and as the sensor saw it: a rotation in the
/// file is not applied. Returns the count of all frames.
pub fn each_frame(
    video: &Path,
    is_wanted: impl Fn(usize) -> bool,
    mut take: impl FnMut(usize, Image) -> Result<()>,
) -> Result<usize> {
    disk::decoding(video, || {
        let (mut frames, mut count) = (Frames::start(video, &["-noautorotate"], true)?, 0);
        while let Some(frame) = frames.read()? {
            if is_wanted(count) {
                take(count, frame.image())?;
            }
            count += 1;
        }
        frames.finish().map(|_| count)
    })
}

/// Interleaved samples. Those of 16 bits have their high byte first.
#[derive(Clone, Copy)]
pub struct RawFrame<'a> {
    pub size: Size,
    pub channels: usize,
    pub depth: Depth,
    pub bytes: &'a [u8],
}

impl RawFrame<'_> {
    pub fn image(&self) -> Image {
        let Self { size, channels, depth, bytes } = *self;
        let deep = |bytes| f32::from(u16::from_be_bytes(bytes));
        match depth {
            Depth::Eight => {
                Image::from_interleaved(size, bytes, channels, channels, depth, f32::from)
            }
            _ => {
                Image::from_interleaved(size, bytes.as_chunks().0, channels, channels, depth, deep)
            }
        }
    }
}

/// A numerator and a denominator, both above 0.
pub type Ratio = [u32; 2];

/// How frames are meant to be shown, as far as that is known.
#[derive(Clone, Copy, Default)]
pub struct Playback {
    /// Frames a second.
    pub rate: Option<Ratio>,
    /// A pixel's width over its height.
    pub pixel_shape: Option<Ratio>,
}

/// Errors do not name the file.
pub struct Frames {
    video: PathBuf,
    child: Child,
    /// One PGM or PPM file after another.
    pipe: BufReader<ChildStdout>,
    log: File,
    bytes: Vec<u8>,
}

impl Frames {
    /// Upright, and grey or RGB.
    pub fn open(video: &Path, is_grey: bool) -> Result<Self> {
        Self::start(video, &[], is_grey)
    }

    fn start(video: &Path, options: &[&str], is_grey: bool) -> Result<Self> {
        disk::vetted_length(video)?;
        let log = tempfile::tempfile().context("cannot write a temporary file")?;
        let (formats, codec) =
            if is_grey { ("gray|gray16be", "pgm") } else { ("rgb24|rgb48be", "ppm") };
        let mut command = decoder(video, options, &format!("{DESCRIBE},format={formats}"))?;
        command.args(["-c:v", codec, "-f", "image2pipe", "pipe:1"]);
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(log.try_clone()?);
        let mut child = command.spawn().map_err(cannot_start)?;
        let pipe = BufReader::new(child.stdout.take().context("there is no pipe")?);
        Ok(Self { video: video.into(), child, pipe, log, bytes: Vec::new() })
    }

    /// After `None`, [`Self::finish`] tells whether that was the true end.
    pub fn read(&mut self) -> Result<Option<RawFrame<'_>>> {
        let mut header = String::new();
        for _ in 0..3 {
            self.pipe.read_line(&mut header)?;
        }
        let [magic @ ("P5" | "P6"), width, height, white] =
            Vec::from_iter(header.split_whitespace())[..]
        else {
            return Ok(None);
        };
        let size = Size::checked(width.parse::<u32>()?, height.parse::<u32>()?)?;
        let (channels, is_deep) = (if magic == "P5" { 1 } else { 3 }, white != "255");
        self.bytes.resize((size.pixels() * channels) << usize::from(is_deep), 0);
        let depth = if is_deep { Depth::Sixteen } else { Depth::Eight };
        let is_whole = self.pipe.read_exact(&mut self.bytes).is_ok();
        Ok(is_whole.then_some(RawFrame { size, channels, depth, bytes: &self.bytes }))
    }

    /// Known once a frame has been read.
    pub fn playback(&self) -> Playback {
        let mut start = vec![0; 1 << 20];
        let length = self.log.read_at(&mut start, 0).unwrap_or(0);
        let text = String::from_utf8_lossy(&start[..length]);
        let ratio = |key: &str| {
            let mut lines = text.lines().filter(|line| line.starts_with("[Parsed_showinfo"));
            let rest = lines.find_map(|line| line.split_once(key))?.1;
            let (above, below) = rest.split_whitespace().next()?.split_once('/')?;
            Some([above.parse().ok()?, below.parse().ok()?]).filter(|ratio| !ratio.contains(&0))
        };
        Playback { rate: ratio(" frame_rate:"), pixel_shape: ratio(" sar:") }
    }

    /// Refuses a video that was damaged, and returns what else the user should know.
    pub fn finish(&mut self) -> Result<Vec<String>> {
        std::io::copy(&mut self.pipe, &mut std::io::sink())?;
        let status = self.child.wait()?;
        self.log.rewind()?;
        vet(&self.video, status, BufReader::new(&self.log))
    }
}

impl Drop for Frames {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}
