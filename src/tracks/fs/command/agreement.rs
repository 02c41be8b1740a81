//! What `compensate` can tell without truth: how well the channels agree before and after.

use crate::kernels::{PaddedPlane, shrunk};
use crate::model::{Image, Plane, Table, Value};
use crate::tracks::fs::methods::Edges;

/// Larger images are judged at this size, where their noise does not drown their edges.
const JUDGED_PIXELS: f32 = 1e6;
/// A smaller change of agreement is none.
const LEAST_CHANGE: f32 = 0.01;
/// Matching raises even unrelated channels to nearly this.
const CHANCE: f32 = 0.3;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Effect {
    Better,
    Same,
    Worse,
    Unknown,
}

impl Effect {
    fn of(channel: Option<[f32; 2]>) -> Self {
        match channel {
            None => Self::Unknown,
            Some([before, after]) if after < before - LEAST_CHANGE => Self::Worse,
            Some([_, after]) if after < CHANCE => Self::Unknown,
            Some([before, after]) if after > before + LEAST_CHANGE => Self::Better,
            Some(_) => Self::Same,
        }
    }

    fn name(self) -> &'static str {
        ["better", "same", "worse", "unknown"][self as usize]
    }
}

/// One image's agreement.
pub struct Agreement {
    /// Of each later channel with the first, before and after. `None` without edges.
    channels: Vec<Option<[f32; 2]>>,
    /// The share of those channels' values that is filled in.
    filled: Option<f64>,
}

impl Agreement {
    /// Filled pixels are left out, as they are made to agree.
    pub fn new(before: &Image, after: &Image, filled: Option<&Image>) -> Self {
        let factor = (JUDGED_PIXELS / before.size().pixels() as f32).sqrt();
        let edges = |plane: &Plane| Edges::new(&shrunk(plane, factor));
        let reference = edges(&before.channels[0]);
        let channel = |index: usize| {
            let weight = match filled {
                Some(mask) => shrunk(&mask.channels[index].map(|it| f32::from(it == 0.0)), factor),
                None => PaddedPlane::filled(reference.0[0].size(), 1.0),
            };
            let of = |image: &Image| reference.agreement(&edges(&image.channels[index]), &weight);
            Some([of(before)?, of(after)?])
        };
        let share = |mask: &Image| {
            let later = &mask.channels[1..];
            let count = later.iter().flat_map(Plane::data).filter(|it| **it > 0.0).count();
            count as f64 / (later.len() * mask.size().pixels()) as f64
        };
        Self {
            channels: (1..before.channels.len()).map(channel).collect(),
            filled: filled.map(share),
        }
    }

    /// Before and after, over the channels that have edges.
    pub fn means(&self) -> Option<[f32; 2]> {
        let known = self.channels.iter().flatten();
        let count = known.clone().count();
        (count > 0).then(|| {
            [0, 1].map(|when| known.clone().map(|it| it[when]).sum::<f32>() / count as f32)
        })
    }

    /// The number of the channel that agrees least afterwards, and its agreement.
    fn weakest(&self) -> Option<(u64, f32)> {
        let known = (2..).zip(&self.channels).filter_map(|(number, it)| Some((number, (*it)?[1])));
        known.min_by(|a, b| a.1.total_cmp(&b.1))
    }

    /// One channel that is worse off, or in doubt, outweighs any that gained.
    fn effect(&self) -> Effect {
        let occurs = |effect: &Effect| self.channels.iter().any(|it| Effect::of(*it) == *effect);
        [Effect::Worse, Effect::Unknown, Effect::Better]
            .into_iter()
            .find(occurs)
            .unwrap_or(Effect::Same)
    }
}

/// The agreement of each image of a sequence.
pub struct Report {
    pub sequence: String,
    pub images: Vec<Agreement>,
}

impl Report {
    pub fn warnings(&self, method: &str) -> impl Iterator<Item = String> {
        let texts = [
            (
                Effect::Worse,
                "did not help",
                "a channel agrees less than before; try another --method",
            ),
            (Effect::Same, "did not help", "the channels agree as they did before"),
            (
                Effect::Unknown,
                "may not have helped",
                "a channel shares too few edges with the first to tell; look at --preview",
            ),
        ];
        texts.into_iter().filter_map(move |(effect, outcome, reason)| {
            let concerned = (1..).zip(&self.images).filter(|(_, it)| it.effect() == effect);
            let numbers: Vec<usize> = concerned.map(|(number, _)| number).collect();
            (!numbers.is_empty()).then(|| {
                format!("{method} {outcome} in {} of {}: {reason}", listed(&numbers), self.sequence)
            })
        })
    }
}

fn listed(numbers: &[usize]) -> String {
    const SHOWN: usize = 8;
    let first: Vec<String> = numbers.iter().take(SHOWN).map(usize::to_string).collect();
    match numbers.len() {
        1 => format!("image {}", first[0]),
        count if count <= SHOWN => format!("images {}", first.join(", ")),
        count => format!("images {} and {} more", first.join(", "), count - SHOWN),
    }
}

pub fn table(reports: &[Report]) -> Table {
    let columns = [
        "sequence",
        "image",
        "agreement_before",
        "agreement_after",
        "effect",
        "weakest_channel",
        "weakest_after",
        "filled",
    ];
    let rows = reports.iter().flat_map(|report| {
        (1..).zip(&report.images).map(|(number, image)| {
            let mean = |when: usize| Value::number(image.means().map(|means| means[when].into()));
            vec![
                Value::text(&report.sequence),
                Value::Count(number),
                mean(0),
                mean(1),
                Value::text(image.effect().name()),
                image.weakest().map_or(Value::Missing, |(channel, _)| Value::Count(channel)),
                Value::number(image.weakest().map(|(_, after)| after.into())),
                Value::number(image.filled),
            ]
        })
    });
    Table::new(&columns, rows)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{Depth, Size};
    use crate::motion::tests::texture;

    /// The second channel is inverted, faint and `shift` pixels off.
    fn image(shift: f32) -> Image {
        let (picture, size) = (texture(3), Size::new(96, 80));
        let first = Plane::from_fn(size, |x, y| picture(x as f32, y as f32));
        let second = Plane::from_fn(size, |x, y| 40.0 - 0.1 * picture(x as f32 + shift, y as f32));
        Image { channels: vec![first, second], depth: Depth::Eight }
    }

    #[test]
    fn agreement_ignores_contrast_and_tells_help_from_harm() {
        let judged = |before, after| Agreement::new(&image(before), &image(after), None);
        let [before, after] = judged(30.0, 0.0).means().unwrap();
        assert!(before.abs() < 0.15 && (after - 1.0).abs() < 1e-3, "{before}, {after}");
        let effects =
            [(1.0, 0.0), (0.0, 0.0), (0.0, 1.0), (30.0, 30.0)].map(|(a, b)| judged(a, b).effect());
        assert_eq!(effects, [Effect::Better, Effect::Same, Effect::Worse, Effect::Unknown]);
    }

    #[test]
    fn filled_pixels_earn_no_agreement() {
        let (before, mut after, mut filled) = (image(30.0), image(0.0), image(0.0));
        filled.channels[1] = Plane::from_fn(before.size(), |_, y| if y < 40 { 255.0 } else { 0.0 });
        (36..80)
            .for_each(|y| after.channels[1].row_mut(y).copy_from_slice(before.channels[1].row(y)));
        let found = Agreement::new(&before, &after, Some(&filled));
        assert_eq!((found.effect(), found.filled), (Effect::Unknown, Some(0.5)));
    }
}
