//! Detections on disk. The cache only saves time: what cannot be read or written is detected again.

use super::{Detector, Finding};
use crate::model::Item;
use anyhow::Result;
use std::fs::{self, File};
use std::io::{Read, Seek, Write};
use std::path::Path;

/// Raised whenever a detector's output changes.
const VERSION: u32 = 3;

pub fn remembered(
    folder: &Path,
    item: &Item,
    detector: Detector,
    detect: impl FnOnce() -> Result<Vec<Finding>>,
) -> Result<Vec<Finding>> {
    let library = if detector.needs_opencv() { crate::external::opencv::version()? } else { "own" };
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
        file.read_to_string(&mut text).ok().and_then(|_| serde_json::from_str(&text).ok())
    {
        return Ok(stored);
    }
    let findings = detect()?;
    let text = serde_json::to_vec(&findings)?;
    let _ = file.set_len(0).and_then(|()| file.rewind()).and_then(|()| file.write_all(&text));
    Ok(findings)
}
