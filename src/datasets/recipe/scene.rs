//! A recipe's camera, lights and objects.

use super::assets::Assets;
use super::fields::Fields;
use super::{Sensor, camera, materials, motion};
use crate::model::text::unknown_name;
use crate::render::{self, Light, MAX_LIGHTS, MAX_OBJECTS, Object, Scene, Sensing, Shape, Source};
use anyhow::Result;
use glam::DVec3;
use std::sync::Arc;

const SIZES: std::ops::RangeInclusive<f64> = 1e-6..=1e6;
const BRIGHTEST: f64 = 1e6;

/// Finds a misspelt table before its absence causes a less helpful error.
pub fn vet_keys(fields: &Fields, what: &str) -> Result<()> {
    for key in ["camera", "sensor", "materials", "lights", "objects", "ambient", "background"] {
        fields.get(key);
    }
    fields.finish(what)
}

/// `top` is the recipe, whose settings and contents all its scenes share.
pub fn read<'a>(
    own: &Fields<'a>,
    top: &Fields<'a>,
    sensor: &dyn Sensor,
    seed: u64,
    is_small: bool,
    assets: &mut Assets,
) -> Result<Scene> {
    let bands = sensor.bands();
    let (lens, camera) = camera::read(&own.table("camera")?.over(top.table("camera")?), assets)?;
    let lens = if is_small { camera::halved(&lens) } else { lens };
    let tables = |key, most: usize| {
        let tables: Vec<Fields> = top.tables(key)?.into_iter().chain(own.tables(key)?).collect();
        match tables.get(most) {
            Some(extra) => Err(extra.error(format!("a scene has at most {most} {key}"))),
            None => Ok(tables),
        }
    };
    let lights = tables("lights", MAX_LIGHTS)?;
    let setting = |key| own.get(key).or(top.get(key));
    if let Sensing::Modulated { .. } = sensor.sensing() {
        let message = "a Time-of-Flight camera sees only its own light; remove this";
        let unused = setting("ambient").or(setting("background")).map(|value| value.error(message));
        unused.or(lights.first().map(|light| light.error(message))).map_or(Ok(()), Err)?;
    }
    let brightness = |key, default| match setting(key) {
        Some(value) => materials::spectrum(value, Some(bands), BRIGHTEST),
        None => Ok(vec![default; bands]),
    };

    let materials = own.table("materials")?.over(top.table("materials")?);
    for material in materials.entries() {
        materials::read(&material.table()?, None, assets)?;
    }
    let mut objects = ObjectReader { materials, bands, assets, names: Vec::new() };
    let target = sensor.target(&lens, &camera, seed).map_err(|cause| own.error(cause))?;
    let room = MAX_OBJECTS - usize::from(target.is_some());
    let mut objects: Vec<Object> =
        tables("objects", room)?.iter().map(|it| objects.read(it)).collect::<Result<_>>()?;
    objects.extend(target);
    if objects.is_empty() {
        return Err(own.error("the scene has no [[objects]]"));
    }
    Ok(Scene {
        lens,
        camera,
        objects,
        ambient: brightness("ambient", if lights.is_empty() { 1.0 } else { 0.3 })?,
        background: brightness("background", 0.0)?,
        lights: lights.iter().map(|fields| light(fields, bands)).collect::<Result<_>>()?,
        seed,
    })
}

fn light(fields: &Fields, bands: usize) -> Result<Light> {
    let is_sun = fields.required("type")?.choice(&[("sun", true), ("point", false)])?;
    let (source, what) = if is_sun {
        let from = fields.required("from")?;
        (
            Source::Sun(
                from.vector()?
                    .try_normalize()
                    .ok_or_else(|| from.must_be("a direction, not zero"))?,
            ),
            "a sun",
        )
    } else {
        (Source::Point(fields.required("position")?.vector()?), "a point light")
    };
    let intensity = fields.read("intensity", vec![1.0; bands], |it| {
        materials::spectrum(it, Some(bands), BRIGHTEST)
    })?;
    let light = Light { source, intensity, shadows: fields.flag("shadows", true)? };
    fields.finish(what).map(|()| light)
}

struct ObjectReader<'a, 'b> {
    materials: Fields<'a>,
    bands: usize,
    assets: &'b mut Assets,
    /// Of the objects so far.
    names: Vec<Option<&'a str>>,
}

impl<'a> ObjectReader<'a, '_> {
    fn read(&mut self, fields: &Fields<'a>) -> Result<Object> {
        let kind = fields.required("shape")?;
        let kind = kind.choice(
            &["plane", "box", "sphere", "cylinder", "star", "mesh"].map(|name| (name, name)),
        )?;
        let (shape, size, centre) = self.shape(kind, fields)?;
        let material = match (fields.get("material"), &shape) {
            (Some(value), _) => {
                let table = match value.text() {
                    Ok(name) => {
                        self.materials.entries().find(|material| material.key == name).ok_or_else(
                            || {
                                value.error(unknown_name(
                                    "material",
                                    name,
                                    self.materials.entries().map(|it| it.key),
                                ))
                            },
                        )?
                    }
                    Err(_) => value,
                };
                materials::read(&table.table()?, Some(self.bands), self.assets)?
            }
            (None, Shape::Mesh(mesh)) => {
                materials::default(self.bands, mesh.image.clone().map(Arc::new))
            }
            (None, _) => materials::default(self.bands, None),
        };
        let parent = fields.read("parent", None, |value| {
            let name = value.text()?;
            let index = self.names.iter().position(|earlier| *earlier == Some(name));
            index.map(Some).ok_or_else(|| {
                value.error(unknown_name("earlier object", name, self.names.iter().flatten()))
            })
        })?;
        let name = fields.read("name", None, |value| match Some(value.text()?) {
            name if self.names.contains(&name) => {
                Err(value.error("an earlier object has this name too"))
            }
            name => Ok(name),
        })?;
        self.names.push(name);
        let offset = fields.vector("offset")? - centre;
        let object =
            Object { shape, size, offset, trajectory: motion::read(fields)?, parent, material };
        fields.finish(&format!("a {kind}")).map(|()| object)
    }

    /// The shape, the factors on it, and the point of it that `position` places.
    fn shape(&mut self, kind: &str, fields: &Fields) -> Result<(Shape, DVec3, DVec3)> {
        if kind == "mesh" {
            let file = fields.required("file")?;
            let (mesh, origin) = self.assets.mesh(file)?;
            let (low, high) = mesh.bounds();
            let longest = f64::from((high - low).max_element());
            if !(1e-9..=1e9).contains(&longest) {
                return Err(file
                    .error(format!("the mesh is {longest} units long, which cannot be rendered")));
            }
            let (factor, centre) = fields.read("size", (1.0, -origin), |size| {
                Ok((size.number(SIZES)? / longest, low.midpoint(high).as_dvec3()))
            })?;
            return Ok((Shape::Mesh(mesh), DVec3::splat(factor), centre * factor));
        }
        let axes = if kind == "plane" { 2 } else { 3 };
        let sides = fields.read("size", vec![1.0; axes], |size| size.numbers(axes, SIZES))?;
        let shape = match kind {
            "plane" => Shape::Plane,
            "box" => Shape::Box,
            "sphere" => Shape::Sphere,
            "cylinder" => Shape::Cylinder,
            _ => {
                let (points, inner) =
                    (fields.whole("points", 5, 2..=256)?, fields.number("inner", 0.4, 0.01..=1.0)?);
                Shape::Mesh(Arc::new(render::star(points as u32, inner as f32)))
            }
        };
        Ok((
            shape,
            DVec3::new(sides[0], sides[1], sides.get(2).copied().unwrap_or(1.0)),
            DVec3::ZERO,
        ))
    }
}
