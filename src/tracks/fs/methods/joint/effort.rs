//! What sets `joint` and `joint-fast` apart: their estimators and the size at which they work.

use crate::model::Size;
use crate::motion::{Estimator, Model};

const BASE: &str = "huber-l1-gradient";
/// It starts from patch matches, which suits two exposures of one channel.
const MATCHER: &str = "huber-l1-fast";

pub struct Effort {
    /// From the reference to that of the previous image.
    pub backward: Model,
    /// Between the outlines of neighbouring channels.
    pub outlines: Model,
    pub thorough: Option<Thorough>,
    /// The most pixels on which a global transform is found, if there is a previous image.
    pub registered_pixels: usize,
}

/// For the hypotheses that `joint-fast` leaves out.
pub struct Thorough {
    pub neighbouring: Model,
    pub corresponding: Model,
    pub refining: Model,
    pub translated: Model,
}

impl Effort {
    pub fn new(is_fast: bool) -> Self {
        let pyramid = |changes: &str| {
            let shared =
                "warps=1,lambda=4,boost=1.3,smoothing=0,knee=0.2,search=0,spread=0,sharpen=0";
            Model::preset(BASE, &format!("{shared},{changes}"))
        };
        // Outlines differ in strength from channel to channel, and lie on no edge of the motion.
        let outlines = |effort: &str| {
            pyramid(&format!("highpass=0.6,noise=5,edge=0,brightness=0.03,{effort}"))
        };
        if is_fast {
            return Self {
                backward: pyramid(
                    "iterations=6,scale=0.5,resolution=0.5,highpass=0.11,noise=8,brightness=0.14",
                ),
                outlines: outlines("iterations=6,scale=0.5"),
                thorough: None,
                registered_pixels: 8_000,
            };
        }
        let intensities = Model::preset(
            BASE,
            "warps=1,lambda=4,iterations=10,scale=0.6,resolution=0.5,boost=1.8,highpass=0.11,knee=0.2,spread=0.3,brightness=0.14",
        );
        let thorough = Thorough {
            neighbouring: intensities,
            corresponding: Model::preset(MATCHER, ""),
            refining: Model::preset(BASE, "warps=2,search=0,spread=0,sharpen=0"),
            translated: Model::preset(BASE, "warps=2,search=0,boost=0"),
        };
        Self {
            backward: intensities,
            outlines: outlines("iterations=10,scale=0.6"),
            thorough: Some(thorough),
            registered_pixels: 40_000,
        }
    }

    /// The size at which flow and doubt are worked out, relative to the image.
    pub fn resolution(&self, size: Size) -> f32 {
        let with_pixels = |pixels: f32| (pixels / size.pixels() as f32).sqrt().min(1.0);
        match self.thorough {
            Some(_) => with_pixels(2e6),
            // Small pictures have no detail to spare, and are quick anyway.
            None => with_pixels(2e6).min(0.5).max(with_pixels(64e3)),
        }
    }
}

/// The versions of the estimators inside the method.
pub fn inner_versions(is_fast: bool) -> String {
    let names: &[&str] = if is_fast { &[BASE] } else { &[BASE, MATCHER] };
    let version = |name: &&str| Estimator::named(name).expect("it is built in").method().version;
    names.iter().map(version).collect::<Vec<_>>().join(".")
}
