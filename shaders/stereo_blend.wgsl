// Gives the two drawn views of a stereo pair their colours, and blends them in linear light.
// `tracks/retarget/methods/blend.rs` is its twin.

@group(0) @binding(0) var<uniform> settings: Settings;
// By stored value.
@group(0) @binding(1) var<storage, read> lights: array<f32>;
// The left view and then the right, with three samples of 16 bits a pixel.
@group(0) @binding(2) var<storage, read> samples: array<u32>;
@group(0) @binding(3) var<storage, read> right_layer: array<vec4<u32>>;
// It receives the light, and in the last word the disparity or the mark of a hole.
@group(0) @binding(4) var<storage, read_write> left_layer: array<vec4<u32>>;

const SOLID = 2u;
// The bits of NaN and of infinity.
const EMPTY = 0x7fc00000u;
const STRETCHED = 0x7f800000u;

fn light_of(index: u32) -> f32 {
    return lights[extractBits(samples[index / 2u], 16u * (index % 2u), 16u)];
}

fn texel(side: u32, pixel: vec2<u32>) -> vec3<f32> {
    let inside = min(pixel, settings.size - 1u);
    let first = 3u * ((side * settings.size.y + inside.y) * settings.size.x + inside.x);
    return vec3(light_of(first), light_of(first + 1u), light_of(first + 2u));
}

fn bilinear(side: u32, source: vec2<f32>) -> vec3<f32> {
    let place = max(source, vec2(0.0));
    let first = vec2<u32>(place);
    let share = fract(place);
    let upper = mix(texel(side, first), texel(side, first + vec2(1u, 0u)), share.x);
    let lower = mix(texel(side, first + vec2(0u, 1u)), texel(side, first + 1u), share.x);
    return mix(upper, lower, share.y);
}

fn left_weight(disparity: f32) -> f32 {
    let share = settings.gain / (1.0 + settings.bend * disparity);
    let by_rows = abs(share - 1.0) / (abs(share) + abs(share - 1.0));
    return select(settings.left_weight, by_rows, settings.eye == 0.0);
}

@compute @workgroup_size(8, 8)
fn blend(@builtin(global_invocation_id) id: vec3<u32>) {
    if any(id.xy >= settings.size) {
        return;
    }
    // Rows of a drawn picture are padded.
    let index = id.y * (arrayLength(&left_layer) / settings.size.y) + id.x;
    let ranks = vec2(left_layer[index].w, right_layer[index].w);
    let rank = max(ranks.x, ranks.y);
    if rank == 0u {
        left_layer[index] = vec4(0u, 0u, 0u, EMPTY);
        return;
    }
    let a = bitcast<vec3<f32>>(left_layer[index].xyz);
    let b = bitcast<vec3<f32>>(right_layer[index].xyz);
    var share = f32(ranks.y > ranks.x);
    var nearest = select(a.z, b.z, ranks.y > ranks.x);
    if ranks.x == ranks.y {
        let weights = vec2(left_weight(a.z), 1.0 - left_weight(b.z));
        share = select(0.5, weights.y / (weights.x + weights.y), weights.x + weights.y > 0.0);
        nearest = min(a.z, b.z);
    }
    let light = mix(bilinear(0u, a.xy), bilinear(1u, b.xy), share);
    let mark = select(STRETCHED, bitcast<u32>(nearest), rank == SOLID);
    left_layer[index] = vec4(bitcast<vec3<u32>>(light), mark);
}
