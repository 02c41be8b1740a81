//! The Time-of-Flight camera against physics worked out by hand.

use crate::rendered::{Rendered, mean, pixels};
use std::f64::consts::PI;

/// The focal length is 60 px and the principal point (20, 20).
const CAMERA: &str = r#"
camera = { width = 41, height = 41, fov = 37.72701 }
sensor = { type = "tof", images = 1, shot_noise = false }
"#;

fn wall(name: &str, distance: f64, sensor: &str) -> String {
    format!(
        "[[scenes]]\nname = \"{name}\"\nsensor = {{ {sensor} }}\nobjects = [{{ shape = \"plane\", \
         size = 50, position = [0, 0, -{distance}] }}]\n"
    )
}

fn secant(x: usize, y: usize) -> f64 {
    (x as f64 - 20.0).hypot(y as f64 - 20.0).hypot(60.0) / 60.0
}

/// From a grey wall 1 m ahead, with the default 1 W over 90°, f/1.4, 12 µm, 1 ms, 850 nm and 80%.
fn electrons_at_one_metre() -> f64 {
    let radiance = 1.0 / (2.0 * PI * (1.0 - 0.5f64.sqrt())) * 0.5 / PI;
    let joules = radiance * PI / 4.0 / 1.96 * 144e-12 * 0.5e-3;
    0.8 * joules / 2.336_995e-19
}

#[test]
fn walls_have_their_range_and_amplitude_and_far_ones_wrap() {
    let walls = [1.0, 2.0, 4.0, 9.0].map(|distance| wall(&distance.to_string(), distance, ""));
    let variants = [
        wall("flat", 1.0, "vignetting = false"),
        wall("masked", 1.0, r##"mask = [".#.", ".#."]"##),
    ];
    let out = Rendered::new(
        &[
            CAMERA,
            &walls.concat(),
            &variants.concat(),
            &wall("single", 1.0, "readout = \"single\""),
        ]
        .concat(),
    );
    let amplitude_is = |scene: &str, share: f64, power: i32| {
        let amplitude = out.npy(&format!("tof_amplitude/{scene}"), 1);
        for (x, y) in pixels(41, 41, 0) {
            let expected = 0.75 * electrons_at_one_metre() * share / secant(x, y).powi(power);
            assert!((amplitude.at(x, y) / expected - 1.0).abs() < 1e-3, "{scene} at {x}, {y}");
        }
    };
    for distance in [1.0, 2.0, 4.0, 9.0] {
        let range = out.npy(&format!("tof_range/{distance}"), 1);
        for (x, y) in pixels(41, 41, 0) {
            assert!(
                (range.at(x, y) - distance * secant(x, y) % 7.494_811).abs() < 1e-3,
                "{distance} m at {x}, {y}"
            );
        }
        amplitude_is(&distance.to_string(), distance.powi(-2), 7);
    }
    amplitude_is("flat", 1.0, 3);
    amplitude_is("masked", 1.0 / 3.0, 7);
    amplitude_is("single", 1.0, 7);
}

#[test]
fn noise_variance_equals_charge() {
    let noisy = |name, milliseconds| {
        wall(name, 1.0, &format!("shot_noise = true, images = 2, exposure_ms = {milliseconds}"))
    };
    let out = Rendered::new(&[CAMERA, &noisy("short", 0.01), &noisy("long", 1.0)].concat());
    for (scene, share) in [("short", 0.01), ("long", 1.0)] {
        let [capture, truth] =
            ["capture", "truth"].map(|group| out.pages(&format!("{group}/{scene}"), 1));
        let ratios = capture.iter().zip(&truth).flat_map(|(capture, truth)| {
            pixels(41, 41, 0).map(move |(x, y)| {
                (capture.at(x, y) - truth.at(x, y)).powi(2)
                    / (share * electrons_at_one_metre() / secant(x, y).powi(7))
            })
        });
        assert!((mean(ratios) - 1.0).abs() < 0.06, "{scene}");
        assert_ne!(capture, out.pages(&format!("capture/{scene}"), 2));
    }
}

#[test]
fn edges_fly_and_motion_shows_unless_switched_off() {
    let edge = |name: &str, speed: f64, start: f64, sensor: &str| {
        format!(
            "[[scenes]]\nname = \"{name}\"\nsensor = {{ samples = 4, {sensor} }}\nobjects = [\n{{ \
             shape = \"plane\", size = 50, position = [0, 0, -2] }},\n{{ shape = \"plane\", size \
             = 2, position = [{}, 0, -1], velocity = [{speed}, 0, 0] }}]\n",
            start - 1.0
        )
    };
    let scenes = [
        edge("flying", 0.0, 0.0, ""),
        edge("sharp", 0.0, 0.002, "flying_pixels = false"),
        edge("single", 0.0, 0.0, "readout = \"single\""),
        edge("moving", 0.05, 0.0, ""),
        edge("frozen", 0.05, 0.0, "motion_between_phases = false"),
        edge("smeared", 0.2, 0.0, "motion_between_phases = false, shutter = 1"),
    ];
    let out = Rendered::new(&[CAMERA, &scenes.concat()].concat());
    let range = |scene: &str, x| out.npy(&format!("tof_range/{scene}"), 1).at(x, 20);
    let per_metre = 2.0 * PI / 7.494_811;
    let mixed = (per_metre.sin() + 0.25 * (2.0 * per_metre).sin())
        .atan2(per_metre.cos() + 0.25 * (2.0 * per_metre).cos());
    assert!((range("flying", 20) - mixed / per_metre).abs() < 1e-3);
    assert!((range("sharp", 20) - 1.0).abs() < 1e-3);
    assert_eq!(out.pages("capture/flying", 1), out.pages("truth/flying", 1));
    assert_eq!(out.pages("capture/frozen", 1), out.pages("truth/moving", 1));
    assert!((range("frozen", 24) - 2.0).abs() < 0.01 && (range("moving", 24) - 2.0).abs() > 0.1);
    assert!((1.1..1.9).contains(&range("smeared", 24)));

    // A sees three quarters of the near plane and B one quarter, so their offsets do not cancel.
    let offset = |scene: &str| {
        mean(out.pages(&format!("capture/{scene}"), 1).iter().map(|phase| phase.at(20, 20)))
    };
    assert!(
        (offset("single") / electrons_at_one_metre() - 0.1875).abs() < 1e-3
            && offset("flying").abs() < 0.01
    );
}

#[test]
fn multipath_makes_a_corner_read_as_far_as_the_integral_says() {
    let corner = |name: &str, multipath: bool| {
        format!(
            "[[scenes]]\nname = \"{name}\"\nsensor = {{ multipath = {multipath}, virtual_lights = \
             4096 }}\nobjects = [\n{{ shape = \"plane\", size = 9, position = [0, 0, -2], \
             rotation = [0, 45, 0] }},\n{{ shape = \"plane\", size = 9, position = [0, 0, -2], \
             rotation = [0, -45, 0] }}]\n"
        )
    };
    let out = Rendered::new(&[CAMERA, &corner("direct", false), &corner("bounced", true)].concat());
    let excess = |scene: &str, x| {
        out.npy(&format!("tof_range/{scene}"), 1).at(x, 20)
            - out.npy(&format!("range/{scene}"), 1).at(x, 20)
    };
    let (per_metre, root) = (PI / 7.494_811, 2f64.sqrt());
    for x in [26, 32, 38] {
        // The pixel sees the right wall, z = 2 − x; the sum runs over the lit part of the left one.
        let slope = (x as f64 - 20.0) / 60.0;
        let (seen_x, seen_z) = (2.0 * slope / (1.0 + slope), 2.0 / (1.0 + slope));
        let range = seen_x.hypot(seen_z);
        let (mut cosine, mut sine) = (root / range.powi(3), 0.0);
        for (column, row) in pixels(400, 800, 0) {
            let (along, y) = ((column as f64 + 0.5) * 0.005, (row as f64 - 399.5) * 0.005);
            let (lit_x, lit_z) = (-along / root, 2.0 - along / root);
            let (near, away) =
                (lit_x.hypot(y).hypot(lit_z), (lit_x - seen_x).hypot(y).hypot(lit_z - seen_z));
            if lit_z / near >= 1.0 / root {
                let amount = root / near.powi(3) * 0.5 / PI * (seen_x * root) * along
                    / away.powi(4)
                    * 0.005
                    * 0.005;
                let delay = per_metre * (near + away - range);
                (cosine, sine) = (cosine + amount * delay.cos(), sine + amount * delay.sin());
            }
        }
        let expected = sine.atan2(cosine) / per_metre / 2.0;
        assert!(excess("direct", x).abs() < 1e-3 && expected > 0.01);
        assert!(
            (excess("bounced", x) / expected - 1.0).abs() < 0.05,
            "{x}: {} is not {expected}",
            excess("bounced", x)
        );
    }
}
