//! The screen of a track's editor: its pictures and lines, with undoing and saving.

mod painter;

use super::actions::Action;
use super::app::{App, Screen, Shell};
use super::canvas::{Canvas, FAINT, HEADING, PLAIN, SELECTED, line};
use super::form::{self, Field, Form};
use super::list::List;
use super::loader::Queue;
use crate::formats::output;
use crate::terminal::{Drawing, Graphics};
use crate::tracks::editor::{Editor, KeyCode, Panel};
use anyhow::{Result, anyhow, ensure};
use painter::{Painted, Painter, Request};
use ratatui::layout::{Constraint, Layout, Rect, Size};
use std::collections::VecDeque;
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

const MOST_UNDONE: usize = 1000;
/// A key that comes again within this time is held, and is undone as one step.
const HELD: Duration = Duration::from_millis(120);

pub struct Editing {
    editor: Arc<dyn Editor>,
    /// It is all that the program was started for, so leaving it quits.
    is_alone: bool,
    history: VecDeque<Arc<dyn Editor>>,
    last_key: Option<(KeyCode, Instant)>,
    /// As it was opened or last saved, and where to.
    saved: (Arc<dyn Editor>, String),
    is_warned: bool,
    painter: Painter,
    /// What the pictures were last asked for with.
    asked: Option<(Vec<Size>, Graphics, (u16, u16))>,
    /// Of the first request for these slots, and of the newest.
    tickets: (usize, usize),
    is_refining: bool,
    /// Painted, and waiting until the terminal has taken those that are shown.
    waiting: Vec<Option<Result<Drawing>>>,
    shown: Vec<Option<Result<Drawing>>>,
}

impl Editing {
    pub fn open(app: &mut App, editor: Box<dyn Editor>, is_alone: bool) {
        let editor = Arc::<dyn Editor>::from(editor);
        let blank = || editor.panels().iter().map(|_| None).collect();
        app.shell.own_keys = editor.keys();
        app.editing = Some(Self {
            is_alone,
            history: VecDeque::new(),
            last_key: None,
            saved: (editor.clone(), editor.document().path),
            is_warned: false,
            painter: Painter::new(app.shell.loader.updates.clone()),
            asked: None,
            tickets: (usize::MAX, 0),
            is_refining: true,
            waiting: blank(),
            shown: blank(),
            editor,
        });
    }

    fn receive(&mut self, Painted { ticket, drawings }: Painted) {
        if ticket >= self.tickets.0 {
            self.is_refining &= !(drawings.is_empty() && ticket == self.tickets.1);
            drawings.into_iter().for_each(|(panel, drawing)| self.waiting[panel] = Some(drawing));
        }
    }

    /// The pictures are sent again, to a terminal that has lost them.
    pub fn forget(&mut self) {
        self.asked = None;
    }

    fn press(&mut self, key: KeyCode) -> Result<()> {
        let next = self.editor.after(key)?.into();
        let previous = std::mem::replace(&mut self.editor, next);
        let last = self.last_key.replace((key, Instant::now()));
        if !last.is_some_and(|(code, then)| code == key && then.elapsed() < HELD) {
            self.history.push_back(previous);
            self.history.drain(..self.history.len().saturating_sub(MOST_UNDONE));
        }
        self.tickets.1 = 0;
        Ok(())
    }

    fn has_changes(&self) -> bool {
        let (saved, path) = (&self.saved.0, Path::new(&self.saved.1));
        saved.contents(path).ok() != self.editor.contents(path).ok()
    }

    fn ask_where_to_save(&self, shell: &mut Shell) {
        let (editor, document) = (self.editor.clone(), self.editor.document());
        // The name of what was saved does not suit another document.
        let is_other = document.path != self.saved.0.document().path;
        let fields = vec![
            Field::path(
                "File",
                if is_other { &document.path } else { &self.saved.1 },
                document.help,
            ),
            Field::choice("Overwrite", &["no", "yes"], "a file that was not saved from here"),
        ];
        let submit = move |app: &mut App, values: &[String]| {
            ensure!(!values[0].is_empty(), "the file needs a name");
            let (name, path) = (values[0].clone(), form::expanded(&values[0]));
            let (bytes, overwrites) = (editor.contents(&path)?, values[1] == "yes");
            let editor = editor.clone();
            app.shell.activity = Some(format!("Saving {name}"));
            app.shell.loader.ask(
                Queue::Control,
                move |catalog| {
                    catalog.vet_output(&path)?;
                    match overwrites {
                        true => output::replace(&path, document.purpose, &bytes),
                        false => output::write(&path, document.purpose, &bytes).map_err(|error| {
                            anyhow!(
                                format!("{error:#}").replace("pass --overwrite", "set Overwrite")
                            )
                        }),
                    }
                },
                move |app, outcome| {
                    app.shell.activity = None;
                    match (outcome, &mut app.editing) {
                        (Err(error), _) => app.shell.complain(&error),
                        (Ok(()), Some(editing)) => {
                            app.shell.status = Some(format!("Saved {name}"));
                            editing.saved = (editor, name);
                        }
                        (Ok(()), None) => {}
                    }
                },
            );
            Ok(())
        };
        Form::new(format!("Save {}", document.purpose), fields, submit).open(shell);
    }

    fn draw_lines(&self, canvas: &mut Canvas, area: Rect) -> Rect {
        let lines = self.editor.lines();
        let selected = lines.iter().position(|line| line.is_selected).unwrap_or(0);
        let skipped = (selected + 1).saturating_sub(area.height.into());
        for (y, entry) in lines.iter().skip(skipped).enumerate() {
            let mut rest = line(area, y);
            if let Some(color) = entry.swatch {
                let color = canvas.shell.abilities.color(color);
                rest = canvas.put(rest, "██ ", PLAIN.fg(color));
            }
            canvas.put(rest, &entry.text, if entry.is_selected { SELECTED } else { PLAIN });
        }
        let used = (lines.len() + 1).min(area.height.into()) as u16;
        Rect { y: area.y + used, height: area.height - used, ..area }
    }

    fn request_pictures(&mut self, shell: &Shell, places: &[Rect]) {
        let (abilities, slots) =
            (shell.abilities, Vec::from_iter(places.iter().map(|it| it.as_size())));
        let asking = Some((slots.clone(), abilities.graphics, abilities.resolution()));
        let is_new = self.asked != asking;
        if is_new || self.tickets.1 == 0 {
            let ticket =
                self.painter.ask(Request { editor: self.editor.clone(), slots, abilities });
            (self.asked, self.tickets.1, self.is_refining) = (asking, ticket, true);
            if is_new {
                self.tickets.0 = ticket;
                self.shown.iter_mut().chain(&mut self.waiting).for_each(|drawing| *drawing = None);
            }
        }
    }
}

/// Writes the panels' titles, and returns the place of each one's picture.
fn lay_out(canvas: &mut Canvas, panels: &[Panel], [wide, aside]: [Rect; 2]) -> Vec<Rect> {
    let mut places = vec![Rect::ZERO; panels.len()];
    for (column, is_aside) in [(wide, false), (aside, true)] {
        let own = || panels.iter().enumerate().filter(|(_, panel)| panel.is_aside == is_aside);
        let title_rows = |panel: &Panel| u16::from(!panel.title.is_empty());
        let rows = own().flat_map(|(_, panel)| {
            [Constraint::Length(title_rows(panel)), Constraint::Fill(panel.share)]
        });
        for ((index, panel), rows) in own().zip(Layout::vertical(rows).split(column).chunks(2)) {
            canvas.put(rows[0], panel.title, HEADING);
            places[index] = rows[1];
        }
    }
    places
}

impl Screen for Editing {
    fn list(&mut self) -> Option<&mut List> {
        None
    }

    fn perform(&mut self, action: Action, shell: &mut Shell) {
        let was_warned = std::mem::take(&mut self.is_warned);
        match action {
            Action::Own(key) => shell.status = self.press(key).err().map(|why| format!("{why:#}")),
            Action::Undo => match self.history.pop_back() {
                Some(previous) => {
                    (self.editor, self.last_key, self.tickets.1) = (previous, None, 0)
                }
                None => shell.status = Some("There is nothing to undo".into()),
            },
            Action::Export => self.ask_where_to_save(shell),
            // Leaving in the middle of saving could lose the file.
            Action::Back if shell.loader.is_busy(Queue::Control) => {}
            Action::Back if !was_warned && self.has_changes() => {
                self.is_warned = true;
                shell.status =
                    Some("The changes are not saved: s saves, q again drops them".into());
            }
            Action::Back if self.is_alone => shell.then(|app| app.is_finished = true),
            Action::Back => shell.then(|app| {
                (app.editing, app.shell.own_keys) = (None, &[]);
                app.shell.pane.forget();
            }),
            _ => {}
        }
    }

    fn draw(&mut self, canvas: &mut Canvas, area: Rect) {
        let colors = match canvas.shell.abilities.graphics {
            Graphics::Blocks256 => "colours are rounded to the terminal's 256",
            Graphics::Shades => "the terminal shows no colours",
            _ => "",
        };
        let inner = canvas.panel(area, &self.editor.title(), colors, true);
        let aside = Constraint::Length((inner.width / 3).max(36).min(inner.width / 2));
        let [wide, aside] =
            Layout::horizontal([Constraint::Fill(1), aside]).spacing(1).areas(inner);
        let below = self.draw_lines(canvas, aside);
        let places = lay_out(canvas, self.editor.panels(), [wide, below]);
        self.request_pictures(canvas.shell, &places);
        let has_news = |waiting: &[Option<_>]| waiting.iter().any(Option::is_some);
        if has_news(&self.waiting) && canvas.shell.link.take_turn(&canvas.shell.abilities) {
            for (shown, waiting) in self.shown.iter_mut().zip(&mut self.waiting) {
                *shown = waiting.take().or(shown.take());
            }
        }
        for (drawing, place) in self.shown.iter().zip(places) {
            match drawing {
                None => _ = canvas.put(place, "Painting…", FAINT),
                // A terminal's own pictures would show through a dialogue, or keep its remains.
                Some(Ok(Drawing::Pixels(_))) if !canvas.shell.modals.is_empty() => {}
                Some(Ok(drawing)) => drawing.render(place, canvas.buffer),
                Some(Err(error)) => canvas.paragraph(place, &[format!("{error:#}")], 0),
            }
        }
        if self.is_refining || has_news(&self.waiting) {
            let border = line(area, usize::from(area.height).saturating_sub(1));
            canvas.put(super::canvas::after(border, 1), " refining ", PLAIN);
        }
    }
}
