//! Writes a video a frame at a time, through an `ffmpeg` process.

use super::video::{argument_for, cannot_start};
use super::video_frames::{Playback, RawFrame};
use super::{extension, output};
use crate::model::{Depth, Size};
use anyhow::{Context, Result, anyhow, ensure};
use std::fs::File;
use std::io::{Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use tempfile::TempPath;

/// FFV1, which loses nothing; H.264, twice; and raw YUV.
pub const EXTENSIONS: [&str; 4] = ["mkv", "mp4", "mov", "y4m"];

/// For frames that state none.
pub const USUAL_RATE: u32 = 25;

pub struct Options<'a> {
    /// What the file is, as for [`output::write`].
    pub purpose: &'static str,
    pub playback: Playback,
    /// A video whose sound it gets.
    pub sound: Option<&'a Path>,
    /// Whether neighbouring pixels must not share their colour, as in interleaved views.
    pub has_fine_color: bool,
}

/// Nothing is left behind unless it is finished.
pub struct VideoWriter {
    path: PathBuf,
    purpose: &'static str,
    shape: (Size, Depth),
    encoder: Encoder,
    partial: TempPath,
}

struct Encoder {
    child: Child,
    log: File,
}

impl Drop for Encoder {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

impl Encoder {
    /// Waits for its end.
    fn close(&mut self) -> Result<()> {
        drop(self.child.stdin.take());
        let (status, mut messages) = (self.child.wait()?, Vec::new());
        self.log.rewind().and_then(|()| (&self.log).take(1 << 16).read_to_end(&mut messages))?;
        let messages = String::from_utf8_lossy(&messages);
        // ffmpeg may end with 0 although it could not write the file's end.
        ensure!(
            status.success()
                && !messages.contains("Error writing")
                && !messages.contains("Error closing"),
            "ffmpeg failed ({})",
            messages.lines().next().unwrap_or("it gives no cause")
        );
        Ok(())
    }
}

impl VideoWriter {
    /// For RGB frames of this size and depth. The name ends in one of the [`EXTENSIONS`].
    pub fn create(path: &Path, size: Size, depth: Depth, options: &Options) -> Result<Self> {
        let (partial, extension) = (output::begin(path, options.purpose)?, extension(path));
        let is_deep = depth != Depth::Eight;
        let [frames, seconds] = options.playback.rate.unwrap_or([USUAL_RATE, 1]);
        let mut command = Command::new("ffmpeg");
        command.args(["-nostdin", "-nostats", "-hide_banner", "-v", "error", "-y"]);
        command.args([
            "-f",
            "rawvideo",
            "-pixel_format",
            if is_deep { "rgb48be" } else { "rgb24" },
        ]);
        command.args(["-video_size", &format!("{}x{}", size.width, size.height)]);
        command.args(["-framerate", &format!("{frames}/{seconds}"), "-i", "pipe:0"]);
        if let Some(video) = options.sound.filter(|_| extension != "y4m") {
            command.args(["-protocol_whitelist", "file", "-i"]).arg(argument_for(video)?);
            command.args(["-map", "0:v", "-map", "1:a?"]);
            command.args(["-c:a", if extension == "mkv" { "flac" } else { "aac" }]);
        }
        let [wide, high] = options.playback.pixel_shape.unwrap_or([1, 1]);
        let mut filters = format!("setsar={wide}/{high}:max=65535");
        // Players expect colour at half the resolution, which needs even sides.
        let is_full = options.has_fine_color || (size.width | size.height) % 2 == 1;
        let yuv =
            format!("yuv{}p{}", if is_full { 444 } else { 420 }, if is_deep { "10le" } else { "" });
        match extension.as_str() {
            "mkv" => {
                command.args(["-c:v", "ffv1", "-level", "3", "-f", "matroska"]);
                command.args(["-pix_fmt", if is_deep { "gbrp16le" } else { "bgr0" }])
            }
            // It cannot state a matrix, so it gets the one that readers assume.
            "y4m" => command.args(["-pix_fmt", &yuv, "-strict", "-1", "-f", "yuv4mpegpipe"]),
            container => {
                filters += ",scale=out_color_matrix=bt709:out_range=tv";
                command.args(["-c:v", "libx264", "-crf", "16", "-preset", "veryfast"]);
                command.args(["-pix_fmt", &yuv, "-colorspace", "bt709", "-f", container])
            }
        };
        command.args(["-vf", &filters]).arg(argument_for(&partial)?);
        let log = tempfile::tempfile().context("cannot write a temporary file")?;
        command.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(log.try_clone()?);
        let encoder = Encoder { child: command.spawn().map_err(cannot_start)?, log };
        Ok(Self {
            path: path.into(),
            purpose: options.purpose,
            shape: (size, depth),
            encoder,
            partial,
        })
    }

    pub fn write(&mut self, frame: RawFrame) -> Result<()> {
        let mut write = || {
            ensure!(
                (frame.size, frame.depth) == self.shape && frame.channels == 3,
                "the frames of a video must have one size and one bit depth"
            );
            let pipe = self.encoder.child.stdin.as_mut().context("there is no pipe")?;
            pipe.write_all(frame.bytes)
                .map_err(|cause| self.encoder.close().err().unwrap_or(anyhow!(cause)))
        };
        write().with_context(|| format!("cannot write {}", self.path.display()))
    }

    pub fn finish(mut self) -> Result<()> {
        self.encoder.close().with_context(|| format!("cannot write {}", self.path.display()))?;
        output::finish(self.partial, &self.path, self.purpose)
    }
}
