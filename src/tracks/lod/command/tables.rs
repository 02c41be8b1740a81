//! The answers of `fieldbench lod` for one mesh or texture.

use crate::model::{Display, Table, Value};
use crate::tracks::lod::levels::LevelSet;
use crate::tracks::lod::scores;

fn count(size: usize) -> Value {
    Value::Count(size as u64)
}

/// Each level's errors on a display, and a sentence on how much detail that display needs.
pub fn levels(level_set: &LevelSet, display: &Display, threshold: f64) -> (Table, String) {
    let (facetings, (losses, knee)) =
        (scores::facetings(level_set, &[*display]), scores::losses(level_set, display));
    let rows =
        level_set.levels.iter().zip(&facetings).zip(&losses).map(|((level, faceting), loss)| {
            let detectability = &faceting.detectabilities[0];
            let figures = [
                faceting.rms(),
                detectability.frequency().unwrap_or(0.0),
                detectability.visibility(),
                detectability.masking_contrast(threshold),
            ];
            [count(level.size())]
                .into_iter()
                .chain(
                    figures
                        .into_iter()
                        .chain([loss.surface, loss.screen, loss.wavelet, loss.total()])
                        .map(Value::Number),
                )
                .collect()
        });
    let table = Table::new(
        &[
            "size",
            "rms",
            "frequency",
            "visibility",
            "masking",
            "surface",
            "screen",
            "wavelet",
            "wu",
        ],
        rows,
    );
    let (whole, unit) = (
        level_set.original.size(),
        if level_set.original.cameras() > 1 { "faces" } else { "coefficients" },
    );

    let invisible = scores::coarsest(level_set, &facetings, 0, threshold);
    let or_below = if level_set.is_coarsest(knee) { ", the coarsest level, or below" } else { "" };
    (
        table,
        format!(
            "Of {whole} {unit} on {display}, the knee of Wu's error is at {knee}{or_below}, \
             and a visibility below {threshold} takes {invisible}."
        ),
    )
}

/// The coarsest level below the threshold, at each distance and luminance.
pub fn coarsest(
    level_set: &LevelSet,
    display: &Display,
    threshold: f64,
    distances: &[f64],
    luminances: &[f64],
) -> Table {
    let displays = Vec::from_iter(distances.iter().flat_map(|&distance| {
        luminances.iter().map(move |&luminance| Display { distance, luminance, ..*display })
    }));
    let facetings = scores::facetings(level_set, &displays);
    let row = |(index, display): (usize, &Display)| {
        let size = scores::coarsest(level_set, &facetings, index, threshold);
        let level = level_set.levels.iter().position(|level| level.size() == size);
        let visibility =
            level.map_or(0.0, |level| facetings[level].detectabilities[index].visibility());
        vec![
            Value::Number(display.distance),
            Value::Number(display.luminance),
            count(size),
            Value::Number(visibility),
        ]
    };
    Table::new(
        &["distance", "luminance", "size", "visibility"],
        displays.iter().enumerate().map(row),
    )
}
