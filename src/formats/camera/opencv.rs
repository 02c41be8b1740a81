//! OpenCV's file storage under the key names of its samples, and ROS's camera info, which is like
//! it.

use super::tree::{Tree, plain_key};
use super::{Entry, Hints, lens_of, listed, matrix_of, size_of};
use crate::camera::{Lens, LensModel};
use crate::model::Size;
use anyhow::{Context, Result, ensure};
use glam::DVec2;

const MATRICES: [&str; 8] =
    ["cameramatrix", "intrinsicmatrix", "intrinsics", "intrinsic", "cammatrix", "mtx", "k", "m"];
const DISTORTIONS: [&str; 8] = [
    "distortioncoefficients",
    "distcoeffs",
    "distortioncoeffs",
    "distcoeff",
    "distcoefs",
    "distortion",
    "dist",
    "d",
];
const SIDES: [&str; 9] = ["", "0", "1", "2", "3", "left", "right", "l", "r"];

pub fn decode(tree: &Tree, hints: &Hints) -> Result<Vec<Entry>> {
    let side_of = |key: &str| {
        let key = plain_key(key);
        MATRICES.iter().find_map(|name| {
            SIDES
                .into_iter()
                .find(|side| key == format!("{name}{side}") || key == format!("{side}{name}"))
        })
    };
    let found: Vec<_> =
        tree.members().iter().filter_map(|(key, _)| Some((key, side_of(key)?))).collect();
    let mut entries = Vec::new();
    for &(key, side) in &found {
        let matrix = matrix_of(&tree.required_numbers(&[key])?).with_context(|| key.clone())?;
        let keys = DISTORTIONS.map(|name| [format!("{name}{side}"), format!("{side}{name}")]);
        let coefficients =
            tree.numbers(&keys.as_flattened().iter().map(String::as_str).collect::<Vec<_>>())?;
        let coefficients = coefficients.with_context(|| {
            format!(
                "{key} has no distortion_coefficients beside it; for a pinhole, write four zeros"
            )
        })?;
        let mut notes = Vec::new();
        let lens = match (tree.get(&["distortion_model"]), tree.number(&["fisheye_model"])?) {
            (Some(model), _) => lens_of(model.text(), matrix, &coefficients)?,
            (None, flag) => {
                if flag.is_none() && coefficients.len() == 4 && !hints.is_fisheye {
                    notes.push(
                        "it names no model, so its four coefficients are read as k1 k2 p1 p2; add \
                         --fisheye if they are a fisheye's"
                            .into(),
                    );
                }
                let is_fisheye = flag.map_or(hints.is_fisheye, |flag| flag != 0.0);
                Lens::new(
                    LensModel::with_count(coefficients.len(), is_fisheye)?,
                    matrix,
                    &coefficients,
                )?
            }
        };
        let size = size(tree, lens, hints, &mut notes)?;
        entries.push(Entry {
            notes,
            ..Entry::new(if found.len() == 1 { "0" } else { key }, size, lens)
        });
    }
    Ok(entries)
}

fn size(tree: &Tree, lens: Lens, hints: &Hints, notes: &mut Vec<String>) -> Result<Option<Size>> {
    let sides =
        [tree.number(&["image_width", "width"])?, tree.number(&["image_height", "height"])?];
    if sides.iter().any(Option::is_some) {
        ensure!(
            sides.iter().all(Option::is_some),
            "it gives only one of image_width and image_height"
        );
        return size_of(&sides.map(Option::unwrap_or_default)).map(Some);
    }
    let Some(pair) =
        tree.numbers(&["camera_resolution", "image_size", "resolution", "img_size", "dim"])?
    else {
        return Ok(None);
    };
    // NumPy's shapes put the height first, and such files do not say so.
    let (stored, swapped) = (size_of(&pair)?, size_of(&[pair[1], pair[0]])?);
    let off_centre = |size: Size| {
        lens.centre().distance(DVec2::new(size.width as f64, size.height as f64) / 2.0)
    };
    let is_swapped =
        hints.size.map_or(off_centre(swapped) < off_centre(stored), |wish| wish == swapped);
    if is_swapped && hints.size.is_none() {
        notes.push(format!(
            "it stores the size as {stored}, but its principal point fits {swapped}, so that is \
             used; --size settles it"
        ));
    }
    Ok(Some(if is_swapped { swapped } else { stored }))
}

fn camera_matrix(lens: Lens) -> [f64; 9] {
    [lens.focal().x, 0.0, lens.centre().x, 0.0, lens.focal().y, lens.centre().y, 0.0, 0.0, 1.0]
}

pub fn encode(lens: Lens, size: Option<Size>, extension: &str) -> String {
    let lens =
        if lens.model == LensModel::Pinhole { lens.as_model(LensModel::OpenCv5) } else { lens };
    let sides =
        size.iter().flat_map(|size| [("image_width", size.width), ("image_height", size.height)]);
    let numbers = sides.chain([("fisheye_model", usize::from(lens.model == LensModel::Fisheye))]);
    let number = |(key, value)| match extension {
        "xml" => format!("<{key}>{value}</{key}>"),
        "json" => format!("  \"{key}\": {value}"),
        _ => format!("{key}: {value}"),
    };
    let matrix = |(key, rows, values): (&str, usize, &[f64])| {
        let (columns, data) =
            (values.len() / rows, listed(values, if extension == "xml" { " " } else { ", " }));
        match extension {
            "xml" => format!(
                "<{key} type_id=\"opencv-matrix\">\n  <rows>{rows}</rows>\n  \
                 <cols>{columns}</cols>\n  <dt>d</dt>\n  <data>{data}</data>\n</{key}>"
            ),
            "json" => format!(
                "  \"{key}\": {{ \"type_id\": \"opencv-matrix\", \"rows\": {rows}, \"cols\": \
                 {columns}, \"dt\": \"d\", \"data\": [{data}] }}"
            ),
            _ => format!(
                "{key}: !!opencv-matrix\n   rows: {rows}\n   cols: {columns}\n   dt: d\n   data: \
                 [{data}]"
            ),
        }
    };
    let matrices = [
        ("camera_matrix", 3, &camera_matrix(lens)[..]),
        ("distortion_coefficients", 1, lens.coefficients()),
    ]
    .map(matrix);
    let fields: Vec<String> = numbers.map(number).chain(matrices).collect();
    match extension {
        "xml" => format!(
            "<?xml version=\"1.0\"?>\n<opencv_storage>\n{}\n</opencv_storage>\n",
            fields.join("\n")
        ),
        "json" => format!("{{\n{}\n}}\n", fields.join(",\n")),
        _ => format!("%YAML:1.0\n---\n{}\n", fields.join("\n")),
    }
}

pub fn encode_ros(lens: Lens, Size { width, height }: Size) -> String {
    let model = match lens.model {
        LensModel::Fisheye => "equidistant",
        LensModel::OpenCv8 => "rational_polynomial",
        _ => "plumb_bob",
    };
    let matrix = |key: &str, rows: usize, values: &[f64]| {
        format!(
            "{key}:\n  rows: {rows}\n  cols: {}\n  data: [{}]\n",
            values.len() / rows,
            listed(values, ", ")
        )
    };
    let projection: Vec<f64> =
        camera_matrix(lens).chunks(3).flat_map(|row| [row, &[0.0]].concat()).collect();
    [
        format!("image_width: {width}\nimage_height: {height}\ncamera_name: camera\n"),
        matrix("camera_matrix", 3, &camera_matrix(lens)),
        format!("distortion_model: {model}\n"),
        matrix("distortion_coefficients", 1, lens.coefficients()),
        matrix("rectification_matrix", 3, &glam::DMat3::IDENTITY.to_cols_array()),
        matrix("projection_matrix", 3, &projection),
    ]
    .concat()
}
