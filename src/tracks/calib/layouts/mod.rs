//! Calibration sets: one camera's pictures of one board, from a folder or a video.

mod cameras;
mod pictures;
mod video;

pub use cameras::moments;

use super::item::{BOARD, Board, CALIBRATION_SET, TRUE_CAMERA, VIEW};
use super::methods::detect::Detections;
use crate::datasets::folders::{self, file_name, is_image};
use crate::datasets::{
    Converter, Found, ImportOptions, Layouts, Omission, arguments_of, imported, item_folders,
};
use crate::formats;
use crate::model::{Item, ItemFile, Progress};
use anyhow::{Context, Result, bail};
use pictures::{Sets, find_sets};
use std::path::{Path, PathBuf};

pub const FOLDER: &str = "calibration";
/// Holds the board's spelling, so that a rendered set needs no `--board`.
pub const BOARD_FILE: &str = "board.txt";
pub const TRUTH_FILE: &str = "truth.yaml";

#[derive(clap::Args, Default)]
struct BoardOption {
    /// The board in the pictures: chess:9x6:25mm (inner corners), circles:10x8:20mm,
    /// acircles:4x11:20mm, charuco:8x8:25mm:19mm:4X4_1000 (squares) or aprilgrid:6x6:88mm:0.3 (tags)
    #[arg(long)]
    board: Option<Board>,
    /// A folder's pictures of the board are all from one camera, whatever their names
    #[arg(long, requires = "board")]
    one_camera: bool,
}

/// The sets in a folder or a video.
#[derive(Default)]
pub struct Gathered {
    /// With what the native detector finds.
    pub sets: Vec<(Item, Detections)>,
    /// How the cameras were told apart, and why pictures are not used.
    pub notes: Vec<String>,
}

/// Without a catalog. A video's chosen frames are written below `scratch`. It fails if no set shows
/// the board.
pub fn gather(
    path: &Path,
    board: &Board,
    is_one_camera: bool,
    scratch: &Path,
    progress: &dyn Progress,
) -> Result<Gathered> {
    let (mut notes, folder) = match is_video(path) {
        true => (video::write_views(path, board, scratch)?, video::folder(path, scratch)),
        false => (Vec::new(), path.into()),
    };
    let Sets { mut gathered, strays, rejected } =
        find_sets(&folder, board, is_one_camera, progress)?;
    let lines =
        rejected.iter().chain(&strays).map(|it| format!("left out {}: {}", it.name, it.reason));
    if gathered.sets.is_empty() {
        bail!("{}: {}", path.display(), Vec::from_iter(lines).join("; "));
    }
    notes.extend(gathered.notes.into_iter().chain(lines));
    gathered.notes = notes;
    Ok(gathered)
}

fn is_video(path: &Path) -> bool {
    path.is_file() && formats::video::is_video(path)
}

pub struct SetLayouts;

impl Layouts for SetLayouts {
    fn description(&self) -> &'static str {
        "With --board, a video, or each camera in a folder of pictures, is a calibration set."
    }

    fn arguments(&self) -> Vec<clap::Arg> {
        arguments_of::<BoardOption>()
    }

    fn converter(&self, path: &Path, options: &ImportOptions) -> Result<Option<Converter>> {
        let (BoardOption { board, .. }, file) = (options.get()?, path.to_owned());
        let Some(board) = board.filter(|_| is_video(path)) else { return Ok(None) };
        Ok(Some(Box::new(move |root| video::write_views(&file, &board, root))))
    }

    fn requested(
        &self,
        path: &Path,
        options: &ImportOptions,
        progress: &dyn Progress,
    ) -> Result<Option<(Found, Vec<Omission>)>> {
        let BoardOption { board: Some(board), one_camera } = options.get()? else {
            return Ok(None);
        };
        let Sets { gathered: Gathered { sets, notes }, strays, rejected } =
            find_sets(path, &board, one_camera, progress)?;
        let top = folders::absolute(path)?;
        let root = top.canonicalize().with_context(|| top.display().to_string())?;
        let (info, items) = (imported(&top, root, FOLDER), sets.into_iter().map(|set| set.0));
        Ok(Some((Found { info, items: items.collect(), incomplete: strays, notes }, rejected)))
    }

    fn requested_layout(&self) -> Option<&'static str> {
        Some(FOLDER)
    }

    fn take_described(&self, files: &mut Vec<PathBuf>) -> Vec<Result<Found>> {
        item_folders::take(files, FOLDER, describe)
    }
}

fn item<'a>(
    name: &str,
    board: &Board,
    root: &Path,
    files: impl Iterator<Item = &'a PathBuf>,
) -> Item {
    let entry = |file: &PathBuf| {
        let role = if file_name(file) == TRUTH_FILE {
            TRUE_CAMERA
        } else {
            is_image(file).then_some(VIEW)?
        };
        Some(ItemFile::unread(role, file.strip_prefix(root).unwrap_or(file)))
    };
    let properties = [(BOARD.into(), board.to_string())].into();
    Item { files: files.filter_map(entry).collect(), properties, ..CALIBRATION_SET.item(name) }
}

/// The item in `folder`, if its `files` name their board.
fn describe(root: &Path, folder: &Path, files: &[PathBuf]) -> Option<Result<Item>> {
    let description = files.iter().find(|file| file_name(file) == BOARD_FILE)?;
    let board = formats::text::read_value(description);
    Some(board.map(|board| item(file_name(folder), &board, root, files.iter())))
}
