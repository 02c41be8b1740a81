//! `fieldbench detect`: what a detector finds in pictures of a board.

use crate::datasets::folders::{file_name, is_image};
use crate::external::opencv;
use crate::model::text::{Usage, choose};
use crate::model::{Table, Value};
use crate::tracks::calib::item::{Board, VIEW, moments};
use crate::tracks::calib::layouts::gather;
use crate::tracks::calib::methods::detect::{Detector, Finding};
use crate::tracks::{Host, Run, Verdict};
use anyhow::{Context, Result, ensure};
use clap::Parser;
use std::path::PathBuf;

/// Find a calibration board in pictures or a video, and list what each picture shows
#[derive(Parser)]
#[command(
    name = "detect",
    after_help = "Example:\n  fieldbench detect photos/ --board chess:9x6:25mm --points --format csv"
)]
pub struct DetectCommand {
    /// A folder of pictures, one picture, or a video
    path: PathBuf,
    /// Such as chess:9x6:25mm (inner corners), circles:10x8:20mm, acircles:4x11:20mm,
    /// charuco:8x8:25mm:19mm:4X4_1000 (squares) or aprilgrid:6x6:88mm:0.3 (tags)
    #[arg(long)]
    board: Board,
    /// A folder's pictures are all from one camera, whatever their names
    #[arg(long)]
    one_camera: bool,
    /// native, or OpenCV's classic or sector
    #[arg(long, value_name = "NAME", default_value = "native")]
    detector: String,
    /// List every point: its place on the board in millimetres, and its pixel
    #[arg(long)]
    points: bool,
}

struct Picture {
    set: String,
    path: PathBuf,
    moment: String,
    finding: Finding,
}

impl Run for DetectCommand {
    fn run(self, host: &dyn Host) -> Result<Verdict> {
        let detector = choose("detector", &self.detector, Detector::ALL, Detector::name)?;
        ensure!(
            detector.knows(&self.board),
            Usage(format!("the detector {} cannot find the board {}", detector.name(), self.board))
        );
        // Pictures are searched side by side.
        opencv::limit_threads(1);
        let pictures = self.search(detector, host)?;
        let is_found = pictures.iter().any(|picture| picture.finding.outcome.is_ok());
        let table = if self.points { points(&pictures, &self.board) } else { summary(&pictures) };
        Ok(host.print_table(table)?.max(Verdict::failed_if(!is_found)))
    }
}

impl DetectCommand {
    fn search(&self, detector: Detector, host: &dyn Host) -> Result<Vec<Picture>> {
        if self.path.is_file() && is_image(&self.path) {
            let (path, finding) = (self.path.clone(), detector.find(&self.path, &self.board)?);
            return Ok(vec![Picture { set: String::new(), path, moment: String::new(), finding }]);
        }
        let scratch = tempfile::tempdir().context("cannot make a temporary folder")?;
        let gathered =
            gather(&self.path, &self.board, self.one_camera, scratch.path(), host.progress())?;
        gathered.notes.iter().for_each(|note| host.say(note));
        let mut pictures = Vec::new();
        for (set, native) in gathered.sets {
            let paths = Vec::from_iter(set.paths(VIEW));
            let found = match detector {
                Detector::Native => native,
                other => other.detect_in(&paths, &self.board)?,
            };
            let remarks = found.unused(&paths).into_iter().filter(|_| detector != Detector::Native);
            remarks.for_each(|line| {
                host.say(&format!("{}, by {}: {line}", set.name, detector.name()))
            });
            for ((path, moment), finding) in
                paths.into_iter().zip(moments(&set)).zip(found.findings)
            {
                pictures.push(Picture { set: set.name.clone(), path, moment, finding });
            }
        }
        Ok(pictures)
    }
}

impl Picture {
    fn row(&self, rest: impl IntoIterator<Item = Value>) -> Vec<Value> {
        [&self.set, file_name(&self.path)].map(Value::text).into_iter().chain(rest).collect()
    }
}

fn summary(pictures: &[Picture]) -> Table {
    let row = |picture: &Picture| {
        let (count, numbering, cause) = match &picture.finding.outcome {
            Ok(sighting) => (sighting.points.len(), sighting.numbering.name(), String::new()),
            Err(miss) => (0, "", miss.to_string()),
        };
        picture.row([
            Value::text(&picture.moment),
            Value::Count(count as u64),
            Value::text(numbering),
            Value::number(Some(picture.finding.seconds)),
            Value::text(cause),
        ])
    };
    let columns = ["set", "picture", "moment", "points", "numbering", "seconds", "cause"];
    Table::new(&columns, pictures.iter().map(row))
}

fn points(pictures: &[Picture], board: &Board) -> Table {
    let rows = pictures.iter().flat_map(|picture| {
        picture.finding.outcome.iter().flat_map(|seen| &seen.points).map(|&(index, pixel)| {
            let place = board.point(index) * board.pitch_mm;
            let numbers = [place.x, place.y, pixel.x, pixel.y].map(|it| Value::number(Some(it)));
            picture.row([Value::Count(index as u64)].into_iter().chain(numbers))
        })
    });
    Table::new(&["set", "picture", "point", "board_x", "board_y", "x", "y"], rows)
}
