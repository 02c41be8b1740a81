//! A set-up as TOML, in a file of its own or as a table of a recipe.

use super::{
    BEZEL, EYE_DISTANCE, Eye, Head, LONGEST_SIDE, MAIN_PROCESS, Output, Screen, Setup, Walk, Window,
};
use crate::datasets::recipe::{Assets, Document, Fields, Value};
use crate::model::Size;
use anyhow::Result;
use glam::DVec3;
use std::path::Path;

/// The name that [`encode`] gives the path's file.
pub const WALK_FILE: &str = "path.csv";

pub fn decode(path: &Path, text: &str) -> Result<Setup> {
    let document = Document { label: &path.display().to_string(), text };
    let table = document.parse()?;
    let top = Fields::new(document, 0..0, vec![table.get_ref()]);
    let setup = read(&top, &Assets::beside(path))?;
    top.finish("a set-up").map(|()| setup)
}

pub fn read(top: &Fields, assets: &Assets) -> Result<Setup> {
    let observer = top.table("observer")?;
    let design = Head::looking(
        observer.read("position", DVec3::new(0.0, 1.6, 0.0), Value::vector)?,
        observer.read("forward", DVec3::NEG_Z, Value::vector)?,
        observer.read("up", DVec3::Y, Value::vector)?,
    );
    let design = design.map_err(|cause| observer.error(cause))?;
    let eye_distance = observer.number("eye_distance", EYE_DISTANCE, 0.0..=1.0)?;
    let walk = observer.read("path", None, |value| {
        let path = assets.path(value)?;
        let walk = Walk::read(&path, design.turn).map_err(|it| value.error(format!("{it:#}")))?;
        Ok(Some((path, walk)))
    })?;
    observer.finish("the observer")?;
    top.required("windows")?;
    let windows = top.tables("windows")?.iter().map(window).collect::<Result<_>>()?;
    let bezel = top.number("bezel", BEZEL, 0.0..=1.0)?;
    Ok(Setup { design, eye_distance, walk, bezel, windows, notes: Vec::new() })
}

fn name(value: Value) -> Result<String> {
    let text = value.text()?;
    let is_sound = !text.trim().is_empty() && text.len() <= 100;
    is_sound.then(|| text.into()).ok_or_else(|| value.must_be("1 to 100 letters"))
}

fn window(fields: &Fields) -> Result<Window> {
    let (size, corners) = (fields.required("size")?, fields.required("corners")?);
    let Ok(&[width, height]) = size.list().as_deref() else {
        return Err(size.must_be("[width, height]"));
    };
    let Ok(&[a, b, c]) = corners.list().as_deref() else {
        return Err(corners.must_be("three points: bottom left, bottom right and top left"));
    };
    let outputs = Vec::from_iter(Output::all().into_iter().map(|it| (it.name(), it)));
    let window = Window {
        name: name(fields.required("name")?)?,
        process: fields.read("process", MAIN_PROCESS.into(), name)?,
        size: Size::new(width.whole(1..=LONGEST_SIDE)?, height.whole(1..=LONGEST_SIDE)?),
        screen: Screen([a.vector()?, b.vector()?, c.vector()?]),
        output: fields.read("output", Output::Mono(Eye::Center), |it| it.choice(&outputs))?,
        is_fixed_to_observer: fields.flag("fixed_to_observer", false)?,
    };
    fields.finish("a window").map(|()| window)
}

pub fn encode(setup: &Setup) -> String {
    let point = |it: DVec3| format!("{:?}", (it + 0.0).to_array());
    let Head { position, turn } = setup.design;
    let mut text = format!(
        "bezel = {:?}\n\n[observer]\nposition = {}\nforward = {}\nup = {}\neye_distance = {:?}\n",
        setup.bezel,
        point(position),
        point(turn * DVec3::NEG_Z),
        point(turn * DVec3::Y),
        setup.eye_distance
    );
    text.extend(setup.walk.as_ref().map(|_| format!("path = \"{WALK_FILE}\"\n")));
    for Window { name, process, size, screen, output, is_fixed_to_observer } in &setup.windows {
        let [name, process] = [name, process].map(|it| ::toml::Value::from(it.as_str()));
        text += &format!(
            "\n[[windows]]\nname = {name}\nprocess = {process}\nsize = [{}, {}]\ncorners = [{}]\n\
             output = \"{}\"\nfixed_to_observer = {is_fixed_to_observer}\n",
            size.width,
            size.height,
            screen.0.map(point).join(", "),
            output.name()
        );
    }
    text
}
