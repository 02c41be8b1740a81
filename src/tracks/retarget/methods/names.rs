//! The methods' names, parameters and sets.

use super::{Control, Fill, Warp, Warper};
use crate::model::text::{Usage, choose, split_at_colon, unknown_name};
use crate::model::{Method, OwnCommand, Parameter, Settings};
use crate::motion::stereo::{Matcher, matchers};
use crate::tracks::Listing;
use anyhow::{Result, bail, ensure};
use std::sync::Arc;

pub const PARTS: [&str; 3] = ["warp", "fill", "source of disparity"];

/// Of the warps, the fills and the search for an estimator.
const VERSION: u32 = 1;
/// The disparity that comes with the pictures.
const GIVEN: &str = "true";
const THRESHOLD: Parameter = Parameter::real(
    "threshold",
    1.0,
    0.01,
    1e4,
    "px by which a cell's corners may move apart before it has no weight",
);

impl Warp {
    const ALL: [Self; 6] = [
        Self::Mesh,
        Self::MeshOnGpu,
        Self::MeshNearer,
        Self::MeshLeft,
        Self::Splat,
        Self::Backward,
    ];

    fn name(self) -> &'static str {
        self.words().0
    }

    fn words(self) -> (&'static str, &'static str) {
        match self {
            Self::Mesh => ("mesh", "both views as displaced grids, blended"),
            Self::MeshOnGpu => ("mesh-gpu", "mesh on the graphics adapter"),
            Self::MeshNearer => ("mesh-z", "mesh, but the nearer of two surfaces alone counts"),
            Self::MeshLeft => ("mesh-left", "mesh from the left view alone"),
            Self::Splat => ("splat", "each pixel goes to the nearest one"),
            Self::Backward => ("backward", "bicubic colours along the warped disparity"),
        }
    }

    fn settings(self) -> Settings {
        Settings::new(if self == Self::Splat { Vec::new() } else { vec![THRESHOLD] })
    }
}

impl Control {
    const ALL: [Self; 2] = [Self::Unchanged, Self::Crossfade];

    fn words(self) -> (&'static str, &'static str) {
        match self {
            Self::Unchanged => ("unchanged", "the nearer input: the baseline to beat"),
            Self::Crossfade => ("crossfade", "the two inputs, mixed without any warp"),
        }
    }
}

pub enum Synthesiser {
    Control(Control),
    /// Without a matcher, from the given disparity.
    Composed(Warper, Option<Matcher>),
    Own(Arc<OwnCommand>),
}

pub fn is_warp(name: &str) -> bool {
    Warp::ALL.map(Warp::name).contains(&name)
}

pub fn parts(method: &str) -> Option<[&str; 3]> {
    Vec::from_iter(split_at_colon(method).0.split('/')).try_into().ok()
}

impl Synthesiser {
    pub fn of(method: &Method) -> Result<Self> {
        match &method.command {
            Some(command) => Ok(Self::Own(command.clone())),
            None => Ok(Self::named(&method.name)?.0),
        }
    }

    /// A built-in one. Parameters other than the warp's are the matcher's.
    pub fn named(text: &str) -> Result<(Self, Method)> {
        let (name, assignments) = split_at_colon(text);
        if let Some(control) = Control::ALL.into_iter().find(|it| it.words().0 == name) {
            ensure!(assignments.is_none(), Usage(format!("{name} has no parameters")));
            return Ok((Self::Control(control), Method::new(name, VERSION, "")));
        }
        let Some([warp, fill, source]) = parts(name) else {
            bail!(unknown_name("method", name, names().map(|(name, _)| name)));
        };
        let warp = choose(PARTS[0], warp, Warp::ALL, Warp::name)?;
        let fill = choose(PARTS[1], fill, Fill::ALL, Fill::name)?;
        ensure!(sources().any(|it| it == source), unknown_name(PARTS[2], source, sources()));
        let is_own = |text: &&str| {
            source == GIVEN || text.split('=').next().is_some_and(|it| it.trim() == THRESHOLD.name)
        };
        let (own, others): (Vec<&str>, Vec<&str>) =
            assignments.into_iter().flat_map(|it| it.split(',')).partition(is_own);
        let mut settings = warp.settings();
        own.iter().try_for_each(|assignment| settings.apply(assignment))?;
        let threshold = if warp == Warp::Splat { 0.0 } else { settings.real(THRESHOLD.name) };
        let mut method = Method::new(settings.method_name(name), VERSION, settings.all_values());
        let mut matcher = None;
        if source != GIVEN {
            let colon = if others.is_empty() { "" } else { ":" };
            let of_matcher =
                matcher.insert(Matcher::named(&format!("{source}{colon}{}", others.join(",")))?);
            let Method { name, version, parameters, .. } = of_matcher.method();
            if let Some(overrides) = split_at_colon(&name).1 {
                method.name += &format!("{}{overrides}", if own.is_empty() { ':' } else { ',' });
            }
            method.version += &format!("+{version}");
            method.parameters =
                format!("{},{parameters}", method.parameters).trim_matches(',').into();
        }
        Ok((Self::Composed(Warper { warp, fill, threshold }, matcher), method))
    }

    pub fn matcher(&self) -> Option<&Matcher> {
        if let Self::Composed(_, matcher) = self { matcher.as_ref() } else { None }
    }
}

fn sources() -> impl Iterator<Item = &'static str> {
    [GIVEN].into_iter().chain(matchers().iter().map(|matcher| matcher.base_name))
}

/// Each with its summary.
fn names() -> impl Iterator<Item = (String, String)> {
    let controls =
        Control::ALL.map(Control::words).map(|(name, summary)| (name.into(), summary.into()));
    let pairs = || Warp::ALL.into_iter().flat_map(|warp| Fill::ALL.map(|fill| (warp, fill)));
    controls.into_iter().chain(sources().flat_map(move |source| {
        pairs().map(move |(warp, fill)| {
            let name = format!("{}/{}/{source}", warp.name(), fill.name());
            (name, format!("{}; {}", warp.words().1, fill.summary()))
        })
    }))
}

pub fn listed() -> Vec<Listing> {
    let listing = |(name, summary): (String, String)| {
        let (synthesiser, method) = Synthesiser::named(&name).expect("a listed name is valid");
        let mut parameters = Vec::new();
        if let Synthesiser::Composed(warper, matcher) = synthesiser {
            parameters.extend(warper.warp.settings().parameters());
            parameters.extend(matcher.iter().flat_map(|it| it.settings.parameters()));
        }
        Listing { method, summary, parameters }
    };
    names().map(listing).collect()
}

pub fn sets() -> Vec<(&'static str, Vec<String>)> {
    let set = |patterns: &[&str]| Vec::from_iter(patterns.iter().map(|&it| String::from(it)));
    let usual = set(&[
        "unchanged",
        "crossfade",
        "mesh/*/true",
        "mesh-z/background/true",
        "mesh-left/background/true",
        "splat/background/true",
        "backward/background/true",
        "mesh/background/census-sgm",
    ]);
    vec![
        ("@cpu", usual),
        (
            "@quick",
            set(&["unchanged", "crossfade", "mesh/background/true", "backward/background/true"]),
        ),
        ("@all", set(&["*"])),
    ]
}
