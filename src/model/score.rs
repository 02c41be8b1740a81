//! What evaluating a method yields.

use serde::{Deserialize, Serialize};
use std::fmt;

/// One figure of merit.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Score {
    /// What is measured, such as `ee`.
    pub metric: &'static str,
    /// Where it is measured, such as `all`.
    pub region: &'static str,
    /// How the samples are summed up, such as `avg`.
    pub statistic: &'static str,
    /// The figure.
    pub value: f64,
    /// The number of samples behind it.
    pub count: u64,
}

/// Names a score without its value.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Measure {
    pub metric: String,
    pub region: String,
    pub statistic: String,
}

impl Measure {
    pub fn new(metric: &str, region: &str, statistic: &str) -> Self {
        Self { metric: metric.into(), region: region.into(), statistic: statistic.into() }
    }

    /// A method's own time.
    pub fn time() -> Self {
        let time = &super::Metric::TIME;
        Self::new(time.name, time.regions[0].name, time.statistics[0].name)
    }
}

impl fmt::Display for Measure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{}:{}", self.metric, self.statistic, self.region)
    }
}

/// One method's scores on one item.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Evaluation {
    #[serde(serialize_with = "write_scores", deserialize_with = "read_scores")]
    pub scores: Vec<Score>,
    /// The method's own time, without loading and scoring. Unknown for submitted files.
    pub seconds: Option<f64>,
    /// What the scores do not show, each as `finding` or `finding: detail`.
    pub warnings: Vec<String>,
    /// The graphics adapter that it was computed on, if any. The worker fills it in.
    #[serde(default)]
    pub adapter: Option<String>,
    /// For pictures and checks.
    #[serde(skip)]
    pub output: Option<super::Output>,
}

fn write_scores<S: serde::Serializer>(scores: &[Score], to: S) -> Result<S::Ok, S::Error> {
    to.collect_seq(
        scores
            .iter()
            .map(|score| ([score.metric, score.region, score.statistic], score.value, score.count)),
    )
}

fn read_scores<'a, D: serde::Deserializer<'a>>(from: D) -> Result<Vec<Score>, D::Error> {
    let score = |(names, value, count): ([String; 3], f64, u64)| {
        let [metric, region, statistic] = names.map(|name| super::text::interned(&name));
        Score { metric, region, statistic, value, count }
    };
    Ok(Vec::deserialize(from)?.into_iter().map(score).collect())
}

impl From<Vec<Score>> for Evaluation {
    fn from(scores: Vec<Score>) -> Self {
        Self { scores, ..Self::default() }
    }
}
