// Rays against unit shapes and meshes, in the camera's frame. The host generates `nearest_solid`.

const FAR = 1e30;
const PI = 3.14159265359;

const PLANE = 0u;
const BOX = 1u;
const SPHERE = 2u;
const CYLINDER = 3u;
const MESH = 4u;
const INNER_NODE = 0xffffffffu;

struct Ray { origin: vec3f, direction: vec3f }
struct Hit { distance: f32, object: u32, triangle: u32 }

// Stored depth first, so a hit goes on to the next node and a miss to `skip`.
struct Node { low: vec3f, skip: u32, high: vec3f, triangle: u32 }
struct Triangle { corners: array<vec4f, 3>, normals: array<vec4f, 3> }

fn in_unit_frame(ray: Ray, to_unit: mat3x4f) -> Ray {
    return Ray(vec4f(ray.origin, 1.0) * to_unit, vec4f(ray.direction, 0.0) * to_unit);
}

fn reciprocal(direction: vec3f) -> vec3f {
    return 1.0 / select(direction, vec3f(1e-20), abs(direction) < vec3f(1e-20));
}

// From inside a solid, such as a room, the ray meets its far side.
fn first_surface(entry: f32, exit: f32) -> f32 {
    return select(FAR, select(exit, entry, entry > 0.0), entry <= exit && exit > 0.0);
}

fn slab_interval(origin: vec3f, inverse: vec3f, low: vec3f, high: vec3f) -> vec2f {
    let a = (low - origin) * inverse;
    let b = (high - origin) * inverse;
    let entry = min(a, b);
    let exit = max(a, b);
    return vec2f(max(entry.x, max(entry.y, entry.z)), min(exit.x, min(exit.y, exit.z)));
}

// Going through the closest point avoids the cancellation in the textbook quadratic.
fn ball_interval(origin: vec3f, direction: vec3f) -> vec2f {
    let inverse = 1.0 / max(dot(direction, direction), 1e-20);
    let middle = -dot(origin, direction) * inverse;
    let closest = origin + middle * direction;
    let squared = (0.25 - dot(closest, closest)) * inverse;
    let reach = sqrt(max(squared, 0.0));
    return select(vec2f(FAR, -FAR), vec2f(middle - reach, middle + reach), squared >= 0.0);
}

fn plane_distance(ray: Ray) -> f32 {
    let along = -ray.origin.z * reciprocal(ray.direction).z;
    let place = abs(ray.origin.xy + along * ray.direction.xy);
    return select(FAR, along, along > 0.0 && max(place.x, place.y) <= 0.5);
}

fn box_distance(ray: Ray) -> f32 {
    let interval = slab_interval(ray.origin, reciprocal(ray.direction), vec3f(-0.5), vec3f(0.5));
    return first_surface(interval.x, interval.y);
}

fn sphere_distance(ray: Ray) -> f32 {
    let interval = ball_interval(ray.origin, ray.direction);
    return first_surface(interval.x, interval.y);
}

fn cylinder_distance(ray: Ray) -> f32 {
    let across = vec3f(1.0, 0.0, 1.0);
    let tube = ball_interval(ray.origin * across, ray.direction * across);
    let caps = (vec2f(-0.5, 0.5) - ray.origin.y) * reciprocal(ray.direction).y;
    return first_surface(max(tube.x, min(caps.x, caps.y)), min(tube.y, max(caps.x, caps.y)));
}

fn nearer(hit: Hit, along: f32, object: u32) -> Hit {
    return Hit(min(hit.distance, along), select(hit.object, object, along < hit.distance), hit.triangle);
}

// The distance and the weights of the second and third corner.
fn cross_triangle(ray: Ray, index: u32) -> vec3f {
    let first = triangles[index].corners[0].xyz;
    let to_second = triangles[index].corners[1].xyz - first;
    let to_third = triangles[index].corners[2].xyz - first;
    let from_first = ray.origin - first;
    let normal = cross(to_second, to_third);
    let moment = cross(from_first, ray.direction);
    let scaled = vec3f(dot(from_first, normal), dot(to_third, moment), -dot(to_second, moment));
    return scaled / -dot(ray.direction, normal);
}

fn nearer_mesh(so_far: Hit, camera_ray: Ray, object: u32) -> Hit {
    // Neighbouring triangles overlap by this much, so that rounding opens no cracks.
    const SEAM = 2e-4;
    var hit = so_far;
    let ray = in_unit_frame(camera_ray, view.objects[object]);
    let inverse = reciprocal(ray.direction);
    var index = looks[object].nodes.x;
    let end = looks[object].nodes.y;
    while index < end {
        var leaf = INNER_NODE;
        while index < end && leaf == INNER_NODE {
            let node = nodes[index];
            let interval = slab_interval(ray.origin, inverse, node.low, node.high);
            let inside = max(interval.x, 0.0) <= min(interval.y, hit.distance);
            leaf = select(INNER_NODE, node.triangle, inside);
            index = select(node.skip, index + 1u, inside);
        }
        if leaf != INNER_NODE {
            let found = cross_triangle(ray, leaf);
            if found.x > 0.0 && found.x < hit.distance && min(found.y, found.z) >= -SEAM && found.y + found.z <= 1.0 + SEAM {
                hit = Hit(found.x, object, leaf);
            }
        }
    }
    return hit;
}

struct Surface {
    // Both normals face the ray.
    normal: vec3f,
    shading_normal: vec3f,
    // In metres, in the object's frame and along its surface.
    solid_place: vec3f,
    flat_place: vec2f,
    // The extent of the face that `flat_place` lies on.
    face: vec2f,
}

fn surface_at(camera_ray: Ray, hit: Hit, look: Look) -> Surface {
    let to_unit = view.objects[hit.object];
    let ray = in_unit_frame(camera_ray, to_unit);
    let unit = ray.origin + hit.distance * ray.direction;
    let radial = vec3f(unit.x, 0.0, unit.z);
    let on_tube = look.shape == CYLINDER && length(radial) > abs(unit.y);
    var normal = vec3f(0.0, 0.0, 1.0);
    if look.shape == BOX {
        normal = longest_axis(unit);
    } else if look.shape == SPHERE {
        normal = unit;
    } else if look.shape == CYLINDER {
        normal = select(vec3f(0.0, 1.0, 0.0), radial, on_tube);
    }
    var shading_normal = normal;
    var mapped = vec2f(0.0);
    if HAS_MESHES && look.shape == MESH {
        let found = cross_triangle(ray, hit.triangle);
        let weights = vec3f(1.0 - found.y - found.z, found.yz);
        let triangle = triangles[hit.triangle];
        let first = triangle.corners[0].xyz;
        normal = cross(triangle.corners[1].xyz - first, triangle.corners[2].xyz - first);
        let blended = mat3x4f(triangle.normals[0], triangle.normals[1], triangle.normals[2]) * weights;
        shading_normal = blended.xyz;
        mapped = vec2f(dot(vec3f(triangle.corners[0].w, triangle.corners[1].w, triangle.corners[2].w), weights), blended.w);
    }

    let place = unit * look.size;
    let axis = longest_axis(normal);
    var flat_place = axis.x * place.zy + axis.y * vec2f(place.x, -place.z) + axis.z * place.xy;
    var face = axis.x * look.size.zy + axis.y * look.size.xz + axis.z * look.size.xy;
    if look.shape == SPHERE || on_tube {
        face = vec2f(PI * look.size.x, look.size.y * select(0.5 * PI, 1.0, on_tube));
        let height = select(asin(clamp(2.0 * unit.y, -1.0, 1.0)) / PI, unit.y, on_tube);
        flat_place = vec2f(atan2(unit.x, unit.z) / (2.0 * PI), height) * face;
    }
    if look.is_mapped != 0u {
        flat_place = vec2f(mapped.x - 0.5, 0.5 - mapped.y) * face;
    }
    let side = select(1.0, -1.0, dot(normal, ray.direction) > 0.0);
    return Surface(
        normalize((to_unit * normalize(normal)).xyz) * side,
        normalize((to_unit * shading_normal).xyz) * side,
        place,
        flat_place,
        face,
    );
}

fn longest_axis(vector: vec3f) -> vec3f {
    let extent = abs(vector);
    let other = select(vec3f(0.0, 0.0, 1.0), vec3f(0.0, 1.0, 0.0), extent.y > extent.z);
    return select(other, vec3f(1.0, 0.0, 0.0), extent.x > max(extent.y, extent.z));
}
