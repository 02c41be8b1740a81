//! The layouts in which traced pictures lie on disk.

mod crack_forest;
mod drive;
mod plain;
mod stare;

use super::NAME;
use super::item::{LABELS, PHOTO, Scene, Subject, TRACING};
use crate::datasets::folders::{self, Folders, file_name, stem};
use crate::datasets::layout::{Candidate, Expected, Layout, Place};
use crate::datasets::meshes::is_mesh;
use crate::datasets::{Found, ImportOptions, Layouts, Omission, arguments_of, item_folders};
use crate::formats::{self, IMAGE_EXTENSIONS, text};
use crate::model::text::Usage;
use crate::model::{Item, ItemFile, Progress, Role};
use anyhow::{Result, ensure};
use std::path::{Path, PathBuf};

/// The files of a generated item, in `curves/NAME/`.
pub const PHOTO_FILE: &str = "image.png";
pub const LABELS_FILE: &str = "labels.png";
pub const SCENE_FILE: &str = "subject.toml";

const PUBLIC: [Layout; 3] = [drive::LAYOUT, stare::LAYOUT, crack_forest::LAYOUT];

#[derive(clap::Args, Default)]
#[group(skip)]
struct Options {
    /// With curves, PATH has images/X.*, labels/X.* and perhaps fov/X.*
    #[arg(long, value_name = "TRACK")]
    track: Option<String>,
    /// The curves are brighter than their ground
    #[arg(long, requires = "track")]
    bright: bool,
    /// What the curves are [default: vessels]
    #[arg(long, requires = "track")]
    subject: Option<Subject>,
}

pub struct TracingLayouts;

impl Layouts for TracingLayouts {
    fn description(&self) -> &'static str {
        "Knows the vessels of DRIVE and STARE and the cracks of CrackForest; other labelled curves \
         need --track curves."
    }

    fn arguments(&self) -> Vec<clap::Arg> {
        arguments_of::<Options>()
    }

    fn requested(
        &self,
        path: &Path,
        options: &ImportOptions,
        _: &dyn Progress,
    ) -> Result<Option<(Found, Vec<Omission>)>> {
        let Options { track, bright, subject } = options.get()?;
        let is_told = bright || subject.is_some();
        if track.as_deref() != Some(NAME) {
            ensure!(!is_told, Usage("--bright and --subject go with --track curves".into()));
            return Ok(None);
        }
        let top = folders::absolute(path)?;
        ensure!(top.is_dir(), "{}: this is a file; import the dataset's folder", path.display());
        if is_known(&top) {
            let misuse = "has a known layout, which says what its curves are";
            ensure!(!is_told, Usage(format!("{} {misuse}; leave out the options", path.display())));
            return Ok(None);
        }
        let scene = Scene { subject: subject.unwrap_or_default(), is_bright: bright };
        plain::find(&top, scene).map(Some)
    }

    fn take_described(&self, files: &mut Vec<PathBuf>) -> Vec<Result<Found>> {
        item_folders::take(files, NAME, describe)
    }

    fn known(&self) -> &'static [Layout] {
        &PUBLIC
    }

    fn last_resort(&self, path: &Path) -> Result<Option<Found>> {
        let has_mesh = || folders::walk(path, usize::MAX).0.iter().any(|file| is_mesh(file));
        ensure!(
            !["images", "labels"].iter().all(|name| path.join(name).is_dir()) || has_mesh(),
            "{}: no dataset was found; if its labels are those of curves, add --track curves",
            path.display()
        );
        Ok(None)
    }
}

/// Whether a whole item of a public or a generated dataset is below `top`.
fn is_known(top: &Path) -> bool {
    let folders = Folders::default();
    folders::walk(top, usize::MAX).0.iter().any(|file| {
        let candidate = Candidate::new(file, top, &folders);
        let claims = PUBLIC.iter().filter_map(|layout| (layout.recognise)(&candidate));
        file_name(file) == SCENE_FILE && candidate.name(1) == NAME
            || claims.flat_map(|it| it.items).any(|it| matches!(it.resolve(&folders), Ok(Some(_))))
    })
}

/// The generated item in `folder`, if its `files` are those of one.
fn describe(root: &Path, folder: &Path, files: &[PathBuf]) -> Option<Result<Item>> {
    let scene_file = files.iter().find(|file| file_name(file) == SCENE_FILE)?;
    let inside = folder.strip_prefix(root).ok()?;
    let files = [(PHOTO, PHOTO_FILE), (LABELS, LABELS_FILE)]
        .map(|(role, name)| ItemFile::unread(role, &inside.join(name)));
    Some(text::read_with(scene_file, |text| text::parse_toml::<Scene>(&text)).map(|scene| Item {
        files: files.into(),
        properties: scene.properties(),
        ..TRACING.item(file_name(folder))
    }))
}

/// Of an item that states none, which is a public dataset's. Only CrackForest has such labels.
pub fn public_subject(labels: &Path) -> Subject {
    match crack_forest::LABEL_EXTENSIONS.contains(&formats::extension(labels).as_str()) {
        true => Subject::Cracks,
        false => Subject::Retina,
    }
}

/// Without `.gz` and the extension before it.
pub fn bare_stem(file: &Path) -> &str {
    if formats::extension(file) == "gz" { stem(Path::new(stem(file))) } else { stem(file) }
}

fn is_picture(file: &Path) -> bool {
    IMAGE_EXTENSIONS.contains(&formats::unpacked_extension(file).as_str())
}

/// Where a picture would be: as it is, or gzipped in the format that its dataset has.
fn places(role: Role, folder: &Path, stem: &str, format: &str) -> [Place; 2] {
    let place = |stem, extensions: &'static [&'static str]| Place {
        role,
        folder: folder.into(),
        stem,
        extensions,
    };
    [place(stem.into(), &IMAGE_EXTENSIONS), place(format!("{stem}.{format}"), &["gz"])]
}

fn expected(name: String, places: Vec<Place>) -> Expected {
    Expected { kind: TRACING, sequence: name.clone(), name, places, is_complete }
}

fn is_complete(roles: &[Role]) -> Result<bool, &'static str> {
    match (roles.contains(&PHOTO), roles.contains(&LABELS)) {
        (true, true) => Ok(true),
        (true, false) => Err("there are no true labels"),
        (false, _) => Err("the picture is missing"),
    }
}

fn is_number(text: &str, digits: usize) -> bool {
    text.len() == digits && text.bytes().all(|byte| byte.is_ascii_digit())
}
