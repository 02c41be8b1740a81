//! A display set-up: its windows, their screens, and who looks at them. Metres, with y up.

mod faults;
mod head;
mod qvr;
mod screen;
pub mod toml;

pub use head::{Eye, Head, Walk};
pub use qvr::QvrOptions;
pub use screen::{FAR, Frustum, NEAR, Screen};

use crate::formats::{extension, text};
use crate::model::Size;
use crate::model::text::Usage;
use crate::paint::StereoLayout;
use anyhow::{Context, Result, ensure};
use glam::DVec3;
use std::f64::consts::TAU;
use std::path::{Path, PathBuf};

pub const POSES: usize = 16;
pub const MOST_WINDOWS: usize = 256;
pub const LONGEST_SIDE: usize = 16_384;
/// Of one view. An 8K screen has a little less.
pub const MOST_PIXELS: usize = 8192 * 4096;
pub const EYE_DISTANCE: f64 = 0.064;
pub const BEZEL: f64 = 0.001;
pub const MAIN_PROCESS: &str = "main";
const CIRCLE_SECONDS: f64 = 4.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Output {
    Mono(Eye),
    /// A picture for each eye.
    Pair,
    Combined(StereoLayout),
}

impl Output {
    pub fn all() -> Vec<Self> {
        let mono = [Eye::Center, Eye::Left, Eye::Right].map(Self::Mono);
        mono.into_iter().chain([Self::Pair]).chain(StereoLayout::ALL.map(Self::Combined)).collect()
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Mono(eye) => eye.name(),
            Self::Pair => "pair",
            Self::Combined(layout) => layout.name(),
        }
    }

    pub fn eyes(self) -> Vec<Eye> {
        if let Self::Mono(eye) = self { vec![eye] } else { vec![Eye::Left, Eye::Right] }
    }
}

#[derive(Clone, Debug)]
pub struct Window {
    pub name: String,
    pub process: String,
    /// Of each eye's picture.
    pub size: Size,
    /// In the head's frame if it is fixed to the observer.
    pub screen: Screen,
    pub output: Output,
    pub is_fixed_to_observer: bool,
}

impl Window {
    /// In the world.
    pub fn screen_at(&self, head: Head) -> Screen {
        match self.is_fixed_to_observer {
            true => Screen(self.screen.0.map(|corner| head.place(corner))),
            false => self.screen,
        }
    }

    /// The names of its pictures, which are safe on any file system.
    pub fn files(&self) -> Vec<String> {
        let safe = |it: char| if it.is_alphanumeric() || it == '-' { it } else { '_' };
        let stem = String::from_iter(self.name.chars().take(50).map(safe));
        match self.output {
            Output::Pair => vec![format!("{stem}-left.png"), format!("{stem}-right.png")],
            _ => vec![format!("{stem}.png")],
        }
    }
}

/// One eye's picture in one window.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct View {
    pub window: usize,
    pub eye: Eye,
}

#[derive(Clone, Debug)]
pub struct Setup {
    /// Where the set-up is meant to be seen from.
    pub design: Head,
    pub eye_distance: f64,
    /// With the file that it is from.
    pub walk: Option<(PathBuf, Walk)>,
    /// Screens that a ray passes this near meet in a seam.
    pub bezel: f64,
    pub windows: Vec<Window>,
    /// What the file says and the program does not act on.
    pub notes: Vec<String>,
}

impl Setup {
    /// Refuses one with faults at its design position or along its path.
    pub fn read(path: &Path, options: &QvrOptions) -> Result<Self> {
        let setup = Self::read_unchecked(path, options)?;
        setup.vet().with_context(|| path.display().to_string()).map(|()| setup)
    }

    pub fn read_unchecked(path: &Path, options: &QvrOptions) -> Result<Self> {
        if extension(path) == "qvr" {
            return text::read_with(path, |text| qvr::decode(&text, options));
        }
        ensure!(
            *options == QvrOptions::default(),
            Usage(format!(
                "--pitch and --observer are for .qvr files, and {} is none",
                path.display()
            ))
        );
        toml::decode(path, &text::read_with(path, Ok)?)
    }

    /// Window by window, the left eye first.
    pub fn views(&self) -> Vec<View> {
        let of_window = |(window, it): (usize, &Window)| {
            it.output.eyes().into_iter().map(move |eye| View { window, eye })
        };
        self.windows.iter().enumerate().flat_map(of_window).collect()
    }

    pub fn screen(&self, view: View, head: Head) -> Screen {
        self.windows[view.window].screen_at(head)
    }

    pub fn eye(&self, eye: Eye, head: Head) -> DVec3 {
        head.place(DVec3::X * self.eye_distance * eye.side())
    }

    /// The seconds of the poses that are scored.
    pub fn times(&self) -> [f64; POSES] {
        let (start, step) = match &self.walk {
            Some((_, walk)) => (walk.start(), (walk.end() - walk.start()) / (POSES - 1) as f64),
            None => (0.0, CIRCLE_SECONDS / POSES as f64),
        };
        std::array::from_fn(|pose| start + step * pose as f64)
    }

    /// Without a path, the head goes round a level circle that keeps clear of the screens.
    pub fn head_at(&self, time: f64) -> Head {
        if let Some((_, walk)) = &self.walk {
            return walk.at(time);
        }
        let standing = self.windows.iter().filter(|window| !window.is_fixed_to_observer);
        let distances = standing.map(|window| window.screen.distance(self.design.position));
        let radius = distances.fold(0.5, |radius, distance| f64::min(radius, distance / 4.0));
        let (sin, cos) = (TAU * time / CIRCLE_SECONDS).sin_cos();
        Head { position: self.design.position + radius * DVec3::new(cos, 0.0, sin), ..self.design }
    }

    /// In the order of their first windows.
    pub fn processes(&self) -> Vec<&str> {
        let mut seen = std::collections::HashSet::new();
        self.windows
            .iter()
            .map(|it| it.process.as_str())
            .filter(|name| seen.insert(*name))
            .collect()
    }

    pub fn label(&self, view: View) -> String {
        format!("{}, {} eye", self.windows[view.window].name, view.eye.name())
    }
}
