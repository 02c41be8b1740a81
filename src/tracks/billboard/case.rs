//! Which projection makes the best texture for a billboard.

use super::{Case, Listing, Metric, StatisticInfo, Track};
use crate::datasets::models;
use crate::model::text::{split_at_colon, unknown_name};
use crate::model::{Depth, Evaluation, Image, Item, Method, Parameter, Plane, Score, Settings, Size, kind, role};
use crate::render::billboard::{self, Billboard, Filter, SIDE, draw_mesh};
use crate::render::scan::{BACKGROUND, Surface, Viewpoint};
use anyhow::Result;
use glam::DVec3;
use rayon::prelude::*;
use std::path::Path;
use std::time::Instant;

/// The field of view that each method's textures are made with.
const PROJECTIONS: [(&str, Option<f64>); 4] = [
    ("orthographic", None),
    ("perspective-40", Some(40.0)),
    ("perspective-60", Some(60.0)),
    ("perspective-90", Some(90.0)),
];
/// Those that the billboards are viewed with.
const FIELDS: [(&str, f64); 3] = [("fov40", 40.0), ("fov60", 60.0), ("fov90", 90.0)];
/// Each is twice the one before.
pub const DISTANCES: [&str; 8] = ["d0.5", "d1", "d2", "d4", "d8", "d16", "d32", "d64"];
/// The distances of the pictures that are kept, at 60°.
pub const PORTRAITS: [usize; 3] = [1, 2, 3];
const ANGLES: usize = 14;

pub struct BillboardTrack;

fn settings() -> Settings {
    Settings::new(vec![Parameter::choice("filter", &["mipmap", "bilinear"], "How the texture is sampled")])
}

fn parse(text: &str) -> Result<(Method, Option<f64>, Filter)> {
    let ((name, assignments), mut settings) = (split_at_colon(text), settings());
    let (_, field) = PROJECTIONS
        .into_iter()
        .find(|it| it.0 == name)
        .ok_or_else(|| unknown_name("method", name, PROJECTIONS.map(|it| it.0)))?;
    assignments.map(|text| settings.apply(text)).transpose()?;
    Ok((
        Method::new(settings.method_name(name), "1", settings.all_values()),
        field,
        [Filter::Mipmap, Filter::Bilinear][settings.whole("filter")],
    ))
}

impl Track for BillboardTrack {
    fn name(&self) -> &'static str {
        "billboard"
    }

    fn metrics(&self) -> Vec<Metric> {
        let statistics =
            Vec::from(FIELDS.map(|(name, _)| StatisticInfo { name, higher_is_better: false, pooling_power: None }));
        ["average", "total"]
            .map(|name| Metric {
                name,
                statistics: statistics.clone(),
                regions: &DISTANCES,
                default_regions: &DISTANCES,
            })
            .into()
    }

    fn default_ranking(&self) -> &'static [&'static str] {
        &["average.fov60"]
    }

    fn can_score(&self, item: &Item, _metric: &str) -> bool {
        item.kind == kind::MESH
    }

    fn methods(&self) -> Vec<Listing> {
        let listing = |(name, field): (&str, Option<f64>)| Listing {
            method: Method::new(name, "1", settings().all_values()),
            summary: field.map_or("Textures by parallel projection".into(), |field| {
                format!("Textures with a field of view of {field}°")
            }),
            parameters: settings().parameters().into(),
        };
        PROJECTIONS.map(listing).into()
    }

    fn method(&self, text: &str) -> Result<Method> {
        Ok(parse(text)?.0)
    }

    fn sets(&self) -> Vec<(&'static str, Vec<String>)> {
        vec![("@all", vec!["*".into()]), ("@quick", vec!["*".into()])]
    }

    /// All are compared with the same pictures of the mesh.
    fn shared_work(&self, _method: &Method) -> Option<String> {
        Some(String::new())
    }

    fn open(&self, item: &Item, _cache: &Path) -> Result<Box<dyn Case>> {
        Ok(Box::new(BillboardCase(Surface::new(models::read_fitted(&item.required_path(role::MESH)?, None)?.0))))
    }

    fn submission_extensions(&self) -> Vec<&'static str> {
        Vec::new()
    }
}

/// Six meridians at 30° north and south, and the poles.
fn angle(index: usize) -> DVec3 {
    let latitude = f64::to_radians(if index < 12 { [30.0, -30.0][index / 6] } else { [90.0, -90.0][index - 12] });
    let (sin, cos) = f64::to_radians(60.0 * (index % 6) as f64).sin_cos();
    DVec3::new(sin * latitude.cos(), latitude.sin(), cos * latitude.cos())
}

fn viewpoint(direction: DVec3, field: f64, distance: usize) -> Viewpoint {
    Viewpoint::new(direction, Some(field), f64::from(1 << distance) / 2.0, Size::new(SIDE, SIDE))
}

fn level(light: f32) -> i32 {
    (255.0 * light + 0.5) as i32
}

/// The sum over the pixels of |ΔR| + |ΔG| + |ΔB| in 8 bits, and its mean over the box around all that is not background.
fn errors(real: &Plane, shown: &Plane) -> [f64; 2] {
    let (mut total, mut low, mut high) = (0, [usize::MAX; 2], [0; 2]);
    for y in 0..real.size().height {
        for (x, levels) in
            real.row(y).iter().zip(shown.row(y)).map(|(&real, &shown)| [level(real), level(shown)]).enumerate()
        {
            if levels != [level(BACKGROUND); 2] {
                total += 3 * u64::from(levels[0].abs_diff(levels[1]));
                (low, high) = ([low[0].min(x), low[1].min(y)], [high[0].max(x + 1), high[1].max(y + 1)]);
            }
        }
    }
    [total as f64 / (high[0].saturating_sub(low[0]) * high[1].saturating_sub(low[1])).max(1) as f64, total as f64]
}

struct BillboardCase(Surface);

/// For one method, its seconds and then both errors for each field of view and distance.
type Tally = (f64, Vec<[f64; 2]>);

impl BillboardCase {
    fn view_from(
        &self,
        direction: DVec3,
        directions: &[DVec3],
        methods: &[(Option<f64>, Filter)],
    ) -> Vec<(Billboard, Tally)> {
        let nearest = directions
            .iter()
            .copied()
            .max_by(|a, b| a.dot(direction).total_cmp(&b.dot(direction)))
            .unwrap_or(direction);
        let make = |&(field, filter): &(Option<f64>, Filter)| {
            let start = Instant::now();
            (Billboard::new(&self.0, nearest, field, filter), (start.elapsed().as_secs_f64(), Vec::new()))
        };
        let mut billboards = Vec::from_iter(methods.iter().map(make));
        for (field, distance) in
            FIELDS.iter().flat_map(|field| (0..DISTANCES.len()).map(move |distance| (field.1, distance)))
        {
            // From afar, the rest of the window is empty. No billboard reaches further out than twice the radius.
            let whole = viewpoint(direction, field, distance);
            let side = (2 * (2.0 * whole.scale + 4.0) as usize).min(SIDE);
            let view = Viewpoint { size: Size::new(side, side), ..whole };
            let real = draw_mesh(&self.0, &view);
            billboards.iter_mut().for_each(|(billboard, tally)| tally.1.push(errors(&real, &billboard.draw(&view))));
        }
        billboards
    }

    /// The texture, and then the mesh and the billboard at each of [`PORTRAITS`].
    fn portraits(&self, billboard: &Billboard) -> Image {
        let views = PORTRAITS.map(|distance| viewpoint(angle(0), 60.0, distance));
        let pictures = [billboard.levels[0].clone()]
            .into_iter()
            .chain(views.iter().flat_map(|view| [draw_mesh(&self.0, view), billboard.draw(view)]));
        Image { channels: pictures.map(|plane| plane.map(|light| level(light) as f32)).collect(), depth: Depth::Eight }
    }

    fn judge(&self, methods: &[(Option<f64>, Filter)]) -> Vec<Evaluation> {
        let directions = billboard::directions();
        let angles: Vec<_> =
            (0..ANGLES).into_par_iter().map(|index| self.view_from(angle(index), &directions, methods)).collect();
        let evaluation = |method: usize| {
            let (tallies, mut scores) = (angles.iter().map(|billboards| &billboards[method].1), Vec::new());
            for (place, (statistic, region)) in
                FIELDS.iter().flat_map(|field| DISTANCES.map(|region| (field.0, region))).enumerate()
            {
                for (which, metric) in ["average", "total"].into_iter().enumerate() {
                    let value = tallies.clone().map(|tally| tally.1[place][which]).sum::<f64>() / ANGLES as f64;
                    scores.push(Score { metric, region, statistic, value, count: ANGLES as u64 });
                }
            }
            let seconds = Some(tallies.map(|tally| tally.0).sum());
            Evaluation { scores, seconds, warnings: Vec::new(), estimate: Some(self.portraits(&angles[0][method].0)) }
        };
        (0..methods.len()).map(evaluation).collect()
    }
}

impl Case for BillboardCase {
    fn evaluate(&mut self, methods: &[&Method]) -> Vec<Result<Evaluation>> {
        match methods
            .iter()
            .map(|method| parse(&method.name).map(|(_, field, filter)| (field, filter)))
            .collect::<Result<Vec<_>>>()
        {
            Ok(parsed) => self.judge(&parsed).into_iter().map(Ok).collect(),
            Err(cause) => methods.iter().map(|_| Err(anyhow::anyhow!("{cause:#}"))).collect(),
        }
    }
}

#[test]
fn the_average_is_over_the_box_around_both() {
    let dot = |at: (usize, usize)| {
        Plane::from_fn(Size::new(9, 9), |x, y| if (x, y) == at { 105.0 / 255.0 } else { BACKGROUND })
    };
    assert_eq!(errors(&dot((2, 3)), &dot((6, 4))), [60.0, 600.0]);
}
