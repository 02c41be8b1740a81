//! The part of a picture that is in view, at the size of a screen.

use super::Picture;
use crate::model::Size;
use glam::DVec2;
use image::{Rgb, RgbImage};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Viewport {
    /// Doublings beyond the size that fits.
    pub zoom: i32,
    /// The picture's point in the middle. Pixel (0, 0) spans 0 to 1 here.
    pub centre: DVec2,
}

/// Between a picture and the part of a canvas that it fills.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Mapping {
    /// Canvas pixels for one of the picture.
    pub scale: f64,
    /// The picture's point at the top left.
    pub origin: DVec2,
    pub filled: DVec2,
}

impl Viewport {
    pub fn mapping(self, picture: Size, canvas: DVec2) -> Mapping {
        let size = DVec2::new(picture.width as f64, picture.height as f64);
        let scale = (canvas / size).min_element() * f64::from(self.zoom).exp2();
        let filled = (size * scale).round().min(canvas).max(DVec2::ONE);
        let origin =
            (self.centre - filled / scale / 2.0).min(size - filled / scale).max(DVec2::ZERO);
        Mapping { scale, origin, filled }
    }
}

impl Picture {
    /// Averages where it shrinks, and shows whole pixels where it enlarges.
    pub fn rendered(&self, Mapping { scale, origin, filled }: Mapping) -> RgbImage {
        let size = self.colors.size();
        let span = |place: u32, origin: f64, length: usize| {
            let at = |offset: f64| (origin + (f64::from(place) + offset) / scale).max(0.0);
            let start =
                (if scale < 1.0 { at(0.0).round() } else { at(0.5) } as usize).min(length - 1);
            start..if scale < 1.0 {
                (at(1.0).round() as usize).clamp(start + 1, length)
            } else {
                start + 1
            }
        };
        let mut canvas = RgbImage::from_fn(filled.x as u32, filled.y as u32, |x, y| {
            let (columns, rows) = (span(x, origin.x, size.width), span(y, origin.y, size.height));
            let (count, mut sum) = (columns.len() * rows.len(), [0; 3]);
            for color in rows.flat_map(|row| &self.colors.row(row)[columns.clone()]) {
                (0..3).for_each(|channel| sum[channel] += usize::from(color[channel]));
            }
            Rgb(sum.map(|sum| (sum / count) as u8))
        });
        let radius = (filled.y / 250.0) as i32;
        let mut put = |middle: DVec2, radius: i32, color| {
            let points = (-radius..=radius).flat_map(|y| {
                (-radius..=radius).map(move |x| middle + DVec2::new(x.into(), y.into()))
            });
            for point in
                points.filter(|point| point.cmpge(DVec2::ZERO).all() && point.cmplt(filled).all())
            {
                canvas.put_pixel(point.x as u32, point.y as u32, Rgb(color));
            }
        };
        for mark in &self.marks {
            let (at, line) =
                ((mark.at + 0.5 - origin) * scale, (mark.line * scale).clamp_length_max(5000.0));
            (1..=line.length() as u32).for_each(|step| {
                put(at + line.normalize() * f64::from(step), radius / 2, [255, 40, 40])
            });
            put(at, radius, [0, 255, 80]);
        }
        canvas
    }
}

#[test]
fn shrinking_averages_and_zooming_stays_inside() {
    let stripes = crate::model::Plane::from_fn(Size::new(8, 4), |x, _| (x * 30) as f32);
    let picture = super::photo(
        crate::model::Image { channels: vec![stripes], depth: crate::model::Depth::Eight },
        None,
    );
    let row = |viewport: Viewport| {
        let canvas = picture.rendered(viewport.mapping(Size::new(8, 4), DVec2::new(4.0, 4.0)));
        [0, 1, 2, 3].map(|x| canvas[(x, 0)][0])
    };
    assert_eq!(row(Viewport::default()), [15, 75, 135, 195]);
    assert_eq!(row(Viewport { zoom: 2, centre: DVec2::splat(100.0) }), [180, 180, 210, 210]);
}
