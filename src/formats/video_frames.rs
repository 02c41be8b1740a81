//! A video's frames one at a time, for a reader that keeps only a few.

use super::disk;
use super::video::{DESCRIBE, cannot_start, decoder, vet};
use crate::model::{Depth, Image, Size};
use anyhow::{Context, Result};
use std::io::{BufRead, BufReader, Read, Seek};
use std::path::Path;
use std::process::Stdio;

/// Hands `take` each wanted frame with its index, grey and as the sensor saw it: a rotation in the
/// file is not applied. Returns the count of all frames.
pub fn each_frame(
    video: &Path,
    is_wanted: impl Fn(usize) -> bool,
    mut take: impl FnMut(usize, Image) -> Result<()>,
) -> Result<usize> {
    disk::decoding(video, || {
        disk::vetted_length(video)?;
        let mut log = tempfile::tempfile().context("cannot write a temporary file")?;
        let filters = format!("{DESCRIBE},format=gray|gray16be");
        let mut command = decoder(video, &["-noautorotate"], &filters)?;
        command.args(["-c:v", "pgm", "-f", "image2pipe", "pipe:1"]);
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(log.try_clone()?);
        let mut child = command.spawn().map_err(cannot_start)?;
        let frames = BufReader::new(child.stdout.take().context("there is no pipe")?);
        // The pipe closes here, which ends ffmpeg if the frames were not all taken.
        let count = read_frames(frames, &is_wanted, &mut take);
        let (status, mut messages) = (child.wait()?, Vec::new());
        let count = count?;
        log.rewind().and_then(|()| log.read_to_end(&mut messages))?;
        vet(video, status, &messages).map(|_| count)
    })
}

/// From one PGM file after another.
fn read_frames(
    mut pipe: impl BufRead,
    is_wanted: &impl Fn(usize) -> bool,
    take: &mut impl FnMut(usize, Image) -> Result<()>,
) -> Result<usize> {
    let (mut index, mut samples) = (0, Vec::new());
    loop {
        let mut header = String::new();
        for _ in 0..3 {
            pipe.read_line(&mut header)?;
        }
        let ["P5", width, height, white] = Vec::from_iter(header.split_whitespace())[..] else {
            return Ok(index);
        };
        let size = Size::checked(width.parse::<u32>()?, height.parse::<u32>()?)?;
        let is_deep = white != "255";
        samples.resize(size.pixels() << usize::from(is_deep), 0);
        if pipe.read_exact(&mut samples).is_err() {
            return Ok(index);
        }
        if is_wanted(index) {
            let deep = |bytes| f32::from(u16::from_be_bytes(bytes));
            let image = match is_deep {
                true => {
                    Image::from_interleaved(size, samples.as_chunks().0, 1, 1, Depth::Sixteen, deep)
                }
                false => Image::from_interleaved(size, &samples, 1, 1, Depth::Eight, f32::from),
            };
            take(index, image)?;
        }
        index += 1;
    }
}
