//! Single shots, and what `compensate` tells and shows of its work.

use crate::sandbox::{Sandbox, number, parse_csv, with_real_data};

/// Tiles of random brightness with soft edges.
fn scene(x: i32, y: i32) -> f32 {
    let tile = |x: i32, y: i32| {
        let cell = ((x + 200) / 7 * 131 + (y + 200) / 9) as u32;
        (cell.wrapping_mul(cell).wrapping_mul(2_654_435_761) >> 24) as f32
    };
    (0..9).map(|index| tile(x + index % 3, y + index / 3)).sum::<f32>() / 9.0
}

/// Three exposures, the last inverted, that lie far apart.
fn with_plate() -> Sandbox {
    let sandbox = Sandbox::new();
    for (name, dx, dy, gain) in [("r", 0, 0, 0.9), ("g", 9, -31, 0.5), ("b", -26, 14, -0.7)] {
        let exposure = image::GrayImage::from_fn(200, 160, |x, y| {
            image::Luma([
                (128.0 + gain * (scene(x as i32 + dx, y as i32 + dy) - 128.0)).round() as u8
            ])
        });
        exposure.save(sandbox.path(&format!("plate/{name}.png"))).unwrap();
    }
    sandbox
}

#[test]
fn a_plate_is_aligned_reported_and_shown() {
    let sandbox = with_plate();
    let output = sandbox.ok("compensate plate --channels 3 --output out --preview --format csv");
    assert!(!output.stderr.contains("warning"), "{}", output.stderr);
    let [row] = &parse_csv(&output.stdout)[..] else { panic!("{}", output.stdout) };
    assert!(
        number(row, "agreement_before") < 0.5 && number(row, "agreement_after") > 0.95,
        "{row:?}"
    );
    let missed = 1.0 - (191.0 * 129.0 + 174.0 * 146.0) / (2.0 * 200.0 * 160.0);
    assert!(row["effect"] == "better" && (number(row, "filled") - missed).abs() < 0.01, "{row:?}");

    let open = |name: &str| image::open(sandbox.path(name)).unwrap().into_rgb8();
    let (aligned, filled) = (open("out/frame_0001.png"), open("out/filled_0001.png"));
    for (x, y, pixel) in aligned.enumerate_pixels() {
        for (channel, gain) in [(1, 0.5), (2, -0.7)] {
            let error =
                f32::from(pixel[channel]) - 128.0 - gain * (scene(x as i32, y as i32) - 128.0);
            // A pixel's shift changes values by up to 60.
            assert!(error.abs() < 8.0 || filled[(x, y)][channel] == 255, "{error} at {x}, {y}");
        }
    }

    // Red and green differ in gain alone, so they are equal once stretched and aligned.
    let preview = open("out/preview_0001.png");
    let fringes = |left: u32| {
        let pixels = (60..160).flat_map(|y| (left + 30..left + 170).map(move |x| (x, y)));
        pixels.filter(|&at| preview[at][0].abs_diff(preview[at][1]) > 25).count()
    };
    assert!(fringes(0) > 5000 && fringes(204) == 0, "{} and {}", fringes(0), fringes(204));
}

#[test]
fn a_method_that_does_not_help_is_warned_of() {
    let sandbox = with_plate();
    let command = "compensate plate --channels 3 --method uncompensated --output out --preview";
    let said = sandbox.ok(&format!("{command} look.png")).stderr;
    assert!(said.contains("warning: uncompensated") && said.contains("image 1 of plate"), "{said}");
    assert!(sandbox.path("look.png").exists() && !sandbox.path("out/preview_0001.png").exists());
    sandbox.fails(&format!("{command} look.jpg"), 2, &["look.jpg", ".png"]);
    sandbox.fails(&format!("{command} plate/r.png"), 1, &["r.png", "exists already"]);
}

#[test]
fn rendered_bands_lie_at_their_offsets() {
    let sandbox = Sandbox::new();
    let recipe = |offsets: &str| {
        format!(
            "camera = {{ width = 96, height = 72 }}\nsensor = {{ type = 'rgb', images = 2, samples = 1, offsets = {offsets} }}\n\
             objects = [{{ shape = 'plane', size = 20, position = [0, 0, -2], material = {{ pattern = 'cells', scale = 0.2 }} }}]"
        )
    };
    sandbox.write("wall.toml", recipe("[[3, -4], [-5, 12]]"));
    sandbox.ok("generate wall.toml --output wall");
    sandbox.ok("run fs --method uncompensated --method joint");
    let rows = sandbox.table("rank fs --by ee");
    let errors: Vec<f64> = rows.iter().map(|row| number(row, "mean:ee.avg:all")).collect();
    assert!(errors[0] < 0.5 && (errors[1] - (5.0 + 13.0) / 2.0).abs() < 1e-3, "{rows:?}");
    sandbox.write("short.toml", recipe("[[3, -4]]"));
    sandbox.fails("generate short.toml --output short", 1, &["offsets", "2 offsets"]);
}

/// The whole shift, of up to 30 pixels, at which the gradients' lengths correlate best in a square.
fn shift(first: &[u16], second: &[u16], left: usize, top: usize) -> (isize, isize) {
    let lengths = |band: &[u16], (dx, dy): (isize, isize)| {
        let length = |at: usize| {
            f64::from(band[at + 1].abs_diff(band[at - 1]))
                .hypot(band[at + 640].abs_diff(band[at - 640]).into())
        };
        let places = (top..top + 160)
            .step_by(3)
            .flat_map(|y| (left..left + 240).step_by(3).map(move |x| y * 640 + x));
        let lengths: Vec<f64> =
            places.map(|at| length(at.wrapping_add_signed(dy * 640 + dx))).collect();
        let mean = lengths.iter().sum::<f64>() / lengths.len() as f64;
        let norm = lengths.iter().map(|it| (it - mean).powi(2)).sum::<f64>().sqrt();
        lengths.iter().map(|it| (it - mean) / norm).collect::<Vec<_>>()
    };
    let wanted = lengths(first, (0, 0));
    let steps = [-30, -24, -18, -14, -10, -7, -5, -3, -2, -1, 0, 1, 2, 3, 5, 7, 10, 14, 18, 24, 30];
    let scored = steps.into_iter().flat_map(|dy| steps.map(|dx| (dx, dy))).map(|step| {
        (lengths(second, step).iter().zip(&wanted).map(|(a, b)| a * b).sum::<f64>(), step)
    });
    scored.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap().1
}

#[test]
fn every_band_of_a_real_multispectral_camera_is_within_a_pixel() {
    let Some(sandbox) = with_real_data() else { return };
    let bands = |path: &str| {
        let file = std::io::BufReader::new(std::fs::File::open(sandbox.path(path)).unwrap());
        let (mut decoder, mut bands) = (tiff::decoder::Decoder::new(file).unwrap(), Vec::new());
        while let tiff::decoder::DecodingResult::U16(band) = decoder.read_image().unwrap() {
            bands.push(band);
            if decoder.next_image().is_err() {
                break;
            }
        }
        bands
    };
    sandbox.ok("compensate data/multispectral/rededge --channels 5 --output out");
    for number in [1, 2] {
        let aligned = bands(&format!("out/frame_000{number}.tiff"));
        let raw = bands(&format!("data/multispectral/rededge/IMG_000{}_4.tif", number - 1));
        assert!(aligned.len() == 5 && shift(&aligned[0], &raw[0], 320, 280) != (0, 0));
        for (band, (left, top)) in (1..5).flat_map(|band| [(band, (40, 40)), (band, (320, 280))]) {
            assert_eq!(
                shift(&aligned[0], &aligned[band], left, top),
                (0, 0),
                "band {band} of {number}"
            );
        }
    }
}
