//! The shared ways of rendering distortion, as this track's methods, and users' commands.

use super::item::CAMERA;
use crate::camera::Camera;
use crate::external::{Call, Input};
use crate::formats::camera::{Hints, encode_whole, read_one};
use crate::formats::{disk, flow_extensions, read_flow};
use crate::model::{Flow, Item, Method, OwnCommand};
use crate::render::distortion::LensMethod;
use crate::tracks::Listing;
use anyhow::Result;

pub const COMMAND_INPUTS: [&str; 1] = ["camera"];

pub fn listed() -> Vec<Listing> {
    let listing = |it: LensMethod| Listing {
        method: it.method(),
        summary: it.summary.into(),
        parameters: it.settings.parameters().into(),
    };
    LensMethod::all().map(listing).into()
}

pub fn sets() -> Vec<(&'static str, Vec<String>)> {
    vec![
        ("@all", vec!["*".into()]),
        ("@quick", ["vertex", "post", "post-exact", "post-wide"].map(String::from).into()),
    ]
}

pub fn suits(method: &Method, item: &Item) -> bool {
    let lens = || read_one(&item.path(CAMERA)?, &Hints::default()).ok()?.lens;
    method.name != "post" || lens().is_none_or(|lens| lens.has_one_step_inverse())
}

/// The way from each pixel to its place without distortion, as a user's command gives it.
pub fn own_inverse(command: &OwnCommand, camera: &Camera) -> Result<Flow> {
    let call = Call::new()?;
    let path = call.path("camera.yaml");
    disk::write_whole(&path, &encode_whole(camera)?)?;
    let inputs = vec![(COMMAND_INPUTS[0], Input::file(&path))];
    Ok(call.run(command, inputs, flow_extensions(), |written| read_flow(written))?.0)
}
