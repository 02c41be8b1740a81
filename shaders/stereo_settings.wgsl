// Goes before `stereo_mesh.wgsl` and `stereo_blend.wgsl`, which gets those of the left view.

struct Settings {
    // As in `Motion`.
    centre: vec2<f32>,
    gain: f32,
    bend: f32,
    side: f32,
    shift: f32,
    eye: f32,
    left_weight: f32,

    size: vec2<u32>,
    threshold: f32,
    draws_stretched: u32,
    // The least disparity, and 1 over the length of their range.
    depth_range: vec2<f32>,
    padding: vec2<f32>,
}
