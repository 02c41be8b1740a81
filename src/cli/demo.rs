//! From nothing to a leaderboard.

use super::{Context, Verdict, arguments, data, has_terminal, rank, runs};
use crate::curate::starter;
use crate::report::leaderboard::Detail;
use crate::report::table::Format;
use anyhow::Result;

pub fn demo(context: &Context) -> Result<Verdict> {
    let made = starter::make(&mut context.open()?, &context.console, |report| {
        _ = data::announce(context, &[report])
    })?;
    let boards: Vec<(&str, String)> =
        made.into_iter().map(|(track, dataset)| (track.name(), dataset)).collect();
    let select = |(track, dataset): &(&str, String)| arguments::Select {
        track: track.to_string(),
        data: vec![dataset.clone()],
        method: vec!["@quick".into()],
    };
    let mut verdict = Verdict::Done;
    for board in &boards {
        verdict = verdict.max(runs::run(context, runs::Run::of(select(board)))?);
        if verdict == Verdict::Interrupted {
            return Ok(verdict);
        }
    }
    if has_terminal() && context.format.is_none() {
        return (context.open_ui)(&context.catalog_path()?, context.graphics, Some(boards[0].0))
            .map(|()| verdict);
    }
    // The other formats hold one table.
    for (index, board) in boards.iter().enumerate().take(if context.format() == Format::Table {
        boards.len()
    } else {
        1
    }) {
        context.print(|out| Ok(write!(out, "{}", if index > 0 { "\n" } else { "" })?))?;
        let detail = Some(Detail::Datasets).filter(|_| context.format() == Format::Table);
        rank::rank(context, rank::Rank::of(select(board), detail))?;
    }
    Ok(verdict)
}
