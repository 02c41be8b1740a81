//! A loaded volume: it has each method draw all views at all steps, and hands them to the judge.

use super::item::camera::Rays;
use super::item::scene::{Rendering, Scene};
use super::item::{self, Loaded};
use super::methods::own::{self, Own};
use super::methods::{self, Caster, Choice, Device, Prepared};
use super::metrics::{
    ERROR, FRAME, GOOD_ENOUGH, MEAN, NEEDS, ROOT_MEAN_SQUARE, SAMPLES, SECONDS, STEPS,
};
use super::scores::Judge;
use super::scores::reference::Reference;
use crate::model::{
    Depth, Evaluation, Grid, Image, Item, Method, Output, OwnCommand, Region, Stopwatch, Storable,
};
use crate::tracks::Case;
use anyhow::Result;
use glam::Vec4;
use std::path::{Path, PathBuf};

/// A frame's time is the median of at least this many drawings, which go through the views.
const DRAWINGS: usize = 3;
pub const OUT_OF_RANGE: &str = "its values are not from 0 to 1";

/// What a method drew at one step.
#[derive(Default)]
struct Drawn {
    /// One for each view.
    pictures: Vec<Rendering>,
    /// Of each drawing, and the views' first.
    seconds: Vec<f64>,
    /// Of the volume, and the rays that met it.
    reads: Option<(u64, u64)>,
}

/// The first view at each step, in 16 bits: all that views and checks need.
pub struct Kept(pub Vec<Rendering>);

impl Storable for Kept {
    fn to_output(&self) -> Output {
        let white = Depth::Sixteen.white();
        let planes =
            |picture: &Rendering| [0, 1, 2, 3].map(|it| picture.map(|pixel| pixel[it] * white));
        Image { channels: self.0.iter().flat_map(planes).collect(), depth: Depth::Sixteen }
            .to_output()
    }

    fn from_output(output: &Output) -> Option<Self> {
        let image = Image::from_output(output).filter(|it| it.channels.len() == 4 * STEPS.len())?;
        let pictures = image.channels.as_chunks::<4>().0.iter().map(|planes| {
            let stored = |x, y| Vec4::from(planes.each_ref().map(|plane| plane.at(x, y)));
            Grid::from_fn(image.size(), |x, y| stored(x, y) / image.depth.white())
        });
        Some(Self(pictures.collect()))
    }
}

pub struct VolumeCase {
    scene: Scene,
    views: Vec<Rays>,
    judge: Judge,
}

impl VolumeCase {
    pub fn open(item: &Item, cache: &Path) -> Result<Self> {
        let Loaded { scene, setup, .. } = item::load(item)?;
        let views = setup.rays(&scene.volume.lattice);
        let judge = Judge::new(Reference::cached(&scene, &views, cache, &item.inputs_hash())?)?;
        Ok(Self { scene, views, judge })
    }

    fn drawings(&self) -> impl Iterator<Item = (usize, &Rays)> {
        self.views.iter().cycle().take(self.views.len().max(DRAWINGS)).enumerate()
    }

    fn built_in(&self, choice: Choice) -> Result<Evaluation> {
        // Opening the adapter and compiling the shader are no part of any time.
        let warm = Prepared::default();
        let caster = Caster::new(&self.scene, &warm, choice, STEPS[0].1)?;
        caster.draw(&self.views[0])?;
        let fell_back = choice.device == Device::Auto && !caster.is_on_adapter();
        drop((caster, warm));

        let (prepared, mut preparing, mut all) = (Prepared::default(), 0.0, Vec::new());
        for (_, step) in STEPS {
            let watch = Stopwatch::start();
            let (caster, mut drawn) =
                (Caster::new(&self.scene, &prepared, choice, step)?, Drawn::default());
            preparing += watch.seconds();
            for (index, rays) in self.drawings() {
                let watch = Stopwatch::start();
                let frame = caster.draw(rays)?;
                drawn.seconds.push(watch.seconds());
                if index < self.views.len() {
                    let (reads, rays) = drawn.reads.unwrap_or_default();
                    drawn.reads = Some((reads + frame.reads, rays + frame.rays));
                    drawn.pictures.push(frame.picture);
                }
            }
            all.push(drawn);
        }
        let mut evaluation = self.judged(all, Some(preparing));
        let warning = "drawn by the CPU twin: no graphics adapter holds the volume";
        evaluation.warnings.extend(fell_back.then(|| warning.into()));
        Ok(evaluation)
    }

    fn of_command(&self, command: &OwnCommand) -> Result<Evaluation> {
        let own = Own::new(command, &self.scene)?;
        own.draw(&self.views[0], STEPS[0].1)?;
        let draw = |(_, step): (Region, f64)| {
            let drawings = self.drawings().map(|(_, rays)| own.draw(rays, step));
            let (mut pictures, seconds): (Vec<_>, _) = drawings.collect::<Result<_>>()?;
            pictures.truncate(self.views.len());
            Ok(Drawn { pictures, seconds, reads: None })
        };
        Ok(self.judged(STEPS.into_iter().map(draw).collect::<Result<_>>()?, Some(0.0)))
    }

    /// `preparing` is the time of tables and uploads, if the method was timed.
    fn judged(&self, all: Vec<Drawn>, preparing: Option<f64>) -> Evaluation {
        let (mut scores, mut total, mut needs, mut kept) =
            (Vec::new(), 0.0, None::<f64>, Vec::new());
        let mut is_in_range = true;
        for (Drawn { mut pictures, mut seconds, reads }, (region, _)) in all.into_iter().zip(STEPS)
        {
            scores.extend(self.judge.score(region, &pictures));
            scores.extend(reads.filter(|it| it.1 > 0).map(|(reads, rays)| {
                SAMPLES.score(region, MEAN, reads as f64 / rays as f64, rays)
            }));
            total += seconds.iter().take(self.views.len()).sum::<f64>();
            seconds.sort_by(f64::total_cmp);
            if let Some(&median) = seconds.get(seconds.len() / 2) {
                scores.push(FRAME.score(region, SECONDS, median, seconds.len() as u64));
                if ERROR.find(region, ROOT_MEAN_SQUARE, &scores).is_some_and(|it| it <= GOOD_ENOUGH)
                {
                    needs = Some(needs.map_or(median, |least| least.min(median)));
                }
            }
            let mut pixels = pictures.iter().flat_map(|picture| picture.data());
            is_in_range &= pixels.all(|pixel| (*pixel - 0.5).abs().max_element() < 0.55);
            kept.push(pictures.swap_remove(0));
        }
        scores.extend(needs.map(|seconds| NEEDS.score(Region::ALL, SECONDS, seconds, 1)));
        Evaluation {
            seconds: preparing.map(|preparing| preparing + total),
            warnings: Vec::from_iter((!is_in_range).then(|| OUT_OF_RANGE.into())),
            output: Some(Kept(kept).to_output()),
            ..scores.into()
        }
    }
}

impl Case for VolumeCase {
    fn evaluate(&mut self, methods: &[&Method]) -> Vec<Result<Evaluation>> {
        let evaluate = |method: &&Method| match &method.command {
            Some(command) => self.of_command(command),
            None => self.built_in(methods::parse(&method.name)?.1),
        };
        methods.iter().map(evaluate).collect()
    }

    fn score_files(&mut self, paths: &[PathBuf]) -> Result<Evaluation> {
        let pictures =
            own::read_pictures(&paths[0], &[STEPS.len(), self.views.len()], self.views[0].size)?;
        let drawn = |views: &[Rendering]| Drawn { pictures: views.into(), ..Drawn::default() };
        Ok(self.judged(pictures.chunks(self.views.len()).map(drawn).collect(), None))
    }
}
