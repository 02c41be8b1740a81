//! The shared ways of rendering distortion, as this track's methods.

use super::item::CAMERA;
use crate::formats::camera::{Hints, read_one};
use crate::model::{Item, Method};
use crate::render::distortion::LensMethod;
use crate::tracks::Listing;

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
