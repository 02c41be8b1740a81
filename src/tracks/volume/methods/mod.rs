//! Ray casters that differ in how they sample, and users' commands.

mod blocks;
mod caster;
pub mod cpu;
mod gpu;
pub mod own;
pub mod peaks;
pub mod spans;
pub mod table;

pub use caster::{Caster, Prepared};

use crate::gpu::Gpu;
use crate::model::text::{split_at_colon, unknown_name};
use crate::model::{Method, Parameter, Settings};
use crate::tracks::Listing;
use anyhow::Result;

/// The shader knows them by their numbers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Sampling {
    Post,
    Nearest,
    Pre,
    Jitter,
    Preintegrated,
    Skip,
    Adaptive,
    Uncorrected,
}

const METHODS: [(&str, Sampling, &str); 8] = [
    ("post", Sampling::Post, "Interpolates the value, then classifies it"),
    ("nearest", Sampling::Nearest, "Classifies the nearest voxel's value"),
    ("pre", Sampling::Pre, "Classifies the voxels, then interpolates their colours"),
    ("jitter", Sampling::Jitter, "As post, at a random share of each segment for each pixel"),
    ("preintegrated", Sampling::Preintegrated, "Looks each segment up by the values at its ends"),
    ("skip", Sampling::Skip, "As post, leaving out blocks that meet no peak"),
    ("adaptive", Sampling::Adaptive, "Halves the segments in which the value crosses a peak"),
    ("uncorrected", Sampling::Uncorrected, "Control: the opacity ignores the step"),
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Device {
    Auto,
    Adapter,
    Processor,
}

/// A built-in method with its parameters.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Choice {
    pub sampling: Sampling,
    pub stop: f32,
    pub seed: u32,
    pub device: Device,
}

fn settings(sampling: Sampling) -> Settings {
    let mut parameters = vec![
        Parameter::real("stop", 0.002, 0.0, 0.5, "A ray ends once less light than this passes"),
        Parameter::choice(
            "device",
            &["auto", "gpu", "cpu"],
            "The graphics adapter or the CPU twin; auto takes the adapter if it holds the volume",
        ),
    ];
    let seed = Parameter::whole("seed", 1, 0, 1 << 24, "Of the pixels' shares");
    parameters.extend((sampling == Sampling::Jitter).then_some(seed));
    Settings::new(parameters)
}

fn method(name: &str, settings: &Settings) -> Method {
    Method::new(settings.method_name(name), "1", settings.all_values())
}

pub fn parse(text: &str) -> Result<(Method, Choice)> {
    let (name, assignments) = split_at_colon(text);
    let found = METHODS.into_iter().find(|it| it.0 == name);
    let (_, sampling, _) =
        found.ok_or_else(|| unknown_name("method", name, METHODS.map(|it| it.0)))?;
    let mut settings = settings(sampling);
    assignments.map(|text| settings.apply(text)).transpose()?;
    let choice = Choice {
        sampling,
        stop: settings.real("stop"),
        seed: if sampling == Sampling::Jitter { settings.whole("seed") as u32 } else { 0 },
        device: [Device::Auto, Device::Adapter, Device::Processor][settings.whole("device")],
    };
    Ok((method(name, &settings), choice))
}

pub fn listed() -> Vec<Listing> {
    let listing = |(name, sampling, summary): (&str, Sampling, &str)| Listing {
        method: method(name, &settings(sampling)),
        summary: summary.into(),
        parameters: settings(sampling).parameters().into(),
    };
    METHODS.map(listing).into()
}

impl Choice {
    /// For pictures that are looked at and not scored.
    pub const USUAL: Self =
        Self { sampling: Sampling::Skip, stop: 0.002, seed: 0, device: Device::Auto };

    /// Where it draws a volume of this many bytes; `None` is the CPU.
    pub fn adapter(&self, bytes: u64) -> Result<Option<&'static Gpu>> {
        let holding = || Gpu::shared().and_then(|gpu| gpu.vet_buffer(bytes).map(|()| gpu));
        match self.device {
            Device::Processor => Ok(None),
            _ if self.needs_adapter() => holding().map(Some),
            _ => Ok(holding().ok()),
        }
    }

    /// An adapter that the user named is never passed over.
    pub fn needs_adapter(&self) -> bool {
        self.device == Device::Adapter
            || self.device == Device::Auto && crate::gpu::preferred().is_some()
    }

    /// A software adapter would hold the volume a second time in the same memory, so a single
    /// picture uses one only on request.
    pub fn sparing_memory(self) -> Self {
        let is_open = self.device == Device::Auto && !self.needs_adapter();
        let has_hardware = || crate::gpu::identities().first().is_some_and(|it| !it.is_software);
        if is_open && !has_hardware() { Self { device: Device::Processor, ..self } } else { self }
    }
}
