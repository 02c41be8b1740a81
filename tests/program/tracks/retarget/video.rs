//! `fieldbench retarget` on folders and videos.

use super::*;
use std::process::Command;

const SCENES: [Scene; 3] =
    [CONVERGED, Scene { strip: 8.0, wall: -2.0 }, Scene { strip: 10.0, wall: 0.0 }];

/// Gives its stdout.
fn tool(sandbox: &Sandbox, line: &str) -> String {
    let mut words = line.split_whitespace();
    let mut command = Command::new(words.next().unwrap());
    let output =
        command.current_dir(sandbox.path(".")).args(["-v", "error"]).args(words).output().unwrap();
    assert!(output.status.success(), "{line}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

/// The folders `l`, `r` and `d`, whose pictures hold twice the disparity and 128 more.
fn with_folders() -> Sandbox {
    let sandbox = Sandbox::new();
    for (number, scene) in (9..).zip(SCENES) {
        scene.view(0.0).save(sandbox.path(&format!("l/{number}.png"))).unwrap();
        scene.view(1.0).save(sandbox.path(&format!("r/{number}.png"))).unwrap();
        let map = image::GrayImage::from_fn(WIDTH, HEIGHT, |x, _| {
            [(128.0 + 2.0 * scene.disparity(0.0, x)) as u8].into()
        });
        map.save(sandbox.path(&format!("d/{number}.png"))).unwrap();
    }
    sandbox
}

const CODING: &str = "--disparity-scale 2 --disparity-zero 128";

#[test]
fn folders_are_paired_in_their_order() {
    let sandbox = with_folders();
    let command = format!("retarget l r --disparity d {CODING} {HALVING} --output");
    sandbox.ok(&format!("{command} o"));
    for (number, scene) in (9..).zip(SCENES) {
        assert!(open(&sandbox, &format!("o/left/{number}.png")) == scene.view(0.0));
        assert!(open(&sandbox, &format!("o/right/{number}.png")) == scene.view(0.5));
    }
    sandbox.fails(&format!("{command} o.png"), 2, &["holds one picture"]);
    sandbox.fails(&format!("{command} l"), 1, &["the input l"]);
    std::fs::rename(sandbox.path("r/11.png"), sandbox.path("r/12.png")).unwrap();
    assert!(sandbox.ok(&format!("{command} o")).stderr.contains("out of step"));
    // What an earlier call wrote outlives one that fails halfway.
    sandbox.frame("r/12.png");
    sandbox.fails(&format!("{command} o --layout rows"), 1, &["12.png", "8×6"]);
    assert!(sandbox.path("o/right/11.png").exists() && !sandbox.path("o/9.png").exists());
    std::fs::remove_file(sandbox.path("r/12.png")).unwrap();
    sandbox.fails(&format!("{command} o"), 1, &["r has 2 frames, but l has 3"]);
}

#[test]
fn a_fade_to_black_passes_and_stays_out_of_the_report() {
    let sandbox = Sandbox::new();
    for (name, share) in [("l", 0.0), ("r", 1.0)] {
        RgbImage::new(WIDTH, HEIGHT).save(sandbox.path(&format!("{name}/1.png"))).unwrap();
        CONVERGED.view(share).save(sandbox.path(&format!("{name}/2.png"))).unwrap();
    }
    let whole = sandbox.ok(&format!("retarget l r {HALVING} --output o"));
    assert!(whole.stderr.contains("left 1 stereo pair unchanged"), "{}", whole.stderr);
    assert_eq!(
        whole.stdout,
        sandbox.ok(&format!("retarget l/2.png r/2.png {HALVING} --output p")).stdout
    );
    sandbox.fails(
        &format!("retarget l/1.png r/1.png {HALVING} --output p"),
        1,
        &["1.png: nothing in it matches"],
    );
}

#[test]
fn videos_keep_their_frames_rate_and_sound() {
    let sandbox = with_folders();
    for (name, more) in [("l", "-f lavfi -i sine=d=0.1 -c:a flac"), ("r", ""), ("d", "")] {
        tool(
            &sandbox,
            &format!(
                "ffmpeg -framerate 30000/1001 -start_number 9 -i {name}/%d.png {more} -c:v ffv1 {name}.mkv"
            ),
        );
    }
    let command = format!("retarget l.mkv r.mkv --disparity d.mkv {CODING} {HALVING} --output");
    let streams = |file: &str| {
        let entries = "stream=codec_name,width,r_frame_rate,nb_read_frames";
        tool(&sandbox, &format!("ffprobe -count_frames -show_entries {entries} -of csv=p=0 {file}"))
    };
    sandbox.ok(&format!("{command} o.mkv"));
    assert!(
        streams("o-right.mkv").starts_with("ffv1,160,30000/1001,3\nflac"),
        "{}",
        streams("o-right.mkv")
    );
    tool(&sandbox, "ffmpeg -i o-right.mkv back%d.png");
    sandbox.ok(&format!("{command} frames"));
    for (number, scene) in (1..).zip(SCENES) {
        assert!(open(&sandbox, &format!("back{number}.png")) == scene.view(0.5));
        assert!(open(&sandbox, &format!("frames/right/00000{number}.png")) == scene.view(0.5));
    }
    for (file, start) in
        [("o.mp4", "h264,320,30000/1001,3\naac"), ("o.y4m", "rawvideo,320,30000/1001,3")]
    {
        sandbox.ok(&format!("{command} {file} --layout side-by-side"));
        assert!(streams(file).starts_with(start), "{}", streams(file));
    }
    sandbox.ok(&format!("retarget l r {HALVING} --rate 12.5 --layout rows --output rows.mov"));
    assert_eq!(streams("rows.mov").trim(), "h264,160,25/2,3");

    sandbox.fails(
        &format!("retarget l.mkv r.mkv --disparity d.mkv {HALVING} --output x"),
        2,
        &["d.mkv", "--disparity-scale", "--disparity-zero"],
    );
    let (whole, written) = (
        std::fs::read(sandbox.path("r.mkv")).unwrap(),
        std::fs::read(sandbox.path("o-right.mkv")).unwrap(),
    );
    sandbox.write("r.mkv", &whole[..whole.len() * 3 / 4]);
    sandbox.fails(&format!("{command} o.mkv"), 1, &["r.mkv", "cannot decode all of it"]);
    tool(&sandbox, "ffmpeg -y -start_number 10 -i r/%d.png -c:v ffv1 r.mkv");
    sandbox.fails(
        &format!("{command} o.mkv"),
        1,
        &["r.mkv ends after 2 frames, but l.mkv goes on"],
    );
    assert!(std::fs::read(sandbox.path("o-right.mkv")).unwrap() == written);
    let names = std::fs::read_dir(sandbox.path(".")).unwrap().map(|it| it.unwrap().file_name());
    assert!(!names.into_iter().any(|name| name.to_string_lossy().starts_with(".tmp")));
}
