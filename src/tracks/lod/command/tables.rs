//! The answers of `fieldbench lod` for one mesh or texture.

use crate::model::{Display, Table, Value};
use crate::tracks::lod::levels::Ladder;
use crate::tracks::lod::scores;

fn count(size: usize) -> Value {
    Value::Count(size as u64)
}

/// Each level's errors on a display, and a sentence on how much detail that display needs.
pub fn levels(ladder: &Ladder, display: &Display, threshold: f64) -> (Table, String) {
    let (facetings, (losses, knee)) = (scores::facetings(ladder, &[*display]), scores::losses(ladder, display));
    let rows = ladder.levels.iter().zip(&facetings).zip(&losses).map(|((level, faceting), loss)| {
        let sighting = &faceting.sightings[0];
        let figures = [
            faceting.rms(),
            sighting.frequency().unwrap_or(0.0),
            sighting.visibility(),
            sighting.masking_contrast(threshold),
        ];
        [count(level.size())]
            .into_iter()
            .chain(
                figures.into_iter().chain([loss.surface, loss.screen, loss.wavelet, loss.total()]).map(Value::Number),
            )
            .collect()
    });
    let table =
        Table::new(&["size", "rms", "frequency", "visibility", "masking", "surface", "screen", "wavelet", "wu"], rows);
    let (whole, unit) = (ladder.original.size(), if ladder.original.cameras() > 1 { "faces" } else { "coefficients" });

    let invisible = scores::coarsest(ladder, &facetings, 0, threshold);
    (
        table,
        format!(
            "Of {whole} {unit} on {display}, the knee of Wu's error is at {knee}, and a visibility below {threshold} takes {invisible}."
        ),
    )
}

/// The coarsest level below the threshold, at each distance and luminance.
pub fn coarsest(ladder: &Ladder, display: &Display, threshold: f64, distances: &[f64], luminances: &[f64]) -> Table {
    let displays =
        Vec::from_iter(distances.iter().flat_map(|&distance| {
            luminances.iter().map(move |&luminance| Display { distance, luminance, ..*display })
        }));
    let facetings = scores::facetings(ladder, &displays);
    let row = |(index, display): (usize, &Display)| {
        let size = scores::coarsest(ladder, &facetings, index, threshold);
        let level = ladder.levels.iter().position(|level| level.size() == size);
        let visibility = level.map_or(0.0, |level| facetings[level].sightings[index].visibility());
        vec![Value::Number(display.distance), Value::Number(display.luminance), count(size), Value::Number(visibility)]
    };
    Table::new(&["distance", "luminance", "size", "visibility"], displays.iter().enumerate().map(row))
}
