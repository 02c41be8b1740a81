//! The built-in maps with their parameters.

use super::uniform::{self, Polar};
use super::{Values, rivals};
use crate::paint::Gradient;
use crate::tracks::colormap::item::MapKind::{
    self, Diverging, Isoluminant, Qualitative, Sequential,
};
use glam::DVec3;

pub struct Model {
    pub name: &'static str,
    pub kind: MapKind,
    pub summary: &'static str,
    pub dials: &'static [Dial],
    pub source: Source,
}

pub enum Source {
    Luv(fn(&Values, f64) -> Polar),
    Srgb(fn(&Values, f64) -> DVec3),
    Table(fn() -> Gradient),
}

/// A parameter, and what one key of the editor adds to it.
#[derive(Clone, Copy)]
pub struct Dial {
    pub name: &'static str,
    pub default: f64,
    pub range: (f64, f64),
    pub step: f64,
    pub help: &'static str,
}

const fn dial(
    name: &'static str,
    default: f64,
    range: (f64, f64),
    step: f64,
    help: &'static str,
) -> Dial {
    Dial { name, default, range, step, help }
}

const fn hue(name: &'static str, default: f64) -> Dial {
    dial(name, default, (0.0, 360.0), 5.0, "Hue in CIELUV, in degrees")
}

const fn place(name: &'static str, default: f64) -> Dial {
    dial(name, default, (0.0, 1.0), 0.05, "Where in the map this stop lies")
}

const fn saturation(default: f64) -> Dial {
    dial("saturation", default, (0.0, 5.0), 0.05, "Chroma over lightness in CIELUV")
}

const fn lightness(default: f64) -> Dial {
    dial("lightness", default, (0.0, 100.0), 1.0, "L* of all entries")
}

pub const STOP_COUNT: Dial = dial("stops", 2.0, (2.0, 4.0), 1.0, "How many hues it passes");
pub const LIGHTNESS_RANGE: Dial =
    dial("lightness-range", 0.95, (0.5, 1.0), 0.01, "L* of the bright end over 100; above 0.5");
pub const SATURATION_RANGE: Dial =
    dial("saturation-range", 0.95, (0.5, 1.0), 0.01, "Share of the saturation used; above 0.5");
const DIVERGENCE: Dial =
    dial("divergence", 240.0, (0.0, 360.0), 5.0, "Degrees from the first hue to the last");
const ROTATIONS: Dial = dial("rotations", -1.5, (-10.0, 10.0), 0.1, "Turns of the hue");

const fn table(
    name: &'static str,
    kind: MapKind,
    summary: &'static str,
    gradient: fn() -> Gradient,
) -> Model {
    Model { name, kind, summary, dials: &[], source: Source::Table(gradient) }
}

pub static MODELS: [Model; 18] = [
    Model {
        name: "pu-lightness",
        kind: Sequential,
        summary: "one hue, from dark to bright",
        dials: &[hue("hue", 20.0), saturation(2.1), LIGHTNESS_RANGE, SATURATION_RANGE],
        source: Source::Luv(uniform::lightness),
    },
    Model {
        name: "pu-rainbow",
        kind: Sequential,
        summary: "a turning hue, from dark to bright",
        dials: &[hue("hue", 0.0), ROTATIONS, saturation(0.8), LIGHTNESS_RANGE, SATURATION_RANGE],
        source: Source::Luv(uniform::rainbow),
    },
    Model {
        name: "pu-hues",
        kind: Sequential,
        summary: "chosen hues, from dark to bright",
        dials: &[
            saturation(1.9),
            LIGHTNESS_RANGE,
            SATURATION_RANGE,
            STOP_COUNT,
            hue("hue1", 0.0),
            place("at1", 0.25),
            hue("hue2", 60.0),
            place("at2", 0.75),
            hue("hue3", 90.0),
            place("at3", 0.9),
            hue("hue4", 120.0),
            place("at4", 1.0),
        ],
        source: Source::Luv(uniform::hues),
    },
    Model {
        name: "pu-saturation",
        kind: Isoluminant,
        summary: "from grey to one hue",
        dials: &[hue("hue", 20.0), saturation(2.1), lightness(50.0), SATURATION_RANGE],
        source: Source::Luv(uniform::saturation),
    },
    Model {
        name: "pu-diverging",
        kind: Diverging,
        summary: "two hues about a bright middle",
        dials: &[hue("hue", 20.0), DIVERGENCE, saturation(2.1), LIGHTNESS_RANGE, SATURATION_RANGE],
        source: Source::Luv(uniform::diverging),
    },
    Model {
        name: "pu-diverging-saturation",
        kind: Isoluminant,
        summary: "two hues about a grey middle",
        dials: &[hue("hue", 20.0), DIVERGENCE, saturation(2.25), lightness(50.0), SATURATION_RANGE],
        source: Source::Luv(uniform::diverging_saturation),
    },
    Model {
        name: "pu-qualitative",
        kind: Qualitative,
        summary: "evenly spaced hues of one lightness",
        dials: &[hue("hue", 0.0), DIVERGENCE, saturation(0.75), lightness(55.0)],
        source: Source::Luv(uniform::qualitative),
    },
    table("viridis", Sequential, "violet, green and yellow", || {
        rivals::table(include_str!("tables/viridis.csv"))
    }),
    table("magma", Sequential, "black, purple and cream", || {
        rivals::table(include_str!("tables/magma.csv"))
    }),
    table("inferno", Sequential, "black, red and yellow", || {
        rivals::table(include_str!("tables/inferno.csv"))
    }),
    table("plasma", Sequential, "blue, pink and yellow", || {
        rivals::table(include_str!("tables/plasma.csv"))
    }),
    table("cividis", Sequential, "blue to yellow, made for dichromats", || {
        rivals::table(include_str!("tables/cividis.csv"))
    }),
    table("turbo", Sequential, "a smooth rainbow", || {
        rivals::table(include_str!("tables/turbo.csv"))
    }),
    Model {
        name: "cubehelix",
        kind: Sequential,
        summary: "a helix about the greys of the RGB cube",
        dials: &[
            dial("start", 0.5, (0.0, 3.0), 0.1, "The first hue: 1 is red, 2 green and 3 blue"),
            ROTATIONS,
            dial("saturation", 1.0, (0.0, 5.0), 0.05, "The helix's width"),
            dial("gamma", 1.0, (0.1, 10.0), 0.05, "Below 1, the dark end is shorter"),
        ],
        source: Source::Srgb(rivals::cubehelix),
    },
    table("grey", Sequential, "black to white, linear in sRGB", || {
        Gradient::of_codes(&[0, 0xffffff])
    }),
    table("jet", Sequential, "the classic rainbow", rivals::jet),
    table("red-blue", Diverging, "ColorBrewer's RdBu", Gradient::red_to_blue),
    table("category10", Qualitative, "the ten colours of D3 and matplotlib", rivals::category10),
];
