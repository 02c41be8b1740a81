//! The tutorials' commands, and the help that comes from the command line's definition.

use crate::sandbox::{Sandbox, number, python};

/// The first block of this language.
fn block(section: &'static str, language: &str) -> &'static str {
    section.split_once(&format!("```{language}\n")).unwrap().1.split_once("```").unwrap().0
}

fn follow(sandbox: &Sandbox, tutorial: usize) {
    let own = python().map(|python| std::path::Path::new(&python).with_file_name(""));
    let path = std::env::join_paths(
        own.into_iter().chain(std::env::split_paths(&std::env::var_os("PATH").unwrap())),
    )
    .unwrap();
    let section = include_str!("../../docs/tutorials.md").split("\n## ").nth(1 + tutorial).unwrap();
    for line in block(section, "sh").lines() {
        let output = sandbox
            .command("")
            .args(&shell_words::split(line).unwrap()[1..])
            .env("PATH", &path)
            .output()
            .unwrap();
        assert!(output.status.success(), "{line}: {}", String::from_utf8_lossy(&output.stderr));
    }
}

/// Waves that move `shift` pixels to the right.
fn waves(shift: u32) -> image::RgbImage {
    image::RgbImage::from_fn(96, 64, |x, y| {
        let (x, y) = (x as f32 - shift as f32, y as f32);
        image::Rgb([1.0, 0.8, 0.6].map(|gain| {
            (gain
                * (128.0 + 50.0 * (0.31 * x + 0.1 * y).sin() + 50.0 * (0.23 * y - 0.17 * x).cos()))
                as u8
        }))
    })
}

#[test]
fn a_python_method_is_ranked_and_exported() {
    let (Some(_), sandbox) = (python(), Sandbox::new()) else { return };
    (0..2).for_each(|frame| {
        waves(2 * frame).save(sandbox.path(&format!("my-data/{frame}.png"))).unwrap()
    });
    fieldbench::write_flow(
        sandbox.path("my-data/0.flo"),
        &fieldbench::Flow::from_fn(96, 64, |_, _| (2.0, 0.0)),
    )
    .unwrap();
    sandbox.write("my_flow.py", block(include_str!("../../README.md"), "python"));
    follow(&sandbox, 0);
    assert!(sandbox.read("ranking.tex").contains("& mine &"));
    assert!(number(&sandbox.table("rank flow --method mine")[0], "mean:ee.avg:all") < 0.3);
}

#[test]
fn a_compensation_is_chosen_and_applied() {
    let sandbox = Sandbox::new();
    for frame in 0..12 {
        waves(frame).save(sandbox.path(&format!("frames/{frame}.png"))).unwrap();
        image::imageops::grayscale(&waves(frame))
            .save(sandbox.path(&format!("take/{frame}.png")))
            .unwrap();
    }
    let mut ffmpeg = std::process::Command::new("ffmpeg");
    assert!(
        ffmpeg
            .args("-v error -i frames/%d.png -crf 5 walk.mp4".split(' '))
            .current_dir(sandbox.path("frames").with_file_name(""))
            .status()
            .unwrap()
            .success()
    );
    follow(&sandbox, 1);
    let error = |method: &str| {
        number(&sandbox.table(&format!("rank fs --method {method}"))[0], "mean:ie.avg:all")
    };
    assert!(error("joint") < error("uncompensated") / 3.0);
    assert!(sandbox.path("aligned/frame_0003.tiff").is_file());
}

#[test]
#[cfg(feature = "opencv")]
fn a_lens_is_found_and_saved_for_ros() {
    let Some(sandbox) = crate::sandbox::with_real_data() else { return };
    std::os::unix::fs::symlink(sandbox.path("data/calib/opencv-left"), sandbox.path("photos"))
        .unwrap();
    follow(&sandbox, 2);
    assert!(sandbox.read("camera.yaml").contains("distortion_model"));
    assert!((number(&sandbox.table("camera show camera.yaml")[0], "fx") - 532.83).abs() < 2.0);
}

#[test]
fn completions_and_manual_pages_know_the_commands() {
    let sandbox = Sandbox::new();
    for shell in ["bash", "zsh", "fish"] {
        assert!(sandbox.ok(&format!("completions {shell}")).stdout.contains("fail-if-worse"));
    }
    assert!(sandbox.ok("man").stdout.contains(".TH fieldbench 1"));
    sandbox.ok("man --output man1");
    assert!(
        sandbox.read("man1/fieldbench-camera-save.1").contains("ros")
            && !sandbox.path("man1/fieldbench-worker.1").exists()
    );
}
