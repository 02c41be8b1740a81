//! Video, through an `ffmpeg` process: linking a decoder would slow every start of the program.

use anyhow::{Context, Result, anyhow, ensure};
use std::path::Path;
use std::process::{Command, Output, Stdio};

const EXTENSIONS: [&str; 13] =
    ["mp4", "m4v", "mov", "mkv", "webm", "avi", "mpg", "mpeg", "mts", "wmv", "ogv", "y4m", "gif"];

pub fn is_video(path: &Path) -> bool {
    EXTENSIONS.contains(&super::extension(path).as_str())
}

fn run(command: &mut Command) -> Result<Output> {
    command.stdin(Stdio::null()).output().map_err(|cause| match cause.kind() {
        std::io::ErrorKind::NotFound => {
            anyhow!("reading video needs ffmpeg (Debian and Ubuntu: apt-get install ffmpeg)")
        }
        _ => anyhow!("cannot start ffmpeg: {cause}"),
    })
}

pub fn ffmpeg_version() -> Result<String> {
    let output = run(Command::new("ffmpeg").arg("-version"))?;
    let text = String::from_utf8_lossy(&output.stdout);
    Ok(text.split_whitespace().nth(2).context("ffmpeg does not tell its version")?.to_owned())
}

/// Writes every frame once, as `000001.png` and so on, with 16 bits if it has more than 8.
pub fn extract_frames(video: &Path, folder: &Path, grey: bool) -> Result<()> {
    super::disk::decoding(video, || {
        super::disk::vetted_length(video)?;
        // With the protocol named, no file name is taken for an option or an address.
        let mut input = std::ffi::OsString::from("file:");
        input.push(std::path::absolute(video)?);
        let format = if grey { "format=gray|gray16be" } else { "format=rgb24|rgb48be" };
        let extract = |timing_option: &str| {
            let mut command = Command::new("ffmpeg");
            command.current_dir(folder).args([
                "-nostdin",
                "-v",
                "error",
                "-xerror",
                "-protocol_whitelist",
                "file",
            ]);
            command.arg("-i").arg(&input).args([
                "-map",
                "0:v:0",
                timing_option,
                "passthrough",
                "-vf",
                format,
            ]);
            run(command.args(["-compression_level", "1", "%06d.png"]))
        };
        let mut output = extract("-fps_mode")?;
        // Its name before ffmpeg 5.1.
        if String::from_utf8_lossy(&output.stderr).contains("Unrecognized option 'fps_mode'") {
            output = extract("-vsync")?;
        }
        let complaint = String::from_utf8_lossy(&output.stderr);
        let cause = complaint.lines().next().unwrap_or("it gave no cause");
        ensure!(
            output.status.success() && complaint.trim().is_empty(),
            "ffmpeg cannot decode all of it ({cause})"
        );
        Ok(())
    })
}
