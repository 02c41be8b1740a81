//! What is in a volume, as a table.

use crate::formats::volume::Header;
use crate::model::{Table, Value};
use crate::tracks::volume::item::histogram::{BINS, Summary};
use crate::tracks::volume::item::scene::Scene;
use anyhow::Result;

const ROWS: usize = 16;

pub fn table(header: &Header, scene: &Scene) -> Result<Table> {
    let (lattice, summary, [low, high]) =
        (header.lattice, Summary::of(&scene.volume)?, scene.range);
    let mut rows = vec![
        ("size".to_owned(), Value::text(lattice.sides.map(|side| side.to_string()).join("x"))),
        ("type".into(), Value::text(header.type_name())),
        ("spacing".into(), Value::Numbers(lattice.spacing.to_array().into())),
        ("mirrored".into(), Value::text(if lattice.is_mirrored() { "yes" } else { "no" })),
        ("least".into(), Value::Number(summary.least)),
        ("greatest".into(), Value::Number(summary.greatest)),
        ("mean".into(), Value::Number(summary.mean)),
        ("not finite".into(), Value::Count(lattice.count() as u64 - summary.count)),
    ];
    let edge = |row: usize| (low + (high - low) * row as f64 / ROWS as f64) as f32;
    rows.extend(scene.histogram().0.chunks(BINS / ROWS).enumerate().map(|(row, counts)| {
        (format!("histogram {} to {}", edge(row), edge(row + 1)), Value::Count(counts.iter().sum()))
    }));
    rows.extend((1..).zip(&scene.peaks).filter(|(_, peak)| peak.enabled).map(|(number, peak)| {
        let text = format!("{},{},{},{}", peak.center, peak.width, peak.height, peak.color);
        (format!("peak {number}"), Value::Text(text))
    }));
    let rows = rows.into_iter().map(|(name, value)| vec![Value::Text(name), value]);
    Ok(Table::new(&["property", "value"], rows))
}
