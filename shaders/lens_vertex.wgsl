// Distorts each vertex and lets the rasteriser join them with straight edges (Lambers et al. 2018, §3.2).
// A pixel gets the direction of the point that it shows, and its object's number plus 1.

struct Lens {
    focal: vec2f,
    // The principal point, less the sample's offset in its pixel.
    centre: vec2f,
    size: vec2f,
    // Vertices are kept within this multiple of the frustum.
    frustum: f32,
    // The numbers of `Chart` and `Radial`, and the radial law's coefficients.
    chart: u32,
    law: array<vec4f, 2>,
    numerator: vec4f,
    denominator: vec4f,
    prism: vec4f,
    tangential: vec2f,
    radial: u32,
    // Of a spline: knots a unit of the chart; its columns, rows and order, and where its knots start.
    density: f32,
    knots: vec4u,
    tilt: mat3x3f,
    // For each azimuth, the radius on the chart beyond which the model folds.
    valid_radii: array<vec4f, 24>,
}

@group(0) @binding(0) var<uniform> lens: Lens;
// Three for each triangle: a point in the camera's frame, and the object's number. A spline's knots follow.
@group(0) @binding(1) var<storage> corners: array<vec4f>;

// Depth is this over the distance, so that the nearest point has the greatest.
const NEAR = 1e-6;
const AZIMUTHS = 90u;
const PERSPECTIVE = 0u;
const ANGULAR = 1u;

fn chart(point: vec3f) -> vec2f {
    let aside = max(length(point.xy), 1e-20);
    switch lens.chart {
        case PERSPECTIVE: { return point.xy * (1.0 / point.z); }
        case ANGULAR: { return point.xy * (atan2(aside, point.z) / aside); }
        default: { return point.xy * (2.0 / max(length(point) + point.z, 1e-20)); }
    }
}

fn device_coordinates(normalised: vec2f) -> vec2f {
    return ((normalised * lens.focal + lens.centre + 0.5) / lens.size * 2.0 - 1.0) * vec2f(1.0, -1.0);
}

fn valid_radius(place: vec2f) -> f32 {
    let turns = atan2(place.y, select(place.x, 1e-20, place.x == 0.0)) / radians(360.0);
    let one = u32((turns + 1.0) * f32(AZIMUTHS)) % AZIMUTHS;
    let other = (one + 1u) % AZIMUTHS;
    return min(lens.valid_radii[one / 4u][one % 4u], lens.valid_radii[other / 4u][other % 4u]);
}

fn is_kept(point: vec3f) -> bool {
    let place = chart(point);
    // Straight behind, every chart would give the centre.
    let is_seen = point.z > 0.0 || (lens.chart != PERSPECTIVE && length(point.xy) > -1e-3 * point.z);
    let undistorted = device_coordinates(place * radial_factor(0.0));
    return is_seen && length(place) < valid_radius(place) && all(abs(undistorted) <= vec2f(lens.frustum));
}

// The twin of `Radial::factor`.
fn radial_factor(s: f32) -> f32 {
    let k = lens.law[0];
    let z = 1.0 - s / 4.0;
    let depth = z + k.x * (1.0 + s / 4.0);
    switch lens.radial {
        case 1u: { return 1.0 / depth; }
        case 2u: { return 1.0 / mix(depth, sqrt(s + depth * depth), k.y); }
        case 3u: { return 1.0 / mix(z, sqrt(k.y * s + z * z), k.x); }
        case 4u: {
            let w = max(abs(k.x), 1e-4);
            let t = 2.0 * tan(w / 2.0);
            // An adapter's arc tangent need not be accurate for tiny angles.
            return select(atan2(t * sqrt(s), z) / sqrt(s), t, s < 1e-8) / w;
        }
        case 5u: { return 1.0 + s * (k.x + s * (k.y + s * (k.z + s * (k.w + s * (lens.law[1].x + s * lens.law[1].y))))); }
        case 6u: { return 2.0 / (1.0 + sqrt(1.0 - 4.0 * k.x * s)); }
        default: { return 1.0; }
    }
}

fn spline_weights(t: f32) -> vec4f {
    let u = 1.0 - t;
    if lens.knots.z == 2u {
        return vec4f(u * u / 2.0, 0.5 + t * u, t * t / 2.0, 0.0);
    }
    return vec4f(u * u * u, 4.0 + t * t * (3.0 * t - 6.0), 4.0 + u * u * (3.0 * u - 6.0), t * t * t) / 6.0;
}

fn spline_shift(place: vec2f) -> vec2f {
    let pieces = vec2f(lens.knots.xy - lens.knots.z);
    let along = place * lens.density + pieces / 2.0;
    let first = clamp(floor(along), vec2f(0.0), pieces - 1.0);
    let across = spline_weights(along.x - first.x);
    let down = spline_weights(along.y - first.y);
    var shift = vec2f(0.0);
    for (var row = 0u; row <= lens.knots.z; row++) {
        for (var column = 0u; column <= lens.knots.z; column++) {
            let knot = (u32(first.y) + row) * lens.knots.x + u32(first.x) + column;
            shift += corners[lens.knots.w + knot].xy * across[column] * down[row];
        }
    }
    return shift;
}

fn distorted(on_chart: vec2f) -> vec2f {
    if lens.density > 0.0 {
        return on_chart + spline_shift(on_chart);
    }
    let place = on_chart * radial_factor(dot(on_chart, on_chart));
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
    let w = select(own.z, length(own.xyz), lens.chart != PERSPECTIVE);
    let clip = vec4f(device_coordinates(distorted(chart(own.xyz))) * w, NEAR, w);
    return Varying(select(vec4f(0.0, 0.0, -1.0, 1.0), clip, is_drawn), own.xyz, own.w);
}

@fragment
fn fragment(in: Varying) -> @location(0) vec4u {
    return bitcast<vec4u>(vec4f(normalize(in.point), in.object + 1.0));
}
