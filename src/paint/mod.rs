//! Pictures for people: colours, the values behind them, and what the colours mean.

mod chart;
mod colors;
mod gradient;
mod histogram;
mod legend;
mod ramp;
pub mod space;
pub mod srgb;
mod stereo_layout;
mod viewport;

pub use chart::{Axes, Series, chart};
pub use colors::{flow, photo, scalar};
pub use gradient::{Gradient, even_places};
pub use histogram::histogram;
pub use legend::{Legend, letter_dots};
pub use ramp::prefer;
pub use stereo_layout::StereoLayout;
pub use viewport::{Mapping, Viewport};

use crate::model::{Grid, Plane};
use glam::DVec2;

pub type Rgb = [u8; 3];

pub struct Picture {
    pub colors: Grid<Rgb>,
    /// What a cursor reads out, each with its name.
    pub values: Vec<(String, Plane)>,
    pub legend: Legend,
    /// What this frame is, if the view's name does not say.
    pub caption: String,
    pub marks: Vec<Mark>,
}

/// A dot with a line from it. It stays sharp at every zoom.
#[derive(Clone, Copy)]
pub struct Mark {
    pub at: DVec2,
    pub line: DVec2,
}

impl Picture {
    pub fn captioned(self, caption: impl ToString) -> Self {
        Self { caption: caption.to_string(), ..self }
    }

    /// The caption and the legend.
    pub fn explanation(&self) -> String {
        Vec::from_iter(
            [self.caption.clone(), self.legend.words()].into_iter().filter(|part| !part.is_empty()),
        )
        .join("; ")
    }

    pub fn readout(&self, x: usize, y: usize) -> String {
        let (x, y) = (x.min(self.colors.size().width - 1), y.min(self.colors.size().height - 1));
        let value = |(name, plane): &(String, Plane)| match plane.at(x, y) {
            value if value.is_nan() => format!("  {name} unknown"),
            value if value.fract() == 0.0 => format!("  {name} {value}"),
            value => format!("  {name} {value:.3}"),
        };
        format!("x {x}  y {y}{}", String::from_iter(self.values.iter().map(value)))
    }
}

/// The next of 1, 2, 5, 10 and so on, for the end of a scale.
pub fn rounded_up(value: f32) -> f32 {
    let decade = 10f32.powf(value.max(1e-3).log10().floor());
    [1.0, 2.0, 5.0]
        .into_iter()
        .map(|step| step * decade)
        .find(|&nice| nice >= value)
        .unwrap_or(10.0 * decade)
}

/// Of the finite values; 0 if there are none.
pub fn percentile(plane: &Plane, percent: usize) -> f32 {
    let mut values: Vec<f32> =
        plane.data().iter().copied().filter(|value| value.is_finite()).collect();
    values
        .len()
        .checked_sub(1)
        .map_or(0.0, |last| *values.select_nth_unstable_by(last * percent / 100, f32::total_cmp).1)
}
