//! Camera files, and mapping through them.

use crate::sandbox::{Row, Sandbox, number, parse_csv, with_real_data};
use std::io::Write;
use std::process::Stdio;

pub fn camera_file(size: [u32; 2], [f, cx, cy]: [f64; 3], coefficients: &str) -> String {
    let [width, height] = size;
    format!(
        r#"{{"image_width": {width}, "image_height": {height}, "camera_matrix": [[{f}, 0, {cx}], [0, {f}, {cy}], [0, 0, 1]], "dist_coeffs": [{coefficients}]}}"#
    )
}

fn numbers(row: &Row) -> Vec<f64> {
    let coefficients = row["coefficients"].split_whitespace().map(|text| text.parse().unwrap());
    ["fx", "fy", "cx", "cy"]
        .map(|column| number(row, column))
        .into_iter()
        .chain(coefficients)
        .collect()
}

/// Coefficients that one side lacks are 0.
#[track_caller]
fn assert_same(found: &Row, expected: &Row) {
    let (one, other) = (numbers(found), numbers(expected));
    let at = |values: &[f64], index: usize| values.get(index).copied().unwrap_or(0.0);
    assert!(
        (0..18).all(|index| (at(&one, index) - at(&other, index)).abs() < 1e-9),
        "{found:?} is not {expected:?}"
    );
    assert_eq!([&found["width"], &found["height"]], [&expected["width"], &expected["height"]]);
}

#[test]
fn real_files_are_read_or_refused_and_convert_without_loss() {
    let Some(sandbox) = with_real_data() else { return };
    for expected in
        parse_csv(&std::fs::read_to_string(sandbox.path("expected/cameras.csv")).unwrap())
    {
        let file = format!("data/cameras/{}", expected["file"]);
        // The table has no values for this one; `a_spline_...` below checks it.
        if expected["file"] == "mrcal/splined.cameramodel" {
            continue;
        }
        if expected["model"].starts_with(['U', 'N']) {
            sandbox.fails(&format!("camera show {file}"), 1, &[&file]);
            continue;
        }
        let source = format!("{file} --camera {}", expected["camera"]);
        let found = &sandbox.table(&format!("camera show {source}"))[0];
        assert_eq!(found["model"], expected["model"], "{source}");
        if expected["fx"].is_empty() {
            continue;
        }
        assert_same(found, &expected);
        let targets = [
            ("opencv", "yaml"),
            ("opencv", "xml"),
            ("opencv", "json"),
            ("ros", "yaml"),
            ("kalibr", "yaml"),
            ("colmap", "txt"),
            ("mrcal", "cameramodel"),
        ];
        for (dialect, extension) in
            targets.into_iter().filter(|it| it.0 == "opencv" || !expected["width"].is_empty())
        {
            let command =
                format!("camera convert {source} --to {dialect} --output out.{extension}");
            match (dialect, expected["model"].as_str()) {
                ("kalibr", "opencv5" | "opencv8")
                    if numbers(&expected)[8..].iter().any(|&value| value != 0.0) =>
                {
                    sandbox.fails(&command, 1, &["opencv"])
                }
                ("mrcal", "fisheye4") => sandbox.fails(&command, 1, &["fisheye"]),
                _ => {
                    sandbox.ok(&command);
                    assert_same(
                        &sandbox.table(&format!("camera show out.{extension}"))[0],
                        &expected,
                    );
                }
            }
        }
    }
}

fn mapped(sandbox: &Sandbox, arguments: &str, points: &str) -> (Vec<f64>, String) {
    let mut child = sandbox
        .command(arguments)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdin.take().unwrap().write_all(points.as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    let values = String::from_utf8(output.stdout)
        .unwrap()
        .split_whitespace()
        .map(|word| word.parse().unwrap())
        .collect();
    (values, String::from_utf8(output.stderr).unwrap())
}

#[test]
fn points_are_mapped_or_said_to_have_no_answer() {
    let sandbox = Sandbox::new();
    sandbox.write("strong.json", camera_file([8, 6], [100.0, 4.0, 3.0], "0.5, 0, 0, 0"));
    let x = (mapped(&sandbox, "camera undistort strong.json", "304 3\n").0[0] - 4.0) / 100.0;
    assert!((x + 0.5 * x.powi(3) - 3.0).abs() < 1e-9);
    assert_eq!(mapped(&sandbox, "camera distort strong.json", "204,3\r\n").0, [604.0, 3.0]);

    // r − 0.11 r³ peaks at two thirds of 1/√0.33.
    sandbox.write("folded.json", camera_file([800, 600], [400.0, 399.5, 299.5], "-0.11, 0, 0, 0"));
    let (corner, warning) = mapped(&sandbox, "camera undistort folded.json", "0 0\n");
    assert!(corner[0].is_nan() && warning.contains("464.2 px"), "{warning}");
    assert!(mapped(&sandbox, "camera undistort folded.json", "1 2\nx\n").1.contains("line 2"));
}

#[test]
fn an_undistorted_ramp_shows_where_its_pixels_came_from() {
    let sandbox = Sandbox::new();
    sandbox.write("lens.json", camera_file([200, 100], [100.0, 100.0, 50.0], "-0.1, 0, 0, 0"));
    image::ImageBuffer::from_fn(200, 100, |x, _| image::Luma([x as u16 * 300]))
        .save(sandbox.path("ramp.png"))
        .unwrap();
    sandbox.ok("camera undistort lens.json ramp.png --output straight.png");
    let straight = image::open(sandbox.path("straight.png")).unwrap().into_luma16();
    assert!(
        (f64::from(straight.get_pixel(180, 50)[0]) / 300.0 - (180.0 - 10.0 * 0.8f64.powi(3))).abs()
            < 0.01
    );
    sandbox.frame("small.png");
    sandbox.fails("camera undistort lens.json small.png --output out.png", 1, &["200×100", "8×6"]);
}

#[test]
fn a_spline_is_kept_whole_or_fitted_with_its_error_stated() {
    let Some(sandbox) = with_real_data() else { return };
    let file = "data/cameras/mrcal/splined.cameramodel";
    let original = sandbox.table(&format!("camera show {file}")).remove(0);
    assert_eq!((original["model"].as_str(), numbers(&original).len()), ("splined", 356));
    sandbox.ok(&format!("camera convert {file} --to mrcal --output same.cameramodel"));
    assert_eq!(sandbox.table("camera show same.cameramodel")[0], original);
    sandbox.fails(&format!("camera convert {file} --to ros"), 1, &["splined", "--fit", "remap"]);
    sandbox.fails(&format!("camera convert {file} --to remap --output map.yaml"), 2, &[".npz"]);
    let said =
        sandbox.ok(&format!("camera convert {file} --to ros --fit --output ros.yaml")).stderr;
    assert!(said.contains("is off by"), "{said}");
    assert_eq!(sandbox.table("camera show ros.yaml")[0]["width"], "4000");
}

#[test]
fn a_fitted_camera_is_as_far_off_as_is_said() {
    let sandbox = Sandbox::new();
    sandbox.write("cameras.txt", "1 FISHEYE 97 49 60 60 48.5 24.5");
    let said = sandbox.ok("camera convert cameras.txt --fit=pinhole --output flat.yaml").stderr;
    let largest: f64 = said.split("at most ").nth(1).unwrap()[..5].parse().unwrap();
    let [fx, fy, ..] = numbers(&sandbox.table("camera show flat.yaml")[0])[..] else { panic!() };
    let angle = 48f64.hypot(24.0) / 60.0;
    let gain = angle.tan() / angle / 60.0;
    let corner = (48.0 * (fx * gain - 1.0)).hypot(24.0 * (fy * gain - 1.0));
    assert!((corner - largest).abs() < 1e-3, "{corner}: {said}");
}
