//! Moves the channels of a field-sequential image to the time of its first.
//!
//! Exposures are named by their time: 0 is the first channel of the current image, w its channel w,
//! and w − n the same channel of the previous image.

mod edges;
mod fields;
mod grid;
mod joint;
mod own;
mod pac;
mod prepare;
mod schemes;
#[cfg(test)]
mod tests;
mod window;

pub use edges::Edges;
pub use grid::{DEFAULT, PARTS, built_on, least_channels, listed, parts, sets};
pub use own::COMMAND_INPUTS;
pub use window::Window;

use crate::kernels::{PaddedPlane, resize_flow};
use crate::model::{Depth, Flow, Image, Method, Plane, Settings};
use crate::motion::Estimator;
use anyhow::Result;
use fields::Field;
use prepare::Preparation;
use rayon::prelude::*;
use schemes::Scheme;

#[derive(Clone)]
pub enum Compensator {
    Uncompensated,
    Pixelwise(Settings),
    Joint { is_fast: bool, settings: Settings },
    Composed(Scheme, Preparation, Estimator),
    Own(Method),
}

/// One channel at the reference time.
struct Aligned {
    values: PaddedPlane,
    /// The nearest exposure that it was taken from, and the flow to it at any size. `None` if it
    /// was not moved.
    source: Option<(isize, Field)>,
    /// Below a half where none of the channel's exposures saw the point, so that its value is
    /// filled in. `None` if the channel was not moved.
    seen: Option<PaddedPlane>,
}

impl Aligned {
    fn unmoved(values: PaddedPlane) -> Self {
        Self { values, source: None, seen: None }
    }
}

pub struct Compensated {
    pub image: Image,
    /// What the method would have taken if it had shared no work with others.
    pub seconds: f64,
    /// The channels after the first. A user's command tells nothing of them.
    aligned: Vec<Aligned>,
}

impl Compensated {
    /// For each channel, 255 where its value is filled in and else 0. `None` for a method that
    /// moves nothing, or does not tell.
    pub fn filled(&self) -> Option<Image> {
        let mut channels = vec![Plane::filled(self.image.size(), 0.0)];
        for aligned in &self.aligned {
            let seen = aligned.seen.as_ref()?.to_plane();
            channels.push(seen.map(|seen| if seen < 0.5 { 255.0 } else { 0.0 }));
        }
        (channels.len() > 1).then_some(Image { channels, depth: Depth::Eight })
    }

    /// For each channel after the first, the exposure that it comes from and the estimated flow to
    /// that.
    pub fn alignments(&self) -> impl Iterator<Item = (isize, Flow)> {
        (1..).zip(&self.aligned).map(|(channel, aligned)| match &aligned.source {
            Some((time, steps)) => {
                let [u, v] =
                    resize_flow(steps, self.image.size()).map(|component| component.to_plane());
                (*time, Flow { u, v })
            }
            None => (channel, Flow::zero(self.image.size())),
        })
    }
}

impl Compensator {
    pub fn method(&self) -> Method {
        let (name, parameters) = match self {
            Self::Uncompensated => ("uncompensated".into(), String::new()),
            Self::Pixelwise(settings) => (settings.method_name("pac"), settings.all_values()),
            Self::Joint { is_fast, settings } => {
                let name = settings.method_name(joint::name(*is_fast));
                return Method::new(name, joint::version(*is_fast), settings.all_values());
            }
            Self::Composed(scheme, preparation, estimator) => {
                let inner = estimator.method();
                let name = format!("{}/{preparation}/{}", scheme.name(), inner.name);
                return Method { name, version: format!("1.{}", inner.version), ..inner };
            }
            Self::Own(method) => return method.clone(),
        };
        Method::new(name, "1", parameters)
    }

    /// Methods with the same text share flows. Those that share a preparation sort next to each
    /// other.
    pub fn shared_work(&self) -> String {
        match self {
            Self::Composed(_, preparation, estimator) => {
                format!("{preparation}/{}", estimator.method().name)
            }
            _ => self.method().name,
        }
    }

    pub fn apply(&self, window: &mut Window) -> Result<Compensated> {
        let channels = window.channels();
        self.method().command.iter().try_for_each(|command| crate::external::warm_up(command))?;
        let (outcome, seconds) = window.timed(|window| {
            let aligned = match self {
                Self::Own(method) => return Ok((own::compensate(method, window)?, Vec::new())),
                Self::Uncompensated => {
                    (1..channels).map(|time| Aligned::unmoved(window.padded(time))).collect()
                }
                Self::Pixelwise(settings) => pac::correct(window, settings),
                Self::Joint { is_fast, settings } => joint::align(window, *is_fast, settings),
                Self::Composed(scheme, preparation, estimator) => scheme
                    .align(window, &|from, to| window.flow(*preparation, estimator, from, to))?,
            };
            anyhow::Ok((assemble(window, &aligned), aligned))
        });
        outcome.map(|(image, aligned)| Compensated { image, seconds, aligned })
    }
}

fn assemble(window: &Window, aligned: &[Aligned]) -> Image {
    let (depth, reference) = (window.depth(), window.plane(0));
    // Splines overshoot at edges.
    let (low, high) = match depth {
        Depth::Float => (f32::NEG_INFINITY, f32::INFINITY),
        _ => (0.0, depth.white()),
    };
    let stored = |Aligned { values, .. }: &Aligned| {
        let mut samples = Vec::with_capacity(values.size().pixels());
        for y in 0..values.size().height {
            samples.extend(values.pixels(y).iter().map(|value| value.clamp(low, high)));
        }
        Plane::new(values.size(), samples)
    };
    let channels = rayon::iter::once(()).map(|()| reference.clone());
    Image { channels: channels.chain(aligned.par_iter().map(stored)).collect(), depth }
}
