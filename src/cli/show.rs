//! `fieldbench show`: its spelling and its work.

use super::{Context, Verdict};
use crate::catalog::{Catalog, Dataset, StoredItem};
use crate::formats;
use crate::model::text::{Usage, unknown_name};
use crate::paint::Viewport;
use crate::report::table::{Table, Value};
use crate::runner::recall;
use crate::terminal::{Abilities, Drawing};
use crate::tracks::{self, TRACKS};
use anyhow::{Context as _, Result, ensure};
use clap::Args;
use glam::DVec2;
use std::path::PathBuf;

#[derive(Args)]
pub struct Show {
    /// The dataset
    dataset: String,
    /// The item [default: the first]
    item: Option<String>,
    /// Whose item is meant, if those of several tracks have its name [default: the method's]
    #[arg(long, value_name = "TRACK")]
    track: Option<String>,
    /// Adds the views of this method's result
    #[arg(long, value_name = "NAME")]
    method: Option<String>,
    /// A second method, for views that compare two, such as a histogram
    #[arg(long, value_name = "NAME", requires = "method")]
    against: Option<String>,
    /// Such as frames, truth, estimate or error [default: the first]
    #[arg(long, value_name = "NAME")]
    view: Option<String>,
    /// Which of the view's frames, from 1
    #[arg(long, value_name = "N", default_value_t = 1)]
    frame: usize,
    /// Multiplies the end of the colour scale
    #[arg(long, value_name = "FACTOR", default_value_t = 1.0, value_parser = crate::model::text::positive)]
    scale: f64,
    /// List the views instead
    #[arg(long)]
    list: bool,
    /// Save a PNG at full size instead, with the legend below it
    #[arg(long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Leave the legend out
    #[arg(long)]
    bare: bool,
}

/// Of the items that have the name, the first that the track takes and the method has run on.
fn chosen_item(
    catalog: &Catalog,
    dataset: &Dataset,
    name: Option<String>,
    track: Option<String>,
    method: Option<&str>,
) -> Result<StoredItem> {
    let track = track.map(|name| tracks::named(&name)).transpose()?;
    let name = match name {
        Some(name) => name,
        None => {
            let first = *catalog.item_ids(dataset)?.first().context("the dataset has no items")?;
            catalog.item(first)?.item.name
        }
    };
    let named = catalog.items_named(dataset, &name)?.into_iter().map(|it| catalog.item(it.id));
    let mut items = named.collect::<Result<Vec<_>>>()?;
    if let Some(track) = track {
        items.retain(|stored| track.takes(&stored.item));
        ensure!(
            !items.is_empty(),
            Usage(format!("{name} is no item of the track {}", track.name()))
        );
    }
    let has_run =
        |item: &StoredItem| method.is_some_and(|it| recall::has_result(catalog, item, it));
    let index = items.iter().position(has_run).unwrap_or(0);
    Ok(items.swap_remove(index))
}

pub fn show(context: &Context, arguments: Show) -> Result<Verdict> {
    let Show { dataset, item, track, method, against, view, frame, scale, list, output, bare } =
        arguments;
    let catalog = context.open_existing()?;
    let dataset = catalog.dataset(&dataset)?;
    let item = chosen_item(&catalog, &dataset, item, track, method.as_deref())?;
    let views = recall::views(&catalog, &item, method.as_deref())?;
    if list {
        return context.print_table(Table::new(
            &["view", "frames"],
            views.iter().map(|view| vec![Value::text(view.name), Value::Count(view.frames as u64)]),
        ));
    }
    let name = view.as_deref().or(views.first().map(|view| view.name)).unwrap_or_default();
    let Some(view) = views.iter().find(|view| view.name == name) else {
        ensure!(
            method.is_some()
                || TRACKS
                    .iter()
                    .flat_map(|&track| tracks::views(&item.item, Some(track)))
                    .all(|view| view.name != name),
            Usage(format!("the view {name} needs --method"))
        );
        return Err(unknown_name("view", name, views.iter().map(|view| view.name)).into());
    };
    ensure!(
        (1..=view.frames).contains(&frame),
        Usage(format!("the view {name} has the frames 1 to {}", view.frames))
    );
    let picture = recall::picture(
        &catalog,
        &item,
        [method.as_deref(), against.as_deref()],
        view,
        frame - 1,
        scale as f32,
    )?;
    let (size, text) = (picture.colors.size(), picture.explanation());
    if let Some(path) = output {
        ensure!(formats::extension(&path) == "png", Usage("end the output's name in .png".into()));
        let image = picture.rendered(
            Viewport::default().mapping(size, DVec2::new(size.width as f64, size.height as f64)),
        );
        let mut bytes = std::io::Cursor::new(Vec::new());
        if bare { image } else { picture.legend.below(&image, &text) }
            .write_to(&mut bytes, image::ImageFormat::Png)?;
        catalog.vet_output(&path)?;
        return formats::output::write(&path, "a view", bytes.get_ref()).map(|()| Verdict::Done);
    }
    let abilities = Abilities::ask(context.graphics);
    let (columns, rows) = rustix::termios::tcgetwinsize(std::io::stdout())
        .map(|it| (it.ws_col, it.ws_row))
        .ok()
        .filter(|size| size.0 > 0 && size.1 > 3)
        .unwrap_or((80, 27));
    let (across, down) = abilities.resolution();
    let mut image = picture.rendered(Viewport::default().mapping(
        size,
        DVec2::new(f64::from(columns) * f64::from(across), f64::from(rows - 3) * f64::from(down)),
    ));
    if !bare {
        let side = image.height() / 5;
        picture.legend.draw(&mut image, side);
    }
    context.print(|out| Ok(Drawing::new(image, &abilities)?.print(out)?))?;
    context.console.say(
        format!("{}, {name} {frame}/{}: {text}", item.item.name, view.frames)
            .trim_end_matches(": "),
    );
    Ok(Verdict::Done)
}
