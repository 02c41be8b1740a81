//! Video, through an `ffmpeg` process: linking a decoder would slow every start of the program.

use anyhow::{Context, Result, anyhow, ensure};
use std::collections::BTreeSet;
use std::io::{BufRead, Read};
use std::path::Path;
use std::process::{Command, ExitStatus, Output, Stdio};
use std::sync::LazyLock;

const EXTENSIONS: [&str; 22] = [
    "mp4", "m4v", "mov", "mkv", "webm", "avi", "mpg", "mpeg", "mts", "m2ts", "m2t", "ts", "wmv",
    "ogv", "y4m", "gif", "mxf", "flv", "3gp", "h264", "h265", "hevc",
];

pub fn is_video(path: &Path) -> bool {
    EXTENSIONS.contains(&super::extension(path).as_str())
}

fn run(command: &mut Command) -> Result<Output> {
    command.stdin(Stdio::null()).output().map_err(cannot_start)
}

pub(super) fn cannot_start(cause: std::io::Error) -> anyhow::Error {
    match cause.kind() {
        std::io::ErrorKind::NotFound => {
            anyhow!(
                "writing or reading video needs ffmpeg (Debian and Ubuntu: apt-get install ffmpeg)"
            )
        }
        _ => anyhow!("cannot start ffmpeg: {cause}"),
    }
}

pub fn ffmpeg_version() -> Result<String> {
    let output = run(Command::new("ffmpeg").arg("-version"))?;
    let text = String::from_utf8_lossy(&output.stdout);
    Ok(text.split_whitespace().nth(2).context("ffmpeg does not tell its version")?.to_owned())
}

/// The filter that logs each frame for [`vet`].
pub(super) const DESCRIBE: &str = "showinfo=checksum=0";

/// How the frames of a video were taken.
#[derive(Default)]
struct Log {
    times: Vec<f64>,
    sizes: BTreeSet<String>,
    is_interlaced: bool,
    /// Whether frames at the start refer to others that were cut off.
    has_lead_in: bool,
    damage: Option<String>,
}

/// What decoders say about frames that need others from before the start.
const LEAD_IN: [&str; 13] = [
    "mmco",
    "reference picture",
    "reference frames",
    "co located POCs",
    "non-existing PPS",
    "non-existing SPS",
    "decode_slice_header",
    "no frame!",
    "Could not find ref",
    "PPS id out of range",
    "NALU",
    "Invalid frame dimensions",
    "Error while decoding stream",
];

impl Log {
    /// From ffmpeg's messages, among which the filter `showinfo` describes each frame.
    fn parse(messages: impl BufRead) -> Self {
        let mut log = Self::default();
        for line in messages.split(b'\n').map_while(Result::ok) {
            let line = &*String::from_utf8_lossy(&line);
            let field = |key: &str| line.split_once(key)?.1.split_whitespace().next();
            let at = |level: &str| line.split_once(level).map(|(_, message)| message.trim());
            if let Some(time) = field(" pts_time:").filter(|_| line.starts_with("[Parsed_showinfo"))
            {
                log.times.push(time.parse().unwrap_or(f64::NAN));
                log.sizes.extend(field(" s:").map(String::from));
                log.is_interlaced |= field(" i:").is_some_and(|order| order != "P");
            } else if let Some(message) = at("[error]").or(at("[fatal]")) {
                // H.264 goes on releasing the frames that were cut off for a while.
                let is_early = log.times.is_empty() || message.starts_with("mmco: unref short");
                if is_early && LEAD_IN.iter().any(|known| message.contains(known)) {
                    log.has_lead_in = true;
                } else {
                    log.damage.get_or_insert(message.into());
                }
            } else if let Some(message) = at("[warning]")
                .filter(|it| it.contains("corrupt ") || it.contains("Packet corrupt"))
            {
                log.damage.get_or_insert(message.into());
            }
        }
        log
    }

    fn notes(&self) -> Vec<String> {
        let mut notes = Vec::new();
        let steps = Vec::from_iter(self.times.windows(2).map(|pair| pair[1] - pair[0]));
        let mut sorted = steps.clone();
        sorted.sort_by(f64::total_cmp);
        if let Some(&usual) = sorted.get(sorted.len() / 2) {
            // Containers round times to the millisecond, and ffmpeg prints six digits.
            let slack = (usual / 4.0).max(1.1e-3).max(self.times[steps.len()].abs() * 2e-5);
            if let Some(first) = steps.iter().position(|step| (step - usual).abs() > slack) {
                notes.push(format!(
                    "its frames are {:.1} to {:.1} ms apart, unevenly from frame {} on; each is \
                     taken once, and none is made up for one that the camera dropped",
                    sorted[0] * 1e3,
                    sorted[sorted.len() - 1] * 1e3,
                    first + 2
                ));
            }
        }
        if self.has_lead_in {
            notes.push(
                "it starts inside a group of pictures; frames that need earlier ones are left out"
                    .into(),
            );
        }
        if self.is_interlaced {
            notes.push(
                "it is interlaced, so the odd and even rows of a frame differ in time".into(),
            );
        }
        notes
    }
}

/// With the protocol named, no file name is taken for an option or an address.
pub(super) fn argument_for(file: &Path) -> Result<std::ffi::OsString> {
    let mut argument = std::ffi::OsString::from("file:");
    argument.push(std::path::absolute(file)?);
    Ok(argument)
}

/// ffmpeg, set to give each frame of `video` once, through `filters`.
pub(super) fn decoder(video: &Path, options: &[&str], filters: &str) -> Result<Command> {
    static TIMING_OPTION: LazyLock<&str> = LazyLock::new(|| {
        let asked = run(Command::new("ffmpeg").args(["-fps_mode", "passthrough"]));
        let is_old =
            |it: Output| String::from_utf8_lossy(&it.stderr).contains("Unrecognized option");
        // Its name before ffmpeg 5.1.
        if asked.is_ok_and(is_old) { "-vsync" } else { "-fps_mode" }
    });
    let mut command = Command::new("ffmpeg");
    command.args(["-nostdin", "-nostats", "-hide_banner", "-v", "repeat+level+info"]).args(options);
    command.args(["-protocol_whitelist", "file", "-i"]).arg(argument_for(video)?);
    // Frames get new times, since two that are close would fall on the same tick of the output.
    command.args(["-map", "0:V:0", *TIMING_OPTION, "passthrough", "-enc_time_base", "1", "-vf"]);
    command.arg(format!("{filters},settb=1,setpts=N")).env("AV_LOG_FORCE_NOCOLOR", "1");
    Ok(command)
}

/// Refuses a video whose decoding showed damage, and returns what else the user should know.
pub(super) fn vet(video: &Path, status: ExitStatus, messages: impl BufRead) -> Result<Vec<String>> {
    let mut log = Log::parse(messages);
    // Only one thread reports errors in the order of the frames, which tells a cut from damage.
    if status.success() && (log.has_lead_in || log.damage.is_some()) {
        let again = run(decoder(video, &["-threads", "1"], DESCRIBE)?.args(["-f", "null", "-"]))?;
        log = Log::parse(&again.stderr[..]);
    }
    ensure!(
        status.success() && log.damage.is_none() && !log.times.is_empty(),
        "ffmpeg cannot decode all of it ({}); `ffmpeg -i IN -c:v ffv1 OUT.mkv` saves what it can",
        log.damage.as_deref().unwrap_or("it finds no whole frame")
    );
    ensure!(
        log.sizes.len() < 2,
        "the size of its frames changes ({}); cut it into parts",
        Vec::from_iter(log.sizes).join(", ")
    );
    Ok(log.notes())
}

/// By how much of 255 red, green and blue differ in the most colourful hundredth of any frame.
fn colourfulness(video: &Path) -> Result<u8> {
    const SIDE: usize = 64;
    let filters =
        format!("scale={SIDE}:{SIDE}:flags=neighbor+accurate_rnd+full_chroma_int,format=rgb24");
    let mut command = decoder(video, &[], &filters)?;
    command.args(["-f", "rawvideo", "-"]).stdin(Stdio::null()).stderr(Stdio::null());
    let mut child = command.stdout(Stdio::piped()).spawn().map_err(cannot_start)?;
    let mut frames = child.stdout.take().context("ffmpeg has no output")?;
    let (mut frame, mut most) = ([[0u8; 3]; SIDE * SIDE], 0);
    while most <= FAINT_TINT && frames.read_exact(frame.as_flattened_mut()).is_ok() {
        let mut spreads = frame.map(|[r, g, b]| r.max(g).max(b) - r.min(g).min(b));
        most = most.max(*spreads.select_nth_unstable(SIDE * SIDE * 99 / 100).1);
    }
    // It ends with its pipe. Damage is reported when the frames are written.
    drop(frames);
    child.wait()?;
    Ok(most)
}

/// What a lossy codec or a frame grabber leaves in grey pictures.
const FAINT_TINT: u8 = 8;

/// Whether the frames of a capture are exposures in grey, and what the user must know of that.
fn is_grey_capture(video: &Path, channels: usize) -> Result<(bool, Option<String>)> {
    let (is_grey, note) = match colourfulness(video)? {
        0 | 1 => return Ok((true, None)),
        ..=FAINT_TINT => (true, "it is grey but for a faint tint, so each frame is one exposure"),
        _ if channels == 3 => {
            (false, "it is in colour, so each frame is one image of red, green and blue")
        }
        _ => (
            true,
            "warning: it is in colour, and each frame is made grey to be one exposure; for footage \
             of a colour camera, import it without --channels and use `derive`",
        ),
    };
    Ok((is_grey, Some(note.into())))
}

/// Writes every frame once, upright, as `000001.png` and so on, with 16 bits if it has more than 8.
/// `channels` are those of a field-sequential capture. Returns what the user should know.
pub fn extract_frames(video: &Path, folder: &Path, channels: Option<usize>) -> Result<Vec<String>> {
    super::disk::decoding(video, || {
        super::disk::vetted_length(video)?;
        let (is_grey, note) =
            channels.map_or(Ok((false, None)), |it| is_grey_capture(video, it))?;
        let formats = if is_grey { "gray|gray16be" } else { "rgb24|rgb48be" };
        let mut command = decoder(video, &[], &format!("{DESCRIBE},format={formats}"))?;
        let output =
            run(command.current_dir(folder).args(["-compression_level", "1", "%06d.png"]))?;
        let notes = vet(video, output.status, &output.stderr[..])?;
        Ok(note.into_iter().chain(notes).collect())
    })
}
