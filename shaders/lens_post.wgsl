// Distorts a finished pinhole picture by sampling it bilinearly (Lambers et al. 2018, §3.3).

struct Sizes { pinhole: vec2u, distorted: vec2u }

@group(0) @binding(0) var<uniform> sizes: Sizes;
// For each distorted pixel, its place in the pinhole picture.
@group(0) @binding(1) var<storage> places: array<vec2f>;
@group(0) @binding(2) var<storage> pinhole: array<vec4f>;
@group(0) @binding(3) var<storage, read_write> distorted: array<vec4f>;

fn texel(place: vec2f) -> vec4f {
    let pixel = vec2u(clamp(place, vec2f(0.0), vec2f(sizes.pinhole - 1u)));
    return pinhole[pixel.y * sizes.pinhole.x + pixel.x];
}

@compute @workgroup_size(8, 8)
fn resample(@builtin(global_invocation_id) id: vec3u) {
    if any(id.xy >= sizes.distorted) {
        return;
    }
    let index = id.y * sizes.distorted.x + id.x;
    let place = places[index];
    let corner = floor(place);
    let within = place - corner;
    let top = mix(texel(corner), texel(corner + vec2f(1.0, 0.0)), within.x);
    let bottom = mix(texel(corner + vec2f(0.0, 1.0)), texel(corner + 1.0), within.x);
    let is_filled = all(place >= vec2f(-0.5)) && all(place <= vec2f(sizes.pinhole) - 0.5);
    distorted[index] = select(vec4f(0.0), mix(top, bottom, within.y), is_filled);
}
