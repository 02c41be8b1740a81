//! Applies a compensation method to a user's capture, one image at a time.

use super::agreement::{Agreement, Report};
use super::preview;
use crate::camera::tof;
use crate::datasets::{Found, Omission, owned_folder};
use crate::formats::{self, disk, video};
use crate::model::text::Usage;
use crate::model::{Depth, Image, Item, Method, Plane, Progress};
use crate::tracks::fs::item::{self, CAPTURE, Camera, WhiteLevel};
use crate::tracks::fs::layouts::{CaptureOptions, find_capture};
use crate::tracks::fs::methods::{Compensator, Window, least_channels};
use anyhow::{Context, Result, ensure};
use std::path::{Path, PathBuf};
use std::rc::Rc;

const PREVIEW: &str = "a preview";

/// Which images are shown before and after.
pub enum Preview {
    None,
    Each,
    /// The one whose channels agreed least.
    One(PathBuf),
}

#[derive(Default)]
pub struct Written {
    pub images: usize,
    pub notes: Vec<String>,
    /// Sequences that could not be finished, with the cause.
    pub failed: Vec<Omission>,
    pub reports: Vec<Report>,
    /// For [`Preview::One`], with its agreement before.
    shown: Option<(f32, Image)>,
}

/// With several sequences in `input`, each gets a folder in `output`.
pub fn compensate(
    input: &Path,
    options: Option<&CaptureOptions>,
    method: &Method,
    output: &Path,
    preview: &Preview,
    progress: &dyn Progress,
) -> Result<Written> {
    let (compensator, method) = (Compensator::of(method)?, method.name.as_str());
    let mut written = Written::default();
    let paths = input.canonicalize().ok().zip(output.canonicalize().ok());
    anyhow::ensure!(
        paths.is_none_or(|(input, output)| !input.starts_with(output)),
        "{} holds the input; choose a new or empty folder",
        output.display()
    );
    if let Preview::One(file) = preview {
        ensure!(
            formats::extension(file) == "png",
            Usage(format!("--preview {}: the name must end in .png", file.display()))
        );
        formats::output::vet(file, PREVIEW)?;
    }
    owned_folder::fill(output, "compensated images", |stage| {
        let decoded = tempfile::tempdir_in(stage)
            .with_context(|| format!("cannot write in {}", output.display()))?;
        let is_video = !input.is_dir() && video::is_video(input);
        if is_video {
            progress.begin(&format!("Decoding {}", input.display()), 1);
            let channels = options.map(|options| options.camera.channels);
            written.notes = video::extract_frames(input, decoded.path(), channels)?;
        }
        let Found { mut items, notes, incomplete, .. } =
            find_capture(if is_video { decoded.path() } else { input }, options)?;
        // An output folder inside the input holds the images of an earlier call.
        let own = output.canonicalize()?;
        items.retain(|item| is_video || !item.paths(CAPTURE).any(|path| path.starts_with(&own)));
        written.notes.extend(notes);
        written.notes.extend(
            incomplete
                .iter()
                .map(|Omission { name, reason }| format!("left out {name}, as {reason}")),
        );
        ensure!(!items.is_empty(), "{}: it holds no complete image", input.display());

        progress.begin(
            &format!("Compensating with {method}"),
            items.iter().map(item::count_images).sum(),
        );
        for item in &items {
            let least = least_channels(method);
            ensure!(
                Camera::of(item)?.channels >= least,
                Usage(format!("{method} needs {least} channels or more"))
            );
            let folder = if items.len() == 1 { stage.to_owned() } else { stage.join(&item.name) };
            if let Err(cause) =
                write_sequence(item, &compensator, &folder, preview, &mut written, progress)
            {
                ensure!(written.images > 0 || items.len() > 1, cause);
                written
                    .failed
                    .push(Omission { name: item.name.clone(), reason: format!("{cause:#}") });
            }
        }
        ensure!(written.images > 0, "{}", written.failed[0].reason);
        Ok(())
    })?;
    if let (Preview::One(file), Some((_, picture))) = (preview, &written.shown) {
        formats::output::write(file, PREVIEW, &formats::encode_image(file, picture)?)?;
    }
    Ok(written)
}

fn write_sequence(
    item: &Item,
    compensator: &Compensator,
    folder: &Path,
    preview: &Preview,
    written: &mut Written,
    progress: &dyn Progress,
) -> Result<()> {
    let (camera, mut previous, mut images) = (Camera::of(item)?, None, Vec::new());
    let mut white = WhiteLevel::unseen(item)?;
    let outcome = item::for_each_image(item, |image| {
        white.see(&image.capture)?;
        let current = Rc::new(image.capture);
        let mut compensated = compensator
            .apply(&mut Window::new(previous.replace(current.clone()), current.clone()))?;
        white.clip(&mut compensated.image);
        let (aligned, filled, number) =
            (&compensated.image, compensated.filled(), images.len() + 1);
        disk::create_folder(folder)?;
        formats::write_channels(&folder.join(format!("frame_{number:04}")), aligned)?;
        if let Some(filled) = &filled {
            formats::write_channels(&folder.join(format!("filled_{number:04}")), filled)?;
        }
        let agreement = Agreement::new(&current, aligned, filled.as_ref());
        let picture = || preview::picture(&current, aligned, &agreement);
        let before = agreement.means().map_or(1.0, |[before, _]| before);
        match preview {
            Preview::Each => {
                formats::write_image(&folder.join(format!("preview_{number:04}.png")), &picture())?
            }
            Preview::One(_) if written.shown.as_ref().is_none_or(|(least, _)| before < *least) => {
                written.shown = Some((before, picture()));
            }
            _ => {}
        }
        if let Some(megahertz) = camera.megahertz {
            let range = Image {
                channels: vec![tof::range(&aligned.channels, megahertz)],
                depth: Depth::Float,
            };
            formats::write_image(&folder.join(format!("range_{number:04}.tiff")), &range)?;
        } else if written.images == 0
            && camera.channels == tof::PHASES
            && Plane::range(&aligned.channels).0 < 0.0
        {
            written.notes.push(
                "if these are Time-of-Flight phases, --modulation MHZ adds range images".into(),
            );
        }
        images.push(agreement);
        written.images += 1;
        progress.advance();
        Ok(())
    });
    written.reports.push(Report { sequence: item.name.clone(), images });
    outcome?;
    let note = white.note().filter(|note| !written.notes.contains(note));
    written.notes.extend(note);
    Ok(())
}
