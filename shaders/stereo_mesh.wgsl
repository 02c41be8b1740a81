// Draws one view of a stereo pair as a grid that its disparity displaces. A pixel notes which
// place of the view it shows. `tracks/retarget/methods/draw.rs` is its twin.

@group(0) @binding(0) var<uniform> settings: Settings;
@group(0) @binding(1) var<storage, read> disparities: array<f32>;

const SLACK = 1.0 / 256.0;
const STRETCHED = 1u;
const SOLID = 2u;

struct Vertex {
    place: vec2<f32>,
    // x, y and disparity in the view.
    source: vec3<f32>,
    // 0 behind the new rig.
    zoom: f32,
    slide: f32,
}

struct Corner {
    @builtin(position) position: vec4<f32>,
    @location(0) source: vec3<f32>,
    @location(1) @interpolate(flat, either) rank: u32,
}

fn displaced(pixel: vec2<u32>) -> Vertex {
    let disparity = disparities[pixel.y * settings.size.x + pixel.x];
    let source = vec3(vec2<f32>(pixel), disparity);
    let divisor = 1.0 + settings.bend * disparity;
    if divisor <= 0.0 {
        return Vertex(vec2(0.0), source, 0.0, 0.0);
    }
    let keeps_rows = settings.eye == 0.0;
    let share = select(0.5 + settings.eye * settings.gain, settings.gain / divisor, keeps_rows);
    let zoom = select(1.0 / divisor, 1.0, keeps_rows);
    let slide = settings.shift + (share - settings.side) * disparity;
    let slid = source.xy + vec2(slide, 0.0);
    return Vertex(slid + (zoom - 1.0) * (slid - settings.centre), source, zoom, slide);
}

fn tear(a: Vertex, b: Vertex) -> f32 {
    let along = abs(b.place - a.place - a.zoom * (b.source.xy - a.source.xy));
    return max(along.x, along.y);
}

fn corner(place: vec2<f32>, source: vec3<f32>, widest_tear: f32, least_zoom: f32) -> Corner {
    let is_solid = widest_tear <= settings.threshold;
    if least_zoom == 0.0 || (!is_solid && settings.draws_stretched == 0u) {
        return Corner(vec4(2.0, 2.0, 0.0, 1.0), source, 0u);
    }
    // The greatest depth wins: solid cells before stretched ones, and of each the nearest.
    let farness = saturate((source.z - settings.depth_range.x) * settings.depth_range.y);
    let depth = select(0.45, 0.95, is_solid) - 0.4 * farness;
    let clip = (place + 0.5) / vec2<f32>(settings.size) * 2.0 - 1.0;
    return Corner(vec4(clip.x, -clip.y, depth, 1.0), source, select(STRETCHED, SOLID, is_solid));
}

@vertex
fn vertex(@builtin(vertex_index) index: u32) -> Corner {
    let cell = index / 6u;
    let first = vec2(cell % (settings.size.x - 1u), cell / (settings.size.x - 1u));
    let middle = select(vec2(1u, 0u), vec2(0u, 1u), index % 6u >= 3u);
    let a = displaced(first);
    if settings.eye == 0.0 {
        // Rows keep to themselves: each is a strip one pixel high.
        let b = displaced(first + vec2(1u, 0u));
        let step = vec2<f32>(select(vec2(index % 3u / 2u), middle, index % 3u == 1u));
        let span = 1.0 + (b.slide - a.slide);
        let share = step.x + (2.0 * step.x - 1.0) * SLACK / max(abs(span), SLACK);
        let place = a.place + vec2(share * span, step.y - 0.5);
        let source = a.source + share * (b.source - a.source);
        return corner(place, source, abs(b.slide - a.slide), min(a.zoom, b.zoom));
    }
    let b = displaced(first + middle);
    let c = displaced(first + 1u);
    var own = a;
    if index % 3u == 1u {
        own = b;
    } else if index % 3u == 2u {
        own = c;
    }
    let widest = max(tear(a, c), max(tear(a, b), tear(b, c)));
    return corner(own.place, own.source, widest, min(a.zoom, min(b.zoom, c.zoom)));
}

@fragment
fn fragment(corner: Corner) -> @location(0) vec4<u32> {
    return vec4(bitcast<vec3<u32>>(corner.source), corner.rank);
}
