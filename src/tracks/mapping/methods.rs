//! From a method to its mapping. The formulas are in `sphere`.

use crate::model::text::{Usage, split_at_colon};
use crate::model::{Method, Settings};
use crate::sphere::{Body, BuiltIn, Domain, Mapping, Placement};
use crate::tracks::Listing;
use crate::tracks::own_projection::{OwnProjection, layout_of};
use anyhow::{Context, Result};

/// The default set on a sphere, besides the cubes.
const USUAL: [&str; 5] = [
    "equirect",
    "octahedral",
    "quincunx/lambert/concentric",
    "quincunx/stereographic/conformal",
    "quincunx/breusing/elliptical",
];

pub fn listed() -> Vec<Listing> {
    let listing = |it: &BuiltIn| Listing {
        method: it.method(),
        summary: it.summary.clone(),
        parameters: it.settings.parameters().into(),
    };
    BuiltIn::all().iter().map(listing).collect()
}

pub fn sets() -> Vec<(&'static str, Vec<String>)> {
    let set = |patterns: &[&str]| patterns.iter().map(|&pattern| pattern.into()).collect();
    vec![
        ("@default", set(&[&["cube/*", "disc/*", "planar/*"], &USUAL[..]].concat())),
        ("@quick", set(&["cube/gnomonic", "cube/tangent", "cube/qsc", "equirect", "octahedral"])),
        ("@all", set(&["*"])),
    ]
}

/// Commands and submitted files show the whole sphere.
pub fn suits(method: &Method, domain: Domain) -> bool {
    match method.command.is_none().then(|| BuiltIn::named(&method.name)) {
        Some(Ok(built_in)) => built_in.formula(domain).is_some(),
        _ => domain == Domain::Sphere,
    }
}

/// The discs are in the default set for the hemisphere's sake.
pub fn is_usual(method: &Method, domain: Domain) -> bool {
    suits(method, domain) && !(domain == Domain::Sphere && method.name.starts_with("disc/"))
}

/// The placement that a method's name gives a user's command, and the command's own assignments.
fn split_assignments<'a>(text: &'a str, method: &Method) -> Result<(Settings, Vec<&'a str>)> {
    let is_placement = |assignment: &&str| {
        let name = assignment.split('=').next().unwrap_or_default().trim();
        Placement::PARAMETERS.iter().any(|parameter| parameter.name == name)
            && method.command.as_ref().is_some_and(|own| !own.parameters.contains_key(name))
    };
    let assignments = split_at_colon(text).1.into_iter().flat_map(|all| all.split(','));
    let (placing, others): (Vec<_>, Vec<_>) = assignments.partition(is_placement);
    let mut settings = Settings::new(Placement::PARAMETERS.into());
    placing.into_iter().try_for_each(|assignment| settings.apply(assignment))?;
    Ok((settings, others))
}

/// A user's projection with a latitude or a rotation, which this program applies.
pub fn placed_own(text: &str, commands: &[Method]) -> Option<Result<Method>> {
    let name = text.split_once(':')?.0;
    let own = commands.iter().find(|method| method.name == name)?;
    let command = own.command.as_ref().filter(|command| layout_of(command).is_some())?;
    let placed = split_assignments(text, own).and_then(|(settings, others)| {
        let mut method = match others.is_empty() {
            true => own.clone(),
            false => own.with_assignments(command, &others.join(","))?,
        };
        if let Some(placing) = settings.method_name("").strip_prefix(':') {
            method.name += &format!("{}{placing}", if others.is_empty() { ':' } else { ',' });
            method.parameters +=
                &format!("{}{placing}", if command.parameters.is_empty() { "" } else { "," });
        }
        Ok(method)
    });
    Some(placed.with_context(|| format!("method {name}")))
}

pub fn mapping(method: &Method, domain: Domain, body: Body) -> Result<Mapping> {
    let shape = ["a whole sphere", "a hemisphere", "a flat disc"][domain as usize];
    let unsuited = || Usage(format!("{} cannot show {shape}", method.name));
    let Some(command) = &method.command else {
        return Ok(BuiltIn::named(&method.name)?.mapping(domain, body).ok_or_else(unsuited)?);
    };
    anyhow::ensure!(domain == Domain::Sphere, unsuited());
    let placement = Placement::of(&split_assignments(&method.name, method)?.0);
    Ok(Mapping::new(Box::new(OwnProjection::checked(command)?), placement, body))
}
