// Reflectance in four bands. Detail finer than a sample's footprint fades out instead of aliasing.

const NOISE = 1u;
const MARBLE = 2u;
const WOOD = 3u;
const CHECKER = 4u;
const STRIPES = 5u;
const BRICKS = 6u;
const CELLS = 7u;
const IMAGE = 8u;
const CHESSBOARD = 9u;

struct Look {
    color: vec4f,
    second_color: vec4f,
    size: vec3f,
    shape: u32,
    noise_origin: vec3f,
    pattern: u32,
    scale: f32,
    grain: f32,
    mottle: f32,
    gloss: f32,
    nodes: vec2u,
    image_size: vec2u,
    first_texel: u32,
    // Whether a mesh brings its own image coordinates.
    is_mapped: u32,
    // Whether the image repeats every `scale` metres instead of covering each face once.
    is_tiled: u32,
}

fn scramble(keys: vec4u) -> vec4f {
    var bits = (keys ^ (keys >> vec4u(15u))) * 0x2c1b3c6du;
    bits = (bits ^ (bits >> vec4u(13u))) * 0x297a2d39u;
    return vec4f(vec4i(bits >> vec4u(8u))) / 8388608.0 - 1.0;
}

const STRIDES = vec3u(0x9e3779b1u, 0x85ebca77u, 0xc2b2ae3du);

fn cell_key(cell: vec3f) -> u32 {
    return dot(bitcast<vec3u>(vec3i(cell)), STRIDES);
}

// Four values from -1 to 1 that belong to one cell of a pattern.
fn cell_values(cell: vec2f, look: Look) -> vec4f {
    return scramble(cell_key(vec3f(cell, floor(look.noise_origin.x))) + vec4u(0u, 1u, 2u, 3u) * 0x27d4eb2fu);
}

fn value_noise(place: vec3f) -> f32 {
    let cell = floor(place);
    let within = place - cell;
    let eased = within * within * (3.0 - 2.0 * within);
    let keys = cell_key(cell) + vec4u(0u, STRIDES.x, STRIDES.y, STRIDES.x + STRIDES.y);
    let square = mix(scramble(keys), scramble(keys + STRIDES.z), eased.z);
    let edge = mix(square.xy, square.zw, eased.y);
    return mix(edge.x, edge.y, eased.x);
}

// Turning each octave hides the lattice.
const NEXT_OCTAVE = mat3x3f(0.0, 1.68, 1.26, -1.68, 0.756, -1.008, -1.26, -1.008, 1.344);
const OCTAVE_RATIO = 2.1;

fn octave(place: ptr<function, vec3f>, footprint: ptr<function, f32>) -> f32 {
    *place = NEXT_OCTAVE * *place;
    *footprint *= OCTAVE_RATIO;
    return value_noise(*place) * (1.0 - smoothstep(0.5, 1.2, *footprint));
}

// A wave between -1 and 1 with period 2, averaged over `width`.
fn square_wave(place: vec2f, width: f32) -> vec2f {
    let upper = abs(fract(0.5 * place + 0.25 * width) - 0.5);
    let lower = abs(fract(0.5 * place - 0.25 * width) - 0.5);
    return 2.0 * (lower - upper) / width;
}

// The share of the second colour and a factor on the brightness.
fn bricks(place: vec2f, footprint: f32, look: Look) -> vec2f {
    let row = floor(place.y * 2.5);
    let scaled = vec2f(place.x + 0.5 * row, place.y * 2.5);
    let to_joint = (0.5 - abs(fract(scaled) - 0.5)) / vec2f(1.0, 2.5);
    let mortar = 1.0 - smoothstep(0.015 - 0.5 * footprint, 0.03 + 0.5 * footprint, min(to_joint.x, to_joint.y));
    return vec2f(mortar, 1.0 + 0.45 * cell_values(floor(scaled), look).x * (1.0 - mortar));
}

fn cells(place: vec2f, footprint: f32, look: Look) -> vec2f {
    var nearest = vec2f(9.0);
    var chosen = vec4f(0.0);
    for (var index = 0; index < 9; index++) {
        let cell = floor(place) + vec2f(f32(index % 3 - 1), f32(index / 3 - 1));
        let values = cell_values(cell, look);
        let away = distance(cell + 0.5 + 0.42 * values.xy, place);
        chosen = select(chosen, values, away < nearest.x);
        nearest = vec2f(min(away, nearest.x), min(max(away, nearest.x), nearest.y));
    }
    let inside = smoothstep(0.0, 0.1 + footprint, nearest.y - nearest.x);
    return vec2f(0.5 + 0.5 * chosen.z * inside, mix(0.3, 1.05 + 0.25 * chosen.w, inside));
}

fn texel(first: u32, size: vec2u, place: vec2f, is_tiled: bool) -> vec4f {
    let extent = vec2f(size);
    let inside = select(place, place - extent * floor((place + 0.5) / extent), is_tiled);
    let pixel = vec2u(clamp(inside, vec2f(0.0), extent - 1.0));
    let packed = texels[first + pixel.y * size.x + pixel.x];
    return vec4f(unpack2x16unorm(packed.x), unpack2x16unorm(packed.y));
}

fn image_level(place: vec2f, level: f32, look: Look) -> vec4f {
    var first = look.first_texel;
    var size = look.image_size;
    for (var skipped = 0.5; skipped < level && size.x * size.y > 1u; skipped += 1.0) {
        first += size.x * size.y;
        size = (size + 1u) / 2u;
    }
    let exact = place * vec2f(size) - 0.5;
    let corner = floor(exact);
    let within = exact - corner;
    let wraps = look.is_tiled + look.is_mapped != 0u;
    let top = mix(texel(first, size, corner, wraps), texel(first, size, corner + vec2f(1.0, 0.0), wraps), within.x);
    let bottom = mix(texel(first, size, corner + vec2f(0.0, 1.0), wraps), texel(first, size, corner + 1.0, wraps), within.x);
    return mix(top, bottom, within.y);
}

// Red, green, blue and luminance.
fn image(surface: Surface, footprint: f32, look: Look) -> vec4f {
    let size = vec2f(look.image_size);
    let extent = select(surface.face, look.scale * size / size.x, look.is_tiled != 0u);
    let place = 0.5 + surface.flat_place / extent * vec2f(1.0, -1.0);
    let level = log2(max(footprint * max(size.x / extent.x, size.y / extent.y), 1.0));
    return mix(image_level(place, floor(level), look), image_level(place, floor(level) + 1.0, look), fract(level));
}

fn reflectance(surface: Surface, metres: f32, look: Look) -> vec4f {
    let footprint = max(metres / look.scale, 1e-3);
    let solid = surface.solid_place / look.scale;
    let flat = surface.flat_place / look.scale;
    var place = 0.3 * solid * select(vec3f(1.0), vec3f(0.12, 1.0, 1.0), look.pattern == WOOD) + look.noise_origin;
    var blur = 0.3 * footprint;
    let coarse = vec3f(octave(&place, &blur), octave(&place, &blur), octave(&place, &blur));
    let fine = vec4f(octave(&place, &blur), octave(&place, &blur), octave(&place, &blur), octave(&place, &blur));
    let clouds = dot(coarse, vec3f(0.6, 0.5, 0.35)) + dot(fine, vec4f(0.25, 0.16, 0.1, 0.06));
    let waves = square_wave(flat, footprint);

    var share = vec4f(0.0);
    var brightness = 1.0;
    if look.pattern == NOISE {
        share = vec4f(smoothstep(-0.45, 0.45, clouds));
    } else if look.pattern == MARBLE {
        share = vec4f(1.0 - smoothstep(0.0, 0.8, abs(sin(solid.x + 0.7 * solid.y + 0.4 * solid.z + 3.5 * clouds))));
    } else if look.pattern == WOOD {
        let rings = sin(9.0 * (solid.y + solid.z) + 9.0 * clouds) * (1.0 - smoothstep(0.1, 0.3, footprint));
        share = vec4f(saturate(0.5 + 0.3 * rings + 0.45 * coarse.y));
    } else if look.pattern == CHECKER {
        share = vec4f(0.5 - 0.5 * waves.x * waves.y);
    } else if HAS_CHESSBOARD && look.pattern == CHESSBOARD {
        let reach = 0.5 * look.size.xy / look.scale - 1.0;
        let squares = square_wave(flat + reach, footprint);
        let inside = saturate(0.5 + (reach - abs(flat)) / footprint);
        share = vec4f((0.5 + 0.5 * squares.x * squares.y) * inside.x * inside.y);
    } else if look.pattern == STRIPES {
        share = vec4f(0.5 - 0.5 * waves.x);
    } else if look.pattern == BRICKS {
        let found = bricks(flat + 0.012 * fine.xy, footprint, look);
        share = vec4f(found.x);
        brightness = found.y;
    } else if HAS_CELLS && look.pattern == CELLS {
        let found = cells(flat + 0.05 * coarse.yz, footprint, look);
        share = vec4f(found.x);
        brightness = found.y;
    } else if HAS_IMAGES && look.pattern == IMAGE {
        let found = image(surface, metres, look);
        share = select(found.wwww, found, IS_RGB);
    }
    let grain = look.grain * (0.45 * coarse.z + dot(fine, vec4f(0.55, 0.6, 0.6, 0.5)));
    let bands = f32(view.first_band) + vec4f(0.0, 1.0, 2.0, 3.0);
    let mottle = look.mottle * ((coarse.y + 0.5 * fine.y) * cos(1.7 * bands) + (coarse.x + 0.6 * fine.x) * sin(1.7 * bands));
    return saturate(mix(look.color, look.second_color, share) * brightness * exp(grain + mottle));
}
