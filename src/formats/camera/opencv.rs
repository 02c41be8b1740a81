//! OpenCV's file storage under the key names of its samples, and ROS's camera info, which is like
//! it.

use super::tree::{Tree, plain_key};
use super::{Cameras, Entry, Hints, lens_of, listed, matrix_of, optional_size, size_of};
use crate::camera::{Lens, LensModel};
use crate::model::Size;
use anyhow::{Context, Result, bail, ensure};
use glam::DVec2;

const MATRICES: [&str; 9] = [
    "cameramatrix",
    "intrinsicmatrix",
    "intrinsics",
    "intrinsic",
    "cammatrix",
    "cameramtx",
    "mtx",
    "k",
    "m",
];
const DISTORTIONS: [&str; 10] = [
    "distortioncoefficients",
    "distcoeffs",
    "distortioncoeffs",
    "distcoeff",
    "distcoefs",
    "distcoef",
    "distcoefficients",
    "distortion",
    "dist",
    "d",
];
/// Of one file.
const MOST_CAMERAS: usize = 100;

/// What a key of a camera matrix adds to its name to say which camera it is of.
pub fn side_of(key: &str) -> Option<String> {
    let key = plain_key(key);
    let is_side = |side: &&str| {
        ["", "left", "right", "l", "r"].contains(side)
            || (side.len() <= 2 && side.bytes().all(|letter| letter.is_ascii_digit()))
    };
    let sides = MATRICES.iter().flat_map(|name| [key.strip_prefix(name), key.strip_suffix(name)]);
    sides.flatten().find(is_side).map(String::from)
}

/// At the top, or else one level down.
pub fn decode(tree: &Tree, hints: &Hints) -> Cameras {
    let cameras = cameras(tree, tree, hints, "0");
    if !cameras.is_empty() {
        return cameras;
    }
    let members = tree.members().iter();
    members
        .flat_map(|(name, own)| self::cameras(own, tree, hints, name))
        .take(MOST_CAMERAS)
        .collect()
}

/// `name` is that of the camera, if there is only one.
fn cameras(tree: &Tree, top: &Tree, hints: &Hints, name: &str) -> Cameras {
    let mut found: Vec<(&str, String)> = Vec::new();
    for (key, value) in tree.members() {
        // A lone number under `k1` is a coefficient.
        let side = side_of(key).filter(|_| value.text().parse::<f64>().is_err());
        if found.len() < MOST_CAMERAS && found.iter().all(|(other, _)| other != key) {
            found.extend(side.map(|side| (key.as_str(), side)));
        }
    }
    let camera = |(key, side): &(&str, String)| {
        let name = if found.len() == 1 { name } else { key };
        (name.to_owned(), Side { tree, top, side }.camera(key, hints))
    };
    found.iter().map(camera).collect()
}

/// The keys of one of a file's cameras.
struct Side<'a> {
    tree: &'a Tree,
    top: &'a Tree,
    side: &'a str,
}

impl Side<'_> {
    fn own(&self, names: &[&str]) -> Vec<String> {
        let side = self.side;
        names.iter().flat_map(|name| [format!("{name}{side}"), format!("{side}{name}")]).collect()
    }

    /// Its own keys, then those that cameras share, with the level that has one of them.
    fn shared(&self, names: &[&str]) -> (&Tree, Vec<String>) {
        let mut keys = self.own(names);
        keys.extend(names.iter().map(|&name| name.into()));
        (if self.tree.get(&keys).is_some() { self.tree } else { self.top }, keys)
    }

    fn text(&self, names: &[&str]) -> Option<&str> {
        let (tree, keys) = self.shared(names);
        tree.get(&keys).map(Tree::text)
    }

    fn number(&self, names: &[&str]) -> Result<Option<f64>> {
        let (tree, keys) = self.shared(names);
        tree.number(&keys)
    }

    /// What the file says, if anything.
    fn is_fisheye(&self) -> Result<Option<bool>> {
        let flags = ["fisheye_model", "is_fisheye", "fisheye"];
        let model = self.text(&["camera_model", "lens_model", "model"]).unwrap_or_default();
        Ok(match (self.text(&flags).map(str::to_lowercase).as_deref(), &*plain_key(model)) {
            (Some(word @ ("true" | "false")), _) => Some(word == "true"),
            (Some(_), _) => self.number(&flags)?.map(|flag| flag != 0.0),
            (_, "fisheye" | "opencvfisheye" | "equidistant" | "kannalabrandt" | "kb4") => {
                Some(true)
            }
            (_, "omni" | "omnidir" | "mei" | "ds" | "doublesphere" | "eucm" | "fov") => {
                bail!("the model '{model}' has parameters that are not beside its camera matrix")
            }
            _ => None,
        })
    }

    fn camera(&self, key: &str, hints: &Hints) -> Result<Entry> {
        let matrix = matrix_of(&self.tree.required_numbers(&[key])?).context(key.to_owned())?;
        let coefficients = self.tree.numbers(&self.own(&DISTORTIONS))?.with_context(|| {
            format!(
                "{key} has no distortion_coefficients beside it; for a pinhole, write four zeros"
            )
        })?;
        let mut notes = Vec::new();
        let lens = if let Some(xi) = self.number(&["xi"])? {
            let count = coefficients.len();
            ensure!(count == 4, "a camera with xi has 4 distortion coefficients, not {count}");
            Lens::new(LensModel::OmniRadtan, matrix, &[&[xi], &coefficients[..]].concat())?
        } else if let Some(model) = self.text(&["distortion_model"]) {
            lens_of(model, matrix, &coefficients)?
        } else {
            let flag = self.is_fisheye()?;
            if flag.is_none() && coefficients.len() == 4 && !hints.is_fisheye {
                notes.push(
                    "it names no model, so its four coefficients are read as k1 k2 p1 p2; add \
                     --fisheye if they are a fisheye's"
                        .into(),
                );
            }
            let model = LensModel::with_count(coefficients.len(), flag.unwrap_or(hints.is_fisheye));
            Lens::new(model?, matrix, &coefficients)?
        };
        let size = self.size(&lens, hints, &mut notes)?;
        Ok(Entry { notes, ..Entry::new(size, lens) })
    }

    fn size(&self, lens: &Lens, hints: &Hints, notes: &mut Vec<String>) -> Result<Option<Size>> {
        let sides =
            [self.number(&["image_width", "width"])?, self.number(&["image_height", "height"])?];
        if let Some(size) = optional_size(sides)? {
            return Ok(Some(size));
        }
        let (tree, keys) =
            self.shared(&["camera_resolution", "image_size", "resolution", "img_size", "dim"]);
        let Some(pair) = tree.numbers(&keys)? else { return Ok(None) };
        // NumPy's shapes put the height first, and such files do not say so.
        let (stored, swapped) = (size_of(&pair)?, size_of(&[pair[1], pair[0]])?);
        let off_centre = |size: Size| {
            lens.centre().distance(DVec2::new(size.width as f64, size.height as f64) / 2.0)
        };
        let is_swapped =
            hints.size.map_or(off_centre(swapped) < off_centre(stored), |wish| wish == swapped);
        if is_swapped && hints.size.is_none() {
            notes.push(format!(
                "it stores the size as {stored}, but its principal point fits {swapped}, so that \
                 is used; --size settles it"
            ));
        }
        Ok(Some(if is_swapped { swapped } else { stored }))
    }
}

pub fn camera_matrix(lens: &Lens) -> [f64; 9] {
    let [fx, fy, cx, cy] = lens.matrix();
    [fx, 0.0, cx, 0.0, fy, cy, 0.0, 0.0, 1.0]
}

pub enum Field {
    Whole(usize),
    Real(f64),
    /// So many rows, one after the other.
    Matrix(usize, Vec<f64>),
}

pub fn fields(
    lens: &Lens,
    size: Option<Size>,
    [matrix, distortion]: [&str; 2],
) -> Vec<(String, Field)> {
    let sides =
        size.iter().flat_map(|size| [("image_width", size.width), ("image_height", size.height)]);
    let is_fisheye = ("fisheye_model", Field::Whole((lens.model == LensModel::Fisheye).into()));
    let (model, coefficients) = match (lens.model, lens.coefficients()) {
        (LensModel::OmniRadtan, [xi, rest @ ..]) => (("xi", Field::Real(*xi)), rest),
        (LensModel::Pinhole, _) => (is_fisheye, &[0.0; 5][..]),
        (_, coefficients) => (is_fisheye, coefficients),
    };
    let fields = sides.map(|(key, side)| (key, Field::Whole(side))).chain([
        model,
        (matrix, Field::Matrix(3, camera_matrix(lens).into())),
        (distortion, Field::Matrix(1, coefficients.into())),
    ]);
    fields.map(|(key, field)| (key.into(), field)).collect()
}

pub fn encode(lens: &Lens, size: Option<Size>, extension: &str) -> String {
    storage(&fields(lens, size, ["camera_matrix", "distortion_coefficients"]), extension)
}

pub fn storage(fields: &[(String, Field)], extension: &str) -> String {
    let number = |key: &str, value: String| match extension {
        "xml" => format!("<{key}>{value}</{key}>"),
        "json" => format!("  \"{key}\": {value}"),
        _ => format!("{key}: {value}"),
    };
    let matrix = |key: &str, rows: usize, values: &[f64]| {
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
    let fields = Vec::from_iter(fields.iter().map(|(key, field)| match field {
        Field::Whole(value) => number(key, value.to_string()),
        Field::Real(value) => number(key, listed(&[*value], "")),
        Field::Matrix(rows, values) => matrix(key, *rows, values),
    }));
    match extension {
        "xml" => format!(
            "<?xml version=\"1.0\"?>\n<opencv_storage>\n{}\n</opencv_storage>\n",
            fields.join("\n")
        ),
        "json" => format!("{{\n{}\n}}\n", fields.join(",\n")),
        _ => format!("%YAML:1.0\n---\n{}\n", fields.join("\n")),
    }
}
