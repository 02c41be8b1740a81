//! Tells a fault of the data from a failure of a method.

use crate::catalog::Outcome;
use crate::formats::disk;
use crate::model::{Item, ItemFile, Method};
use anyhow::{Context, Result, ensure};
use std::fs::File;

/// The outcome, unless the item's files are no longer as the catalog knows them. Then a failure may
/// be theirs, and so may the output of a user's command, which reads them by itself.
pub fn attributed(outcome: Outcome, item: &Item, method: &Method) -> Outcome {
    let is_in_doubt = match outcome {
        Outcome::Done(_) => method.command.is_some(),
        Outcome::Failed(_) => true,
        Outcome::Unreadable(_) => false,
    };
    if is_in_doubt && let Err(cause) = item.files.iter().try_for_each(|file| vet(item, file)) {
        return Outcome::Unreadable(format!("{cause:#}"));
    }
    outcome
}

/// Says which file has other contents than when the work was planned. Loading would not notice.
pub fn change(item: &Item) -> Option<String> {
    let mut present = item.files.iter().filter(|file| item.root.join(&file.path).exists());
    present.find_map(|file| vet(item, file).err()).map(|cause| format!("{cause:#}"))
}

fn vet(item: &Item, file: &ItemFile) -> Result<()> {
    let (path, known) = (item.root.join(&file.path), &file.stamp);
    let stamp = disk::stamp(&path, Some(known))?;
    File::open(&path).with_context(|| path.display().to_string())?;
    ensure!(
        known.hash.is_empty() || known.hash == stamp.hash,
        "{}: it has changed since the run was planned; run again",
        path.display()
    );
    Ok(())
}
