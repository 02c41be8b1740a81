//! Pictures of the first pose: what the observer sees, each view, and its errors.

use super::case::{Drawing, SAMPLES, true_picture};
use super::draw::{Painter, as_observed, normalised};
use super::item;
use super::scores::errors::Drawn;
use super::scores::pictures::distances;
use super::setup::Setup;
use crate::datasets::views::{MISFIT, Subject, View, view};
use crate::model::{Grid, Image, Item, Plane};
use crate::paint::{self, Picture, Rgb};
use anyhow::{Result, ensure};

/// A file that cannot be read has one frame, which says why.
fn frames(item: &Item) -> usize {
    item::load(item).map_or(1, |setup| setup.views().len())
}

pub fn of_item(item: &Item) -> Vec<View> {
    vec![
        view("room", 1, |subject, _| Stage::of_item(subject)?.observed()),
        view("truth", frames(item), |subject, frame| Stage::of_item(subject)?.window(frame)),
    ]
}

pub fn of_result(item: &Item) -> Vec<View> {
    let frames = frames(item);
    vec![
        view("observer", 1, |subject, _| Stage::of_result(subject)?.observed()),
        view("windows", frames, |subject, frame| Stage::of_result(subject)?.window(frame)),
        view("error", frames, error),
        view("angle", frames, angle),
    ]
}

fn stored(subject: &Subject, setup: &Setup) -> Result<Drawing> {
    let drawing: Drawing = subject.output_of(subject.method)?;
    ensure!(drawing.matrices.len() == setup.views().len(), MISFIT);
    Ok(drawing)
}

struct Stage {
    setup: Setup,
    painter: Painter,
    /// Without one, the truth is shown.
    drawing: Option<Drawing>,
}

impl Stage {
    fn of_item(subject: &Subject) -> Result<Self> {
        let painter = Painter::new(&item::scene(subject.item)?, SAMPLES)?;
        Ok(Self { setup: item::load(subject.item)?, painter, drawing: None })
    }

    fn of_result(subject: &Subject) -> Result<Self> {
        let stage = Self::of_item(subject)?;
        Ok(Self { drawing: Some(stored(subject, &stage.setup)?), ..stage })
    }

    fn picture(&mut self, view: usize) -> Result<Grid<Rgb>> {
        let views = self.setup.views();
        ensure!(view < views.len(), MISFIT);
        let size = self.setup.windows[views[view].window].size;
        match &self.drawing {
            Some(drawing) => self.painter.draw(drawing.matrix(view), size, drawing.cube),
            None => true_picture(&self.painter, &self.setup, view),
        }
    }

    fn window(mut self, view: usize) -> Result<Picture> {
        let picture = paint::photo(Image::from_colors(&self.picture(view)?), None);
        Ok(picture.captioned(self.setup.label(self.setup.views()[view])))
    }

    fn observed(mut self) -> Result<Picture> {
        let setup = self.setup.clone();
        let colors = as_observed(&setup, setup.head_at(setup.times()[0]), |it| self.picture(it))?;
        Ok(paint::photo(Image::from_colors(&colors), None)
            .captioned("the screens from the first pose"))
    }
}

fn error(subject: &Subject, view: usize) -> Result<Picture> {
    let mut stage = Stage::of_result(subject)?;
    let picture = stage.picture(view)?;
    let errors =
        distances(picture.data(), true_picture(&stage.painter, &stage.setup, view)?.data());
    let errors = Plane::new(picture.size(), errors.data().iter().map(|&it| it as f32).collect());
    Ok(paint::scalar("error", errors, (0.0, 100.0 * subject.gain), "")
        .captioned(stage.setup.label(stage.setup.views()[view])))
}

fn angle(subject: &Subject, index: usize) -> Result<Picture> {
    let setup = item::load(subject.item)?;
    let (drawing, head) = (stored(subject, &setup)?, setup.head_at(setup.times()[0]));
    ensure!(index < drawing.matrices.len(), MISFIT);
    let view = setup.views()[index];
    let drawn = Drawn { screen: setup.screen(view, head), matrix: drawing.matrix(index) };
    let (eye, size) = (setup.eye(view.eye, head), setup.windows[view.window].size);
    let angles = Plane::from_fn(size, |x, y| {
        drawn.angle(eye, eye.lerp(drawn.screen.place(normalised(x, y, size)), 2.0)) as f32
    });
    Ok(paint::scalar("angle", angles, (0.0, 10.0 * subject.gain), " degrees")
        .captioned(format!("{}, twice as far as the screen", setup.label(view))))
}
