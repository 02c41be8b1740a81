//! Rendered pictures and their truth against closed forms.

use crate::rendered::{Rendered, mean, pixels};
use crate::sandbox::with_real_data;

/// The focal length is 48 px and the principal point (47.5, 31.5).
const CAMERA: &str = r#"
camera = { width = 96, height = 64, fov = 90 }
materials.clouds = { pattern = "noise", color = 0.8, scale = 0.8 }
"#;
const WALL: &str = r#"shape = "plane", size = 40, position = [0, 0, -4], material = "clouds""#;

fn render(rest: &str) -> Rendered {
    Rendered::new(&format!("{CAMERA}{}", rest.replace("WALL", WALL)))
}

fn centred(x: usize, y: usize) -> (f64, f64) {
    (x as f64 - 47.5, y as f64 - 31.5)
}

#[test]
fn planes_move_as_the_closed_forms_say_and_the_frames_follow() {
    let out = render(
        r#"sensor = { frames = 3, bits = 16 }
        scenes = [
            { name = "slide", objects = [{ WALL, velocity = [0.2, 0.1, 0], acceleration = [0.1, 0, 0] }] },
            { name = "roll", objects = [{ WALL, spin = [0, 0, 5] }] },
            { name = "hinge", objects = [{ WALL, keys = [{ time = 1, rotation = [0, 0, 0] }, { time = 2, rotation = [0, 8, 0] }] }] },
            { name = "dolly", camera = { velocity = [0, 0, -0.25] }, objects = [{ WALL }] },
        ]"#,
    );
    type Motion = fn(f64, f64) -> (f64, f64);
    let motions: [(&str, Motion); 4] = [
        ("slide", |x, y| (x + 12.0 * 0.35, y - 12.0 * 0.1)),
        ("roll", |x, y| {
            let (sin, cos) = 5f64.to_radians().sin_cos();
            (x * cos + y * sin, y * cos - x * sin)
        }),
        ("hinge", |x, y| {
            let (sin, cos) = 8f64.to_radians().sin_cos();
            let depth = 4.0 + x / 12.0 * sin;
            (4.0 * x * cos / depth, 4.0 * y / depth)
        }),
        ("dolly", |x, y| (x * 3.75 / 3.5, y * 3.75 / 3.5)),
    ];
    for (scene, motion) in motions {
        let flow = out.flow(&format!("flow/{scene}"), 2);
        let [first, second] = [2, 3].map(|frame| out.png(&format!("final/{scene}"), frame, 1));
        let (mut warped, mut unwarped) = (Vec::new(), Vec::new());
        for (x, y) in pixels(96, 64, 0) {
            let ((u, v), from) = (flow.get(x, y).unwrap(), centred(x, y));
            let (u, v, to) = (f64::from(u), f64::from(v), motion(from.0, from.1));
            assert!(
                (from.0 + u - to.0).hypot(from.1 + v - to.1) < 0.001,
                "{scene} at {x}, {y}: {u}, {v}"
            );
            if to.0.abs() < 46.0 && to.1.abs() < 30.0 {
                warped.push(
                    (second.between(x as f64 + u, y as f64 + v) - first.at(x, y)).abs() * 255.0,
                );
                unwarped.push((second.at(x, y) - first.at(x, y)).abs() * 255.0);
            }
        }
        let (warped, unwarped) = (mean(warped), mean(unwarped));
        assert!(warped < 2.0 && unwarped > 4.0 * warped, "{scene}: {warped} against {unwarped}");
    }
}

#[test]
fn forward_and_backward_flow_cancel_on_every_shape() {
    let out = render(
        r#"[[scenes]]
        name = "all"
        camera = { width = 384, height = 256, velocity = [0.05, 0, 0], spin = [0, 1, 1] }
        objects = [
            { WALL },
            { name = "box", shape = "box", position = [-1.5, 0.7, -3], rotation = [20, 30, 0], spin = [2, 3, 1] },
            { shape = "sphere", size = [1, 1.3, 1], position = [1.2, 0.8, -2.5], velocity = [-0.1, 0, 0.05] },
            { shape = "cylinder", position = [1, -0.9, -3], rotation = [50, 0, 0], spin = [3, 0, 0] },
            { shape = "star", size = [1.5, 1.5, 0.1], parent = "box", position = [0, -1.5, 0.6], spin = [0, 0, 4] },
        ]"#,
    );
    let (forward, backward) = (out.flow("flow/all", 1), out.flow("flow_backward/all", 2));
    let (occluded, ids) = (out.png("occlusions/all", 1, 0), out.png("objects/all", 2, 0));
    let normals = out.npy("normals/all", 2);
    let component = |pick: fn((f32, f32)) -> f32| crate::rendered::Picture {
        width: 384,
        values: pixels(384, 256, 0)
            .map(|(x, y)| pick(backward.get(x, y).unwrap()).into())
            .collect(),
    };
    let (back_u, back_v) = (component(|it| it.0), component(|it| it.1));
    let mut checked = [0; 6];
    for (x, y) in pixels(384, 256, 20).filter(|&(x, y)| occluded.at(x, y) == 0.0) {
        let (u, v) = forward.get(x, y).map(|(u, v)| (f64::from(u), f64::from(v))).unwrap();
        let (to_x, to_y) = (x as f64 + u, y as f64 + v);
        let (left, top) = (to_x as usize, to_y as usize);
        let is_alike = |(dx, dy)| {
            let (x, y) = (left + dx - 1, top + dy - 1);
            let cosine: f64 = (0..3)
                .map(|axis| normals.at(3 * x + axis, y) * normals.at(3 * left + axis, top))
                .sum();
            ids.at(x, y) == ids.at(left, top) && cosine > 0.95
        };
        if pixels(4, 4, 0).all(is_alike) {
            assert!(
                (u + back_u.between(to_x, to_y)).hypot(v + back_v.between(to_x, to_y)) < 0.05,
                "{x}, {y}"
            );
            checked[(ids.at(left, top) * 65535.0).round() as usize] += 1;
        }
    }
    assert!(checked[1..].iter().all(|&count| count > 500), "{checked:?}");
}

#[test]
fn depth_range_normals_ids_occlusion_and_pose_are_exact() {
    let out = render(
        r#"objects = [
            { WALL },
            { shape = "plane", position = [0, 0, -2], velocity = [0.25, 0, 0] },
            { shape = "sphere", position = [-2, 0, -3] },
        ]"#,
    );
    let (range, normals) = (out.npy("range/scene", 1), out.npy("normals/scene", 1));
    let (ids, occluded) = (out.png("objects/scene", 1, 0), out.png("occlusions/scene", 1, 0));
    let depth = std::fs::read(out.path("depth/scene", 1, "dpt")).unwrap();
    for (x, y) in pixels(96, 64, 0) {
        let (across, down) = centred(x, y);
        let length = (across * across + down * down + 48.0 * 48.0).sqrt();
        let ray = [across, down, 48.0].map(|part| part / length);
        let along = -2.0 * ray[0] + 3.0 * ray[2];
        let (id, distance) = match 0.25 - 13.0 + along * along {
            square if square > 0.0 => (3.0, along - square.sqrt()),
            _ if across.abs().max(down.abs()) < 12.0 => (2.0, 2.0 / ray[2]),
            _ => (1.0, 4.0 / ray[2]),
        };
        let z = f32::from_le_bytes(depth[12 + 4 * (y * 96 + x)..][..4].try_into().unwrap());
        assert_eq!((ids.at(x, y) * 65535.0).round(), id);
        assert!(
            (range.at(x, y) - distance).abs() < 1e-4
                && (f64::from(z) - distance * ray[2]).abs() < 1e-4
        );
        for axis in 0..3 {
            let outwards = 2.0 * (ray[axis] * distance - [-2.0, 0.0, 3.0][axis]);
            let expected = if id == 3.0 { outwards } else { [0.0, 0.0, -1.0][axis] };
            assert!((normals.at(3 * x + axis, y) - expected).abs() < 1e-3);
        }
        assert_eq!(
            occluded.at(x, y) == 1.0,
            (12.0..18.0).contains(&across) && down.abs() < 12.0,
            "{x}, {y}"
        );
    }
    let camera = std::fs::read(out.path("camdata_left/scene", 1, "cam")).unwrap();
    let expected = [
        48., 0., 47.5, 0., 48., 31.5, 0., 0., 1., 1., 0., 0., 0., 0., -1., 0., 0., 0., 0., -1., 0.,
    ];
    for (bytes, expected) in camera[4..].chunks(8).zip(expected) {
        assert!((f64::from_le_bytes(bytes.try_into().unwrap()) - expected).abs() < 1e-9);
    }
}

#[test]
fn light_shadow_blur_and_noise_have_their_stated_sizes() {
    let out = render(
        r#"sensor = { gamma = 1, bits = 16 }
        [[scenes]]
        name = "lit"
        ambient = 0
        lights = [{ type = "sun", from = [1, 0, 1] }]
        objects = [{ shape = "plane", size = 40, position = [0, 0, -4] }, { shape = "plane", position = [0, 0, -2] }]
        [[scenes]]
        name = "blurred"
        sensor = { shutter = 0.5, time_samples = 200 }
        background = 0
        objects = [{ shape = "plane", size = 20, position = [-10, 0, -4], velocity = [2, 0, 0], material = { color = 1 } }]
        [[scenes]]
        name = "noisy"
        sensor = { noise = 3, noise_at_white = 8 }
        objects = [{ shape = "plane", size = 40, position = [0, 0, -4] }]"#,
    );
    let lit = out.png("final/lit", 1, 0);
    assert!((lit.at(80, 31) - 0.5 * 0.5f64.sqrt()).abs() < 1e-4);
    assert_eq!(lit.at(24, 31), 0.0);
    // An upright surface gets three quarters of the ambient light.
    let blurred = out.png("final/blurred", 1, 0);
    for x in 43..53 {
        assert!((blurred.at(x, 9) / 0.75 - (0.5 - centred(x, 0).0 / 12.0)).abs() < 0.01, "{x}");
    }
    let variance = mean(
        out.png("final/noisy", 1, 0).values.iter().map(|value| ((value - 0.375) * 255.0).powi(2)),
    );
    assert!((variance / (9.0 + 64.0 * 0.375) - 1.0).abs() < 0.06, "{variance}");
}

#[test]
fn each_channel_is_exposed_at_its_own_time() {
    let out = render(
        r#"materials.bands = { pattern = "checker", scale = 0.5, color = [0.9, 0.7, 0.5, 0.3, 0.1], second_color = [0.1, 0.3, 0.4, 0.7, 0.9] }
        sensor = { type = "multispectral", bands = 5, images = 2 }
        scenes = [
            { name = "still", objects = [{ shape = "plane", size = 40, position = [0, 0, -4], material = "bands" }] },
            { name = "pan", objects = [{ shape = "plane", size = 40, position = [0, 0, -4], material = "bands", velocity = [0.25, 0, 0] }] },
            { name = "rgb", sensor = { type = "rgb", shutter = 0.5 }, objects = [{ WALL }] },
            { name = "dark", sensor = { type = "rgb-r" }, objects = [{ WALL }] },
        ]"#,
    );
    let still = out.pages("truth/still", 2);
    assert_eq!(out.pages("capture/still", 2), still);
    assert_eq!(out.png("capture/rgb", 2, 2), out.png("truth/rgb", 2, 2));
    let contrast = |band: usize| still[band].at(50, 34) - still[band].at(44, 34);
    assert!(contrast(0) * contrast(4) < -100.0 * 100.0);
    let dark = out.pages("capture/dark", 1);
    assert!(
        dark[3]
            .values
            .iter()
            .zip(&dark[0].values)
            .all(|(dark, grey)| (dark - grey / 2.0).abs() < 0.8)
    );

    let (capture, truth) = (out.pages("capture/pan", 2), out.pages("truth/pan", 2));
    let mut archive =
        zip::ZipArchive::new(std::fs::File::open(out.path("alignment/pan", 2, "npz")).unwrap())
            .unwrap();
    let mut array = |name| {
        npyz::NpyFile::new(archive.by_name(name).unwrap()).unwrap().into_vec::<f32>().unwrap()
    };
    let (current, previous) = (array("current.npy"), array("previous.npy"));
    for band in 0..5 {
        let errors = pixels(96, 64, 13)
            .map(|(x, y)| (capture[band].at(x + 3 * band, y) - truth[band].at(x, y)).abs());
        assert!(mean(errors) < 0.5, "{band}");
        let (start, step) = (band * 96 * 64 * 2, 3.0 * band as f32);
        assert!(
            (current[start] - step).abs() < 1e-3 && (previous[start] - (step - 15.0)).abs() < 1e-3
        );
    }
}

#[test]
fn images_and_meshes_appear_upright_and_at_their_size() {
    let sandbox = crate::sandbox::Sandbox::new();
    let quarters = |x: u32, y: u32| {
        image::Rgb([if x < 32 { 200 } else { 50 }, if y < 32 { 200 } else { 50 }, 0u8])
    };
    image::RgbImage::from_fn(64, 64, quarters).save(sandbox.path("quarters.png")).unwrap();
    let corners = "v -1 -1 0\nv 1 -1 0\nv 1 1 0\nv -1 1 0\n";
    sandbox.write(
        "square.obj",
        format!("{corners}vt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\nf 1/1 2/2 3/3 4/4\n"),
    );
    let header = "ply\nformat ascii 1.0\nelement vertex 4\nproperty float x\nproperty float \
                  y\nproperty float z\nelement face 1\nproperty list uchar int \
                  vertex_indices\nend_header\n";
    sandbox.write("square.ply", format!("{header}{}4 0 1 2 3\n", corners.replace("v ", "")));
    let shapes = [
        ("plane", "\"plane\""),
        ("obj", "\"mesh\", file = \"square.obj\""),
        ("ply", "\"mesh\", file = \"square.ply\""),
    ];
    let scenes = shapes.map(|(name, shape)| {
        format!(
            "[[scenes]]\nname = \"{name}\"\nobjects = [{{ shape = {shape}, size = 4, position = \
             [0, 0, -4], material = {{ image = \"quarters.png\" }} }}]\n"
        )
    });
    let out =
        Rendered::in_sandbox(sandbox, &format!("ambient = 1.33333\n{CAMERA}{}", scenes.concat()));
    for (name, _) in shapes {
        let [red, green] = [0, 1].map(|channel| out.png(&format!("final/{name}"), 1, channel));
        let color = |x, y| [red.at(x, y), green.at(x, y)].map(|value| (value * 255.0).round());
        assert_eq!(
            [color(30, 15), color(65, 15), color(30, 50)],
            [[200.0, 200.0], [50.0, 200.0], [200.0, 50.0]],
            "{name}"
        );
        assert_eq!(
            out.png(&format!("objects/{name}"), 1, 0).values.iter().filter(|&&id| id > 0.0).count(),
            48 * 48
        );
    }
}

#[test]
fn real_meshes_have_their_published_sizes() {
    let Some(sandbox) = with_real_data() else { return };
    // The duck's node scales its accessors' bounds by 0.01.
    let meshes = [
        ("stanford-bunny.obj", "", 0.1557),
        ("bunny.ply", ", size = 0.2", 0.2),
        ("Duck.glb", "", 1.6548),
    ];
    let scenes = (0..).zip(meshes).map(|(index, (file, size, width))| {
        format!(
            "[[scenes]]\nname = \"{index}\"\ncamera = {{ width = 200, height = 200, fov = \
             1.14588, position = [0, 0, {}] }}\nobjects = [{{ shape = \"mesh\", file = \
             \"data/mesh/{file}\"{size} }}]\n",
            width * 125.0
        )
    });
    let out = Rendered::in_sandbox(
        sandbox,
        &format!("sensor.samples = 1\n{}", scenes.collect::<String>()),
    );
    for index in 0..3 {
        let ids = out.png(&format!("objects/{index}"), 1, 0);
        let columns = (0..200).filter(|&x| (0..200).any(|y| ids.at(x, y) > 0.0)).count();
        assert!((78..=81).contains(&columns), "{index}: {columns}");
    }
}
