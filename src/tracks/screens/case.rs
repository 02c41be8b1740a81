//! A loaded set-up: it gets each method's matrices, draws with them, and has both judged.

use super::draw::Painter;
use super::item;
use super::methods::{Viewer, own};
use super::scores::Judge;
use super::scores::pictures::{ColorErrors, through_screen};
use super::setup::{NEAR, Setup};
use crate::model::{Evaluation, Grid, Item, Method, Output, Storable};
use crate::paint::Rgb;
use crate::render::Projection;
use crate::tracks::Case;
use anyhow::{Context, Result};
use glam::DMat4;
use serde::{Deserialize, Serialize};
use std::path::PathBuf;
use std::time::Instant;

/// Along each side of a pixel, for the methods and the truth alike.
pub const SAMPLES: usize = 1;
/// True pictures beyond this many pixels are traced again for each method.
const KEPT_PIXELS: usize = 100_000_000;

/// What a method draws the first pose with, from which its pictures can be made again.
#[derive(Serialize, Deserialize)]
pub struct Drawing {
    /// For each view, as the method gave it.
    pub matrices: Vec<[f64; 16]>,
    pub has_gl_depth: bool,
    pub cube: Option<usize>,
}

impl Drawing {
    /// With a depth of 0 to 1.
    pub fn matrix(&self, view: usize) -> DMat4 {
        let matrix = DMat4::from_cols_array(&self.matrices[view]);
        if self.has_gl_depth { own::from_gl_depth(matrix) } else { matrix }
    }
}

impl Storable for Drawing {
    fn to_output(&self) -> Output {
        Output(serde_json::to_vec(self).unwrap_or_default())
    }

    fn from_output(output: &Output) -> Option<Self> {
        serde_json::from_slice(&output.0).ok()
    }
}

pub fn true_picture(painter: &Painter, setup: &Setup, view: usize) -> Result<Grid<Rgb>> {
    let (view, head) = (setup.views()[view], setup.head_at(setup.times()[0]));
    let (screen, size) = (setup.screen(view, head), setup.windows[view.window].size);
    painter.trace(&through_screen(screen, size, setup.eye(view.eye, head)))
}

/// How far from its camera the matrix starts to draw, along the axis of its depth.
pub fn near_distance(matrix: DMat4) -> Option<f64> {
    let projection = Projection::of_matrix(matrix, crate::model::Size::new(1, 1)).ok()?;
    Some(projection.near.length().recip())
}

pub struct SetupCase {
    setup: Setup,
    judge: Judge,
    painter: Painter,
    /// Of the first views.
    truths: Vec<Grid<Rgb>>,
}

impl SetupCase {
    /// Tracing the truth also compiles the shader, so no method's time holds that.
    pub fn open(item: &Item) -> Result<Self> {
        let (setup, painter) = (item::load(item)?, Painter::new(&item::scene(item)?, SAMPLES)?);
        let (mut truths, mut pixels) = (Vec::new(), 0);
        while truths.len() < setup.views().len() && pixels < KEPT_PIXELS {
            let truth = true_picture(&painter, &setup, truths.len())?;
            pixels += truth.size().pixels();
            truths.push(truth);
        }
        Ok(Self { judge: Judge::new(&setup), setup, painter, truths })
    }

    /// `seconds` are those of choosing the matrices; drawing the first pose is added.
    fn judged(
        &mut self,
        matrices: &[DMat4],
        (has_gl_depth, cube): (bool, Option<usize>),
        mut seconds: Option<f64>,
    ) -> Result<Evaluation> {
        let (setup, views) = (&self.setup, self.setup.views());
        let first = matrices[..views.len()].iter().map(DMat4::to_cols_array).collect();
        let drawing = Drawing { matrices: first, has_gl_depth, cube };
        let (mut evaluation, mut errors) = (self.judge.score(matrices), ColorErrors::new());
        self.painter.forget_cubes();
        for (index, &view) in views.iter().enumerate() {
            let (size, start) = (setup.windows[view.window].size, Instant::now());
            let picture = self.painter.draw(drawing.matrix(index), size, cube);
            let picture = picture.with_context(|| setup.label(view))?;
            seconds = seconds.map(|seconds| seconds + start.elapsed().as_secs_f64());
            match self.truths.get(index) {
                Some(truth) => errors.add(&picture, truth),
                None => errors.add(&picture, &true_picture(&self.painter, setup, index)?),
            }
        }
        evaluation.scores.extend(errors.scores());
        let near = (0..views.len()).filter_map(|view| near_distance(drawing.matrix(view)));
        evaluation.warnings.extend(
            near.into_iter().find(|near| (near / NEAR - 1.0).abs() > 0.01).map(|near| {
                format!(
                    "another near plane than {NEAR} m, as with another range of depth: {near:.3} m"
                )
            }),
        );
        let heads = setup.times().map(|time| setup.head_at(time));
        if heads[0] == setup.design && heads.iter().any(|&head| head != setup.design) {
            let cause = "ie misses errors of tracking: it sees only the first pose, and the path \
                         starts at the design position";
            evaluation.warnings.push(cause.into());
        }
        Ok(Evaluation { seconds, output: Some(drawing.to_output()), ..evaluation })
    }

    fn run(&mut self, method: &Method) -> Result<Evaluation> {
        if let Some(command) = &method.command {
            let has_gl_depth = own::has_gl_depth(command)?;
            let (matrices, seconds) = own::call(command, &self.setup)?;
            return self.judged(&matrices, (has_gl_depth, None), Some(seconds));
        }
        let (viewer, start) = (Viewer::named(&method.name)?, Instant::now());
        let matrices = viewer.matrices(&self.setup)?;
        self.judged(&matrices, (false, viewer.cube()), Some(start.elapsed().as_secs_f64()))
    }
}

impl Case for SetupCase {
    fn evaluate(&mut self, methods: &[&Method]) -> Vec<Result<Evaluation>> {
        methods.iter().map(|method| self.run(method)).collect()
    }

    fn score_files(&mut self, paths: &[PathBuf]) -> Result<Evaluation> {
        let matrices = own::read(&paths[0], &self.setup)?;
        self.judged(&matrices, (false, None), None).with_context(|| paths[0].display().to_string())
    }
}
