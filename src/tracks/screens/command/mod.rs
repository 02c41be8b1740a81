//! `fieldbench screens`: its spelling and its work.

mod processes;

use super::draw::{HALL, as_observed, find_scene, first_scene};
use super::item::summary;
use super::methods::{Camera, Viewer, own};
use super::scores::seams::seam_points;
use super::setup::{Head, Output, QvrOptions, Setup, View};
use crate::datasets::owned_folder;
use crate::formats::{self, disk, output};
use crate::model::text::counted;
use crate::model::{Image, Table, Value};
use crate::tracks::{Host, Run, Verdict};
use anyhow::{Context, Result};
use clap::Parser;
use glam::{DMat4, DVec2, DVec3};
use processes::Frame;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

/// No window's picture has a dot in its stem, so none has this name.
const OBSERVED: &str = "observer.view.png";

/// Check a display set-up, give each view's frustum, or draw its windows; needs no catalog
#[derive(Parser)]
#[command(
    name = "screens",
    after_help = "Examples:\n  fieldbench screens cave.toml --head 0.5,1.6,0.25\n  fieldbench \
                  screens lab.qvr --scene room.toml --output frames"
)]
pub struct Screens {
    /// The set-up, as .toml or QVR's .qvr
    setup: PathBuf,
    /// Where the head is, in metres [default: the design position]
    #[arg(long, value_name = "X,Y,Z", value_parser = point, allow_hyphen_values = true)]
    head: Option<DVec3>,
    /// Where the head is at this second of its path
    #[arg(long, value_name = "SECONDS", value_parser = seconds, conflicts_with = "head")]
    time: Option<f64>,
    /// A built-in method of the track screens
    #[arg(long, value_name = "NAME", default_value = "off-axis")]
    method: String,
    /// Draw the first scene of this recipe [default: a hall]
    #[arg(long, value_name = "RECIPE", requires = "output")]
    scene: Option<String>,
    /// A folder for each window's picture, views.json with the matrices, and what the observer sees
    #[arg(long, value_name = "DIR")]
    output: Option<PathBuf>,
    /// Samples along each side of a pixel
    #[arg(long, value_name = "N", default_value_t = 2, value_parser = clap::value_parser!(u8).range(1..=8))]
    samples: u8,
    /// Save the JSON that a method's command is given, to make matrices for `submit`
    #[arg(long, value_name = "FILE")]
    request: Option<PathBuf>,
    #[command(flatten)]
    qvr: QvrOptions,
    /// The file is a frame that another process of this program hands over
    #[arg(long, hide = true)]
    worker: bool,
}

fn point(text: &str) -> Result<DVec3, &'static str> {
    let number = |text: &str| text.trim().parse().ok().filter(|it: &f64| it.abs() <= 1e6);
    let numbers: Option<Vec<f64>> = text.split(',').map(number).collect();
    let numbers = numbers.filter(|numbers| numbers.len() == 3);
    numbers.map(|it| DVec3::from_slice(&it)).ok_or("write three numbers, such as 0,1.6,0.25")
}

fn seconds(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|it: &f64| it.is_finite()).ok_or("it must be a number")
}

impl Run for Screens {
    fn run(self, host: &dyn Host) -> Result<Verdict> {
        if self.worker {
            return processes::serve(&self.setup).map(|()| Verdict::Done);
        }
        let (viewer, file) = (Viewer::named(&self.method)?, || self.setup.display().to_string());
        let setup = Setup::read(&self.setup, &self.qvr)?;
        viewer.vet(&setup)?;
        if let Some(((_, walk), time)) = setup.walk.as_ref().zip(self.time) {
            let (start, end) = (walk.start(), walk.end());
            anyhow::ensure!(
                (start..=end).contains(&time),
                "{}: its path runs from {start} to {end} s",
                file()
            );
        }
        let still = Head { position: self.head.unwrap_or(setup.design.position), ..setup.design };
        let head_at = |later: f64| self.time.map_or(still, |time| setup.head_at(time + later));
        let head = head_at(0.0);
        setup
            .vet_at(&[(head, format!("with the head at {:.3}", head.position))])
            .with_context(file)?;
        setup.notes.iter().for_each(|note| host.say(note));
        setup.warnings().iter().for_each(|warning| host.progress().warn(warning));
        let cameras = setup.views().into_iter().map(|view| viewer.camera(&setup, view, &head_at));
        let cameras = cameras.collect::<Result<Vec<_>>>()?;
        if let Some(path) = &self.request {
            host.vet_output(path)?;
            output::write(path, "the views of a set-up", &own::request(&setup)?)?;
        }
        if let Some(folder) = &self.output {
            host.vet_output(folder)?;
            self.draw(host, &setup, (head, &cameras), viewer.cube(), folder)?;
        }
        let seams = BTreeSet::from_iter(seam_points(&setup, head).iter().map(|point| point.views));
        let views = setup.views();
        let pairs = BTreeSet::from_iter(seams.iter().map(|both| {
            let [a, b] = both.map(|view| views[view].window);
            (a.min(b), a.max(b))
        }));
        host.print_table(table(&setup, head, &cameras, &seams))?;
        host.say(&format!("{}; {}; no faults", summary(&setup), counted(pairs.len(), "seam")));
        Ok(Verdict::Done)
    }
}

fn table(setup: &Setup, head: Head, cameras: &[Camera], seams: &BTreeSet<[usize; 2]>) -> Table {
    let views = setup.views();
    let row = |(index, (&view, camera)): (usize, (&View, &Camera))| {
        let (window, eye) = (&setup.windows[view.window], setup.eye(view.eye, head));
        let (screen, field) = (window.screen_at(head), camera.frustum.field_of_view());
        let arcmin =
            [DVec2::ZERO, screen.nearest(eye)].map(|at| screen.arcmin(window.size, eye, at));
        let others = (0..views.len())
            .filter(|&other| seams.contains(&[index, other]) || seams.contains(&[other, index]));
        let others = Vec::from_iter(others.map(|it| setup.windows[views[it].window].name.as_str()));
        let numbers =
            [&[screen.distance(eye)][..], &camera.frustum.0, &field.to_array(), &arcmin].concat();
        [window.name.as_str(), view.eye.name()]
            .map(Value::text)
            .into_iter()
            .chain(numbers.into_iter().map(Value::Number))
            .chain([Value::Text(others.join(" ")), Value::text(&window.process)])
            .collect()
    };
    let columns =
        "window eye distance left right bottom top fov_x fov_y arcmin arcmin_max seams process";
    Table::new(&Vec::from_iter(columns.split(' ')), views.iter().zip(cameras).enumerate().map(row))
}

impl Screens {
    fn draw(
        &self,
        host: &dyn Host,
        setup: &Setup,
        (head, cameras): (Head, &[Camera]),
        cube: Option<usize>,
        folder: &Path,
    ) -> Result<()> {
        let (scene, views) = (find_scene(self.scene.as_deref().unwrap_or(HALL.0))?, setup.views());
        // A bad scene is refused before a folder is made, and once.
        first_scene(&scene)?;
        let window = |view: usize| &setup.windows[views[view].window];
        let frame = |process: &str| Frame {
            process: process.into(),
            scene: (scene.path.clone(), scene.text.clone()),
            samples: self.samples.into(),
            cube,
            views: (0..views.len())
                .filter(|&view| window(view).process == process)
                .map(|view| (view, window(view).size, cameras[view].matrix().to_cols_array()))
                .collect(),
        };
        let frames = Vec::from_iter(setup.processes().into_iter().map(frame));
        owned_folder::fill(folder, "the pictures of a set-up", |stage| {
            let pixels = tempfile::tempdir_in(stage)?;
            processes::draw(&frames, pixels.path(), host.progress())?;
            let picture = |view: usize| processes::picture(pixels.path(), view, window(view).size);
            for (index, window) in setup.windows.iter().enumerate() {
                let own = (0..views.len()).filter(|&view| views[view].window == index);
                let mut pictures = own.map(picture).collect::<Result<Vec<_>>>()?;
                if let Output::Combined(layout) = window.output {
                    pictures = vec![layout.combine(&pictures[0], &pictures[1])];
                }
                for (name, picture) in window.files().iter().zip(pictures) {
                    formats::write_image(&stage.join(name), &Image::from_colors(&picture))?;
                }
            }
            formats::write_image(
                &stage.join(OBSERVED),
                &Image::from_colors(&as_observed(setup, head, picture)?),
            )?;
            let described = describe(setup, (self.time.unwrap_or(0.0), head), cameras)?;
            disk::write_whole(&stage.join("views.json"), &described)
        })
    }
}

/// What a method's command is given, with each view's matrices as lists of rows.
fn describe(setup: &Setup, pose: (f64, Head), cameras: &[Camera]) -> Result<Vec<u8>> {
    let rows = |matrix: DMat4| serde_json::json!(matrix.transpose().to_cols_array_2d());
    let view = |(view, camera): (View, &Camera)| {
        let mut entry = own::describe_view(setup, 0, pose.1, view);
        entry["frustum"] = serde_json::json!(camera.frustum.0);
        entry["view"] = rows(camera.view);
        entry["projection"] = rows(camera.frustum.projection());
        entry["matrix"] = rows(camera.matrix());
        entry
    };
    own::describe(setup, &[pose], setup.views().into_iter().zip(cameras).map(view).collect())
}
