//! Shares a frame's views among local processes. Each gets the scene and its matrices as JSON, draws
//! them in turn with one device, and leaves the pixels in a folder.

use crate::datasets::recipe::RecipeText;
use crate::external::ending;
use crate::formats::disk;
use crate::gpu;
use crate::model::{Grid, Progress, Size};
use crate::paint::Rgb;
use crate::tracks::screens::draw::Painter;
use anyhow::{Context, Result, ensure};
use glam::DMat4;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

/// What one process draws.
#[derive(Serialize, Deserialize)]
pub struct Frame {
    pub process: String,
    /// The recipe's path and text.
    pub scene: (PathBuf, String),
    pub samples: usize,
    pub cube: Option<usize>,
    /// Each with its number among the set-up's.
    pub views: Vec<(usize, Size, [f64; 16])>,
}

fn pixels_file(folder: &Path, view: usize) -> PathBuf {
    folder.join(format!("{view}.rgb"))
}

impl Frame {
    fn draw(&self, folder: &Path) -> Result<()> {
        let (path, text) = self.scene.clone();
        let mut painter = Painter::new(&RecipeText { path, text, is_small: false }, self.samples)?;
        self.views.iter().try_for_each(|&(view, size, matrix)| {
            let picture = painter.draw(DMat4::from_cols_array(&matrix), size, self.cube)?;
            disk::write_whole(&pixels_file(folder, view), picture.data().as_flattened())
        })
    }

    fn draw_in_worker(&self, folder: &Path, number: usize) -> Result<()> {
        let file = folder.join(format!("{number}.json"));
        disk::write_whole(&file, &serde_json::to_vec(self)?)?;
        let program = std::env::current_exe().context("cannot find this program's file")?;
        let output = Command::new(program)
            .args(["screens", "--worker"])
            .arg(file)
            .args(gpu::preferred().map(|adapter| format!("--adapter={adapter}")))
            .stdin(Stdio::null())
            .output()
            .context("cannot start it")?;
        let said = String::from_utf8_lossy(&output.stderr);
        let cause = said.lines().rev().find_map(|line| line.strip_prefix("error: "));
        ensure!(output.status.success(), "{}", cause.map_or(ending(output.status), String::from));
        Ok(())
    }
}

/// What a worker does with the file that it is given.
pub fn serve(file: &Path) -> Result<()> {
    let frame: Frame = disk::read_with(file, |bytes| Ok(serde_json::from_slice(bytes)?))?;
    frame.draw(file.parent().unwrap_or(file))
}

/// This process is the first. As many run at a time as there are cores.
pub fn draw(frames: &[Frame], folder: &Path, progress: &dyn Progress) -> Result<()> {
    progress.begin("Drawing", frames.len());
    frames.par_iter().enumerate().with_max_len(1).try_for_each(|(number, frame)| {
        let outcome =
            if number == 0 { frame.draw(folder) } else { frame.draw_in_worker(folder, number) };
        progress.advance();
        outcome.with_context(|| format!("process '{}'", frame.process))
    })
}

pub fn picture(folder: &Path, view: usize, size: Size) -> Result<Grid<Rgb>> {
    disk::read_with(&pixels_file(folder, view), |bytes| {
        ensure!(bytes.len() == 3 * size.pixels(), "the file is truncated");
        Ok(Grid::new(size, bytes.as_chunks().0.into()))
    })
}
