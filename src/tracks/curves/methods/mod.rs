//! The detectors, the controls that read labels, and users' commands.

mod experiments;
mod matched_filter;
mod prepare;
mod ridges;
mod top_hat;

use super::item::Tracing;
use crate::datasets::folders::stem;
use crate::external::{Call, Input};
use crate::formats::{self, disk, gunzipped, response};
use crate::model::text::{split_at_colon, unknown_name};
use crate::model::{Mask, Method, OwnCommand, Parameter, Plane, Settings};
use crate::tracks::Listing;
use anyhow::{Context, Result};
use std::path::Path;

pub const COMMAND_INPUTS: [&str; 2] = ["image", "fov"];
pub const SECOND_OBSERVER: &str = "second-observer";

#[derive(Clone, Copy)]
enum Work {
    /// From a picture with dark curves to each pixel's strength, which is at least 0.
    Detector(fn(&Plane, &Settings) -> Plane),
    /// From the true labels to others.
    Experiment(fn(&Mask, &Settings) -> Mask),
    SecondObserver,
}

struct Definition {
    name: &'static str,
    summary: &'static str,
    parameters: &'static [Parameter],
    work: Work,
}

const SHARE: Parameter = Parameter::real(
    "share",
    0.0,
    0.0,
    100.0,
    "The percentage of the field of view that is found; 0 takes 12, or 1.5 for cracks and wires",
);
const SIGMAS: Parameter = Parameter::reals(
    "sigmas",
    &[1.0, 1.5, 2.0, 3.0, 4.0],
    0.5,
    64.0,
    "The scales, in px; a curve responds most at about half its width",
);
const OF_TRUE: Parameter =
    Parameter::real("share", 14.9, 0.0, 100.0, "The percentage of the true pixels that is cleared");
const OF_UNTRUE: Parameter =
    Parameter::real("share", 1.7, 0.0, 100.0, "The percentage of the untrue pixels that is set");

static DEFINITIONS: [Definition; 11] = [
    Definition {
        name: "frangi",
        summary: "Frangi et al. (1998): curvature across a line, damped at blots and in noise",
        parameters: &[
            SIGMAS,
            Parameter::real("beta", 0.5, 0.01, 100.0, "The lower, the more blots are damped"),
            SHARE,
        ],
        work: Work::Detector(|picture, settings| {
            ridges::frangi(picture, settings.reals("sigmas"), settings.real("beta"))
        }),
    },
    Definition {
        name: "sato",
        summary: "Sato et al. (1998): the largest curvature over all scales",
        parameters: &[SIGMAS, SHARE],
        work: Work::Detector(|picture, settings| ridges::sato(picture, settings.reals("sigmas"))),
    },
    Definition {
        name: "matched-filter",
        summary: "Chaudhuri et al. (1989): a piece of Gaussian valley at 12 angles",
        parameters: &[
            Parameter::real("sigma", 1.5, 0.5, 16.0, "The valley's width, in px"),
            Parameter::real("length", 9.0, 1.0, 99.0, "The piece's length, in px"),
            SHARE,
        ],
        work: Work::Detector(|picture, settings| {
            matched_filter::respond(picture, settings.real("sigma"), settings.real("length"))
        }),
    },
    Definition {
        name: "top-hat",
        summary: "What a closing with a disc fills in",
        parameters: &[
            Parameter::whole("radius", 6, 1, 128, "Of the disc, in px; wider curves are lost"),
            SHARE,
        ],
        work: Work::Detector(|picture, settings| {
            top_hat::respond(picture, settings.whole("radius"))
        }),
    },
    Definition {
        name: "intensity",
        summary: "Control: the darkest pixels",
        parameters: &[SHARE],
        work: Work::Detector(|picture, _| picture.map(|value| (255.0 - value).max(0.0))),
    },
    Definition {
        name: SECOND_OBSERVER,
        summary: "Control that reads labels: those of the dataset's second observer",
        parameters: &[],
        work: Work::SecondObserver,
    },
    Definition {
        name: "truth/thin",
        summary: "Control that reads labels: the truth with some curves thinner",
        parameters: &[OF_TRUE],
        work: Work::Experiment(|truth, settings| experiments::thin(truth, settings.real("share"))),
    },
    Definition {
        name: "truth/delete",
        summary: "Control that reads labels: the truth with some curves gone",
        parameters: &[OF_TRUE],
        work: Work::Experiment(|truth, settings| {
            experiments::delete(truth, settings.real("share"))
        }),
    },
    Definition {
        name: "truth/expand",
        summary: "Control that reads labels: the truth with some curves wider",
        parameters: &[OF_UNTRUE],
        work: Work::Experiment(|truth, settings| {
            experiments::expand(truth, settings.real("share"))
        }),
    },
    Definition {
        name: "truth/insert",
        summary: "Control that reads labels: the truth with diagonal bars added",
        parameters: &[OF_UNTRUE],
        work: Work::Experiment(|truth, settings| {
            experiments::insert(truth, settings.real("share"))
        }),
    },
    Definition {
        name: "truth/shift",
        summary: "Control that reads labels: the truth 1 px to the right",
        parameters: &[],
        work: Work::Experiment(|truth, _| experiments::shift(truth)),
    },
];

pub struct BuiltIn {
    definition: &'static Definition,
    settings: Settings,
}

impl BuiltIn {
    fn new(definition: &'static Definition) -> Self {
        Self { definition, settings: Settings::new(definition.parameters.into()) }
    }

    pub fn named(text: &str) -> Result<Self> {
        let (name, assignments) = split_at_colon(text);
        let definition = DEFINITIONS.iter().find(|it| it.name == name);
        let unknown = || unknown_name("method", name, DEFINITIONS.iter().map(|it| it.name));
        let mut method = Self::new(definition.ok_or_else(unknown)?);
        assignments.map(|text| method.settings.apply(text)).transpose()?;
        Ok(method)
    }

    pub fn method(&self) -> Method {
        Method::new(
            self.settings.method_name(self.definition.name),
            "1",
            self.settings.all_values(),
        )
    }

    pub fn reads_labels(&self) -> bool {
        !matches!(self.definition.work, Work::Detector(_))
    }

    pub fn respond(&self, tracing: &Tracing) -> Result<Plane> {
        let Tracing { photo, truth, second, field_of_view, scene } = tracing;
        Ok(match self.definition.work {
            Work::Detector(detect) => {
                let picture = prepare::dark_curves(photo, field_of_view.as_ref(), *scene);
                let share = Some(self.settings.real("share")).filter(|&share| share > 0.0);
                let share = share.unwrap_or(scene.subject.usual_share());
                prepare::decided(detect(&picture, &self.settings), field_of_view.as_ref(), share)
            }
            Work::Experiment(change) => change(truth, &self.settings).map(f32::from),
            Work::SecondObserver => {
                second.as_ref().context("the item has no second observer")?.map(f32::from)
            }
        })
    }
}

pub fn listed() -> Vec<Listing> {
    let listing = |definition: &'static Definition| Listing {
        method: BuiltIn::new(definition).method(),
        summary: definition.summary.into(),
        parameters: definition.parameters.into(),
    };
    DEFINITIONS.iter().map(listing).collect()
}

pub fn sets() -> Vec<(&'static str, Vec<String>)> {
    let names = |reads_labels: bool| {
        let all = DEFINITIONS.iter().filter(|it| BuiltIn::new(it).reads_labels() == reads_labels);
        Vec::from_iter(all.map(|it| it.name.to_owned()))
    };
    vec![("@all", names(false)), ("@quick", names(false)), ("@controls", names(true))]
}

/// The response and the command's seconds.
pub fn run_own(command: &OwnCommand, tracing: &Tracing, photo: &Path) -> Result<(Plane, f64)> {
    let (call, mut photo) = (Call::new()?, photo.to_owned());
    // Few libraries open a gzipped picture.
    if formats::extension(&photo) == "gz" {
        let copy = call.path(&format!("unpacked-{}", stem(&photo)));
        disk::read_with(&photo, |bytes| disk::write_whole(&copy, &gunzipped(bytes)?))?;
        photo = copy;
    }
    let (mask_file, all) = (call.path("fov.png"), Mask::filled(tracing.truth.size(), true));
    formats::write_mask(&mask_file, tracing.field_of_view.as_ref().unwrap_or(&all))?;
    let inputs = COMMAND_INPUTS.into_iter().zip([Input::file(&photo), Input::file(&mask_file)]);
    call.run(command, inputs.collect(), response::extensions(), response::read)
}
