//! The error pictures of a report's page.

use super::leaderboard::{Column, Leaderboard};
use super::markup::html::escaped;
use super::wording::{amount, name};
use crate::model::text::{glob_matches, printable, unknown_name};
use crate::paint::{Picture, Viewport};
use anyhow::{Result, bail};
use base64::prelude::{BASE64_STANDARD, Engine};
use glam::DVec2;

/// From an item's id and a method's name.
pub type Painter<'a> = &'a dyn Fn(i64, &str) -> Result<Picture>;

const METHODS: usize = 4;

/// The best methods on the items that `globs` name or, with none, on the three where they differ
/// most.
pub fn gallery(board: &Leaderboard, globs: &[String], paint: Painter) -> Result<String> {
    let mut columns = Vec::from_iter(board.columns.iter().filter(|column| column.item.is_some()));
    columns.dedup_by_key(|column| column.item);
    let is_named = |glob: &str, column: &Column| {
        let own_names = board
            .datasets
            .iter()
            .filter_map(|dataset| column.scope.strip_prefix(dataset)?.strip_prefix('/'));
        own_names.chain([column.scope.as_str()]).any(|name| glob_matches(glob, name))
    };
    if let Some(glob) =
        globs.iter().find(|glob| !columns.iter().any(|column| is_named(glob, column)))
    {
        bail!(unknown_name("ranked item", glob, columns.iter().map(|column| &column.scope)));
    }
    columns.retain(|column| globs.is_empty() || globs.iter().any(|glob| is_named(glob, column)));
    if globs.is_empty() {
        let spread = |column: &Column| {
            let values = column.cells.iter().take(METHODS).filter_map(|cell| cell.value);
            values.clone().fold(f64::MIN, f64::max) - values.fold(f64::MAX, f64::min)
        };
        columns.sort_by(|a, b| spread(b).total_cmp(&spread(a)));
        columns.truncate(3);
    }
    let (mut markup, text) = (String::new(), |text: &str| escaped(&printable(text)).into_owned());
    for (column, (item, criterion)) in columns
        .iter()
        .filter_map(|column| Some((column, column.item.zip(board.criterion(column))?)))
    {
        markup += &format!("<h3>{}</h3>\n", text(&column.scope));
        for (row, cell) in board.rows.iter().zip(&column.cells).take(METHODS) {
            let (image, remark) = match paint(item, &row.method) {
                Ok(picture) => (
                    format!("<img alt=\"\" src=\"{}\">", embedded(&picture)?),
                    picture.explanation(),
                ),
                Err(cause) => (String::new(), format!("no picture: {cause:#}")),
            };
            let value = cell.value.map_or("failed".into(), |value| amount(value, criterion));
            let measure = text(&name(criterion));
            let (method, remark) =
                (text(&row.method), text(remark.lines().next().unwrap_or_default()));
            markup += &format!(
                "<figure>{image}<figcaption><b>{method}</b>, {measure} \
                 {value}<br>{remark}</figcaption></figure>\n"
            );
        }
    }
    Ok(markup)
}

fn embedded(picture: &Picture) -> Result<String> {
    let mut image =
        picture.rendered(Viewport::default().mapping(picture.colors.size(), DVec2::splat(480.0)));
    let (side, mut bytes) = (image.height() / 5, std::io::Cursor::new(Vec::new()));
    picture.legend.draw(&mut image, side);
    image.write_to(&mut bytes, image::ImageFormat::Png)?;
    Ok(format!("data:image/png;base64,{}", BASE64_STANDARD.encode(bytes.get_ref())))
}
