//! The ways in which one picture holds the views of both eyes.

use super::Rgb;
use super::srgb::{byte_from_linear, byte_to_linear};
use crate::model::{Grid, Size};

/// Dubois's least-squares projection for red and cyan glasses: for each eye, the rows that make
/// red, green and blue of its linear light.
const DUBOIS: [[[f32; 3]; 3]; 2] = [
    [[0.437, 0.449, 0.164], [-0.062, -0.062, -0.024], [-0.048, -0.050, -0.017]],
    [[-0.011, -0.032, -0.007], [0.377, 0.761, 0.009], [-0.026, -0.093, 1.234]],
];

/// The left view comes first, and has the top left pixel.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum StereoLayout {
    SideBySide,
    TopBottom,
    Rows,
    Checkerboard,
    RedCyan,
}

impl StereoLayout {
    pub const ALL: [Self; 5] =
        [Self::SideBySide, Self::TopBottom, Self::Rows, Self::Checkerboard, Self::RedCyan];

    pub fn name(self) -> &'static str {
        match self {
            Self::SideBySide => "side-by-side",
            Self::TopBottom => "top-bottom",
            Self::Rows => "rows",
            Self::Checkerboard => "checkerboard",
            Self::RedCyan => "red-cyan",
        }
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|layout| layout.name() == name)
    }

    /// Of the picture that holds two views of the size `eye`.
    pub fn size(self, eye: Size) -> Size {
        match self {
            Self::SideBySide => Size::new(2 * eye.width, eye.height),
            Self::TopBottom => Size::new(eye.width, 2 * eye.height),
            Self::Rows | Self::Checkerboard | Self::RedCyan => eye,
        }
    }

    /// The views have one size. All colours are sRGB.
    pub fn combine(self, left: &Grid<Rgb>, right: &Grid<Rgb>) -> Grid<Rgb> {
        self.combine_coded(left, right, byte_to_linear, byte_from_linear)
    }

    /// The same for any samples, given their way to linear light and back.
    pub fn combine_coded<T: Copy>(
        self,
        left: &Grid<[T; 3]>,
        right: &Grid<[T; 3]>,
        decode: impl Fn(T) -> f32,
        encode: impl Fn(f32) -> T,
    ) -> Grid<[T; 3]> {
        let (eye, views) = (left.size(), [left, right]);
        assert_eq!(eye, right.size());
        let rows = 0..eye.height;
        let joined = |rows: Vec<&[[T; 3]]>| Grid::new(self.size(eye), rows.concat());
        match self {
            Self::SideBySide => joined(rows.flat_map(|y| views.map(|view| view.row(y))).collect()),
            Self::TopBottom => joined(vec![left.data(), right.data()]),
            Self::Rows => joined(rows.map(|y| views[y % 2].row(y)).collect()),
            Self::Checkerboard => Grid::from_fn(eye, |x, y| views[(x + y) % 2].at(x, y)),
            Self::RedCyan => left.zip_map(right, |left, right| {
                anaglyph([left, right].map(|color| color.map(&decode))).map(&encode)
            }),
        }
    }
}

#[inline(always)]
fn anaglyph(light: [[f32; 3]; 2]) -> [f32; 3] {
    std::array::from_fn(|channel| {
        let of = |eye: usize| -> f32 {
            DUBOIS[eye][channel].iter().zip(light[eye]).map(|(weight, part)| weight * part).sum()
        };
        (of(0) + of(1)).clamp(0.0, 1.0)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_pixel_has_its_place() {
        let view = |first| Grid::from_fn(Size::new(2, 2), |x, y| [(first + x + 2 * y) as u8; 3]);
        for (name, width, expected) in [
            ("side-by-side", 4, &[1, 2, 5, 6, 3, 4, 7, 8][..]),
            ("top-bottom", 2, &[1, 2, 3, 4, 5, 6, 7, 8]),
            ("rows", 2, &[1, 2, 7, 8]),
            ("checkerboard", 2, &[1, 6, 7, 4]),
        ] {
            let picture = StereoLayout::named(name).unwrap().combine(&view(1), &view(5));
            assert_eq!(picture.size().width, width, "{name}");
            assert_eq!(picture.map(|color| color[0]).data(), expected, "{name}");
        }
    }

    #[test]
    fn an_anaglyph_mixes_light() {
        let pixel = |color| Grid::filled(Size::new(1, 1), color);
        let anaglyph =
            |left, right| StereoLayout::RedCyan.combine(&pixel(left), &pixel(right)).at(0, 0);
        // 0.437 of the light is 176.5 of 255, and 0.377 is 165.1.
        assert!(matches!(anaglyph([255, 0, 0], [0; 3]), [176 | 177, 0, 0]));
        assert_eq!(anaglyph([0; 3], [255, 0, 0]), [0, 165, 0]);
        assert_eq!(anaglyph([128; 3], [128; 3]), [128; 3]);
    }
}
