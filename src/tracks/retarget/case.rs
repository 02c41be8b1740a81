//! A loaded item: it runs methods and hands their views to the judge.

use super::check;
use super::geometry::{Eye, Target};
use super::item::{Shot, stacked};
use super::methods::{Synthesiser, disparity, own};
use super::scores::Judge;
use crate::datasets::folders::stem;
use crate::model::{Depth, Evaluation, Image, Item, Method, Plane, Stopwatch, Storable};
use crate::tracks::Case;
use anyhow::{Context, Result, bail, ensure};
use std::path::{Path, PathBuf};

pub struct RetargetCase {
    runs: Runs,
    judge: Judge,
}

struct Runs {
    shot: Shot,
    /// The disparities that were last worked out: by which matcher, and in how many seconds.
    kept: Option<(Option<String>, [Plane; 2], f64)>,
}

impl Runs {
    /// The view of each new eye, and the method's seconds.
    fn run(&mut self, method: &Method) -> Result<(Vec<Image>, f64)> {
        let (shot, synthesiser) = (&self.shot, Synthesiser::of(method)?);
        let (frames, mut seconds) = (&shot.frames, 0.0);
        let mut views = Vec::new();
        match synthesiser {
            Synthesiser::Own(command) => {
                for target in shot.targets() {
                    let (view, own) = own::run(&command, frames, &shot.disparities, target)?;
                    views.push(view);
                    seconds += own;
                }
            }
            Synthesiser::Control(control) => {
                let watch = Stopwatch::start();
                let made =
                    Vec::from_iter(shot.targets().map(|target| control.apply(frames, target)));
                seconds = watch.seconds();
                views.extend(made.iter().map(|frame| frame.image()));
            }
            Synthesiser::Composed(warper, matcher) => {
                let source = matcher.as_ref().map(|it| it.method().name);
                let kept = match self.kept.take().filter(|kept| kept.0 == source) {
                    Some(kept) => kept,
                    None => {
                        let watch = Stopwatch::start();
                        (source, disparity::of_shot(shot, matcher.as_ref())?, watch.seconds())
                    }
                };
                let (_, maps, shared_seconds) = self.kept.insert(kept);
                let (watch, make) =
                    (Stopwatch::start(), |it: Target| warper.apply(frames, maps, it));
                let made = shot.targets().map(make).collect::<Result<Vec<_>>>()?;
                seconds = *shared_seconds + watch.seconds();
                views.extend(made.iter().map(|view| view.frame.image()));
            }
        }
        Ok((views, seconds))
    }
}

pub fn warm_up(method: &Method) -> Result<()> {
    if method.command.is_some() {
        return Ok(());
    }
    Runs { shot: check::trial_shot(), kept: None }.run(method).map(drop)
}

impl RetargetCase {
    pub fn open(item: &Item) -> Result<Self> {
        let shot = Shot::load(item)?;
        Ok(Self { judge: Judge::new(&shot), runs: Runs { shot, kept: None } })
    }

    fn judged(&self, views: &[Image], seconds: Option<f64>) -> Result<Evaluation> {
        let scores = self.judge.score(views)?;
        Ok(Evaluation {
            seconds,
            output: Some(one_above_the_other(views).to_output()),
            ..scores.into()
        })
    }
}

/// As red, green and blue.
fn one_above_the_other(views: &[Image]) -> Image {
    let is_alike = views.iter().all(|view| view.depth == views[0].depth);
    let depth = if is_alike { views[0].depth } else { Depth::Float };
    let channel = |channel: usize| {
        let plane =
            |view: &Image| view.rgb()[channel].map(|it| it * (depth.white() / view.depth.white()));
        stacked(&Vec::from_iter(views.iter().map(plane)))
    };
    Image { channels: (0..3).map(channel).collect(), depth }
}

impl Case for RetargetCase {
    fn evaluate(&mut self, methods: &[&Method]) -> Vec<Result<Evaluation>> {
        let evaluate = |method: &&Method| {
            let (views, seconds) = self.runs.run(method)?;
            self.judged(&views, Some(seconds))
        };
        methods.iter().map(evaluate).collect()
    }

    fn score_files(&mut self, paths: &[PathBuf]) -> Result<Evaluation> {
        let (eyes, size) = (self.runs.shot.mapping.new_eyes(), self.runs.shot.size());
        let read = |eye: &Eye| {
            let path =
                if paths.len() == 1 && eyes.len() == 1 { &paths[0] } else { file_of(*eye, paths)? };
            let view = own::read_view(path)?;
            let found = view.size();
            ensure!(
                found == size,
                "{}: its size is {found}, and the item's {size}",
                path.display()
            );
            Ok(view)
        };
        let views = eyes.iter().map(read).collect::<Result<Vec<_>>>()?;
        self.judged(&views, None).with_context(|| paths[0].display().to_string())
    }
}

/// The one whose name ends in the eye's.
fn file_of(eye: Eye, paths: &[PathBuf]) -> Result<&Path> {
    let is_of_eye = |path: &&PathBuf| stem(path).to_lowercase().ends_with(eye.name());
    match Vec::from_iter(paths.iter().filter(is_of_eye))[..] {
        [path] => Ok(path),
        _ => bail!(
            "{}: each new eye needs one file, named like ITEM-{}.png",
            paths[0].display(),
            eye.name()
        ),
    }
}
