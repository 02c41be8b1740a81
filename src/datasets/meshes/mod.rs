//! Meshes as items, each with the display that it is judged on. Several tracks score them.

pub mod generate;
pub mod layouts;
pub mod shapes;
pub mod views;

use super::recipe::PlainItemReader;
use super::views::View;
use super::{Kind, Layouts};
use crate::formats::{self, MESH_EXTENSIONS, MeshFile};
use crate::model::text::counted;
use crate::model::text::significant;
use crate::model::{Display, Item, Mesh, Role, Size};
use anyhow::{Context, Result, ensure};
use glam::{DVec3, Vec3};
use std::path::Path;

pub const MESH: &dyn Kind = &MeshKind;
pub const MESH_FILE: Role = Role::input("mesh");
/// The binary part of a glTF file.
const BUFFER: Role = Role::input("asset");
const DISPLAY: &str = "display";
/// Present if the mesh is a subdivision of a coarser one.
const SUBDIVISION: &str = "subdivision";
const MOST_FACES: usize = 4_000_000;

pub fn is_mesh(path: &Path) -> bool {
    MESH_EXTENSIONS.contains(&formats::extension(path).as_str())
}

pub fn display_of(item: &Item) -> Result<Display> {
    Ok(item
        .properties
        .get(DISPLAY)
        .with_context(|| format!("item {} has no display; import it again", item.name))?
        .parse()?)
}

pub fn has_levels(item: &Item) -> bool {
    item.properties.contains_key(SUBDIVISION)
}

/// Moves and scales meshes as it takes to fit one of them into the unit ball.
#[derive(Clone, Copy)]
pub struct Fit {
    /// That of the original's file.
    origin: DVec3,
    centre: Vec3,
    radius: f32,
}

/// The welded mesh in the unit ball or, given the `fit` of its original, where that puts it.
pub fn read_fitted(path: &Path, fit: Option<Fit>) -> Result<(Mesh, Fit)> {
    fitted(path, formats::read_mesh(path, MOST_FACES)?, fit)
}

fn fitted(path: &Path, file: MeshFile, fit: Option<Fit>) -> Result<(Mesh, Fit)> {
    let mut mesh = file.mesh.welded();
    ensure!(
        !mesh.triangles.is_empty(),
        "{}: it has no faces with three different corners",
        path.display()
    );
    let centre = mesh.bounds().0.midpoint(mesh.bounds().1);
    let fit = fit.unwrap_or(Fit {
        origin: file.origin,
        centre,
        radius: mesh.positions.iter().map(|position| position.distance(centre)).fold(0.0, f32::max),
    });
    let centre = (fit.origin - file.origin + fit.centre.as_dvec3()).as_vec3();
    mesh.positions.iter_mut().for_each(|position| *position = (*position - centre) / fit.radius);
    ensure!(
        fit.radius.is_normal(),
        "{}: its coordinates are too large or too small to work with",
        path.display()
    );
    ensure!(
        mesh.positions.iter().all(|position| position.length() < 3.0),
        "{}: it lies far from its original; keep the original's units and place",
        path.display()
    );
    Ok((mesh, fit))
}

struct MeshKind;

impl Kind for MeshKind {
    fn name(&self) -> &'static str {
        "mesh"
    }

    fn roles(&self) -> &'static [Role] {
        &[MESH_FILE, BUFFER]
    }

    fn validate(&self, item: &Item) -> Result<Size> {
        read_fitted(&item.required_path(MESH_FILE)?, None)?;
        Ok(display_of(item)?.screen)
    }

    fn describe(&self, item: &Item) -> Result<String> {
        let path = item.required_path(MESH_FILE)?;
        let file = formats::read_mesh(&path, MOST_FACES)?;
        let remarks: String = file.remarks.iter().map(|remark| format!("; {remark}")).collect();
        let (mesh, fit) = fitted(&path, file, None)?;
        Ok(format!(
            "{}, within {} of its centre in the file's units, on the display {}{remarks}",
            counted(mesh.triangles.len(), "triangle"),
            significant(fit.radius.into(), 4),
            display_of(item)?
        ))
    }

    fn views(&self, _item: &Item) -> Vec<View> {
        views::of_item()
    }

    fn layouts(&self) -> Option<&'static dyn Layouts> {
        Some(&layouts::MeshLayouts)
    }

    fn read_plain_items(&self, reader: &mut PlainItemReader) -> Result<()> {
        generate::read_meshes(reader)
    }
}
