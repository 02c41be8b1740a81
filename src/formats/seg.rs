//! The Berkeley segmentation format: lines of a key and a value, a line `data`, and then runs of
//! `label row first last`.

use super::text;
use crate::model::{Grid, Size};
use anyhow::{Context, Result, bail, ensure};

/// A later run covers an earlier one. This many layers bound the time that a file can take.
const MOST_LAYERS: usize = 4;
const UNLABELLED: u32 = u32::MAX;

struct Run {
    label: u32,
    row: usize,
    columns: std::ops::Range<usize>,
}

/// Each pixel's label.
pub fn decode(bytes: &[u8]) -> Result<Grid<u32>> {
    super::disk::vet_size(bytes.len(), text::LARGEST_FILE)?;
    let text = text::decode(bytes)?;
    let lines = (1..).zip(text.lines()).map(|(number, line)| (number, words(line)));
    let mut lines = lines.filter(|(_, words)| !words.is_empty());
    let size = read_header(&mut lines)?;
    let runs = lines
        .map(|(number, words)| read_run(&words, size).with_context(|| format!("line {number}")));
    let runs = runs.collect::<Result<Vec<_>>>()?;
    let covered: usize = runs.iter().map(|run| run.columns.len()).sum();
    let lacking = |count: usize| {
        format!("the file is truncated, or its runs leave out {count} of its {size} pixels")
    };
    ensure!(covered >= size.pixels(), lacking(size.pixels() - covered));
    ensure!(
        covered <= MOST_LAYERS * size.pixels(),
        "its runs cover the picture more than {MOST_LAYERS} times"
    );
    let mut labels = Grid::filled(size, UNLABELLED);
    runs.into_iter().for_each(|run| labels.row_mut(run.row)[run.columns].fill(run.label));
    let left_out = labels.data().iter().filter(|&&label| label == UNLABELLED).count();
    ensure!(left_out == 0, lacking(left_out));
    Ok(labels)
}

fn words(line: &str) -> Vec<&str> {
    line.split('#').next().unwrap_or_default().split_whitespace().take(5).collect()
}

fn read_header<'a>(lines: impl Iterator<Item = (usize, Vec<&'a str>)>) -> Result<Size> {
    let mut sides = [("width", None), ("height", None)];
    for (number, words) in lines {
        let key = words[0].to_lowercase();
        if let Some((_, side)) = sides.iter_mut().find(|(name, _)| *name == key) {
            let value = words.get(1).and_then(|word| word.parse::<i64>().ok());
            let value = value.filter(|_| words.len() == 2);
            *side = Some(value.with_context(|| format!("line {number}: {key} needs one number"))?);
        } else if key == "format" && words.get(1) == Some(&"binary") {
            bail!("its runs are binary; only the format ascii is read");
        } else if key == "data" {
            let [width, height] =
                sides.map(|(name, side)| side.with_context(|| format!("it states no {name}")));
            return Size::checked(width?, height?);
        }
    }
    bail!("the file is truncated or no .seg file: it has no line 'data'")
}

fn read_run(words: &[&str], size: Size) -> Result<Run> {
    let numbers: Option<Vec<i32>> = words.iter().map(|word| word.parse().ok()).collect();
    let Some(&[label @ 0..=i32::MAX, row, first, last]) = numbers.as_deref() else {
        bail!(
            "the file is truncated or damaged: a run is a label, a row, and a first and a last \
             column, all counted from 0"
        );
    };
    let is_inside = |place: i32, length: usize| (0..length as i32).contains(&place);
    ensure!(
        is_inside(row, size.height) && is_inside(first, size.width) && is_inside(last, size.width),
        "the run from column {first} to {last} of row {row} is outside the picture of {size} pixels"
    );
    ensure!(first <= last, "the file is truncated or damaged: a run ends before it starts");
    Ok(Run { label: label as u32, row: row as usize, columns: first as usize..last as usize + 1 })
}
