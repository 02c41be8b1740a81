//! The contract of a user's command, and the case on which `method check` tries it.

use super::case::{Drawing, near_distance};
use super::methods::own::{INPUTS, from_gl_depth};
use super::metrics::{ANGLE, MEAN};
use super::scores::errors::Drawn;
use super::scores::probes;
use super::setup::{self, NEAR, Setup};
use crate::model::{Evaluation, Item, Progress, Region, Size, Storable};
use crate::render::Projection;
use crate::tracks::{Contract, kinds};
use anyhow::{Context, Result, bail, ensure};
use glam::{DMat4, DVec2, DVec3};
use std::path::Path;

pub const CONTRACT: Contract = Contract { inputs: &INPUTS, trial, verdict };

/// Two stereo screens at an angle, seen from off their centres, so that no mistake cancels out.
const TRIAL: &str = r#"
observer.position = [0.2, 1.3, 0.3]

[[windows]]
name = "front"
size = [48, 32]
corners = [[-1, 0.4, -1.2], [1.1, 0.4, -1.2], [-1, 1.8, -1.2]]
output = "rows"

[[windows]]
name = "side"
size = [32, 30]
corners = [[1.1, 0.4, -1.2], [2, 0.4, 0], [1.1, 1.80625, -1.2]]
output = "rows"
"#;

fn trial_setup() -> Result<Setup> {
    setup::toml::decode(Path::new("the trial"), TRIAL)
}

fn trial(folder: &Path, _: &dyn Progress) -> Result<Item> {
    super::item::write(&trial_setup()?, folder, "trial")?;
    Ok(kinds().discover_written(folder)?.items.swap_remove(0))
}

fn verdict(evaluation: &Evaluation) -> Result<String> {
    let (setup, drawing) =
        (trial_setup()?, evaluation.output.as_ref().and_then(Drawing::from_output));
    let (drawing, head) = (drawing.context("its matrices were not kept")?, setup.head_at(0.0));
    let given = Vec::from_iter(drawing.matrices.iter().map(DMat4::from_cols_array));
    let error = |mend: &dyn Fn(DMat4) -> DMat4| {
        let of_view = |(view, matrix): (setup::View, &DMat4)| {
            let drawn = Drawn { screen: setup.screen(view, head), matrix: mend(*matrix) };
            let eye = setup.eye(view.eye, head);
            let point = |probe: DVec2| eye.lerp(drawn.screen.place(probe), 2.0);
            probes().map(|probe| drawn.angle(eye, point(probe))).sum::<f64>()
        };
        setup.views().into_iter().zip(&given).map(of_view).sum::<f64>()
    };
    let mean = ANGLE.find(Region::ALL, MEAN, &evaluation.scores).unwrap_or(f64::NAN);
    let facts = format!("its mean angular error is {mean:.4}°");
    let flip = |x, y| move |matrix| DMat4::from_scale(DVec3::new(x, y, 1.0)) * matrix;
    let mistakes: [(&dyn Fn(DMat4) -> DMat4, &str); 5] = [
        (&|it| it.transpose(), "the matrices are transposed: each must multiply a column vector"),
        (&flip(1.0, -1.0), "y is flipped: the top of a screen has y = 1, unlike in Vulkan"),
        (&flip(-1.0, 1.0), "x is flipped: the right of a screen has x = 1"),
        (&flip(-1.0, -1.0), "x and y are flipped: the top right of a screen is (1, 1)"),
        (&|it| -it, "the sign is flipped: w must be positive in front of the eye"),
    ];
    let (as_given, errors) = (error(&|it| it), mistakes.map(|(mend, words)| (error(mend), words)));
    let likeliest = errors.into_iter().min_by(|a, b| a.0.total_cmp(&b.0));
    if let Some((_, mistake)) = likeliest.filter(|it| it.0 < 0.7 * as_given) {
        bail!("{mistake} ({facts})");
    }
    let eye = |view: usize| Projection::of_matrix(given[view], Size::new(1, 1)).map(|it| it.eye);
    let apart = (eye(1)? - eye(0)?).dot(head.turn * DVec3::X) / setup.eye_distance;
    ensure!(apart > -0.1, "the eyes are swapped: each view has its own position ({facts})");
    ensure!(
        apart > 0.1,
        "both eyes have the same camera: each view has its own position ({facts})"
    );
    let fits = |matrix| near_distance(matrix).is_some_and(|near| (near / NEAR - 1.0).abs() < 0.01);
    match (drawing.has_gl_depth, fits(given[0]), fits(from_gl_depth(given[0]))) {
        (false, false, true) => {
            bail!("its depth runs from -1 to 1: add it with --parameter depth=gl")
        }
        (true, true, false) => bail!("its depth runs from 0 to 1: leave out --parameter depth=gl"),
        _ => Ok([facts].iter().chain(&evaluation.warnings).cloned().collect::<Vec<_>>().join("; ")),
    }
}
