//! Detections on disk. The cache only saves time: what cannot be read or written is detected again.

use super::{Detector, Points};
use crate::model::Item;
use anyhow::Result;
use std::fs::{self, File};
use std::io::{Read, Seek, Write};
use std::path::Path;

/// Raised whenever a detector's output changes.
const VERSION: u32 = 1;

/// For each picture, its points and the seconds that finding them took.
type Found = Vec<(Points, f64)>;
type Stored = Vec<(Vec<(usize, [f64; 2])>, f64)>;

pub fn remembered(
    folder: &Path,
    item: &Item,
    detector: Detector,
    detect: impl FnOnce() -> Result<Found>,
) -> Result<Found> {
    let library = crate::external::opencv::version()?;
    let path = folder.join(format!(
        "corners-{VERSION}-{}-{library}-{}.json",
        detector.name(),
        item.inputs_hash()
    ));
    let open = |()| File::options().read(true).write(true).create(true).truncate(false).open(&path);
    let Ok(mut file) = fs::create_dir_all(folder).and_then(open) else { return detect() };
    // Whoever comes second waits for the first instead of doing the same work.
    let (_, mut text) = (file.lock(), String::new());
    if let Some(stored) =
        file.read_to_string(&mut text).ok().and_then(|_| serde_json::from_str::<Stored>(&text).ok())
    {
        return Ok(convert(stored));
    }
    let found = detect()?;
    let text = serde_json::to_vec::<Stored>(&convert(found.clone()))?;
    let _ = file.set_len(0).and_then(|()| file.rewind()).and_then(|()| file.write_all(&text));
    Ok(found)
}

fn convert<A: Into<B>, B>(views: Vec<(Vec<(usize, A)>, f64)>) -> Vec<(Vec<(usize, B)>, f64)> {
    let points = |points: Vec<(usize, A)>| {
        points.into_iter().map(|(index, pixel)| (index, pixel.into())).collect()
    };
    views.into_iter().map(|(found, seconds)| (points(found), seconds)).collect()
}
