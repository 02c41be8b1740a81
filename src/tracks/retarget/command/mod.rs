//! `fieldbench retarget`.

mod input;
mod job;
mod output;
mod report;
mod table;

use super::RetargetTrack;
use super::geometry::{Mapping, Rig, SHARES, Viewing, length};
use super::methods::Synthesiser;
use super::methods::disparity::Search;
use crate::formats::map::parse_scale;
use crate::formats::video_frames::Ratio;
use crate::model::text::{Usage, counted};
use crate::motion::stereo::Matcher;
use crate::paint::StereoLayout;
use crate::tracks::{Host, Run, Verdict};
use anyhow::{Result, bail, ensure};
use clap::{Parser, ValueEnum};
use input::{Footage, Maps};
use job::Job;
use output::{Destination, Medium, PURPOSE};
use std::path::{Path, PathBuf};

const USUAL_WARP: &str = "mesh/background";
const USUAL_MATCHER: &str = "census-sgm";

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum MappingName {
    /// The left view stays, and depths get their true proportions
    Hybrid,
    /// The right camera moves along the baseline
    Baseline,
    /// Both cameras move to where a rig for this display would stand
    Viewpoint,
}

#[derive(Clone, Copy, ValueEnum)]
enum Layout {
    Pair,
    SideBySide,
    TopBottom,
    Rows,
    Checkerboard,
    RedCyan,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Sign {
    LeftMinusRight,
    RightMinusLeft,
}

/// Adapt stereo footage to another screen, or show what that screen does to its depths
#[derive(Parser)]
#[command(
    name = "retarget",
    after_help = "Examples:\n  fieldbench retarget --shot 65mm:2m:4m --display 65mm:10m:15m\n  \
                  fieldbench retarget l.mp4 r.mp4 --shot 65mm:2m:4m --display 65mm:10m:15m \
                  --layout side-by-side --output cinema.mp4"
)]
pub struct Retarget {
    /// The left view: a rectified picture, a folder of them or a video
    #[arg(requires_all = ["right", "output"])]
    left: Option<PathBuf>,
    /// The right view
    right: Option<PathBuf>,
    /// The cameras' baseline, and the width and distance of the picture where disparity is 0
    #[arg(long, value_name = "B:W:H", requires = "display")]
    shot: Option<Rig>,
    /// The eyes' distance, and the width and distance of the screen
    #[arg(long, value_name = "B:W:H", requires = "shot")]
    display: Option<Rig>,
    /// The table's rows, in metres or inf
    #[arg(long, value_name = "Z,...", value_delimiter = ',', value_parser = depth, conflicts_with = "left")]
    depths: Vec<f64>,
    /// How the views change
    #[arg(long, default_value = "hybrid")]
    mapping: MappingName,
    /// For baseline: the share of it that is kept [default: infinity just does not diverge]
    #[arg(long, value_name = "K", value_parser = share, allow_negative_numbers = true)]
    share: Option<f64>,
    /// The left view's disparity and perhaps the right's: .pfm, .npy or .png, folders of them, or
    /// videos [default: estimated]
    #[arg(long, value_name = "FILE", num_args = 1..=2, requires = "left")]
    disparity: Vec<PathBuf>,
    /// The step in an integer picture or a video that is 1 px [default for 16-bit pictures: 256]
    #[arg(long, value_name = "S", value_parser = parse_scale, requires = "disparity")]
    disparity_scale: Option<f64>,
    /// The value there that is 0 px. Without it that is 0, which also marks what is unknown
    #[arg(long, value_name = "V", value_parser = finite, allow_negative_numbers = true, requires = "disparity_scale")]
    disparity_zero: Option<f64>,
    /// Which x is taken from which [default: left-minus-right, unless the pictures show otherwise]
    #[arg(long, value_name = "SIGN", requires = "disparity")]
    disparity_sign: Option<Sign>,
    /// The x_left − x_right that an estimator tries, in px [default: found in each pair]
    #[arg(long, value_name = "MIN,MAX", value_parser = search, allow_hyphen_values = true, conflicts_with = "disparity", requires = "left")]
    search: Option<Search>,
    /// The cameras were parallel, so converge them first; --parallel=DOFFS if their principal
    /// points differ
    #[arg(long, value_name = "DOFFS", num_args = 0..=1, require_equals = true, default_missing_value = "0", value_parser = finite, requires_all = ["left", "shot"])]
    parallel: Option<f64>,
    /// WARP, WARP/FILL or any method of the track [default: mesh/background]
    #[arg(long, value_name = "NAME", requires = "left")]
    method: Option<String>,
    /// How the two views are stored
    #[arg(long, default_value = "pair")]
    layout: Layout,
    /// Frames a second of a video that is written, such as 30000/1001 [default: the input's, or 25]
    #[arg(long, value_parser = rate, requires = "left")]
    rate: Option<Ratio>,
    /// A folder, a .png or .tiff, or a .mkv, .mp4, .mov or .y4m; a pair's names get -left and -right
    #[arg(long, value_name = "PATH", requires = "left")]
    output: Option<PathBuf>,
}

fn finite(text: &str) -> Result<f64, &'static str> {
    text.trim().parse().ok().filter(|it: &f64| it.abs() <= 1e9).ok_or("it must be a number")
}

fn share(text: &str) -> Result<f64, &'static str> {
    finite(text).ok().filter(|it| SHARES.contains(it)).ok_or("it must be a number from -100 to 100")
}

fn depth(text: &str) -> Result<f64, &'static str> {
    let metres = text.trim().parse().ok().filter(|&it: &f64| it >= 1e-6);
    metres.or(length(text)).ok_or("a depth is a number of metres above 0, or inf")
}

fn search(text: &str) -> Result<Search, &'static str> {
    let end = |text: &str| text.trim().parse::<i16>().ok().map(isize::from);
    let ends = text.split_once(',').and_then(|(low, high)| Some([end(low)?, end(high)?]));
    ends.filter(|[low, high]| low < high).ok_or("it takes two rising whole numbers, such as -40,90")
}

fn rate(text: &str) -> Result<Ratio, &'static str> {
    let ratio = match text.split_once('/') {
        Some((frames, seconds)) => frames.parse().ok().zip(seconds.parse().ok()),
        None => finite(text).ok().map(|rate| ((rate * 1000.0).round() as u32, 1000)),
    };
    let is_sane = |&(frames, seconds): &(u32, u32)| {
        (0.01..=1000.0).contains(&(f64::from(frames) / f64::from(seconds)))
    };
    ratio
        .filter(is_sane)
        .map(Into::into)
        .ok_or("it must be from 0.01 to 1000, such as 24 or 30000/1001")
}

impl Run for Retarget {
    fn run(self, host: &dyn Host) -> Result<Verdict> {
        let viewing = self.shot.zip(self.display).map(|(shot, display)| Viewing { shot, display });
        let lacks_geometry = || {
            Usage(
                "it needs --shot and --display, such as --shot 65mm:2m:4m --display 65mm:10m:15m"
                    .into(),
            )
        };
        let mapping = match (self.mapping, self.share, viewing) {
            (MappingName::Baseline, Some(share), _) => Mapping::Baseline(share),
            (_, Some(_), _) => bail!(Usage("--share is for --mapping baseline".into())),
            (_, None, None) => bail!(lacks_geometry()),
            (MappingName::Baseline, None, Some(viewing)) => {
                Mapping::Baseline(viewing.ideal_share())
            }
            (MappingName::Hybrid, None, Some(viewing)) => Mapping::Hybrid(viewing),
            (MappingName::Viewpoint, None, Some(viewing)) => Mapping::Viewpoint(viewing),
        };
        let (Some(left), Some(right), Some(output)) = (&self.left, &self.right, &self.output)
        else {
            let viewing = viewing.ok_or_else(lacks_geometry)?;
            table::summary(viewing).iter().for_each(|line| host.say(line));
            return host.print_table(table::at_depths(viewing, mapping, &self.depths));
        };
        let (method, synthesiser, matcher) = self.method(host)?;
        let pictures = [Footage::of_pictures(left)?, Footage::of_pictures(right)?];
        let layout =
            self.layout.to_possible_value().and_then(|it| StereoLayout::named(it.get_name()));
        let keeps_time = pictures[0].files.is_none() && self.rate.is_none();
        let job = Job {
            pictures,
            maps: self
                .disparity
                .iter()
                .map(|path| Footage::of_maps(path))
                .collect::<Result<_>>()?,
            coding: Maps { scale: self.disparity_scale, zero: self.disparity_zero },
            are_flipped: self.disparity_sign.map(|sign| sign == Sign::RightMinusLeft),
            matcher,
            search: self.search,
            synthesiser,
            mapping,
            viewing,
            parallel: self.parallel,
            destination: Destination {
                path: output,
                medium: Medium::of(output)?,
                layout,
                rate: self.rate,
                sound: keeps_time.then_some(left),
            },
            progress: host.progress(),
        };
        vet(&job, host)?;
        let length = job.pictures.iter().find_map(|it| it.files.as_ref()).map_or(0, Vec::len);
        host.progress().begin(&format!("Retargeting with {method}"), length);
        let (report, count) = job.run()?;
        let paths =
            Vec::from_iter(job.destination.paths().iter().map(|it| it.display().to_string()));
        host.say(&format!(
            "Wrote {} to {}, by {} and {method}.",
            counted(count, "stereo pair"),
            paths.join(" and "),
            mapping.name()
        ));
        report
            .warnings(self.parallel.is_some())
            .iter()
            .for_each(|warning| host.progress().warn(warning));
        host.print_table(report.table())
    }
}

impl Retarget {
    /// Its whole name, and the matcher that stands in for missing disparity.
    fn method(&self, host: &dyn Host) -> Result<(String, Synthesiser, Option<Matcher>)> {
        ensure!(self.disparity.len() <= 2, Usage("--disparity takes one or two files".into()));
        let (is_given, text) =
            (!self.disparity.is_empty(), self.method.as_deref().unwrap_or(USUAL_WARP));
        let source = if is_given { "true" } else { USUAL_MATCHER };
        let (name, parameters) = text.split_at(text.find(':').unwrap_or(text.len()));
        let whole = match name.split('/').count() {
            1 if super::methods::is_warp(name) => format!("{name}/background/{source}{parameters}"),
            2 => format!("{name}/{source}{parameters}"),
            _ => text.into(),
        };
        let method = match super::methods::parts(&whole).is_some() {
            true => Synthesiser::named(&whole)?.1,
            false => host.method(&RetargetTrack, &whole)?,
        };
        let (name, synthesiser) = (method.name.clone(), Synthesiser::of(&method)?);
        let matcher = match (&synthesiser, is_given) {
            (Synthesiser::Composed(_, None), false) => {
                bail!(Usage(format!("{name} needs --disparity; or end it in {USUAL_MATCHER}")))
            }
            (Synthesiser::Composed(_, Some(_)), true) => {
                bail!(Usage(format!(
                    "{name} estimates the disparity; end it in true, or leave out --disparity"
                )))
            }
            (Synthesiser::Composed(_, matcher), _) => matcher.clone(),
            _ if self.parallel.is_some() => {
                bail!(Usage(format!(
                    "{name} cannot converge the pictures; --parallel needs a built-in warp"
                )))
            }
            (_, true) => None,
            (_, false) => Some(Matcher::named(USUAL_MATCHER)?),
        };
        Ok((name, synthesiser, matcher))
    }
}

/// Refuses what can be refused before any work.
fn vet(job: &Job, host: &dyn Host) -> Result<()> {
    let inputs = || job.pictures.iter().chain(&job.maps);
    inputs().skip(1).try_for_each(|it| it.vet_against(&job.pictures[0], host.progress()))?;
    job.maps.iter().try_for_each(|footage| job.coding.vet(footage))?;
    ensure!(
        job.destination.rate.is_none() || job.destination.medium == Medium::Video,
        Usage("--rate is for a video as the output".into())
    );
    let real = |path: &Path| path.canonicalize().ok();
    for path in job.destination.paths() {
        let holds = |input: &&Footage| {
            real(&input.path).zip(real(&path)).is_some_and(|(it, own)| it.starts_with(own))
        };
        if let Some(input) = inputs().find(holds) {
            bail!(
                "{} is or holds the input {}; choose another output",
                path.display(),
                input.path.display()
            );
        }
        if job.destination.medium != Medium::Folder {
            host.vet_output(&path)?;
            crate::formats::output::vet(&path, PURPOSE)?;
        }
    }
    Ok(())
}
