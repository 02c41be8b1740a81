//! A grid of points that grows from one cell: each next point is looked for where the known ones
//! predict it. It knows nothing of the lens, nor of where on the board it lies.

use super::super::grey::quantile;
use super::fit::{Arc, stretches};
use super::map::LocalMap;
use crate::tracks::calib::item::Board;
use glam::{DMat2, DVec2, IVec2};
use std::collections::{BTreeMap, BinaryHeap};

pub const CELL: [IVec2; 4] = [IVec2::ZERO, IVec2::X, IVec2::ONE, IVec2::Y];
const SIDES: [IVec2; 4] = [IVec2::X, IVec2::Y, IVec2::NEG_X, IVec2::NEG_Y];

/// A board's corners or circles.
pub trait Points {
    /// The point of a site, if it is near the guess. `axes` are the board's there.
    fn find(&self, site: IVec2, guess: DVec2, axes: DMat2) -> Option<DVec2>;

    /// Whether four points can be the first cell.
    fn is_cell(&self, cell: [DVec2; 4]) -> bool;

    /// So many points are no board, but a floor or a wall.
    fn most(&self) -> usize;

    /// Whether a point there would be wholly within the picture.
    fn is_in_view(&self, pixel: DVec2, axes: DMat2) -> bool;
}

/// Its axes turn the same way as the picture's.
#[derive(Clone)]
pub struct Lattice {
    pixels: BTreeMap<[i32; 2], DVec2>,
    /// The board's at each point, once it has grown.
    axes: BTreeMap<[i32; 2], DMat2>,
    /// The length of every other step; that of the rest is 1.
    gap: f64,
}

fn around(site: IVec2, reach: i32) -> impl Iterator<Item = IVec2> {
    (-reach..=reach).flat_map(move |x| (-reach..=reach).map(move |y| site + IVec2::new(x, y)))
}

impl Lattice {
    /// From rough pixels of the sites of [`CELL`]. `None` unless all four are points, and they
    /// lead to a smooth grid.
    pub fn grown(cell: [DVec2; 4], gap: f64, points: &impl Points) -> Option<Self> {
        const FEWEST: usize = 8;
        const ROUGHEST: f64 = 0.06;
        let mut lattice = Self { pixels: BTreeMap::new(), axes: BTreeMap::new(), gap };
        for (index, site) in CELL.into_iter().enumerate() {
            let across = cell[[1, 1, 2, 2][index]] - cell[[0, 0, 3, 3][index]];
            let down = cell[[3, 2, 2, 3][index]] - cell[[0, 1, 1, 0][index]];
            let axes = Some(DMat2::from_cols(across, down)).filter(|it| it.determinant() > 1.0)?;
            lattice.pixels.insert(site.into(), points.find(site, cell[index], axes)?);
        }
        points.is_cell(CELL.map(|site| lattice.pixels[&site.to_array()])).then_some(())?;
        lattice.grow(points);
        lattice.drop_loose_points();
        (lattice.count() >= FEWEST && lattice.drop_outliers() < ROUGHEST).then_some(lattice)
    }

    /// Sites with the most known neighbours come first, and get another try when they have more.
    fn grow(&mut self, points: &impl Points) {
        let (mut queue, mut tried) = (BinaryHeap::new(), BTreeMap::new());
        let mut fresh = CELL.to_vec();
        while self.count() < points.most() {
            for site in fresh.drain(..).flat_map(|site| around(site, 1)) {
                if !self.has(site) && SIDES.iter().any(|&side| self.has(site + side)) {
                    let known = around(site, 1).filter(|&other| self.has(other)).count();
                    queue.push((known, -site.length_squared(), site.to_array()));
                }
            }
            let Some((known, _, key)) = queue.pop() else { return };
            let (site, best) = (IVec2::from(key), tried.entry(key).or_insert(1));
            if known > *best && !self.has(site) {
                *best = known;
                if let Some(pixel) = self.look_for(site, points) {
                    self.pixels.insert(key, pixel);
                    fresh.push(site);
                }
            }
        }
    }

    fn look_for(&self, site: IVec2, points: &impl Points) -> Option<DVec2> {
        let map = self.map_at(site, DVec2::ZERO)?;
        let along_lines = SIDES.into_iter().filter_map(|side| {
            let arc = self.arc(site + side, [side, 2 * side])?;
            Some(arc.at(-self.distance(site, side)))
        });
        let (to_board, mut tried) = (map.axes.inverse(), Vec::new());
        std::iter::once(map.pixel)
            .chain(along_lines)
            .find_map(|guess| {
                let apart = |other: DVec2| (to_board * (guess - other)).length();
                let is_new = apart(map.pixel) < 0.5 && tried.iter().all(|&it| apart(it) > 0.04);
                is_new.then(|| tried.push(guess))?;
                points.find(site, guess, map.axes)
            })
            // A lattice that folds onto its own points would grow without end.
            .filter(|&pixel| {
                let least = (0.3 * self.gap).powi(2);
                self.pixels.values().all(|&it| (to_board * (it - pixel)).length_squared() > least)
            })
    }

    /// A point with few neighbours may be a chance likeness.
    fn drop_loose_points(&mut self) {
        let is_held = |site: IVec2| around(site, 1).filter(|&other| self.has(other)).count() > 3;
        let loose = Vec::from_iter(self.sites().filter(|&site| !is_held(site)));
        self.retain(|site| !loose.contains(&site));
    }

    /// Drops the points that lie far from where their neighbours put them. Returns the usual
    /// distance, in cells.
    fn drop_outliers(&mut self) -> f64 {
        let judged = Vec::from_iter(self.points().filter_map(|(site, pixel)| {
            let mut others = self.near(site, DVec2::ZERO);
            others.retain(|other| other.0 != DVec2::ZERO);
            let map = LocalMap::fit(&others).or_else(|| self.map_at(site, DVec2::ZERO))?;
            Some((site.to_array(), map.axes, (map.axes.inverse() * (map.pixel - pixel)).length()))
        }));
        let usual = quantile(&mut Vec::from_iter(judged.iter().map(|it| it.2 as f32)), 0.5);
        let limit = 0.1 * self.gap.sqrt() + 6.0 * f64::from(usual);
        self.axes = judged.iter().filter(|it| it.2 < limit).map(|it| (it.0, it.1)).collect();
        self.pixels.retain(|key, _| self.axes.contains_key(key));
        usual.into()
    }

    /// The board's axes at one of its points.
    pub fn axes(&self, site: IVec2) -> DMat2 {
        self.axes[&site.to_array()]
    }

    pub fn retain(&mut self, keep: impl Fn(IVec2) -> bool) {
        self.pixels.retain(|&key, _| keep(key.into()));
    }

    pub fn count(&self) -> usize {
        self.pixels.len()
    }

    pub fn get(&self, site: IVec2) -> Option<DVec2> {
        self.pixels.get(&site.to_array()).copied()
    }

    fn has(&self, site: IVec2) -> bool {
        self.get(site).is_some()
    }

    pub fn sites(&self) -> impl Iterator<Item = IVec2> + Clone {
        self.pixels.keys().map(|&key| key.into())
    }

    pub fn points(&self) -> impl Iterator<Item = (IVec2, DVec2)> {
        self.pixels.iter().map(|(&key, &pixel)| (key.into(), pixel))
    }

    /// With each point moved, or dropped.
    pub fn refined(&self, mut refine: impl FnMut(IVec2, DVec2) -> Option<DVec2>) -> Self {
        let moved = |(site, pixel): (IVec2, DVec2)| Some((site.into(), refine(site, pixel)?));
        Self {
            pixels: self.points().filter_map(moved).collect(),
            axes: self.axes.clone(),
            gap: self.gap,
        }
    }

    fn place(&self, site: IVec2) -> DVec2 {
        site.as_dvec2() + (site >> 1_i32).as_dvec2() * (self.gap - 1.0)
    }

    fn distance(&self, site: IVec2, step: IVec2) -> f64 {
        self.place(site + step).distance(self.place(site))
    }

    /// The line through a site and two others; positions rise towards the first of those.
    fn arc(&self, site: IVec2, steps: [IVec2; 2]) -> Option<Arc> {
        let other = |step: IVec2| {
            let sign = f64::from(step.dot(steps[0]).signum());
            Some((sign * self.distance(site, step), self.get(site + step)?))
        };
        Some(Arc::through(self.get(site)?, [other(steps[0])?, other(steps[1])?]))
    }

    /// [`Arc::bend`] of the line along an axis through a site. Where that has too few points, a line
    /// beside it stands in.
    pub fn bend(&self, site: IVec2, axis: IVec2) -> DVec2 {
        let choices = [[axis, -axis], [axis, 2 * axis], [-axis, -2 * axis]];
        let line = |aside: i32| {
            choices.into_iter().find_map(|steps| self.arc(site + aside * axis.perp(), steps))
        };
        [0, 1, -1, 2, -2].into_iter().find_map(line).map_or(DVec2::ZERO, |line| line.bend())
    }

    /// The known points near a place: their offsets from it, their pixels and their weights.
    pub fn near(&self, site: IVec2, offset: DVec2) -> Vec<(DVec2, DVec2, f64)> {
        let (place, reach) = (self.place(site) + offset, if self.gap < 1.0 { 3 } else { 2 });
        let point = |other: IVec2| {
            let (pixel, offset) = (self.get(other)?, self.place(other) - place);
            Some((offset, pixel, (0.5 + offset.length_squared()).powi(-3)))
        };
        let mut near = Vec::with_capacity(49);
        around(site, reach).filter_map(point).for_each(|point| near.push(point));
        near
    }

    /// The map around the place at an offset from a site.
    pub fn map_at(&self, site: IVec2, offset: DVec2) -> Option<LocalMap> {
        LocalMap::fit(&self.near(site, offset))
    }

    /// The empty sites beside its points, and whether each is in view.
    pub fn rim(&self, points: &impl Points) -> Vec<(IVec2, bool)> {
        let beside = self.sites().flat_map(|site| SIDES.map(|side| site + side));
        let mut sites = Vec::from_iter(beside.filter(|&site| !self.has(site)));
        sites.sort_by_key(IVec2::to_array);
        sites.dedup();
        let is_in_view = |site| {
            self.map_at(site, DVec2::ZERO).is_some_and(|it| points.is_in_view(it.pixel, it.axes))
        };
        sites.into_iter().map(|site| (site, is_in_view(site))).collect()
    }
}

/// The parts of a picture in which lattices have grown already.
#[derive(Default)]
pub struct Covered(Vec<(DVec2, f64)>);

impl Covered {
    pub fn add(&mut self, lattice: &Lattice) {
        let disc = |(site, pixel)| (pixel, (0.7 * stretches(lattice.axes(site)).0).powi(2));
        self.0.extend(lattice.points().map(disc));
    }

    pub fn has(&self, pixel: DVec2) -> bool {
        self.0.iter().any(|&(centre, square)| centre.distance_squared(pixel) < square)
    }

    /// Whether so much has grown that the picture is full of some other pattern.
    pub fn is_crowded(&self, points: usize) -> bool {
        self.0.len() > 2 * points
    }
}

/// For [`Points::most`]: enough to tell the true size of a board that was given wrongly.
pub fn most_points(board: &Board) -> usize {
    (board.count() * 3 / 2).max(600)
}

/// The least and the greatest coordinates.
pub fn bounds(sites: impl Iterator<Item = IVec2>) -> (IVec2, IVec2) {
    let widen = |(low, high): (IVec2, IVec2), site| (low.min(site), high.max(site));
    sites.fold((IVec2::splat(1 << 20), IVec2::splat(-1 << 20)), widen)
}
