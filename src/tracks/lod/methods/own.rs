//! A user's command as a simplifier of meshes.

use crate::external::{Call, Input};
use crate::formats::MESH_EXTENSIONS;
use crate::model::OwnCommand;
use crate::render::scan::Shading;
use crate::tracks::lod::levels::{LevelSet, Original};
use anyhow::{Result, ensure};
use std::path::Path;

pub const INPUTS: [&str; 2] = ["mesh", "faces"];

/// The levels, and the seconds of all calls: one for each budget. `path` is the original's file.
pub fn simplify<'a>(
    command: &OwnCommand,
    original: &'a Original,
    path: &Path,
) -> Result<(LevelSet<'a>, f64)> {
    let (budgets, mut levels, mut seconds) = (original.budgets(), Vec::new(), 0.0);
    ensure!(!budgets.is_empty(), "it is too small to simplify");
    for budget in budgets {
        let inputs = INPUTS.into_iter().zip([Input::file(path), Input::One(budget.to_string())]);
        let read = |written: &Path| original.level_from(written);
        let (level, own) = Call::new()?.run(command, inputs.collect(), &MESH_EXTENSIONS, read)?;
        levels.push(level);
        seconds += own;
    }
    let level_set = original.assemble(levels, Shading::Phong);
    ensure!(
        level_set.within(original.level.size() / 2).is_some(),
        "none of its meshes has at most half the original's faces; {{faces}} counts triangles"
    );
    Ok((level_set, seconds))
}
