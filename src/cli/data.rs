//! Commands that bring data in and list it.

use super::{Context, Verdict, arguments};
use crate::datasets::recipe::RecipeText;
use crate::datasets::sequence::CaptureOptions;
use crate::formats::{self, read_flow, score_table, write_flow};
use crate::model::text::counted;
use crate::report::listings;
use crate::report::table::Format;
use crate::runner::{self, Registered, make};
use crate::tracks::{Track, fs::FieldSequentialTrack};
use anyhow::Result;
use std::path::Path;

pub fn import(context: &Context, arguments: arguments::Import) -> Result<Verdict> {
    let arguments::Import { path, mut archives, name, board, display, capture, hints } = arguments;
    if path.is_file() && archives.is_empty() && score_table::EXTENSIONS.contains(&formats::extension(&path).as_str()) {
        return super::exchange::run(
            context,
            super::exchange::Command::Merge { file: path, prefix: None, replace: false },
        );
    }
    let board = board.map(|text| text.parse()).transpose()?;
    let options = runner::import::Options {
        name,
        capture: capture.options()?,
        board,
        display,
        hints: hints.hints(),
        sole_name: None,
    };
    let (catalog, console) = (&mut context.open()?, &context.console);
    if archives.is_empty() {
        return Ok(announce(context, &runner::import::import(catalog, &path, &options, console)?));
    }
    archives.insert(0, path);
    Ok(announce(context, &runner::archives::import_archives(catalog, &archives, &options, console)?))
}

impl arguments::Camera {
    pub fn options(self) -> Result<Option<CaptureOptions>> {
        self.channels.map(|channels| CaptureOptions::new(channels, self.order, self.modulation)).transpose()
    }
}

pub fn generate(context: &Context, arguments: arguments::Generate) -> Result<Verdict> {
    let arguments::Generate { recipe, name, seed, output, print } = arguments;
    let Some(recipe) = recipe else { return context.print_table(listings::recipes()?) };
    let text = RecipeText::find(&recipe)?;
    if print {
        return context.print(|out| Ok(out.write_all(text.printable().as_bytes())?));
    }
    let recipe = text.parse(seed)?;
    let report = make::generate(&mut context.open()?, &recipe, name.as_deref(), output.as_deref(), &context.console)?;
    Ok(announce(context, &[report]))
}

pub fn derive(context: &Context, dataset: &str, channels: &str, name: Option<String>) -> Result<Verdict> {
    let name = name.unwrap_or_else(|| format!("{dataset}-{channels}"));
    Ok(announce(context, &[make::derive(&mut context.open_existing()?, dataset, channels, &name, &context.console)?]))
}

pub fn announce(context: &Context, reports: &[Registered]) -> Verdict {
    reports.iter().flat_map(Registered::lines).for_each(|line| context.console.say(&line));
    Verdict::failed_if(reports.iter().any(Registered::has_errors))
}

pub fn datasets(context: &Context, name: Option<String>) -> Result<Verdict> {
    let catalog = context.open_existing()?;
    let table = match name {
        Some(name) => listings::items(&catalog, &catalog.dataset(&name)?)?,
        None => listings::datasets(&catalog)?,
    };
    if table.rows.is_empty() && context.format() == Format::Table {
        context
            .console
            .say("The catalog is empty. Add a dataset with `fieldbench import PATH`, or try `fieldbench demo`.");
        return Ok(Verdict::Done);
    }
    context.print_table(if context.format().is_for_programs() { table } else { table.without_empty_columns() })
}

pub fn compensate(context: &Context, arguments: arguments::Compensate) -> Result<Verdict> {
    let arguments::Compensate { input, camera, method, output } = arguments;
    let console = &context.console;
    let track: &dyn Track = &FieldSequentialTrack;
    let chosen = track.method(&method).or_else(|_| context.open_existing()?.roster(track)?.method(&method))?;
    let written = runner::compensate::compensate(&input, camera.options()?.as_ref(), &chosen, &output, console)?;
    console.say(&format!("{method}: {} in {}", counted(written.images, "image"), output.display()));
    written.notes.iter().for_each(|note| console.say(&format!("  {note}")));
    written.failed.iter().for_each(|it| console.say(&format!("error: {} is unfinished: {}", it.name, it.reason)));
    Ok(Verdict::failed_if(!written.failed.is_empty()))
}

pub fn convert(input: &Path, output: &Path) -> Result<Verdict> {
    write_flow(output, &read_flow(input)?).map(|()| Verdict::Done)
}
