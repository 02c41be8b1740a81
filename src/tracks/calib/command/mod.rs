//! `fieldbench camera`: its spelling and its work.

mod calibrate;
pub mod detect;
mod remap;
mod save;
mod target;

pub use calibrate::Calibrate;

use crate::camera::{Camera, Projection};
use crate::formats;
use crate::formats::camera::{self, Entry, Hints};
use crate::model::text::{Usage, counted};
use crate::model::{Size, Table, Value};
use crate::tracks::{Host, ResultQuery, Run, Verdict};
use anyhow::{Context, Result, bail, ensure};
use clap::{Args, Parser};
use glam::DVec2;
use remap::remap;
use save::save;
use std::io::BufRead;
use std::path::PathBuf;
use target::Target;

/// Read, convert and apply camera files, and save calibrations as such
#[derive(Parser)]
#[command(name = "camera", after_help = "Example:\n  fieldbench camera show left_intrinsics.yml")]
pub enum CameraCommand {
    /// List the cameras in a file
    #[command(after_help = "Example:\n  fieldbench camera show camchain.yaml --format csv")]
    Show(Source),
    /// Write a camera for another tool; changes the lens only with --fit
    #[command(after_help = "Example:\n  fieldbench camera convert cameras.txt --camera 2 --to \
                            ros --output left.yaml")]
    Convert {
        #[command(flatten)]
        source: Source,
        #[command(flatten)]
        target: Target,
    },
    /// Apply the lens to an image, or to `x y` lines on stdin
    #[command(after_help = "Example:\n  fieldbench camera distort left.yaml rendered.png \
                            --output distorted.png")]
    Distort(Mapping),
    /// Take the lens out of an image, or out of `x y` lines on stdin
    #[command(after_help = "Example:\n  echo 20 30 | fieldbench camera undistort left.yaml")]
    Undistort(Mapping),
    /// Write the camera that a method of the track calib found
    #[command(after_help = "Example:\n  fieldbench camera save --data photos --to ros --output \
                            camera.yaml")]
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
    /// A camera file of OpenCV, ROS, Kalibr, Basalt, ORB-SLAM, COLMAP, mrcal, KITTI and others
    file: PathBuf,
    #[command(flatten)]
    hints: Hints,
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

impl Source {
    fn one(&self, host: &dyn Host, size: Option<Size>) -> Result<Entry> {
        let hints = self.hints.clone();
        let entry = camera::read_one(&self.file, &Hints { size: size.or(hints.size), ..hints })?;
        self.tell(host, &entry);
        Ok(entry)
    }

    fn tell(&self, host: &dyn Host, entry: &Entry) {
        let folding = entry
            .size
            .zip(entry.lens.clone())
            .and_then(|(size, lens)| Camera::new(size, lens).folding());
        for note in entry.notes.iter().chain(&folding) {
            host.progress().warn(&format!("{}, camera {}: {note}", self.name(), entry.name));
        }
    }

    fn name(&self) -> String {
        self.file.display().to_string()
    }
}

impl Run for CameraCommand {
    fn run(self, host: &dyn Host) -> Result<Verdict> {
        match self {
            Self::Show(source) => {
                let entries = camera::read_all(&source.file, &source.hints)?;
                entries.iter().for_each(|entry| source.tell(host, entry));
                if let Some(gap) = entries
                    .iter()
                    .find_map(|entry| entry.required_lens().and(entry.required_size()).err())
                {
                    host.progress().warn(&format!("{}: {gap}", source.name()));
                }
                host.print_table(table(&entries))
            }
            Self::Convert { source, target } => {
                // Writing over the source would lose its other cameras and its extrinsics.
                let is_source = target.output.as_ref().is_some_and(|path| {
                    path.canonicalize()
                        .is_ok_and(|path| source.file.canonicalize().is_ok_and(|own| own == path))
                });
                ensure!(
                    !is_source,
                    Usage(format!("{} is the input; choose another --output", source.name()))
                );
                let entry = source.one(host, None)?;
                let lens = entry.required_lens().context(source.name())?;
                target.write(host, &lens, entry.size).context(source.name())
            }
            Self::Distort(mapping) => {
                map(host, mapping, Projection::distort, Projection::undistort)
            }
            Self::Undistort(mapping) => {
                map(host, mapping, Projection::undistort, Projection::distort)
            }
            Self::Save { data, item, method, target } => {
                save(host, &ResultQuery { data, item, method, noun: "set" }, &target)
            }
        }
    }
}

fn table(entries: &[Entry]) -> Table {
    let row = |entry: &Entry| {
        let sides = [entry.size.map(|size| size.width), entry.size.map(|size| size.height)];
        let mut row = vec![Value::text(&entry.name)];
        row.extend(sides.map(|side| side.map_or(Value::Missing, |side| Value::Count(side as u64))));
        row.extend(
            (0..4).map(|index| {
                Value::number(entry.lens.as_ref().map(|lens| lens.parameters()[index]))
            }),
        );
        row.push(Value::text(entry.lens.as_ref().map_or("pinhole", |lens| lens.model.name())));
        row.push(Value::Numbers(
            entry.lens.as_ref().map(|lens| lens.coefficients().to_vec()).unwrap_or_default(),
        ));
        row
    };
    Table::new(
        &["camera", "width", "height", "fx", "fy", "cx", "cy", "model", "coefficients"],
        entries.iter().map(row),
    )
}

type Map = fn(&Projection, DVec2) -> Option<DVec2>;

fn map(
    host: &dyn Host,
    Mapping { source, image, output }: Mapping,
    forward: Map,
    backward: Map,
) -> Result<Verdict> {
    let picture = image.as_deref().map(formats::read_image).transpose()?;
    let entry = source.one(host, picture.as_ref().map(|picture| picture.size()))?;
    let lens = entry.required_lens().context(source.name())?;
    if let Some((picture, output)) = picture.zip(output) {
        let camera = Camera::new(picture.size(), lens);
        let moved = remap(&picture, &camera, |pixel| backward(&camera.projection, pixel));
        let bytes = formats::encode_image(&output, &moved)?;
        formats::output::write(&output, "a remapped picture", &bytes)?;
        return Ok(Verdict::Done);
    }
    let (projection, mut unanswered) = (Projection::new(lens), 0);
    host.print(&mut |out| {
        for (number, line) in (1u64..).zip(std::io::stdin().lock().lines()) {
            let line = line.with_context(|| format!("stdin, line {number}"))?;
            let words = line
                .trim_start_matches('\u{feff}')
                .split([' ', '\t', ','])
                .filter(|word| !word.is_empty());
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
        let reach = radius.map(|radius| {
            format!("; the model is valid within {radius:.1} px of the principal point")
        });
        host.progress().warn(&format!(
            "there is no answer for {}{}",
            counted(unanswered, "point"),
            reach.unwrap_or_default()
        ));
    }
    Ok(Verdict::Done)
}
