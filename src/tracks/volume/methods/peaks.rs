//! The transfer function in 32 bits, as the shader and its twin evaluate it.

use crate::tracks::volume::item::transfer::{MOST_OPACITY, MOST_PEAKS, Transfer};
use bytemuck::{Pod, Zeroable};
use glam::Vec4;

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct Shape {
    center: f32,
    width: f32,
    inverse_width: f32,
    height: f32,
    /// Linear, with an opacity of 1.
    color: [f32; 4],
}

pub struct Peaks(Vec<Shape>);

/// cos(π u / 2) for 1 − u² = `room`. Adapters' own cosines may be off by 2⁻¹¹, and this one is
/// exactly 0 at the feet.
#[inline(always)]
fn cosine(room: f32) -> f32 {
    let square = 1.0 - room;
    room * (1.0
        + square
            * (-0.233_700_55 + square * (0.019_968_9 + square * (-8.941e-4 + square * 2.39e-5))))
}

/// What a premultiplied colour of one path becomes over a path `ratio` times as long.
#[inline(always)]
pub fn stretched(color: Vec4, ratio: f32) -> Vec4 {
    if color.w <= 0.0 {
        return Vec4::ZERO;
    }
    color * ((1.0 - (1.0 - color.w).max(1e-30).powf(ratio)) / color.w)
}

impl Peaks {
    pub fn new(transfer: &Transfer) -> Self {
        let shapes = transfer.0.iter().map(|(peak, color)| Shape {
            center: peak.center as f32,
            width: peak.width as f32,
            inverse_width: peak.width.recip() as f32,
            height: peak.height as f32,
            color: color.as_vec3().extend(1.0).to_array(),
        });
        Self(shapes.collect())
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }

    pub fn padded(&self) -> [Shape; MOST_PEAKS] {
        std::array::from_fn(|index| self.0.get(index).copied().unwrap_or(Shape::zeroed()))
    }

    /// Premultiplied, for a path of unit length.
    #[inline(always)]
    pub fn classify(&self, value: f32) -> Vec4 {
        let mut sum = Vec4::ZERO;
        for shape in &self.0 {
            let offset = (value - shape.center) * shape.inverse_width;
            let room = 1.0 - offset * offset;
            if room > 0.0 {
                let share = shape.height * cosine(room);
                sum = share * Vec4::from(shape.color) + (1.0 - share) * sum;
            }
        }
        if sum.w > MOST_OPACITY as f32 { sum * (MOST_OPACITY as f32 / sum.w) } else { sum }
    }

    /// Whether the values from `low` to `high` meet a peak, and span more than `share` of its width.
    #[inline(always)]
    pub fn are_crossed(&self, low: f32, high: f32, share: f32) -> bool {
        self.0.iter().any(|&Shape { center, width, .. }| {
            low < center + width && high > center - width && high - low > share * width
        })
    }

    pub fn meet(&self, low: f32, high: f32) -> bool {
        self.are_crossed(low, high, -1.0)
    }
}
