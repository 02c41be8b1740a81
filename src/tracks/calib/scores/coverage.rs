//! Which parts of the image some board covered.

use crate::metrics::{RIM, is_in_rim};
use crate::model::{Grid, Region, Score, Size};
use crate::tracks::calib::geometry::View;
use crate::tracks::calib::metrics::{COVERAGE, SHARE};
use glam::DVec2;

/// Samples along the longer side, from edge to edge.
const SAMPLES: usize = 128;

pub struct Coverage {
    size: Size,
    /// Each sample's pixel, and whether it is within the outline of some view's corners.
    pub samples: Grid<(DVec2, bool)>,
}

/// The convex hull, by wrapping.
pub fn outline(view: &View) -> Vec<DVec2> {
    let pixels = || view.iter().map(|corner| corner.pixel);
    let first = pixels().min_by(|a, b| a.x.total_cmp(&b.x).then(a.y.total_cmp(&b.y)));
    let next = |&from: &DVec2| {
        let outer = |best: DVec2, other: DVec2| {
            let side = (best - from).perp_dot(other - from);
            if side < 0.0 || (side == 0.0 && from.distance(other) > from.distance(best)) {
                other
            } else {
                best
            }
        };
        pixels().reduce(outer).filter(|&next| Some(next) != first)
    };
    std::iter::successors(first, next).take(view.len()).collect()
}

pub fn encloses(outline: &[DVec2], pixel: DVec2) -> bool {
    outline
        .iter()
        .zip(outline.iter().cycle().skip(1))
        .all(|(&from, &to)| (to - from).perp_dot(pixel - from) >= 0.0)
}

impl Coverage {
    pub fn of(size: Size, views: &[&View]) -> Self {
        let outlines: Vec<_> = views.iter().map(|view| outline(view)).collect();
        let [columns, rows] = [size.width, size.height]
            .map(|side| (side * SAMPLES / size.width.max(size.height)).max(2));
        let step = DVec2::new(
            (size.width - 1) as f64 / (columns - 1) as f64,
            (size.height - 1) as f64 / (rows - 1) as f64,
        );
        let sample = |x: usize, y: usize| {
            let pixel = DVec2::new(x as f64, y as f64) * step;
            (pixel, outlines.iter().any(|hull| encloses(hull, pixel)))
        };
        Self { size, samples: Grid::from_fn(Size::new(columns, rows), sample) }
    }

    pub fn scores(&self) -> [Score; 2] {
        [Region::ALL, RIM].map(|region| {
            let samples = self
                .samples
                .data()
                .iter()
                .filter(|(pixel, _)| region == Region::ALL || is_in_rim(self.size, *pixel));
            let (count, covered) =
                (samples.clone().count(), samples.filter(|sample| sample.1).count());
            COVERAGE.score(region, SHARE, 100.0 * covered as f64 / count as f64, count as u64)
        })
    }

    pub fn warning(&self) -> Option<String> {
        let percent = self.scores()[1].value;
        (percent < 10.0).then(|| {
            format!(
                "the boards stay away from the edges, where the model is a guess: they cover \
                 {percent:.0}% of the rim"
            )
        })
    }
}

#[test]
fn a_board_over_the_left_half_covers_half() {
    let corner = |index: u32| crate::tracks::calib::geometry::Corner {
        place: DVec2::ZERO,
        pixel: DVec2::new(f64::from(index % 3) * 320.0 - 320.5, f64::from(index / 3) * 250.0 - 1.0),
    };
    let view: Vec<_> = (0..9).map(corner).collect();
    assert_eq!(
        Coverage::of(Size::new(640, 480), &[&view]).scores().map(|score| score.value),
        [50.0; 2]
    );
}
