//! Where on the board a lattice lies.

use super::super::sighting::Numbering;
use super::lattice::{Lattice, bounds};
use crate::tracks::calib::item::{Board, BoardPattern};
use glam::{DVec2, IVec2};

/// From a lattice's sites to the board's columns and rows.
#[derive(Clone, Copy)]
pub struct Placement {
    /// Four turns, then four more after mirroring.
    pub turn: usize,
    /// The nearest neighbours in an asymmetric grid lie along its diagonals.
    is_diagonal: bool,
    shift: IVec2,
}

pub fn turned(site: IVec2, turn: usize) -> IVec2 {
    let mirrored = if turn < 4 { site } else { IVec2::new(site.y, site.x) };
    [IVec2::X, IVec2::Y, IVec2::NEG_X, IVec2::NEG_Y][turn % 4].rotate(mirrored)
}

impl Placement {
    fn unshifted(board: &Board, turn: usize) -> Self {
        let is_diagonal = board.pattern == BoardPattern::AsymmetricCircles;
        Self { turn, is_diagonal, shift: IVec2::ZERO }
    }

    pub fn apply(self, site: IVec2) -> IVec2 {
        let site = turned(site, self.turn);
        self.shift + if self.is_diagonal { IVec2::ONE.rotate(site) } else { site }
    }

    /// The column and the row of the first corner of a site's cell.
    pub fn cell(self, site: IVec2) -> IVec2 {
        self.apply(site).min(self.apply(site + 1))
    }

    /// The number of a site's point, if it is on the board.
    pub fn index(self, site: IVec2, board: &Board) -> Option<usize> {
        let at = self.apply(site);
        let (x, row) = (usize::try_from(at.x).ok()?, usize::try_from(at.y).ok()?);
        let column = if self.is_diagonal { (x % 2 == row % 2).then_some(x / 2)? } else { x };
        let (columns, rows) = board.grid();
        (column < columns && row < rows).then_some(row * columns + column)
    }

    pub fn number(self, lattice: &Lattice, board: &Board) -> Vec<(usize, DVec2)> {
        lattice.points().filter_map(|(site, at)| Some((self.index(site, board)?, at))).collect()
    }

    /// How many of the board's points it puts where none is seen in plain view.
    fn missed(self, rim: &[(IVec2, bool)], board: &Board) -> usize {
        rim.iter().filter(|(site, is_seen)| *is_seen && self.index(*site, board).is_some()).count()
    }

    /// All that keep the lattice on the board.
    pub fn all(lattice: &Lattice, board: &Board, turns: usize) -> Vec<Self> {
        let mut all = Vec::new();
        for plain in (0..turns).map(|turn| Self::unshifted(board, turn)) {
            let (low, high) = bounds(lattice.sites().map(|site| plain.apply(site)));
            let slack = span(board) - (high - low + 1);
            let shifts = (0..=slack.y).flat_map(|y| (0..=slack.x).map(move |x| IVec2::new(x, y)));
            all.extend(
                shifts.map(|shift| Self { shift: shift - low, ..plain }).filter(|it| {
                    lattice.sites().take(1).all(|site| it.index(site, board).is_some())
                }),
            );
        }
        all
    }
}

fn span(board: &Board) -> IVec2 {
    board.span().map(|side| side as i32).into()
}

/// The columns and rows of a lattice, along the axes of a board of that pattern.
pub fn extent(lattice: &Lattice, board: &Board) -> IVec2 {
    let plain = Placement::unshifted(board, 0);
    let (low, high) = bounds(lattice.sites().map(|site| plain.apply(site)));
    high - low + 1
}

/// For a board without tags. It should end where the lattice ends in plain view, start with a dark
/// cell, and have its rows run to the right. `rim` is the lattice's.
pub fn likeliest(
    lattice: &Lattice,
    rim: &[(IVec2, bool)],
    board: &Board,
) -> Option<(Placement, Numbering)> {
    let mut all = Placement::all(lattice, board, 4);
    // A mirror camera sees an asymmetric grid that no turn of it matches.
    if all.is_empty() {
        all = Placement::all(lattice, board, 8);
    }
    let missed = |it: &Placement| it.missed(rim, board);
    let starts_light = |it: &Placement| {
        board.pattern == BoardPattern::Chess && it.cell(IVec2::ZERO).element_sum() % 2 != 0
    };
    let best = all.iter().map(|it| (missed(it), starts_light(it))).min()?;
    all.retain(|it| (missed(it), starts_light(it)) == best);
    let axes = lattice.axes(lattice.sites().nth(lattice.count() / 2)?);
    let rightwards = |it: &Placement| {
        let along = |axis| f64::from(it.apply(axis).x - it.shift.x);
        (axes * DVec2::new(along(IVec2::X), along(IVec2::Y))).normalize_or_zero().x
    };
    let chosen = *all.iter().max_by(|a, b| rightwards(a).total_cmp(&rightwards(b)))?;
    let (low, high) = bounds(lattice.sites().map(|site| chosen.apply(site)));
    let numbering = match (high - low + 1 == span(board), all.len()) {
        (true, 1) => Numbering::Exact,
        (true, _) => Numbering::Turned,
        (false, _) => Numbering::Shifted,
    };
    Some((chosen, numbering))
}

/// The best of the placements that the tags allow. There are two if a ChArUco board has an odd
/// number of columns, as its first square may be black or white; OpenCV has drawn it white only
/// with an even number of rows.
pub fn by_rim(
    all: Vec<Placement>,
    rim: &[(IVec2, bool)],
    board: &Board,
) -> Option<(Placement, Numbering)> {
    let missed =
        |it: &Placement| if board.rows.is_multiple_of(2) { it.missed(rim, board) } else { 0 };
    let best =
        *all.iter().min_by_key(|it| (missed(it), it.cell(IVec2::ZERO).element_sum() % 2 != 0))?;
    let is_sure = all.len() == 1 || board.rows % 2 == 1;
    Some((best, if is_sure { Numbering::Exact } else { Numbering::Shifted }))
}

/// Without any outer line of just a few points: something beside the board may look like its next
/// row.
pub fn without_strays(lattice: &Lattice, board: &Board) -> Lattice {
    let (plain, mut kept) = (Placement::unshifted(board, 0), lattice.clone());
    let (low, high) = bounds(lattice.sites().map(|site| plain.apply(site)));
    for axis in 0..2 {
        let count = |line| lattice.sites().filter(|&it| plain.apply(it)[axis] == line).count();
        for (outer, inner) in [(low[axis], low[axis] + 1), (high[axis], high[axis] - 1)] {
            if 2 * count(outer) <= count(inner) {
                kept.retain(|site| plain.apply(site)[axis] != outer);
            }
        }
    }
    kept
}
