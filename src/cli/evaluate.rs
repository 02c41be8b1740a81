//! Commands that score files and list methods and results.

use super::{Context, Verdict, arguments};
use crate::model::text::counted;
use crate::report::{Selection, explain, listings};
use crate::runner::{self};
use crate::tracks::{self, TRACKS};
use anyhow::Result;

fn one_or_all(track: Option<String>) -> Result<Vec<&'static dyn tracks::Track>> {
    track.map_or(Ok(TRACKS.to_vec()), |name| tracks::named(&name).map(|track| vec![track]))
}

pub fn status(context: &Context, track: Option<String>) -> Result<Verdict> {
    context
        .print_table(crate::report::tally::table(&context.open_existing()?, &one_or_all(track)?)?)
}

pub fn methods(context: &Context, track: Option<String>, parameters: bool) -> Result<Verdict> {
    let tracks = one_or_all(track)?;
    if parameters {
        return context.print_table(listings::parameters(&tracks));
    }
    context.print_table(listings::methods(&context.open_existing()?, &tracks)?)
}

pub fn explain(context: &Context, name: &str) -> Result<Verdict> {
    context.print_lines(&explain::explain(&context.open_existing()?, name)?)
}

pub fn submit(context: &Context, arguments: arguments::Submit) -> Result<Verdict> {
    let track = tracks::named(&arguments.track)?;
    let tally = runner::submit(
        &mut context.open_existing()?,
        track,
        &arguments.dir,
        (&arguments.data, arguments.item.as_deref()),
        &arguments.method,
        runner::Declared { is_independent: arguments.independent, scale: arguments.scale },
        &context.console,
    )?;
    context.console.say(&format!(
        "{}: {} scored, {} failed",
        arguments.method,
        counted(tally.done, "file"),
        tally.failed
    ));
    Ok(Verdict::failed_if(tally.failed > 0))
}

pub fn scores(context: &Context, select: arguments::Select) -> Result<Verdict> {
    let catalog = context.open_existing()?;
    let selection = Selection::new(
        &catalog,
        tracks::named(&select.track)?,
        &select.data,
        &select.method,
        &context.console,
    )?;
    let format = (context.format(), super::terminal_width());
    context.print(|out| listings::write_scores(&catalog, &selection, out, format, &context.console))
}
