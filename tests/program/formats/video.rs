//! Videos as phones, camcorders and cutting programs leave them.

use super::captures::as_read;
use crate::sandbox::{Output, Sandbox};
use std::process::Command;

fn ffmpeg(sandbox: &Sandbox, arguments: &str) {
    let mut command = Command::new("ffmpeg");
    command.args(["-v", "error"]).args(arguments.split(' ')).current_dir(sandbox.path("."));
    let output = Output::of(&mut command);
    assert_eq!(output.code, 0, "{}", output.stderr);
}

/// Frame n has the grey level 20 + 6n.
fn write_levels(sandbox: &Sandbox, options: &str) {
    sandbox.write("levels", Vec::from_iter((0..36).flat_map(|frame| [20 + 6 * frame; 64 * 48])));
    let source = "-f rawvideo -pix_fmt gray -s 64x48 -r 30 -i levels";
    ffmpeg(sandbox, &format!("{source} -c:v libx264 -qp 4 -pix_fmt yuv420p {options}"));
}

#[track_caller]
fn assert_frames(sandbox: &Sandbox, video: &str, first: i32, note: Option<&str>) {
    let (output, samples) = as_read(sandbox, &format!("{video} --channels 2"));
    let numbers =
        samples.iter().step_by(64 * 48).map(|level| ((level - 20.0) / 6.0).round() as i32);
    assert_eq!(Vec::from_iter(numbers), Vec::from_iter(first..36), "{}", output.stderr);
    // These frames are flat, so `compensate` also says that it cannot tell whether it helped.
    let lines = output.stderr.lines().filter(|line| !line.contains("too few edges"));
    let is_said = note.map_or(lines.count() == 1, |it| output.stderr.contains(it));
    assert!(is_said, "{}", output.stderr);
}

#[test]
fn each_frame_enters_once() {
    let sandbox = Sandbox::new();
    let uneven = "settb=1/1000,setpts='N*33+28*eq(mod(N,5),4)'";
    write_levels(&sandbox, &format!("-vf {uneven} -vsync passthrough -enc_time_base 1/1000 a.mp4"));
    assert_frames(&sandbox, "a.mp4", 0, Some("unevenly from frame 5 on"));

    let groups = "open-gop=1:keyint=12:min-keyint=12:scenecut=0:bframes=3:b-adapt=0";
    write_levels(&sandbox, &format!("-x264-params {groups} whole.ts"));
    assert_frames(&sandbox, "whole.ts", 0, None);
    ffmpeg(&sandbox, "-i whole.ts -c copy whole.mp4");
    ffmpeg(&sandbox, "-ss 0.45 -i whole.mp4 -c copy cut.mkv");
    assert_frames(&sandbox, "cut.mkv", 12, Some("group of pictures"));
    // A recording of a stream starts anywhere.
    let stream = std::fs::read(sandbox.path("whole.ts")).unwrap();
    sandbox.write("late.m2ts", &stream[188 * 12..]);
    assert_frames(&sandbox, "late.m2ts", 12, Some("group of pictures"));
}

#[test]
fn damage_in_the_middle_is_refused() {
    let sandbox = Sandbox::new();
    ffmpeg(&sandbox, "-f lavfi -i testsrc2=size=160x120:duration=1 -c:v libx264 -qp 10 whole.ts");
    let stream = std::fs::read(sandbox.path("whole.ts")).unwrap();
    let middle = stream.len() / 188 / 2 * 188;
    sandbox.write("holed.ts", [&stream[..middle], &stream[middle + 188 * 9..]].concat());
    sandbox.fails("import holed.ts", 1, &["holed.ts", "cannot decode"]);
}

#[test]
fn colour_is_kept_or_named() {
    let sandbox = Sandbox::new();
    let planes = Vec::from_iter((0..12 * 48u32).map(|index| (index * 37 % 256) as u8));
    let expected = Vec::from_iter(planes.iter().map(|&value| f32::from(value)));
    let coloured = (0..planes.len()).map(|at| planes[at / 144 * 144 + at % 3 * 48 + at % 144 / 3]);
    sandbox.write("colour", Vec::from_iter(coloured));
    sandbox.write("grey", Vec::from_iter(planes.iter().flat_map(|&value| [value; 3])));
    for name in ["colour", "grey"] {
        ffmpeg(
            &sandbox,
            &format!("-f rawvideo -pix_fmt rgb24 -s 8x6 -i {name} -c:v ffv1 {name}.mkv"),
        );
        assert_eq!(as_read(&sandbox, &format!("{name}.mkv --channels 3")).1, expected, "{name}");
    }
    let said = sandbox.ok("import colour.mkv --channels 4").stderr;
    assert!(said.contains("in colour, and each frame is made grey"), "{said}");
}

#[test]
fn a_cut_video_is_searched_for_boards_too() {
    let sandbox = Sandbox::new();
    write_levels(&sandbox, "-g 12 whole.ts");
    sandbox.write("late.ts", &std::fs::read(sandbox.path("whole.ts")).unwrap()[188 * 12..]);
    let said = sandbox.run("import late.ts --board chess:7x5:25mm").stderr;
    assert!(said.contains("board") && !said.contains("cannot decode"), "{said}");
}
