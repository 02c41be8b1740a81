//! The regions of a frame pair over which flow errors are summed up.

use crate::metrics::Regions;
use crate::model::{Flow, Grid, Image, Mask, Region, Size};
use crate::tracks::flow::metrics::region;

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
    let (regions, mut mask) = (
        regions_of(first.size(), truth, Some(&first.luma_255()), occluded),
        Mask::filled(first.size(), false),
    );
    for &run in
        regions.members.iter().filter(|(region, _)| *region == wanted).flat_map(|(_, runs)| runs)
    {
        regions.pixels[regions.runs[run].clone()]
            .iter()
            .for_each(|&pixel| mask.data_mut()[pixel as usize] = true);
    }
    mask
}

/// Without true flow every pixel counts as known.
pub fn regions_of(
    size: Size,
    truth: Option<&Flow>,
    luma: Option<&Grid<f64>>,
    occluded: Option<&Mask>,
) -> Regions {
    let mut classes = Grid::filled(size, 0u8);
    let known = truth.map_or_else(|| Mask::filled(size, true), Flow::known);
    if let Some(luma) = luma {
        let textured = dilate(&steep([luma], &Mask::filled(size, true), 24.5), 1);
        classes = classes
            .zip_map(&textured, |class, textured| class | if textured { 0 } else { UNTEXTURED });
    }
    if let Some(occluded) = occluded {
        classes = classes
            .zip_map(occluded, |class, occluded| class | if occluded { OCCLUDED } else { 0 });
    }
    if let Some(truth) = truth {
        let edges = dilate(&steep([&truth.u, &truth.v], &known, 1.0), 4);
        let bands = truth.u.zip_map(&truth.v, |u, v| {
            let squared = f64::from(u).powi(2) + f64::from(v).powi(2);
            (u8::from(squared >= 100.0) + u8::from(squared >= 1600.0)) * SPEED
        });
        classes =
            classes.zip_map(&edges, |class, edge| class | if edge { DISCONTINUITY } else { 0 });
        classes = classes.zip_map(&bands, |class, band| class | band);
    }
    let classes =
        classes.zip_map(&known, |class, known| if known { class } else { Regions::UNKNOWN });

    let contains = |region: Region, class: u8| match region {
        region::DISCONTINUOUS => class & DISCONTINUITY != 0,
        region::UNTEXTURED => class & UNTEXTURED != 0,
        region::SLOW => truth.is_some() && class / SPEED == 0,
        region::MEDIUM => class / SPEED == 1,
        region::FAST => class / SPEED == 2,
        region::MATCHED => occluded.is_some() && class & OCCLUDED == 0,
        region::UNMATCHED => class & OCCLUDED != 0,
        _ => true,
    };
    Regions::new(&classes, &region::EVERY, contains)
}

/// Where the squared forward differences between known pixels, summed over the planes, exceed
/// `limit`.
fn steep<T: Copy + Into<f64>, const N: usize>(
    planes: [&Grid<T>; N],
    known: &Mask,
    limit: f64,
) -> Mask {
    let size = known.size();
    let mut mask = Mask::filled(size, false);
    let mut squared = vec![0.0f64; size.width];
    let add = |sums: &mut [f64], values: [&[T]; 2], known: [&[bool]; 2]| {
        let steps = values[0].iter().zip(values[1]).zip(known[0].iter().zip(known[1]));
        for (sum, ((&from, &to), (&a, &b))) in sums.iter_mut().zip(steps) {
            let step = to.into() - from.into();
            *sum += if a & b { step * step } else { 0.0 };
        }
    };
    for y in 0..size.height {
        squared.fill(0.0);
        for plane in planes {
            add(
                &mut squared,
                [plane.row(y), &plane.row(y)[1..]],
                [known.row(y), &known.row(y)[1..]],
            );
            if y + 1 < size.height {
                add(
                    &mut squared,
                    [plane.row(y), plane.row(y + 1)],
                    [known.row(y), known.row(y + 1)],
                );
            }
        }
        for (out, &sum) in mask.row_mut(y).iter_mut().zip(&squared) {
            *out = sum > limit;
        }
    }
    mask
}

/// Dilation by a square that reaches `radius` pixels each way.
pub fn dilate(mask: &Mask, radius: usize) -> Mask {
    let size = mask.size();
    let include =
        |into: &mut [bool], from: &[bool]| into.iter_mut().zip(from).for_each(|(a, &b)| *a |= b);
    let mut result = Mask::filled(size, false);
    let mut column_wise = vec![false; size.width];
    for y in 0..size.height {
        column_wise.fill(false);
        for source in y.saturating_sub(radius)..size.height.min(y + radius + 1) {
            include(&mut column_wise, mask.row(source));
        }
        for shift in 0..size.width.min(radius + 1) {
            include(result.row_mut(y), &column_wise[shift..]);
            include(&mut result.row_mut(y)[shift..], &column_wise);
        }
    }
    result
}
