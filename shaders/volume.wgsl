// Emission and absorption along rays through a volume. `methods/cpu.rs` is its twin.
//
// The program puts these constants in front: METHOD; BYTES, of a voxel; PEAKS, their number;
// STRIDE, the segments of one dispatch; and SLIVER, the share of a step that is no segment.
// Voxels are interpolated here, since a sampler's weights may have only 8 bits.

const NEAREST = 1;
const PRE = 2;
const PREINTEGRATED = 4;
const SKIP = 5;
const ADAPTIVE = 6;
const UNCORRECTED = 7;

// Stands for NaN, and lies below every peak.
const UNKNOWN = -1e9f;
const MOST_OPACITY = 0.999;
const BLOCK = 8.0;
const TABLE = 256;
const MOST_HALVINGS = 4u;
const PARTS = 16u;

struct Shape {
    center: f32,
    width: f32,
    inverse_width: f32,
    height: f32,
    color: vec4f,
}

struct Plan {
    sides: vec3u,
    zero: f32,
    blocks: vec3i,
    scale: f32,
    step: f32,
    stop: f32,
    shapes: array<Shape, 8>,
}

struct Span {
    start: vec3f,
    length: f32,
    along: vec3f,
    share: f32,
}

// What a ray keeps from one dispatch to the next.
struct Progress {
    color: vec4f,
    next: u32,
    reads: u32,
    front: f32,
}

@group(0) @binding(0) var<uniform> plan: Plan;
@group(0) @binding(1) var<storage, read> voxels: array<u32>;
@group(0) @binding(2) var<storage, read> table: array<vec4f>;
@group(0) @binding(3) var<storage, read> occupied: array<u32>;
@group(0) @binding(4) var<storage, read> spans: array<Span>;
@group(0) @binding(5) var<storage, read_write> progress: array<Progress>;

fn voxel(index: u32) -> f32 {
    var stored: f32;
    var is_unknown = false;
    if BYTES == 1u {
        stored = f32((voxels[index >> 2u] >> ((index & 3u) << 3u)) & 0xffu);
    } else if BYTES == 2u {
        stored = f32((voxels[index >> 1u] >> ((index & 1u) << 4u)) & 0xffffu);
    } else {
        // Shaders may assume that no float is NaN, so its bits are looked at.
        let bits = voxels[index];
        is_unknown = (bits & 0x7f800000u) == 0x7f800000u;
        stored = bitcast<f32>(select(bits, 0u, is_unknown));
    }
    return select(saturate((stored - plan.zero) * plan.scale), UNKNOWN, is_unknown);
}

fn index_of(place: vec3u) -> u32 {
    return (place.z * plan.sides.y + place.y) * plan.sides.x + place.x;
}

fn face(first: u32) -> vec4f {
    let second = first + plan.sides.x;
    return vec4f(voxel(first), voxel(first + 1u), voxel(second), voxel(second + 1u));
}

struct Cell {
    lower: vec4f,
    upper: vec4f,
    within: vec3f,
}

fn cell_at(place: vec3f) -> Cell {
    let corner = floor(clamp(place, vec3f(0.0), vec3f(plan.sides - 2u)));
    let first = index_of(vec3u(corner));
    return Cell(face(first), face(first + plan.sides.x * plan.sides.y), saturate(place - corner));
}

fn interpolated(place: vec3f) -> f32 {
    let cell = cell_at(place);
    let edges = cell.lower + (cell.upper - cell.lower) * cell.within.z;
    let sides = edges.xy + (edges.zw - edges.xy) * cell.within.y;
    let is_unknown = BYTES == 4u && any(min(cell.lower, cell.upper) < vec4f(0.0));
    return select(sides.x + (sides.y - sides.x) * cell.within.x, UNKNOWN, is_unknown);
}

fn layered(below: vec4f, shape: Shape, value: f32) -> vec4f {
    let offset = min(abs(value - shape.center) * shape.inverse_width, 1.0);
    let square = offset * offset;
    let rest = 1.0 + square * (-0.23370055 + square * (0.0199689 + square * (-8.941e-4 + square * 2.39e-5)));
    let share = shape.height * (1.0 - square) * rest;
    return share * shape.color + (1.0 - share) * below;
}

// Premultiplied, for a path of unit length. A loop over the peaks would count against the turns
// that a shader may take.
fn classify(value: f32) -> vec4f {
    var sum = vec4f(0.0);
    if PEAKS > 0 { sum = layered(sum, plan.shapes[0], value); }
    if PEAKS > 1 { sum = layered(sum, plan.shapes[1], value); }
    if PEAKS > 2 { sum = layered(sum, plan.shapes[2], value); }
    if PEAKS > 3 { sum = layered(sum, plan.shapes[3], value); }
    if PEAKS > 4 { sum = layered(sum, plan.shapes[4], value); }
    if PEAKS > 5 { sum = layered(sum, plan.shapes[5], value); }
    if PEAKS > 6 { sum = layered(sum, plan.shapes[6], value); }
    if PEAKS > 7 { sum = layered(sum, plan.shapes[7], value); }
    return sum * select(1.0, MOST_OPACITY / max(sum.w, MOST_OPACITY), sum.w > MOST_OPACITY);
}

fn crosses(shape: Shape, low: f32, high: f32) -> bool {
    let meets = (low < shape.center + shape.width) & (high > shape.center - shape.width);
    return meets & (high - low > 0.5 * shape.width);
}

fn needs_halving(low: f32, high: f32) -> bool {
    var found = false;
    if PEAKS > 0 { found |= crosses(plan.shapes[0], low, high); }
    if PEAKS > 1 { found |= crosses(plan.shapes[1], low, high); }
    if PEAKS > 2 { found |= crosses(plan.shapes[2], low, high); }
    if PEAKS > 3 { found |= crosses(plan.shapes[3], low, high); }
    if PEAKS > 4 { found |= crosses(plan.shapes[4], low, high); }
    if PEAKS > 5 { found |= crosses(plan.shapes[5], low, high); }
    if PEAKS > 6 { found |= crosses(plan.shapes[6], low, high); }
    if PEAKS > 7 { found |= crosses(plan.shapes[7], low, high); }
    return found;
}

// What a premultiplied colour of one path becomes over a path `ratio` times as long.
fn stretched(color: vec4f, ratio: f32) -> vec4f {
    let opacity = 1.0 - pow(max(1.0 - color.w, 1e-30), ratio);
    return color * (opacity / max(color.w, 1e-30));
}

fn over(front: vec4f, back: vec4f) -> vec4f {
    return front + (1.0 - front.w) * back;
}

fn edge_color(lower: f32, upper: f32, share: f32) -> vec4f {
    return mix(classify(lower), classify(upper), share);
}

fn color_at(place: vec3f) -> vec4f {
    if METHOD == NEAREST {
        return classify(voxel(index_of(vec3u(clamp(place + 0.5, vec3f(0.0), vec3f(plan.sides - 1u))))));
    }
    if METHOD == PRE {
        let cell = cell_at(place);
        let at = cell.within;
        let left = mix(edge_color(cell.lower.x, cell.upper.x, at.z), edge_color(cell.lower.z, cell.upper.z, at.z), at.y);
        let right = mix(edge_color(cell.lower.y, cell.upper.y, at.z), edge_color(cell.lower.w, cell.upper.w, at.z), at.y);
        return mix(left, right, at.x);
    }
    return classify(interpolated(place));
}

fn looked_up(front: f32, back: f32) -> vec4f {
    let place = saturate(vec2f(front, back)) * f32(TABLE - 1);
    let entry = min(vec2i(place), vec2i(TABLE - 2));
    let within = place - vec2f(entry);
    let first = entry.x * TABLE + entry.y;
    let upper = mix(table[first], table[first + 1], within.y);
    return mix(upper, mix(table[first + TABLE], table[first + TABLE + 1], within.y), within.x);
}

fn preintegrate(ray: ptr<function, Progress>, span: Span, start: f32, length: f32) {
    let back = interpolated(span.start + span.along * (start + length));
    var color = looked_up((*ray).front, back);
    if length < plan.step {
        color = stretched(color, length / plan.step);
    }
    (*ray).color = over((*ray).color, select(vec4f(0.0), color, min((*ray).front, back) > UNKNOWN));
    (*ray).front = back;
    (*ray).reads += 1u;
}

// A part that is not halved again has the mean of its ends' values.
fn subdivide(ray: ptr<function, Progress>, span: Span, start: f32, length: f32) {
    // The values at the far ends of the part in hand and of those that hold it.
    var backs: array<f32, 5>;
    backs[0] = interpolated(span.start + span.along * (start + length));
    (*ray).reads += 1u;
    var back = backs[0];
    var level = 0u;
    var done = 0u;
    loop {
        let front = (*ray).front;
        let parts = PARTS >> level;
        if (level < MOST_HALVINGS) & needs_halving(min(front, back), max(front, back)) {
            level += 1u;
            back = interpolated(span.start + span.along * (start + length * f32(done + parts / 2u) / f32(PARTS)));
            (*ray).reads += 1u;
        } else {
            let color = stretched(classify((front + back) / 2.0), length * f32(parts) / f32(PARTS));
            (*ray).color = over((*ray).color, color);
            (*ray).front = back;
            done += parts;
            if done == PARTS {
                break;
            }
            level = MOST_HALVINGS - firstTrailingBit(done);
            back = backs[level - 1u];
        }
        backs[level] = back;
    }
}

fn sample_once(ray: ptr<function, Progress>, span: Span, start: f32, length: f32) {
    let place = span.start + span.along * (start + span.share * length);
    if METHOD == SKIP {
        let block = clamp(vec3i(place / BLOCK), vec3i(0), plan.blocks - 1);
        if occupied[(block.z * plan.blocks.y + block.y) * plan.blocks.x + block.x] == 0u {
            let moves = abs(span.along) > vec3f(1e-12);
            let walls = (vec3f(block) + vec3f(span.along > vec3f(0.0))) * BLOCK;
            let exits = select(vec3f(span.length), (walls - span.start) / select(vec3f(1.0), span.along, moves), moves);
            let way_out = min(min(exits.x, exits.y), min(exits.z, span.length));
            (*ray).next = max((*ray).next, u32(max(ceil(way_out / plan.step - 0.501), 0.0)));
            return;
        }
    }
    var color = color_at(place);
    if METHOD != UNCORRECTED {
        color = stretched(color, length);
    }
    (*ray).color = over((*ray).color, color);
    (*ray).reads += 1u;
}

@compute @workgroup_size(64)
fn march(@builtin(global_invocation_id) id: vec3u) {
    if id.x >= arrayLength(&spans) {
        return;
    }
    let span = spans[id.x];
    var ray = progress[id.x];
    if (METHOD == PREINTEGRATED || METHOD == ADAPTIVE) && ray.reads == 0u {
        ray.front = interpolated(span.start);
        ray.reads = 1u;
    }
    let end = min(u32(max(ceil(span.length / plan.step - SLIVER), 0.0)), ray.next + STRIDE);
    while (ray.next < end) & (1.0 - ray.color.w >= plan.stop) {
        let start = f32(ray.next) * plan.step;
        let length = min(plan.step, span.length - start);
        ray.next += 1u;
        if METHOD == PREINTEGRATED {
            preintegrate(&ray, span, start, length);
        } else if METHOD == ADAPTIVE {
            subdivide(&ray, span, start, length);
        } else {
            sample_once(&ray, span, start, length);
        }
    }
    progress[id.x] = ray;
}
