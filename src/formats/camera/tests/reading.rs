use super::entries;
use crate::camera::tests::example;
use crate::camera::{Knots, Lens, LensModel};
use crate::formats::camera::{Dialect, encode};
use crate::formats::npz;
use crate::model::Size;
use glam::{DVec2, DVec3};
use std::io::Write;

/// Each camera's name, size, model and parameters.
fn read(bytes: impl AsRef<[u8]>) -> Vec<String> {
    let line = |entry: super::Entry| {
        let (lens, size) = (entry.lens.unwrap(), entry.size.map(|size| size.to_string()));
        let values = Vec::from_iter(lens.parameters().iter().map(f64::to_string)).join(" ");
        format!("{} {} {} {values}", entry.name, size.as_deref().unwrap_or("-"), lens.model.name())
    };
    entries(bytes).unwrap().into_iter().map(line).collect()
}

fn refusal(bytes: impl AsRef<[u8]>) -> String {
    format!("{:#}", entries(bytes).unwrap_err())
}

const MATRIX: &str = "K: [5, 0, 3, 0, 6, 2, 0, 0, 1]";

#[test]
fn kalibr_puts_a_models_own_parameters_first() {
    for (projection, intrinsics, distortion, coefficients, expected) in [
        ("omni", "0.9,", "none", "", "omni 5 6 3 2 0.9"),
        ("omni", "1.4,", "radtan", "0.1, 0.2, 0.3, 0.4", "omni-radtan 5 6 3 2 1.4 0.1 0.2 0.3 0.4"),
        ("ds", "-0.2, 0.6,", "none", "", "ds 5 6 3 2 -0.2 0.6"),
        ("eucm", "0.6, 1.1,", "radtan", "0, 0, 0, 0", "eucm 5 6 3 2 0.6 1.1"),
        ("pinhole", "", "fov", "0.9", "fov 5 6 3 2 0.9"),
    ] {
        let chain = format!(
            "cam0:\n  camera_model: pinhole\n  intrinsics: [1, 1, 1, 1]\n  distortion_model: wavy\n  \
             distortion_coeffs: [1]\n  resolution: &id001 [8, 6]\ncam1:\n  camera_model: \
             {projection}\n  intrinsics: [{intrinsics} 5, 6, 3, 2]\n  distortion_model: \
             {distortion}\n  distortion_coeffs: [{coefficients}]\n  resolution: *id001"
        );
        assert_eq!(read(&chain), [format!("cam1 8×6 {expected}")]);
        assert!(entries(&chain).unwrap()[0].notes[0].contains("cam0 is left out"));
    }
}

#[test]
fn basalt_names_its_parameters() {
    let camera = |(kind, own)| {
        format!(
            r#"{{"camera_type": "{kind}", "intrinsics": {{{own}, "cy": 2, "cx": 3, "fy": 6, "fx": 5}}}}"#
        )
    };
    let cameras = [
        ("kb4", r#""k1": 0.1, "k2": 0.2, "k3": 0.3, "k4": 0.4"#),
        ("ds", r#""alpha": 0.6, "xi": -0.2"#),
        ("ucm", r#""alpha": 0.6"#),
    ];
    let cameras = cameras.map(camera).join(",");
    assert_eq!(
        read(format!(
            r#"{{"value0": {{"intrinsics": [{cameras}], "resolution": [[8, 6], [7, 5]]}}}}"#
        )),
        [
            "cam0 8×6 fisheye4 5 6 3 2 0.1 0.2 0.3 0.4",
            "cam1 7×5 ds 5 6 3 2 -0.2 0.6",
            "cam2 - eucm 5 6 3 2 0.6 1"
        ]
    );
}

#[test]
fn settings_of_slam_systems_are_read() {
    let keys = |group: &str, rest: &str| {
        let pairs = format!("fx:5,fy: 6,cx: 3,cy: 2,k1: 0.1,k2: 0.2,{rest}");
        String::from_iter(pairs.split(',').map(|pair| format!("{group}{pair}\n")))
    };
    let start = "%YAML:1.0\nCamera.width: 8\nCamera.height:6\n";
    assert_eq!(
        read(format!("{start}{}", keys("Camera.", "k3: 0.5,p1: 0.3,p2: 0.4"))),
        ["0 8×6 opencv5 5 6 3 2 0.1 0.2 0.3 0.4 0.5"]
    );
    let pair = keys("Camera1.", "k3: 0.3,k4: 0.4") + &keys("Camera2.", "k3: 0,k4: 0");
    assert_eq!(
        read(format!("{start}Camera.type: \"KannalaBrandt8\"\n{pair}")),
        [
            "Camera1 8×6 fisheye4 5 6 3 2 0.1 0.2 0.3 0.4",
            "Camera2 8×6 fisheye4 5 6 3 2 0.1 0.2 0 0"
        ]
    );
    assert!(refusal(format!("{start}{pair}")).contains("no place for k4"));
    assert_eq!(
        read(format!("Camera:\n{}", keys("  ", "k3: 0,k4: 1,model: fisheye,cols: 8,rows: 6"))),
        ["0 8×6 fisheye4 5 6 3 2 0.1 0.2 0 1"]
    );
    assert_eq!(
        read(
            "model_type: MEI\nmirror_parameters: {xi: 2.2}\ndistortion_parameters: {k1: 1, k2: 2, \
             p1: 3, p2: 4}\nprojection_parameters: {gamma1: 5, gamma2: 6, u0: 3, v0: 2}"
        ),
        ["0 - omni-radtan 5 6 3 2 2.2 1 2 3 4"]
    );
}

#[test]
fn kittis_last_keys_need_no_colon() {
    let text =
        "P0: 5e0 0 3 0 0 6 2 0 0 0 1 0  \nP1:\t7 0 3 -9 0 6 2 0 0 0 1 0\nR_rect 1 0 0 0 1 0 0 0 1";
    assert_eq!(read(text), ["P0 - pinhole 5 6 3 2", "P1 - pinhole 7 6 3 2"]);
}

#[test]
fn colmaps_binary_file_says_what_its_text_does() {
    let mut bytes = 3u64.to_le_bytes().to_vec();
    for (id, model, values) in [
        (7u32, 16u32, &[5.0, 6.0, 3.5, 2.5, 0.6, 1.1][..]),
        (2, 17, &[8.0, 6.0]),
        (3, 14, &[5.0; 3]),
    ] {
        bytes.extend([id, model].map(u32::to_le_bytes).as_flattened());
        bytes.extend([8, 6].map(u64::to_le_bytes).as_flattened());
        bytes.extend(values.iter().copied().flat_map(f64::to_le_bytes));
    }
    let text =
        "7 EUCM 8 6 5 6 3.5 2.5 0.6 1.1\n2 EQUIRECTANGULAR 8 6 8 6\n3 SIMPLE_FISHEYE 8 6 5 5 5";
    for file in [&bytes, text.as_bytes()] {
        assert_eq!(
            read(file),
            ["7 8×6 eucm 5 6 3 2 0.6 1.1", "3 8×6 fisheye4 5 5 4.5 4.5 0 0 0 0"]
        );
        assert!(entries(file).unwrap()[0].notes[0].contains("'EQUIRECTANGULAR'"));
    }
    assert!((0..bytes.len()).all(|length| entries(&bytes[..length]).is_err()));
    assert!(refusal([&bytes[..], &[0]].concat()).contains("bytes follow"));
}

#[test]
fn opencv_may_comment_compress_and_use_base64() {
    // As OpenCV 5.1 writes 0.5, -0.25, 0.125, 0, 2 as doubles and as floats.
    let doubles =
        "MWQgICAgICAgICAgICAgICAgICAgICAgAAAAAAAA4D8AAAAAAADQvwAAAAAAAMA/AAAAAAAAAAAAAAAAAAAAQA==";
    let floats = "MWYgICAgICAgICAgICAgICAgICAgICAgAAAAPwAAgL4AAAA+AAAAAAAAAEA=";
    for data in [doubles, floats] {
        let (start, end) = data.split_at(50);
        for text in [
            format!("{MATRIX}\nD: !!opencv-matrix\n  data: !!binary |\n    {start}\n    {end}"),
            format!("<s><K>5 0 3 0 6 2 0 0 1</K><D><data>\n{start}\n  {end}</data></D></s>"),
            format!(
                "{{\"url\": \"a//b\\\"\" // it's \"so\n, /* a\nb */ {MATRIX},\n\"D\": {{\"data\": \
                 \"$base64${data}\"}}}}"
            ),
        ] {
            let mut zipped = flate2::write::GzEncoder::new(Vec::new(), Default::default());
            zipped.write_all(text.as_bytes()).unwrap();
            for bytes in [zipped.finish().unwrap(), text.into_bytes()] {
                assert_eq!(read(bytes), ["0 - opencv5 5 6 3 2 0.5 -0.25 0.125 0 2"]);
            }
        }
    }
}

#[test]
fn keys_beside_a_camera_matrix_settle_its_model() {
    for (rest, expected) in [
        ("xi: 1.5", "omni-radtan 5 6 3 2 1.5 1 2 3 4"),
        ("model: FISHEYE", "fisheye4 5 6 3 2 1 2 3 4"),
        ("fisheye: True", "fisheye4 5 6 3 2 1 2 3 4"),
        ("k1: 1", "opencv4 5 6 3 2 1 2 3 4"),
    ] {
        assert_eq!(read(format!("{MATRIX}\nD:[1, 2,\n3, 4]\n{rest}")), [format!("0 - {expected}")]);
    }
    assert_eq!(
        read(format!("left: &a\n  {MATRIX}\n  D: []\nright:\n  <<: *a\n  D: [1, 2, 3, 4, 5]")),
        ["left - pinhole 5 6 3 2", "right - opencv5 5 6 3 2 1 2 3 4 5"]
    );
}

#[test]
fn numpys_arrays_keep_their_digits_in_either_order() {
    let array = |kind: &str, order: &str, shape: &str, values: &[f64]| {
        let header =
            format!("{{'descr': '{kind}', 'fortran_order': {order}, 'shape': {shape}, }}\n");
        let start = [&b"\x93NUMPY\x01\0"[..], &[header.len() as u8, 0], header.as_bytes()].concat();
        Vec::from_iter(start.into_iter().chain(values.iter().flat_map(|it| it.to_le_bytes())))
    };
    let arrays = [
        ("rvecs", array("|O", "False", "(1,)", &[0.0])),
        ("mtx", array("<f8", "True", "(3, 3)", &[5.0, 0.0, 0.0, 0.0, 6.0, 0.0, 3.0, 2.1, 1.0])),
        ("dist", array("<f8", "False", "(1, 5)", &[0.1, 0.2, 0.3, 0.4, 0.123456789012345])),
    ];
    assert_eq!(
        read(npz::encode(&arrays).unwrap()),
        ["0 - opencv5 5 6 3 2.1 0.1 0.2 0.3 0.4 0.123456789012345"]
    );
}

/// The pixels are those of mrcal 2.2, and for COLMAP's models of pycolmap.
#[test]
fn models_project_as_the_tools_that_define_them() {
    let points = [DVec3::new(0.3, -0.2, 1.0), DVec3::new(-1.5, 0.9, 1.0)];
    let splined = |order| example(LensModel::Splined(Knots::new(order, 9, 7, 90).unwrap()));
    let stereographic = Lens::new(LensModel::Omni, [1020.0, 990.0, 331.2, 228.9], &[1.0]).unwrap();
    for (lens, dialect, start, pixels) in [
        (
            splined(2),
            Dialect::Mrcal,
            "order=2_Nx=9_Ny=7_fov_x_deg=90",
            [(483.0492842, 136.7090919), (-178.2753801, 526.7426245)],
        ),
        (
            splined(3),
            Dialect::Mrcal,
            "order=3_Nx=9_Ny=7_fov_x_deg=90",
            [(482.3360353, 136.5016351), (-174.3742531, 527.5381671)],
        ),
        (
            stereographic,
            Dialect::Mrcal,
            "[510.0, 495.0",
            [(479.5266298, 132.9239454), (-176.2720840, 524.4278607)],
        ),
        (
            example(LensModel::FisheyePrism),
            Dialect::Colmap,
            "1 THIN_PRISM_FISHEYE ",
            [(477.2185501, 134.5162012), (-117.5108498, 491.0837169)],
        ),
        (
            example(LensModel::Fisheye624),
            Dialect::Colmap,
            "1 RAD_TAN_THIN_PRISM_FISHEYE ",
            [(479.1668810, 133.3751764), (-128.0490943, 499.7511758)],
        ),
        (
            example(LensModel::Division),
            Dialect::Colmap,
            "1 DIVISION ",
            [(480.4163186, 132.3482644), (-204.3494388, 540.7787909)],
        ),
        (
            example(LensModel::Fov),
            Dialect::Colmap,
            "1 FOV ",
            [(489.4714828, 126.4890406), (-166.7404848, 518.8771059)],
        ),
        (
            example(LensModel::Eucm),
            Dialect::Colmap,
            "1 EUCM ",
            [(478.1794463, 133.7956524), (-131.7106280, 498.4773657)],
        ),
    ] {
        let bytes = encode(&lens, Some(Size::new(640, 480)), dialect, "").unwrap();
        assert!(String::from_utf8_lossy(&bytes).contains(start), "{start}");
        let lens = entries(bytes).unwrap().remove(0).lens.unwrap();
        for (point, pixel) in points.into_iter().zip(pixels) {
            assert!(lens.image(point).unwrap().distance(DVec2::from(pixel)) < 1e-6, "{start}");
        }
    }
}

#[test]
fn what_would_be_read_wrongly_is_refused() {
    let (deep_yaml, deep_xml) = ("[".repeat(100_000), "<a>".repeat(100_000));
    let doubling = |at: usize| format!("a{0}: &a{0} [*a{at}, *a{at}]\n", at + 1);
    let aliases = format!("a0: &a0 x\n{}", String::from_iter((0..28).map(doubling)));
    for (text, cause) in [
        ("K: [5, 0.1, 3, 0, 5, 2, 0, 0, 1]\nD: []", "skew"),
        ("K: [5, 0, 0, 0, 5, 0, 3, 2, 1]\nD: []", "transposed"),
        ("K: [5, 0, 3, 0, 5, 2, 0, 0, 1]", "no distortion"),
        ("K: [5, 0, 3, 0, 5, 2, 0, 0, 1]\nD: [1, 2, 3]", "3 distortion coefficients"),
        ("K: [5, 0, 3, 0, 5, 2, 0, 0, 1]\nD: [0, 0, 0, .nan]", "line 2: '.nan' is not a number"),
        ("K: [5, 0, 3, 0, 5, 2, 0, 0, 1]\nD: []\nD: [1, 0, 0, 0]", "twice"),
        ("K: [5, 0, 3, 0, 5, 2, 0, 0, 1]\nD: []\nmodel: mei", "'mei'"),
        ("K: [0, 0, 3, 0, 0, 2, 0, 0, 1]\nD: []", "not positive"),
        ("1 FOV 640 480 1 1 1 1 53", "w in radians"),
        ("1 OPENCV 640 480 1 1 1 1", "line 1"),
        ("\nP0: 5 0 3 0 0 6 2 0 0 0 l 0", "line 2: 'l'"),
        ("cam0: {camera_model: omni, intrinsics: [1, 1, 1, 1]}", "not xi, fu, fv, cu, cv"),
        (
            "{camera_model: ds, intrinsics: [0, 0.5, 1, 1, 1, 1], distortion_model: equidistant, \
             distortion_coeffs: [0, 0, 0, 0]}",
            "'equidistant' is not supported",
        ),
        ("{'lensmodel': 'LENSMODEL_CAHVOR', 'intrinsics': []}", "'LENSMODEL_CAHVOR'"),
        ("\n\n%YAML:1.0\na: 1\nb: c: d", "line 5"),
        ("\n{\n/* a\n */ \"a\": [1}\n}", "line 4"),
        ("\n<a>\n<b></c>\n</a>", "line 3"),
        ("<a>\n<b></b>\n", "line 2"),
        ("just words", "no camera"),
        (&deep_yaml, ""),
        (&deep_xml, "too deeply"),
        (&aliases, "repeat too much"),
    ] {
        let message = refusal(text);
        assert!(message.contains(cause), "{text:.60}: {message}");
    }
}

#[test]
fn no_cut_or_changed_byte_makes_a_reader_panic() {
    let (lens, size) = (example(LensModel::OpenCv4), Some(Size::new(640, 480)));
    let written = [Dialect::Opencv, Dialect::Kalibr, Dialect::Colmap, Dialect::Mrcal]
        .map(|dialect| encode(&lens, size, dialect, "xml").unwrap());
    let typed = [
        "a: &é\n  K:[5,0,3,\n0,6,2,0,0,1] # ü\n  D: []\nb: {<<: *é}",
        "{\"é\\\"\": 1, /* ü */ K: [5,0,3,0,6,2,0,0,1], // é\n D: []}",
        "P0: 5 0 3 0 0 6 2 0 0 0 1 0",
    ];
    for file in written.into_iter().chain(typed.map(Vec::from)) {
        assert!(entries(&file).is_ok());
        for (at, &byte) in (0..file.len()).zip(b"\"'[]{*&:/<\n\xc3".iter().cycle()) {
            let _ = entries(&file[..at]);
            let _ = entries([&file[..at], &[byte], &file[at + 1..]].concat());
        }
    }
}
