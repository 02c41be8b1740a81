//! A loaded sequence: it runs methods on each image and hands theirs to the judge.

use super::item::{self, Alignment, Camera, SequenceImage, WhiteLevel};
use super::methods::{Compensator, Window};
use super::metrics;
use super::scores::{alignment_score, scores};
use crate::formats::read_pages;
use crate::model::text::counted;
use crate::model::{Evaluation, Image, Item, Method, Metric, Score, Storable};
use crate::tracks::Case;
use anyhow::{Context, Result, anyhow, ensure};
use std::path::PathBuf;
use std::rc::Rc;

/// A sequence with up to this many samples stays in memory. A longer one is read again for each
/// estimator.
const HELD_SAMPLES: usize = 12_000_000;

/// An image that is scored.
struct Trial {
    window: Window,
    truth: Image,
    alignment: Option<Alignment>,
}

fn read_trials(item: &Item, mut visit: impl FnMut(Trial) -> Result<()>) -> Result<()> {
    let mut previous = None;
    item::for_each_image(item, |SequenceImage { capture, truth, alignment }| {
        let (current, truth) = (
            Rc::new(capture),
            truth.with_context(|| format!("{} has more images than truth files", item.name))?,
        );
        match previous.replace(current.clone()) {
            None => Ok(()),
            previous => visit(Trial { window: Window::new(previous, current), truth, alignment }),
        }
    })
}

pub fn warm_up(method: &Method) -> Result<()> {
    let image = |start: usize| {
        let channels = (start..start + 3).map(crate::motion::warm_up_frame).collect();
        Rc::new(Image { channels, depth: crate::model::Depth::Eight })
    };
    Compensator::of(method)?.apply(&mut Window::new(Some(image(0)), image(3))).map(drop)
}

pub struct SequenceCase {
    item: Item,
    camera: Camera,
    held: Vec<Trial>,
    white: WhiteLevel,
}

impl SequenceCase {
    pub fn open(item: &Item) -> Result<Self> {
        let white = WhiteLevel::of(item)?;
        let camera = Camera { white: white.level(), ..Camera::of(item)? };
        let mut case = Self { item: item.clone(), camera, held: Vec::new(), white };
        if item::images_with_truth(item) * camera.channels * item.size.pixels() <= HELD_SAMPLES {
            read_trials(item, |trial| {
                case.held.push(trial);
                Ok(())
            })?;
        } else {
            item::validate(item)?;
        }
        Ok(case)
    }

    fn for_each_trial(&mut self, mut visit: impl FnMut(&mut Trial) -> Result<()>) -> Result<()> {
        if self.held.is_empty() {
            read_trials(&self.item, |mut trial| visit(&mut trial))
        } else {
            self.held.iter_mut().try_for_each(visit)
        }
    }
}

impl Trial {
    fn evaluate(
        &mut self,
        compensator: &Compensator,
        camera: Camera,
        keeps_output: bool,
    ) -> Result<Evaluation> {
        let compensated = compensator.apply(&mut self.window)?;
        let mut scores = scores(&compensated.image, &self.truth, camera)?;
        if let Some(Alignment { current, previous }) = &self.alignment {
            let truth = |time: isize| {
                &(if time < 0 { previous } else { current })
                    [time.rem_euclid(camera.channels as isize) as usize]
            };
            scores.extend(alignment_score(
                compensated.alignments().map(|(time, flow)| (flow, truth(time))),
            ));
        }
        let output = keeps_output.then(|| compensated.image.to_output());
        Ok(Evaluation { seconds: Some(compensated.seconds), output, ..scores.into() })
    }
}

/// Each score's mean over the images that have it, the mean time of an image, and the first one's
/// output.
fn mean(images: &[Evaluation], white: &WhiteLevel) -> Evaluation {
    let of_metric = |metric: &Metric| {
        let scores: Vec<&Score> = images
            .iter()
            .flat_map(|image| &image.scores)
            .filter(|score| score.metric == metric.name)
            .collect();
        let value = scores.iter().map(|score| score.value).sum::<f64>() / scores.len() as f64;
        Some(Score {
            value,
            count: scores.iter().map(|score| score.count).sum(),
            ..**scores.first()?
        })
    };
    Evaluation {
        scores: metrics::ALL.iter().filter_map(of_metric).collect(),
        seconds: images
            .iter()
            .map(|image| image.seconds)
            .sum::<Option<f64>>()
            .map(|sum| sum / images.len() as f64),
        output: images.first().and_then(|image| image.output.clone()),
        warnings: white.warning().into_iter().collect(),
        ..Evaluation::default()
    }
}

impl Case for SequenceCase {
    fn evaluate(&mut self, methods: &[&Method]) -> Vec<Result<Evaluation>> {
        let camera = self.camera;
        let mut runs: Vec<Result<(Compensator, Vec<Evaluation>)>> =
            methods.iter().map(|method| Ok((Compensator::of(method)?, Vec::new()))).collect();
        let reading = self.for_each_trial(|trial| {
            for run in &mut runs {
                let Ok((compensator, images)) = run else { continue };
                match trial.evaluate(compensator, camera, images.is_empty()) {
                    Ok(image) => images.push(image),
                    Err(cause) => *run = Err(cause.context(format!("image {}", images.len() + 2))),
                }
            }
            trial.window.forget_flows();
            Ok(())
        });
        let finish = |run: Result<(Compensator, Vec<Evaluation>)>| match &reading {
            Ok(()) => run.map(|(_, images)| mean(&images, &self.white)),
            Err(cause) => Err(anyhow!("{cause:#}")),
        };
        runs.into_iter().map(finish).collect()
    }

    /// The file is a stack of all images' channels, the first image's included.
    fn score_files(&mut self, paths: &[PathBuf]) -> Result<Evaluation> {
        let path = &paths[0];
        let (camera, expected) =
            (self.camera, counted(item::images_with_truth(&self.item), "image"));
        let mismatch = || {
            format!("{}: it must hold {expected} of {} channels", path.display(), camera.channels)
        };
        let mut pages = read_pages(path, camera.channels)?;
        let mut next_image = || {
            let mut image = pages.next().with_context(mismatch)??;
            while image.channels.len() < camera.channels {
                image.channels.extend(pages.next().with_context(mismatch)??.channels);
            }
            anyhow::Ok(image)
        };
        let mut images = Vec::new();
        next_image()?;
        self.for_each_trial(|trial| {
            let image = next_image()?;
            let scores =
                scores(&image, &trial.truth, camera).with_context(|| path.display().to_string())?;
            images.push(Evaluation {
                output: images.is_empty().then(|| image.to_output()),
                ..scores.into()
            });
            Ok(())
        })?;
        ensure!(pages.next().is_none(), mismatch());
        Ok(mean(&images, &self.white))
    }
}
