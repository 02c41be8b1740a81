//! A scene's objects as one mesh.

use crate::model::Mesh;
use crate::render::{Scene, Shape};
use glam::{Vec2, Vec3};
use std::f32::consts::TAU;

/// In the world. Round shapes are within 0.03% of their radius.
pub fn at(scene: &Scene, time: f64) -> Mesh {
    let (mut all, to_world) = (Mesh::default(), scene.world_to_camera(time).inverse());
    for (object, pose) in scene.objects.iter().zip(scene.poses(time)) {
        let (mesh, first) = (unit_mesh(&object.shape), all.positions.len() as u32);
        let place = |it: &Vec3| (to_world * pose).transform_point3(it.as_dvec3() * object.size);
        all.positions.extend(mesh.positions.iter().map(|position| place(position).as_vec3()));
        all.triangles.extend(mesh.triangles.iter().map(|face| face.map(|index| first + index)));
    }
    all
}

fn unit_mesh(shape: &Shape) -> Mesh {
    let square = [(-0.5, -0.5), (0.5, -0.5), (0.5, 0.5), (-0.5, 0.5)].map(Vec2::from);
    let mut mesh = Mesh::default();
    match shape {
        Shape::Plane => {
            mesh.positions = square.map(|corner| corner.extend(0.0)).into();
            mesh.add_polygon(&[0, 1, 2, 3]);
        }
        Shape::Box => mesh = prism(&square),
        Shape::Cylinder => {
            let circle = (0..256u16).map(|it| Vec2::from_angle(TAU * f32::from(it) / 256.0) / 2.0);
            mesh = prism(&Vec::from_iter(circle));
        }
        Shape::Sphere => {
            mesh = Mesh::icosphere(5);
            mesh.positions.iter_mut().for_each(|position| *position /= 2.0);
        }
        Shape::Mesh(own) => {
            (mesh.positions, mesh.triangles) = (own.positions.clone(), own.triangles.clone())
        }
    }
    mesh
}

/// It stands along y, on a convex outline.
fn prism(outline: &[Vec2]) -> Mesh {
    let ring = |y: f32| outline.iter().map(move |corner| Vec3::new(corner.x, y, corner.y));
    let mut mesh = Mesh { positions: ring(-0.5).chain(ring(0.5)).collect(), ..Mesh::default() };
    let count = outline.len() as u32;
    mesh.add_polygon(&Vec::from_iter(0..count));
    mesh.add_polygon(&Vec::from_iter((count..2 * count).rev()));
    for (this, next) in (0..count).map(|this| (this, (this + 1) % count)) {
        mesh.add_polygon(&[this, count + this, count + next, next]);
    }
    mesh
}
