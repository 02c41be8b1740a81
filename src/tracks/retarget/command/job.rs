//! Retargets footage a pair at a time, while other threads read the next and write the last.

use super::input::{Footage, Loaded, Maps, Pictures};
use super::output::{Destination, Medium, PURPOSE, Retargeted};
use super::report::Report;
use crate::datasets::{SameSize, owned_folder};
use crate::model::text::counted;
use crate::model::{Depth, Image, Plane, Progress};
use crate::motion::stereo::Matcher;
use crate::tracks::retarget::frame::Frame;
use crate::tracks::retarget::geometry::{Eye, Mapping, Target, Viewing};
use crate::tracks::retarget::item::Disparities;
use crate::tracks::retarget::item::fit::{Slip, slip};
use crate::tracks::retarget::methods::disparity::{self, Search};
use crate::tracks::retarget::methods::{NewView, Synthesiser, common_depth, own};
use anyhow::{Context, Result, anyhow, bail, ensure};
use std::path::Path;
use std::sync::mpsc::sync_channel;

pub struct Job<'a> {
    pub pictures: [Footage; 2],
    /// The left view's and perhaps the right's, unless a matcher estimates them.
    pub maps: Vec<Footage>,
    pub coding: Maps,
    /// Whether the maps hold x_right − x_left, if the user said.
    pub are_flipped: Option<bool>,
    pub matcher: Option<Matcher>,
    pub search: Option<Search>,
    pub synthesiser: Synthesiser,
    pub mapping: Mapping,
    pub viewing: Option<Viewing>,
    /// For parallel cameras: by how many pixels their principal points differ.
    pub parallel: Option<f64>,
    pub destination: Destination<'a>,
    pub progress: &'a dyn Progress,
}

impl Job<'_> {
    /// Also gives the number of pairs.
    pub fn run(&self) -> Result<(Report, usize)> {
        // Every frame needs the same few large blocks.
        crate::kernels::keep_freed_memory();
        let (mut report, mut count) = (Report::new(self.mapping, self.viewing), 0);
        let mut work = |folder: &Path| self.work(folder, &mut report).map(|pairs| count = pairs);
        match self.destination.medium {
            Medium::Folder => owned_folder::fill(self.destination.path, PURPOSE, work)?,
            _ => work(self.destination.path)?,
        }
        Ok((report, count))
    }

    fn work(&self, folder: &Path, report: &mut Report) -> Result<usize> {
        std::thread::scope(|scope| {
            let (sender, pairs) = sync_channel(0);
            let destination = &self.destination;
            let writer = scope.spawn(move || destination.write(pairs.into_iter(), folder));
            let pictures =
                self.pictures.each_ref().map(|it| it.stream(scope, &Pictures, self.progress));
            let maps = Vec::from_iter(
                self.maps.iter().map(|it| it.stream(scope, &self.coding, self.progress)),
            );
            let (mut sizes, mut flips, mut count) = (SameSize::default(), Vec::new(), 0);
            let mut next = |index: usize| -> Result<Option<Retargeted>> {
                let frames = pictures
                    .iter()
                    .map(|it| it.recv().ok().transpose())
                    .collect::<Result<Vec<_>>>()?;
                let maps =
                    maps.iter().map(|it| it.recv().ok().transpose()).collect::<Result<Vec<_>>>()?;
                let present =
                    frames.iter().map(Option::is_some).chain(maps.iter().map(Option::is_some));
                if !self.goes_on(present.collect(), index)? {
                    ensure!(
                        report.unmatched < index,
                        "{}: nothing in it matches the right view; are the two a rectified pair?",
                        self.pictures[0].path.display()
                    );
                    return Ok(None);
                }
                let frames = Vec::from_iter(frames.into_iter().flatten());
                let mut maps = Vec::from_iter(maps.into_iter().flatten());
                frames.iter().try_for_each(|it| sizes.check(&it.path, it.value.size()))?;
                maps.iter().try_for_each(|it| sizes.check(&it.path, it.value.size()))?;
                let [left, right]: [Loaded<Frame>; 2] =
                    frames.try_into().ok().context("a view is missing")?;
                let frames = [left.value, right.value];
                if index == 0 {
                    flips = Vec::from_iter(
                        maps.iter()
                            .zip(Eye::BOTH)
                            .map(|(map, eye)| self.is_flipped(&frames, eye, map)),
                    );
                }
                for (map, _) in maps.iter_mut().zip(&flips).filter(|(_, is_flipped)| **is_flipped) {
                    map.value.data_mut().iter_mut().for_each(|value| *value = 0.0 - *value);
                }
                let maps = maps.into_iter().map(|map| map.value);
                let frames = self
                    .retarget(frames, maps, report)
                    .with_context(|| left.path.display().to_string())?;
                let name = match &self.pictures[0] {
                    Footage { files: None, .. } => Some(format!("{:06}", index + 1).into()),
                    Footage { path, .. } if *path == left.path => None,
                    _ => left.path.file_stem().map(Into::into),
                };
                Ok(Some(Retargeted { frames, name, playback: left.playback }))
            };
            // An error goes to the writer too, which then keeps nothing and returns it.
            while let Some(pair) = contained(|| next(count)).transpose() {
                let has_failed = pair.is_err();
                if sender.send(pair).is_err() || has_failed {
                    break;
                }
                count += 1;
                self.progress.advance();
            }
            drop(sender);
            writer.join().map_err(|_| anyhow!("writing failed"))?.map(|()| count)
        })
    }

    /// `present` says which of the pictures and the maps have another frame after `count`.
    fn goes_on(&self, present: Vec<bool>, count: usize) -> Result<bool> {
        let footage = || self.pictures.iter().chain(&self.maps).zip(&present);
        let one = |wanted: bool| footage().find(|(_, is_present)| **is_present == wanted);
        if let (Some((short, _)), Some((long, _))) = (one(false), one(true)) {
            bail!(
                "{} ends after {}, but {} goes on",
                short.path.display(),
                counted(count, "frame"),
                long.path.display()
            );
        }
        Ok(present[0])
    }

    /// Tools differ in the sign, and the pictures can tell which one a map has.
    fn is_flipped(&self, frames: &[Frame; 2], eye: Eye, map: &Loaded<Plane>) -> bool {
        let (path, is_stated_flipped) = (map.path.display(), self.are_flipped == Some(true));
        let stated = map.value.map(|it| if is_stated_flipped { -it } else { it });
        match slip(frames, eye, &stated) {
            Some(Slip::Sign) if self.are_flipped.is_none() => {
                self.progress.warn(&format!(
                    "{path}: it fits the pictures as x_right − x_left, and is read so; \
                     unless LEFT and RIGHT are swapped, that is right. --disparity-sign overrules it"
                ));
                return true;
            }
            Some(slip) => {
                self.progress.warn(&format!("{path}: it would fit the pictures better {slip}"))
            }
            None => {}
        }
        is_stated_flipped
    }

    fn retarget(
        &self,
        mut frames: [Frame; 2],
        mut maps: impl Iterator<Item = Plane>,
        report: &mut Report,
    ) -> Result<[Frame; 2]> {
        let given = match &self.matcher {
            Some(matcher) => match disparity::estimate(matcher, &frames, self.search)? {
                Some(estimated) => estimated,
                None => {
                    report.unmatched += 1;
                    return Ok(frames);
                }
            },
            None => Disparities {
                left: maps.next().context("there is no disparity")?,
                right: maps.next(),
            },
        };
        let size = frames[0].size();
        let shift = self.parallel.zip(self.viewing).map_or(0.0, |(offset, viewing)| {
            (viewing.shot.farthest_disparity() * size.width as f64 - offset) as f32
        });
        let for_command = matches!(self.synthesiser, Synthesiser::Own(_)).then(|| given.clone());
        let maps = disparity::completed(given, shift)?;
        report.add_disparity(&maps[0]);
        let mut made = Vec::new();
        for &eye in self.mapping.new_eyes() {
            let target = Target { mapping: self.mapping, eye, shift };
            let (frame, holes) = match &self.synthesiser {
                Synthesiser::Control(control) => (control.apply(&frames, target), None),
                Synthesiser::Own(command) => {
                    let given = for_command.as_ref().context("there is no disparity")?;
                    (stored(own::run(command, &frames, given, target)?.0)?, None)
                }
                Synthesiser::Composed(warper, _) => {
                    let NewView { frame, holes } = warper.apply(&frames, &maps, target)?;
                    ensure!(
                        holes < size.pixels(),
                        "the new {} view shows nothing of it; check the geometry and the disparity",
                        eye.name()
                    );
                    (frame, Some(holes))
                }
            };
            report.add_view(size.pixels(), holes);
            made.push((eye, Frame { depth: common_depth(&frames), ..frame }));
        }
        made.into_iter().for_each(|(eye, frame)| frames[eye as usize] = frame);
        Ok(frames)
    }
}

/// A panic would otherwise look to the writer like the footage's end.
fn contained<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    crate::model::contain_panic(work).unwrap_or_else(|cause| bail!("retargeting failed ({cause})"))
}

/// A command's floats are stored values too.
fn stored(mut view: Image) -> Result<Frame> {
    if view.depth == Depth::Float {
        let samples = view.channels.iter_mut().flat_map(Plane::data_mut);
        samples.for_each(|value| *value = (value.clamp(0.0, 1.0) * 65535.0).round());
        view.depth = Depth::Sixteen;
    }
    Frame::of(&view)
}
