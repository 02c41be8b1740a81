//! From nothing to a leaderboard.

use super::{Context, Verdict, arguments, data, evaluate, has_terminal, runs};
use crate::datasets::recipe::RecipeText;
use crate::datasets::synthetic;
use crate::gpu::Gpu;
use crate::model::Progress;
use crate::model::text::Usage;
use crate::report::leaderboard::Detail;
use crate::report::table::Format;
use crate::runner::{import, make};
use anyhow::Result;

pub fn demo(context: &Context) -> Result<Verdict> {
    let boards = starter_data(context)?;
    let select = |&(track, dataset): &(&str, &str)| arguments::Select {
        track: track.into(),
        data: vec![dataset.into()],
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
        return (context.open_ui)(&context.catalog_path()?, Some((boards[0].0, &[]))).map(|()| verdict);
    }
    // CSV and JSON hold one table.
    for (index, board) in
        boards.iter().enumerate().take(if context.format() == Format::Table { boards.len() } else { 1 })
    {
        context.print(|out| Ok(write!(out, "{}", if index > 0 { "\n" } else { "" })?))?;
        let detail = Some(Detail::Datasets).filter(|_| context.format() == Format::Table);
        evaluate::rank(context, arguments::Rank { select: select(board), detail, ..Default::default() })?;
    }
    Ok(verdict)
}

/// Makes the datasets that the catalog lacks, and returns each track with its dataset.
fn starter_data(context: &Context) -> Result<Vec<(&'static str, &'static str)>> {
    let mut rendered = vec![("flow", "flow-starter"), ("fs", "fs-starter"), ("lens", "lens-starter")];
    rendered.extend(cfg!(feature = "opencv").then_some(("calib", "calib-starter")));
    const FLAT: &str = "demo-pairs";
    let (catalog, console) = (&mut context.open()?, &context.console);
    for (_, name) in &rendered {
        if catalog.dataset(name).is_ok_and(|dataset| dataset.info.root.is_dir()) {
            continue;
        }
        match Gpu::shared() {
            Ok(_) => data::announce(
                context,
                &[make::generate(catalog, &RecipeText::find(name)?.parse(None)?, None, None, console)?],
            ),
            Err(cause) if cause.is::<Usage>() => return Err(cause),
            Err(cause) => {
                console.warn(&format!("showing only flow, on flat textures, as {cause:#}"));
                let folder = catalog.data_folder().join(FLAT);
                synthetic::write_pairs(&folder)?;
                let options = import::Options { name: Some(FLAT.into()), ..Default::default() };
                data::announce(context, &import::import(catalog, &folder, &options, console)?);
                return Ok(vec![("flow", FLAT)]);
            }
        };
    }
    Ok(rendered)
}
