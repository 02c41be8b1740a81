//! Finding boards, and making sets of their pictures.

use super::photos::{PLAIN, Photo, Print};
use crate::sandbox::{Output, Row, Sandbox, number, parse_csv, with_real_data};
use glam::DVec2;
use image::{GrayImage, ImageBuffer, Luma};
use std::ops::Range;

/// `name` has a `#` for the number. Returns the true pixels of each view.
fn save(
    sandbox: &Sandbox,
    name: &str,
    print: Print,
    photo: Photo,
    views: Range<u32>,
) -> Vec<Vec<DVec2>> {
    let one = |view: u32| {
        let (picture, pixels) = photo.take(print, view);
        picture.save(sandbox.path(&name.replace('#', &view.to_string()))).unwrap();
        pixels
    };
    views.map(one).collect()
}

fn pair(row: &Row, prefix: &str) -> DVec2 {
    ["x", "y"].map(|axis| number(row, &format!("{prefix}{axis}"))).into()
}

/// Requires a true grid without OpenCV, and gives the share of the points in view that are found
/// and their root mean square error.
fn detected(print: Print, photo: Photo) -> (f64, f64) {
    let (sandbox, places) = (Sandbox::new(), print.points());
    let truth = save(&sandbox, "set/#.png", print, photo, 0..2);
    let arguments = format!("detect set --board {} --points --format csv", print.spelling());
    let output = Output::of(sandbox.command(&arguments).env("FIELDBENCH_OPENCV", "absent"));
    assert_eq!(output.code, 0, "{print:?}, {photo:?}: {}", output.stderr);
    let (rows, mut errors) = (parse_csv(&output.stdout), Vec::new());
    for (view, pixels) in truth.iter().enumerate() {
        let mut matched = Vec::new();
        for row in rows.iter().filter(|row| row["picture"] == format!("{view}.png")) {
            let error = |index: &usize| pixels[*index].distance(pair(row, ""));
            let nearest = (0..pixels.len()).min_by(|a, b| error(a).total_cmp(&error(b))).unwrap();
            if matches!(print, Print::Charuco | Print::AprilGrid) {
                assert_eq!(row["point"], nearest.to_string(), "{print:?}, {photo:?}");
            }
            errors.push(error(&nearest));
            matched.push((pair(row, "board_"), places[nearest]));
        }
        for (one, other) in matched.iter().flat_map(|one| matched.iter().map(move |it| (one, it))) {
            let stretch = one.0.distance(other.0) - one.1.distance(other.1);
            assert!(stretch.abs() < 1e-9, "{print:?}, {photo:?}: the grid is wrong");
        }
    }
    let size = DVec2::from(photo.size.map(f64::from));
    let in_view = truth.iter().flatten().filter(|it| it.min(size - **it).min_element() > 12.0);
    let squares: f64 = errors.iter().map(|error| error * error).sum();
    (errors.len() as f64 / in_view.count() as f64, (squares / errors.len() as f64).sqrt())
}

#[test]
fn every_board_is_found_in_hard_pictures() {
    let photos = [
        ("plain", PLAIN, 1.0, 0.05),
        ("negative", Photo { contrast: -180.0, ..PLAIN }, 1.0, 0.05),
        ("mirrored", Photo { is_mirrored: true, ..PLAIN }, 1.0, 0.05),
        ("noisy", Photo { contrast: 50.0, noise: 4.0, ..PLAIN }, 0.9, 0.2),
        ("cut off", Photo { off_axis: 0.3, side: 30.0, ..PLAIN }, 0.85, 0.08),
        ("hidden", Photo { is_hidden: true, ..PLAIN }, 0.65, 0.1),
        ("fisheye", Photo { focal: 110.0, off_axis: 0.8, side: 30.0, ..PLAIN }, 0.9, 0.15),
    ];
    for print in Print::ALL {
        for (name, photo, least, limit) in photos {
            let (share, error) = detected(print, photo);
            assert!(share >= least && error < limit, "{print:?}, {name}: {share}, {error} px");
        }
    }
}

/// Perspective alone moves the middle of these outlines by r² sin(tilt) / focal, about 0.7 px.
#[test]
fn circle_centres_are_corrected_for_perspective_and_distortion() {
    let photo = Photo { size: [480, 480], focal: 260.0, side: 58.0, tilt: 0.65, ..PLAIN };
    let (share, error) = detected(Print::Circles, photo);
    assert!(share > 0.9 && error < 0.07, "{share}, {error} px");
}

#[test]
fn every_unused_picture_is_named_with_its_cause() {
    let sandbox = Sandbox::new();
    save(&sandbox, "set/#.png", Print::Chess, PLAIN, 0..3);
    save(&sandbox, "set/#.png", Print::Chess, Photo { contrast: 0.0, ..PLAIN }, 3..4);
    save(&sandbox, "set/#.png", Print::Chess, Photo { off_axis: 1.5, ..PLAIN }, 4..5);
    save(&sandbox, "set/#.png", Print::Chess, Photo { size: [320, 320], ..PLAIN }, 5..6);
    let said = sandbox.ok("import set --board chess:9x6").stderr;
    for cause in ["only noise: 3.png", "too small): 4.png", "320×320 and not 400×320: 5.png"] {
        assert!(said.contains(cause), "{said}");
    }
}

#[test]
fn noisy_blinds_are_no_chessboard() {
    let sandbox = Sandbox::new();
    save(&sandbox, "#.png", Print::Chess, Photo { off_axis: 1.5, noise: 6.0, ..PLAIN }, 0..1);
    // A grid of any size would fit on this board.
    sandbox.fails("detect 0.png --board chess:100x100", 1, &[]);
}

#[test]
fn stuck_pixels_do_not_move_corners() {
    let (sandbox, (picture, pixels)) = (Sandbox::new(), PLAIN.take(Print::Chess, 0));
    let mut deep =
        ImageBuffer::from_fn(400, 320, |x, y| Luma([7600 + u16::from(picture[(x, y)][0])]));
    for (index, pixel) in pixels.iter().enumerate() {
        deep[(pixel.x as u32 + 3, pixel.y as u32 + 2)] = Luma([[0, u16::MAX][index % 2]]);
    }
    deep.save(sandbox.path("thermal.png")).unwrap();
    let rows = sandbox.table("detect thermal.png --board chess:9x6 --points");
    let is_found = |pixel: &DVec2| rows.iter().any(|row| pair(row, "").distance(*pixel) < 0.15);
    assert!(pixels.iter().all(is_found));
}

#[test]
fn a_board_that_is_given_wrongly_is_refused_with_the_right_one() {
    let sandbox = Sandbox::new();
    for print in Print::ALL {
        save(&sandbox, &format!("{print:?}/#.png"), print, PLAIN, 0..3);
    }
    for (set, given, causes) in [
        ("Charuco", "charuco:6x8:1:0.75:4X4_50", ["swapped", "--board charuco:8x6:"]),
        ("Charuco", "charuco:8x6:1:0.75:5X5_100", ["dictionary", ":0.75mm:4X4_1000"]),
        ("AprilGrid", "aprilgrid:4x5", ["swapped", "--board aprilgrid:5x4:"]),
        ("AprilGrid", "aprilgrid:5x4:1:0.25", ["gaps", "--board aprilgrid:5x4:1mm:0.3"]),
        ("Chess", "chess:10x7", ["another size", "--board chess:9x6"]),
        ("Chess", "chess:7x5", ["another size", "--board chess:9x6"]),
        ("Chess", "charuco:10x7", ["another kind", "--board chess:9x6"]),
        ("Circles", "chess:7x5", ["another kind", "--board circles:7x5"]),
        ("AsymmetricCircles", "circles:4x7", ["another kind", "--board acircles:4x7"]),
    ] {
        sandbox.fails(&format!("import {set} --board {given}"), 1, &causes);
    }
}

#[test]
fn cameras_in_one_folder_become_sets() {
    let sandbox = Sandbox::new();
    save(&sandbox, "stereo/0#_L.png", Print::Chess, PLAIN, 0..3);
    save(&sandbox, "stereo/0#_R.png", Print::Chess, Photo { focal: 300.0, ..PLAIN }, 1..4);
    let rows = sandbox.table("detect stereo --board chess:9x6");
    let views = Vec::from_iter(rows.iter().map(|row| format!("{}{}", row["set"], row["moment"])));
    assert_eq!(views, ["l0", "l1", "l2", "r1", "r2", "r3"]);
    assert!(sandbox.ok("import stereo --board chess:9x6").stderr.contains("2 cameras"));
    assert_eq!(sandbox.table("datasets stereo").len(), 2);
    assert_eq!(
        sandbox.column("detect stereo --board chess:9x6 --one-camera", "set"),
        ["stereo"; 6]
    );
}

#[test]
fn a_video_gives_its_sharp_and_different_views() {
    let (sandbox, mut video) = (Sandbox::new(), b"YUV4MPEG2 W400 H320 F5:1 Cmono\n".to_vec());
    let mut add = |picture: GrayImage| video.extend(b"FRAME\n".iter().chain(picture.as_raw()));
    add(GrayImage::new(400, 320));
    for view in 0..4 {
        // The board arrives, rests, and is moved on.
        add(Photo { blur: 2.5, off_axis: 0.1, ..PLAIN }.take(Print::Chess, view).0);
        add(PLAIN.take(Print::Chess, view).0);
        add(Photo { blur: 1.1, ..PLAIN }.take(Print::Chess, view).0);
    }
    sandbox.write("wave.y4m", video);
    let chosen = sandbox.column("detect wave.y4m --board chess:9x6", "moment");
    assert_eq!(chosen, ["3", "6", "9", "12"]);
    let said = sandbox.ok("import wave.y4m --board chess:9x6").stderr;
    for line in ["chose 4 of 13 frames", "noise: 1 frame", "blurred: 4 frames", "same: 4 frames"] {
        assert!(said.contains(line), "{said}");
    }
    sandbox.fails("import wave.y4m --board chess:8x5 --name b", 1, &["--board chess:9x6"]);
}

#[test]
fn every_real_picture_shows_its_board() {
    let Some(sandbox) = with_real_data() else { return };
    // The points in a picture, as a mean; some boards are cut off.
    for (name, board, least) in [
        ("opencv-left", "chess:9x6", 54.0),
        ("udacity-camera-cal", "chess:9x6", 53.0),
        ("fisheye-boofcv", "chess:6x4", 23.5),
        ("fisheye-urban-1", "chess:8x6", 47.5),
        ("catadioptric-ocamcalib", "chess:7x6", 42.0),
        ("circles-symmetric", "circles:10x8", 80.0),
        ("thermal-circles", "circles:4x3", 12.0),
        ("charuco-legacy", "charuco:8x8:25.4mm:19.05mm:4X4_1000", 48.0),
        ("aprilgrid-euroc", "aprilgrid:6x6:88mm:0.3", 128.0),
    ] {
        let rows = sandbox.table(&format!("detect data/calib/{name} --board {board}"));
        let counts = rows.iter().map(|row| number(row, "points"));
        assert!(counts.clone().all(|count| count > 0.0), "{name}");
        assert!(counts.sum::<f64>() >= least * rows.len() as f64, "{name}");
    }
}

#[cfg(feature = "opencv")]
#[test]
fn opencv_searches_a_copy_of_a_large_picture_and_its_misses_are_explained() {
    let sandbox = Sandbox::new();
    let large =
        Photo { size: [2000, 1300], focal: 4000.0, side: 90.0, blur: 1.5, samples: 1, ..PLAIN };
    let pixels = save(&sandbox, "large.png", Print::Chess, large, 0..1).concat();
    let rows = sandbox.table("detect large.png --board chess:9x6 --detector classic --points");
    let is_found = |pixel: &DVec2| rows.iter().any(|row| pair(row, "").distance(*pixel) < 0.3);
    assert!(pixels.iter().all(is_found));

    save(&sandbox, "set/#.png", Print::Chess, PLAIN, 3..6);
    save(&sandbox, "set/#.png", Print::Chess, Photo { is_hidden: true, ..PLAIN }, 1..2);
    save(&sandbox, "set/#.png", Print::Chess, Photo { contrast: 0.0, ..PLAIN }, 2..3);
    let causes = sandbox.column("detect set --board chess:9x6 --detector classic", "cause");
    assert!(causes[0].contains("hidden") && causes[1].contains("noise") && causes[2].is_empty());

    save(&sandbox, "parts/#.png", Print::Chess, Photo { is_hidden: true, ..PLAIN }, 0..3);
    let output = sandbox.ok("detect parts --board chess:9x6 --detector classic --format csv");
    assert!(parse_csv(&output.stdout).iter().all(|row| number(row, "points") > 35.0));
    assert!(output.stderr.contains("OpenCV only refined"), "{}", output.stderr);
}
