// Distorts each vertex and lets the rasteriser join them with straight edges (Lambers et al. 2018, §3.2).
// A pixel gets the direction of the point that it shows, and its object's number plus 1.

struct Lens {
    focal: vec2f,
    // The principal point, less the sample's offset in its pixel.
    centre: vec2f,
    size: vec2f,
    // Vertices are kept within this multiple of the frustum, and this radius, beyond which the model folds.
    frustum: f32,
    valid_radius: f32,
    numerator: vec4f,
    denominator: vec4f,
    prism: vec4f,
    tangential: vec2f,
    is_fisheye: u32,
    tilt: mat3x3f,
}

@group(0) @binding(0) var<uniform> lens: Lens;
// Three for each triangle: a point in the camera's frame, and the object's number.
@group(0) @binding(1) var<storage> corners: array<vec4f>;

// Depth is this over the distance, so that the nearest point has the greatest.
const NEAR = 1e-6;

fn chart(point: vec3f) -> vec2f {
    let aside = max(length(point.xy), 1e-20);
    return point.xy * select(1.0 / point.z, atan2(aside, point.z) / aside, lens.is_fisheye != 0u);
}

fn device_coordinates(normalised: vec2f) -> vec2f {
    return ((normalised * lens.focal + lens.centre + 0.5) / lens.size * 2.0 - 1.0) * vec2f(1.0, -1.0);
}

fn is_kept(point: vec3f) -> bool {
    let place = chart(point);
    let is_ahead = point.z > 0.0 || lens.is_fisheye != 0u;
    return is_ahead && length(place) < lens.valid_radius && all(abs(device_coordinates(place)) <= vec2f(lens.frustum));
}

fn distorted(place: vec2f) -> vec2f {
    let r2 = dot(place, place);
    let powers = r2 * vec4f(1.0, r2, r2 * r2, r2 * r2 * r2);
    let radial = (1.0 + dot(lens.numerator, powers)) / (1.0 + dot(lens.denominator, powers));
    let tangential = 2.0 * place.x * place.y * lens.tangential + (r2 + 2.0 * place * place) * lens.tangential.yx;
    let prism = vec2f(dot(lens.prism.xy, powers.xy), dot(lens.prism.zw, powers.xy));
    let tilted = lens.tilt * vec3f(place * radial + tangential + prism, 1.0);
    return tilted.xy / tilted.z;
}

struct Varying {
    @builtin(position) clip: vec4f,
    @location(0) point: vec3f,
    @location(1) @interpolate(flat, either) object: f32,
}

@vertex
fn vertex(@builtin(vertex_index) index: u32) -> Varying {
    let first = index - index % 3u;
    let own = corners[index];
    let is_drawn = is_kept(corners[first].xyz) && is_kept(corners[first + 1u].xyz) && is_kept(corners[first + 2u].xyz);
    let w = select(own.z, length(own.xyz), lens.is_fisheye != 0u);
    let clip = vec4f(device_coordinates(distorted(chart(own.xyz))) * w, NEAR, w);
    return Varying(select(vec4f(0.0, 0.0, -1.0, 1.0), clip, is_drawn), own.xyz, own.w);
}

@fragment
fn fragment(in: Varying) -> @location(0) vec4u {
    return bitcast<vec4u>(vec4f(normalize(in.point), in.object + 1.0));
}
