//! Commands that compute, rank and list results.

use super::{Context, Verdict, arguments};
use crate::formats::disk;
use crate::model::Progress;
use crate::model::text::{Usage, counted};
use crate::report::leaderboard::{Detail, Leaderboard, Query};
use crate::report::table::Format;
use crate::report::{Selection, listings};
use crate::runner::{self};
use crate::tracks::{self, TRACKS, flow, fs};
use anyhow::{Result, bail};
use std::io::{IsTerminal, Write};

pub fn methods(context: &Context, track: Option<String>, parameters: bool) -> Result<Verdict> {
    let tracks = track.map_or(Ok(TRACKS.to_vec()), |name| tracks::named(&name).map(|track| vec![track]))?;
    if parameters {
        return context.print_table(listings::parameters(&tracks));
    }
    context.print_table(listings::methods(&context.open_existing()?, &tracks)?)
}

pub fn submit(context: &Context, arguments: arguments::Submit) -> Result<Verdict> {
    let track = tracks::named(&arguments.track)?;
    let tally = runner::submit(
        &mut context.open_existing()?,
        track,
        &arguments.dir,
        &arguments.data,
        &arguments.method,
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

pub fn rank(context: &Context, arguments: arguments::Rank) -> Result<Verdict> {
    /// Beyond this many cells, a table is more than anyone reads on a terminal.
    const PRINTABLE_CELLS: usize = 2000;
    let arguments::Rank { select, by, region, pooled, max_seconds, group_by, pareto, detail, output } = arguments;
    let Some(format) = context.format.or(output.as_deref().map_or(Some(Format::Table), Format::of_file)) else {
        let known = Format::EXTENSIONS.map(|(extension, _)| format!(".{extension}")).join(", ");
        bail!(Usage(format!("end the output's name in one of {known}, or choose with --format")));
    };
    let query = Query {
        data: select.data,
        item: None,
        methods: select.method,
        by,
        regions: region,
        pooled,
        max_seconds,
        group_by,
        front_only: pareto,
        running: Vec::new(),
    };
    let catalog = context.open_existing()?;
    let board = Leaderboard::build(&catalog, tracks::named(&select.track)?, &query)?;

    let too_large = format == Format::Table && board.columns.len() * board.rows.len().max(10) > PRINTABLE_CELLS;
    let on_terminal = output.is_none() && std::io::stdout().is_terminal();
    let write = |out: &mut dyn Write| {
        let detail = detail.unwrap_or(if too_large { Detail::Datasets } else { Detail::Items });
        let width =
            crossterm::terminal::size().ok().filter(|size| on_terminal && size.0 > 0).map_or(120, |size| size.0.into());
        let bold = on_terminal && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
        Ok(board.write(out, format, detail, width, bold)?)
    };
    match output {
        Some(path) => {
            let mut bytes = Vec::new();
            write(&mut bytes)?;
            catalog.vet_output(&path)?;
            disk::write_whole(&path, &bytes)?;
        }
        None => drop(context.print(write)?),
    }
    if format != Format::Table {
        board.notes().iter().for_each(|note| context.console.warn(note));
    } else if too_large && detail.is_none() {
        context.console.say("Single items are left out; --detail items shows them.");
    }
    Ok(Verdict::Done)
}

pub fn scores(context: &Context, select: arguments::Select) -> Result<Verdict> {
    let catalog = context.open_existing()?;
    let selection = Selection::new(&catalog, tracks::named(&select.track)?, &select.data, &select.method)?;
    context.print(|out| listings::write_scores(&catalog, &selection, out, context.format(), &context.console))
}

pub fn score(context: &Context, arguments: arguments::Score) -> Result<Verdict> {
    let scores = match arguments {
        arguments::Score::Flow { estimate, truth, frame, occlusions, invalid, second, middle } => {
            flow::score_files(&estimate, &truth, flow::Extras { frame, second, middle, occlusions, invalid })?
        }
        arguments::Score::Fs { image, truth, channels, modulation } => {
            fs::score_files(&image, &truth, channels, modulation)?
        }
    };
    context.print_table(listings::loose_scores(&scores))
}
