//! Transfer functions of peaks that are laid over one another, after Klein et al. (2013).

use crate::paint::{Rgb, srgb};
use anyhow::{Result, ensure};
use glam::{DVec3, DVec4};
use serde::{Deserialize, Serialize};
use std::f64::consts::FRAC_PI_2;
use std::fmt;
use std::ops::RangeInclusive;
use std::str::FromStr;

pub const MOST_PEAKS: usize = 8;
/// A path of unit length never hides all that lies behind it.
pub const MOST_OPACITY: f64 = 0.999;
/// Narrower peaks are lost in the rounding of 32-bit values.
pub const WIDTHS: RangeInclusive<f64> = 1e-4..=1e3;

/// In the order in which the editor cycles them.
pub const COLORS: [(&str, Rgb); 8] = [
    ("blue", [0, 0, 255]),
    ("green", [0, 255, 0]),
    ("red", [255, 0, 0]),
    ("yellow", [255, 255, 0]),
    ("cyan", [0, 255, 255]),
    ("magenta", [255, 0, 255]),
    ("orange", [255, 128, 0]),
    ("white", [255, 255, 255]),
];

/// sRGB from 0 to 1.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Spelling", into = "Spelling")]
pub struct Color([f64; 3]);

#[derive(Serialize, Deserialize)]
#[serde(untagged, expecting = "a colour is a name, \"#rrggbb\" or three numbers from 0 to 1")]
enum Spelling {
    Text(String),
    Shares([f64; 3]),
}

impl Color {
    pub fn bytes(self) -> Rgb {
        self.0.map(|share| (share * 255.0).round() as u8)
    }

    pub fn linear(self) -> DVec3 {
        self.0.map(srgb::to_linear).into()
    }
}

impl From<Rgb> for Color {
    fn from(bytes: Rgb) -> Self {
        Self(bytes.map(|byte| f64::from(byte) / 255.0))
    }
}

impl FromStr for Color {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let text = text.trim().to_lowercase();
        let named = COLORS.iter().chain(&[("black", [0; 3])]).find(|(name, _)| *name == text);
        let digits = text.strip_prefix('#').unwrap_or(&text);
        let is_hex = digits.len() == 6 && digits.bytes().all(|byte| byte.is_ascii_hexdigit());
        match (named, u32::from_str_radix(digits, 16).map(u32::to_be_bytes)) {
            (Some(&(_, bytes)), _) => Ok(bytes.into()),
            (_, Ok([_, red, green, blue])) if is_hex => Ok([red, green, blue].into()),
            _ => Err(format!(
                "'{text}' is no colour; write #rrggbb, {} or black",
                COLORS.map(|(name, _)| name).join(", ")
            )),
        }
    }
}

impl fmt::Display for Color {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let bytes @ [red, green, blue] = self.bytes();
        match COLORS.iter().find(|(_, known)| *known == bytes) {
            Some((name, _)) => f.write_str(name),
            None => write!(f, "#{red:02x}{green:02x}{blue:02x}"),
        }
    }
}

impl TryFrom<Spelling> for Color {
    type Error = String;

    fn try_from(spelling: Spelling) -> Result<Self, String> {
        match spelling {
            Spelling::Text(text) => text.parse(),
            Spelling::Shares(all) if all.iter().all(|it| (0.0..=1.0).contains(it)) => Ok(Self(all)),
            Spelling::Shares(_) => Err("a colour's three numbers go from 0 to 1".into()),
        }
    }
}

impl From<Color> for Spelling {
    fn from(color: Color) -> Self {
        let is_exact = Color::from(color.bytes()) == color;
        if is_exact { Self::Text(color.to_string()) } else { Self::Shares(color.0) }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Peak {
    #[serde(alias = "centre")]
    pub center: f64,
    /// From the centre to either foot.
    pub width: f64,
    pub height: f64,
    #[serde(alias = "colour")]
    pub color: Color,
    #[serde(default = "yes")]
    pub enabled: bool,
}

fn yes() -> bool {
    true
}

impl Peak {
    pub fn new(center: f64, width: f64, height: f64, color: Color) -> Self {
        Self { center, width, height, color, enabled: true }
    }

    pub fn vet(&self) -> Result<()> {
        let Self { center, width, height, .. } = self;
        ensure!(
            (0.0..=1.0).contains(center),
            "its center is {center}, and must be a share of the range, from 0 to 1"
        );
        ensure!(
            WIDTHS.contains(width),
            "its width is {width}, and must be from {} to {}",
            WIDTHS.start(),
            WIDTHS.end()
        );
        ensure!((0.0..=1.0).contains(height), "its height is {height}, and must be from 0 to 1");
        Ok(())
    }

    #[inline]
    pub fn at(&self, value: f64) -> f64 {
        let offset = value - self.center;
        let is_within = offset.abs() < self.width;
        if is_within { self.height * (FRAC_PI_2 * offset / self.width).cos() } else { 0.0 }
    }

    /// Whether it covers some of the values from `low` to `high`.
    #[inline]
    pub fn meets(&self, low: f64, high: f64) -> bool {
        low < self.center + self.width && high > self.center - self.width
    }
}

/// Such as `0.5,0.1,0.8,red`.
impl FromStr for Peak {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let wrong = || "write CENTER,WIDTH,HEIGHT,COLOUR, such as 0.5,0.1,0.8,red".to_owned();
        let (shape, color) = text.rsplit_once(',').ok_or_else(wrong)?;
        let [center, width, height] = numbers(shape).ok_or_else(wrong)?;
        let peak = Self::new(center, width, height, color.parse()?);
        peak.vet().map(|()| peak).map_err(|cause| cause.to_string())
    }
}

/// Finite ones, between commas.
pub fn numbers<const N: usize>(text: &str) -> Option<[f64; N]> {
    let number = |part: &str| part.trim().parse().ok().filter(|it: &f64| it.is_finite());
    text.split(',').map(number).collect::<Option<Vec<f64>>>()?.try_into().ok()
}

/// The peaks that count, each with its colour in linear light.
#[derive(Clone)]
pub struct Transfer(pub Vec<(Peak, DVec3)>);

impl Transfer {
    pub fn new(peaks: &[Peak]) -> Self {
        let counting = peaks.iter().filter(|peak| peak.enabled && peak.height > 0.0);
        Self(counting.map(|&peak| (peak, peak.color.linear())).collect())
    }

    /// The colour, and the opacity of a path of unit length. NaN is transparent.
    #[inline]
    pub fn classify(&self, value: f64) -> (DVec3, f64) {
        let sum = self.0.iter().fold(DVec4::ZERO, |below, (peak, color)| {
            let share = peak.at(value);
            if share > 0.0 { share * color.extend(1.0) + (1.0 - share) * below } else { below }
        });
        if sum.w > 0.0 {
            (sum.truncate() / sum.w, sum.w.min(MOST_OPACITY))
        } else {
            (DVec3::ZERO, 0.0)
        }
    }

    #[inline]
    pub fn meets(&self, low: f64, high: f64) -> bool {
        self.0.iter().any(|(peak, _)| peak.meets(low, high))
    }

    pub fn narrowest(&self) -> Option<f64> {
        self.0.iter().map(|(peak, _)| peak.width).reduce(f64::min)
    }
}
