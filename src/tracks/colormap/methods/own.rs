//! Maps from the user's files and commands.

use crate::external::{Call, Input};
use crate::formats::color_table::{self, ColorTable};
use crate::model::{OwnCommand, Parameter};
use crate::paint::Gradient;
use crate::tracks::colormap::item::{MapKind, Use};
use anyhow::{Context, Result, ensure};
use std::path::Path;

pub const INPUTS: [&str; 2] = ["kind", "levels"];
pub const ONLY: Parameter = Parameter::choice(
    "only",
    &["any", "sequential", "diverging", "isoluminant", "qualitative"],
    "The one kind of map that the command makes",
);

/// `None` if it makes all kinds.
pub fn declared_kind(command: &OwnCommand) -> Result<Option<MapKind>> {
    let kind = command.parameters.get(ONLY.name).filter(|&kind| *kind != ONLY.value_text());
    kind.map(|kind| MapKind::named(kind)).transpose()
}

/// The map, and the command's seconds.
pub fn call(command: &OwnCommand, Use { kind, levels }: Use) -> Result<(ColorTable, f64)> {
    let values = [kind.name().into(), levels.to_string()].map(Input::One);
    let inputs = INPUTS.into_iter().zip(values).collect();
    Call::new()?.run(command, inputs, &color_table::EXTENSIONS, |path| {
        // `numpy.save` into an open file leaves the name as it is.
        let is_array = std::fs::File::open(path).is_ok_and(|mut file| {
            let mut start = [0; 6];
            std::io::Read::read_exact(&mut file, &mut start).is_ok() && start == *b"\x93NUMPY"
        });
        let array = path.with_extension("npy");
        let path = if is_array { std::fs::rename(path, &array).map(|()| &*array)? } else { path };
        let table = color_table::read(path, None)?;
        let rows = table.gradient.colors().len();
        ensure!(rows == levels, "it wrote {rows} rows, but {{levels}} is {levels}");
        Ok(table)
    })
}

/// A qualitative map's entries are taken from its start.
pub fn first(gradient: &Gradient, levels: usize) -> Result<Gradient> {
    let all = gradient.colors();
    let taken = all
        .get(..levels)
        .with_context(|| format!("the map has {} colours, and {levels} are needed", all.len()))?;
    Ok(Gradient::even(taken.into()))
}

pub fn read(path: &Path, preset: Option<&str>, kind: MapKind) -> Result<ColorTable> {
    let mut table = color_table::read(path, preset)?;
    if !kind.is_continuous() && color_table::is_strip(path) {
        // A patch of several pixels is one colour.
        let mut patches = table.gradient.colors().to_vec();
        patches.dedup();
        ensure!(patches.len() > 1, "{}: the strip has one colour", path.display());
        table.gradient = Gradient::even(patches);
    }
    Ok(table)
}
