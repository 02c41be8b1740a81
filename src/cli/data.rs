//! Commands that bring data in and list it.

use super::{Context, Verdict, arguments};
use crate::datasets::recipe::RecipeText;
use crate::datasets::sequence::CaptureOptions;
use crate::formats::{read_flow, write_flow};
use crate::model::text::counted;
use crate::report::listings;
use crate::report::table::Format;
use crate::runner::{self, Registered, make};
use crate::tracks::{Track, fs::FieldSequentialTrack};
use anyhow::Result;
use std::collections::BTreeMap;
use std::path::Path;

pub fn import(context: &Context, arguments: arguments::Import) -> Result<Verdict> {
    let arguments::Import { path, name, board, capture, hints } = arguments;
    let board = board.map(|text| text.parse()).transpose()?;
    let options = runner::import::Options { name, capture: capture.options()?, board, hints: hints.hints() };
    Ok(announce(context, &runner::import::import(&mut context.open()?, &path, &options, &context.console)?))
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

/// Says what entered the catalog, and what did not and why.
pub fn announce(context: &Context, reports: &[Registered]) -> Verdict {
    const EXAMPLES: usize = 5;
    let say = |line: String| context.console.say(&line);
    for report in reports {
        let mut kinds: BTreeMap<&str, usize> = BTreeMap::new();
        report.kinds.iter().for_each(|kind| *kinds.entry(kind).or_default() += 1);
        let contents: Vec<String> = kinds.iter().rev().map(|(kind, &count)| counted(count, kind)).collect();
        let news = match (report.added, report.changed) {
            (0, 0) => " (nothing new)".into(),
            (added, 0) if added == report.kinds.len() => String::new(),
            (added, changed) => format!(" ({added} new, {changed} changed)"),
        };
        if contents.is_empty() {
            say(format!("error: {}: nothing complete was found", report.info.root.display()));
        } else {
            say(format!(
                "{}: {}{news}, {} layout, in {}",
                report.info.name,
                contents.join(", "),
                report.info.layout,
                report.info.root.display()
            ));
        }

        report.notes.iter().for_each(|note| say(format!("  {note}")));
        let mut by_reason: BTreeMap<&str, Vec<&str>> = BTreeMap::new();
        report
            .incomplete
            .iter()
            .for_each(|omission| by_reason.entry(&omission.reason).or_default().push(&omission.name));
        for (reason, names) in by_reason {
            let more =
                if names.len() > EXAMPLES { format!(" and {} more", names.len() - EXAMPLES) } else { String::new() };
            say(format!("  left out, as {reason}: {}{more}", names[..names.len().min(EXAMPLES)].join(", ")));
        }
        report
            .rejected
            .iter()
            .for_each(|omission| say(format!("error: left out {}: {}", omission.name, omission.reason)));
    }
    Verdict::failed_if(reports.iter().any(|report| report.kinds.is_empty() || !report.rejected.is_empty()))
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
    context.print_table(table)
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
