//! The disparities of both views: completed from what is given, or estimated by a matcher.

use super::backward::warp_disparity;
use super::blend::SAME_SURFACE;
use super::fill::filled;
use crate::model::{Plane, Size};
use crate::motion::stereo::Matcher;
use crate::tracks::retarget::frame::{Frame, luma};
use crate::tracks::retarget::geometry::{Eye, Mapping, Target};
use crate::tracks::retarget::item::{Disparities, Shot};
use anyhow::{Context, Result, ensure};

/// The given one, or else the left one as the right camera sees it, with its holes.
pub fn of_right_view(given: &Disparities) -> Plane {
    given.right.clone().unwrap_or_else(|| {
        let target = Target::new(Mapping::Baseline(1.0), Eye::Right);
        let left = filled(given.left.clone());
        warp_disparity(&[(&left, target.motion(Eye::Left, left.size()))], SAME_SURFACE)
    })
}

/// Known everywhere, and with the right picture moved by `shift` pixels.
pub fn completed(mut given: Disparities, shift: f32) -> Result<[Plane; 2]> {
    let right = given.right.take().unwrap_or_else(|| of_right_view(&given));
    let mut maps = [given.left, right].map(filled);
    ensure!(
        maps.iter().all(|map| map.at(0, 0).is_finite()),
        "by the disparity, the two views have no point in common"
    );
    if shift != 0.0 {
        maps.iter_mut().flat_map(Plane::data_mut).for_each(|value| *value += shift);
    }
    Ok(maps)
}

/// Known everywhere. Without a matcher they are the item's own.
pub fn of_shot(shot: &Shot, matcher: Option<&Matcher>) -> Result<[Plane; 2]> {
    let given = match matcher {
        Some(matcher) => estimate(matcher, &shot.frames, None)?.context("it finds no match")?,
        None => shot.disparities.clone(),
    };
    completed(given, 0.0)
}

/// The least and the greatest x_left − x_right that is tried.
pub type Search = [isize; 2];

/// `None` if there is nothing to match, as in a fade to black.
pub fn estimate(
    matcher: &Matcher,
    frames: &[Frame; 2],
    search: Option<Search>,
) -> Result<Option<Disparities>> {
    let lumas = frames.each_ref().map(|frame| frame.colors.map(luma));
    let width = frames[0].size().width;
    ensure!(
        search.iter().flatten().all(|end| end.unsigned_abs() < width),
        "the search for disparities reaches beyond its width of {width} px"
    );
    // There every disparity fits, and a matcher would take the first.
    let is_blank =
        |plane: &Plane| plane.data().chunks(width).all(|row| row.iter().all(|&it| it == row[0]));
    if lumas.iter().any(is_blank) {
        return Ok(None);
    }
    let search = search.map_or_else(|| find_search(matcher, &lumas), Ok)?;
    let [left, right] = match_both(matcher, &lumas, search)?;
    let has_matches = |map: &Plane| map.data().iter().any(|it| it.is_finite());
    Ok((has_matches(&left) && has_matches(&right))
        .then_some(Disparities { left, right: Some(right) }))
}

/// From small copies, which are searched by a quarter of the width each way.
fn find_search(matcher: &Matcher, lumas: &[Plane; 2]) -> Result<Search> {
    const WIDTH: usize = 256;
    let size = lumas[0].size();
    let factor = size.width.div_ceil(WIDTH).min(size.height.div_ceil(16));
    let reach = (size.width / factor).div_ceil(4) as isize;
    let [left, right] =
        match_both(matcher, &lumas.each_ref().map(|it| it.binned(factor)), [-reach, reach])?;
    let mut agreed = Vec::new();
    for y in 0..left.size().height {
        let is_agreed = |&(x, &own): &(usize, &f32)| {
            let partner = usize::try_from((x as f32 + own).round() as isize).ok();
            partner
                .and_then(|x| right.row(y).get(x))
                .is_some_and(|it| (it - own).abs() <= SAME_SURFACE)
        };
        agreed.extend(left.row(y).iter().enumerate().filter(is_agreed).map(|(_, own)| -own));
    }
    agreed.sort_by(f32::total_cmp);
    let (outliers, whole) = (agreed.len() / 1000, reach * factor as isize);
    let Some((low, high)) = agreed.get(outliers).zip(agreed.iter().nth_back(outliers)) else {
        return Ok([-whole, whole]);
    };
    // Small things may be nearer or farther than what the copies show.
    let margin = 2.0 + 0.1 * (high - low);
    Ok([low - margin, high + margin].map(|end| (end * factor as f32).round() as isize))
}

/// The right view's is found in the mirror, where it is the left one.
fn match_both(matcher: &Matcher, [left, right]: &[Plane; 2], search: Search) -> Result<[Plane; 2]> {
    let mirror = |plane: &Plane| {
        Plane::from_fn(plane.size(), |x, y| plane.at(plane.size().width - 1 - x, y))
    };
    let mirrored = match_left(matcher, &mirror(right), &mirror(left), search)?;
    Ok([match_left(matcher, left, right, search)?, mirror(&mirrored)])
}

/// Matchers search from 0 on, so one picture is moved by the start of the search.
fn match_left(
    matcher: &Matcher,
    left: &Plane,
    right: &Plane,
    [low, high]: Search,
) -> Result<Plane> {
    let (size, lead) = (left.size(), (-low).max(0));
    let padded = |plane: &Plane, by: isize| {
        let size = Size::new(size.width + low.unsigned_abs(), size.height);
        Plane::from_fn(size, |x, y| plane.clamped(x as isize - by, y as isize))
    };
    let count = (high - low) as usize + 1;
    let found = matcher.estimate(&padded(left, lead), &padded(right, lead + low), count)?;
    Ok(Plane::from_fn(size, |x, y| -(found.at(x + lead as usize, y) + low as f32)))
}
