//! From nothing to a leaderboard.

use super::{Context, Verdict, arguments, data, evaluate, has_terminal};
use crate::datasets::recipe::RecipeText;
use crate::datasets::synthetic;
use crate::gpu::Gpu;
use crate::model::Progress;
use crate::model::text::Usage;
use crate::runner::{import, make};
use anyhow::Result;

pub fn demo(context: &Context) -> Result<Verdict> {
    let data = vec![starter_data(context)?.to_owned()];
    let select = || arguments::Select { track: "flow".into(), data: data.clone(), ..Default::default() };
    let verdict = evaluate::run(context, arguments::Run { select: select(), ..Default::default() })?;
    if has_terminal() && context.format.is_none() {
        (context.open_ui)(&context.catalog_path()?, Some(("flow", &data)))?;
    } else {
        evaluate::rank(context, arguments::Rank { select: select(), ..Default::default() })?;
    }
    Ok(verdict)
}

/// Makes the dataset unless the catalog has it, and returns its name.
fn starter_data(context: &Context) -> Result<&'static str> {
    const RENDERED: &str = "flow-starter";
    const FLAT: &str = "demo-pairs";
    let (catalog, console) = (&mut context.open()?, &context.console);
    if catalog.dataset(RENDERED).is_ok_and(|dataset| dataset.info.root.is_dir()) {
        return Ok(RENDERED);
    }
    match Gpu::shared() {
        Ok(_) => {
            let recipe = RecipeText::find(RENDERED)?.parse(None)?;
            data::announce(context, &[make::generate(catalog, &recipe, None, None, console)?]);
            Ok(RENDERED)
        }
        Err(cause) if cause.is::<Usage>() => Err(cause),
        Err(cause) => {
            console.warn(&format!("using flat textures instead of rendered scenes, as {cause:#}"));
            let folder = catalog.data_folder().join(FLAT);
            synthetic::write_pairs(&folder)?;
            data::announce(context, &import::import(catalog, &folder, Some(FLAT), None, console)?);
            Ok(FLAT)
        }
    }
}
