//! From nothing to a leaderboard.

use super::{Context, Verdict, arguments, data, evaluate, has_terminal};
use crate::datasets::synthetic;
use crate::runner::import;
use anyhow::Result;

pub fn demo(context: &Context) -> Result<Verdict> {
    const NAME: &str = "demo-pairs";
    let mut catalog = context.open()?;
    let folder = catalog.data_folder().join(NAME);
    synthetic::write_pairs(&folder)?;
    data::announce(context, &import::import(&mut catalog, &folder, Some(NAME), &context.console)?);
    drop(catalog);

    let select = || arguments::Select { track: "flow".into(), data: vec![NAME.into()], ..Default::default() };
    let verdict = evaluate::run(context, arguments::Run { select: select(), ..Default::default() })?;
    if has_terminal() && context.format.is_none() {
        (context.open_ui)(&context.catalog_path()?, Some(("flow", &[NAME.into()])))?;
    } else {
        evaluate::rank(context, arguments::Rank { select: select(), ..Default::default() })?;
    }
    Ok(verdict)
}
