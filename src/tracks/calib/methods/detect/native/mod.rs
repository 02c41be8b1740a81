//! Our own detector. It looks for a first cell from the coarsest scale to the finest, grows a
//! lattice from it, places that on the board, and refines its points.

mod circles;
mod codes;
mod corners;
mod ellipse;
mod fit;
mod lattice;
mod map;
mod patch;
mod peaks;
mod placement;
mod symmetry;
mod tags;

pub use codes::FAMILIES;

use super::grey::{Level, Pyramid};
use super::sighting::{Finding, Grid, Miss, Numbering, Sighting};
use crate::tracks::calib::item::{Board, BoardPattern};
use circles::Circles;
use corners::Corners;
use glam::DVec2;
use lattice::{Covered, Lattice, Points, bounds, most_points};
use map::LocalMap;
use tags::TagCells;

pub fn search(pyramid: &Pyramid, board: &Board) -> Finding {
    let mut progress = Progress { board, pyramid, sighting: None, grid: None };
    progress.search(1.0);
    // Tags may be light on dark: on metal, or in a thermal picture.
    if board.has_tags() && progress.sighting.is_none() {
        progress.search(-1.0);
    }
    Finding { grid: progress.grid, outcome: progress.outcome(), seconds: 0.0 }
}

/// From coarse to fine. No board is so small that only the finest of a large picture shows it.
fn levels(pyramid: &Pyramid) -> impl Iterator<Item = Level<'_>> {
    const MOST_PIXELS: usize = 5_500_000;
    pyramid.levels().rev().filter(|level| level.plane.size().pixels() <= MOST_PIXELS)
}

/// The best that a search has found so far.
struct Progress<'a> {
    board: &'a Board,
    pyramid: &'a Pyramid,
    sighting: Option<Sighting>,
    grid: Option<Grid>,
}

impl Progress<'_> {
    /// `sign` is −1 for a negative of the board.
    fn search(&mut self, sign: f32) {
        let (pyramid, pattern) = (self.pyramid, self.board.pattern);
        let (corners, mut covered) = (Corners::new(pyramid, self.board, sign), Covered::default());
        let most = most_points(self.board);
        for level in levels(pyramid) {
            // After one more level, any other parts of the board have had their chance.
            let is_last = self.share() > 0.3;
            match pattern {
                BoardPattern::Chess => corners.search(level, &mut covered, |lattice| {
                    self.add_plain(lattice, &corners, |lattice| corners.refine(lattice))
                }),
                BoardPattern::Circles | BoardPattern::AsymmetricCircles => {
                    Circles::search(pyramid, level, most, &mut covered, |lattice, circles| {
                        self.add_plain(lattice, circles, |lattice| circles.refine(lattice))
                    });
                }
                BoardPattern::Charuco { .. } | BoardPattern::AprilGrid { .. } => {
                    corners.search(level, &mut covered, |it| self.add_tagged(it, &corners, sign));
                }
            }
            if is_last || self.is_done() || covered.is_crowded(most) {
                break;
            }
        }
    }

    fn count(&self) -> usize {
        self.sighting.as_ref().map_or(0, |sighting| sighting.points.len())
    }

    fn share(&self) -> f64 {
        self.count() as f64 / self.board.count() as f64
    }

    fn is_done(&self) -> bool {
        self.share() > 0.85
    }

    fn note(&mut self, lattice: &Lattice, is_cut_off: bool, gap: Option<f64>) {
        if self.grid.is_none_or(|grid| grid.points < lattice.count()) {
            let sides = placement::extent(lattice, self.board);
            let extent = [sides.max_element(), sides.min_element()].map(|side| side as usize);
            self.grid = Some(Grid { points: lattice.count(), extent, is_cut_off, gap });
        }
    }

    /// Without tags nothing relates two parts of a board, so the largest counts. Returns whether
    /// the search may end.
    fn add_plain(
        &mut self,
        lattice: &Lattice,
        points: &impl Points,
        refine: impl Fn(&Lattice) -> Lattice,
    ) -> bool {
        let place = |lattice: Lattice| {
            let rim = lattice.rim(points);
            let placed = placement::likeliest(&lattice, &rim, self.board);
            (lattice, rim.iter().any(|(_, is_in_view)| !is_in_view), placed)
        };
        let (lattice, is_cut_off, placed) = match place(lattice.clone()) {
            (_, _, None) => place(placement::without_strays(lattice, self.board)),
            fitting => fitting,
        };
        self.note(&lattice, is_cut_off, None);
        let (low, high) = bounds(lattice.sites());
        if let Some((placement, numbering)) = placed
            && lattice.count() > self.count()
            && (high - low).min_element() >= 2
        {
            let points = placement.number(&refine(&lattice), self.board);
            if points.len() > self.count() {
                self.sighting = Some(Sighting::new(points, numbering));
            }
        }
        self.is_done()
    }

    /// Tags place each part of a board by itself. Returns whether the search may end.
    fn add_tagged(&mut self, lattice: &Lattice, corners: &Corners, sign: f32) -> bool {
        let place = |lattice: Lattice| {
            let (cells, rim) =
                (TagCells::new(self.pyramid, &lattice, self.board, sign), lattice.rim(corners));
            let placement = placement::by_rim(cells.placements(self.board), &rim, self.board);
            (lattice, rim.iter().any(|(_, is_in_view)| !is_in_view), placement)
        };
        let (lattice, is_cut_off, placement) = match place(lattice.clone()) {
            (_, is_cut_off, None) => {
                let trimmed = placement::without_strays(lattice, self.board);
                if trimmed.count() < lattice.count() {
                    place(trimmed)
                } else {
                    (trimmed, is_cut_off, None)
                }
            }
            proven => proven,
        };
        let refined = placement.map(|placement| (placement, corners.refine(&lattice)));
        let gap = tags::measured_gap(refined.as_ref().map_or(&lattice, |refined| &refined.1));
        self.note(&lattice, is_cut_off, gap);
        if let Some(((placement, numbering), lattice)) = refined {
            let own = Sighting::new(placement.number(&lattice, self.board), numbering);
            self.sighting = Some(match self.sighting.take() {
                Some(earlier) => joined(earlier, own, self.board),
                None => own,
            });
        }
        self.is_done()
    }

    fn outcome(self) -> Result<Sighting, Miss> {
        let (count, board) = (self.count(), self.board);
        let has_tags = board.has_tags();
        // Without tags, a small grid may be anything: tiles, a keyboard, a shirt.
        let fewest = if has_tags { 8 } else { (board.count() / 4).clamp(12, 24) };
        let is_enough = count >= fewest.min(board.count() * 3 / 4);
        match (self.sighting, self.grid) {
            // A small grid beside a larger one that does not fit is not the board.
            (Some(mut sighting), Some(grid))
                if is_enough && (has_tags || 2 * count > grid.points || count == board.count()) =>
            {
                sighting.points.sort_by_key(|point| point.0);
                Ok(sighting)
            }
            (_, Some(grid)) if grid.points >= fewest && has_tags => Err(Miss::OtherTags),
            (_, Some(grid)) if grid.points >= fewest && count < grid.points / 2 => {
                Err(Miss::OtherGrid(grid.extent))
            }
            (_, Some(grid)) if grid.is_cut_off => Err(Miss::CutOff),
            (_, Some(_)) => Err(Miss::Fragment),
            (_, None) if self.pyramid.is_blank() => Err(Miss::Blank),
            (_, None) => Err(Miss::Absent),
        }
    }
}

/// Both parts, unless the smaller is of a second board or a reflection: then it does not lie where
/// the larger one leads.
fn joined(one: Sighting, other: Sighting, board: &Board) -> Sighting {
    let (mut whole, part) =
        if other.points.len() > one.points.len() { (other, one) } else { (one, other) };
    let (larger, smaller) = (&whole.points, &part.points);
    let fresh = smaller.iter().filter(|point| larger.iter().all(|other| other.0 != point.0));
    let miss = |&(index, pixel): &(usize, DVec2)| {
        let near = Vec::from_iter(larger.iter().map(|&(other, seen)| {
            let offset = board.point(other) - board.point(index);
            (offset, seen, (1.0 + offset.length_squared()).powi(-2))
        }));
        // A mirror camera sees the board from behind.
        let mirrored = Vec::from_iter(
            near.iter().map(|&(it, seen, weight)| (DVec2::new(it.y, it.x), seen, weight)),
        );
        let map = LocalMap::fit(&near).or_else(|| LocalMap::fit(&mirrored))?;
        Some((map.axes.inverse() * (map.pixel - pixel)).length())
    };
    let fresh = Vec::from_iter(fresh.copied());
    let fits = fresh.iter().filter_map(miss).filter(|&miss| miss < 0.25).count() >= 3;
    if fits && whole.numbering == Numbering::Exact && part.numbering == Numbering::Exact {
        whole.points.extend(fresh);
    }
    whole
}
