//! The thread that paints an editor's pictures, coarse ones first.

use crate::model::{Grid, Size};
use crate::paint::Rgb;
use crate::runner::workers::contained;
use crate::terminal::{Abilities, Drawing};
use crate::tracks::editor::{Editor, Sheet};
use crate::tui::loader::Update;
use anyhow::{Context, Result};
use image::RgbImage;
use ratatui::layout::Size as Cells;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, mpsc};
use std::time::Duration;

/// Longer than a held key takes to repeat, so that only coarse pictures are made meanwhile.
const PAUSE_BEFORE_REFINING: Duration = Duration::from_millis(60);

pub struct Request {
    pub editor: Arc<dyn Editor>,
    /// One for each panel.
    pub slots: Vec<Cells>,
    pub abilities: Abilities,
}

/// The outcome of one pass.
pub struct Painted {
    pub ticket: usize,
    /// Each with its panel's number. None are left once the request is finished.
    pub drawings: Vec<(usize, Result<Drawing>)>,
}

pub struct Painter {
    requests: mpsc::Sender<(usize, Request)>,
    newest: Arc<AtomicUsize>,
}

impl Painter {
    pub fn new(updates: mpsc::Sender<Update>) -> Self {
        let (requests, waiting) = mpsc::channel::<(usize, Request)>();
        let newest = Arc::<AtomicUsize>::default();
        let latest = newest.clone();
        std::thread::spawn(move || {
            while let Ok(first) = waiting.recv() {
                let (ticket, request) = waiting.try_iter().last().unwrap_or(first);
                request.paint(&|| latest.load(Relaxed) == ticket, |drawings| {
                    let painted = Painted { ticket, drawings };
                    let _ = updates.send(Box::new(|app| {
                        app.editing.iter_mut().zip([painted]).for_each(|(it, new)| it.receive(new))
                    }));
                });
            }
        });
        Self { requests, newest }
    }

    /// Returns the ticket that its pictures will bear. Tickets rise, also from painter to painter.
    pub fn ask(&self, request: Request) -> usize {
        static TICKETS: AtomicUsize = AtomicUsize::new(1);
        let ticket = TICKETS.fetch_add(1, Relaxed);
        self.newest.store(ticket, Relaxed);
        let _ = self.requests.send((ticket, request));
        ticket
    }
}

impl Drop for Painter {
    fn drop(&mut self) {
        self.newest.store(0, Relaxed);
    }
}

impl Request {
    fn paint(
        &self,
        is_newest: &(dyn Fn() -> bool + Sync),
        deliver: impl Fn(Vec<(usize, Result<Drawing>)>),
    ) {
        let is_visible = |&panel: &usize| self.slots[panel].width.min(self.slots[panel].height) > 0;
        let mut open = Vec::from_iter((0..self.slots.len()).filter(is_visible));
        for pass in 0.. {
            // The first pass is always finished, or a held key would let no picture through.
            let is_wanted = || pass == 0 || is_newest();
            let drawings = Vec::from_iter(open.iter().filter_map(|&panel| {
                Some((panel, contained(|| self.drawing(panel, pass, &is_wanted)).transpose()?))
            }));
            if !is_wanted() {
                return;
            }
            open = drawings.iter().filter(|(_, it)| it.is_ok()).map(|&(panel, _)| panel).collect();
            let is_finished = drawings.is_empty();
            deliver(drawings);
            for _ in (0..12).take_while(|_| pass == 0 && is_newest()) {
                std::thread::sleep(PAUSE_BEFORE_REFINING / 12);
            }
            if is_finished || !is_newest() {
                return;
            }
        }
    }

    fn drawing(
        &self,
        panel: usize,
        pass: usize,
        is_wanted: &(dyn Fn() -> bool + Sync),
    ) -> Result<Option<Drawing>> {
        let (slot, (across, down)) = (self.slots[panel], self.abilities.resolution());
        let size = Size::checked(
            u32::from(slot.width) * u32::from(across),
            u32::from(slot.height) * u32::from(down),
        )?;
        let encode = |colors: Grid<Rgb>| {
            let bytes = colors.data().as_flattened().to_vec();
            let image = RgbImage::from_raw(size.width as u32, size.height as u32, bytes);
            let image = image.filter(|_| colors.size() == size);
            Drawing::new(image.context("the picture has the wrong size")?, &self.abilities)
        };
        self.editor.paint(panel, &Sheet { size, pass, is_wanted })?.map(encode).transpose()
    }
}
