//! Reads the tags in a lattice's cells, and places it where the board has those tags. All tags are
//! compared at once, so blurred ones still tell, and no single misread one can.

use super::super::grey::{Pyramid, quantile};
use super::codes::Family;
use super::fit::stretches;
use super::lattice::{CELL, Lattice, bounds};
use super::map::LocalMap;
use super::placement::Placement;
use crate::tracks::calib::item::{Board, BoardPattern};
use glam::{DVec2, IVec2};

/// The cells that hold tags, with the map around each one's middle.
pub struct TagCells<'a> {
    pyramid: &'a Pyramid,
    lattice: &'a Lattice,
    cells: Vec<(IVec2, LocalMap)>,
    /// −1 for a negative of the board.
    sign: f32,
}

impl<'a> TagCells<'a> {
    pub fn new(pyramid: &'a Pyramid, lattice: &'a Lattice, board: &Board, sign: f32) -> Self {
        let is_charuco = matches!(board.pattern, BoardPattern::Charuco { .. });
        let cell = |site: IVec2| {
            let has_tag =
                if is_charuco { site.element_sum() % 2 != 0 } else { site % 2 == IVec2::ZERO };
            let known = CELL.iter().filter_map(|&corner| lattice.get(site + corner)).count();
            (has_tag && known >= 2).then_some(())?;
            let map = lattice.map_at(site, DVec2::splat(0.5))?;
            let is_inside = |corner: &IVec2| {
                pyramid.room(map.at(0.6 * (corner.as_dvec2() - 0.5))).min_element() > 0.0
            };
            CELL.iter().all(is_inside).then_some((site, map))
        };
        let (low, high) = bounds(lattice.sites());
        let row = |y| (low.x - 1..=high.x).map(move |x| IVec2::new(x, y));
        Self {
            pyramid,
            lattice,
            sign,
            cells: (low.y - 1..=high.y).flat_map(row).filter_map(cell).collect(),
        }
    }

    /// Those that the tags prove.
    pub fn placements(&self, board: &Board) -> Vec<Placement> {
        // The share of a cell that the bits take, as described and as it may be instead.
        let (family, shares) = match board.pattern {
            BoardPattern::Charuco { marker_mm, dictionary } => {
                let family = Family::of(dictionary);
                let markers = [marker_mm / board.pitch_mm, 0.75, 0.68, 0.82, 0.61, 0.55, 0.5];
                (family, markers.map(|marker| marker / (family.side + 2) as f64).to_vec())
            }
            BoardPattern::AprilGrid { dictionary, .. } => {
                let family = Family::of(dictionary);
                (family, [4, 2].map(|borders| 1.0 / (family.side + borders) as f64).to_vec())
            }
            _ => return Vec::new(),
        };
        let placements = Placement::all(self.lattice, board, 8);
        if placements.is_empty() {
            return placements;
        }
        let proofs = shares.into_iter().find_map(|bit| {
            let read = |&(site, map): &(IVec2, LocalMap)| {
                let code = self.read(&map, family.side, bit)?;
                Some((site, std::array::from_fn(|turn| family.turned(code, turn))))
            };
            proven(&Vec::from_iter(self.cells.iter().filter_map(read)), &placements, board, family)
        });
        proofs.unwrap_or_default()
    }

    /// `bit` is the side of a bit in units of the cell. `None` if there is no black border.
    fn read(&self, map: &LocalMap, side: usize, bit: f64) -> Option<u64> {
        let level = self.pyramid.with_pixels_up_to(bit * stretches(map.axes).0 / 3.0);
        let outer = side + 2;
        let values = Vec::from_iter((0..outer * outer).map(|index| {
            let cell = DVec2::new((index % outer) as f64, (index / outer) as f64);
            self.sign * level.at(map.at((cell - 0.5 * (outer - 1) as f64) * bit))
        }));
        let is_bit =
            |index: &usize| [index % outer, index / outer].iter().all(|it| (1..=side).contains(it));
        // Blur mixes each bit with its neighbours.
        let sharpened = |at: usize| {
            let around = values[at - 1] + values[at + 1] + values[at - outer] + values[at + outer];
            values[at] + 0.5 * (values[at] - 0.25 * around)
        };
        let bits = Vec::from_iter((0..values.len()).filter(is_bit).map(sharpened));
        let mut border =
            Vec::from_iter((0..values.len()).filter(|it| !is_bit(it)).map(|it| values[it]));
        let (black, white) = (quantile(&mut bits.clone(), 0.1), quantile(&mut bits.clone(), 0.9));
        let middle = 0.5 * (black.min(quantile(&mut border, 0.5)) + white);
        (quantile(&mut border, 0.75) < middle)
            .then(|| bits.iter().rev().fold(0, |code, &it| code << 1 | u64::from(it > middle)))
    }
}

/// The number of the tag in the cell whose first corner has that column and row.
fn tag_at(cell: IVec2, board: &Board) -> Option<usize> {
    let (columns, rows) = (board.columns as i32, board.rows as i32);
    let tag = match board.pattern {
        // This holds whichever colour the first square has.
        BoardPattern::Charuco { .. } => ((cell.y + 1) * columns + cell.x + 1) / 2,
        // Kalibr counts from the bottom left.
        _ if cell % 2 == IVec2::ZERO => (rows - 1 - cell.y / 2) * columns + cell.x / 2,
        _ => return None,
    };
    usize::try_from(tag).ok()
}

/// `tags` has each cell's code in every turn.
fn proven(
    tags: &[(IVec2, [u64; 8])],
    placements: &[Placement],
    board: &Board,
    family: Family,
) -> Option<Vec<Placement>> {
    /// As a power of two: the odds against a chance match, and against the next best placement.
    const ODDS: f64 = 16.0;
    let bits = (family.side * family.side) as u32;
    // The log of how much likelier a reading is from that tag, one bit in ten wrong, than by chance.
    // Something may cover a tag, so none counts much against a placement.
    let evidence = |wrong: u32| {
        (f64::from(bits - wrong) * 1.8f64.log2() + f64::from(wrong) * 0.2f64.log2()).max(-4.0)
    };
    let evidence = Vec::from_iter((0..=bits).map(evidence));
    let judged = |&placement: &Placement| {
        // Programs that draw AprilGrids differ in which way up they put the tags.
        let is_charuco = matches!(board.pattern, BoardPattern::Charuco { .. });
        let turns = if is_charuco { placement.turn..placement.turn + 1 } else { 0..8 };
        let with_turn = |turn: usize| {
            let each = tags.iter().map(|(site, codes)| {
                let code = tag_at(placement.cell(*site), board).and_then(|tag| family.code(tag));
                evidence[code.map_or(bits, |code| (code ^ codes[turn]).count_ones()) as usize]
            });
            each.fold((0.0, 0), |(sum, count), it| (sum + it, count + usize::from(it > 0.0)))
        };
        let best = turns.map(with_turn).max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default();
        (best, placement)
    };
    let mut all = Vec::from_iter(placements.iter().map(judged));
    all.sort_by(|a, b| b.0.0.total_cmp(&a.0.0));
    let (odds, matching) = all.first()?.0;
    let equals = all.partition_point(|other| other.0.0 == odds);
    let rival = all.get(equals).map_or(0.0, |next| next.0.0).max((all.len() as f64).log2());
    // With columns and rows swapped, a single row of tags still matches.
    (odds > rival + ODDS && matching >= 2 && 3 * matching >= 2 * tags.len())
        .then(|| all[..equals].iter().map(|best| best.1).collect())
}

/// An AprilGrid's gap, by the cross-ratios of corners on a line, which perspective keeps.
pub fn measured_gap(lattice: &Lattice) -> Option<f64> {
    let gap = |site: IVec2, axis: IVec2| {
        (site.dot(axis) % 2 == 0).then_some(())?;
        let [a, b, c, d] = [0, 1, 2, 3].map(|step| lattice.get(site + axis * step));
        let (a, b, c, d) = (a?, b?, c?, d?);
        let ratio = a.distance(b) * c.distance(d) / (a.distance(c) * b.distance(d));
        Some((ratio.sqrt().recip() - 1.0) as f32)
    };
    let both = |site| [gap(site, IVec2::X), gap(site, IVec2::Y)];
    let mut gaps = Vec::from_iter(lattice.sites().flat_map(both).flatten());
    (gaps.len() >= 4).then(|| quantile(&mut gaps, 0.5).into())
}
