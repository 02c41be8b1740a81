//! The transfer function editor that the terminal UI shows.

mod keys;
pub mod plot;

use super::item::camera::Viewpoint;
use super::item::histogram::Histogram;
use super::item::scene::{Scene, over_black};
use super::item::setup::Setup;
use super::methods::{Caster, Choice, Device, Prepared};
use crate::formats::extension;
use crate::model::text::significant;
use crate::model::{Grid, Size};
use crate::paint::Rgb;
use crate::tracks::editor::{Document, Editor, KeyCode, Keys, Line, Panel, Sheet};
use anyhow::{Result, ensure};
use std::path::Path;
use std::sync::Arc;

pub const USUAL_STEP: f64 = 0.5;
/// The first pass has at most this many rays, of at most this many segments, whatever the volume.
const COARSE_PIXELS: usize = 128 * 128;
const COARSE_SEGMENTS: f64 = 160.0;
/// A larger picture gets a pass of this size before its last.
const MIDDLE_PIXELS: usize = 384 * 384;

/// As in the paper, the width has a mode of its own.
#[derive(Clone, Copy, PartialEq)]
enum Mode {
    Place,
    Width,
}

/// What no key changes.
struct Fixed {
    name: String,
    path: String,
    setup: Setup,
    choice: Choice,
    histogram: Histogram,
    prepared: Prepared,
}

#[derive(Clone)]
pub struct TransferEditor {
    fixed: Arc<Fixed>,
    scene: Scene,
    view: Viewpoint,
    selected: usize,
    mode: Mode,
}

impl TransferEditor {
    /// `path` is where it proposes to save.
    pub fn new(name: &str, path: String, scene: Scene, setup: Setup, choice: Choice) -> Self {
        let (view, histogram) = (setup.view.unwrap_or_default(), scene.histogram());
        let fixed = Fixed {
            name: name.into(),
            path,
            setup,
            choice,
            histogram,
            prepared: Prepared::default(),
        };
        Self { fixed: Arc::new(fixed), scene, view, selected: 0, mode: Mode::Place }
    }

    fn step(&self) -> f64 {
        self.fixed.setup.step.unwrap_or(USUAL_STEP)
    }

    /// For each pass, by how much its pixels are larger, and its step.
    fn passes(&self, size: Size) -> Vec<(usize, f64)> {
        let factor = |pixels: usize| (size.pixels() as f64 / pixels as f64).sqrt().ceil() as usize;
        let coarse_step =
            self.step().max(self.scene.volume.lattice.extent().length() / COARSE_SEGMENTS);
        let mut passes = vec![
            (factor(COARSE_PIXELS), coarse_step),
            (factor(MIDDLE_PIXELS), self.step()),
            (1, self.step()),
        ];
        passes.dedup();
        passes
    }

    fn picture(&self, sheet: &Sheet) -> Result<Option<Grid<Rgb>>> {
        let (passes, Size { width, height }) = (self.passes(sheet.size), sheet.size);
        let Some(&(factor, step)) = passes.get(sheet.pass) else { return Ok(None) };
        // Finding an adapter and compiling a shader take longer than a coarse picture.
        let choice = match sheet.pass {
            0 => Choice { device: Device::Processor, ..self.fixed.choice },
            _ => self.fixed.choice.sparing_memory(),
        };
        let small = Size::new(width.div_ceil(factor), height.div_ceil(factor));
        let (caster, rays) = (
            Caster::new(&self.scene, &self.fixed.prepared, choice, step)?,
            self.view.rays(&self.scene.volume.lattice, small),
        );
        let colors = over_black(&caster.draw_while(&rays, sheet.is_wanted)?.picture);
        let enlarged = |x, y| colors.at(x * small.width / width, y * small.height / height);
        Ok(Some(Grid::from_fn(sheet.size, enlarged)))
    }
}

/// With up to five digits that count.
fn short(value: f64) -> String {
    let rounded = significant(value, 5);
    let is_plain = rounded == 0.0 || (1e-3..1e7).contains(&rounded.abs());
    if is_plain { rounded.to_string() } else { format!("{rounded:e}") }
}

impl Editor for TransferEditor {
    fn title(&self) -> String {
        let sides = self.scene.volume.lattice.sides.map(|side| side.to_string());
        format!("{}, {}", self.fixed.name, sides.join("×"))
    }

    fn keys(&self) -> &'static [Keys] {
        keys::KEYS
    }

    fn after(&self, key: KeyCode) -> Result<Box<dyn Editor>> {
        let mut next = self.clone();
        next.press(key)?;
        Ok(Box::new(next))
    }

    fn lines(&self) -> Vec<Line> {
        let ([low, high], view) = (self.scene.range, &self.view);
        let spacing = self.scene.volume.lattice.spacing.to_array().map(short).join("×");
        let clip = self.scene.clip.map(|plane| format!("  clip {:.1}", plane.w));
        let mut lines = vec![
            Line::from(format!("spacing {spacing}")),
            format!(
                "view {}° {}°  zoom {:.2}{}",
                view.azimuth,
                view.elevation,
                view.zoom,
                clip.unwrap_or_default()
            )
            .into(),
            match self.mode {
                Mode::Place => "   ←centre→  width  ↑height↓",
                Mode::Width => "    centre  ←width→  height",
            }
            .into(),
        ];
        lines.extend(self.scene.peaks.iter().enumerate().map(|(index, peak)| Line {
            text: format!(
                " {:<9.3}{:<8.3}{:<6.3}{}",
                peak.center,
                peak.width,
                peak.height,
                if peak.enabled { peak.color.to_string() } else { "muted".into() }
            ),
            swatch: Some(peak.color.bytes()),
            is_selected: index == self.selected,
        }));
        let values = |center: f64, width: f64| {
            let [from, to] =
                [center - width, center + width].map(|it| short(low + (high - low) * it));
            format!("{from} to {to}")
        };
        let selected = self.scene.peaks.get(self.selected);
        lines.extend(
            selected.map(|peak| format!("peak  {}", values(peak.center, peak.width)).into()),
        );
        lines.push(format!("range {} to {}", short(low), short(high)).into());
        lines
    }

    fn panels(&self) -> &'static [Panel] {
        &[
            Panel { title: "", share: 1, is_aside: false },
            Panel { title: "Peaks over the log histogram", share: 1, is_aside: true },
        ]
    }

    fn paint(&self, panel: usize, sheet: &Sheet) -> Result<Option<Grid<Rgb>>> {
        if panel == 0 {
            return self.picture(sheet);
        }
        let (peaks, histogram) = (&self.scene.peaks, &self.fixed.histogram);
        let plot = || plot::peaks_over_histogram(peaks, Some(self.selected), histogram, sheet.size);
        Ok((sheet.pass == 0).then(plot))
    }

    fn document(&self) -> Document {
        let help = "a .toml file, for --transfer";
        Document { purpose: "a transfer function", path: self.fixed.path.clone(), help }
    }

    fn contents(&self, path: &Path) -> Result<Vec<u8>> {
        ensure!(extension(path) == "toml", "a transfer function is saved as a .toml file");
        let setup = Setup { view: Some(self.view), ..self.scene.setup(&self.fixed.setup) };
        Ok(setup.text()?.into_bytes())
    }
}
