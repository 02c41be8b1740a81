// One warp of Huber-L1 flow: the twin of `motion::variational::level` for the intensity term.

struct Plan {
    size: vec2f, primal: f32, dual: f32,
    keep: f32, lambda: f32, noise: f32, knee: f32,
    edge: f32, weakest_link: f32, warped_share: f32,
}

struct Pictures { first: f32, second_spline: f32, edges: f32 }

@group(0) @binding(0) var<uniform> plan: Plan;
@group(0) @binding(1) var<storage> pictures: array<Pictures>;
@group(0) @binding(2) var<storage, read_write> flow: array<vec2f>;
@group(0) @binding(3) var<storage, read_write> warped: array<f32>;
// The residual's coefficients for u and v, its constant, and the gain from it to a step.
@group(0) @binding(4) var<storage, read_write> data: array<vec4f>;
// The flow, and the flow extrapolated by its last step.
@group(0) @binding(5) var<storage, read_write> primals: array<vec4f>;
// Of u and v to the right, then downwards.
@group(0) @binding(6) var<storage, read_write> duals: array<vec4f>;

fn is_outside(id: vec3u) -> bool {
    return any(vec2f(id.xy) >= plan.size);
}

// The index of a neighbour, or of the nearest pixel that exists.
fn near(id: vec3u, dx: i32, dy: i32) -> i32 {
    let size = vec2i(plan.size);
    let at = clamp(vec2i(id.xy) + vec2i(dx, dy), vec2i(0), size - 1);
    return at.y * size.x + at.x;
}

fn spline_weights(t: f32) -> vec4f {
    let s = 1.0 - t;
    return vec4f(s * s * s / 6.0, t * t * (0.5 * t - 1.0) + 2.0 / 3.0, s * s * (0.5 * s - 1.0) + 2.0 / 3.0, t * t * t / 6.0);
}

@compute @workgroup_size(16, 8)
fn warp(@builtin(global_invocation_id) id: vec3u) {
    if is_outside(id) {
        return;
    }
    let vector = flow[near(id, 0, 0)];
    let whole = vec2i(floor(vector));
    let across = spline_weights(fract(vector.x));
    let down = spline_weights(fract(vector.y));
    var sum = 0.0;
    for (var tap = 0; tap < 16; tap++) {
        sum += across[tap % 4] * down[tap / 4] * pictures[near(id, whole.x + tap % 4 - 1, whole.y + tap / 4 - 1)].second_spline;
    }
    warped[near(id, 0, 0)] = sum;
}

fn blend(index: i32) -> f32 {
    return mix(pictures[index].first, warped[index], plan.warped_share);
}

fn slope(id: vec3u, dx: i32, dy: i32) -> f32 {
    let close = blend(near(id, dx, dy)) - blend(near(id, -dx, -dy));
    return (8.0 * close - blend(near(id, 2 * dx, 2 * dy)) + blend(near(id, -2 * dx, -2 * dy))) / 12.0;
}

@compute @workgroup_size(16, 8)
fn linearise(@builtin(global_invocation_id) id: vec3u) {
    if is_outside(id) {
        return;
    }
    let here = near(id, 0, 0);
    let vector = flow[here];
    let moved = vec2f(id.xy) + vector;
    let room = min(moved, plan.size - 1.0 - moved);
    let gradient = vec2f(slope(id, 1, 0), slope(id, 0, 1));
    let energy = dot(gradient, gradient);
    let scale = saturate(min(room.x, room.y) + 1.0) * inverseSqrt(1.0 + energy / (plan.noise * plan.noise));
    let constant = warped[here] - pictures[here].first - dot(gradient, vector);
    data[here] = vec4f(gradient * scale, constant * scale, 1.0 / (energy * scale * scale + plan.knee / (plan.primal * plan.lambda)));
    primals[here] = vec4f(vector, vector);
}

fn link(here: i32, other: i32) -> f32 {
    let strength = 1.0 / (1.0 + plan.edge * abs(pictures[other].edges - pictures[here].edges));
    return select(max(strength * strength, plan.weakest_link), 0.0, here == other);
}

@compute @workgroup_size(16, 8)
fn dual_step(@builtin(global_invocation_id) id: vec3u) {
    if is_outside(id) {
        return;
    }
    let here = near(id, 0, 0);
    let right = near(id, 1, 0);
    let below = near(id, 0, 1);
    let differences = vec4f(primals[right].zw, primals[below].zw) - primals[here].zwzw;
    let bounds = vec2f(link(here, right), link(here, below)).xxyy;
    duals[here] = clamp((duals[here] + plan.dual * differences) * plan.keep, -bounds, bounds);
}

@compute @workgroup_size(16, 8)
fn primal_step(@builtin(global_invocation_id) id: vec3u) {
    if is_outside(id) {
        return;
    }
    let here = near(id, 0, 0);
    let left = duals[near(id, -1, 0)].xy * f32(id.x > 0u);
    let above = duals[near(id, 0, -1)].zw * f32(id.y > 0u);
    let before = primals[here].xy;
    let smoothed = before + plan.primal * ((duals[here].xy - left) + (duals[here].zw - above));
    let term = data[here];
    let limit = plan.primal * plan.lambda;
    let after = smoothed - term.xy * clamp((dot(term.xy, smoothed) + term.z) * term.w, -limit, limit);
    primals[here] = vec4f(after, 2.0 * after - before);
}

@compute @workgroup_size(16, 8)
fn median(@builtin(global_invocation_id) id: vec3u) {
    if is_outside(id) {
        return;
    }
    // The 13 least of 5×5 values, in order.
    var least: array<vec2f, 13>;
    for (var place = 0; place < 13; place++) {
        least[place] = vec2f(3e38);
    }
    for (var index = 0; index < 25; index++) {
        var value = primals[near(id, index % 5 - 2, index / 5 - 2)].xy;
        for (var place = 0; place < 13; place++) {
            let held = least[place];
            least[place] = min(held, value);
            value = max(held, value);
        }
    }
    flow[near(id, 0, 0)] = least[12];
}
