//! Whether true flow fits its frames, or would fit them better if a common slip were undone.

use super::{FLOW, Pair};
use crate::datasets::misfit::{CLEARLY_BETTER, misfit, texture};
use crate::datasets::properties::lengths;
use crate::datasets::{Doubt, Neighbours};
use crate::formats::flow::{self, Assumption, PngCoding};
use crate::formats::read_frame;
use crate::model::{Flow, Item};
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
            "the magnitude of {beyond} of {known} vectors exceeds the frame's diagonal; the longest \
             has {longest:.0} px"
        )
    })
}
