//! The names of all methods, the rules that prune their grid, and the named sets.

use super::prepare::{Correction, Preparation, Transform};
use super::schemes::Scheme;
use super::{Compensator, joint, own, pac};
use crate::model::text::{Usage, choose, split_at_colon, unknown_name};
use crate::model::{Method, Parameter, Settings};
use crate::motion::{Estimator, Family, estimators};
use anyhow::{Context, Result, bail, ensure};

pub const DEFAULT: &str = "joint";
pub const PARTS: [&str; 4] = ["scheme", "transform", "correction", "estimator"];

const QUICK: [&str; 29] = [
    "uncompensated",
    "pac",
    "joint",
    "joint-fast",
    "ccm-b/intensity/none/dis-medium",
    "ccm-b/intensity/none/huber-l1",
    "ccm-b/intensity/none/huber-l1-fast",
    "ccm-u/intensity/none/dis-medium",
    "ccm-u/intensity/none/huber-l1",
    "ccm-u/intensity/none/huber-l1-fast",
    "ccm-1/intensity/none/dis-medium",
    "ccm-1/intensity/none/dis-ultrafast",
    "ccm-1/intensity/none/huber-l1",
    "ccm-1/intensity/none/huber-l1-fast",
    "ccm-2/intensity/none/huber-l1-fast",
    "ncm/intensity/none/dis-medium",
    "ncm/intensity/none/dis-ultrafast",
    "ncm/intensity/none/huber-l1-fast",
    "ncm/intensity/none/huber-l1-ncc",
    "ncm/intensity/global/brox",
    "ncm/intensity/global/huber-l1-gradient",
    "ncm/intensity/local/huber-l1-fast",
    "ncm/intensity/clahe/ldof",
    "ncm/gradient/none/dis-medium",
    "ncm/gradient/global/huber-l1",
    "ncm/gradient/global/huber-l1-fast",
    "ncm/gradient/global/lucas-kanade",
    "ncm/gradient/histeq/brox-fast",
    "ncm/census/none/block-match-fast",
];

/// Few enough for the demo to be short.
const DEMO: [&str; 7] = [
    "uncompensated",
    "pac",
    "joint",
    "joint-fast",
    "ccm-b/intensity/none/dis-medium",
    "ccm-1/intensity/none/huber-l1-fast",
    "ncm/gradient/none/dis-medium",
];

/// The four parts of a name from the grid.
pub fn parts(name: &str) -> Option<[&str; 4]> {
    name.splitn(4, '/').collect::<Vec<_>>().try_into().ok()
}

/// With fewer, `ccm-2` would estimate as many flows as `ccm-u`.
pub fn least_channels(name: &str) -> usize {
    if parts(name).is_some_and(|[scheme, ..]| scheme == Scheme::TwoFlows.name()) { 4 } else { 2 }
}

fn stand_alone() -> [(Compensator, &'static str); 4] {
    [
        (Compensator::Uncompensated, "the capture as it is: the baseline to beat"),
        (Compensator::Pixelwise(pac::settings()), "pixelwise artefact correction, without flow"),
        (Compensator::Joint { is_fast: false, settings: joint::settings() }, joint::SUMMARY),
        (
            Compensator::Joint { is_fast: true, settings: joint::settings() },
            "joint at half the resolution, with fewer hypotheses",
        ),
    ]
}

impl Compensator {
    pub fn of(method: &Method) -> Result<Self> {
        match (&method.command, parts(&method.name)) {
            (None, _) => Self::named(&method.name),
            (Some(_), None) => Ok(Self::Own(method.clone())),
            (Some(_), Some(_)) => Self::with_estimator(&method.name, |name| {
                Ok(own::estimator(Method { name: name.into(), ..method.clone() }))
            }),
        }
    }

    /// Also takes combinations that the grid leaves out.
    pub fn named(text: &str) -> Result<Self> {
        Self::with_estimator(text, Estimator::named)
    }

    fn with_estimator(text: &str, named: impl Fn(&str) -> Result<Estimator>) -> Result<Self> {
        if let Some([scheme, transform, correction, estimator]) = parts(text) {
            let scheme = choose(PARTS[0], scheme, Scheme::ALL, Scheme::name)?;
            let transform = choose(PARTS[1], transform, Transform::ALL, Transform::name)?;
            let correction = choose(PARTS[2], correction, Correction::ALL, Correction::name)?;
            return Ok(Self::Composed(
                scheme,
                Preparation(transform, correction),
                named(estimator)?,
            ));
        }
        let form = "others are SCHEME/TRANSFORM/CORRECTION/ESTIMATOR, such as \
                    ncm/gradient/global/huber-l1";
        let (name, assignments) = split_at_colon(text);
        let Some((mut found, _)) =
            stand_alone().into_iter().find(|(it, _)| it.method().name == name)
        else {
            bail!(Usage(format!(
                "{} ({form})",
                unknown_name("method", name, stand_alone().map(|(it, _)| it.method().name))
            )));
        };
        match (&mut found, assignments) {
            (Self::Pixelwise(settings) | Self::Joint { settings, .. }, Some(text)) => {
                settings.apply(text).with_context(|| format!("method {name}"))?
            }
            _ => ensure!(assignments.is_none(), Usage(format!("{name} has no parameters"))),
        }
        Ok(found)
    }

    /// An estimator's parameters are listed with the estimator.
    pub fn own_parameters(&self) -> Vec<Parameter> {
        if let Self::Pixelwise(settings) | Self::Joint { settings, .. } = self {
            Settings::parameters(settings).to_vec()
        } else {
            Vec::new()
        }
    }
}

/// `docs/tracks/fs.md` gives the reasons.
fn makes_sense(Preparation(transform, correction): Preparation, estimator: &Estimator) -> bool {
    match (estimator.family, transform) {
        (Family::Baseline | Family::Gpu, _) => {
            (transform, correction) == (Transform::Intensity, Correction::None)
        }
        (_, Transform::Census) => {
            correction == Correction::None && !estimator.base_name.ends_with("census")
        }
        _ => true,
    }
}

/// The part of the grid that a user's flow method adds.
pub fn built_on(flow_method: &Method) -> Vec<Method> {
    let estimator = [own::estimator(flow_method.clone())];
    grid(&estimator)
        .map(|(scheme, preparation, estimator)| {
            Compensator::Composed(scheme, preparation, estimator.clone()).method()
        })
        .collect()
}

fn grid(estimators: &[Estimator]) -> impl Iterator<Item = (Scheme, Preparation, &Estimator)> {
    let preparations = Transform::ALL
        .into_iter()
        .flat_map(|transform| Correction::ALL.map(|correction| Preparation(transform, correction)));
    let pairs = preparations.flat_map(move |preparation| {
        estimators.iter().map(move |estimator| (preparation, estimator))
    });
    let pairs = pairs.filter(|(preparation, estimator)| makes_sense(*preparation, estimator));
    Scheme::ALL.into_iter().flat_map(move |scheme| {
        pairs.clone().map(move |(preparation, estimator)| (scheme, preparation, estimator))
    })
}

/// Every method with its summary.
pub fn listed() -> impl Iterator<Item = (Compensator, &'static str)> {
    let composed = grid(estimators()).map(|(scheme, preparation, estimator)| {
        (Compensator::Composed(scheme, preparation, estimator.clone()), scheme.summary())
    });
    stand_alone().into_iter().chain(composed)
}

pub fn sets() -> Vec<(&'static str, Vec<String>)> {
    let surveyed = grid(estimators()).filter(|(scheme, preparation, estimator)| {
        estimator.family == Family::Native
            && (*scheme == Scheme::Neighbouring || preparation.0 == Transform::Intensity)
    });
    let surveyed = surveyed.map(|(scheme, preparation, estimator)| {
        format!("{}/{preparation}/{}", scheme.name(), estimator.base_name)
    });
    vec![
        ("@quick", QUICK.map(String::from).into()),
        ("@survey", ["uncompensated".into(), "pac".into()].into_iter().chain(surveyed).collect()),
        ("@demo", DEMO.map(String::from).into()),
        ("@all", vec!["*".into()]),
    ]
}
