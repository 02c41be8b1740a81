//! A method is a filter, or several of them in turn: `A+B`.

mod filters;
pub mod own;

use super::item::load::Capture;
use crate::kernels::{bilateral, joint_bilateral};
use crate::model::text::{Usage, choose, split_at_colon};
use crate::model::{Method, Parameter, Plane, Settings};
use crate::motion::range;
use crate::paint::percentile;
use crate::tracks::Listing;
use anyhow::{Context, Result, ensure};

const COMBINED: &str = "flying-pixels+bilateral";
const LONGEST_CHAIN: usize = 8;

#[derive(Clone, Copy)]
enum Work {
    /// From one picture and the guide, which is that of the last.
    Spatial(fn(&Plane, Option<&Plane>, &Settings) -> Plane),
    TemporalMean,
    Fusion,
}

#[derive(Clone, Copy)]
struct Filter {
    name: &'static str,
    summary: &'static str,
    version: u32,
    parameters: &'static [Parameter],
    work: Work,
}

const SIGMA: Parameter = Parameter::real(
    "sigma",
    2.0,
    0.3,
    10.0,
    "Of the weights in distance, in px; the radius is 1.5 σ",
);
const SIGMA_DEPTH: Parameter =
    Parameter::real("sigma-depth", 0.03, 1e-4, 100.0, "Of the weights in depth, in m");
const SIGMA_GUIDE: Parameter = Parameter::real(
    "sigma-guide",
    0.1,
    1e-3,
    100.0,
    "Of the weights in the guide, as a share of its 99th percentile",
);
const WINDOW: Parameter = Parameter::whole("window", 5, 3, 15, "The square's side in px; odd");
const JUMP: Parameter = Parameter::real(
    "jump",
    0.02,
    1e-4,
    1.0,
    "The least step to either side, as a share of the depth",
);
const FILL: Parameter =
    Parameter::choice("fill", &["closest", "none"], "The depth that a flying pixel takes");

fn smoothed(depth: &Plane, guide: Option<&Plane>, settings: &Settings) -> Plane {
    let (sigma, sigma_depth) = (settings.real(SIGMA.name), settings.real(SIGMA_DEPTH.name));
    let Some(guide) = guide else { return bilateral(depth, sigma, sigma_depth) };
    let sigma_guide = settings.real(SIGMA_GUIDE.name) * percentile(guide, 99).abs();
    joint_bilateral(depth, sigma, sigma_depth, guide, sigma_guide)
}

const FILTERS: [Filter; 7] = [
    Filter {
        name: "raw",
        summary: "The control: the camera's picture as it is",
        version: 1,
        parameters: &[],
        work: Work::Spatial(|depth, _, _| depth.clone()),
    },
    Filter {
        name: "median",
        summary: "The median of a square",
        version: 1,
        parameters: &[WINDOW],
        work: Work::Spatial(|depth, _, it| filters::median(depth, it.whole(WINDOW.name))),
    },
    Filter {
        name: "bilateral",
        summary: "A mean with Gaussian weights in distance and in depth",
        version: 1,
        parameters: &[SIGMA, SIGMA_DEPTH],
        work: Work::Spatial(|depth, _, settings| smoothed(depth, None, settings)),
    },
    Filter {
        name: "joint-bilateral",
        summary: "The same, with weights in the amplitude or luma too",
        version: 1,
        parameters: &[SIGMA, SIGMA_DEPTH, SIGMA_GUIDE],
        work: Work::Spatial(smoothed),
    },
    Filter {
        name: "flying-pixels",
        summary: "Moves pixels between two surfaces onto the closer one",
        version: 1,
        parameters: &[JUMP, FILL],
        work: Work::Spatial(|depth, _, it| {
            filters::flying_pixels(depth, it.real(JUMP.name), it.whole(FILL.name) == 0)
        }),
    },
    Filter {
        name: "temporal-mean",
        summary: "The mean of the last pictures, without regard to motion",
        version: 1,
        parameters: &[],
        work: Work::TemporalMean,
    },
    Filter {
        name: "fusion",
        summary: "Keller's point-based fusion of the last pictures, drawn into the last view",
        version: range::VERSION,
        parameters: &[],
        work: Work::Fusion,
    },
];

pub struct Chain(Vec<(Filter, Settings)>);

impl Chain {
    /// A parameter belongs to the filter before it, or else to the last earlier one that has it,
    /// so that a sweep at the end of a name reaches every filter.
    pub fn named(text: &str) -> Result<Self> {
        ensure!(
            text.split('+').count() <= LONGEST_CHAIN,
            Usage(format!("a method may join {LONGEST_CHAIN} filters with +"))
        );
        let mut stages: Vec<(Filter, Settings)> = Vec::new();
        for (name, assignments) in text.split('+').map(split_at_colon) {
            let filter = choose("method", name, FILTERS, |filter| filter.name)?;
            stages.push((filter, Settings::new(filter.parameters.into())));
            for assignment in assignments.into_iter().flat_map(|text| text.split(',')) {
                let key = assignment.split('=').next().unwrap_or_default().trim();
                let has_it = |filter: &Filter| filter.parameters.iter().any(|it| it.name == key);
                let owner = stages.iter().rposition(|(filter, _)| has_it(filter));
                let owner = owner.unwrap_or(stages.len() - 1);
                stages[owner].1.apply(assignment)?;
            }
        }
        for (_, settings) in stages.iter().filter(|it| it.0.parameters.contains(&WINDOW)) {
            ensure!(settings.whole(WINDOW.name) % 2 == 1, Usage("window must be odd".into()));
        }
        Ok(Self(stages))
    }

    pub fn method(&self) -> Method {
        let each = |text: fn(&Filter, &Settings) -> String, joint: &str| {
            let texts = self.0.iter().map(|(filter, settings)| text(filter, settings));
            Vec::from_iter(texts.filter(|text| !text.is_empty())).join(joint)
        };
        Method::new(
            each(|filter, settings| settings.method_name(filter.name), "+"),
            each(|filter, _| filter.version.to_string(), "+"),
            each(|_, settings| settings.all_values(), ","),
        )
    }

    pub fn needs_camera(&self) -> bool {
        self.0.iter().any(|(filter, _)| matches!(filter.work, Work::Fusion))
    }

    /// Filters that come before one over time work on the earlier pictures too.
    pub fn apply(&self, capture: &Capture) -> Result<Plane> {
        let is_temporal =
            |(filter, _): &(Filter, Settings)| !matches!(filter.work, Work::Spatial(_));
        let mut pictures = std::borrow::Cow::from(&capture.pictures);
        for (index, (filter, settings)) in self.0.iter().enumerate() {
            let last = pictures.len() - 1;
            let first = if self.0[index + 1..].iter().any(is_temporal) { 0 } else { last };
            let filtered = (first..=last).map(|at| match filter.work {
                Work::Spatial(work) => {
                    Ok(work(&pictures[at], capture.guide.as_ref().filter(|_| at == last), settings))
                }
                Work::TemporalMean => Ok(filters::temporal_mean(&pictures[..=at])),
                Work::Fusion => {
                    let camera =
                        capture.camera.context("fusion needs the camera; import with --camera")?;
                    let drawn = range::fuse_into_last_view(&pictures[..=at], camera.0);
                    Ok(drawn.zip_map(
                        &pictures[at],
                        |fused, own| if own.is_nan() { own } else { fused },
                    ))
                }
            });
            pictures = filtered.collect::<Result<Vec<_>>>()?.into();
        }
        pictures.into_owned().pop().context("there is no picture")
    }
}

pub fn listed() -> Vec<Listing> {
    let combined = (COMBINED, "One after the other; + joins any filters");
    let listing = |(name, summary): (&str, &str)| {
        let chain = Chain::named(name).expect("the built-in names are valid");
        let parameters =
            chain.0.iter().flat_map(|(filter, _)| filter.parameters).copied().collect();
        Listing { method: chain.method(), summary: summary.into(), parameters }
    };
    FILTERS
        .iter()
        .map(|filter| (filter.name, filter.summary))
        .chain([combined])
        .map(listing)
        .collect()
}

pub fn sets() -> Vec<(&'static str, Vec<String>)> {
    let quick = ["raw", "median", "bilateral", "temporal-mean", COMBINED];
    vec![("@all", vec!["*".into()]), ("@quick", quick.map(String::from).into())]
}
