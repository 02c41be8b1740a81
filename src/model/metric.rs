//! What is measured, where, and how it is summed up. Tracks declare these as constants.

use super::{Measure, Score};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Better {
    Lower,
    Higher,
}

/// A part of an item, or a condition, that is scored by itself.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Region {
    /// Catalogs store this word.
    pub name: &'static str,
    /// Reads well after a metric's title, such as "at motion edges".
    pub title: &'static str,
}

impl Region {
    pub const ALL: Self = Self::new("all", "overall");

    pub const fn new(name: &'static str, title: &'static str) -> Self {
        Self { name, title }
    }
}

/// A way to sum up a metric's samples.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Statistic {
    /// Catalogs store this word.
    pub name: &'static str,
    pub title: &'static str,
    /// The power whose count-weighted mean pools it over items, if any does.
    pub pooling_power: Option<i32>,
    /// Where they are not the metric's.
    unit: Option<&'static str>,
    better: Option<Better>,
    default_regions: Option<&'static [Region]>,
    /// It is best at 0, so reports drop its sign.
    pub is_ranked_by_size: bool,
}

impl Statistic {
    pub const fn new(name: &'static str, title: &'static str) -> Self {
        Self {
            name,
            title,
            pooling_power: None,
            unit: None,
            better: None,
            default_regions: None,
            is_ranked_by_size: false,
        }
    }

    /// A percentage of the samples, which pools by their count.
    pub const fn share(name: &'static str, title: &'static str) -> Self {
        Self::new(name, title).pooled(1).in_unit("%")
    }

    pub const fn pooled(self, power: i32) -> Self {
        Self { pooling_power: Some(power), ..self }
    }

    pub const fn in_unit(self, unit: &'static str) -> Self {
        Self { unit: Some(unit), ..self }
    }

    pub const fn higher_is_better(self) -> Self {
        Self { better: Some(Better::Higher), ..self }
    }

    pub const fn ranked_by_size(self) -> Self {
        Self { is_ranked_by_size: true, ..self }
    }

    pub const fn ranked_on(self, regions: &'static [Region]) -> Self {
        Self { default_regions: Some(regions), ..self }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Metric {
    /// Catalogs store this word.
    pub name: &'static str,
    /// The field's plain name for it, in lower case.
    pub title: &'static str,
    /// Empty for a plain number.
    pub unit: &'static str,
    pub better: Better,
    /// One sentence.
    pub meaning: &'static str,
    /// The first is the default.
    pub statistics: &'static [Statistic],
    pub regions: &'static [Region],
    /// The regions that are ranked unless the user picks others.
    pub default_regions: &'static [Region],
}

/// A name is unique within its track.
impl PartialEq for Metric {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl Metric {
    /// Every track has it.
    pub const TIME: Self = Self {
        name: "time",
        title: "time",
        unit: "s",
        better: Better::Lower,
        meaning: "The method's own time, without loading and scoring.",
        statistics: &[Statistic::new("seconds", "wall clock")],
        regions: &[Region::ALL],
        default_regions: &[Region::ALL],
    };

    pub fn score(&self, region: Region, statistic: Statistic, value: f64, count: u64) -> Score {
        Score { metric: self.name, region: region.name, statistic: statistic.name, value, count }
    }

    /// Its value among `scores`.
    pub fn find(&self, region: Region, statistic: Statistic, scores: &[Score]) -> Option<f64> {
        let names = (self.name, region.name, statistic.name);
        scores.iter().find(|it| (it.metric, it.region, it.statistic) == names).map(|it| it.value)
    }

    pub fn unit_of(&self, statistic: &Statistic) -> &'static str {
        statistic.unit.unwrap_or(self.unit)
    }

    pub fn default_regions_of(&self, statistic: &Statistic) -> &'static [Region] {
        statistic.default_regions.unwrap_or(self.default_regions)
    }

    pub fn direction_of(&self, statistic: &Statistic) -> Better {
        statistic.better.unwrap_or(self.better)
    }
}

/// One thing that methods can be ranked by.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Criterion {
    pub metric: &'static Metric,
    pub statistic: &'static Statistic,
    pub region: &'static Region,
    /// Whether the user left the choice of the region to the track.
    pub is_default_region: bool,
}

impl Criterion {
    pub fn measure(&self) -> Measure {
        Measure::new(self.metric.name, self.region.name, self.statistic.name)
    }

    pub fn higher_is_better(&self) -> bool {
        self.metric.direction_of(self.statistic) == Better::Higher
    }
}
