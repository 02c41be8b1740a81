//! Chooses sharp and varied views from a video of a board.

use super::{BOARD_FILE, FOLDER};
use crate::datasets::folders::stem;
use crate::formats::video_frames::each_frame;
use crate::formats::{disk, write_image};
use crate::model::text::counted;
use crate::model::{Image, Plane};
use crate::tracks::calib::geometry::homography;
use crate::tracks::calib::item::Board;
use crate::tracks::calib::methods::detect::{self, Finding, Miss, Sighting, find_natively};
use anyhow::{Context, Result};
use glam::DVec2;
use rayon::prelude::*;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// More views cost time and add little.
const MOST_VIEWS: usize = 40;

struct Frame {
    index: usize,
    finding: Finding,
    look: Option<Look>,
}

/// How a frame shows the board.
#[derive(Clone, Copy)]
struct Look {
    /// Its place, spread and slant in the picture. It does not depend on how the points are
    /// numbered, and differences count as shares of the picture's diagonal.
    pose: [f64; 7],
    /// The width of its edges, in pixels.
    blur: f64,
    /// Of its points, those that were found.
    share: f64,
}

/// Where the chosen frames of a video go.
pub fn folder(path: &Path, root: &Path) -> PathBuf {
    root.join(FOLDER).join(stem(path).trim_start_matches('.'))
}

/// Writes the chosen frames as a set below `root`, and returns what became of the others.
pub fn write_views(path: &Path, board: &Board, root: &Path) -> Result<Vec<String>> {
    let (frames, count) = examine(path, board)?;
    let findings = Vec::from_iter(frames.iter().map(|frame| frame.finding.clone()));
    detect::vet(board, &findings, |index| frame_at(path, frames[index].index))
        .with_context(|| path.display().to_string())?;
    let (indices, looks): (Vec<usize>, Vec<Look>) =
        frames.iter().filter_map(|frame| Some((frame.index, frame.look?))).unzip();
    let (chosen, blurred) = choose(&looks);
    let chosen = Vec::from_iter(chosen.into_iter().map(|place| indices[place]));
    let folder = folder(path, root);
    disk::create_folder(&folder)?;
    disk::write_whole(&folder.join(BOARD_FILE), format!("{board}\n").as_bytes())?;
    each_frame(
        path,
        |index| chosen.contains(&index),
        |index, image| write_image(&folder.join(format!("frame_{:06}.png", index + 1)), &image),
    )?;

    let mut causes: BTreeMap<Miss, usize> = BTreeMap::new();
    let misses = findings.iter().filter_map(|finding| finding.outcome.as_ref().err());
    misses.for_each(|&miss| *causes.entry(miss).or_default() += 1);
    let others = [
        ("the board is blurred", blurred),
        ("a chosen view is much the same", looks.len() - blurred - chosen.len()),
        ("a long video is sampled", count - frames.len()),
    ];
    let causes = causes.into_iter().map(|(miss, count)| (miss.to_string(), count));
    let causes = causes.chain(others.map(|(cause, count)| (cause.into(), count)));
    let unused = causes
        .filter(|cause| cause.1 > 0)
        .map(|(cause, count)| format!("not used, as {cause}: {}", counted(count, "frame")));
    let summary = format!("chose {} of {}", chosen.len(), counted(count, "frame"));
    Ok(std::iter::once(summary).chain(unused).collect())
}

fn frame_at(path: &Path, wanted: usize) -> Result<Image> {
    let mut found = None;
    each_frame(
        path,
        |index| index == wanted,
        |_, image| {
            found = Some(image);
            Ok(())
        },
    )?;
    found.context("it has changed while it was read")
}

/// The frames that were searched, and the count of all. The longer a video runs, the more frames
/// are passed over; few are held at a time.
fn examine(path: &Path, board: &Board) -> Result<(Vec<Frame>, usize)> {
    const ALL_OF_THE_FIRST: usize = 400;
    let frame = |(index, image): (usize, Image)| {
        let (finding, pyramid) = find_natively(image, board);
        let look = finding.outcome.as_ref().ok().map(|it| Look::of(it, board, pyramid.full()));
        Frame { index, finding, look }
    };
    let (mut frames, mut batch) = (Vec::new(), Vec::new());
    let is_wanted = |index: usize| index.is_multiple_of(1 + index / ALL_OF_THE_FIRST);
    let count = each_frame(path, is_wanted, |index, image| {
        batch.push((index, image));
        if batch.len() >= rayon::current_num_threads() {
            frames.par_extend(batch.par_drain(..).map(frame));
        }
        Ok(())
    })?;
    frames.par_extend(batch.into_par_iter().map(frame));
    Ok((frames, count))
}

impl Look {
    fn of(sighting: &Sighting, board: &Board, picture: &Plane) -> Self {
        let pairs = Vec::from_iter(sighting.points.iter().map(|it| (board.point(it.0), it.1)));
        let mean = |value: &dyn Fn(&(DVec2, DVec2)) -> DVec2| {
            pairs.iter().map(value).sum::<DVec2>() / pairs.len() as f64
        };
        let (place, middle) = (mean(&|pair| pair.0), mean(&|pair| pair.1));
        let squares = mean(&|pair| (pair.1 - middle) * (pair.1 - middle));
        let product = mean(&|pair| DVec2::splat((pair.1 - middle).element_product())).x;
        let radius = squares.element_sum().sqrt();
        // Perspective moves the picture of the board's middle towards its far side.
        let slant = homography::between(&pairs).map_or(DVec2::ZERO, |map| map(place) - middle);
        let slant = slant / radius;
        let diagonal = (picture.size().width as f64).hypot(picture.size().height as f64);
        let lengths = [middle.x, middle.y, 2.0 * squares.x.sqrt(), 2.0 * squares.y.sqrt()];
        let [x, y, width, height] = lengths.map(|length| length / diagonal);
        let pixels = Vec::from_iter(pairs.iter().map(|pair| pair.1));
        Self {
            pose: [x, y, width, height, 2.0 * product / radius / diagonal, slant.x, slant.y],
            blur: edge_width(picture, &pixels),
            share: pairs.len() as f64 / board.count() as f64,
        }
    }

    fn distance(&self, other: &Self) -> f64 {
        self.pose.iter().zip(other.pose).map(|(a, b)| (a - b).powi(2)).sum::<f64>().sqrt()
    }
}

/// The contrast around the points over the slope of the edges there. Motion blurs only one
/// direction, so the worst counts.
fn edge_width(picture: &Plane, pixels: &[DVec2]) -> f64 {
    const DIRECTIONS: [(isize, isize); 4] = [(1, 0), (0, 1), (1, 1), (1, -1)];
    const REACH: isize = 12;
    let (mut moments, mut contrasts) = ([[0.0; 2]; 4], Vec::new());
    for &pixel in pixels.iter().step_by(pixels.len().div_ceil(40)) {
        let gaps = pixels.iter().map(|other| other.distance(pixel)).filter(|&gap| gap > 0.0);
        let step = (0.5 * gaps.fold(f64::MAX, f64::min) / REACH as f64).max(0.5);
        let (mut low, mut high) = (f32::MAX, f32::MIN);
        for (across, down) in (-REACH..=REACH).flat_map(|x| (-REACH..=REACH).map(move |y| (x, y))) {
            let at = pixel + step * DVec2::new(across as f64, down as f64);
            let value =
                |dx: isize, dy: isize| picture.clamped(at.x as isize + dx, at.y as isize + dy);
            (low, high) = (low.min(value(0, 0)), high.max(value(0, 0)));
            for (sums, (dx, dy)) in moments.iter_mut().zip(DIRECTIONS) {
                let square = f64::from(value(dx, dy) - value(-dx, -dy)).powi(2)
                    / (4 * (dx * dx + dy * dy)) as f64;
                *sums = [sums[0] + square, sums[1] + square * square];
            }
        }
        contrasts.push(f64::from(high - low));
    }
    // Weighting each slope by its square leaves the flat parts and their noise out.
    let slope = moments.map(|[squares, fourths]| (fourths / squares).sqrt());
    contrasts.iter().sum::<f64>()
        / contrasts.len() as f64
        / slope.into_iter().fold(f64::MAX, f64::min)
}

/// The chosen views, and how many of all are too blurred. Each next view is the one that is least
/// like those before it, for its sharpness.
fn choose(looks: &[Look]) -> (Vec<usize>, usize) {
    /// Views that are closer add nothing.
    const SAME: f64 = 0.02;
    let mut blurs = Vec::from_iter(looks.iter().map(|look| look.blur));
    blurs.sort_by(f64::total_cmp);
    // Near boards are out of focus, so only what is far worse than the sharper frames is dropped.
    let limit = 1.7 * blurs.get(blurs.len() / 4).unwrap_or(&0.0);
    let mut open = Vec::from_iter((0..looks.len()).filter(|&index| looks[index].blur <= limit));
    let (blurred, mut chosen) = (looks.len() - open.len(), Vec::new());
    let mut distances = vec![1.0; looks.len()];
    while chosen.len() < MOST_VIEWS {
        let worth =
            |index: usize| distances[index] * looks[index].share / looks[index].blur.powi(2);
        let Some(&best) = open.iter().max_by(|&&a, &&b| worth(a).total_cmp(&worth(b))) else {
            break;
        };
        chosen.push(best);
        for &index in &open {
            distances[index] = distances[index].min(looks[index].distance(&looks[best]));
        }
        open.retain(|&index| distances[index] > SAME);
    }
    (chosen, blurred)
}
