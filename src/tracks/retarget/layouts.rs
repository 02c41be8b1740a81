//! Folders with a `targets.toml`, and Middlebury's photographs.

use super::item::description::{self, Description};
use super::item::{LEFT, LEFT_DISPARITY, RIGHT, RIGHT_DISPARITY, TARGET, TARGET_NAME, TRUE_VIEW};
use crate::datasets::folders::{file_name, stem};
use crate::datasets::layout::{Candidate, Expected, Layout, Membership, Place};
use crate::datasets::{Found, Layouts, imported};
use crate::formats::{IMAGE_EXTENSIONS, read_flow};
use crate::model::{Flow, Item, ItemFile, Role, Size};
use anyhow::{Context, Result};
use std::collections::HashSet;
use std::path::{Path, PathBuf};

/// The scenes in a folder of this name are one dataset.
pub const FOLDER: &str = "retarget";

pub struct RetargetLayouts;

impl Layouts for RetargetLayouts {
    fn description(&self) -> &'static str {
        "A folder with a targets.toml, or with Middlebury's view1, view5 and views between them, \
         gives items of the track retarget."
    }

    fn take_described(&self, files: &mut Vec<PathBuf>) -> Vec<Result<Found>> {
        let lists = Vec::from_iter(files.iter().filter(|it| description::is_one(it)));
        let found = lists.iter().map(|list| describe(list)).collect();
        let folders: HashSet<PathBuf> =
            lists.iter().filter_map(|it| Some(it.parent()?.into())).collect();
        files.retain(|file| !file.ancestors().any(|above| folders.contains(above)));
        found
    }

    fn known(&self) -> &'static [Layout] {
        &[
            Layout {
                name: "middlebury-views",
                licence: "see https://vision.middlebury.edu/stereo/data/",
                citation: "Scharstein and Pal (2007), Learning Conditional Random Fields for Stereo",
                recognise: seven_views,
            },
            Layout {
                name: "middlebury",
                licence: "see https://vision.middlebury.edu/flow/",
                citation: "Baker et al. (2011), A Database and Evaluation Methodology for Optical Flow",
                recognise: venus,
            },
        ]
    }
}

pub fn describe(list: &Path) -> Result<Found> {
    let (description, folder) = (Description::read(list)?, list.parent().unwrap_or(list));
    let group = folder.parent().filter(|above| file_name(above) == FOLDER);
    let root = group.and_then(Path::parent).unwrap_or(folder);
    let real_root = root.canonicalize().with_context(|| root.display().to_string())?;
    let (scene, inside) = (file_name(folder), folder.strip_prefix(root)?);
    let items = description.targets.iter().map(|target| {
        let files = description.files(target).into_iter();
        Item {
            sequence: scene.into(),
            root: real_root.clone(),
            properties: [(TARGET_NAME.into(), target.name.clone())].into(),
            files: files.map(|(role, file)| ItemFile::unread(role, &inside.join(file))).collect(),
            ..TARGET.item(&format!("{scene}/{}", target.name))
        }
    });
    let items = items.collect();
    Ok(Found {
        info: imported(root, real_root, FOLDER),
        items,
        incomplete: Vec::new(),
        notes: Vec::new(),
    })
}

/// Of the way from the left camera to the right, by the name of the true view.
pub fn middlebury_share(view: &Path) -> Result<f64> {
    let number = stem(view).strip_prefix("view").and_then(|number| number.parse::<u8>().ok());
    let share = number.map(|number| (f64::from(number) - 1.0) / 4.0);
    share
        .or((stem(view) == "frame10i11").then_some(0.5))
        .with_context(|| format!("{}: its name does not tell where it was taken", view.display()))
}

/// Disparities of the half and the third size are stored as those of the full size.
pub fn middlebury_scale(size: Size) -> f64 {
    (1350.0 / size.width as f64).round().max(1.0)
}

fn picture(role: Role, folder: &Path, stem: &str) -> Place {
    Place { role, folder: folder.into(), stem: stem.into(), extensions: &IMAGE_EXTENSIONS }
}

/// If all that it needs is there.
fn membership(
    file: &Candidate,
    root: &Path,
    name: String,
    places: Vec<Place>,
) -> Option<Membership> {
    let is_complete = |roles: &[Role]| {
        Ok([LEFT, RIGHT, LEFT_DISPARITY, TRUE_VIEW].iter().all(|role| roles.contains(role)))
    };
    let expected =
        Expected { kind: TARGET, name, sequence: file.name(0).into(), places, is_complete };
    expected.resolve(file.folders).ok()??;
    Some(Membership { root: root.into(), items: vec![expected], frame: None })
}

/// The sets of 2005 and 2006. The view in the middle has the scene's name.
fn seven_views(file: &Candidate) -> Option<Membership> {
    let (folder, scene) = (file.folder(0), file.name(0));
    let name = match file.stem {
        "view3" => scene.into(),
        "view0" | "view2" | "view4" | "view6" => format!("{scene}/{}", file.stem),
        _ => return None,
    };
    let stems = [
        (LEFT, "view1"),
        (RIGHT, "view5"),
        (LEFT_DISPARITY, "disp1"),
        (RIGHT_DISPARITY, "disp5"),
        (TRUE_VIEW, file.stem),
    ];
    membership(
        file,
        file.folder(1),
        name,
        stems.map(|(role, stem)| picture(role, folder, stem)).into(),
    )
}

/// The one rectified pair of the flow set that has a true middle frame.
fn venus(file: &Candidate) -> Option<Membership> {
    const SIZE: Size = Size::new(420, 380);
    ((file.name(1), file.name(0), file.stem) == ("other-gt-interp", "Venus", "frame10i11"))
        .then_some(())?;
    let root = file.folder(2);
    let (frames, truth) = (root.join("other-data/Venus"), root.join("other-gt-flow/Venus"));
    let flow = read_flow(truth.join("flow10.flo")).ok().filter(|flow| flow.size() == SIZE)?;
    let mut vectors = flow.u.data().iter().zip(flow.v.data());
    vectors.all(|(&u, &v)| v == 0.0 || !Flow::is_known(u, v)).then_some(())?;
    let places = vec![
        picture(LEFT, &frames, "frame10"),
        picture(RIGHT, &frames, "frame11"),
        Place { extensions: &["flo"], ..picture(LEFT_DISPARITY, &truth, "flow10") },
        picture(TRUE_VIEW, file.folder(0), file.stem),
    ];
    membership(file, root, file.name(0).into(), places)
}
