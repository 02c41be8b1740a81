//! Whether true flow fits its frames, or would fit them better if a common slip were undone.

use super::{FLOW, Pair};
use crate::datasets::properties::{brightness, lengths};
use crate::datasets::{Doubt, Neighbours};
use crate::formats::flow::{self, Assumption, PngCoding};
use crate::formats::read_frame;
use crate::model::{Flow, Image, Item, Plane};
use anyhow::{Result, ensure};
use std::path::Path;

/// What a slip is called, whether it turns the rows over, and what undoes it.
type Mistake = (&'static str, bool, fn(f32, f32) -> (f32, f32));

const MISTAKES: [Mistake; 8] = [
    ("with its sign flipped", false, |u, v| (-u, -v)),
    ("with u and v swapped", false, |u, v| (v, u)),
    ("with its rows upside down", true, |u, v| (u, v)),
    ("multiplied by a factor of 2", false, |u, v| (2.0 * u, 2.0 * v)),
    ("divided by a factor of 2", false, |u, v| (u / 2.0, v / 2.0)),
    ("with the sign of u flipped", false, |u, v| (-u, v)),
    ("with the sign of v flipped", false, |u, v| (u, -v)),
    ("with its rows upside down and the sign of v flipped", true, |u, v| (u, -v)),
];
/// Another reading must leave less than this share of the truth's own misfit, and of a wrong
/// flow's.
const CLEARLY_BETTER: f32 = 0.8;

pub fn doubt(item: &Item, Neighbours { before, after }: Neighbours) -> Result<Option<Doubt>> {
    let Pair { first, second, flow: Some(flow), .. } = Pair::load(item)? else { return Ok(None) };
    if let Some(detail) = absurdity(&flow) {
        return Ok(Some(Doubt { problem: "absurd truth", detail }));
    }
    let (first, second, height) = (texture(&first), texture(&second), flow.height());
    let as_stored = |x, y| flow.get(x, y);
    let own = misfit(&first, &second, as_stored).unwrap_or(1.0);
    let mut others = Vec::from_iter(MISTAKES.map(|(name, is_turned, undo)| {
        let vector =
            |x, y| flow.get(x, if is_turned { height - 1 - y } else { y }).map(|(u, v)| undo(u, v));
        (name, misfit(&first, &second, vector))
    }));
    let neighbour = |path: Option<&Path>| {
        Some(texture(&read_frame(path?, flow.size()).ok().filter(|it| it.size() == flow.size())?))
    };
    others.extend(
        neighbour(before)
            .map(|it| ("at an offset of one frame earlier", misfit(&it, &first, as_stored))),
    );
    others.extend(
        neighbour(after)
            .map(|it| ("at an offset of one frame later", misfit(&second, &it, as_stored))),
    );
    // The first of two nearly equal readings is the simpler.
    let best = others
        .into_iter()
        .filter_map(|(name, misfit)| Some((name, misfit?)))
        .reduce(|a, b| if b.1 < 0.97 * a.1 { b } else { a });
    Ok(best.filter(|best| best.1 < CLEARLY_BETTER * own.min(1.0)).map(|(name, misfit)| Doubt {
        problem: "suspect truth",
        detail: format!(
            "the flow fits the frames better {name} (misfit {misfit:.2} against {own:.2})"
        ),
    }))
}

/// A PNG that could be KITTI's or Virtual KITTI's is read as KITTI's only if the frames allow it.
pub fn vet_coding(item: &Item, pair: &Pair) -> Result<()> {
    let (Some(Assumption::KittiNotVirtual), Some(kitti)) = (pair.assumption, &pair.flow) else {
        return Ok(());
    };
    let path = item.required_path(FLOW)?;
    let other = flow::read(&path, Some(PngCoding::VirtualKitti))?.flow;
    let (first, second) = (texture(&pair.first), texture(&pair.second));
    let [own, other] =
        [kitti, &other].map(|it| misfit(&first, &second, |x, y| it.get(x, y)).unwrap_or(1.0));
    ensure!(
        other >= CLEARLY_BETTER * own.min(1.0),
        "{}: this fits the frames as Virtual KITTI's flow, not as KITTI's; import it with --first, \
         --second, --truth and --truth-format virtual-kitti",
        path.display()
    );
    Ok(())
}

fn absurdity(flow: &Flow) -> Option<String> {
    let diagonal = (flow.width() as f64).hypot(flow.height() as f64);
    let (known, longest) =
        lengths(flow).fold((0, 0.0), |(count, longest), length| (count + 1, length.max(longest)));
    let beyond = lengths(flow).filter(|&length| length > diagonal).count();
    (beyond * 100 > known || longest > 2.0 * diagonal).then(|| {
        format!(
            "the magnitude of {beyond} of {known} vectors exceeds the frame's diagonal, by up to \
             {longest:.0} px"
        )
    })
}

/// Fine detail, without the noise of single pixels and without changes of lighting.
fn texture(image: &Image) -> Plane {
    let boxed = |plane: &Plane, radius: isize| {
        let pass = |plane: &Plane, right: isize, down: isize| {
            Plane::from_fn(plane.size(), |x, y| {
                let values = (-radius..=radius)
                    .map(|step| plane.clamped(x as isize + step * right, y as isize + step * down));
                values.sum::<f32>() / (2 * radius + 1) as f32
            })
        };
        pass(&pass(plane, 1, 0), 0, 1)
    };
    let fine = boxed(&brightness(image), 1);
    fine.zip_map(&boxed(&fine, 4), |fine, coarse| fine - coarse)
}

/// The warping error as a share of that with vectors 3 px off: near 0 for the right flow and near 1
/// for a wrong one, whatever the texture of the pixels that it is known at.
fn misfit(
    first: &Plane,
    second: &Plane,
    vector: impl Fn(usize, usize) -> Option<(f32, f32)>,
) -> Option<f32> {
    const OFF: f32 = 3.0;
    const SAMPLES: usize = 40_000;
    let size = first.size();
    let stride = (size.pixels() / SAMPLES).isqrt().max(1);
    let is_inside = |place: f32, length: usize| (OFF..length as f32 - OFF - 1.0).contains(&place);
    let (mut own, mut off, mut count) = (0.0, 0.0, 0);
    for (x, y) in (0..size.height)
        .step_by(stride)
        .flat_map(|y| (0..size.width).step_by(stride).map(move |x| (x, y)))
    {
        let target = vector(x, y).map(|(u, v)| (x as f32 + u, y as f32 + v));
        let Some((to_x, to_y)) =
            target.filter(|to| is_inside(to.0, size.width) && is_inside(to.1, size.height))
        else {
            continue;
        };
        // The root keeps occlusions from outweighing the rest.
        let error = |(right, down): (f32, f32)| {
            (first.at(x, y) - second.bilinear(to_x + right, to_y + down)).abs().sqrt()
        };
        own += error((0.0, 0.0));
        off +=
            [(OFF, 0.0), (-OFF, 0.0), (0.0, OFF), (0.0, -OFF)].map(error).iter().sum::<f32>() / 4.0;
        count += 1;
    }
    (count >= 300 && off > 0.1 * count as f32).then(|| (own / off).powi(2))
}
