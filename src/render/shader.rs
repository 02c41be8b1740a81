//! Fits the ray tracer's source to one scene.
//!
//! A software adapter runs both sides of every branch and loads slowly through an index. So
//! features that a scene lacks are compiled out, and its first solids are tested in straight-line
//! code.

use super::tracer::Rays;
use super::{Pattern, Scene, Sensing, Shape};

/// More would cost more in compiling than it saves.
const UNROLLED_SOLIDS: usize = 40;

const FIXED_PART: &str = concat!(
    include_str!("../../shaders/scene.wgsl"),
    include_str!("../../shaders/scene_geometry.wgsl"),
    include_str!("../../shaders/scene_materials.wgsl"),
);

pub(super) fn source(scene: &Scene, sensing: Sensing, rays: Rays) -> String {
    let mut solids = Vec::new();
    let mut meshes = Vec::new();
    for (index, object) in scene.objects.iter().enumerate() {
        match object.shape {
            Shape::Plane => solids.push(("plane", index)),
            Shape::Box => solids.push(("box", index)),
            Shape::Sphere => solids.push(("sphere", index)),
            Shape::Cylinder => solids.push(("cylinder", index)),
            Shape::Mesh(_) => meshes.push(index),
        }
    }
    let test = |shape: &str, object: &str| {
        format!(
            "hit = nearer(hit, {shape}_distance(in_unit_frame(ray, view.objects[{object}])), \
             {object});\n"
        )
    };
    let (unrolled, looped) = solids.split_at(solids.len().min(UNROLLED_SOLIDS));
    let mut tests: String =
        unrolled.iter().map(|(shape, index)| test(shape, &format!("{index}u"))).collect();
    for run in looped.chunk_by(|a, b| a.0 == b.0 && a.1 + 1 == b.1) {
        let (shape, first) = run[0];
        tests += &format!(
            "for (var i = {first}u; i < {}u; i++) {{ {} }}\n",
            first + run.len(),
            test(shape, "i")
        );
    }
    let has = |pattern| scene.objects.iter().any(|object| object.material.pattern == pattern);
    let constants = [
        ("HAS_MESHES", (!meshes.is_empty()).to_string()),
        ("HAS_CELLS", has(Pattern::Cells).to_string()),
        ("HAS_IMAGES", has(Pattern::Image).to_string()),
        ("HAS_CHESSBOARD", has(Pattern::Chessboard).to_string()),
        ("HAS_RAY_TABLE", (rays == Rays::Table).to_string()),
        ("IS_PROJECTION", (rays == Rays::Projection).to_string()),
        ("IS_RGB", (sensing == Sensing::Rgb).to_string()),
        ("HAS_MULTIPATH", (sensing == Sensing::Modulated { multipath: true }).to_string()),
        ("LIGHT_COUNT", format!("{}u", scene.lights.len())),
        ("SHADOW_COUNT", format!("{}u", scene.lights.iter().filter(|light| light.shadows).count())),
        ("MESH_COUNT", format!("{}u", meshes.len())),
        // An array cannot be empty.
        (
            "MESH_OBJECTS",
            format!(
                "array({}0u)",
                meshes.iter().map(|index| format!("{index}u, ")).collect::<String>()
            ),
        ),
    ];
    let constants: String =
        constants.iter().map(|(name, value)| format!("const {name} = {value};\n")).collect();
    format!(
        "{FIXED_PART}{constants}fn nearest_solid(so_far: Hit, ray: Ray) -> Hit {{\nvar hit = \
         so_far;\n{tests}return hit;\n}}"
    )
}
