//! Depth maps on disk: frames of a recording, folders of maps with equal names, and the rendered
//! ones in `depth-maps/NAME/`.

use super::NAME;
use super::item::load::Reading;
use super::item::weak_truth::FEWEST_FRAMES;
use super::item::*;
use super::pinhole::Intrinsics;
use crate::datasets::depth_sequence::{CAMERA_FILE, DepthSequence, Frame, Pinhole};
use crate::datasets::folders::{self, Folders, file_name};
use crate::datasets::{Found, ImportOptions, Layouts, Omission, arguments_of, item_folders};
use crate::formats::map::{self, Scale};
use crate::formats::{self, IMAGE_EXTENSIONS};
use crate::model::text::{Usage, natural_order};
use crate::model::{Item, ItemFile, Progress};
use anyhow::{Context, Result, ensure};
use std::path::{Path, PathBuf};

pub const FOLDER: &str = "depth-maps";
const PLAIN: &str = "plain depth";
/// From one item of a recording to the next, in frames. No two share a frame.
const SPACING: usize = 20;

/// Of a rendered item.
pub mod file {
    pub const DEPTH: &str = "depth.npy";
    /// A number follows.
    pub const EARLIER: &str = "earlier-";
    pub const GUIDE: &str = "guide.npy";
    pub const TRUTH: &str = "truth.npy";
    pub const FLAT: &str = "plane.png";
}

#[derive(clap::Args, Default)]
#[command(about = None, long_about = None)]
struct Options {
    /// With depth, read the maps in depth/ and truth/, and perhaps guide/ and confidence/
    #[arg(long, value_name = "TRACK")]
    track: Option<String>,
    /// For depth, the value of a metre in integer pictures
    #[arg(long, value_name = "S", value_parser = map::parse_scale)]
    scale: Option<f64>,
    /// For a folder of depth pictures, their camera's file
    #[arg(long, value_name = "NAME|FILE")]
    camera: Option<String>,
    /// The maps in depth/ hold range along the ray, as a Time-of-Flight camera measures it
    #[arg(long, requires = "track")]
    radial: bool,
    /// So do those in truth/
    #[arg(long, requires = "track")]
    radial_truth: bool,
}

pub struct DepthLayouts;

impl Layouts for DepthLayouts {
    fn description(&self) -> &'static str {
        "Recordings in the layouts of TUM RGB-D and 7-Scenes give depth maps with weak truth."
    }

    fn arguments(&self) -> Vec<clap::Arg> {
        arguments_of::<Options>()
    }

    fn requested(
        &self,
        path: &Path,
        options: &ImportOptions,
        _progress: &dyn Progress,
    ) -> Result<Option<(Found, Vec<Omission>)>> {
        let options: Options = options.get()?;
        if options.track.as_deref() != Some(NAME) {
            return Ok(None);
        }
        Ok(Some((plain(path, &options)?, Vec::new())))
    }

    fn requested_layout(&self) -> Option<&'static str> {
        Some(PLAIN)
    }

    fn take_described(&self, files: &mut Vec<PathBuf>) -> Vec<Result<Found>> {
        item_folders::take(files, FOLDER, rendered)
    }

    fn items_of_sequence(&self, sequence: &DepthSequence) -> Result<Vec<Item>> {
        recorded(sequence)
    }
}

fn rendered(root: &Path, folder: &Path, files: &[PathBuf]) -> Option<Result<Item>> {
    files.iter().find(|path| file_name(path) == file::DEPTH)?;
    let kinds = [
        (DEPTH, file::DEPTH),
        (EARLIER, file::EARLIER),
        (GUIDE, file::GUIDE),
        (TRUTH, file::TRUTH),
        (FLAT, file::FLAT),
    ];
    let files = kinds.into_iter().flat_map(|(role, start)| {
        let own = files.iter().filter(move |path| file_name(path).starts_with(start));
        own.map(move |path| ItemFile::unread(role, path.strip_prefix(root).unwrap_or(path)))
    });
    Some(Pinhole::read(&folder.join(CAMERA_FILE)).map(|pinhole| {
        let reading = Reading { camera: Some(Intrinsics(pinhole.matrix)), ..Reading::default() };
        let item = DEPTH_MAP.item(file_name(folder));
        Item { files: files.collect(), properties: reading.properties(), ..item }
    }))
}

/// The 8th frame and every 20th after it, where enough frames with true poses follow.
fn recorded(sequence: &DepthSequence) -> Result<Vec<Item>> {
    let path = sequence.truth_file.as_ref().map(|_| sequence.truth()).transpose()?.flatten();
    let has_pose = |frame: &&Frame| match &path {
        Some(path) => path.at(frame.time).is_some(),
        None => frame.pose.is_some(),
    };
    let (scale, camera) = (Some(sequence.scale), Some(Intrinsics(sequence.matrix)));
    let item = |frames: &[Frame]| {
        let (earlier, rest) = frames.split_at(MOST_EARLIER);
        let (own, later) = (Some(&rest[0]).filter(has_pose)?, rest[1..].iter().filter(has_pose));
        let poses = [own].into_iter().chain(later.clone()).filter_map(|it| it.pose.as_ref());
        let files = [(DEPTH, &own.depth)]
            .into_iter()
            .chain(earlier.iter().map(|frame| (EARLIER, &frame.depth)))
            .chain(own.colour.iter().map(|colour| (GUIDE, colour)))
            .chain(later.clone().map(|frame| (LATER, &frame.depth)))
            .chain(poses.chain(&sequence.truth_file).map(|file| (POSES, file)))
            .chain(sequence.list.iter().map(|list| (FRAME_LIST, list)));
        (later.count() >= FEWEST_FRAMES).then(|| Item {
            sequence: sequence.name.clone(),
            files: files.map(|(role, path)| sequence.file(role, path)).collect(),
            properties: Reading { scale, camera, ..Reading::default() }.properties(),
            ..DEPTH_MAP.item(&format!("{}/{}", sequence.name, own.name))
        })
    };
    let spans = sequence.frames.windows(MOST_EARLIER + 1 + LATER_FRAMES).step_by(SPACING);
    Ok(spans.filter_map(item).collect())
}

fn plain(path: &Path, options: &Options) -> Result<Found> {
    let (top, folders) = (folders::absolute(path)?, Folders::default());
    ensure!(
        [DEPTH, TRUTH].iter().all(|role| top.join(role.name).is_dir()),
        "{}: with --track depth it needs the folders depth and truth, with equally named maps; a \
         recording of TUM RGB-D or 7-Scenes needs no --track",
        path.display()
    );
    let own_camera = Some(top.join(CAMERA_FILE)).filter(|file| file.is_file());
    let camera_file = options.camera.as_ref().map(PathBuf::from).or(own_camera);
    let pinhole = camera_file.as_deref().map(Pinhole::read).transpose()?;
    ensure!(
        pinhole.is_some() || !(options.radial || options.radial_truth),
        Usage("range along the ray becomes depth only with --camera FILE".into())
    );
    let reading = Reading {
        scale: options.scale,
        camera: pinhole.as_ref().map(|pinhole| Intrinsics(pinhole.matrix)),
        is_radial: options.radial,
        is_truth_radial: options.radial_truth,
    };

    let root = top.canonicalize().with_context(|| path.display().to_string())?;
    let pictures = [&map::EXTENSIONS[..], &IMAGE_EXTENSIONS].concat();
    let places = [
        (DEPTH, &map::EXTENSIONS[..]),
        (GUIDE, &pictures),
        (TRUTH, &map::EXTENSIONS),
        (CONFIDENCE, &map::EXTENSIONS),
    ];
    let (mut items, mut incomplete) = (Vec::new(), Vec::new());
    for name in folders.list(&top.join(DEPTH.name)).keys() {
        let files = places.iter().filter_map(|&(role, extensions)| {
            let file = folders.find(&top.join(role.name), name, extensions)?;
            Some(ItemFile::unread(role, file.strip_prefix(&top).ok()?))
        });
        let (files, properties) = (files.collect(), reading.properties());
        let item = Item { root: root.clone(), files, properties, ..DEPTH_MAP.item(name) };
        match (item.has(DEPTH), item.has(TRUTH)) {
            (true, true) => items.push(item),
            (true, false) => incomplete
                .push(Omission { name: name.clone(), reason: "the truth is missing".into() }),
            _ => {}
        }
    }
    items.sort_by(|a, b| natural_order(&a.name, &b.name));

    let maps = || items.iter().flat_map(|item| item.paths(DEPTH).chain(item.paths(TRUTH)));
    if let Some(file) = maps().find(|file| ["png", "pgm"].contains(&&*formats::extension(file))) {
        let cause = "an integer picture needs --scale, the value of 1 m, such as 1000 or 5000";
        ensure!(options.scale.is_some(), Usage(format!("{}: {cause}", file.display())));
    }
    let first = || map::read_depth(&maps().next()?, Scale::new(options.scale, "--scale")).ok();
    if let Some((file, pinhole)) = camera_file.zip(pinhole.as_ref()) {
        first().map(|map| pinhole.vet_size(&file, map.size())).transpose()?;
    }
    let notes = pinhole.map(|pinhole| pinhole.notes).unwrap_or_default();
    Ok(Found { info: crate::datasets::imported(&top, root, PLAIN), items, incomplete, notes })
}
