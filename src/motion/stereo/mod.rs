//! Matchers of a rectified pair. Each takes two planes on a 0–255 scale, and gives x_left − x_right
//! for each pixel of the left one. NaN is a hole.

mod blocks;
mod census;
mod holes;
mod lanes;
mod median;
mod opencv;
mod paths;
#[cfg(test)]
mod tests;
mod winners;

pub use holes::fill_holes;

use super::Family;
use crate::external::opencv::StereoAlgorithm;
use crate::model::text::{Usage, split_at_colon, unknown_name};
use crate::model::{Method, Parameter, Plane, Settings};
use anyhow::{Context, Result, bail, ensure};
use bytesize::ByteSize;
use std::sync::LazyLock;

/// In sixteenths of a pixel, as OpenCV gives them, these fit 16 bits with a sign.
pub const MOST_DISPARITIES: usize = 2048;
/// For the costs and the working copies of one pair.
const MOST_MEMORY: usize = 3_000_000_000;
/// Bytes a pixel in such copies.
const FOR_COPIES: usize = 32;

const DISPARITIES: Parameter = Parameter::whole(
    "disparities",
    0,
    0,
    MOST_DISPARITIES as u32,
    "how many are tried, from 0 px; 0 takes the item's",
);
const FILL: Parameter =
    Parameter::choice("fill", &["background", "none"], "what a pixel without a match gets");
const SPECKLES: Parameter =
    Parameter::whole("speckles", 50, 0, 100_000, "a patch of fewer pixels becomes a hole");

#[derive(Clone, Copy)]
enum Search {
    Blocks,
    Paths,
    OpenCv(StereoAlgorithm),
}

#[derive(Clone)]
pub struct Matcher {
    pub base_name: &'static str,
    pub summary: &'static str,
    pub family: Family,
    pub settings: Settings,
    search: Search,
}

/// Every matcher, with its default settings.
pub fn matchers() -> &'static [Matcher] {
    static ALL: LazyLock<[Matcher; 4]> = LazyLock::new(|| {
        let window =
            Parameter::whole("window", 9, 1, blocks::WIDEST_WINDOW, "the square's side, odd, px");
        let of_paths = [
            Parameter::choice("paths", &["8", "4"], "with or without the diagonals"),
            Parameter::whole("p1", 10, 0, 255, "the penalty for a step of 1 px"),
            Parameter::whole("p2", 120, 0, 255, "the penalty for a larger one, away from edges"),
            SPECKLES,
        ];
        [
            Matcher::new(
                "block-match",
                "absolute differences of the gradient in a square",
                Search::Blocks,
                &[window, SPECKLES],
            ),
            Matcher::new(
                "census-sgm",
                "semi-global matching of census words, guided by edges",
                Search::Paths,
                &of_paths,
            ),
            Matcher::new("opencv-bm", "OpenCV: StereoBM", Search::OpenCv(StereoAlgorithm::Bm), &[]),
            Matcher::new(
                "opencv-sgbm",
                "OpenCV: StereoSGBM",
                Search::OpenCv(StereoAlgorithm::Sgbm),
                &[],
            ),
        ]
    });
    &*ALL
}

impl Matcher {
    fn new(name: &'static str, summary: &'static str, search: Search, own: &[Parameter]) -> Self {
        let family = if let Search::OpenCv(_) = search { Family::OpenCv } else { Family::Native };
        let settings = Settings::new([own, &[DISPARITIES, FILL]].concat());
        Self { base_name: name, summary, family, settings, search }
    }

    /// From `NAME` or `NAME:PARAMETER=VALUE,…`.
    pub fn named(text: &str) -> Result<Self> {
        let ((name, assignments), all) = (split_at_colon(text), matchers());
        let Some(mut matcher) = all.iter().find(|matcher| matcher.base_name == name).cloned()
        else {
            bail!(unknown_name("method", name, all.iter().map(|matcher| matcher.base_name)));
        };
        if let Some(assignments) = assignments {
            matcher.settings.apply(assignments).with_context(|| format!("method {name}"))?;
        }
        if let Search::Blocks = matcher.search {
            let is_odd = matcher.settings.whole("window") % 2 == 1;
            ensure!(is_odd, Usage(format!("method {name}: window must be odd")));
        }
        Ok(matcher)
    }

    pub fn method(&self) -> Method {
        Method::new(self.settings.method_name(self.base_name), 1, self.settings.all_values())
    }

    /// Tries 0 to `disparities` − 1, unless its settings have another number.
    pub fn estimate(&self, left: &Plane, right: &Plane, disparities: usize) -> Result<Plane> {
        let (views, size) = ([left, right], left.size());
        ensure!(size == right.size(), "the views are {size} and {}", right.size());
        let setting = |name| self.settings.whole(name);
        let own = Some(setting("disparities")).filter(|&count| count > 0);
        let disparities = own.unwrap_or(disparities).clamp(1, size.width);
        self.vet(left, disparities)?;
        let mut matched = match self.search {
            Search::Blocks => blocks::disparity(views, disparities, setting("window")),
            Search::Paths => {
                let [small, large] = ["p1", "p2"].map(|name| setting(name) as u8);
                let has_diagonals = setting("paths") == 0;
                paths::disparity(
                    views,
                    disparities,
                    paths::Penalties { small, large, has_diagonals },
                )
            }
            Search::OpenCv(algorithm) => opencv::disparity(algorithm, views, disparities)?,
        };
        if self.family == Family::Native {
            holes::remove_speckles(&mut matched, setting("speckles") as u32, 1.0);
        }
        let with_holes = (setting("fill") == 1).then(|| matched.clone());
        fill_holes(&mut matched);
        // Only a map without any match still has holes.
        if self.family == Family::Native && !matched.at(0, 0).is_nan() {
            if let Search::Paths = self.search {
                median::guided_median(&mut matched, left);
            }
            median::median(&mut matched);
        }
        Ok(match with_holes {
            Some(raw) => raw.zip_map(&matched, |raw, value| if raw.is_nan() { raw } else { value }),
            None => matched,
        })
    }

    /// Refuses a search before its memory is taken.
    fn vet(&self, view: &Plane, disparities: usize) -> Result<()> {
        const REMEDY: &str = "set the parameter disparities lower, or shrink the pictures";
        ensure!(
            disparities <= MOST_DISPARITIES,
            "{disparities} disparities are over the limit of {MOST_DISPARITIES}; {REMEDY}"
        );
        let size = view.size();
        let for_costs = match self.search {
            Search::Blocks => {
                blocks::memory(size.width, disparities) * rayon::current_num_threads()
            }
            Search::Paths => paths::memory(size, disparities),
            // StereoSGBM keeps about 32 rows of 16-bit costs.
            Search::OpenCv(_) => 64 * size.width * disparities,
        };
        let needed = for_costs + FOR_COPIES * (size.width + disparities + 64) * size.height;
        ensure!(
            needed <= MOST_MEMORY,
            "{size} pixels with {disparities} disparities need {} of memory, and the limit is {}; \
             {REMEDY}",
            ByteSize(needed as u64).display().si(),
            ByteSize(MOST_MEMORY as u64).display().si()
        );
        Ok(())
    }
}
