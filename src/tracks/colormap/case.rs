//! A use: it has each method make its map, and hands that to the judge.

use super::item::Use;
use super::methods::{Map, own};
use super::scores::score;
use crate::formats::color_table::ColorTable;
use crate::model::{Depth, Evaluation, Image, Method, Output, Size, Storable};
use crate::paint::Gradient;
use crate::tracks::Case;
use anyhow::{Context, Result};
use glam::DVec3;
use std::path::PathBuf;
use std::time::Instant;

impl Storable for Gradient {
    fn to_output(&self) -> Output {
        let colors = if self.is_even() { self.colors().into() } else { self.sampled(1025) };
        let samples = Vec::from_iter(colors.iter().flat_map(DVec3::to_array));
        let size = Size::new(colors.len(), 1);
        Image::from_interleaved(size, &samples, 3, 3, Depth::Float, |it| it as f32).to_output()
    }

    fn from_output(output: &Output) -> Option<Self> {
        let image = Image::from_output(output).filter(|it| it.channels.len() == 3)?;
        let colors = Vec::from_iter(image.interleaved(f64::from).chunks(3).map(DVec3::from_slice));
        (colors.len() >= 2).then(|| Self::even(colors))
    }
}

impl Use {
    fn judged(self, table: ColorTable, seconds: Option<f64>) -> Result<Evaluation> {
        let ColorTable { gradient, notes: warnings } = table;
        let scores = score(&gradient, self.kind)?;
        Ok(Evaluation { seconds, warnings, output: Some(gradient.to_output()), ..scores.into() })
    }

    fn run(self, method: &Method) -> Result<Evaluation> {
        if let Some(command) = &method.command {
            // Only `method check` tries a command on another kind than it declares.
            let other = own::declared_kind(command)?.filter(|&kind| kind != self.kind);
            let wanted = other.map_or(self, Self::usual);
            let (table, seconds) = own::call(command, wanted)?;
            return wanted.judged(table, Some(seconds));
        }
        let (map, start) = (Map::named(&method.name)?, Instant::now());
        let (entries, seconds) = (map.entries(self.levels)?, start.elapsed().as_secs_f64());
        let notes = (entries.clipped > 0).then(|| {
            format!("clipped to the gamut: {} of {} entries", entries.clipped, self.levels)
        });
        let table = ColorTable { gradient: entries.gradient, notes: Vec::from_iter(notes) };
        self.judged(table, Some(seconds))
    }
}

impl Case for Use {
    fn evaluate(&mut self, methods: &[&Method]) -> Vec<Result<Evaluation>> {
        methods.iter().map(|method| self.run(method)).collect()
    }

    /// A continuous map may have any number of entries, as it is sampled between them.
    fn score_files(&mut self, paths: &[PathBuf]) -> Result<Evaluation> {
        let (mut table, file) = (own::read(&paths[0], None, self.kind)?, paths[0].display());
        let count = table.gradient.colors().len();
        if !self.kind.is_continuous() && count != self.levels {
            table.gradient = own::first(&table.gradient, self.levels).context(file.to_string())?;
            table.notes.push(format!("only the first colours count: {} of {count}", self.levels));
        }
        self.judged(table, None).context(file.to_string())
    }
}
