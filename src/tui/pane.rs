//! The pictures that are on screen. They are made, scaled and encoded off the UI thread.

use super::actions::Action;
use super::canvas::{Canvas, FAINT, HEADING, line, shortened};
use super::loader::Queue;
use crate::catalog::Catalog;
use crate::datasets::views::View;
use crate::paint::{Mapping, Picture, Viewport};
use crate::report::listings::file_summary;
use crate::runner::recall;
use crate::terminal::{Abilities, Drawing};
use anyhow::{Context, Result};
use glam::DVec2;
use ratatui::layout::{Constraint, Layout, Rect, Size};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

#[derive(Clone, Default, PartialEq)]
pub struct PictureRequest {
    pub item: i64,
    /// One picture for each; with none, one of the item alone.
    pub methods: Vec<String>,
    /// By default, and if the item has no such view, the first.
    pub view: &'static str,
    pub frame: usize,
    /// Doublings of the scale.
    pub scale: i32,
    pub viewport: Viewport,
}

pub struct Tile {
    pub picture: Arc<Picture>,
    pub mapping: Mapping,
    drawing: Drawing,
}

pub struct Shown {
    pub request: PictureRequest,
    pub views: Vec<View>,
    pub view: usize,
    pub files: String,
    pub tiles: Vec<Result<Tile>>,
    slot: Size,
}

/// The latest pictures, so that zooming and blinking read no file.
type RecentPictures = Arc<Mutex<Vec<(PictureRequest, Arc<Picture>)>>>;

#[derive(Default)]
pub struct Pane {
    asked: Option<(PictureRequest, Size, Abilities)>,
    pub shown: Option<Shown>,
    memory: RecentPictures,
}

fn make(
    catalog: &Catalog,
    request: PictureRequest,
    slot: Size,
    abilities: Abilities,
    memory: &RecentPictures,
) -> Result<Shown> {
    const REMEMBERED_PIXELS: usize = 8_000_000;
    let (item, mut memory) =
        (catalog.item(request.item)?, memory.lock().unwrap_or_else(PoisonError::into_inner));
    let views = recall::views(catalog, &item, request.methods.first().map(String::as_str))?;
    let place = views.iter().position(|view| view.name == request.view).unwrap_or(0);
    let view = views.get(place).context("this item has no pictures")?;
    let tile = |method: Option<&String>| {
        let methods = [method, request.methods.iter().find(|&other| Some(other) != method)];
        let key = PictureRequest {
            methods: methods.into_iter().flatten().cloned().collect(),
            view: view.name,
            frame: request.frame % view.frames,
            viewport: Viewport::default(),
            ..request
        };
        let picture = match memory.iter().position(|(known, _)| *known == key) {
            Some(index) => memory.remove(index).1,
            None => Arc::new(recall::picture(
                catalog,
                &item,
                methods.map(|method| method.map(String::as_str)),
                view,
                key.frame,
                (request.scale as f32).exp2(),
            )?),
        };
        memory.truncate((REMEMBERED_PIXELS / picture.colors.size().pixels()).clamp(3, 30));
        memory.insert(0, (key, picture.clone()));
        let (across, down) = abilities.resolution();
        let mapping = request.viewport.mapping(
            picture.colors.size(),
            DVec2::new(
                f64::from(slot.width) * f64::from(across),
                f64::from(slot.height) * f64::from(down),
            ),
        );
        let mut image = picture.rendered(mapping);
        let side = image.height() / 5;
        picture.legend.draw(&mut image, side);
        Ok(Tile { picture, mapping, drawing: Drawing::new(image, &abilities)? })
    };
    let tiles = (0..request.methods.len().max(1))
        .map(|index| request.methods.get(index))
        .map(tile)
        .collect();
    Ok(Shown { request, view: place, views, files: file_summary(&item.item), tiles, slot })
}

impl Pane {
    pub fn forget(&mut self) {
        *self = Self::default();
    }
}

/// Draws the last pictures that fit, and asks for those of `request`. Returns where each one is.
pub fn draw(
    canvas: &mut Canvas,
    area: Rect,
    request: PictureRequest,
    patience: Duration,
) -> Vec<Rect> {
    let (count, abilities) = (request.methods.len().max(1), canvas.shell.abilities);
    let titles = u16::from(count > 1).min(area.height);
    let slot = Size::new(
        (area.width + 1).saturating_sub(count as u16) / count as u16,
        area.height - titles,
    );
    if slot.width == 0 || slot.height == 0 {
        return Vec::new();
    }
    let slots =
        Layout::horizontal(vec![Constraint::Length(slot.width); count]).spacing(1).split(area);
    let asking = Some((request.clone(), slot, abilities));
    if canvas.shell.pane.asked != asking {
        canvas.shell.pane.asked = asking;
        let (memory, blank) = (
            canvas.shell.pane.memory.clone(),
            Shown {
                request: request.clone(),
                views: Vec::new(),
                view: 0,
                files: String::new(),
                tiles: Vec::new(),
                slot,
            },
        );
        let work = move |catalog: &mut Catalog| make(catalog, request, slot, abilities, &memory);
        canvas.shell.loader.ask_after(patience, Queue::Picture, work, move |app, shown| {
            app.shell.pane.shown =
                Some(shown.unwrap_or_else(|error| Shown { tiles: vec![Err(error)], ..blank }));
        });
    }
    let Some(shown) = canvas.shell.pane.shown.take_if(|shown| shown.slot == slot) else {
        canvas.put(area, "Loading…", FAINT);
        return Vec::new();
    };
    let mut places = Vec::new();
    for (index, (tile, &area)) in shown.tiles.iter().zip(&*slots).enumerate() {
        let below = Rect { y: area.y + titles, height: slot.height, ..area };
        let size = tile.as_ref().map_or(slot, |tile| tile.drawing.size());
        let place = below.centered(Constraint::Length(size.width), Constraint::Length(size.height));
        if let Some(method) = shown.request.methods.get(index).filter(|_| titles > 0) {
            canvas.put(
                line(Rect { y: place.y - 1, ..place }, 0),
                &shortened(method, place.width),
                HEADING,
            );
        }
        match tile {
            // A terminal's own pictures would show through a dialogue, or keep its remains.
            Ok(Tile { drawing: Drawing::Pixels(_), .. })
                if canvas
                    .shell
                    .modals
                    .iter()
                    .any(|modal| !matches!(modal, super::modal::Modal::Search(_))) => {}
            Ok(tile) => tile.drawing.render(place, canvas.buffer),
            Err(error) => canvas.paragraph(
                below,
                &Vec::from_iter(format!("{error:#}").lines().map(String::from)),
                0,
            ),
        }
        places.push(place);
    }
    canvas.shell.pane.shown = Some(shown);
    places
}

/// The action that stands for a click's place within a picture.
pub const CLICK: Action = Action::Point(usize::MAX, None);
