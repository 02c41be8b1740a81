//! Grids of circles, dark on light or light on dark. An asymmetric grid is a square one that stands
//! on a corner.

use super::super::grey::{Level, Pyramid, quantile};
use super::ellipse::Ellipse;
use super::fit::stretches;
use super::lattice::{Covered, Lattice, Points};
use super::map::LocalMap;
use super::peaks::{Shape, peaks};
use glam::{DMat2, DVec2, IVec2};
use std::f64::consts::TAU;

#[derive(Clone, Copy)]
pub struct Circles<'a> {
    pyramid: &'a Pyramid,
    /// 1 for dark circles, −1 for light ones.
    sign: f32,
    /// In units of a cell.
    radius: f64,
    most: usize,
}

impl<'a> Circles<'a> {
    /// Adds the lattices that grow from the circles of one level, until `is_done` with one.
    pub fn search(
        pyramid: &'a Pyramid,
        level: Level,
        most: usize,
        covered: &mut Covered,
        mut is_done: impl FnMut(&Lattice, &Self) -> bool,
    ) {
        const MOST_PEAKS: usize = 1200;
        let blobs = peaks(level.plane, Shape::Bowl, MOST_PEAKS).into_iter().filter_map(|local| {
            let centre = level.in_full(local);
            let sign = polarity(level, centre)?;
            let guess = Ellipse { centre, axes: DMat2::IDENTITY * 2.5 * level.scale };
            Some(((!covered.has(centre)).then(|| guess.found(pyramid, sign))??, sign))
        });
        let blobs = Vec::from_iter(blobs);
        for &(own, sign) in &blobs {
            if covered.has(own.centre) || covered.is_crowded(most) {
                continue;
            }
            let others = blobs.iter().filter(|other| other.1 == sign).map(|other| other.0);
            let Some((cell, radius)) = cell(own, others) else { continue };
            let circles = Self { pyramid, sign, radius, most };
            if let Some(lattice) = Lattice::grown(cell, 1.0, &circles) {
                covered.add(&lattice);
                if is_done(&lattice, &circles) {
                    return;
                }
            }
        }
    }

    fn guess(&self, centre: DVec2, axes: DMat2) -> Ellipse {
        Ellipse { centre, axes: axes * self.radius }
    }

    /// Places each circle's centre as exactly as the picture allows, and drops the circles that
    /// something covers in part.
    pub fn refine(&self, lattice: &Lattice) -> Lattice {
        let (mut misses, mut radii) = (Vec::new(), Vec::new());
        let rough = lattice.refined(|site, pixel| {
            let axes = lattice.axes(site);
            let rough = self.guess(pixel, axes).found(self.pyramid, self.sign)?;
            let (exact, miss) = rough.refined(self.pyramid, self.sign)?;
            misses.push((miss / stretches(exact.axes).0.sqrt()) as f32);
            radii.push((exact.axes.determinant() / axes.determinant()).sqrt() as f32);
            Some(exact.centre)
        });
        let limit = 4.0 * quantile(&mut misses.clone(), 0.5).max(0.012);
        let (radius, mut misses) = (quantile(&mut radii, 0.5).into(), misses.into_iter());
        let clean = rough.refined(|_, pixel| (misses.next()? < limit).then_some(pixel));
        let corrected =
            |by: &Lattice| clean.refined(|site, at| Some(at - offset(by, site, radius)?));
        corrected(&corrected(&clean))
    }
}

impl Points for Circles<'_> {
    fn find(&self, _: IVec2, guess: DVec2, axes: DMat2) -> Option<DVec2> {
        let to_board = axes.inverse();
        let from = |start: DVec2| {
            let found = self.guess(start, axes).found(self.pyramid, self.sign)?;
            let (narrow, wide) = stretches(to_board * found.axes / self.radius);
            let is_near = (to_board * (found.centre - guess)).length() < 0.3;
            (is_near && narrow > 0.6 && wide < 1.5 && wide < 1.6 * narrow).then_some(found.centre)
        };
        // The guess may miss a small circle: then its darkest neighbour is a better start.
        let darkest = || {
            let level = self.pyramid.with_pixels_up_to(0.7 * self.radius * stretches(axes).0);
            let near =
                (0..49).map(|k| guess + axes * IVec2::new(k % 7 - 3, k / 7 - 3).as_dvec2() * 0.07);
            let values = near.map(|at| (self.sign * level.at(at), at));
            from(values.min_by(|a, b| a.0.total_cmp(&b.0))?.1)
        };
        (self.pyramid.room(guess).min_element() > 0.0).then(|| from(guess).or_else(darkest))?
    }

    /// No further circle may lie in it: every other circle of a grid makes a grid too.
    fn is_cell(&self, [a, b, c, d]: [DVec2; 4]) -> bool {
        let radius = self.radius * stretches(DMat2::from_cols(b - a, d - a)).0;
        let (level, steps) =
            (self.pyramid.with_pixels_up_to(0.5 * radius), (1.0 / self.radius) as i32 + 2);
        let places =
            (0..=steps).flat_map(|x| (0..=steps).map(move |y| IVec2::new(x, y).as_dvec2()));
        let between = places
            .map(|place| place / f64::from(steps))
            .filter(|&place| place.min(1.0 - place).length() > (1.5 * self.radius).min(0.6));
        let value = |pixel| self.sign * level.at(pixel);
        let mut values =
            Vec::from_iter(between.map(|it| value(a.lerp(b, it.x).lerp(d.lerp(c, it.x), it.y))));
        let (circle, ground) = (value(a), quantile(&mut values, 0.7));
        values.iter().all(|&value| value > circle + 0.3 * (ground - circle))
    }

    fn most(&self) -> usize {
        self.most
    }

    fn is_in_view(&self, pixel: DVec2, axes: DMat2) -> bool {
        self.guess(pixel, axes * 1.3).is_in_view(self.pyramid)
    }
}

/// 1 if the pixel is darker than all of a ring around it, and −1 if it is lighter.
fn polarity(level: Level, centre: DVec2) -> Option<f32> {
    let own = level.at(centre);
    let ring = [(3.5, 0.0), (2.5, 2.5), (0.0, 3.5), (-2.5, 2.5)].map(DVec2::from);
    let steps = ring.map(|it| [it, -it].map(|it| level.at(centre + it * level.scale) - own));
    let mean = steps.as_flattened().iter().sum::<f32>() / 8.0;
    (mean.abs() > 3.0 && steps.as_flattened().iter().all(|step| step / mean > 0.2))
        .then_some(mean.signum())
}

/// A cell at a circle, and the circle's radius in its units. Where the circle looks round, the grid
/// looks square, whatever the slant.
fn cell(own: Ellipse, others: impl Iterator<Item = Ellipse>) -> Option<([DVec2; 4], f64)> {
    let to_unit = own.axes.inverse();
    let is_alike = |other: &Ellipse| {
        (0.35..3.0).contains(&(other.axes.determinant() / own.axes.determinant()))
    };
    let steps = others.filter(is_alike).map(|other| to_unit * (other.centre - own.centre));
    let steps = Vec::from_iter(steps.filter(|step| (4.0..400.0).contains(&step.length_squared())));
    let nearest = |to: DVec2| {
        steps
            .iter()
            .copied()
            .min_by(|a, b| a.distance_squared(to).total_cmp(&b.distance_squared(to)))
    };
    let first = nearest(DVec2::ZERO)?;
    let near = |to: DVec2| nearest(to).filter(|it| it.distance(to) < 0.35 * first.length());
    let (across, down) = match near(first.perp()) {
        Some(second) => (first, second),
        None => (near(-first.perp())?, first),
    };
    let far = near(across + down).unwrap_or(across + down);
    let cell = [DVec2::ZERO, across, far, down].map(|step| own.centre + own.axes * step);
    Some((cell, across.perp_dot(down).sqrt().recip()))
}

/// From the picture of a circle's centre to the middle of its outline. Perspective and distortion
/// part the two, and the neighbours show both.
fn offset(lattice: &Lattice, site: IVec2, radius: f64) -> Option<DVec2> {
    const RAYS: usize = 16;
    // Curvature magnifies the errors of the points, so the further ones count more than usual.
    let mut near = lattice.near(site, DVec2::ZERO);
    near.iter_mut().for_each(|point| point.2 = point.2.cbrt());
    let map = LocalMap::curved(&near)?;
    // The centroid of the polygon.
    let corner = |ray: usize| map.at(radius * DVec2::from_angle(TAU * ray as f64 / RAYS as f64));
    let outline: [DVec2; RAYS] = std::array::from_fn(|ray| corner(ray) - map.pixel);
    let (mut moment, mut area) = (DVec2::ZERO, 0.0);
    for (ray, &one) in outline.iter().enumerate() {
        let other = outline[(ray + 1) % RAYS];
        moment += one.perp_dot(other) * (one + other) / 3.0;
        area += one.perp_dot(other);
    }
    (area > 0.0).then(|| moment / area)
}
