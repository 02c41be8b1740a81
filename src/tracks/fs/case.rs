//! Motion compensation for field-sequential cameras.

use super::{Case, Contract, Listing, Metric, StatisticInfo, Track, contracts};
use crate::camera::tof;
use crate::compensate::{self, Compensator, Window};
use crate::datasets::sequence::{self, Alignment, Camera, SequenceImage};
use crate::formats::read_pages;
use crate::metrics::channels::{alignment_score, image_scores, range_score};
use crate::model::text::counted;
use crate::model::{Evaluation, Image, Item, Method, Score, kind, role};
use anyhow::{Context, Result, anyhow, ensure};
use std::path::{Path, PathBuf};
use std::rc::Rc;

/// A sequence with up to this many samples stays in memory. A longer one is read again for each estimator.
const HELD_SAMPLES: usize = 12_000_000;

pub struct FieldSequentialTrack;

impl Track for FieldSequentialTrack {
    fn name(&self) -> &'static str {
        "fs"
    }

    fn metrics(&self) -> Vec<Metric> {
        let metric = |name| {
            let is_ssim = name == "ssim";
            let average = StatisticInfo { name: "avg", higher_is_better: is_ssim, pooling_power: is_ssim.then_some(1) };
            Metric { name, statistics: vec![average], regions: &["all"], default_regions: &["all"] }
        };
        ["ie", "ssim", "se", "range", "ee"].map(metric).into()
    }

    fn default_ranking(&self) -> &'static [&'static str] {
        &["ie.avg", "ssim.avg", "se.avg"]
    }

    fn can_score(&self, item: &Item, metric: &str) -> bool {
        let has_truth = || match metric {
            "range" => Camera::of(item).is_ok_and(|camera| camera.megahertz.is_some()),
            "ee" => item.has(role::ALIGNMENT),
            _ => true,
        };
        item.kind == kind::SEQUENCE && sequence::images_with_truth(item) > 1 && has_truth()
    }

    fn methods(&self) -> Vec<Listing> {
        let listing = |(it, summary): (Compensator, &str)| Listing {
            method: it.method(),
            summary: summary.into(),
            parameters: it.own_parameters(),
        };
        compensate::listed().map(listing).collect()
    }

    fn method(&self, text: &str) -> Result<Method> {
        Ok(Compensator::named(text)?.method())
    }

    fn sets(&self) -> Vec<(&'static str, Vec<String>)> {
        compensate::sets()
    }

    fn contract(&self) -> Option<Contract> {
        Some(contracts::FIELD_SEQUENTIAL)
    }

    fn built_on(&self, own: &Method) -> Vec<Method> {
        let is_flow = own.command.as_ref().is_some_and(|command| command.track == super::flow::FlowTrack.name());
        if is_flow { compensate::built_on(own) } else { Vec::new() }
    }

    fn part_names(&self) -> &'static [&'static str] {
        &compensate::PARTS
    }

    fn parts<'a>(&self, method: &'a str) -> Option<Vec<&'a str>> {
        compensate::parts(method).map(Vec::from)
    }

    fn suits(&self, method: &Method, item: &Item) -> bool {
        Camera::of(item).ok().is_none_or(|camera| camera.channels >= compensate::least_channels(&method.name))
    }

    fn repeats(&self, item: &Item) -> usize {
        sequence::images_with_truth(item) - 1
    }

    fn shared_work(&self, method: &Method) -> Option<String> {
        Compensator::of(method).ok().map(|compensator| compensator.shared_work())
    }

    fn open(&self, item: &Item, _cache: &Path) -> Result<Box<dyn Case>> {
        let camera = Camera::of(item)?;
        let mut case = SequenceCase { item: item.clone(), camera, held: Vec::new() };
        if sequence::images_with_truth(item) * camera.channels * item.size.pixels() <= HELD_SAMPLES {
            read_trials(item, |trial| {
                case.held.push(trial);
                Ok(())
            })?;
        } else {
            sequence::validate(item)?;
        }
        Ok(Box::new(case))
    }

    fn submission_extensions(&self) -> Vec<&'static str> {
        vec!["tiff", "tif", "npy", "npz"]
    }
}

/// An image that is scored.
struct Trial {
    window: Window,
    truth: Image,
    alignment: Option<Alignment>,
}

fn read_trials(item: &Item, mut visit: impl FnMut(Trial) -> Result<()>) -> Result<()> {
    let mut previous = None;
    sequence::for_each_image(item, |SequenceImage { capture, truth, alignment }| {
        let (current, truth) =
            (Rc::new(capture), truth.with_context(|| format!("{} has more images than truth files", item.name))?);
        match previous.replace(current.clone()) {
            None => Ok(()),
            previous => visit(Trial { window: Window::new(previous, current), truth, alignment }),
        }
    })
}

struct SequenceCase {
    item: Item,
    camera: Camera,
    held: Vec<Trial>,
}

impl SequenceCase {
    fn for_each_trial(&mut self, mut visit: impl FnMut(&mut Trial) -> Result<()>) -> Result<()> {
        if self.held.is_empty() {
            read_trials(&self.item, |mut trial| visit(&mut trial))
        } else {
            self.held.iter_mut().try_for_each(visit)
        }
    }
}

fn scores(image: &Image, truth: &Image, megahertz: Option<f64>) -> Result<Vec<Score>> {
    let mut scores = image_scores(image, truth, megahertz.is_some())?;
    scores.extend(megahertz.and_then(|megahertz| {
        let [found, expected] = [image, truth].map(|phases| tof::range(&phases.channels, megahertz));
        range_score(&found, &expected, &tof::amplitude(&truth.channels), tof::unambiguous_range(megahertz))
    }));
    Ok(scores)
}

impl Trial {
    fn evaluate(&mut self, compensator: &Compensator, camera: Camera) -> Result<Evaluation> {
        let compensated = compensator.apply(&mut self.window)?;
        let mut scores = scores(&compensated.image, &self.truth, camera.megahertz)?;
        if let Some(Alignment { current, previous }) = &self.alignment {
            let truth = |time: isize| {
                &(if time < 0 { previous } else { current })[time.rem_euclid(camera.channels as isize) as usize]
            };
            scores.extend(alignment_score(compensated.alignments().map(|(time, flow)| (flow, truth(time)))));
        }
        Ok(Evaluation { seconds: Some(compensated.seconds), estimate: Some(compensated.image), ..scores.into() })
    }
}

/// Each score's mean over the images that have it, the mean time of an image, and the first one's estimate.
fn mean(images: &[Evaluation]) -> Evaluation {
    let of_metric = |metric: &Metric| {
        let scores: Vec<&Score> =
            images.iter().flat_map(|image| &image.scores).filter(|score| score.metric == metric.name).collect();
        let value = scores.iter().map(|score| score.value).sum::<f64>() / scores.len() as f64;
        Some(Score { value, count: scores.iter().map(|score| score.count).sum(), ..**scores.first()? })
    };
    Evaluation {
        scores: FieldSequentialTrack.metrics().iter().filter_map(of_metric).collect(),
        seconds: images.iter().map(|image| image.seconds).sum::<Option<f64>>().map(|sum| sum / images.len() as f64),
        warnings: Vec::new(),
        estimate: images.first().and_then(|image| image.estimate.clone()),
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
                match trial.evaluate(compensator, camera) {
                    Ok(image) => {
                        images.push(Evaluation { estimate: image.estimate.filter(|_| images.is_empty()), ..image })
                    }
                    Err(cause) => *run = Err(cause.context(format!("image {}", images.len() + 2))),
                }
            }
            trial.window.forget_flows();
            Ok(())
        });
        let finish = |run: Result<(Compensator, Vec<Evaluation>)>| match &reading {
            Ok(()) => run.map(|(_, images)| mean(&images)),
            Err(cause) => Err(anyhow!("{cause:#}")),
        };
        runs.into_iter().map(finish).collect()
    }

    /// The file is a stack of all images' channels, the first image's included.
    fn score_files(&mut self, paths: &[PathBuf]) -> Result<Evaluation> {
        let path = &paths[0];
        let (camera, expected) = (self.camera, counted(sequence::images_with_truth(&self.item), "image"));
        let mismatch = || format!("{}: it must hold {expected} of {} channels", path.display(), camera.channels);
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
            let scores = scores(&image, &trial.truth, camera.megahertz).with_context(|| path.display().to_string())?;
            images.push(Evaluation { estimate: images.is_empty().then_some(image), ..scores.into() });
            Ok(())
        })?;
        ensure!(pages.next().is_none(), mismatch());
        Ok(mean(&images))
    }
}

/// Scores one image against another, without a catalog. `channels` tells which axis of an array holds them.
pub fn score_files(image: &Path, truth: &Path, channels: Option<usize>, megahertz: Option<f64>) -> Result<Vec<Score>> {
    let read = |path| sequence::read_channels(path, channels);
    let (found, expected) = (read(image)?, read(truth)?);
    if megahertz.is_some() {
        Camera::checked(expected.channels.len(), megahertz).with_context(|| truth.display().to_string())?;
    }
    scores(&found, &expected, megahertz).with_context(|| format!("{} against {}", image.display(), truth.display()))
}
