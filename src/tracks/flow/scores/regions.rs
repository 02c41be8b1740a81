//! The regions of a frame pair over which flow errors are summed up.

use crate::metrics::{Regions, dilate};
use crate::model::{Flow, Grid, Image, Mask, Region, Size};
use crate::tracks::flow::metrics::region;
use fearless_simd::{Level, dispatch};

const DISCONTINUITY: u8 = 1;
const UNTEXTURED: u8 = 2;
const OCCLUDED: u8 = 4;
/// The class divided by this is the speed band: 0, 1 or 2.
const SPEED: u8 = 8;

/// The pixels of one region, for showing it.
pub fn region_mask(
    wanted: Region,
    truth: Option<&Flow>,
    first: &Image,
    occluded: Option<&Mask>,
) -> Mask {
    let classes = classes(first.size(), truth, Some(first), occluded);
    let contains = membership(truth, occluded);
    classes.map(|class| class != Regions::UNKNOWN && contains(wanted, class))
}

/// Without true flow every pixel counts as known.
pub fn regions_of(
    size: Size,
    truth: Option<&Flow>,
    first: Option<&Image>,
    occluded: Option<&Mask>,
) -> Regions {
    let classes = dispatch!(Level::new(), _simd => classes(size, truth, first, occluded));
    Regions::new(classes, &region::EVERY, membership(truth, occluded))
}

/// Whether a region has the pixels of a class.
fn membership(truth: Option<&Flow>, occluded: Option<&Mask>) -> impl Fn(Region, u8) -> bool {
    move |region, class| match region {
        region::DISCONTINUOUS => class & DISCONTINUITY != 0,
        region::UNTEXTURED => class & UNTEXTURED != 0,
        region::SLOW => truth.is_some() && class / SPEED == 0,
        region::MEDIUM => class / SPEED == 1,
        region::FAST => class / SPEED == 2,
        region::MATCHED => occluded.is_some() && class & OCCLUDED == 0,
        region::UNMATCHED => class & OCCLUDED != 0,
        _ => true,
    }
}

#[inline(always)]
fn classes(
    size: Size,
    truth: Option<&Flow>,
    first: Option<&Image>,
    occluded: Option<&Mask>,
) -> Grid<u8> {
    #[inline(always)]
    fn mark(classes: &mut Grid<u8>, mask: &Mask, wanted: bool, bit: u8) {
        for (class, &is_set) in classes.data_mut().iter_mut().zip(mask.data()) {
            *class |= u8::from(is_set == wanted) * bit;
        }
    }
    let mut classes = Grid::filled(size, 0u8);
    if let Some(first) = first {
        let edges = steep(
            size,
            24.5,
            #[inline(always)]
            |y, [luma]| {
                luma.iter_mut().zip(first.luma_255_of_row(y)).for_each(|(to, from)| *to = from)
            },
        );
        mark(&mut classes, &dilate(&edges, 1), false, UNTEXTURED);
    }
    if let Some(occluded) = occluded {
        mark(&mut classes, occluded, true, OCCLUDED);
    }
    if let Some(Flow { u, v }) = truth {
        let edges = steep(
            size,
            1.0,
            #[inline(always)]
            |y, [to_u, to_v]| {
                for ((to_u, to_v), (&u, &v)) in
                    to_u.iter_mut().zip(to_v).zip(u.row(y).iter().zip(v.row(y)))
                {
                    (*to_u, *to_v) = if Flow::is_known(u, v) {
                        (u.into(), v.into())
                    } else {
                        (f64::NAN, f64::NAN)
                    };
                }
            },
        );
        mark(&mut classes, &dilate(&edges, 4), true, DISCONTINUITY);
        for (class, (&u, &v)) in classes.data_mut().iter_mut().zip(u.data().iter().zip(v.data())) {
            let squared = f64::from(u) * f64::from(u) + f64::from(v) * f64::from(v);
            let band = (u8::from(squared >= 100.0) + u8::from(squared >= 1600.0)) * SPEED;
            *class = if Flow::is_known(u, v) { *class | band } else { Regions::UNKNOWN };
        }
    }
    classes
}

/// Where the squared forward differences, summed over the planes, exceed `limit`. `read` fills in
/// a row of each plane, with NaN for a pixel that takes no part.
#[inline(always)]
fn steep<const N: usize>(size: Size, limit: f64, read: impl Fn(usize, &mut [Vec<f64>; N])) -> Mask {
    #[inline(always)]
    fn add(sums: &mut [f64], from: &[f64], to: &[f64]) {
        for (sum, (from, to)) in sums.iter_mut().zip(from.iter().zip(to)) {
            let squared = (to - from) * (to - from);
            *sum += if squared.is_nan() { 0.0 } else { squared };
        }
    }
    let mut mask = Mask::filled(size, false);
    let mut squared = vec![0.0; size.width];
    let [mut rows, mut below] = [0; 2].map(|_| [0; N].map(|_| squared.clone()));
    read(0, &mut below);
    for y in 0..size.height {
        std::mem::swap(&mut rows, &mut below);
        read((y + 1).min(size.height - 1), &mut below);
        squared.fill(0.0);
        for (row, below) in rows.iter().zip(&below) {
            add(&mut squared, row, &row[1..]);
            add(&mut squared, row, below);
        }
        for (out, &sum) in mask.row_mut(y).iter_mut().zip(&squared) {
            *out = sum > limit;
        }
    }
    mask
}
