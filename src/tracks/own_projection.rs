//! A user's command as a projection of the sphere, and the mistakes that such commands make.

use crate::external::{self, Call, Input};
use crate::formats::{disk, npy};
use crate::model::{OwnCommand, Stopwatch};
use crate::sphere::{Layout, MapPoint, Projection, spiral};
use anyhow::{Context, Result, bail, ensure};
use glam::{DVec2, DVec3, Vec2Swizzles};
use std::path::Path;
use std::sync::Arc;

pub const INPUTS: [&str; 2] = ["direction", "input"];
pub const LAYOUT_NAMES: [&str; 3] = ["cube", "square", "disc"];
pub const LAYOUTS: [Layout; 3] = [Layout::Cube, Layout::Square, Layout::Disc];
/// In one call.
const MOST_ROWS: usize = 1_000_000;
const FORWARD: &str = "forward";
const INVERSE: &str = "inverse";

/// `None` for a command that is no projection.
pub fn layout_of(command: &OwnCommand) -> Option<Layout> {
    let index = LAYOUT_NAMES.iter().position(|name| command.layout.as_deref() == Some(name));
    index.map(|index| LAYOUTS[index])
}

/// The shape and the values of a float64 array of at most `most` values.
pub fn read_doubles(path: &Path, most: usize) -> Result<(Vec<usize>, Vec<f64>)> {
    disk::read_within(path, 8 * most + (1 << 17), |bytes| {
        let array = npy::Array::parse(bytes)?;
        ensure!(
            array.holds_doubles(),
            "it must be float64: with float32 or less, differences at a step of 1e-6 would be \
             mostly rounding"
        );
        Ok((array.shape.clone(), array.doubles()?))
    })
}

/// Refuses what is not finite or not of length 1.
pub fn vet_directions(points: &[MapPoint], directions: &[DVec3]) -> Result<()> {
    for (MapPoint { at, .. }, direction) in points.iter().zip(directions) {
        ensure!(
            direction.is_finite(),
            "its inverse of {at:.6} is not finite; clamp the arguments of roots and arcsines"
        );
        let excess = (direction.length() - 1.0).abs();
        ensure!(
            excess < 1e-9,
            "its inverse gives vectors that are not unit: that of {at:.6} has the length {:.10}{}",
            direction.length(),
            if excess < 1e-6 { "; compute in float64, not float32" } else { "" }
        );
    }
    Ok(())
}

pub struct OwnProjection {
    command: Arc<OwnCommand>,
    layout: Layout,
}

impl OwnProjection {
    /// Tries the command on a few points first, since a map that is mirrored or leaves out a part
    /// of the sphere would get good scores.
    pub fn checked(command: &Arc<OwnCommand>) -> Result<Self> {
        let layout = layout_of(command).context("it has no --layout; add it again")?;
        external::warm_up(command)?;
        let own = Self { command: command.clone(), layout };
        own.check_inverse()?;
        own.check_forward().map(|()| own)
    }

    fn call<const IN: usize, const OUT: usize>(
        &self,
        direction: &str,
        rows: &[[f64; IN]],
    ) -> Result<Vec<[f64; OUT]>> {
        let mut answers = Vec::with_capacity(rows.len());
        for rows in rows.chunks(MOST_ROWS) {
            let read = |path: &Path| {
                let (shape, values) = read_doubles(path, 4 * MOST_ROWS)?;
                ensure!(
                    shape == [rows.len(), OUT],
                    "for {direction} of {}×{IN} it must write {0}×{OUT}, and not the shape {shape:?}",
                    rows.len()
                );
                Ok(values)
            };
            let values = Stopwatch::as_reported(|| {
                let call = Call::new()?;
                let (input, values) = (call.path("input.npy"), rows.as_flattened().iter().copied());
                disk::write_whole(&input, &npy::encode_as(&[rows.len(), IN], values)?)?;
                let inputs = [Input::One(direction.into()), Input::file(&input)];
                call.run(&self.command, INPUTS.into_iter().zip(inputs).collect(), &["npy"], read)
            })?;
            answers.extend(values.as_chunks().0);
        }
        Ok(answers)
    }

    fn check_inverse(&self) -> Result<()> {
        const STEP: f64 = 1e-6;
        let inner = Vec::from_iter((0..36).map(|index| {
            DVec2::new(f64::from(index % 6) - 2.43, f64::from(index / 6) - 2.56) * 0.26
        }));
        let landmarks =
            [DVec2::ZERO, DVec2::splat(0.5), DVec2::new(0.2, 0.01), DVec2::new(0.01, 0.2)];
        let steps = [DVec2::ZERO, DVec2::X, DVec2::NEG_X, DVec2::Y].map(|step| step * STEP);
        let edge = (0..20).map(|index| {
            let side = [DVec2::X, DVec2::Y, DVec2::NEG_X, DVec2::NEG_Y][index % 4];
            side.rotate(DVec2::new(1.0 - 1e-9, 0.45 * (index / 4) as f64 - 0.9))
        });
        let points = (landmarks.into_iter())
            .chain(inner.iter().flat_map(|at| steps.map(|step| at + step)))
            .chain(edge.filter(|_| self.layout == Layout::Cube));
        let points = Vec::from_iter(points.map(|at| MapPoint { face: 0, at }));
        let rows = Vec::from_iter(points.iter().map(|point| point.at.to_array()));
        let answers = self.call::<2, 3>(INVERSE, &rows).map_err(|cause| {
            match self.call::<2, 3>(FORWARD, &rows) {
                Ok(_) => anyhow::anyhow!(
                    "the directions are swapped: inverse takes N×2 map points to N×3 unit vectors, \
                     and forward goes back"
                ),
                Err(_) => cause,
            }
        })?;
        let found = Vec::from_iter(answers.into_iter().map(DVec3::from));
        let is_centre = |direction: DVec3| direction.normalize().distance(DVec3::Z) < 1e-3;
        ensure!(
            is_centre(found[0]) || !is_centre(found[1]),
            "its map has the range [0, 1]: X and Y must run from -1 to 1, with the centre at (0, 0)"
        );
        vet_directions(&points, &found)?;

        let (stencils, edges) = found[landmarks.len()..].split_at(steps.len() * inner.len());
        let holds_mostly = |test: fn(&[DVec3]) -> bool| {
            2 * stencils.chunks(steps.len()).filter(|it| test(it)).count() > inner.len()
        };
        ensure!(
            holds_mostly(|it| (it[1] + it[2] - 2.0 * it[0]).length() < 1e-9),
            "its inverse is rough at a step of 1e-6; compute in float64, not float32"
        );
        let (right, up) = (found[2] - found[0], found[3] - found[0]);
        let is_mirrored = !holds_mostly(|it| (it[1] - it[0]).cross(it[3] - it[0]).dot(it[0]) > 0.0);
        let leads = |step: DVec3, axis: DVec2| step.truncate().normalize().dot(axis) > 0.9;
        let facts = format!(
            "its inverse of (0.2, 0.01) is {:.3} and of (0.01, 0.2) {:.3}; x is right, y up and z \
             the centre",
            found[2], found[3]
        );
        if leads(right, DVec2::Y) && leads(up, DVec2::X) {
            bail!("the map is transposed: X and Y are swapped ({facts})");
        }
        ensure!(!is_mirrored, "the map is mirrored ({facts})");
        ensure!(
            self.layout != Layout::Cube
                || found[0].z > 0.9 && leads(right, DVec2::X) && leads(up, DVec2::Y),
            "the face is turned, or mirrored in both X and Y ({facts})"
        );
        for (direction, MapPoint { at, .. }) in edges.iter().rev().zip(points.iter().rev()) {
            let gap =
                direction.truncate().abs().max_element().atan2(direction.z).to_degrees() - 45.0;
            ensure!(
                gap.abs() < 1e-2,
                "its edges miss the next face: {at:.2} lands {gap:+.3}° from the cube's edge"
            );
        }
        Ok(())
    }

    fn check_forward(&self) -> Result<()> {
        let is_shown =
            |it: &DVec3| self.layout != Layout::Cube || it.z > it.truncate().abs().max_element();
        let directions = Vec::from_iter(spiral(600).filter(is_shown).map(|it| (0, it)));
        let points = self.forward(&directions)?;
        ensure!(
            points.iter().any(|point| point.min_element() < 0.0),
            "its forward has the range [0, 1]: X and Y must run from -1 to 1"
        );
        let worst = |change: fn(DVec2) -> DVec2| -> Result<f64> {
            let changed = points.iter().map(|&at| MapPoint { face: 0, at: change(at) });
            let returned = self.inverse(&Vec::from_iter(changed))?;
            Ok(returned.iter().zip(&directions).map(|(a, b)| a.distance(b.1)).fold(0.0, f64::max))
        };
        // Fitted polynomials miss by less, and the round trip's score shows by how much.
        const GROSS: f64 = 0.01;
        let missed = worst(|at| at)?;
        if missed < GROSS {
            return Ok(());
        }
        let explains = |change| worst(change).is_ok_and(|missed| missed < GROSS);
        ensure!(!explains(|at| at.yx()), "its forward is transposed: X and Y are swapped");
        ensure!(
            !explains(|at| at.with_x(-at.x)) && !explains(|at| at.with_y(-at.y)),
            "its forward is mirrored, and its inverse is not"
        );
        bail!(
            "its inverse does not undo its forward: a unit vector comes back {missed:.3} away{}",
            if self.layout == Layout::Cube { "" } else { "; the map must show the whole sphere" }
        )
    }
}

impl Projection for OwnProjection {
    fn layout(&self) -> Layout {
        self.layout
    }

    fn forward(&self, directions: &[(usize, DVec3)]) -> Result<Vec<DVec2>> {
        let rows = Vec::from_iter(directions.iter().map(|(_, direction)| direction.to_array()));
        let vet = |(point, (_, direction)): ([f64; 2], &(usize, DVec3))| {
            let point = DVec2::from(point);
            let reach = if self.layout == Layout::Disc {
                point.length()
            } else {
                point.abs().max_element()
            };
            ensure!(
                point.is_finite(),
                "its forward of {direction:.6} is not finite; clamp the arguments of roots and \
                 arcsines"
            );
            ensure!(
                reach < 1.01,
                "its forward of {direction:.6} is {point:.6}, outside the map, which runs from -1 to 1"
            );
            Ok(point / reach.max(1.0))
        };
        self.call(FORWARD, &rows)?.into_iter().zip(directions).map(vet).collect()
    }

    fn inverse(&self, points: &[MapPoint]) -> Result<Vec<DVec3>> {
        let rows = Vec::from_iter(points.iter().map(|point| point.at.to_array()));
        let directions = Vec::from_iter(self.call(INVERSE, &rows)?.into_iter().map(DVec3::from));
        vet_directions(points, &directions).map(|()| directions)
    }
}
