// Draws each primitive into one of a pixel's 32 bits. Blending adds them up.

struct View {
    matrix: mat4x4<f32>,
}

@group(0) @binding(0) var<uniform> view: View;
// The fourth component is the number of the primitive's bit.
@group(0) @binding(1) var<storage, read> corners: array<vec4<f32>>;

struct Corner {
    @builtin(position) position: vec4<f32>,
    @location(0) @interpolate(flat, either) color: vec4<f32>,
}

@vertex
fn vertex(@builtin(vertex_index) index: u32) -> Corner {
    let corner = corners[index];
    return Corner(view.matrix * vec4(corner.xyz, 1.0), unpack4x8unorm(1u << u32(corner.w)));
}

@fragment
fn fragment(corner: Corner) -> @location(0) vec4<f32> {
    return corner.color;
}
