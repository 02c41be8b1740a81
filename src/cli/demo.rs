//! From nothing to an answer for each track.

use super::{Context, Verdict, arguments, data, has_terminal, rank, runs};
use crate::curate::starter;
use crate::report::leaderboard::{Leaderboard, Query};
use crate::report::table::Format;
use crate::tracks::{TRACKS, Track};
use anyhow::Result;

/// A track with many quick methods names fewer, so that its starter data can tell them apart.
fn methods(track: &dyn Track) -> &'static str {
    if track.sets().iter().any(|(name, _)| *name == "@demo") { "@demo" } else { "@quick" }
}

pub fn demo(context: &Context, all: bool) -> Result<Verdict> {
    let tracks = if all { TRACKS.to_vec() } else { starter::main_tracks() };
    let made = starter::make(&mut context.open()?, &tracks, &context.console, |report| {
        _ = data::announce(context, &[report])
    })?;
    let select = |(track, dataset): &(&dyn Track, String)| arguments::Select {
        track: track.name().into(),
        data: vec![dataset.clone()],
        method: vec![methods(*track).into()],
    };
    let mut verdict = Verdict::Done;
    for starter in &made {
        verdict = verdict.max(runs::run(context, runs::Run::of(select(starter)))?);
        if verdict == Verdict::Interrupted {
            return Ok(verdict);
        }
    }
    if context.format() != Format::Table {
        // The other formats hold one table.
        let first =
            made.first().map(|starter| rank::rank(context, rank::Rank::of(select(starter))));
        return first.transpose().map(|_| verdict);
    }
    let (catalog, mut lines) = (context.open_existing()?, Vec::new());
    for starter in &made {
        let arguments::Select { track, data, method: methods } = select(starter);
        let query = Query { data, methods, ..Query::default() };
        let board = Leaderboard::build(&catalog, starter.0, &query, &context.console)?;
        lines.extend(board.answer.first().map(|answer| format!("{track}: {answer}")));
    }
    context.print_lines(&lines)?;
    if has_terminal() && context.format.is_none() {
        (context.open_ui)(&context.catalog_path()?, context.graphics, None)?;
    } else {
        context.console.say("`fieldbench rank TRACK` shows a leaderboard.");
    }
    Ok(verdict)
}
