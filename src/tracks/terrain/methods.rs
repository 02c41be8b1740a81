//! The five ways to place a vertex, and the cube that a method's quads are cut from.

use super::quad::{MIDDLE, Quad, USUAL_CUBE, VERTICES, bilinear, place};
use crate::model::text::{Usage, split_at_colon, unknown_name};
use crate::model::{Method, Parameter, Settings};
use crate::sphere::{Body, BuiltIn, Domain, Layout, Mapping, Placement};
use crate::tracks::Listing;
use crate::tracks::own_projection::{OwnProjection, layout_of};
use anyhow::{Context, Result, ensure};
use glam::{DVec3, Vec3};
use std::sync::LazyLock;

/// The parameter that names the cube.
const CUBE: &str = "mapping";

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Scheme {
    WorldSingle,
    Patch,
    Ecm,
    Radial,
    Sphere,
}

pub const SCHEMES: [(&str, Scheme, &str); 5] = [
    ("world-f32", Scheme::WorldSingle, "Planet-centred coordinates in float32"),
    ("patch", Scheme::Patch, "A flat, camera-centred patch with one normal, in float32"),
    ("ecm", Scheme::Ecm, "Ellipsoidal cube maps: the patch with displacement and normal maps"),
    ("radial", Scheme::Radial, "Heights along the radius instead of the normal"),
    ("sphere", Scheme::Sphere, "Geodetic coordinates read as those of a sphere"),
];

/// A quad with what a renderer can work out beforehand.
pub struct Prepared<'a> {
    quad: &'a Quad,
    displacements: Vec<Vec3>,
    normals: Vec<Vec3>,
}

impl<'a> Prepared<'a> {
    pub fn new(quad: &'a Quad) -> Self {
        let rounded = |all: &[DVec3]| all.iter().map(|it| it.as_vec3()).collect();
        Self {
            quad,
            displacements: rounded(&quad.displacements()),
            normals: rounded(&quad.normals),
        }
    }

    /// Relative to the camera.
    pub fn vertices(&self, scheme: Scheme) -> Vec<DVec3> {
        let Self { quad, displacements, normals } = self;
        let Quad { site, ground, camera, .. } = quad;
        // The camera is subtracted before rounding.
        let corners = quad.corners().map(|corner| (corner - camera).as_vec3());
        let flat = |vertex: usize| bilinear(corners, place(vertex).as_vec2().into());
        let (height, radius) =
            (site.height as f32, (2.0 * site.body.equatorial + site.body.polar) / 3.0);
        let vertex = |it: usize| match scheme {
            Scheme::WorldSingle => (quad.truth(it).as_vec3() - camera.as_vec3()).as_dvec3(),
            Scheme::Patch => (flat(it) + height * normals[MIDDLE]).as_dvec3(),
            Scheme::Ecm => (flat(it) + displacements[it] + height * normals[it]).as_dvec3(),
            Scheme::Radial => ground[it] + site.height * ground[it].normalize() - camera,
            Scheme::Sphere => (radius + site.height) * quad.normals[it] - camera,
        };
        (0..VERTICES).map(vertex).collect()
    }
}

/// What a method's name says.
pub struct Choice {
    base_name: &'static str,
    pub scheme: Scheme,
    /// As the user named it.
    cube: Option<String>,
    settings: Settings,
}

impl Choice {
    pub fn parse(text: &str) -> Result<Self> {
        let (name, assignments) = split_at_colon(text);
        let found = SCHEMES.into_iter().find(|it| it.0 == name);
        let (base_name, scheme, _) =
            found.ok_or_else(|| unknown_name("method", name, SCHEMES.map(|it| it.0)))?;
        let (mut cube, mut settings) = (None, Settings::new(parameters()));
        for assignment in assignments.into_iter().flat_map(|all| all.split(',')) {
            match assignment.split_once('=').filter(|(name, _)| name.trim() == CUBE) {
                Some((_, value)) => ensure!(
                    cube.replace(value.trim().to_owned()).is_none(),
                    Usage(format!("{CUBE} is set twice"))
                ),
                None => settings.apply(assignment).with_context(|| format!("method {name}"))?,
            }
        }
        Ok(Self { base_name, scheme, cube, settings })
    }

    /// `cube` is the method that maps a face.
    fn method(&self, cube: Method) -> Method {
        let latitude = self.settings.parameters()[1].value_text();
        let own = self.cube.as_ref().map(|_| format!("{CUBE}={}", cube.name));
        let others = self.settings.method_name("").strip_prefix(':').map(String::from);
        let assignments = Vec::from_iter(own.into_iter().chain(others)).join(",");
        let colon = if assignments.is_empty() { "" } else { ":" };
        let mut parameters = format!("{CUBE}={},latitude={latitude}", cube.name);
        if cube.command.is_some() && !cube.parameters.is_empty() {
            parameters += &format!(",{}", cube.parameters);
        }
        Method {
            name: format!("{}{colon}{assignments}", self.base_name),
            version: format!("1.{}", cube.version),
            parameters,
            command: cube.command,
        }
    }

    fn built_in_cube(&self) -> Result<BuiltIn> {
        let text = self.cube.as_deref().unwrap_or(USUAL_CUBE);
        let name = split_at_colon(text).0;
        ensure!(cube_names().contains(&name), unknown_name("cube", name, cube_names()));
        ensure!(
            !text.contains(Placement::LATITUDE.name),
            Usage(format!("set the latitude after a comma: {CUBE}={name},latitude=…"))
        );
        BuiltIn::named(text)
    }

    /// `method` is the one that this was parsed from.
    pub fn cube(&self, method: &Method, body: Body) -> Result<Mapping> {
        let latitude = Placement::latitude_of(&self.settings);
        if let Some(command) = &method.command {
            let placement = Placement { latitude, ..Placement::PLAIN };
            return Ok(Mapping::new(Box::new(OwnProjection::checked(command)?), placement, body));
        }
        let cube = self.built_in_cube()?;
        let formula = cube.formula(Domain::Sphere).context("a cube shows a sphere")?;
        Ok(Mapping::new(Box::new(formula), Placement { latitude, ..cube.placement() }, body))
    }
}

/// The usual one first.
fn cube_names() -> &'static [&'static str] {
    static NAMES: LazyLock<Vec<&str>> = LazyLock::new(|| {
        let cubes = BuiltIn::all().iter().filter(|it| it.is_cube());
        let mut names = Vec::from_iter(cubes.map(|it| it.base_name.as_str()));
        names.sort_by_key(|name| *name != USUAL_CUBE);
        names
    });
    &NAMES
}

fn parameters() -> Vec<Parameter> {
    let help = "The cube that the quads are cut from; one of your own works too";
    vec![Parameter::choice(CUBE, cube_names(), help), Placement::LATITUDE]
}

pub fn named(text: &str) -> Result<Method> {
    let choice = Choice::parse(text)?;
    Ok(choice.method(choice.built_in_cube()?.method()))
}

/// `None` unless the text names a user's projection as its cube.
pub fn with_own_cube(text: &str, commands: &[Method]) -> Option<Result<Method>> {
    let choice = Choice::parse(text).ok()?;
    let (name, assignments) = split_at_colon(choice.cube.as_deref()?);
    let own = commands.iter().find(|method| method.name == name)?;
    let command = own.command.as_ref()?;
    if layout_of(command) != Some(Layout::Cube) {
        return Some(Err(Usage(format!("{name} was not added with --layout cube")).into()));
    }
    let cube = assignments.map_or_else(|| Ok(own.clone()), |it| own.with_assignments(command, it));
    Some(cube.map(|cube| choice.method(cube)))
}

pub fn listed() -> Vec<Listing> {
    let listing = |(name, _, summary): (&str, Scheme, &str)| Listing {
        method: named(name).expect("a scheme's own name is valid"),
        summary: summary.into(),
        parameters: parameters(),
    };
    SCHEMES.map(listing).into()
}
