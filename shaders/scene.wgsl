// The ray tracer's entry points. One dispatch is one sample of every pixel at one instant.

struct Light {
    // A position (w = 1), or the direction towards a sun (w = 0).
    place: vec4f,
    intensity: vec4f,
}

// A patch lit by the Time-of-Flight source, which shines as a virtual point light.
struct Bounce { position: vec3f, range: f32, normal: vec3f, area: f32, intensity: vec4f }

struct View {
    size: vec2u,
    first_band: u32,
    bounce_count: u32,
    centre: vec2f,
    pixel_angle: f32,
    // The side of the area that a sample stands for, in pixels.
    sample_width: f32,
    up: vec3f,
    weight: f32,
    ambient: vec4f,
    background: vec4f,
    cycles_per_metre: f32,
    cone_cosine: f32,
    vignetting: f32,
    table_stride: u32,
    // Of the sample from its pixel's centre.
    offset: vec2f,
    // Only for a projection: from a pixel to its direction, and the near and far planes.
    to_ray: mat3x3f,
    planes: array<vec4f, 2>,
    lights: array<Light, 8>,
    bounces: array<Bounce, 32>,
    // From the camera's frame to each object's unit shape.
    objects: array<mat3x4f, 256>,
}

@group(0) @binding(0) var<uniform> view: View;
@group(0) @binding(1) var<storage> looks: array<Look>;
@group(0) @binding(2) var<storage> nodes: array<Node>;
@group(0) @binding(3) var<storage> triangles: array<Triangle>;
@group(0) @binding(4) var<storage> texels: array<vec2u>;
// For each pixel its unit direction, and a w of 0 if it has none.
@group(0) @binding(5) var<storage> ray_table: array<vec4f>;
@group(0) @binding(6) var<storage, read_write> output: array<vec4f>;

fn nearest_hit(ray: Ray, limit: f32) -> Hit {
    var hit = nearest_solid(Hit(limit, 0u, 0u), ray);
    if HAS_MESHES {
        for (var index = 0u; index < MESH_COUNT; index++) {
            hit = nearer_mesh(hit, ray, MESH_OBJECTS[index]);
        }
    }
    return hit;
}

// Of a ray from the camera's centre. A projection sees only what lies between its planes.
fn visible_hit(ray: Ray) -> Hit {
    if !IS_PROJECTION {
        return nearest_hit(ray, FAR);
    }
    let nearness = dot(view.planes[0].xyz, ray.direction);
    let start = 1.0 / max(nearness, 1e-9);
    var hit = nearest_hit(Ray(start * ray.direction, ray.direction), FAR);
    let whole = start + hit.distance;
    let is_between = nearness > 0.0 && whole * dot(view.planes[1].xyz, ray.direction) <= 1.0;
    hit.distance = select(FAR, whole, is_between && hit.distance < FAR);
    return hit;
}

// `angle` is the root of the pixel's solid angle, or negative if the pixel sees nothing.
struct Beam { direction: vec3f, angle: f32 }

fn pinhole_beam(direction: vec3f) -> Beam {
    let cosine = max(direction.z, 0.02);
    return Beam(direction, view.pixel_angle * cosine * sqrt(cosine));
}

// Beyond the edge, the unsigned coordinates have wrapped around.
fn table_entry(pixel: vec2u) -> vec4f {
    let inside = min(pixel, view.size - 1u);
    return select(vec4f(0.0), ray_table[inside.y * view.table_stride + inside.x], all(pixel == inside));
}

fn table_slope(pixel: vec2u, axis: vec2u, own: vec3f) -> vec3f {
    let ahead = table_entry(pixel + axis);
    let behind = table_entry(pixel - axis);
    let known = sign(vec2f(ahead.w, behind.w));
    return (known.x * (ahead.xyz - own) + known.y * (own - behind.xyz)) / max(known.x + known.y, 1.0);
}

fn pixel_beam(pixel: vec2u) -> Beam {
    if IS_PROJECTION {
        let towards = view.to_ray * vec3f(vec2f(pixel) + view.offset, 1.0);
        let inverse = 1.0 / length(towards);
        return Beam(towards * inverse, view.pixel_angle * inverse * sqrt(inverse));
    }
    if !HAS_RAY_TABLE {
        return pinhole_beam(normalize(vec3f((vec2f(pixel) + view.offset - view.centre) * view.pixel_angle, 1.0)));
    }
    let own = table_entry(pixel);
    if own.w < 0.0 {
        return Beam(own.xyz, -own.w);
    }
    let slopes = mat2x3f(table_slope(pixel, vec2u(1u, 0u), own.xyz), table_slope(pixel, vec2u(0u, 1u), own.xyz));
    let angle = sqrt(length(cross(slopes[0], slopes[1])));
    return Beam(normalize(own.xyz + slopes * view.offset), select(-1.0, angle, own.w > 0.0));
}

fn seen_reflectance(beam: Beam, hit: Hit, surface: Surface, look: Look) -> vec4f {
    let slant = max(-dot(surface.normal, beam.direction), 0.02);
    return reflectance(surface, hit.distance * view.sample_width * beam.angle / sqrt(slant), look);
}

// Just off the surface, so that it does not shadow itself.
fn lifted(ray: Ray, hit: Hit, surface: Surface) -> vec3f {
    return (ray.direction + 1e-4 * surface.normal) * hit.distance;
}

@compute @workgroup_size(8, 8)
fn expose(@builtin(global_invocation_id) id: vec3u) {
    let beam = pixel_beam(id.xy);
    if any(id.xy >= view.size) || beam.angle < 0.0 {
        return;
    }
    let ray = Ray(vec3f(0.0), beam.direction);
    let hit = visible_hit(ray);
    var radiance = view.background * (1.0 - 0.5 * dot(ray.direction, view.up));
    if hit.distance < FAR {
        let look = looks[hit.object];
        let surface = surface_at(ray, hit, look);
        let origin = lifted(ray, hit, surface);
        let normal = surface.shading_normal;
        var diffuse = view.ambient * (0.75 + 0.25 * dot(normal, view.up));
        var glints = vec4f(0.0);
        for (var index = 0u; index < LIGHT_COUNT; index++) {
            let light = view.lights[index];
            let towards = light.place.xyz - origin * light.place.w;
            let direction = normalize(towards);
            let reach = select(FAR, length(towards), light.place.w > 0.0);
            var arriving = light.intensity * max(dot(normal, direction), 0.0) / dot(towards, towards);
            if index < SHADOW_COUNT && nearest_hit(Ray(origin, direction), reach).distance < reach {
                arriving = vec4f(0.0);
            }
            diffuse += arriving;
            glints += arriving * pow(max(dot(normal, normalize(direction - ray.direction)), 1e-3), 48.0);
        }
        radiance = seen_reflectance(beam, hit, surface, look) * diffuse + look.gloss * glints;
    }
    output[id.y * view.size.x + id.x] += view.weight * radiance;
}

// Light that has travelled `path` metres: its amount, and that times the cosine and sine of its phase.
fn phasor(amount: f32, path: f32) -> vec4f {
    let cycles = path * view.cycles_per_metre;
    let phase = 2.0 * PI * (cycles - round(cycles));
    return amount * vec4f(1.0, cos(phase), sin(phase), 0.0);
}

// Radiance for a source of 1 W/sr at the camera's centre.
@compute @workgroup_size(8, 8)
fn expose_modulated(@builtin(global_invocation_id) id: vec3u) {
    let beam = pixel_beam(id.xy);
    if any(id.xy >= view.size) || beam.angle < 0.0 {
        return;
    }
    let ray = Ray(vec3f(0.0), beam.direction);
    let hit = nearest_hit(ray, FAR);
    if hit.distance >= FAR {
        return;
    }
    let look = looks[hit.object];
    let surface = surface_at(ray, hit, look);
    let origin = lifted(ray, hit, surface);
    let direct = max(-dot(surface.shading_normal, ray.direction), 0.0) / (hit.distance * hit.distance);
    var irradiance = phasor(select(0.0, direct, ray.direction.z >= view.cone_cosine), 2.0 * hit.distance);
    for (var index = 0u; HAS_MULTIPATH && index < view.bounce_count; index++) {
        let bounce = view.bounces[index];
        let away = distance(bounce.position, origin);
        let direction = (bounce.position - origin) / max(away, 1e-9);
        let cosines = max(dot(surface.shading_normal, direction), 0.0) * max(-dot(bounce.normal, direction), 0.0);
        if nearest_hit(Ray(origin, direction), away).distance >= away {
            // As a disc, not a point, the patch stays finite close by.
            let amount = bounce.intensity.x * cosines / (away * away + bounce.area / PI);
            irradiance += phasor(amount, bounce.range + away + hit.distance);
        }
    }
    let squared_cosine = ray.direction.z * ray.direction.z;
    let falloff = mix(1.0, squared_cosine * squared_cosine, view.vignetting);
    let reflected = seen_reflectance(beam, hit, surface, look).x / PI;
    output[id.y * view.size.x + id.x] += view.weight * falloff * reflected * irradiance;
}

// Replaces each unit direction and the slot after it by (distance, object + 1, reflectance) and the normal.
@compute @workgroup_size(64)
fn probe(@builtin(global_invocation_id) id: vec3u) {
    if id.x >= view.size.x {
        return;
    }
    let ray = Ray(vec3f(0.0), output[2u * id.x].xyz);
    let hit = nearest_hit(ray, FAR);
    output[2u * id.x] = vec4f(0.0);
    if hit.distance < FAR {
        let look = looks[hit.object];
        let surface = surface_at(ray, hit, look);
        var reflected = 0.0;
        if HAS_MULTIPATH {
            reflected = seen_reflectance(pinhole_beam(ray.direction), hit, surface, look).x;
        }
        output[2u * id.x] = vec4f(hit.distance, f32(hit.object + 1u), reflected, 0.0);
        output[2u * id.x + 1u] = vec4f(surface.normal, 0.0);
    }
}
