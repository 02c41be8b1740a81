//! `fieldbench terrain`: the level that a resolution needs, and from which flat patches will do.

use super::TerrainTrack;
use super::item::Site;
use super::methods::{Choice, Prepared, SCHEMES, Scheme};
use super::quad::{Quad, USUAL_CUBE};
use super::scores::errors;
use crate::model::text::{Usage, positive};
use crate::model::{Table, Value};
use crate::sphere::{Body, Latitude};
use crate::tracks::{Host, Run, Verdict};
use anyhow::Result;
use clap::Parser;

const FINEST: u32 = 24;

/// Say which level of a planet's quadtrees a resolution needs; needs no catalog
#[derive(Parser)]
#[command(
    name = "terrain",
    after_help = "Examples:\n  fieldbench terrain --site 40.6,-111.7,3300 --resolution 0.25\n  \
                  fieldbench terrain --site 18.65,-133.8,21000 --body mars --tolerance 0.1"
)]
pub struct Terrain {
    /// Geodetic latitude and longitude in degrees, and metres above the ellipsoid
    #[arg(long, value_name = "LAT,LON,HEIGHT", allow_hyphen_values = true, value_parser = three_numbers)]
    site: [f64; 3],
    /// earth, mars, moon, or the equatorial and the polar radius in metres as A,B
    #[arg(long, default_value = "earth")]
    body: Body,
    /// The distance between your data's samples
    #[arg(long, value_name = "METRES", default_value_t = 0.25, value_parser = positive)]
    resolution: f64,
    /// How far a vertex may be misplaced
    #[arg(long, value_name = "METRES", default_value_t = 0.01, value_parser = positive)]
    tolerance: f64,
    /// The cube that the quads are cut from, built in or your own
    #[arg(long, value_name = "CUBE", default_value = USUAL_CUBE)]
    mapping: String,
    /// The latitude that carries the ellipsoid to the sphere
    #[arg(long, default_value = Latitude::NAMES[0], value_parser = Latitude::NAMES)]
    latitude: String,
}

fn three_numbers(text: &str) -> Result<[f64; 3], &'static str> {
    let numbers: Option<Vec<f64>> = text.split(',').map(|part| part.trim().parse().ok()).collect();
    numbers
        .and_then(|numbers| numbers.try_into().ok())
        .ok_or("it must be latitude, longitude and height, as in 40.6,-111.7,3300")
}

impl Run for Terrain {
    fn run(self, host: &dyn Host) -> Result<Verdict> {
        let Self { site, body, resolution, tolerance, mapping, latitude } = self;
        let site = Site::new(body, site).map_err(|cause| Usage(cause.to_string()))?;
        let method =
            host.method(&TerrainTrack, &format!("ecm:mapping={mapping},latitude={latitude}"))?;
        let cube = Choice::parse(&method.name)?.cube(&method, body)?;
        let quads = Quad::of_levels(&site, &cube, &Vec::from_iter(0..=FINEST))?;
        let worst = |quad: &Quad, scheme| {
            let errors = errors(quad, &Prepared::new(quad).vertices(scheme));
            errors.into_iter().map(|[metres, _]| metres).fold(0.0, f64::max)
        };
        let row = |(level, quad): (u64, &Quad)| {
            let figures =
                [quad.resolution()].into_iter().chain(SCHEMES.map(|it| worst(quad, it.1)));
            [Value::Count(level)].into_iter().chain(figures.map(Value::Number)).collect()
        };
        let columns = [&["level", "resolution"][..], &SCHEMES.map(|it| it.0)].concat();
        let verdict = host.print_table(Table::new(&columns, (0..).zip(&quads).map(row)))?;

        host.say(&match quads.iter().position(|quad| quad.resolution() <= resolution) {
            Some(level) => {
                format!("Level {level} is the first that reaches a resolution of {resolution} m.")
            }
            None => format!("No level up to {FINEST} reaches a resolution of {resolution} m."),
        });
        let last_miss = quads.iter().rposition(|quad| worst(quad, Scheme::Patch) > tolerance);
        host.say(&match last_miss.map_or(0, |level| level + 1) {
            level if level < quads.len() => {
                format!("From level {level} on, patch stays within {tolerance} m.")
            }
            _ => format!("At no level up to {FINEST} does patch stay within {tolerance} m."),
        });
        Ok(verdict)
    }
}
