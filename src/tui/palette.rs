//! The command palette: every action, found by its name.

use super::actions::{Action, BINDINGS, Binding, Place, TABS, bindings};
use super::app::App;
use super::canvas::{Canvas, FAINT, KEY, line};
use super::list::{Entry, List};
use super::{form, manage, modal};
use crate::terminal::input::Input;
use crate::tracks::TRACKS;
use crate::tracks::editor::Keys;
use crossterm::event::KeyCode;
use ratatui::layout::Rect;

#[derive(Clone, Copy)]
enum Choice {
    /// With the tab to go to first, if its key does not work here.
    Key(Binding, Option<Place>),
    Tab(Place),
    Board(&'static str),
    Manage(&'static str),
}

pub struct Palette {
    text: tui_input::Input,
    list: List,
    /// One for each entry.
    choices: Vec<Choice>,
}

fn key_entry(binding: Binding, place: Place) -> Option<(Entry, Choice)> {
    let is_movement = matches!(binding.action, Action::Rows(_) | Action::NextTab(_));
    if binding.help.is_empty() || is_movement || binding.action == Action::Palette {
        return None;
    }
    if binding.places.contains(&place) {
        return Some((Entry::new(binding.help, binding.label), Choice::Key(binding, None)));
    }
    let (tab, name) = TABS.iter().find(|(tab, _)| binding.places.contains(tab))?;
    let entry = Entry::new(binding.help, format!("{name}: {}", binding.label));
    Some((entry, Choice::Key(binding, Some(*tab))))
}

impl Palette {
    /// The actions of this place come first.
    pub fn new(place: Place, own: &'static [Keys]) -> Self {
        // Going elsewhere would drop what has been edited.
        if place == Place::Editor {
            return Self::of(bindings(place, own).filter_map(|it| key_entry(it, place)).collect());
        }
        let mut all = Vec::from_iter(BINDINGS.iter().filter_map(|&it| key_entry(it, place)));
        all.sort_by_key(|(_, choice)| !matches!(choice, Choice::Key(_, None)));
        all.extend(TABS.iter().map(|&(tab, name)| {
            (Entry::new(format!("go to {name}"), tab as usize), Choice::Tab(tab))
        }));
        all.extend(TRACKS.iter().map(|track| {
            (
                Entry::new(format!("leaderboard of {}", track.name()), ""),
                Choice::Board(track.name()),
            )
        }));
        all.extend(manage::CHOICES.iter().map(|&(name, rest, _)| {
            (Entry::new(format!("{name} {rest}").trim_end(), ""), Choice::Manage(name))
        }));
        Self::of(all)
    }

    fn of(all: Vec<(Entry, Choice)>) -> Self {
        let (entries, choices): (Vec<_>, _) = all.into_iter().unzip();
        Self { text: Default::default(), list: List::of(entries), choices }
    }

    /// Returns the palette if it stays open.
    pub fn receive(mut self, app: &mut App, input: &Input) -> Option<Self> {
        let is_chosen = match *input {
            Input::Key(key) if key.code == KeyCode::Esc => return None,
            Input::Key(key) => key.code == KeyCode::Enter,
            Input::Click(x, y) => match app.target(x, y) {
                Some(Action::Point(_, Some(row))) => self.list.point(row),
                _ => false,
            },
            _ => false,
        };
        if let Some(index) = self.list.selected().filter(|_| is_chosen) {
            carry_out(app, self.choices[index]);
            return None;
        }
        form::edit(&mut self.text, input);
        if self.text.value() != self.list.filter() {
            self.list.set_filter(self.text.value());
        }
        self.list.perform(Action::Rows(modal::rows(input)));
        Some(self)
    }

    pub fn draw(&mut self, canvas: &mut Canvas, area: Rect) {
        let rest = canvas.put(area, ": ", KEY);
        form::draw_text(canvas, line(rest, 0), &self.text);
        if self.text.value().is_empty() {
            canvas.put_right(line(area, 0), "type a word, such as export", FAINT);
        }
        let below = Rect { y: area.y + 1, height: area.height.saturating_sub(1), ..area };
        self.list.draw(canvas, below, 0, true);
    }
}

fn carry_out(app: &mut App, choice: Choice) {
    match choice {
        Choice::Tab(tab) => app.go(tab),
        Choice::Board(track) => app.show_board(track, Vec::new()),
        Choice::Manage(name) => manage::open_from_anywhere(app, name),
        Choice::Key(binding, None) => app.perform(binding.action),
        Choice::Key(binding, Some(tab)) => {
            app.go(tab);
            // These would act at once on a selection that the user has not seen.
            use Action::{Cancel, Collect, Open, Resume, Toggle, ToggleAll};
            if matches!(binding.action, Cancel | Collect | Open | Resume | Toggle | ToggleAll) {
                app.shell.status = Some(format!("Here, {}: {}", binding.label, binding.help));
            } else {
                app.perform(binding.action);
            }
        }
    }
}
