//! `fieldbench camera`: its spelling and its work.

use super::{Context, Verdict};
use crate::calibrate::remap;
use crate::camera::{Camera, Projection};
use crate::formats::camera::{self, Dialect, Entry, Hints};
use crate::formats::{self, disk};
use crate::model::text::{Usage, counted};
use crate::model::{Progress, Size};
use crate::report::cameras;
use anyhow::{Context as _, Result, bail, ensure};
use clap::{Args, Subcommand};
use glam::DVec2;
use std::io::BufRead;
use std::path::PathBuf;

#[derive(Subcommand)]
pub enum Command {
    /// List the cameras in a file
    #[command(after_help = "Example:\n  fieldbench camera show camchain.yaml --format csv")]
    Show(Source),
    /// Write a camera for another tool; refuses to drop coefficients
    #[command(after_help = "Example:\n  fieldbench camera convert cameras.txt --camera 2 --to ros --output left.yaml")]
    Convert {
        #[command(flatten)]
        source: Source,
        #[command(flatten)]
        target: Target,
    },
    /// Apply the lens to an image, or to `x y` lines on stdin
    #[command(after_help = "Example:\n  fieldbench camera distort left.yaml rendered.png --output distorted.png")]
    Distort(Mapping),
    /// Take the lens out of an image, or out of `x y` lines on stdin
    #[command(after_help = "Example:\n  echo 20 30 | fieldbench camera undistort left.yaml")]
    Undistort(Mapping),
    /// Write the camera that a method of the track calib found
    #[command(after_help = "Example:\n  fieldbench camera save --data photos --to ros --output camera.yaml")]
    Save {
        /// The dataset with the calibration set, if there are several
        #[arg(long, value_name = "NAME")]
        data: Option<String>,
        /// The set, if there are several
        #[arg(long, value_name = "NAME")]
        item: Option<String>,
        /// The method [default: the best ranked one that the format can hold]
        #[arg(long, value_name = "NAME")]
        method: Option<String>,
        #[command(flatten)]
        target: Target,
    },
}

#[derive(Args)]
pub struct Source {
    /// A camera file of OpenCV, ROS, Kalibr, EuRoC, COLMAP, mrcal, KITTI or nerfstudio
    file: PathBuf,
    #[command(flatten)]
    hints: FileHints,
}

#[derive(Args)]
pub struct FileHints {
    /// Which of a camera file's cameras
    #[arg(long, value_name = "NAME")]
    camera: Option<String>,
    /// The image size, where a camera file has none
    #[arg(long, value_name = "WIDTHxHEIGHT", value_parser = parse_size)]
    size: Option<Size>,
    /// Four coefficients are a fisheye's, where a camera file names no model
    #[arg(long)]
    fisheye: bool,
}

#[derive(Args)]
pub struct Target {
    /// The tool to write for
    #[arg(long, default_value = "opencv")]
    to: Dialect,
    /// For OpenCV, .xml and .json pick these formats over YAML [default: stdout]
    #[arg(long, value_name = "FILE")]
    output: Option<PathBuf>,
}

#[derive(Args)]
pub struct Mapping {
    #[command(flatten)]
    source: Source,
    /// Without it, points are mapped, and `nan nan` marks one that has no answer
    #[arg(requires = "output")]
    image: Option<PathBuf>,
    /// A .png or .tiff; it has the same camera matrix, and is black where there is no answer
    #[arg(long, value_name = "IMAGE", requires = "image")]
    output: Option<PathBuf>,
}

fn parse_size(text: &str) -> Result<Size> {
    let (width, height) = text.split_once(['x', 'X', '×']).context("write it as 640x480")?;
    Size::checked(width.parse::<u32>()?, height.parse::<u32>()?)
}

impl FileHints {
    pub fn hints(&self) -> Hints {
        Hints { name: self.camera.clone(), size: self.size, is_fisheye: self.fisheye }
    }
}

impl Source {
    fn one(&self, context: &Context, size: Option<Size>) -> Result<Entry> {
        let hints = self.hints.hints();
        let entry = camera::read_one(&self.file, &Hints { size: size.or(hints.size), ..hints })?;
        self.tell(context, &entry);
        Ok(entry)
    }

    fn tell(&self, context: &Context, entry: &Entry) {
        let folding = entry.size.zip(entry.lens).and_then(|(size, lens)| Camera::new(size, lens).folding());
        for note in entry.notes.iter().chain(&folding) {
            context.console.warn(&format!("{}, camera {}: {note}", self.name(), entry.name));
        }
    }

    fn name(&self) -> String {
        self.file.display().to_string()
    }
}

impl Target {
    fn encode(&self, lens: crate::camera::Lens, size: Option<Size>) -> Result<String> {
        camera::encode(lens, size, self.to, &self.output.as_deref().map(formats::extension).unwrap_or_default())
    }

    fn write(&self, context: &Context, text: &str) -> Result<Verdict> {
        match &self.output {
            Some(path) => disk::write_whole(path, text.as_bytes()).map(|()| Verdict::Done),
            None => context.print(|out| Ok(out.write_all(text.as_bytes())?)),
        }
    }
}

pub fn run(context: &Context, command: Command) -> Result<Verdict> {
    match command {
        Command::Show(source) => {
            let entries = camera::read_all(&source.file, &source.hints.hints())?;
            entries.iter().for_each(|entry| source.tell(context, entry));
            if let Some(gap) = entries.iter().find_map(|entry| entry.required_lens().and(entry.required_size()).err()) {
                context.console.warn(&format!("{}: {gap}", source.name()));
            }
            context.print_table(cameras::table(&entries))
        }
        Command::Convert { source, target } => {
            // Writing over the source would lose its other cameras and its extrinsics.
            let is_source = target.output.as_ref().is_some_and(|path| {
                path.canonicalize().is_ok_and(|path| source.file.canonicalize().is_ok_and(|own| own == path))
            });
            ensure!(!is_source, Usage(format!("{} is the input; choose another --output", source.name())));
            let entry = source.one(context, None)?;
            target.write(
                context,
                &entry.required_lens().and_then(|lens| target.encode(lens, entry.size)).context(source.name())?,
            )
        }
        Command::Distort(mapping) => map(context, mapping, Projection::distort, Projection::undistort),
        Command::Undistort(mapping) => map(context, mapping, Projection::undistort, Projection::distort),
        Command::Save { data, item, method, target } => {
            let catalog = context.open_existing()?;
            target.output.iter().try_for_each(|path| catalog.vet_output(path))?;
            let found = cameras::calibrated(&catalog, data.as_deref(), item.as_deref(), method.as_deref())?;
            let best = found.iter().find(|it| target.encode(it.lens, Some(it.size)).is_ok()).unwrap_or(&found[0]);
            let text = target.encode(best.lens, Some(best.size)).with_context(|| best.method.clone())?;
            context.console.say(&format!("The camera of {}", best.method));
            best.warnings.iter().for_each(|warning| context.console.warn(warning));
            target.write(context, &text)
        }
    }
}

type Map = fn(&Projection, DVec2) -> Option<DVec2>;

fn map(context: &Context, Mapping { source, image, output }: Mapping, forward: Map, backward: Map) -> Result<Verdict> {
    let picture = image.as_deref().map(formats::read_image).transpose()?;
    let entry = source.one(context, picture.as_ref().map(|picture| picture.size()))?;
    let lens = entry.required_lens().context(source.name())?;
    if let Some((picture, output)) = picture.zip(output) {
        let camera = Camera::new(picture.size(), lens);
        formats::write_image(&output, &remap(&picture, &camera, |pixel| backward(&camera.projection, pixel)))?;
        return Ok(Verdict::Done);
    }
    let (projection, mut unanswered) = (Projection::new(lens), 0);
    context.print(|out| {
        for (number, line) in (1u64..).zip(std::io::stdin().lock().lines()) {
            let line = line.with_context(|| format!("stdin, line {number}"))?;
            let words = line.trim_start_matches('\u{feff}').split([' ', '\t', ',']).filter(|word| !word.is_empty());
            let pixel = match words.map(str::parse).collect::<Result<Vec<f64>, _>>().as_deref() {
                Ok([]) => continue,
                Ok(&[x, y]) => DVec2::new(x, y),
                _ => bail!("stdin, line {number}: '{line:.60}' is not two numbers, x and y"),
            };
            match forward(&projection, pixel).filter(|pixel| pixel.is_finite()) {
                Some(DVec2 { x, y }) => writeln!(out, "{x} {y}")?,
                None => {
                    unanswered += 1;
                    writeln!(out, "nan nan")?;
                }
            }
        }
        Ok(())
    })?;
    if unanswered > 0 {
        let radius = Some(projection.valid_radius()).filter(|radius| *radius < 1e9);
        let reach = radius.map(|radius| format!("; the model is valid within {radius:.1} px of the principal point"));
        context.console.warn(&format!(
            "there is no answer for {}{}",
            counted(unanswered, "point"),
            reach.unwrap_or_default()
        ));
    }
    Ok(Verdict::Done)
}
