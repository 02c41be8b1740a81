//! A loaded mesh: it makes each method's billboards, and has them judged from all sides.

use super::item::{SIDE, draw_mesh};
use super::methods::{self, Billboard, Filter, parse};
use super::metrics::{self, DISTANCES, FIELDS};
use super::own;
use super::scores::{ANGLES, angle, errors, level, viewpoint};
use crate::model::{Depth, Evaluation, Image, Method, Plane, Size, Storable};
use crate::render::scan::{Surface, Viewpoint};
use crate::tracks::Case;
use anyhow::Result;
use glam::DVec3;
use rayon::prelude::*;
use std::path::PathBuf;
use std::time::Instant;

/// The distances of the pictures that are kept, at 60°.
pub const PICTURED: [usize; 3] = [1, 2, 3];

pub struct BillboardCase(pub Surface);

/// For one method, its seconds and then both errors for each field of view and distance.
type Tally = (f64, Vec<[f64; 2]>);

enum Maker {
    Projection(Option<f64>, Filter),
    /// A texture for each angle.
    Foreign(Vec<Plane>),
}

impl BillboardCase {
    /// From the angle `index`, with textures that are made from the direction `nearest`.
    fn view_from(
        &self,
        index: usize,
        nearest: DVec3,
        methods: &[Maker],
    ) -> Vec<(Billboard, Tally)> {
        let make = |maker: &Maker| {
            let start = Instant::now();
            let billboard = match maker {
                &Maker::Projection(field, filter) => {
                    Billboard::new(&self.0, nearest, field, filter)
                }
                Maker::Foreign(textures) => own::billboard(nearest, &textures[index]),
            };
            (billboard, (start.elapsed().as_secs_f64(), Vec::new()))
        };
        let (direction, mut billboards) = (angle(index), Vec::from_iter(methods.iter().map(make)));
        for (field, distance) in FIELDS
            .iter()
            .flat_map(|field| (0..DISTANCES.len()).map(move |distance| (field.1, distance)))
        {
            // From afar, the rest of the window is empty. No billboard reaches further out than
            // twice the radius.
            let whole = viewpoint(direction, field, distance);
            let side = (2 * (2.0 * whole.scale + 4.0) as usize).min(SIDE);
            let view = Viewpoint { size: Size::new(side, side), ..whole };
            let real = draw_mesh(&self.0, &view);
            billboards
                .iter_mut()
                .for_each(|(billboard, tally)| tally.1.push(errors(&real, &billboard.draw(&view))));
        }
        billboards
    }

    /// The texture, and then the mesh and the billboard at each of [`PICTURED`].
    fn pictures(&self, billboard: &Billboard) -> Image {
        let views = PICTURED.map(|distance| viewpoint(angle(0), 60.0, distance));
        let pictures = [billboard.levels[0].clone()]
            .into_iter()
            .chain(views.iter().flat_map(|view| [draw_mesh(&self.0, view), billboard.draw(view)]));
        Image {
            channels: pictures.map(|plane| plane.map(|light| level(light) as f32)).collect(),
            depth: Depth::Eight,
        }
    }

    fn judge(&self, methods: &[Maker]) -> Vec<Evaluation> {
        let directions = methods::usual_directions();
        let angles: Vec<_> = (0..ANGLES)
            .into_par_iter()
            .map(|index| self.view_from(index, directions[index], methods))
            .collect();
        let evaluation = |method: usize| {
            let (tallies, mut scores) =
                (angles.iter().map(|billboards| &billboards[method].1), Vec::new());
            for (place, (statistic, region)) in FIELDS
                .iter()
                .flat_map(|field| DISTANCES.map(|region| (field.0, region)))
                .enumerate()
            {
                for (which, metric) in metrics::ALL.into_iter().enumerate() {
                    let value = tallies.clone().map(|tally| tally.1[place][which]).sum::<f64>()
                        / ANGLES as f64;
                    scores.push(metric.score(region, statistic, value, ANGLES as u64));
                }
            }
            let seconds = Some(tallies.map(|tally| tally.0).sum());
            Evaluation {
                seconds,
                output: Some(self.pictures(&angles[0][method].0).to_output()),
                ..scores.into()
            }
        };
        (0..methods.len()).map(evaluation).collect()
    }

    fn judge_foreign(&self, textures: Vec<Plane>, seconds: Option<f64>) -> Evaluation {
        Evaluation { seconds, ..self.judge(&[Maker::Foreign(textures)]).remove(0) }
    }
}

impl Case for BillboardCase {
    fn evaluate(&mut self, methods: &[&Method]) -> Vec<Result<Evaluation>> {
        if let [Method { command: Some(command), .. }] = methods {
            let made = own::call(command, &self.0.mesh, &methods::usual_directions());
            return vec![
                made.map(|(textures, seconds)| self.judge_foreign(textures, Some(seconds))),
            ];
        }
        match methods
            .iter()
            .map(|method| {
                parse(&method.name).map(|(_, field, filter)| Maker::Projection(field, filter))
            })
            .collect::<Result<Vec<_>>>()
        {
            Ok(parsed) => self.judge(&parsed).into_iter().map(Ok).collect(),
            Err(cause) => methods.iter().map(|_| Err(anyhow::anyhow!("{cause:#}"))).collect(),
        }
    }

    fn score_files(&mut self, paths: &[PathBuf]) -> Result<Evaluation> {
        Ok(self.judge_foreign(own::read(&paths[0], ANGLES)?, None))
    }
}
