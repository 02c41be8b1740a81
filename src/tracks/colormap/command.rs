//! `fieldbench colormap`: its spelling and its work. Also what `--colormap` chooses.

use super::ColormapTrack;
use super::editor::MapEditor;
use super::item::{MapKind, Use};
use super::methods::{Entries, Map, own};
use super::metrics::REGIONS;
use super::scores::{looks_diverging, score};
use super::views::{PATTERN, Shown, codes};
use crate::datasets::folders::stem;
use crate::formats::{self, color_table, output};
use crate::model::text::{Usage, split_at_colon};
use crate::model::{Grid, Method, Progress, Region, Score, Size, Table, Value};
use crate::paint::space::Vision;
use crate::paint::{self, Gradient, Rgb};
use crate::terminal::{Abilities, Drawing, Graphics};
use crate::tracks::{Host, Run, Verdict};
use anyhow::{Context, Result, ensure};
use clap::Parser;
use image::RgbImage;
use std::path::{Path, PathBuf};

pub const PURPOSE: &str = "a colour map";
const PATTERN_PURPOSE: &str = "a test pattern";

/// Show, score, edit and save a colour map; needs no catalog
#[derive(Parser)]
#[command(
    name = "colormap",
    after_help = "Examples:\n  fieldbench colormap viridis\n  fieldbench colormap \
                  pu-lightness:hue=250,saturation=1.5 --output blue.json\n  fieldbench colormap \
                  pu-diverging --edit"
)]
pub struct Colormap {
    /// A name from `fieldbench methods colormap`, perhaps with parameters, or a file: .csv, .txt,
    /// ParaView's .json, .npy, or a strip as .png or .ppm
    map: String,
    /// What the map is for [default: a built-in map's own kind; for a file, sequential]
    #[arg(long)]
    kind: Option<MapKind>,
    /// The number of entries [default: 256, or 8 if qualitative; a file keeps its own]
    #[arg(long, value_name = "N")]
    levels: Option<usize>,
    /// Save the entries; .csv, .json (ParaView), .py (matplotlib), .npy, .png and .ppm pick the
    /// format
    #[arg(long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Save Kovesi's test pattern in these colours, as PNG
    #[arg(long, value_name = "FILE")]
    pattern: Option<PathBuf>,
    /// Change the parameters with keys, in the terminal UI
    #[arg(long, conflicts_with_all = ["kind", "output", "pattern"])]
    edit: bool,
}

pub fn levels_of(kind: MapKind, chosen: Option<usize>) -> Result<usize> {
    let levels = chosen.unwrap_or(if kind.is_continuous() { 256 } else { Use::usual(kind).levels });
    Ok(Use::checked(kind, levels).map_err(|cause| Usage(cause.to_string()))?.levels)
}

/// A map that the user named.
struct Chosen {
    name: String,
    kind: MapKind,
    /// What is scored: a continuous map as the track has it, however many entries are saved.
    whole: Gradient,
    entries: Entries,
    is_file: bool,
}

fn is_file(text: &str) -> bool {
    let is_path = split_at_colon(text).0.contains(['.', '/']) || Path::new(text).exists();
    is_path && !Map::is_named(text)
}

impl Chosen {
    /// As [`Self::new`], but the name may be that of the user's command too.
    fn with_own(arguments: &Colormap, host: &dyn Host) -> Result<Self> {
        let Colormap { map: text, kind, levels, .. } = arguments;
        let method = (!is_file(text)).then(|| host.method(&ColormapTrack, text)).transpose()?;
        let Some(Method { name, command: Some(command), .. }) = method else {
            return Self::new(text, *kind, *levels, host.progress());
        };
        let kind = kind.or(own::declared_kind(&command)?).unwrap_or(MapKind::Sequential);
        let call = |wanted| own::call(&command, wanted).map(|(table, _)| table.gradient);
        let gradient =
            call(Use { kind, levels: levels_of(kind, *levels)? }).context(name.clone())?;
        let whole = if kind.is_continuous() { call(Use::usual(kind))? } else { gradient.clone() };
        Ok(Self { name, kind, whole, entries: Entries { gradient, clipped: 0 }, is_file: false })
    }

    fn new(
        text: &str,
        kind: Option<MapKind>,
        levels: Option<usize>,
        progress: &dyn Progress,
    ) -> Result<Self> {
        if is_file(text) {
            return Self::of_file(text, kind.unwrap_or(MapKind::Sequential), levels, progress);
        }
        let map = Map::named(text)?;
        let (name, kind) = (map.method().name, kind.unwrap_or(map.model.kind));
        ensure!(
            kind.is_continuous() == map.model.kind.is_continuous(),
            Usage(format!("{name} is {}, and cannot be {}", map.model.kind.name(), kind.name()))
        );
        let entries = map.entries(levels_of(kind, levels)?)?;
        let whole = match kind.is_continuous() {
            true => map.entries(Use::usual(kind).levels)?.gradient,
            false => entries.gradient.clone(),
        };
        Ok(Self { name, kind, whole, entries, is_file: false })
    }

    /// `text` may be `FILE.json:PRESET`.
    fn of_file(
        text: &str,
        kind: MapKind,
        levels: Option<usize>,
        progress: &dyn Progress,
    ) -> Result<Self> {
        let split = text.find(".json:").filter(|_| !Path::new(text).exists());
        let (path, preset) =
            split.map_or((text, None), |at| (&text[..at + 5], Some(&text[at + 6..])));
        let table = own::read(Path::new(path), preset, kind)?;
        table.notes.iter().for_each(|note| progress.warn(&format!("{path}: {note}")));
        let (mut whole, count) = (table.gradient, levels_of(kind, levels)?);
        let gradient = match (kind.is_continuous(), levels) {
            (true, None) if whole.is_even() => whole.clone(),
            (true, _) => Gradient::even(whole.sampled(count)),
            (false, _) => {
                let count = levels.unwrap_or(whole.colors().len());
                let taken = Use::checked(kind, count).and_then(|_| own::first(&whole, count));
                whole = taken.context(path.to_owned())?;
                whole.clone()
            }
        };
        let name = preset.unwrap_or(stem(Path::new(path))).into();
        Ok(Self { name, kind, whole, entries: Entries { gradient, clipped: 0 }, is_file: true })
    }
}

/// Gives the program's own pictures the colours of a built-in map or a file.
pub fn prefer_colors(text: &str, progress: &dyn Progress) -> Result<()> {
    let Chosen { name, kind, whole, is_file, .. } = Chosen::new(text, None, None, progress)?;
    ensure!(
        kind.is_continuous(),
        Usage(format!("{name} is qualitative, so it cannot show values in their order"))
    );
    score(&whole, kind).context(name)?;
    paint::prefer(&whole, kind == MapKind::Diverging || is_file && looks_diverging(&whole));
    Ok(())
}

impl Run for Colormap {
    fn run(self, host: &dyn Host) -> Result<Verdict> {
        if self.edit {
            let chosen = Chosen::new(&self.map, None, self.levels, host.progress())?;
            ensure!(!chosen.is_file, Usage("a file has no parameters; --edit takes a name".into()));
            ensure!(
                host.is_interactive(),
                Usage("--edit needs a terminal, and no --format".into())
            );
            return host.edit(Box::new(MapEditor::new(Map::named(&self.map)?, self.levels)?));
        }
        let Chosen { name, kind, whole, entries: Entries { gradient, clipped }, is_file } =
            Chosen::with_own(&self, host)?;
        let mut scores = score(&whole, kind).context(self.map.clone())?;
        let (count, shown) = (gradient.colors().len(), Shown::new(gradient, kind));
        self.save(host, &name, &shown)?;
        let colors = codes(if kind.is_continuous() { &whole } else { &shown.gradient });
        host.say(&format!(
            "{name}, {}: {colors}; {clipped} of {count} entries clipped",
            kind.name()
        ));
        if is_file && self.kind.is_none() && looks_diverging(&whole) {
            host.say("Its lightness turns in the middle; --kind diverging scores each half.");
        }
        if kind.is_continuous() && self.levels.is_some_and(|levels| levels < 256) {
            host.say(
                "The scores are of the whole map; name the saved file to score these entries.",
            );
        }
        if host.is_interactive() {
            print_swatches(host, &shown)?;
            return host.print_table(by_vision(&scores));
        }
        let (value, count) = (clipped as f64, count as u64);
        let region = Region::ALL.name;
        scores.push(Score { metric: "clipped", region, statistic: "count", value, count });
        host.print_scores(&scores)
    }
}

impl Colormap {
    /// Neither file is written unless both may be.
    fn save(&self, host: &dyn Host, name: &str, shown: &Shown) -> Result<()> {
        let mut files = Vec::new();
        if let Some(path) = &self.output {
            files.push((path, PURPOSE, color_table::encode(path, name, shown.gradient.colors())?));
        }
        if let Some(path) = &self.pattern {
            ensure!(formats::extension(path) == "png", Usage("end the pattern in .png".into()));
            ensure!(self.output != self.pattern, Usage("give the two files two names".into()));
            let mut bytes = std::io::Cursor::new(Vec::new());
            image_of(&shown.pattern(PATTERN, Vision::Normal))
                .write_to(&mut bytes, image::ImageFormat::Png)?;
            files.push((path, PATTERN_PURPOSE, bytes.into_inner()));
        }
        for (path, purpose, bytes) in &files {
            host.vet_output(path)?;
            if !std::fs::metadata(path).is_ok_and(|it| it.len() == bytes.len() as u64) {
                output::vet(path, purpose)?;
            }
        }
        files.iter().try_for_each(|(path, purpose, bytes)| output::write(path, purpose, bytes))
    }
}

fn image_of(colors: &Grid<Rgb>) -> RgbImage {
    let Size { width, height } = colors.size();
    RgbImage::from_fn(width as u32, height as u32, |x, y| colors.at(x as usize, y as usize).into())
}

fn print_swatches(host: &dyn Host, shown: &Shown) -> Result<()> {
    let abilities = Abilities::ask(host.graphics());
    let columns = crossterm::terminal::size().map_or(80, |(columns, _)| columns.clamp(8, 80));
    let (across, down) = abilities.resolution();
    let size = Size::new(usize::from(columns) * usize::from(across), down.into());
    host.print(&mut |out| {
        Vision::ALL.into_iter().try_for_each(|vision| {
            writeln!(out, "{}", vision.name())?;
            Ok(Drawing::new(image_of(&shown.swatches(size, &[vision])), &abilities)?.print(out)?)
        })
    })?;
    if matches!(abilities.graphics, Graphics::Blocks256 | Graphics::Shades) {
        host.progress().warn(
            "without 24-bit colour these swatches are not faithful; if the terminal has it, pass \
             --graphics blocks",
        );
    }
    Ok(())
}

/// A row for each score, and a column for each region.
fn by_vision(scores: &[Score]) -> Table {
    let row = |scores: &[Score]| {
        let name = Value::Text(format!("{}.{}", scores[0].metric, scores[0].statistic));
        [name].into_iter().chain(scores.iter().map(|score| Value::Number(score.value))).collect()
    };
    let columns = Vec::from_iter(["score"].into_iter().chain(REGIONS.map(|region| region.name)));
    Table::new(&columns, scores.chunks(REGIONS.len()).map(row))
}
