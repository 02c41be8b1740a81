//! A screen, and the person in front of it.

use super::Size;
use super::text::Usage;
use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Display {
    pub screen: Size,
    /// Millimetres from one pixel to the next.
    pub pitch: f64,
    /// Metres from the eye.
    pub distance: f64,
    /// Of white, in cd/m².
    pub luminance: f64,
}

impl Default for Display {
    fn default() -> Self {
        Self { screen: Size::new(320, 240), pitch: 0.25, distance: 0.5, luminance: 100.0 }
    }
}

impl Display {
    pub fn pixels_a_degree(&self) -> f64 {
        1.0 / (2.0 * (self.pitch / 2000.0 / self.distance).atan()).to_degrees()
    }
}

/// Such as `720x640:0.25mm:0.5m:100cd`. The parts may come in any order, and each has a default.
impl std::str::FromStr for Display {
    type Err = Usage;

    fn from_str(text: &str) -> Result<Self, Usage> {
        let mut display = Self::default();
        for part in text.split(':').map(str::trim) {
            let number = |unit: &str, low: f64, high: f64| {
                part.strip_suffix(unit)?.parse().ok().filter(|it| (low..=high).contains(it))
            };
            let side = |text: &str| text.parse().ok().filter(|side| (16..=4096).contains(side));
            if let Some((width, height)) =
                part.split_once('x').and_then(|(width, height)| side(width).zip(side(height)))
            {
                display.screen = Size::new(width, height);
            } else if let Some(pitch) = number("mm", 0.001, 100.0) {
                display.pitch = pitch;
            } else if let Some(distance) = number("m", 0.01, 100.0) {
                display.distance = distance;
            } else if let Some(luminance) = number("cd", 0.01, 1e5) {
                display.luminance = luminance;
            } else {
                return Err(Usage(format!(
                    "'{part}' is no part of a display such as 720x640:0.25mm:0.5m:100cd, whose \
                     sides have 16 to 4096 pixels"
                )));
            }
        }
        Ok(display)
    }
}

impl fmt::Display for Display {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{}x{}:{}mm:{}m:{}cd",
            self.screen.width, self.screen.height, self.pitch, self.distance, self.luminance
        )
    }
}
