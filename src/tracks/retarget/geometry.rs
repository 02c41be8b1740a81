//! Stereo rigs and displays, and where a mapping moves a pixel (Duchêne et al., 2012).
//!
//! A disparity is x_right − x_left in both views, so it is positive behind the screen. Here it is
//! a share of the width; in [`Motion`] and everywhere else it is in pixels.

use crate::model::Size;
use crate::model::text::Usage;
use std::fmt;

/// Two cameras or two eyes before a window, in metres.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rig {
    pub baseline: f64,
    /// Of the picture where the disparity is 0, or of the screen.
    pub width: f64,
    /// To that plane.
    pub distance: f64,
}

/// In metres, from a text with its unit such as `65mm`.
pub fn length(text: &str) -> Option<f64> {
    let (number, per_metre) = [("mm", 1000.0), ("cm", 100.0), ("m", 1.0)]
        .into_iter()
        .find_map(|(unit, per_metre)| Some((text.trim().strip_suffix(unit)?, per_metre)))?;
    Some(number.trim().parse::<f64>().ok()? / per_metre).filter(|it| (1e-6..=1e6).contains(it))
}

impl std::str::FromStr for Rig {
    type Err = Usage;

    fn from_str(text: &str) -> Result<Self, Usage> {
        let lengths = text.split(':').map(|part| {
            length(part).ok_or_else(|| {
                Usage(format!(
                    "'{part}' is no length from 0.001mm to 1000000m with its unit (mm, cm or m), \
                     as in 65mm:2m:4m"
                ))
            })
        });
        match lengths.collect::<Result<Vec<_>, _>>()?[..] {
            [baseline, width, distance] => Ok(Self { baseline, width, distance }),
            _ => Err(Usage("it takes a baseline, a width and a distance, as in 65mm:2m:4m".into())),
        }
    }
}

impl fmt::Display for Rig {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let tidy = |value: f64| (value * 1e9).round() / 1e9;
        let [baseline, width, distance] =
            [self.baseline * 1e3, self.width, self.distance].map(tidy);
        write!(f, "{baseline}mm:{width}m:{distance}m")
    }
}

impl Rig {
    /// That of infinity. On a display the eyes diverge beyond it.
    pub fn farthest_disparity(self) -> f64 {
        self.baseline / self.width
    }

    pub fn disparity_at(self, depth: f64) -> f64 {
        self.farthest_disparity() * (1.0 - self.distance / depth)
    }

    /// Negative where the rays diverge.
    pub fn depth_of(self, disparity: f64) -> f64 {
        let nearness = 1.0 - disparity / self.farthest_disparity();
        if nearness.abs() < 1e-12 { f64::INFINITY } else { self.distance / nearness }
    }
}

/// How footage was shot, and where it is shown.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Viewing {
    pub shot: Rig,
    pub display: Rig,
}

impl Viewing {
    /// The rig whose pictures of the same window have the scene's true shape on the display.
    pub fn ideal_rig(self) -> Rig {
        let Self { shot, display } = self;
        let scale = shot.width / display.width;
        Rig {
            baseline: display.baseline * scale,
            width: shot.width,
            distance: display.distance * scale,
        }
    }

    /// The share of the shot's baseline at which infinity just does not diverge.
    pub fn ideal_share(self) -> f64 {
        self.display.farthest_disparity() / self.shot.farthest_disparity()
    }

    /// Of the untouched footage: 1 shows a sphere as a sphere, and 0 as a disc.
    pub fn roundness_at(self, depth: f64) -> f64 {
        let seen = self.display.depth_of(self.shot.disparity_at(depth));
        self.shot.baseline * seen / (self.display.baseline * depth)
    }

    /// `[gain, bend]`: a disparity d gets the scale 1 / (1 + bend d), and becomes gain × scale × d.
    fn coefficients(self) -> [f64; 2] {
        let Self { shot, display } = self;
        let divisor = display.distance * shot.baseline;
        [
            shot.distance * display.baseline / divisor,
            (shot.distance * display.width - display.distance * shot.width) / divisor,
        ]
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Eye {
    Left,
    Right,
}

impl Eye {
    pub const BOTH: [Self; 2] = [Self::Left, Self::Right];

    pub fn name(self) -> &'static str {
        match self {
            Self::Left => "left",
            Self::Right => "right",
        }
    }

    /// From the rig's middle, in baselines.
    pub fn offset(self) -> f64 {
        self as usize as f64 - 0.5
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mapping {
    /// The right camera moves to this share of the baseline.
    Baseline(f64),
    /// Both cameras become those of the ideal rig.
    Viewpoint(Viewing),
    /// The left view stays, and the right one gets the ideal rig's disparities.
    Hybrid(Viewing),
}

/// Far more than two views can support.
pub const SHARES: std::ops::RangeInclusive<f64> = -100.0..=100.0;

impl Mapping {
    pub fn name(self) -> &'static str {
        match self {
            Self::Baseline(_) => "baseline",
            Self::Viewpoint(_) => "viewpoint",
            Self::Hybrid(_) => "hybrid",
        }
    }

    pub fn new_eyes(self) -> &'static [Eye] {
        if let Self::Viewpoint(_) = self { &Eye::BOTH } else { &[Eye::Right] }
    }

    fn coefficients(self) -> [f64; 2] {
        match self {
            Self::Baseline(share) => [share, 0.0],
            Self::Viewpoint(viewing) | Self::Hybrid(viewing) => viewing.coefficients(),
        }
    }

    /// The new disparity and scale, unless the point is behind the new rig.
    pub fn apply(self, disparity: f64) -> Option<(f64, f64)> {
        let [gain, bend] = self.coefficients();
        let divisor = 1.0 + bend * disparity;
        (divisor > 1e-12).then(|| (gain * disparity / divisor, divisor.recip()))
    }
}

/// One view to make.
#[derive(Clone, Copy, Debug)]
pub struct Target {
    pub mapping: Mapping,
    pub eye: Eye,
    /// Pixels by which the right picture must move right to converge. Disparities include them.
    pub shift: f32,
}

impl Target {
    pub fn new(mapping: Mapping, eye: Eye) -> Self {
        Self { mapping, eye, shift: 0.0 }
    }

    /// Where the new eye lies, from 0 at the left camera to 1 at the right. For `hybrid`, which no
    /// camera sees, it is that of things on the screen.
    pub fn place(self) -> f64 {
        match self.mapping {
            Mapping::Viewpoint(viewing) => 0.5 + self.eye.offset() * viewing.ideal_share(),
            other => other.coefficients()[0],
        }
    }

    pub fn motion(self, source: Eye, size: Size) -> Motion {
        let ([gain, bend], side) = (self.mapping.coefficients(), source as usize as f32);
        Motion {
            centre: [size.width, size.height].map(|length| (length as f32 - 1.0) / 2.0),
            gain: gain as f32,
            bend: (bend / size.width as f64) as f32,
            side,
            shift: side * self.shift,
            eye: if let Mapping::Viewpoint(_) = self.mapping {
                self.eye.offset() as f32
            } else {
                0.0
            },
            left_weight: (1.0 - self.place()).clamp(0.0, 1.0) as f32,
        }
    }
}

/// How the pixels of one input move to a target. `shaders/stereo_settings.wgsl` mirrors it.
#[repr(C)]
#[derive(Clone, Copy, Debug, bytemuck::Pod, bytemuck::Zeroable)]
pub struct Motion {
    centre: [f32; 2],
    gain: f32,
    bend: f32,
    /// 0 for the left input, 1 for the right.
    side: f32,
    shift: f32,
    /// The new eye's offset in a rig that has moved. It is 0 if the left view stays.
    eye: f32,
    /// In a rig that has moved.
    left_weight: f32,
}

impl Motion {
    #[inline(always)]
    pub fn keeps_rows(&self) -> bool {
        self.eye == 0.0
    }

    /// Whether the target is this very input.
    pub fn is_still(&self) -> bool {
        let gain = if self.keeps_rows() { self.gain } else { 0.5 + self.eye * self.gain };
        (gain, self.bend, self.shift) == (self.side, 0.0, 0.0)
    }

    /// NaN behind the new rig.
    #[inline(always)]
    fn scale(&self, disparity: f32) -> f32 {
        let divisor = 1.0 + self.bend * disparity;
        if divisor > 0.0 { divisor.recip() } else { f32::NAN }
    }

    /// NaN behind the new rig.
    #[inline(always)]
    pub fn new_disparity(&self, disparity: f32) -> f32 {
        self.gain * self.scale(disparity) * disparity
    }

    /// How much larger a frontal surface becomes.
    #[inline(always)]
    pub fn zoom(&self, disparity: f32) -> f32 {
        if self.keeps_rows() { 1.0 } else { self.scale(disparity) }
    }

    /// The part of the move along the row that comes before the zoom.
    #[inline(always)]
    pub fn slide(&self, disparity: f32) -> f32 {
        let share = if self.keeps_rows() {
            self.gain * self.scale(disparity)
        } else {
            0.5 + self.eye * self.gain
        };
        self.shift + (share - self.side) * disparity
    }

    /// Where a pixel of the input goes. x is NaN behind the new rig.
    #[inline(always)]
    pub fn forward(&self, [x, y]: [f32; 2], disparity: f32) -> [f32; 2] {
        let (x, growth) = (x + self.slide(disparity), self.zoom(disparity) - 1.0);
        [x + growth * (x - self.centre[0]), y + growth * (y - self.centre[1])]
    }

    /// Where the input shows the point that a pixel of the target has.
    #[inline(always)]
    pub fn back(&self, [x, y]: [f32; 2], disparity: f32) -> [f32; 2] {
        let growth = self.zoom(disparity).recip() - 1.0;
        [
            x + growth * (x - self.centre[0]) - self.slide(disparity),
            y + growth * (y - self.centre[1]),
        ]
    }

    /// What this input counts for: the less its pixel has to move, the more.
    #[inline(always)]
    pub fn weight(&self, disparity: f32) -> f32 {
        // The displacements d″ and d″ − d, both divided by the scale and by d, which may be 0.
        let (of_left, of_right) =
            (self.gain.abs(), (self.gain - 1.0 - self.bend * disparity).abs());
        let by_rows = of_right / (of_left + of_right);
        let left = if self.keeps_rows() { by_rows } else { self.left_weight };
        if self.side == 0.0 { left } else { 1.0 - left }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn viewing(display: &str) -> Viewing {
        Viewing { shot: "65mm:2m:4m".parse().unwrap(), display: display.parse().unwrap() }
    }

    /// The point (0.5, 0.25, 8) through the pinhole of a rig that stands `ahead` of the shot's.
    fn projected(rig: Rig, eye: Eye, ahead: f64) -> [f64; 2] {
        let (camera, reach) = (eye.offset() * rig.baseline, rig.distance / (8.0 - ahead));
        let on_window = [camera + (0.5 - camera) * reach, 0.25 * reach];
        [959.5 + on_window[0] * 1920.0 / rig.width, 539.5 + on_window[1] * 1920.0 / rig.width]
    }

    #[track_caller]
    fn assert_near(found: [f32; 2], expected: [f64; 2]) {
        let is_near = |axis: usize| (f64::from(found[axis]) - expected[axis]).abs() < 5e-4;
        assert!(is_near(0) && is_near(1), "{found:?} is not {expected:?}");
    }

    #[test]
    fn a_point_goes_where_the_new_rig_sees_it() {
        let (cinema, size) = (viewing("65mm:10m:15m"), Size::new(1920, 1080));
        assert_eq!(cinema.ideal_rig().to_string(), "13mm:2m:3m");
        for (source, at) in Eye::BOTH.into_iter().zip([[1183.9, 659.5], [1215.1, 659.5]]) {
            assert_near(at, projected(cinema.shot, source, 0.0));
            for (eye, x) in Eye::BOTH.into_iter().zip([1161.6486, 1168.78]) {
                let motion = Target::new(Mapping::Viewpoint(cinema), eye).motion(source, size);
                let moved = motion.forward(at, 31.2);
                assert_near(moved, [x, 642.3571]);
                assert_near(moved, projected(cinema.ideal_rig(), eye, 1.0));
                assert_near(motion.back(moved, 31.2), at.map(f64::from));
            }
            let hybrid = Target::new(Mapping::Hybrid(cinema), Eye::Right).motion(source, size);
            assert_near(hybrid.forward(at, 31.2), [1191.0314, 659.5]);
        }
    }

    #[test]
    fn the_view_that_moves_less_weighs_more() {
        let cinema = viewing("65mm:10m:15m");
        let weights = |mapping, eye, disparity| {
            let motion = |source| Target::new(mapping, eye).motion(source, Size::new(1920, 1080));
            Eye::BOTH.map(|source| motion(source).weight(disparity) * 1e3)
        };
        assert_near(weights(Mapping::Hybrid(cinema), Eye::Right, 31.2), [771.4286, 228.5714]);
        // On the screen nothing moves, and the limit is |1 − κ| / (κ + |1 − κ|) with κ = 4 / 15.
        assert_near(weights(Mapping::Hybrid(cinema), Eye::Right, 0.0), [733.3333, 266.6667]);
        assert_near(weights(Mapping::Baseline(1.5), Eye::Right, 9.0), [250.0, 750.0]);
        assert_near(weights(Mapping::Viewpoint(cinema), Eye::Left, 9.0), [600.0, 400.0]);
        let desk = Mapping::Viewpoint(viewing("65mm:0.5m:0.6m"));
        assert_near(weights(desk, Eye::Left, 9.0), [1000.0, 0.0]);
    }

    #[test]
    fn a_hybrid_for_the_same_angle_of_view_only_changes_the_baseline() {
        let similar = viewing("65mm:8m:16m");
        assert_eq!(similar.ideal_share(), 0.25);
        assert_eq!(Mapping::Hybrid(similar).apply(0.02), Mapping::Baseline(0.25).apply(0.02));
    }
}
