//! Commands that bring data in and list it.

use super::{Context, Verdict, arguments};
use crate::curate::dry_run::CatalogCopy;
use crate::curate::{self, Registered, make, starter};
use crate::datasets::recipe::RecipeText;
use crate::formats::{self, score_table};
use crate::report::listings;
use crate::report::table::Format;
use crate::{runner, tracks};
use anyhow::Result;

pub fn import(context: &Context, arguments: arguments::Import) -> Result<Verdict> {
    if !arguments.dry_run {
        return import_into(context, arguments, str::to_owned);
    }
    let copy = CatalogCopy::of(&context.catalog_path()?)?;
    let on_copy = Context { catalog: Some(copy.path()), console: Default::default(), ..*context };
    let verdict = import_into(&on_copy, arguments, |line| copy.with_real_paths(line));
    context.console.say("This was a dry run: nothing was changed.");
    verdict
}

fn import_into(
    context: &Context,
    arguments: arguments::Import,
    reword: impl Fn(&str) -> String,
) -> Result<Verdict> {
    let arguments::Import { path, mut archives, name, options, .. } = arguments;
    if path.is_file()
        && archives.is_empty()
        && options.0.is_empty()
        && score_table::EXTENSIONS.contains(&formats::extension(&path).as_str())
    {
        return super::exchange::run(
            context,
            super::exchange::Command::Merge { file: path, prefix: None, replace: false },
        );
    }
    let options = curate::import::Options { name, sole_name: None, of_kinds: options.0 };
    let (catalog, console) = (&mut context.open()?, &context.console);
    let reports = if archives.is_empty() {
        let (name, of_kinds) = (options.name.as_deref(), &options.of_kinds);
        if let Some(outcome) =
            runner::import_output(catalog, &path, name, of_kinds, starter::dataset, console)?
        {
            return context.tell(outcome);
        }
        curate::import::import(catalog, &path, &options, console)?
    } else {
        archives.insert(0, path);
        curate::archives::import_archives(catalog, &archives, &options, console)?
    };
    reports.iter().flat_map(Registered::lines).for_each(|line| console.say(&reword(&line)));
    Ok(Verdict::failed_if(reports.iter().any(Registered::has_errors)))
}

pub fn generate(context: &Context, arguments: arguments::Generate) -> Result<Verdict> {
    let arguments::Generate { recipe, name, seed, output, small, print } = arguments;
    let Some(recipe) = recipe else { return context.print_table(listings::recipes()?) };
    let text = RecipeText::find(&recipe, &tracks::recipes())?;
    if print {
        return context.print(|out| Ok(out.write_all(text.printable().as_bytes())?));
    }
    let recipe = RecipeText { is_small: small, ..text }.parse(seed, tracks::kinds())?;
    let report = make::generate(
        &mut context.open()?,
        &recipe,
        name.as_deref(),
        output.as_deref(),
        &context.console,
    )?;
    Ok(announce(context, &[report]))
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
        context.console.say(
            "The catalog is empty. Add a dataset with `fieldbench import PATH`, or try \
             `fieldbench demo`.",
        );
        return Ok(Verdict::Done);
    }
    context.print_table(if context.format().is_for_programs() {
        table
    } else {
        table.without_empty_columns()
    })
}
