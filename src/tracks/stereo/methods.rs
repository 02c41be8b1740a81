//! The shared matchers, the flow estimators held to the rows, and users' commands.

use super::NAME;
use crate::external::{Call, Input};
use crate::formats::map::{self, Scale};
use crate::formats::{flow_extensions, read_flow};
use crate::model::text::{split_at_colon, unknown_name};
use crate::model::{Flow, Grid, Method, Plane, Settings, Stopwatch};
use crate::motion::stereo::{Matcher, matchers};
use crate::motion::{self, Estimator, Family, estimators};
use crate::tracks::{Contract, Listing};
use anyhow::{Result, bail};
use std::path::PathBuf;

pub const COMMAND_INPUTS: [&str; 3] = ["left", "right", "disparities"];
/// Follows the name of a flow method that could be taken for a matcher.
const ROWS: &str = "-rows";

pub enum BuiltIn {
    Matcher(Matcher),
    Flow(Estimator),
}

fn all() -> impl Iterator<Item = BuiltIn> {
    let matchers = matchers().iter().cloned().map(BuiltIn::Matcher);
    matchers.chain(estimators().iter().cloned().map(BuiltIn::Flow))
}

impl BuiltIn {
    /// From `NAME` or `NAME:PARAMETER=VALUE,…`.
    pub fn named(text: &str) -> Result<Self> {
        let name = split_at_colon(text).0;
        match all().find(|it| it.base_name() == name) {
            Some(Self::Matcher(_)) => Matcher::named(text).map(Self::Matcher),
            Some(Self::Flow(it)) => {
                Estimator::named(&format!("{}{}", it.base_name, &text[name.len()..]))
                    .map(Self::Flow)
            }
            None => {
                bail!(unknown_name("method", name, Vec::from_iter(all().map(|it| it.base_name()))))
            }
        }
    }

    fn base_name(&self) -> String {
        match self {
            Self::Matcher(it) => it.base_name.into(),
            Self::Flow(it) if matchers().iter().any(|other| other.base_name == it.base_name) => {
                format!("{}{ROWS}", it.base_name)
            }
            Self::Flow(it) => it.base_name.into(),
        }
    }

    fn settings(&self) -> &Settings {
        match self {
            Self::Matcher(it) => &it.settings,
            Self::Flow(it) => &it.settings,
        }
    }

    pub fn method(&self) -> Method {
        match self {
            Self::Matcher(it) => it.method(),
            Self::Flow(it) => {
                Method { name: it.settings.method_name(&self.base_name()), ..it.method() }
            }
        }
    }

    pub fn needs_opencv(&self) -> bool {
        let (Self::Matcher(Matcher { family, .. }) | Self::Flow(Estimator { family, .. })) = self;
        *family == Family::OpenCv
    }

    pub fn estimate(&self, [left, right]: &[Plane; 2], disparities: usize) -> Result<Plane> {
        match self {
            Self::Matcher(it) => it.estimate(left, right, disparities),
            Self::Flow(it) => Ok(along_rows(&it.estimate(left, right)?)),
        }
    }
}

/// Of the flow from the left view to the right one.
fn along_rows(flow: &Flow) -> Plane {
    flow.u.zip_map(&flow.v, |u, v| if Flow::is_known(u, v) { 0.0 - u } else { f32::NAN })
}

pub fn listed() -> Vec<Listing> {
    let listing = |it: BuiltIn| Listing {
        method: it.method(),
        summary: match &it {
            BuiltIn::Matcher(it) => it.summary.into(),
            BuiltIn::Flow(it) => format!("flow along the rows; {}", it.summary),
        },
        parameters: it.settings().parameters().to_vec(),
    };
    all().map(listing).collect()
}

pub fn sets() -> Vec<(&'static str, Vec<String>)> {
    let names = |is_member: fn(&BuiltIn) -> bool| {
        all().filter(is_member).map(|it| it.base_name()).collect()
    };
    vec![
        ("@matchers", names(|it| matches!(it, BuiltIn::Matcher(_)))),
        ("@quick", names(|it| matches!(it, BuiltIn::Matcher(_)))),
        ("@flow", names(|it| matches!(it, BuiltIn::Flow(it) if it.family != Family::Gpu))),
        ("@all", vec!["*".into()]),
    ]
}

/// A user's flow method as one of this track.
pub fn held_to_rows(own: &Method, contract: &Contract) -> Option<Method> {
    let name = format!("{}{ROWS}", own.name);
    (contract.inputs == motion::COMMAND_INPUTS).then(|| Method { name, ..own.clone() })
}

/// What a method is given.
pub struct Views {
    pub planes: [Plane; 2],
    pub paths: [PathBuf; 2],
    pub disparities: usize,
}

/// The disparity and the method's seconds.
pub fn estimate(method: &Method, views: &Views) -> Result<(Grid<f64>, f64)> {
    let known = |plane: Plane| plane.map(|it| if it.is_finite() { it.into() } else { f64::NAN });
    let Some(command) = &method.command else {
        let (built_in, start) = (BuiltIn::named(&method.name)?, Stopwatch::start());
        let (disparity, seconds) =
            (built_in.estimate(&views.planes, views.disparities)?, start.seconds());
        return Ok((known(disparity), seconds));
    };
    let files = views.paths.iter().map(|path| Input::file(path));
    if command.track != NAME {
        let inputs = motion::COMMAND_INPUTS.into_iter().zip(files).collect();
        return Call::new()?.run(command, inputs, flow_extensions(), |path| {
            Ok(known(along_rows(&read_flow(path)?)))
        });
    }
    let values = files.chain([Input::One(views.disparities.to_string())]);
    let scale = Scale::new(None, "write 16 bits or floats, since nothing");
    Call::new()?.run(
        command,
        COMMAND_INPUTS.into_iter().zip(values).collect(),
        &map::EXTENSIONS,
        |path| map::read_disparity(path, scale),
    )
}
