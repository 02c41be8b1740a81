//! Keys change one parameter of a map at a time, and its pictures and scores follow.

use super::item::Use;
use super::methods::{Entries, MODELS, Map};
use super::views::Shown;
use super::{command, metrics, scores};
use crate::formats::color_table;
use crate::model::Grid;
use crate::paint::Rgb;
use crate::paint::space::Vision;
use crate::tracks::editor::{Document, Editor, KeyCode, Keys, Line, Panel, Sheet, keys};
use anyhow::{Context, Result, ensure};
use std::path::Path;

static KEYS: [Keys; 5] = [
    keys(&[KeyCode::Up, KeyCode::Down], "↑ ↓", "select", "select a parameter"),
    keys(&[KeyCode::Left, KeyCode::Right], "← →", "change", "change it"),
    keys(
        &[KeyCode::Char(','), KeyCode::Char('.')],
        ", .",
        "finely",
        "change it by a tenth as much",
    ),
    keys(&[KeyCode::Char('r')], "r", "reset", "give it its default"),
    keys(&[KeyCode::Char('m'), KeyCode::Char('M')], "m M", "map", "next or previous map"),
];

const fn panel(title: &'static str, share: u16) -> Panel {
    Panel { title, share, is_aside: false }
}

/// The first four are those of `Vision::ALL`.
static PANELS: [Panel; 6] = [
    panel("Swatch", 2),
    panel("Protan", 2),
    panel("Deutan", 2),
    panel("Tritan", 2),
    panel("Pattern", 5),
    panel("L* from 0 to 100", 5),
];

#[derive(Clone)]
pub struct MapEditor {
    map: Map,
    /// As the user chose them.
    levels: Option<usize>,
    /// Among the map's dials.
    selected: usize,
    /// The entries that saving writes.
    shown: Shown,
    /// Below the parameters.
    findings: Vec<String>,
}

impl MapEditor {
    pub fn new(map: Map, levels: Option<usize>) -> Result<Self> {
        let kind = map.model.kind;
        let count = command::levels_of(kind, levels)?;
        let Entries { gradient, clipped } = map.entries(count)?;
        let judged = if kind.is_continuous() { Use::usual(kind).levels } else { count };
        let mut findings = vec![format!("{clipped} of {count} entries clipped"), String::new()];
        match scores::score(&map.entries(judged)?.gradient, kind) {
            Err(_) => findings.push("The map is constant".into()),
            Ok(scores) => {
                findings.push(format!("{:16}{:>8}{:>8}", "", "normal", "worst"));
                for row in scores.chunks(metrics::REGIONS.len()) {
                    let name = format!("{}.{}", row[0].metric, row[0].statistic);
                    findings.push(format!("{name:16}{:8.2}{:8.2}", row[0].value, row[4].value));
                }
            }
        }
        Ok(Self { map, levels, selected: 0, shown: Shown::new(gradient, kind), findings })
    }

    /// The next one so many places on, without the levels if they are of another order there.
    fn other_map(&self, places: usize) -> Result<Self> {
        let index = MODELS.iter().position(|model| model.name == self.map.model.name);
        let model = &MODELS[(index.unwrap_or(0) + places) % MODELS.len()];
        let stays = model.kind.is_continuous() && self.map.model.kind.is_continuous();
        Self::new(Map::usual(model), self.levels.filter(|_| stays))
    }

    /// By so many steps, or else to the default.
    fn changed(&self, steps: Option<f64>) -> Result<Self> {
        let dial = self.map.dials().get(self.selected).context("this map has no parameters")?;
        let (now, (low, high)) = (self.map.values.get(dial.name), dial.range);
        let value = match steps.map(|steps| now + steps * dial.step) {
            None => dial.default,
            Some(angle) if dial.range == (0.0, 360.0) && dial.name.starts_with("hue") => {
                angle.rem_euclid(360.0)
            }
            Some(value) => value.clamp(low, high),
        };
        // Sums of tenths would else show their rounding.
        let value = (value * 1e6).round() / 1e6 + 0.0;
        ensure!(value != now || steps.is_none(), "{} takes {low} to {high}", dial.name);
        Ok(Self { selected: self.selected, ..Self::new(self.map.with(dial, value)?, self.levels)? })
    }
}

impl Editor for MapEditor {
    fn title(&self) -> String {
        self.map.method().name
    }

    fn keys(&self) -> &'static [Keys] {
        &KEYS
    }

    fn after(&self, key: KeyCode) -> Result<Box<dyn Editor>> {
        let count = self.map.dials().len().max(1);
        let select = |places| Self { selected: (self.selected + places) % count, ..self.clone() };
        Ok(Box::new(match key {
            KeyCode::Up => select(count - 1),
            KeyCode::Down => select(1),
            KeyCode::Left => self.changed(Some(-1.0))?,
            KeyCode::Right => self.changed(Some(1.0))?,
            KeyCode::Char(',') => self.changed(Some(-0.1))?,
            KeyCode::Char('.') => self.changed(Some(0.1))?,
            KeyCode::Char('r') => self.changed(None)?,
            KeyCode::Char('m') => self.other_map(1)?,
            KeyCode::Char('M') => self.other_map(MODELS.len() - 1)?,
            _ => self.clone(),
        }))
    }

    fn lines(&self) -> Vec<Line> {
        let mut lines = vec![format!("Kind: {}", self.shown.kind.name()).into()];
        lines.extend(self.map.dials().iter().enumerate().map(|(index, dial)| Line {
            text: format!("{:18}{}", dial.name, self.map.values.get(dial.name)),
            is_selected: index == self.selected,
            ..Line::default()
        }));
        lines.push(Line::default());
        lines.extend(self.findings.iter().map(Line::from));
        lines
    }

    fn panels(&self) -> &'static [Panel] {
        &PANELS
    }

    fn paint(&self, panel: usize, sheet: &Sheet) -> Result<Option<Grid<Rgb>>> {
        Ok((sheet.pass == 0).then(|| match panel {
            0..4 => self.shown.swatches(sheet.size, &[Vision::ALL[panel]]),
            4 => self.shown.pattern(sheet.size, Vision::Normal),
            _ => self.shown.lightness_curve(sheet.size, Vision::Normal),
        }))
    }

    fn document(&self) -> Document {
        Document {
            purpose: command::PURPOSE,
            path: format!("{}.csv", self.map.model.name),
            help: "End it in .csv, .json for ParaView, .py for matplotlib, .npy, .png or .ppm",
        }
    }

    fn contents(&self, path: &Path) -> Result<Vec<u8>> {
        color_table::encode(path, &self.title(), self.shown.gradient.colors())
    }
}
