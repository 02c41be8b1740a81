use super::*;
use crate::formats::tests::cause;
use base64::Engine;
use glam::Vec3;
use serde_json::json;

fn read_within(name: &str, bytes: impl AsRef<[u8]>, most_faces: usize) -> Result<MeshFile> {
    let folder = tempfile::tempdir()?;
    std::fs::write(folder.path().join(name), bytes)?;
    read_mesh(&folder.path().join(name), most_faces)
}

fn read(name: &str, bytes: impl AsRef<[u8]>) -> Result<MeshFile> {
    read_within(name, bytes, 1000)
}

/// Each triangle's normal, as long as twice its area.
fn normals(file: &MeshFile) -> Vec<Vec3> {
    let corners = file.mesh.triangles.iter().map(|&face| file.mesh.corners(face));
    corners.map(|[a, b, c]| (b - a).cross(c - a)).collect()
}

const SQUARE: &str = "v 0 0 0\nv 2 0 0\nv 2 3 0\nv 0 3 0\n";
const SQUARE_PLY: &str = "ply\nformat ascii 1.0\nelement vertex 4\nproperty float x\nproperty float y\nproperty float z\nelement face 1\nproperty list uchar int vertex_index\nend_header\n0 0 0\n2 0 0\n2 3 0\n0 3 0\n4 0 1 2 3\n";

fn binary_stl() -> Vec<u8> {
    let mut bytes = [format!("{:80}", "solid binary").as_bytes(), &2u32.to_le_bytes()].concat();
    for face in [[0, 0, 0, 2, 0, 0, 2, 3, 0], [0, 0, 0, 2, 3, 0, 0, 3, 0u8]] {
        bytes.extend([0; 3].iter().chain(&face).flat_map(|&it| f32::from(it).to_le_bytes()));
        bytes.extend([0, 0]);
    }
    bytes
}

#[test]
fn every_format_gives_the_same_square() {
    let facet = |corners: [&str; 3]| {
        format!(
            "FACET NORMAL nan nan nan\nouter loop\nvertex {}\nendloop\nendfacet\n",
            corners.join("\n\tvertex ")
        )
    };
    let (one, other) = (facet(["0 0 0", "2 0 0", "2 3 0"]), facet(["0 0 0", "2 3 0", "0 +3e0 0"]));
    let mut strips = b"ply\r\nformat binary_big_endian 1.0\r\ncomment \xb5m\r\nelement tristrips 1\r\nproperty list int int vertex_indices\r\nelement vertex 4\r\nproperty short y\r\nproperty short x\r\nproperty short z\r\nend_header\r\n".to_vec();
    strips.extend([8, 0, 0, -1, 3, 0, 2, 1, -1].into_iter().flat_map(i32::to_be_bytes));
    strips.extend([0, 0, 0, 0, 2, 0, 3, 2, 0, 3, 0, 0].into_iter().flat_map(i16::to_be_bytes));
    let wide =
        format!("\u{feff}{SQUARE}f 1 2 3 4").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for (name, bytes) in [
        (
            "wrapped.obj",
            format!("# C:\\\r{SQUARE}f -4//1 -3//1 \\ \r\n -2//1 -1//1 # top\r\x1a").into(),
        ),
        ("wide.obj", wide),
        ("text.ply", SQUARE_PLY.replace('\n', " \r\r").into()),
        ("strips.ply", strips),
        ("text.stl", format!("solid a b\n{one}endsolid\nsolid\n{other}endsolid c").into()),
        ("binary.stl", binary_stl()),
    ] {
        let file = read(name, bytes).unwrap();
        assert_eq!((normals(&file), file.remarks), (vec![Vec3::Z * 6.0; 2], vec![]), "{name}");
        assert_eq!(file.mesh.bounds(), (Vec3::ZERO, Vec3::new(2.0, 3.0, 0.0)), "{name}");
    }
}

#[test]
fn a_mistake_is_named_with_its_line() {
    for (name, bytes, said) in [
        ("a.obj", format!("{SQUARE}v 1,5 0 0\nf 1 2 3").into(), "line 5: '1,5'"),
        ("a.obj", format!("v1 0 0\n{SQUARE}f 1 2 3").into(), "line 1: 'v1'"),
        ("a.obj", format!("{SQUARE}f 1 2 5\nf 1 2 3").into(), "line 5: a face uses vertex 5"),
        ("a.obj", format!("{SQUARE}f 0 1 2").into(), "line 5: there is no vertex 0"),
        ("a.ply", SQUARE_PLY.replace("2 3 0", "2 3").into(), "line 12: a number is missing"),
        ("a.ply", SQUARE_PLY.replace("vertex 4", "vertex 3").into(), "line 13"),
        ("a.ply", SQUARE_PLY.replace("face 1", "face 2").into(), "truncated"),
        ("a.ply", format!("{SQUARE_PLY}3 0 1 2").into(), "more than its header says"),
        ("a.stl", "solid\nfacet normal 0 0 1\nouter loop\nvertex 0 0 0".into(), "truncated"),
        ("a.stl", binary_stl()[..150].to_vec(), "2 faces need 184 bytes"),
    ] {
        let cause = cause(read(name, bytes));
        assert!(cause.contains(said), "{said}: {cause}");
    }
}

#[test]
fn the_limit_ends_the_reading_before_what_follows() {
    let header = SQUARE_PLY.replace("face 1", "face 2").replace("0 0 0", "unread");
    for (name, bytes) in [
        ("a.obj", "f 1 2 3\nf 1 2 3\nv unread".into()),
        ("a.ply", header.into()),
        ("a.stl", binary_stl()),
    ] {
        assert!(cause(read_within(name, bytes, 1)).contains("over the limit of"), "{name}");
    }
}

#[test]
fn a_concave_face_in_any_plane_keeps_its_area_and_its_side() {
    let outline = [(0, 0), (3, 0), (3, 3), (2, 3), (2, 1), (1, 1), (1, 3), (0, 3)];
    let (right, up) = (DVec3::new(0.6, 0.0, 0.8), DVec3::NEG_Y);
    let place = DVec3::new(512_345.25, 5_412_345.125, 312.0);
    let corners = outline.map(|(x, y)| place + f64::from(x) * right + f64::from(y) * up);
    let text = corners.map(|it| format!("v {} {} {}\n", it.x, it.y, it.z)).concat();
    let file = read("u.obj", text + "f 1 2 3 4 5 6 7 8").unwrap();
    let areas =
        Vec::from_iter(normals(&file).iter().map(|it| it.dot(right.cross(up).as_vec3()) / 2.0));
    assert!(areas.iter().all(|&area| area >= 0.0), "{areas:?}");
    assert!((areas.iter().sum::<f32>() - 7.0).abs() < 1e-5, "{areas:?}");
    assert!((file.mesh.positions[2].as_dvec3() + file.origin).distance(corners[2]) < 1e-6);
}

#[test]
fn the_fewer_faces_are_turned_even_where_vertices_are_repeated() {
    let mut ball = Mesh::icosphere(1);
    ball.triangles.iter_mut().step_by(3).for_each(|face| face.swap(0, 1));
    let positions = ball.triangles.iter().flat_map(|&face| ball.corners(face)).collect();
    let triangles = (0..80).map(|face| [0, 1, 2].map(|corner| 3 * face + corner)).collect();
    let file =
        read("a.obj", obj::encode(&Mesh { positions, triangles, ..Mesh::default() })).unwrap();
    let places = file.mesh.triangles.iter().map(|&face| file.mesh.corners(face)[0]);
    assert!(places.zip(normals(&file)).all(|(place, normal)| place.dot(normal) > 0.0));
    assert_eq!(file.remarks, ["27 triangles wound like the others"]);
}

#[test]
fn quantised_sparse_and_mirrored_gltf_lands_on_its_map_coordinates() {
    // Three positions of four bytes; then the sparse index 2 and its value.
    let bytes =
        [0, 0, 0, 9, 127, 0, 0, 9, 5, 5, 5, 9, 2, 0, 0, 0, 0, -128i8, 0].map(i8::cast_unsigned);
    let data = base64::engine::general_purpose::STANDARD.encode(bytes);
    let mut scene = json!({
        "asset": {"version": "2.0"},
        "extensionsRequired": ["KHR_mesh_quantization"],
        "scenes": [{"nodes": [0]}],
        "nodes": [{"mesh": 0, "translation": [5_412_345.3, 0, 0], "scale": [-2, 3, 1]}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}}]}],
        "accessors": [{
            "bufferView": 0, "componentType": 5120, "normalized": true, "count": 3, "type": "VEC3",
            "min": [0, -128, 0], "max": [127, 0, 0],
            "sparse": {
                "count": 1,
                "indices": {"bufferView": 1, "componentType": 5121},
                "values": {"bufferView": 1, "byteOffset": 4},
            },
        }],
        "bufferViews": [
            {"buffer": 0, "byteLength": 12, "byteStride": 4},
            {"buffer": 0, "byteOffset": 12, "byteLength": 7},
        ],
        "buffers": [{"byteLength": 19, "uri": format!("data:application/octet-stream;base64,{data}")}],
    });
    let file = read("a.gltf", scene.to_string()).unwrap();
    assert_eq!(normals(&file), [Vec3::NEG_Z * 6.0]);
    assert!(file.origin.distance(DVec3::new(5_412_344.3, -1.5, 0.0)) < 1e-6, "{}", file.origin);

    scene["accessors"][0]["count"] = 4.into();
    assert!(cause(read("a.gltf", scene.to_string())).contains("outside its buffer"));
    scene["accessors"][0]["count"] = 4_000_000_000u32.into();
    assert!(cause(read("a.gltf", scene.to_string())).contains("over the limit"));
    scene["extensionsRequired"] = json!(["KHR_draco_mesh_compression"]);
    assert!(cause(read("a.gltf", scene.to_string())).contains("gltf-transform"));
}
