//! Pictures on the whole screen: of an item, of a result, or of two side by side.

use super::actions::Action;
use super::app::{Screen, Shell};
use super::canvas::{Canvas, FAINT, KEY, PLAIN, SELECTED, after, line, width};
use super::editing::Editing;
use super::list::{Entry, List};
use super::loader::Queue;
use super::pane::{self, PictureRequest, Shown, Tile};
use crate::runner::recall;
use glam::DVec2;
use ratatui::layout::{Constraint, Layout, Rect};
use std::time::{Duration, Instant};

#[derive(Clone, Copy, PartialEq)]
enum Motion {
    Still,
    Playing,
    /// Between this frame and the next.
    Blinking(usize),
}

pub struct Viewer {
    ids: Vec<i64>,
    items: List,
    request: PictureRequest,
    /// In the picture's pixels.
    cursor: Option<DVec2>,
    motion: Motion,
    pub next_step: Option<Instant>,
}

fn first_tile(shell: &Shell) -> Option<&Tile> {
    shell.pane.shown.as_ref()?.tiles.iter().flatten().next()
}

impl Viewer {
    /// Opens on the item at `start`. With two methods, the items are listed with their details.
    pub fn open(shell: &mut Shell, items: Vec<(i64, Entry)>, start: usize, methods: Vec<String>) {
        let (ids, entries): (Vec<_>, Vec<_>) = items.into_iter().unzip();
        let mut items = List::of(entries);
        items.point(start);
        let viewer = Self {
            ids,
            items,
            request: PictureRequest { methods, ..PictureRequest::default() },
            cursor: None,
            motion: Motion::Still,
            next_step: None,
        };
        shell.pane.forget();
        shell.then(|app| app.viewer = Some(viewer));
    }

    /// A slow link or disk slows the film down instead of piling frames up.
    pub fn tick(&mut self, shell: &Shell) {
        if self.next_step.is_some_and(|then| then <= Instant::now()) {
            match self.motion {
                _ if shell.loader.is_busy(Queue::Picture) => {}
                Motion::Blinking(base) => {
                    self.request.frame = base + usize::from(self.request.frame == base)
                }
                _ => self.request.frame += 1,
            }
            self.set_motion(self.motion);
        }
    }

    fn open_editor(&mut self, shell: &mut Shell) {
        self.set_motion(Motion::Still);
        let (item, method) = (self.request.item, self.request.methods.first().cloned());
        shell.status = Some("Opening the editor…".into());
        shell.loader.ask(
            Queue::Quick,
            move |catalog| recall::editor(catalog, &catalog.item(item)?, method.as_deref()),
            |app, editor| {
                app.shell.status = None;
                match editor {
                    _ if app.viewer.is_none() || app.editing.is_some() => {}
                    Ok(Some(editor)) => Editing::open(app, editor, false),
                    Ok(None) => app.shell.status = Some("This has no editor".into()),
                    Err(error) => app.shell.complain(&error),
                }
            },
        );
    }

    fn set_motion(&mut self, motion: Motion) {
        let pause = Duration::from_millis(if motion == Motion::Playing { 150 } else { 450 });
        (self.motion, self.next_step) =
            (motion, (motion != Motion::Still).then(|| Instant::now() + pause));
    }

    /// Takes the view along where the cursor would leave it.
    fn place_cursor(&mut self, shell: &Shell, place: impl Fn(DVec2, DVec2, DVec2) -> DVec2) {
        let Some(Tile { picture, mapping, .. }) = first_tile(shell) else { return };
        let (size, (across, down)) = (picture.colors.size(), shell.abilities.resolution());
        let (span, cell) = (
            mapping.filled / mapping.scale,
            DVec2::new(across.into(), down.into()) / mapping.scale,
        );
        let cursor =
            place(self.cursor.unwrap_or(mapping.origin + span / 2.0), mapping.origin, cell);
        let cursor = cursor
            .clamp(DVec2::splat(0.5), DVec2::new(size.width as f64, size.height as f64) - 0.5);
        if self.request.viewport.zoom > 0
            && (cursor.cmplt(mapping.origin) | cursor.cmpge(mapping.origin + span)).any()
        {
            self.request.viewport.centre = cursor;
        }
        self.cursor = Some(cursor);
    }

    fn draw_cursor(&self, canvas: &mut Canvas, place: Rect) {
        let Some((cursor, tile)) = self.cursor.zip(first_tile(canvas.shell)) else { return };
        let (across, down) = canvas.shell.abilities.resolution();
        let cell = (cursor - tile.mapping.origin) * tile.mapping.scale
            / DVec2::new(across.into(), down.into());
        if cell.min_element() >= 0.0 && cell.x < place.width.into() && cell.y < place.height.into()
        {
            let (x, y) = (place.x + cell.x as u16, place.y + cell.y as u16);
            canvas.put(Rect::new(x, place.bottom(), 1, 1), "▲", KEY);
            canvas.put(Rect::new(place.x.saturating_sub(1), y, 1, 1), "▶", KEY);
            // Writing into a terminal's own picture would leave a hole.
            if across == 1 {
                canvas.put(
                    Rect::new(x, y, 1, 1),
                    "+",
                    ratatui::style::Style::reset().patch(SELECTED),
                );
            }
        }
    }

    fn captions(&self, shown: &Shown) -> [String; 2] {
        let (tiles, frames) = (
            shown.tiles.iter().flatten(),
            shown.views.get(shown.view).map_or(1, |view| view.frames),
        );
        let frame = if frames > 1 {
            format!("{}/{frames}  ", shown.request.frame % frames + 1)
        } else {
            String::new()
        };
        let readouts = tiles.clone().filter_map(|tile| {
            self.cursor.map(|at| tile.picture.readout(at.x as usize, at.y as usize))
        });
        let joined = readouts.reduce(|all, next| {
            format!("{all}  |  {}", next.splitn(3, "  ").last().unwrap_or_default())
        });
        [
            frame + &tiles.take(1).map(|tile| tile.picture.explanation()).collect::<String>(),
            joined.unwrap_or("The arrows move a cursor that reads out values.".into()),
        ]
    }
}

impl Screen for Viewer {
    fn list(&mut self) -> Option<&mut List> {
        None
    }

    fn perform(&mut self, action: Action, shell: &mut Shell) {
        let (views, view) =
            shell.pane.shown.as_ref().map_or((&[][..], 0), |shown| (&shown.views, shown.view));
        let view = views.iter().position(|other| other.name == self.request.view).unwrap_or(view);
        let frames = views.get(view).map_or(1, |view| view.frames);
        let toggled = |wanted: Motion| {
            if std::mem::discriminant(&wanted) == std::mem::discriminant(&self.motion) {
                Motion::Still
            } else {
                wanted
            }
        };
        match action {
            Action::View(step) if !views.is_empty() => {
                (self.request.view, self.request.frame) = (
                    views[(view as isize + step).rem_euclid(views.len() as isize) as usize].name,
                    0,
                );
                self.set_motion(Motion::Still);
            }
            Action::Frame(step) => {
                self.request.frame =
                    (self.request.frame as isize + step).rem_euclid(frames as isize) as usize;
                self.set_motion(Motion::Still);
            }
            Action::Play | Action::Blink if frames == 1 && self.motion == Motion::Still => {
                shell.status = Some("This view has one frame; v shows the others".into())
            }
            Action::Edit => self.open_editor(shell),
            Action::Play => self.set_motion(toggled(Motion::Playing)),
            Action::Blink => self.set_motion(toggled(Motion::Blinking(self.request.frame))),
            Action::Further(step) => self.items.perform(Action::Rows(step)),
            Action::Scale(step) => self.request.scale = (self.request.scale + step).clamp(-10, 10),
            Action::Zoom(step) => {
                self.place_cursor(shell, |cursor, _, _| cursor);
                self.request.viewport = crate::paint::Viewport {
                    zoom: (self.request.viewport.zoom + step).clamp(0, 10),
                    centre: self.cursor.unwrap_or_default(),
                };
            }
            Action::Rows(steps) => self.place_cursor(shell, |cursor, _, cell| {
                cursor + DVec2::Y * cell.y.max(1.0) * steps as f64
            }),
            Action::Columns(steps) => self.place_cursor(shell, |cursor, _, cell| {
                cursor + DVec2::X * cell.x.max(1.0) * steps as f64
            }),
            Action::Point(x, Some(y)) => self.place_cursor(shell, |_, origin, cell| {
                origin + (DVec2::new(x as f64, y as f64) + 0.5) * cell
            }),
            _ => {}
        }
    }

    fn draw(&mut self, canvas: &mut Canvas, area: Rect) {
        let Some(index) = self.items.selected() else { return };
        self.request.item = self.ids[index];
        let listed = if self.request.methods.len() > 1 {
            (area.height / 7).min(self.ids.len().min(20) as u16) + 2
        } else {
            0
        };
        let [upper, lower] =
            Layout::vertical([Constraint::Fill(1), Constraint::Length(listed)]).areas(area);
        let method = if let [only] = &self.request.methods[..] {
            format!(", {only}")
        } else {
            String::new()
        };
        let zoom = if self.request.viewport.zoom > 0 {
            format!("zoom {}×  ", 1 << self.request.viewport.zoom)
        } else {
            String::new()
        };
        let wait = if canvas.shell.loader.is_busy(Queue::Picture) && self.motion == Motion::Still {
            "loading  "
        } else {
            ""
        };
        let inner = canvas.panel(
            upper,
            &format!("{}{method}", self.items.entries[index].label),
            &format!("{wait}{zoom}item {}", self.items.position()),
            true,
        );
        let [names, pictures, _, below] = Layout::vertical([1, u16::MAX, 1, 2].map(|rows| {
            if rows == u16::MAX { Constraint::Fill(1) } else { Constraint::Length(rows) }
        }))
        .areas(inner);
        for place in pane::draw(canvas, pictures, self.request.clone(), Duration::ZERO) {
            canvas.shell.targets.push((place, pane::CLICK));
            self.draw_cursor(canvas, place);
        }
        if let Some(shown) = &canvas.shell.pane.shown {
            let ([caption, readout], current, views) = (
                self.captions(shown),
                shown.view,
                Vec::from_iter(shown.views.iter().map(|view| format!(" {} ", view.name))),
            );
            let skipped = (0..current)
                .find(|&first| {
                    views[first..=current].iter().map(|name| width(name)).sum::<u16>()
                        <= names.width
                })
                .unwrap_or(current);
            let mut rest = after(names, 0);
            for (index, name) in views.iter().enumerate().skip(skipped) {
                rest = canvas.button(
                    rest,
                    name,
                    if index == current { SELECTED } else { PLAIN },
                    Action::View(index as isize - current as isize),
                );
            }
            canvas.put(line(below, 0), &caption, PLAIN);
            // A number that is cut off would read as another.
            let mut readout = readout.as_str();
            while let Some((start, _)) =
                readout.rsplit_once("  ").filter(|_| width(readout) > below.width)
            {
                readout = start;
            }
            canvas.put(line(below, 1), readout, if self.cursor.is_some() { PLAIN } else { FAINT });
        }
        if listed > 0 {
            let inner = canvas.panel(lower, "Items", "J K choose", false);
            let clicks = canvas.shell.targets.len();
            self.items.draw(canvas, inner, 0, true);
            for (_, action) in &mut canvas.shell.targets[clicks..] {
                if let Action::Point(_, Some(row)) = *action {
                    *action = Action::Further(row as isize - index as isize);
                }
            }
        }
    }
}
