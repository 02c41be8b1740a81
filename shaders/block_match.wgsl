// Full-search block matching: the twin of `motion::blocks::full`. A dispatch covers one row of steps.

const CELL = 8u;
const CENSUS = 1u;
const CORRELATION = 2u;

struct Plan { cells: vec2u, stride: u32, frame_pixels: u32, range: u32, margin: u32, cost: u32, row: u32 }

@group(0) @binding(0) var<uniform> plan: Plan;
@group(0) @binding(1) var<storage> first: array<f32>;
@group(0) @binding(2) var<storage> second: array<f32>;
// For correlation: the second frame's block means and inverse norms, then the first one's block sums.
@group(0) @binding(3) var<storage> statistics: array<f32>;
@group(0) @binding(4) var<storage, read_write> sums: array<f32>;
// The least cost so far, and its step.
@group(0) @binding(5) var<storage, read_write> best: array<vec4f>;

// Where the second frame's block starts for the step with this column.
fn moved_corner(cell: vec2u, column: u32) -> u32 {
    return (cell.y * CELL + plan.row + 1u) * plan.stride + cell.x * CELL + column + 1u;
}

@compute @workgroup_size(64)
fn sum_cells(@builtin(global_invocation_id) id: vec3u) {
    let span = 2u * plan.range + 1u;
    let width = (plan.cells.x + 2u * plan.margin) * span;
    if id.x >= width {
        return;
    }
    let cell = vec2u(id.x / span, id.y);
    let own = (cell.y * CELL + plan.range + 1u) * plan.stride + cell.x * CELL + plan.range + 1u;
    let moved = moved_corner(cell, id.x % span);
    var sum = 0.0;
    for (var index = 0u; index < CELL * CELL; index++) {
        let offset = index / CELL * plan.stride + index % CELL;
        let a = first[own + offset];
        let b = second[moved + offset];
        let differing = f32(countOneBits(bitcast<u32>(a) ^ bitcast<u32>(b)));
        sum += select(select(abs(a - b), differing, plan.cost == CENSUS), a * b, plan.cost == CORRELATION);
    }
    sums[id.y * width + id.x] = sum;
}

@compute @workgroup_size(64)
fn choose_steps(@builtin(global_invocation_id) id: vec3u) {
    if id.x >= plan.cells.x {
        return;
    }
    let span = 2u * plan.range + 1u;
    let side = 2u * plan.margin + 1u;
    let width = plan.cells.x + 2u * plan.margin;
    let slot = id.y * plan.cells.x + id.x;
    var found = best[slot];
    for (var column = 0u; column < span; column++) {
        var cost = 0.0;
        for (var index = 0u; index < side * side; index++) {
            cost += sums[((id.y + index / side) * width + id.x + index % side) * span + column];
        }
        if plan.cost == CORRELATION {
            let moved = moved_corner(id.xy, column);
            cost = (statistics[moved] * statistics[2u * plan.frame_pixels + slot] - cost) * statistics[plan.frame_pixels + moved];
        }
        let step = vec2f(f32(column), f32(plan.row)) - f32(plan.range);
        cost += (abs(step.x) + abs(step.y)) / 16.0;
        found = select(found, vec4f(cost, step, 0.0), cost < found.x);
    }
    best[slot] = found;
}
