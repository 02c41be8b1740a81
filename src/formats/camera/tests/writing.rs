use super::entries;
use crate::camera::tests::{example, examples, is_same};
use crate::camera::{Camera, Lens, LensModel};
use crate::formats::camera::rig::{self, Member};
use crate::formats::camera::tree::Tree;
use crate::formats::camera::{Dialect, encode, encode_whole, syntax};
use crate::formats::npz;
use crate::model::Size;
use glam::{DAffine3, DMat3, DMat4, DQuat, DVec2, DVec3};

const SIZE: Size = Size { width: 640, height: 480 };

#[test]
fn every_dialect_returns_the_lens_or_refuses_it() {
    // For each of `examples`, whether the dialect holds it.
    for (dialect, extension, holds) in [
        (Dialect::Opencv, "yaml", "1111111 00000 000 00"),
        (Dialect::Opencv, "xml", "1111111 00000 000 00"),
        (Dialect::Opencv, "json", "1111111 00000 000 00"),
        (Dialect::Omnidir, "xml", "0000000 11000 000 00"),
        (Dialect::Ros, "", "1111001 00000 000 00"),
        (Dialect::Kalibr, "", "1100001 11111 000 00"),
        (Dialect::Colmap, "", "1111001 00011 111 00"),
        (Dialect::Mrcal, "", "1111100 00000 000 11"),
    ] {
        for (lens, holds) in examples().into_iter().zip(holds.replace(' ', "").chars()) {
            let bytes = encode(&lens, Some(SIZE), dialect, extension);
            assert_eq!(bytes.is_ok(), holds == '1', "{dialect:?} {:?}", lens.model);
            let bytes = bytes.or_else(|_| encode_whole(&Camera::new(SIZE, lens.clone()))).unwrap();
            let read = entries(bytes).unwrap().remove(0);
            assert_eq!((read.size, read.notes.len()), (Some(SIZE), 0));
            assert!(is_same(&read.lens.unwrap(), &lens), "{dialect:?} {:?}", lens.model);
        }
    }
}

#[test]
fn a_refusal_names_what_would_be_lost_and_who_holds_it() {
    for (model, dialect, gap, others) in [
        (LensModel::OpenCv8, Dialect::Kalibr, "no place for k3, k4, k5, k6;", "opencv or ros or"),
        (LensModel::FisheyePrism, Dialect::Ros, "no place for p1, p2, sx1, sy1;", "colmap or"),
        (LensModel::Omni, Dialect::Opencv, "no model like omni;", "omnidir or kalibr or remap"),
    ] {
        let message = encode(&example(model), Some(SIZE), dialect, "").unwrap_err().to_string();
        assert!(message.contains(gap) && message.contains(others), "{message}");
    }
}

#[cfg(feature = "opencv")]
#[test]
fn opencv_reads_what_is_written_for_it() {
    use ::opencv::core::{FileStorage, FileStorage_MEMORY};
    use ::opencv::prelude::*;
    let lens = example(LensModel::OpenCv14);
    for extension in ["yaml", "xml", "json"] {
        let matrix = |text: &str, key| {
            let storage = FileStorage::new_def(text, FileStorage_MEMORY).unwrap();
            storage.get(key).unwrap().mat().unwrap().data_typed::<f64>().unwrap().to_vec()
        };
        let text = String::from_utf8(encode(&lens, None, Dialect::Opencv, extension).unwrap());
        assert_eq!(matrix(&text.unwrap(), "distortion_coefficients"), lens.coefficients());
        let path = format!("rig.{extension}");
        let files = rig::encode(&three_cameras(), Dialect::Opencv, path.as_ref()).unwrap();
        assert_eq!(matrix(&files[0].1, "T"), [-0.12, 0.004, 0.01]);
    }
}

#[test]
fn the_nearest_model_is_the_simplest_that_comes_close() {
    let nearest = |model, dialect: Dialect, wanted| {
        dialect.nearest(&Camera::new(SIZE, example(model)), wanted)
    };
    let fit = nearest(LensModel::Eucm, Dialect::Ros, None).unwrap();
    assert!(fit.lens.model == LensModel::Fisheye && fit.largest < 0.01, "{fit}");
    let fit = nearest(LensModel::Omni, Dialect::Colmap, None).unwrap();
    assert!(fit.lens.model == LensModel::Eucm && fit.largest < 1e-5, "{fit}");
    let fit = nearest(LensModel::OpenCv14, Dialect::Ros, Some("opencv4")).unwrap();
    assert!(fit.lens.model == LensModel::OpenCv4 && fit.largest > 0.1, "{fit}");
    assert!(nearest(LensModel::Eucm, Dialect::Ros, Some("omni")).is_err());
}

#[test]
fn a_remap_table_follows_the_lens() {
    let lens = Lens::new(LensModel::Omni, [40.0, 40.0, 10.0, 8.0], &[1.0]).unwrap();
    let bytes = encode(&lens, Some(Size::new(31, 17)), Dialect::Remap, "npz").unwrap();
    let arrays = Vec::from_iter(npz::arrays(std::io::Cursor::new(bytes)).unwrap().flatten());
    let at = |array: usize, fixed: &[_], x, y| arrays[array].1.plane(0, fixed).unwrap().at(x, y);
    // This lens shows the angle θ at 40 tan(θ/2) pixels, and its pinhole at 20 tan θ.
    assert_eq!((at(2, &[], 0, 0), at(2, &[], 2, 0), at(1, &[], 30, 8)), (20.0, 10.0, 8.0));
    assert!((at(0, &[], 30, 8) - 10.0 - 40.0 * std::f32::consts::FRAC_PI_8.tan()).abs() < 1e-5);
    assert!((at(3, &[(2, 0)], 30, 8) - 0.8).abs() + (at(3, &[(2, 2)], 30, 8) - 0.6).abs() < 1e-6);
}

fn three_cameras() -> Vec<Member> {
    let member = |(name, turn, shift): (&str, [f64; 3], [f64; 3])| Member {
        name: name.into(),
        camera: Camera::new(SIZE, example(LensModel::OpenCv4)),
        from_first: DAffine3::from_rotation_translation(
            DQuat::from_scaled_axis(turn.into()),
            shift.into(),
        ),
    };
    let poses = [
        ("left", [0.0; 3], [0.0; 3]),
        ("right", [0.02, -0.1, 0.03], [-0.12, 0.004, 0.01]),
        ("../top", [0.3, 0.2, -0.1], [0.0, 0.2, 0.0]),
    ];
    poses.map(member).into()
}

fn written(rig: &[Member], dialect: Dialect) -> Vec<Tree> {
    let files = rig::encode(rig, dialect, "out/rig.yaml".as_ref()).unwrap();
    assert!(files.iter().all(|(path, _)| path.parent().unwrap().as_os_str() == "out"));
    files.iter().map(|(_, text)| syntax::parse(text).unwrap()).collect()
}

fn numbers(tree: &Tree, key: &str) -> Vec<f64> {
    tree.required_numbers(&[key]).unwrap()
}

fn rotation(tree: &Tree, key: &str) -> DMat3 {
    DMat3::from_cols_slice(&numbers(tree, key)).transpose()
}

#[test]
fn each_tools_poses_lead_a_point_to_the_same_place() {
    let (rig, point) = (three_cameras(), DVec3::new(0.3, -0.2, 2.0));
    let check = |found: DVec3| {
        assert!(found.abs_diff_eq(rig[2].from_first.transform_point3(point), 1e-12), "{found}");
    };
    let opencv = &written(&rig, Dialect::Opencv)[0];
    check(rotation(opencv, "R13") * point + DVec3::from_slice(&numbers(opencv, "T13")));
    let chain = &written(&rig, Dialect::Kalibr)[0];
    check(["cam1", "cam2"].into_iter().fold(point, |point, name| {
        let step = numbers(chain.get(&[name]).unwrap(), "T_cn_cnm1");
        DMat4::from_cols_slice(&step).transpose().transform_point3(point)
    }));
    let pose = numbers(&written(&rig, Dialect::Mrcal)[2], "extrinsics");
    check(
        DQuat::from_scaled_axis(DVec3::from_slice(&pose)) * point + DVec3::from_slice(&pose[3..]),
    );

    let (_, urdf) = rig::encode(&rig, Dialect::Ros, "rig.yaml".as_ref()).unwrap().remove(3);
    let urdf = roxmltree::Document::parse(&urdf).unwrap();
    let origin = urdf.descendants().rfind(|node| node.has_tag_name("origin")).unwrap();
    let [shift, angles] = ["xyz", "rpy"].map(|key| {
        let words = origin.attribute(key).unwrap().split(' ');
        DVec3::from_slice(&Vec::from_iter(words.map(|word| word.parse().unwrap())))
    });
    let turn = DMat3::from_rotation_z(angles.z)
        * DMat3::from_rotation_y(angles.y)
        * DMat3::from_rotation_x(angles.x);
    check(turn.transpose() * (point - shift));

    for dialect in [Dialect::Opencv, Dialect::Kalibr] {
        let read = entries(&rig::encode(&rig, dialect, "rig.xml".as_ref()).unwrap()[0].1).unwrap();
        assert_eq!(read.len(), 3);
        assert!(read.iter().all(|it| it.size == Some(SIZE) && it.notes.is_empty()));
    }
}

#[test]
fn a_pair_for_ros_is_rectified() {
    for (second, across) in [(1, 1), (2, 0)] {
        let rig = [0, second].map(|index| three_cameras().remove(index));
        let (files, point) = (written(&rig, Dialect::Ros), DVec3::new(0.3, -0.2, 2.0));
        let common = rotation(&files[0], "rectification_matrix") * point;
        let pixels = [0, 1].map(|index| {
            let p = numbers(&files[index], "projection_matrix");
            let show = |at: DVec3| at.truncate() / at.z * p[0] + DVec2::new(p[2], p[6]);
            let own = rotation(&files[index], "rectification_matrix")
                * rig[index].from_first.transform_point3(point);
            // P takes points in the first camera's rectified frame.
            assert!(show(own).distance(show(common) + DVec2::new(p[3], p[7]) / common.z) < 1e-9);
            show(own)
        });
        assert!((pixels[0] - pixels[1])[across].abs() < 1e-9 && pixels[0] != pixels[1]);
    }
}

#[test]
fn poses_allow_for_a_turned_frame() {
    let (mut rig, turn) = (three_cameras(), DQuat::from_rotation_y(0.1));
    let (camera, before) = (rig[0].camera.clone(), rig[1].from_first.transform_point3(DVec3::ONE));
    Member::replace(&mut rig, 0, camera, turn);
    assert!(rig[0].from_first.abs_diff_eq(DAffine3::IDENTITY, 1e-12));
    assert!(rig[1].from_first.transform_point3(turn * DVec3::ONE).abs_diff_eq(before, 1e-12));
}
