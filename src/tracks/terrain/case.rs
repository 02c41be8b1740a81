//! A loaded site: it has each method place the vertices of its quads.

use super::item::Site;
use super::methods::{Choice, Prepared};
use super::metrics::LEVELS;
use super::quad::{Quad, SIDE};
use super::scores::judge;
use crate::external::{Call, Input};
use crate::formats::{disk, npy};
use crate::model::{Evaluation, Method, OwnCommand};
use crate::tracks::Case;
use crate::tracks::own_projection::layout_of;
use anyhow::{Context, Result, ensure};
use glam::DVec3;
use std::hint::black_box;
use std::path::{Path, PathBuf};
use std::time::Instant;

pub const COMMAND_INPUTS: [&str; 4] = ["ground", "normals", "cameras", "height"];
const SHAPE: [usize; 4] = [LEVELS.len(), SIDE, SIDE, 3];

pub struct TerrainCase(pub Site);

impl TerrainCase {
    fn run_scheme(&self, method: &Method) -> Result<Evaluation> {
        /// One pass takes microseconds, so the median of several is its time.
        const PASSES: usize = 21;
        let choice = Choice::parse(&method.name)?;
        let quads = Quad::of_levels(&self.0, &choice.cube(method, self.0.body)?, &LEVELS)?;
        let prepared = Vec::from_iter(quads.iter().map(Prepared::new));
        let place =
            || Vec::from_iter(black_box(&prepared).iter().map(|it| it.vertices(choice.scheme)));
        let mut seconds = [0.0; PASSES].map(|_| {
            let start = Instant::now();
            black_box(place());
            start.elapsed().as_secs_f64()
        });
        seconds.sort_by(f64::total_cmp);
        Ok(Evaluation { seconds: Some(seconds[PASSES / 2]), ..judge(&quads, &place().concat())? })
    }

    fn run_command(&self, command: &OwnCommand) -> Result<Evaluation> {
        let (quads, call) = (Quad::usual(&self.0, &LEVELS)?, Call::new()?);
        let file = |name: &str, shape: &[usize], of: fn(&Quad) -> &[DVec3]| -> Result<Input> {
            let path = call.path(name).with_extension("npy");
            let values = quads.iter().flat_map(of).flat_map(|vector| vector.to_array());
            disk::write_whole(&path, &npy::encode_as(shape, values)?).map(|()| Input::file(&path))
        };
        let inputs = [
            file(COMMAND_INPUTS[0], &SHAPE, |quad| &quad.ground)?,
            file(COMMAND_INPUTS[1], &SHAPE, |quad| &quad.normals)?,
            file(COMMAND_INPUTS[2], &[LEVELS.len(), 3], |quad| std::slice::from_ref(&quad.camera))?,
            Input::One(self.0.height.to_string()),
        ];
        let inputs = COMMAND_INPUTS.into_iter().zip(inputs).collect();
        let (vertices, seconds) = call.run(command, inputs, &["npy"], read_vertices)?;
        Ok(Evaluation { seconds: Some(seconds), ..judge(&quads, &vertices)? })
    }
}

fn read_vertices(path: &Path) -> Result<Vec<DVec3>> {
    disk::read_within(path, 1 << 20, |bytes| {
        let array = npy::Array::parse(bytes)?;
        ensure!(
            array.shape == SHAPE && array.holds_floats(),
            "it must hold floats of the shape {SHAPE:?}, for level, t, s and axis; its shape is {:?}",
            array.shape
        );
        Ok(array.doubles()?.chunks(3).map(DVec3::from_slice).collect())
    })
}

impl Case for TerrainCase {
    fn evaluate(&mut self, methods: &[&Method]) -> Vec<Result<Evaluation>> {
        let evaluate = |method: &&Method| match &method.command {
            Some(command) if layout_of(command).is_none() => self.run_command(command),
            _ => self.run_scheme(method),
        };
        methods.iter().map(evaluate).collect()
    }

    fn score_files(&mut self, paths: &[PathBuf]) -> Result<Evaluation> {
        let (quads, vertices) = (Quad::usual(&self.0, &LEVELS)?, read_vertices(&paths[0])?);
        judge(&quads, &vertices).with_context(|| paths[0].display().to_string())
    }
}
