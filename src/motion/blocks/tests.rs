use super::*;
use crate::kernels::tests::{at_every_level, noise};

fn settings(text: &str) -> Settings {
    let mut settings = Settings::new(PARAMETERS.into());
    settings.apply(text).unwrap();
    settings
}

/// Every step of every cell, straight from the definitions.
fn plain_steps(frames: [&Plane; 2], cost: &str, range: i32, margin: isize) -> Grid<IVec2> {
    let size = frames[0].size();
    let code = |frame: &Plane, x: isize, y: isize| {
        let (x, y) = (x.clamp(0, size.width as isize - 1), y.clamp(0, size.height as isize - 1));
        (0..9)
            .map(|index| {
                frame.clamped(x + index % 3 * 2 - 2, y + index / 3 * 2 - 2) > frame.clamped(x, y)
            })
            .collect::<Vec<_>>()
    };
    Grid::from_fn(Size::new(size.width.div_ceil(8), size.height.div_ceil(8)), |x, y| {
        let along = |cell: usize| (cell as isize - margin) * 8..(cell as isize + margin + 1) * 8;
        let total = |step: &IVec2| {
            let pairs = along(y).flat_map(|y| {
                along(x).map(move |x| ((x, y), (x + step.x as isize, y + step.y as isize)))
            });
            let values = pairs.clone().map(|(a, b)| {
                (f64::from(frames[0].clamped(a.0, a.1)), f64::from(frames[1].clamped(b.0, b.1)))
            });
            let count = pairs.clone().count() as f64;
            let mean = values.clone().map(|(_, b)| b).sum::<f64>() / count;
            let differing = |(a, b): ((isize, isize), (isize, isize))| {
                code(frames[0], a.0, a.1)
                    .iter()
                    .zip(code(frames[1], b.0, b.1))
                    .filter(|(a, b)| *a != b)
                    .count() as f64
            };
            f64::from(length_penalty(*step))
                + match cost {
                    "sad" => values.map(|(a, b)| 4.0 * (a - b).abs()).sum(),
                    "census" => pairs.map(differing).sum(),
                    _ => {
                        let energy =
                            values.clone().map(|(_, b)| (b - mean).powi(2)).sum::<f64>() + count;
                        -values.map(|(a, b)| a * (b - mean)).sum::<f64>() / energy.sqrt()
                    }
                }
        };
        let steps = (-range..=range).flat_map(|y| (-range..=range).map(move |x| IVec2::new(x, y)));
        steps.map(|step| (total(&step), step)).min_by(|a, b| a.0.total_cmp(&b.0)).unwrap().1
    })
}

#[test]
fn full_search_finds_the_steps_of_a_plain_one_on_every_processor_and_the_adapter() {
    for (size, range, margin) in [(Size::new(19, 11), 9, 1), (Size::new(203, 7), 2, 0)] {
        let frames = [1, 2].map(|seed| noise(size, seed).map(|value| (value * 255.0).round()));
        for cost in ["sad", "census", "ncc"] {
            let expected = plain_steps(frames.each_ref(), cost, range, margin);
            let search = Search::new(
                frames.each_ref(),
                &settings(&format!("cost={cost},margin={margin}")),
                range as usize,
            );
            at_every_level(|| assert_eq!(full::steps(&search), expected, "{cost}"));
            assert_eq!(gpu::steps(Gpu::shared().unwrap(), &search).unwrap(), expected, "{cost}");
        }
    }
}
