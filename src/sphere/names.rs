//! The names and parameters of the built-in mappings.

use super::cube::{Cube, Warp};
use super::disc::{Azimuthal, Planar, Radial};
use super::{Body, Domain, Formula, Mapping, Placement};
use crate::model::text::{split_at_colon, unknown_name};
use crate::model::{Method, Parameter, Settings};
use anyhow::{Context, Result};
use std::sync::LazyLock;

/// Its name, its summary, its own parameter, and what the value of that makes.
type Part<T> = (&'static str, &'static str, Option<Parameter>, fn(f64) -> T);

const fn strength(value: f64, low: f64, high: f64) -> Option<Parameter> {
    Some(Parameter::real("c", value, low, high, "How strongly the face is warped"))
}

fn tanh(c: f64) -> Cube {
    Cube::Warped(Warp::Tanh { c, edge: c.tanh() })
}

const CUBES: [Part<Cube>; 14] = [
    ("gnomonic", "The standard cube map (TSC)", None, |_| Cube::Warped(Warp::Gnomonic)),
    ("tangent", "The equi-angular cube (ASC)", strength(1.0, 1e-6, 100.0), |c| {
        Cube::Warped(Warp::Tangent { c, edge: c.atan() })
    }),
    ("algebraic", "A cube warped by an algebraic sigmoid", strength(0.87, 0.0, 100.0), |c| {
        Cube::Warped(Warp::Algebraic { c })
    }),
    ("tanh", "A cube warped by the hyperbolic tangent", strength(0.972, 1e-6, 5.0), tanh),
    ("logistic", "cube/tanh with half the c", strength(1.944, 1e-6, 10.0), |c| tanh(c / 2.0)),
    ("smoothstep", "A cube warped by a cubic", strength(0.751, 1e-6, 1.0), |c| {
        Cube::Warped(Warp::Smoothstep { c })
    }),
    ("everitt", "A cube warped by a parabola", strength(1.4511, 1.0, 1.999999), |c| {
        Cube::Warped(Warp::Everitt { c })
    }),
    ("unicube", "A cube with even steps along its edges", None, |_| Cube::Warped(Warp::Unicube)),
    ("continuous", "A cube whose columns are meridians with even steps", None, |_| {
        Cube::Continuous
    }),
    ("nowell", "Nowell's cube, of square roots alone (KSC)", None, |_| Cube::Nowell),
    ("outerra", "A cube with nearly square texels (OSC)", None, |_| Cube::Outerra),
    ("qsc", "The equal-area quadrilateralised spherical cube", None, |_| Cube::Qsc),
    ("healpix", "Equal-area HEALPix with four sides and two caps", None, |_| Cube::Healpix),
    ("cobe", "COBE's nearly equal-area polynomials (CSC)", None, |_| Cube::Cobe),
];

const PLANARS: [(&str, &str, Planar); 5] = [
    ("stretch", "radial stretching", Planar::Stretch),
    ("concentric", "Shirley's equal-area map", Planar::Concentric),
    ("squircle", "squircles", Planar::Squircle),
    ("elliptical", "elliptical arcs", Planar::Elliptical),
    ("conformal", "the conformal map", Planar::Conformal),
];

const BETA: Parameter =
    Parameter::real("beta", 0.4, 0.0, 1.0, "From stereographic at 0 to equal-area at 1");

const RADIALS: [Part<Radial>; 5] = [
    ("lambert", "Lambert's equal-area disc", None, |_| Radial::Lambert),
    ("breusing", "Breusing's harmonic mean disc", None, |_| Radial::Breusing),
    ("equidistant", "The equidistant disc", None, |_| Radial::Equidistant),
    ("stereographic", "The conformal disc", None, |_| Radial::Stereographic),
    ("mixture", "A disc between conformal and equal-area", Some(BETA), Radial::Mixture),
];

#[derive(Clone, Copy)]
enum Parts {
    Fixed(Formula),
    Cube(fn(f64) -> Cube),
    Disc(fn(f64) -> Radial),
    Square(fn(f64) -> Radial, Planar),
    Quincunx(fn(f64) -> Radial, Planar),
}

/// A built-in mapping with the values of its parameters.
#[derive(Clone)]
pub struct BuiltIn {
    pub base_name: String,
    pub summary: String,
    pub settings: Settings,
    own: Option<Parameter>,
    parts: Parts,
}

fn list() -> Vec<BuiltIn> {
    let mut all = Vec::new();
    let mut add = |base_name: String, summary: String, own: Option<Parameter>, parts: Parts| {
        let is_flat = matches!(parts, Parts::Fixed(Formula::Planar(_)));
        let placement = Placement::PARAMETERS.into_iter().filter(|_| !is_flat);
        let settings = Settings::new(own.into_iter().chain(placement).collect());
        all.push(BuiltIn { base_name, summary, settings, own, parts });
    };
    for (name, summary, own, cube) in CUBES {
        add(format!("cube/{name}"), summary.into(), own, Parts::Cube(cube));
    }
    for (name, summary, formula) in [
        ("equirect", "Longitude and latitude in a 2:1 picture", Formula::Equirectangular),
        ("octahedral", "An octahedron unfolded into a square", Formula::Octahedral),
    ] {
        add(name.into(), summary.into(), None, Parts::Fixed(formula));
    }
    for (name, summary, planar) in PLANARS {
        let parts = Parts::Fixed(Formula::Planar(planar));
        add(
            format!("planar/{name}"),
            format!("A flat disc in a square, by {summary}"),
            None,
            parts,
        );
    }
    for (name, summary, own, radial) in RADIALS {
        let is_whole = radial(0.0).reaches_far_pole();
        let limit = if is_whole { "" } else { ", for a hemisphere only" };
        add(format!("disc/{name}"), format!("{summary}{limit}"), own, Parts::Disc(radial));
        for (second, means, planar) in PLANARS {
            let mut chain = |family: &str, place: &str, parts| {
                let summary = format!("{summary} {place}, by {means}");
                add(format!("{family}/{name}/{second}"), summary, own, parts);
            };
            if is_whole {
                chain("square", "in a square", Parts::Square(radial, planar));
            }
            chain("quincunx", "twice in a square", Parts::Quincunx(radial, planar));
        }
    }
    all.sort_by_key(|it| match it.parts {
        Parts::Cube(_) | Parts::Fixed(_) => 0,
        Parts::Disc(_) => 1,
        Parts::Square(..) => 2,
        Parts::Quincunx(..) => 3,
    });
    all
}

impl BuiltIn {
    /// With their defaults.
    pub fn all() -> &'static [Self] {
        static ALL: LazyLock<Vec<BuiltIn>> = LazyLock::new(list);
        &ALL
    }

    /// Such as `cube/tangent:c=1.18,lon=20`.
    pub fn named(text: &str) -> Result<Self> {
        let (name, assignments) = split_at_colon(text);
        let names = Self::all().iter().map(|it| &it.base_name);
        let found = Self::all().iter().find(|it| it.base_name == name);
        let mut own = found.ok_or_else(|| unknown_name("method", name, names))?.clone();
        let applied = assignments.map(|text| own.settings.apply(text)).transpose();
        applied.with_context(|| format!("method {name}")).map(|_| own)
    }

    pub fn method(&self) -> Method {
        Method::new(self.settings.method_name(&self.base_name), "1", self.settings.all_values())
    }

    pub fn is_cube(&self) -> bool {
        matches!(self.parts, Parts::Cube(_))
    }

    /// `None` if it cannot show that domain.
    pub fn formula(&self, domain: Domain) -> Option<Formula> {
        let value = self.own.map_or(0.0, |own| self.settings.precise(own.name));
        Some(match (self.parts, domain) {
            (Parts::Fixed(planar @ Formula::Planar(_)), _) => {
                (domain == Domain::Flat).then_some(planar)?
            }
            (Parts::Disc(radial), Domain::Hemisphere) => {
                Formula::Disc(Azimuthal::new(radial(value), true))
            }
            (_, Domain::Hemisphere | Domain::Flat) => return None,
            (Parts::Fixed(formula), _) => formula,
            (Parts::Cube(cube), _) => Formula::Cube(cube(value)),
            (Parts::Disc(radial), _) => {
                let radial = Some(radial(value)).filter(|it| it.reaches_far_pole())?;
                Formula::Disc(Azimuthal::new(radial, false))
            }
            (Parts::Square(radial, planar), _) => {
                Formula::Square(Azimuthal::new(radial(value), false), planar)
            }
            (Parts::Quincunx(radial, planar), _) => {
                Formula::Quincunx(Azimuthal::new(radial(value), true), planar)
            }
        })
    }

    pub fn placement(&self) -> Placement {
        let is_flat = self.formula(Domain::Flat).is_some();
        if is_flat { Placement::PLAIN } else { Placement::of(&self.settings) }
    }

    /// `None` if it cannot show that domain.
    pub fn mapping(&self, domain: Domain, body: Body) -> Option<Mapping> {
        Some(Mapping::new(Box::new(self.formula(domain)?), self.placement(), body))
    }
}
