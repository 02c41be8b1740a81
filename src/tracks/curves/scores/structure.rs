//! Jiang et al. (2012): the points of two midlines, matched one to one.

use super::matching::{Edge, Graph, cheapest_of_the_largest};
use super::midline::{Point, largest_width};
use anyhow::{Result, ensure};

const MOST_CANDIDATES: usize = 50_000_000;
/// Keeps a pair that is exactly at a limit, whatever the rounding.
const SLACK: f64 = 1e-9;
/// A cost of 1, in the matching's whole numbers.
const COST_STEPS: f64 = (1 << 24) as f64;

/// The paper's c_w and c_d.
#[derive(Clone, Copy)]
pub struct Factors {
    /// The largest difference in width of a pair, as a share of the truth's largest width.
    pub width: f64,
    /// Its largest distance, as a multiple of that difference.
    pub distance: f64,
}

impl Factors {
    pub const USUAL: Self = Self { width: 0.5, distance: 1.0 };
}

pub struct Pair {
    pub truth: Point,
    pub found: Point,
    pub cost: f64,
}

impl Pair {
    pub fn distance(&self) -> f64 {
        distance(&self.truth, &self.found)
    }

    /// Positive where the estimate is too wide.
    pub fn width_error(&self) -> f64 {
        self.found.width - self.truth.width
    }
}

pub struct Matched {
    pub pairs: Vec<Pair>,
    pub missed: Vec<Point>,
    pub spurious: Vec<Point>,
}

fn distance(a: &Point, b: &Point) -> f64 {
    ((a.x.abs_diff(b.x).pow(2) + a.y.abs_diff(b.y).pow(2)) as f64).sqrt()
}

/// The estimate's points, and how far one may be from its partner.
struct Candidates<'a> {
    found: &'a [Point],
    /// Where each row's points start in `found`, and where the last row's end.
    row_starts: Vec<usize>,
    most_width: f64,
    most_distance: f64,
}

impl<'a> Candidates<'a> {
    fn new(truth: &[Point], found: &'a [Point], factors: Factors) -> Self {
        let rows = found.last().map_or(0, |last| last.y + 1);
        let row_starts = (0..=rows).map(|y| found.partition_point(|it| it.y < y)).collect();
        let most_width = factors.width * largest_width(truth);
        Self { found, row_starts, most_width, most_distance: factors.distance * most_width }
    }

    /// The indices of the points that may be this one's partner.
    fn of(&self, point: &Point) -> impl Iterator<Item = usize> {
        let reach = (self.most_distance + SLACK) as usize;
        let end = point.y.saturating_add(reach).saturating_add(1).min(self.row_starts.len() - 1);
        let near = (point.y.saturating_sub(reach)..end).flat_map(move |y| {
            let (start, end) = (self.row_starts[y], self.row_starts[y + 1]);
            let left = point.x.saturating_sub(reach);
            let first = start + self.found[start..end].partition_point(|it| it.x < left);
            (first..end).take_while(move |&it| self.found[it].x.saturating_sub(point.x) <= reach)
        });
        near.filter(|&index| {
            let other = &self.found[index];
            distance(point, other) <= self.most_distance + SLACK
                && (point.width - other.width).abs() <= self.most_width + SLACK
        })
    }

    fn cost(&self, a: &Point, b: &Point) -> f64 {
        let left = |part: f64, most: f64| (1.0 - part / most.max(f64::MIN_POSITIVE)).max(0.0);
        1.0 - left(distance(a, b), self.most_distance)
            * left((a.width - b.width).abs(), self.most_width)
    }

    /// Counts before it takes any memory.
    fn graph(&self, truth: &[Point]) -> Result<Graph> {
        let mut count = 0;
        for point in truth {
            count += self.of(point).count();
            ensure!(
                count <= MOST_CANDIDATES,
                "the midlines have more than {} million candidates for pairs, as points up to \
                 {:.1} px apart may match; remove large blobs from the truth, or lower --cw",
                MOST_CANDIDATES / 1_000_000,
                self.most_distance
            );
        }
        let mut graph = Graph::with_capacity(self.found.len(), count);
        for point in truth {
            graph.push_row(self.of(point).map(|index| Edge {
                column: index as u32,
                cost: (self.cost(point, &self.found[index]) * COST_STEPS + 0.5) as u32,
            }));
        }
        Ok(graph)
    }
}

/// Both midlines are in reading order.
pub fn match_midlines(truth: &[Point], found: &[Point], factors: Factors) -> Result<Matched> {
    let candidates = Candidates::new(truth, found, factors);
    let mut left = [truth, found].map(|points| Vec::from_iter(points.iter().copied().map(Some)));
    let pair = |(row, column): (usize, usize)| {
        (left[0][row], left[1][column]) = (None, None);
        let (truth, found) = (truth[row], found[column]);
        Pair { truth, found, cost: candidates.cost(&truth, &found) }
    };
    let pairs = cheapest_of_the_largest(candidates.graph(truth)?).into_iter().map(pair).collect();
    let [missed, spurious] = left.map(|points| points.into_iter().flatten().collect());
    Ok(Matched { pairs, missed, spurious })
}
