//! Cameras from elsewhere: submitted files, and users' commands.

use crate::camera::Lens;
use crate::external::{Call, Input};
use crate::formats::camera::{self, Hints};
use crate::model::{OwnCommand, Size};
use crate::tracks::calib::item::Board;
use anyhow::{Context, Result};
use std::path::{Path, PathBuf};

/// The placeholders of a command, besides its output.
pub const COMMAND_INPUTS: [&str; 2] = ["images", "board"];

/// `size` is that of the pictures.
pub fn read(path: &Path, size: Size) -> Result<Lens> {
    let entry = camera::read_one(path, &Hints { size: Some(size), ..Hints::default() })?;
    entry.required_lens().with_context(|| path.display().to_string())
}

/// The lens and the command's seconds.
pub fn call<'a>(
    command: &OwnCommand,
    pictures: impl Iterator<Item = &'a PathBuf>,
    board: &Board,
    size: Size,
) -> Result<(Lens, f64)> {
    let values = [
        Input::Many(pictures.map(|path| path.display().to_string()).collect()),
        Input::One(board.to_string()),
    ];
    Call::new()?.run(
        command,
        COMMAND_INPUTS.into_iter().zip(values).collect(),
        &camera::EXTENSIONS,
        |path| read(path, size),
    )
}
