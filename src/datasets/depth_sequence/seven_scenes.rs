//! 7-Scenes: `seq-01/frame-000150.depth.png`, with `.color.png` and `.pose.txt` beside it.

use super::{DepthSequence, Frame};
use crate::camera::{Lens, LensModel};
use crate::datasets::folders::{self, file_name};
use crate::formats::{text, trajectory};
use anyhow::{Result, bail, ensure};
use std::path::{Path, PathBuf};

/// The layout, the licence and the citation.
pub const CREDIT: [&str; 3] = [
    "7-scenes",
    "Microsoft Research's, for non-commercial use",
    "Shotton, Glocker, Zach, Izadi, Criminisi, Fitzgibbon: Scene Coordinate Regression Forests for \
     Camera Relocalization in RGB-D Images. CVPR 2013",
];
const ENDING: &str = ".depth.png";

/// Of a depth picture.
pub fn number(file: &Path) -> Option<u32> {
    file_name(file).strip_prefix("frame-")?.strip_suffix(ENDING)?.parse().ok()
}

/// With the file that has it, if any.
pub fn matrix(folder: &Path) -> Result<([f64; 4], Option<PathBuf>)> {
    let places = folder.ancestors().take(2).map(|above| above.join("camera-intrinsics.txt"));
    let Some(file) = places.into_iter().find(|file| file.is_file()) else {
        return Ok(([585.0, 585.0, 320.0, 240.0], None));
    };
    let lens = text::read_with(&file, |text| match trajectory::square(&text)? {
        [fx, 0.0, cx, 0.0, fy, cy, 0.0, 0.0, 1.0] => {
            Lens::new(LensModel::Pinhole, [fx, fy, cx, cy], &[])
        }
        _ => bail!("the camera matrix is not of the form fx 0 cx, 0 fy cy, 0 0 1"),
    })?;
    Ok((lens.matrix(), Some(file)))
}

pub fn open(folder: &Path) -> Result<DepthSequence> {
    let frame = |depth: PathBuf| {
        let time = f64::from(number(&depth)?) / 30.0;
        let name = file_name(&depth).strip_suffix(ENDING)?.to_owned();
        let beside =
            |ending| Some(folder.join(format!("{name}{ending}"))).filter(|it| it.is_file());
        let colour = beside(".color.png").or_else(|| beside(".color.jpg"));
        Some(Frame { time, colour, pose: beside(".pose.txt"), name, depth })
    };
    let mut frames = Vec::from_iter(folders::walk(folder, 1).0.into_iter().filter_map(frame));
    frames.sort_by(|a, b| a.time.total_cmp(&b.time));
    ensure!(
        !frames.is_empty(),
        "{}: it holds no sequence; TUM's layout has depth.txt, and that of 7-Scenes has \
         frame-000000{ENDING}",
        folder.display()
    );
    let root = folder.parent().unwrap_or(folder).into();
    Ok(DepthSequence { root, frames, scale: 1000.0, ..DepthSequence::default() })
}
