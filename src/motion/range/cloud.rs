//! The model's points, kept so that a frame touches only those near its view.

use super::surface::{BAND, Pinhole};
use glam::{Affine3A, Vec3, Vec3A};
use rayon::prelude::*;

/// Points that left the view are gathered until a block has this many.
const SMALLEST_BLOCK: usize = 8192;
const OUTSIDE: u32 = u32::MAX;

/// A disc in the world.
#[derive(Clone, Copy, Debug)]
pub struct Point {
    pub position: Vec3,
    pub radius: f32,
    pub normal: Vec3,
    pub confidence: f32,
    /// The frame that saw it last.
    pub(super) seen: u32,
    pub(super) was_dynamic: bool,
}

/// When points count, and when they go.
#[derive(Clone, Copy)]
pub struct Life {
    /// The confidence from which a point is stable.
    pub stable: f32,
    /// An unstable point that was last seen before this frame is removed.
    pub oldest: u32,
}

impl Life {
    #[inline(always)]
    pub fn is_stable(self, point: &Point) -> bool {
        point.confidence >= self.stable
    }

    #[inline(always)]
    fn keeps(self, point: &Point) -> bool {
        self.is_stable(point) | (point.seen >= self.oldest)
    }
}

/// Points out of view, with the box around them.
struct Block {
    points: Vec<Point>,
    low: Vec3,
    high: Vec3,
    unstable: usize,
}

impl Block {
    fn new(mut points: Vec<Point>, life: Life) -> Self {
        points.shrink_to_fit();
        let (mut low, mut high, mut unstable) = (Vec3A::MAX, Vec3A::MIN, 0);
        for point in &points {
            (low, high) = (low.min(point.position.into()), high.max(point.position.into()));
            unstable += usize::from(!life.is_stable(point));
        }
        Self { points, low: low.into(), high: high.into(), unstable }
    }

    fn may_be_seen(&self, camera: &Pinhole, to_camera: &Affine3A) -> bool {
        let (first, last) = (camera.ray(0, 0), camera.ray(camera.size.width, camera.size.height));
        let margin = camera.focal.recip();
        let inwards = [
            Vec3A::Z,
            Vec3A::new(1.0, 0.0, margin.x - first.x),
            Vec3A::new(0.0, 1.0, margin.y - first.y),
            Vec3A::new(-1.0, 0.0, last.x),
            Vec3A::new(0.0, -1.0, last.y),
        ];
        let middle = to_camera.transform_point3a(self.low.midpoint(self.high).into());
        let reach = Vec3A::from(self.high - self.low) / 2.0;
        inwards.iter().all(|&side| {
            side.dot(middle) + (to_camera.matrix3.transpose() * side).abs().dot(reach) >= 0.0
        })
    }
}

#[derive(Default)]
pub struct Cloud {
    /// For each band of rows of the last view, the points that fell into it.
    pub bands: Vec<Vec<Point>>,
    parked: Vec<Block>,
}

/// Points on their way into a view.
struct Projected {
    points: Vec<Point>,
    /// Counted along the rows.
    pixels: Vec<u32>,
    least: u32,
    most: u32,
}

impl Projected {
    fn new(points: Vec<Point>, camera: &Pinhole, to_camera: &Affine3A, life: Life) -> Self {
        let (mut least, mut most, mut pixels) = (OUTSIDE, 0, Vec::with_capacity(points.len()));
        for point in &points {
            let pixel = camera.pixel(to_camera.transform_point3a(point.position.into()));
            let Some((x, y)) = pixel.filter(|_| life.keeps(point)) else {
                pixels.push(OUTSIDE);
                continue;
            };
            let pixel = (y * camera.size.width + x) as u32;
            (least, most) = (least.min(pixel), most.max(pixel));
            pixels.push(pixel);
        }
        Self { points, pixels, least, most }
    }

    fn rest(mut self, life: Life) -> Vec<Point> {
        let mut pixels = self.pixels.iter();
        self.points.retain(|point| pixels.next() == Some(&OUTSIDE) && life.keeps(point));
        self.points
    }
}

impl Cloud {
    pub fn points(&self) -> impl Iterator<Item = &Point> {
        self.parked.iter().map(|block| &block.points).chain(&self.bands).flatten()
    }

    pub fn count(&self) -> usize {
        self.parked.iter().map(|block| &block.points).chain(&self.bands).map(Vec::len).sum()
    }

    /// Sorts the points in view by their pixels, and removes those whose time is up. For each pixel
    /// (x, y), `update` gets a list whose points from the given index on are that pixel's, and may
    /// change, add and remove those.
    ///
    /// This stands for Keller's index map of 4×4 cells a pixel, but loses no point in a shared cell.
    pub fn visit(
        &mut self,
        camera: &Pinhole,
        to_camera: &Affine3A,
        life: Life,
        update: impl Fn(usize, usize, &mut Vec<Point>, usize) + Sync,
    ) {
        let is_due = |block: &mut Block| {
            block.unstable > 0
                || block.points.len() < SMALLEST_BLOCK
                || block.may_be_seen(camera, to_camera)
        };
        let opened = self.parked.extract_if(.., is_due).map(|block| block.points);
        let sources: Vec<Projected> = Vec::from_iter(opened.chain(self.bands.drain(..)))
            .into_par_iter()
            .map(|points| Projected::new(points, camera, to_camera, life))
            .collect();

        let (width, height) = (camera.size.width, camera.size.height);
        let update_band = |band: usize| {
            let rows = band * BAND..height.min((band + 1) * BAND);
            let (sorted, ends) = sort(&sources, rows.start * width, rows.len() * width);
            let (mut points, mut start) = (Vec::with_capacity(sorted.len() + ends.len() / 2), 0);
            for (y, ends) in rows.zip(ends.chunks(width)) {
                for (x, &end) in ends.iter().enumerate() {
                    let first = points.len();
                    for &&point in &sorted[start..end as usize] {
                        points.push(point);
                    }
                    update(x, y, &mut points, first);
                    start = end as usize;
                }
            }
            points
        };
        self.bands = (0..height.div_ceil(BAND)).into_par_iter().map(update_band).collect();

        let rests: Vec<_> = sources.into_par_iter().map(|source| source.rest(life)).collect();
        let mut gathered: Vec<Vec<Point>> = Vec::new();
        for rest in rests.into_iter().filter(|rest| !rest.is_empty()) {
            match gathered.last_mut() {
                Some(last) if last.len() < SMALLEST_BLOCK => last.extend(rest),
                _ => gathered.push(rest),
            }
        }
        self.parked.par_extend(gathered.into_par_iter().map(|points| Block::new(points, life)));
    }
}

/// The points of `count` pixels from `first` on, and where each pixel's end.
fn sort(sources: &[Projected], first: usize, count: usize) -> (Vec<&Point>, Vec<u32>) {
    let overlaps =
        |it: &&Projected| (it.least as usize) < first + count && it.most as usize >= first;
    let mut places = vec![0u32; count];
    for source in sources.iter().filter(overlaps) {
        for &pixel in &source.pixels {
            if let Some(place) = places.get_mut((pixel as usize).wrapping_sub(first)) {
                *place += 1;
            }
        }
    }
    let mut total = 0;
    for place in &mut places {
        total += std::mem::replace(place, total);
    }
    let Some(any) = sources.iter().find_map(|source| source.points.first()) else {
        return (Vec::new(), places);
    };
    let mut sorted = vec![any; total as usize];
    for source in sources.iter().filter(overlaps) {
        for (&pixel, point) in source.pixels.iter().zip(&source.points) {
            if let Some(place) = places.get_mut((pixel as usize).wrapping_sub(first)) {
                sorted[*place as usize] = point;
                *place += 1;
            }
        }
    }
    (sorted, places)
}
