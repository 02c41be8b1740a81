//! Ways to choose each view's matrix: the correct one, and the usual shortcuts and faults.

pub mod own;

use super::setup::{Frustum, Head, Screen, Setup, View};
use crate::model::text::{Usage, split_at_colon, unknown_name};
use crate::model::{Method, Parameter, Settings};
use crate::render::seeded;
use crate::tracks::Listing;
use anyhow::{Result, ensure};
use glam::{DMat3, DMat4, DVec2, DVec3};
use rand::RngExt;

#[derive(Clone, Copy, PartialEq)]
enum Way {
    OffAxis,
    Fixed,
    Lagged,
    Predicted,
    Surveyed,
    Symmetric,
    Aimed,
    Cubemap,
}

const DELAY: Parameter = Parameter::real(
    "ms",
    50.0,
    0.0,
    10_000.0,
    "The tracker's delay; with process=NAME, only that process is late",
);
const SURVEY: [Parameter; 2] = [
    Parameter::real("mm", 5.0, 0.0, 1000.0, "The deviation of each screen's place on each axis"),
    Parameter::whole("seed", 0, 0, 1_000_000, "Of the shifts"),
];
const FACE: Parameter = Parameter::whole("size", 512, 2, 2048, "Pixels along a face of the cube");
const PROCESS: &str = "process=";
/// Seconds over which `predicted` measures the velocity.
const VELOCITY_SPAN: f64 = 0.01;

const WAYS: [(&str, Way, &[Parameter], &str); 8] = [
    ("off-axis", Way::OffAxis, &[], "The correct frustum for each eye and screen: the control"),
    ("fixed", Way::Fixed, &[], "No tracking: the views of the design position"),
    ("lagged", Way::Lagged, &[DELAY], "The views of an earlier pose"),
    ("predicted", Way::Predicted, &[DELAY], "The earlier pose, carried forward by its velocity"),
    ("surveyed", Way::Surveyed, &SURVEY, "The views for screens whose places are mismeasured"),
    ("symmetric", Way::Symmetric, &[], "Faces the screen's plane, with a centred frustum"),
    ("aimed", Way::Aimed, &[], "Toe-in: each eye looks at the screen's centre"),
    ("cubemap", Way::Cubemap, &[FACE], "Six faces about the eye, resampled for each screen"),
];

/// A built-in method with values for its parameters.
pub struct Viewer {
    name: &'static str,
    way: Way,
    settings: Settings,
    /// The only one that is late.
    process: Option<String>,
}

/// What draws one view.
#[derive(Clone, Copy)]
pub struct Camera {
    pub view: DMat4,
    pub frustum: Frustum,
}

impl Camera {
    pub fn matrix(&self) -> DMat4 {
        self.frustum.projection() * self.view
    }
}

pub fn listed() -> Vec<Listing> {
    let listing = |(name, _, parameters, summary): (&str, Way, &[Parameter], &str)| Listing {
        method: Method::new(name, "1", Settings::new(parameters.into()).all_values()),
        summary: summary.into(),
        parameters: parameters.into(),
    };
    WAYS.map(listing).into()
}

impl Viewer {
    pub fn named(text: &str) -> Result<Self> {
        let (name, assignments) = split_at_colon(text);
        let found = WAYS.into_iter().find(|it| it.0 == name);
        let (name, way, parameters, _) =
            found.ok_or_else(|| unknown_name("method", name, WAYS.map(|it| it.0)))?;
        let mut viewer =
            Self { name, way, settings: Settings::new(parameters.into()), process: None };
        for assignment in assignments.into_iter().flat_map(|text| text.split(',')) {
            match assignment.trim().strip_prefix(PROCESS).filter(|_| parameters == [DELAY]) {
                Some(process) => ensure!(
                    !process.is_empty() && viewer.process.replace(process.into()).is_none(),
                    Usage("process takes one name".into())
                ),
                None => viewer.settings.apply(assignment)?,
            }
        }
        Ok(viewer)
    }

    pub fn method(&self) -> Method {
        let (mut name, mut values) =
            (self.settings.method_name(self.name), self.settings.all_values());
        if let Some(process) = &self.process {
            name += &format!("{}{PROCESS}{process}", if name.contains(':') { ',' } else { ':' });
            values += &format!(",{PROCESS}{process}");
        }
        Method::new(name, "1", values)
    }

    pub fn names_a_process(&self) -> bool {
        self.process.is_some()
    }

    pub fn vet(&self, setup: &Setup) -> Result<()> {
        let all = setup.processes();
        match self.process.as_deref().filter(|name| !all.contains(name)) {
            Some(name) => Err(unknown_name("process", name, all).into()),
            None => Ok(()),
        }
    }

    /// The side of a face, if it draws a cube first.
    pub fn cube(&self) -> Option<usize> {
        (self.way == Way::Cubemap).then(|| self.settings.whole(FACE.name))
    }

    /// Where it takes the head to be. `head_at` gives the true one, so many seconds from now.
    fn believed(&self, setup: &Setup, view: View, head_at: &dyn Fn(f64) -> Head) -> Head {
        let is_late =
            self.process.as_ref().is_none_or(|it| *it == setup.windows[view.window].process);
        let delay = || self.settings.precise(DELAY.name) / 1e3;
        match self.way {
            Way::Fixed => setup.design,
            Way::Lagged if is_late => head_at(-delay()),
            Way::Predicted if is_late => head_at(-delay() - VELOCITY_SPAN)
                .towards(head_at(-delay()), 1.0 + delay() / VELOCITY_SPAN),
            _ => head_at(0.0),
        }
    }

    pub fn camera(
        &self,
        setup: &Setup,
        view: View,
        head_at: &dyn Fn(f64) -> Head,
    ) -> Result<Camera> {
        let (head, mut window) =
            (self.believed(setup, view, head_at), setup.windows[view.window].clone());
        if self.way == Way::Surveyed {
            let mut random = seeded(self.settings.whole("seed") as u64, &window.name);
            let error = DVec3::from([(); 3].map(|()| random.sample(rand_distr::StandardNormal)));
            let shift = error * self.settings.precise("mm") / 1e3;
            window.screen = Screen(window.screen.0.map(|corner| corner + shift));
        }
        let (screen, eye) = (window.screen_at(head), setup.eye(view.eye, head));
        let distance = screen.distance(eye);
        ensure!(distance > 0.0, "it takes an eye to be behind the screen of '{}'", window.name);
        Ok(match self.way {
            Way::Symmetric => Camera {
                view: screen.view(eye),
                frustum: Frustum::centred(screen.sides(), distance),
            },
            Way::Aimed => {
                let back = eye - screen.place(DVec2::ZERO);
                let right = screen.axes().y_axis.cross(back).normalize();
                let axes = DMat3::from_cols(right, back.normalize().cross(right), back.normalize());
                let frustum = Frustum::centred(screen.sides(), back.length());
                Camera { view: Screen::view_along(axes, eye), frustum }
            }
            _ => Camera { view: screen.view(eye), frustum: screen.frustum(eye) },
        })
    }

    /// For each pose and view, in that order.
    pub fn matrices(&self, setup: &Setup) -> Result<Vec<DMat4>> {
        self.vet(setup)?;
        let (views, mut matrices) = (setup.views(), Vec::new());
        for time in setup.times() {
            for &view in &views {
                matrices
                    .push(self.camera(setup, view, &|later| setup.head_at(time + later))?.matrix());
            }
        }
        Ok(matrices)
    }
}
