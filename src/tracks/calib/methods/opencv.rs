//! The solver `opencv`, with OpenCV's default settings.

use crate::camera::{Lens, LensModel};
use crate::external::opencv::{self, Call};
use crate::model::Size;
use crate::tracks::calib::geometry::{Corner, View};
use anyhow::{Context, Result, ensure};

pub fn solve(views: &[&View], size: Size, model: LensModel) -> Result<Lens> {
    let attempt = |model, guess| fit(views, size, model, guess);
    let mut best = attempt(model, None);
    // The fisheye solver often throws or strays from its own start, so it gets a second chance.
    if model == LensModel::Fisheye && !best.as_ref().is_ok_and(|(rms, _)| *rms < 1.0) {
        let second = attempt(LensModel::OpenCv5, None)
            .and_then(|(_, pinhole)| attempt(model, Some(pinhole)));
        if second.as_ref().is_ok_and(|second| !best.as_ref().is_ok_and(|first| first.0 <= second.0))
        {
            best = second;
        }
    }
    Ok(best?.1)
}

fn fit(views: &[&View], size: Size, model: LensModel, guess: Option<Lens>) -> Result<(f64, Lens)> {
    let mut lens =
        guess.as_ref().map_or(Lens::centred(model, size, 1.0), |guess| guess.as_model(model));
    let corner = |corner: &Corner| {
        [corner.place.x, corner.place.y, corner.pixel.x, corner.pixel.y].map(|it| it as f32)
    };
    let wanted = opencv::Calibration {
        size: [size.width, size.height],
        views: views.iter().map(|view| view.iter().map(corner).collect()).collect(),
        is_fisheye: model == LensModel::Fisheye,
        coefficients: model.count(),
        matrix: std::array::from_fn(|index| lens.parameters()[index]),
        is_guess: guess.is_some(),
    };
    ensure!(wanted.matrix.iter().all(|value| value.is_finite()), "the solver diverged");
    let numbers: Vec<f64> = opencv::call(Call::Calibrate(wanted), &[])?;
    let (error, values) = numbers.split_first().context("OpenCV gave no lens")?;
    lens.parameters_mut().iter_mut().zip(values).for_each(|(parameter, value)| *parameter = *value);
    Ok((*error, lens))
}
