//! `fieldbench remap`.

use super::{direction, write_compass};
use crate::sandbox::{Sandbox, with_real_data};
use glam::DVec3;
use image::{ColorType, DynamicImage, GrayImage, Luma, Rgb, Rgb32FImage};

fn open(sandbox: &Sandbox, name: &str) -> DynamicImage {
    image::open(sandbox.path(name)).unwrap()
}

/// The direction that a compass's colour stands for.
fn shown(picture: &Rgb32FImage, x: u32, y: u32) -> DVec3 {
    DVec3::from(picture.get_pixel(x, y).0.map(f64::from)) * 2.0 - 1.0
}

#[test]
fn faces_show_their_directions_and_come_back_without_seams() {
    let sandbox = Sandbox::new();
    write_compass(&sandbox, "pano.png", 128);
    sandbox.ok("remap pano.png --to cube/gnomonic --size 48 --output faces/");
    let [x, y, z] = DVec3::AXES;
    for (name, [right, up, centre]) in [
        ("front", [y, z, x]),
        ("right", [-x, z, y]),
        ("back", [-y, z, -x]),
        ("left", [x, z, -y]),
        ("top", [y, -x, z]),
        ("bottom", [y, x, -z]),
    ] {
        let face = open(&sandbox, &format!("faces/{name}.png"));
        assert_eq!(face.color(), ColorType::Rgb16);
        let face = face.into_rgb32f();
        for (column, row, _) in face.enumerate_pixels() {
            let [across, down] = [column, row].map(|it| f64::from(2 * it + 1) / 48.0 - 1.0);
            let wanted = (centre + across * right - down * up).normalize();
            assert!(shown(&face, column, row).distance(wanted) < 1e-3, "{name} {column} {row}");
        }
    }
    for pack in ["strip", "cross"] {
        sandbox.ok(&format!(
            "remap pano.png --to cube/gnomonic --size 48 --pack {pack} --output {pack}.png"
        ));
    }
    let top = open(&sandbox, "faces/top.png");
    assert!(open(&sandbox, "strip.png").crop_imm(192, 0, 48, 48) == top);
    assert!(open(&sandbox, "cross.png").crop_imm(48, 0, 48, 48) == top);
    for input in ["faces", "strip.png", "cross.png"] {
        sandbox.ok(&format!(
            "remap {input} --from cube/gnomonic --to equirect --size 200 --output back.png"
        ));
        let back = open(&sandbox, "back.png").into_rgb32f();
        let errors = back
            .enumerate_pixels()
            .map(|(x, y, _)| shown(&back, x, y).distance(direction(x, y, 200)));
        // A sample that stopped at a face's edge would be off by half a texel, 0.01.
        let worst = errors.fold(0.0, f64::max);
        assert!(worst < 0.003, "{input}: {worst}");
    }
    sandbox.ok("remap pano.png --to octahedral --output square.png");
    assert_eq!(open(&sandbox, "square.png").width(), 181);
}

#[test]
fn a_fine_pattern_turns_grey_and_labels_stay_labels() {
    let sandbox = Sandbox::new();
    let board =
        GrayImage::from_fn(1024, 512, |x, y| Luma([if (x + y) % 2 == 0 { 20 } else { 220 }]));
    board.save(sandbox.path("board.png")).unwrap();
    let spread = |options: &str| {
        sandbox.ok(&format!(
            "remap board.png --to cube/qsc --size 37 --pack strip --output out.png {options}"
        ));
        let out = open(&sandbox, "out.png").into_luma8();
        let squares = out.iter().map(|&level| (f64::from(level) - 120.0).powi(2));
        ((squares.sum::<f64>() / out.len() as f64).sqrt(), out)
    };
    assert!(spread("").0 < 2.0 && spread("--filter bilinear").0 > 25.0);
    assert!(spread("--filter nearest").1.iter().all(|level| [20, 220].contains(level)));
}

#[test]
fn a_fisheye_is_transparent_outside_and_shows_half_the_sphere() {
    let sandbox = Sandbox::new();
    write_compass(&sandbox, "pano.png", 128);
    let fisheye = "disc/equidistant:lat=-90 --hemisphere";
    sandbox.ok(&format!("remap pano.png --to {fisheye} --size 101 --output eye.tif"));
    sandbox
        .ok(&format!("remap eye.tif --from {fisheye} --to equirect --size 50 --output back.png"));
    let (eye, back) = (open(&sandbox, "eye.tif"), open(&sandbox, "back.png"));
    assert_eq!([eye.color(), back.color()], [ColorType::Rgba16; 2]);
    assert_eq!(eye.to_rgba16().get_pixel(3, 3).0, [0; 4]);
    // It looks at longitude 0, with north up.
    assert!(shown(&eye.to_rgb32f(), 50, 0).distance(DVec3::Z) < 0.02);
    let colours = back.to_rgb32f();
    for (x, y, pixel) in back.to_rgba16().enumerate_pixels() {
        let wanted = direction(x, y, 50);
        assert_eq!(pixel[3], if wanted.x > 0.0 { 65535 } else { 0 });
        assert!(wanted.x < 0.0 || shown(&colours, x, y).distance(wanted) < 0.03);
    }
    sandbox.ok("remap eye.tif --from disc --to planar/stretch --output square.png");
    assert!(open(&sandbox, "square.png").to_rgba16().pixels().all(|pixel| pixel[3] == 65535));
}

#[test]
fn a_body_makes_a_cubes_latitudes_geocentric() {
    let sandbox = Sandbox::new();
    write_compass(&sandbox, "pano.png", 256);
    sandbox.ok("remap pano.png --to cube/gnomonic --size 101 --body 10,8 --output faces");
    let normal = shown(&open(&sandbox, "faces/front.png").into_rgb32f(), 50, 10);
    assert!((normal.z / normal.x - 80.0 / 101.0 / 0.64).abs() < 1e-3, "{normal}");
}

#[test]
fn high_dynamic_range_is_kept() {
    let sandbox = Sandbox::new();
    let colour = Rgb([3000.0, 992.0, 48.0]);
    Rgb32FImage::from_pixel(64, 32, colour).save(sandbox.path("sky.hdr")).unwrap();
    let colour = *open(&sandbox, "sky.hdr").into_rgb32f().get_pixel(0, 0);
    sandbox.ok("remap sky.hdr --to cube/tangent --output faces");
    assert!(open(&sandbox, "faces/top.hdr").into_rgb32f().pixels().all(|pixel| *pixel == colour));
    sandbox.ok("remap faces --from cube/tangent --to disc/lambert --output disc.exr");
    sandbox.ok("remap disc.exr --from disc/lambert --to equirect --output back.tif");
    for pixel in open(&sandbox, "back.tif").into_rgba32f().pixels() {
        assert!((pixel[0] - colour[0]).abs() < 0.01 && (pixel[3] - 1.0).abs() < 1e-5, "{pixel:?}");
    }
    sandbox.fails("remap sky.hdr --to octahedral --output out.png", 2, &["float", ".exr"]);
    let whole = std::fs::read(sandbox.path("sky.hdr")).unwrap();
    sandbox.write("cut.hdr", &whole[..whole.len() - 9]);
    sandbox.write("vast.hdr", "#?RGBE\nFORMAT=32-bit_rle_rgbe\n\n-Y 7000 +X 14000\n");
    for name in ["cut.hdr", "vast.hdr"] {
        sandbox.fails(
            &format!("remap {name} --to octahedral --output out.exr"),
            1,
            &[name, "truncated"],
        );
    }
}

#[test]
fn the_real_panorama_keeps_its_light() {
    let Some(sandbox) = with_real_data() else { return };
    let venice = "data/mapping/venice_sunset_1k.hdr";
    sandbox.ok(&format!("remap {venice} --to cube/qsc --size 200 --pack strip --output strip.exr"));
    let source = open(&sandbox, venice).into_rgb32f();
    let weight = |y| direction(0, y, 512).truncate().length();
    let light: f64 =
        source.enumerate_pixels().map(|(_, y, pixel)| weight(y) * f64::from(pixel[0])).sum();
    let wanted = light / (0..512).map(weight).sum::<f64>() / 1024.0;
    // Each texel of an equal-area map weighs the same.
    let strip = open(&sandbox, "strip.exr").into_rgb32f();
    let found =
        strip.pixels().map(|pixel| f64::from(pixel[0])).sum::<f64>() / (6.0 * 200.0 * 200.0);
    assert!((found / wanted - 1.0).abs() < 0.01, "{found}, not {wanted}");
}

#[test]
fn mistakes_are_named_and_nothing_is_replaced() {
    let sandbox = Sandbox::new();
    write_compass(&sandbox, "pano.png", 16);
    sandbox.frame("photo.png");
    sandbox.ok("remap pano.png --to cube/qsc --output faces");
    sandbox.frame_of_size("faces/left.png", 9, 9);
    for (arguments, code, cause) in [
        ("photo.png --to octahedral --output out.png", 1, "8×6, and a picture in equirect is 2:1"),
        ("pano.png --from cube/qsc --to equirect --output out.png", 1, "6:1 strip"),
        ("pano.png --from octahedral --to equirect --output out.png", 1, "is square"),
        ("faces --from cube/qsc --to equirect --output out.png", 1, "left.png: it is 9×9 8-bit"),
        ("faces --to equirect --output out.png", 2, "--from cube/"),
        ("pano.png --to cube/qsc --output faces", 1, "left.png has been changed"),
        ("pano.png --to octahedral --output photo.png", 1, "exists already"),
        ("pano.png --to octahedral --output pano.png", 1, "is the input"),
        ("pano.png --to cube/tangnet --output out", 2, "did you mean 'cube/tangent'"),
        ("pano.png --to cube/qsc:lat=100 --output out", 2, "-90 to 90"),
        ("pano.png --to cube/qsc --output out.png", 2, "--pack"),
        ("pano.png --to cube/qsc --size 5000 --output out", 2, "100 megapixels"),
        ("pano.png --to disc/stereographic --output out.png", 2, "add --hemisphere"),
        ("pano.png --to planar/stretch --output out.png", 2, "flat disc"),
        ("pano.png --to octahedral --output out.jpg", 2, "16-bit"),
    ] {
        sandbox.fails(&format!("remap {arguments}"), code, &[cause]);
    }
    assert!(["out", "out.png", "catalog.sqlite"].iter().all(|name| !sandbox.path(name).exists()));
}
