//! Built-in maps, and the user's own files and commands.

mod list;
pub mod own;
mod rivals;
mod uniform;

pub use list::{Dial, MODELS, Model};

use crate::model::text::{Usage, split_at_colon, unknown_name};
use crate::model::{Method, Parameter, Settings};
use crate::paint::{Gradient, even_places, srgb};
use crate::tracks::Listing;
use anyhow::{Result, bail, ensure};
use glam::DVec3;
use list::{LIGHTNESS_RANGE, SATURATION_RANGE, STOP_COUNT, Source};
use uniform::STOPS;

/// Of a map's parameters.
#[derive(Clone)]
pub struct Values(Settings);

impl Values {
    pub fn get(&self, name: &str) -> f64 {
        self.0.precise(name)
    }
}

/// A built-in map with values for its parameters.
#[derive(Clone)]
pub struct Map {
    pub model: &'static Model,
    pub values: Values,
}

pub struct Entries {
    pub gradient: Gradient,
    /// How many were outside the gamut.
    pub clipped: usize,
}

fn settings(model: &Model) -> Settings {
    let parameter = |&Dial { name, default, range: (low, high), help, .. }: &Dial| match name
        == STOP_COUNT.name
    {
        true => Parameter::whole(name, default as u32, low as u32, high as u32, help),
        false => Parameter::real(name, default, low, high, help),
    };
    Settings::new(model.dials.iter().map(parameter).collect())
}

pub fn listed() -> Vec<Listing> {
    let listing = |model| Listing {
        method: Map::usual(model).method(),
        summary: format!("For {} use: {}", model.kind.name(), model.summary),
        parameters: settings(model).parameters().into(),
    };
    MODELS.iter().map(listing).collect()
}

impl Map {
    pub fn usual(model: &'static Model) -> Self {
        Self { model, values: Values(settings(model)) }
    }

    pub fn is_named(text: &str) -> bool {
        MODELS.iter().any(|model| model.name == split_at_colon(text).0)
    }

    /// From `name` or `name:parameter=value,…`.
    pub fn named(text: &str) -> Result<Self> {
        let (name, assignments) = split_at_colon(text);
        let Some(model) = MODELS.iter().find(|model| model.name == name) else {
            bail!(unknown_name("colour map", name, MODELS.iter().map(|model| model.name)));
        };
        let mut map = Self::usual(model);
        assignments.map(|text| map.values.0.apply(text)).transpose()?;
        map.vet().map(|()| map)
    }

    /// The rules that a range cannot state.
    fn vet(&self) -> Result<()> {
        let has = |wanted: &Dial| self.model.dials.iter().any(|dial| dial.name == wanted.name);
        for Dial { name, .. } in [LIGHTNESS_RANGE, SATURATION_RANGE].into_iter().filter(has) {
            ensure!(
                self.values.get(name) > 0.5,
                Usage(format!("{name} cannot be 0.5: it takes over 0.5, up to 1"))
            );
        }
        if let Some(dial) = self.model.dials[self.dials().len()..].iter().find(|it| self.is_set(it))
        {
            bail!(Usage(format!("{} is read only if stops is raised too", dial.name)));
        }
        let stops = if has(&STOP_COUNT) { self.values.get(STOP_COUNT.name) as usize } else { 0 };
        for pair in STOPS[..stops].windows(2) {
            let (before, after) = (pair[0].0, pair[1].0);
            ensure!(
                self.values.get(before) < self.values.get(after),
                Usage(format!("{after} must lie beyond {before}"))
            );
        }
        Ok(())
    }

    fn is_set(&self, dial: &Dial) -> bool {
        self.values.get(dial.name) != dial.default
    }

    /// Those that are read: not the stops beyond their count, which come last.
    pub fn dials(&self) -> &'static [Dial] {
        let all = self.model.dials;
        let count = all.iter().find(|dial| dial.name == STOP_COUNT.name);
        let spare = count.map_or(0, |dial| STOPS.len() - self.values.get(dial.name) as usize);
        &all[..all.len() - 2 * spare]
    }

    /// With one parameter changed. Its name tells only those that differ from their defaults.
    pub fn with(&self, changed: &Dial, value: f64) -> Result<Self> {
        let mut read = self.dials();
        if changed.name == STOP_COUNT.name && value < self.values.get(changed.name) {
            read = &read[..read.len() - 2];
        }
        let assignment = |dial: &Dial| {
            let value = if dial.name == changed.name { value } else { self.values.get(dial.name) };
            (value != dial.default).then(|| format!("{}={value}", dial.name))
        };
        let assignments = Vec::from_iter(read.iter().filter_map(assignment)).join(",");
        Self::named(format!("{}:{assignments}", self.model.name).trim_end_matches(':'))
    }

    pub fn method(&self) -> Method {
        let settings = &self.values.0;
        Method::new(settings.method_name(self.model.name), "1", settings.all_values())
    }

    /// At least two.
    pub fn entries(&self, levels: usize) -> Result<Entries> {
        const SLACK: f64 = 1e-9;
        let is_continuous = self.model.kind.is_continuous();
        // The hues of a qualitative map stop a step short, so that a full turn repeats none.
        let places = even_places(levels + usize::from(!is_continuous)).take(levels);
        let (unclipped, store): (Vec<DVec3>, fn(f64) -> f64) = match self.model.source {
            Source::Luv(color) => {
                (places.map(|it| color(&self.values, it).light()).collect(), srgb::from_linear)
            }
            Source::Srgb(color) => (places.map(|it| color(&self.values, it)).collect(), |it| it),
            Source::Table(table) if is_continuous => (table().sampled(levels), |it| it),
            Source::Table(table) => (own::first(&table(), levels)?.colors().into(), |it| it),
        };
        let is_outside = |it: &&DVec3| it.min_element() < -SLACK || it.max_element() > 1.0 + SLACK;
        let colors = unclipped.iter().map(|it| it.map(|value| store(value).clamp(0.0, 1.0)));
        Ok(Entries {
            gradient: Gradient::even(colors.collect()),
            clipped: unclipped.iter().filter(is_outside).count(),
        })
    }
}
