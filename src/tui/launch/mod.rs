//! Putting a run together: a track, datasets and methods, with what it will cost.

mod forms;

use super::actions::{Action, Place};
use super::app::{Screen, Shell};
use super::canvas::{BAD, Canvas, FAINT, HEADING, after, line};
use super::jobs;
use super::list::{Entry, List, stepped};
use super::loader::Queue;
use crate::catalog::Catalog;
use crate::model::text::counted;
use crate::report::prose::wrap_within;
use crate::report::wording::duration;
use crate::runner::forecast::{Forecast, forecast};
use crate::runner::{Plan, Request, runs};
use crate::tracks::{Listing, TRACKS, Track};
use anyhow::{Result, ensure};
use ratatui::layout::{Constraint, Layout, Rect};
use std::collections::HashMap;
use std::time::Duration;

const TRACK: usize = 0;
const DATA: usize = 1;
const METHODS: usize = 2;
/// One list for each part of a method's name follows.
const PARTS: usize = 3;

/// Among the methods.
const DUE: &str = "(stale or missing)";

/// Datasets, and patterns of methods.
type Choices = [Vec<String>; 2];

pub struct Launch {
    lists: Vec<List>,
    focus: usize,
    /// The track that the lists are of.
    loaded: Option<&'static str>,
    listings: Vec<Listing>,
    /// A track, and the methods that [`DUE`] stands for.
    due: Option<(&'static str, Vec<String>)>,
    /// `name=value,…` for entries whose parameters were edited.
    assignments: HashMap<String, String>,
    /// The parts of a request that are no selection.
    options: Request,
    /// What it is of, and the answer once it has come.
    forecast: Option<(Choices, Option<Result<Forecast>>)>,
    pub is_stale: bool,
}

impl Default for Launch {
    fn default() -> Self {
        let lists = vec![
            List::of(TRACKS.iter().map(|track| Entry::new(track.name(), track.question()))),
            List::default().checking([]),
            List::default().checking([]),
        ];
        let (listings, assignments, options) = Default::default();
        Self {
            lists,
            focus: METHODS,
            loaded: None,
            listings,
            due: None,
            assignments,
            options,
            forecast: None,
            is_stale: true,
        }
    }
}

impl Launch {
    /// With methods that are `due`, those are picked instead of the usual ones.
    pub fn prepare(&mut self, track: &str, data: Vec<String>, due: Vec<String>) {
        self.lists[TRACK].set_filter("");
        self.lists[TRACK].select(track);
        self.lists[DATA].checked = Some(data.into_iter().collect());
        if !due.is_empty() || self.due.is_some() {
            self.loaded = None;
        }
        self.due = (!due.is_empty()).then(|| (self.track().name(), due));
        self.focus = METHODS;
    }

    fn track(&self) -> &'static dyn Track {
        TRACKS[self.lists[TRACK].selected().unwrap_or(0)]
    }

    /// Brings the lists and the forecast up to date with the choices.
    fn follow(&mut self, shell: &mut Shell) {
        let track = self.track();
        self.lists[DATA].replace(shell.data_for(track.name()));
        if self.loaded != Some(track.name()) {
            (self.loaded, self.listings, self.is_stale) = (Some(track.name()), Vec::new(), true);
            self.lists.truncate(METHODS);
            self.due.take_if(|(own, _)| *own != track.name());
            let usual = if self.due.is_some() { DUE } else { "@quick" };
            self.lists.push(List::default().checking([usual.into()]));
            self.lists.extend(track.part_names().iter().map(|_| List::default().checking([])));
            self.focus = self.focus.min(METHODS);
            if self.lists[DATA].picks().is_empty() {
                let labels = self.lists[DATA].entries.iter().map(|entry| entry.label.clone());
                self.lists[DATA].checked = Some(
                    labels
                        .filter(|label| shell.subsets.iter().all(|subset| subset.label != *label))
                        .collect(),
                );
            }
        }
        if self.is_stale && !shell.loader.is_busy(Queue::Forecast) {
            (self.is_stale, self.forecast) =
                (false, self.forecast.take().map(|(_, answer)| (Default::default(), answer)));
            shell.loader.ask(
                Queue::Quick,
                move |catalog| Ok(catalog.method_list(track)?.listed()),
                move |app, listings| match listings {
                    Ok(listings) if app.launch.loaded == Some(track.name()) => {
                        app.launch.show_methods(track, listings)
                    }
                    Ok(_) => {}
                    Err(error) => app.shell.complain(&error),
                },
            );
        }
        let key = [self.lists[DATA].picks(), self.patterns()];
        if self.forecast.as_ref().is_none_or(|(known, _)| *known != key) {
            let earlier = self
                .forecast
                .take()
                .filter(|(known, _)| known.iter().all(Vec::is_empty))
                .and_then(|(_, answer)| answer);
            let request = self.request();
            self.forecast = Some((key, earlier));
            shell.loader.ask_after(
                Duration::from_millis(60),
                Queue::Forecast,
                |catalog| forecast(catalog, &request?),
                |app, answer| {
                    app.launch
                        .forecast
                        .iter_mut()
                        .zip([answer])
                        .for_each(|(forecast, answer)| forecast.1 = Some(answer));
                },
            );
        }
    }

    fn show_methods(&mut self, track: &dyn Track, listings: Vec<Listing>) {
        let whole = listings.iter().filter(|listing| track.parts(&listing.method.name).is_none());
        let (own, built_in): (Vec<_>, Vec<_>) =
            whole.partition(|listing| listing.method.command.is_some());
        let sets = track.sets().into_iter().map(|(name, members)| {
            Entry::new(
                name,
                match members == ["*"] {
                    true => counted(listings.len(), "method"),
                    false if members.iter().any(|it| it.contains('*')) => members.join(", "),
                    false => {
                        format!("{}, {}", counted(members.len(), "method"), members.join(", "))
                    }
                },
            )
        });
        let due = self.due.iter().map(|(_, names)| Entry::new(DUE, counted(names.len(), "method")));
        let is_new = self.lists[METHODS].entries.is_empty();
        self.lists[METHODS].replace(
            due.chain(sets).chain(
                own.into_iter()
                    .chain(built_in)
                    .map(|listing| Entry::new(&listing.method.name, &listing.summary)),
            ),
        );
        if let Some(picked) = self.lists[METHODS].picks().first().filter(|_| is_new) {
            self.lists[METHODS].select(picked);
        }
        for (place, list) in self.lists[PARTS..].iter_mut().enumerate() {
            let mut seen = std::collections::HashSet::new();
            let choices = listings
                .iter()
                .filter_map(|listing| Some(track.parts(&listing.method.name)?[place]));
            list.replace(
                choices.filter(|choice| seen.insert(*choice)).map(|choice| Entry::new(choice, "")),
            );
        }
        self.listings = listings;
    }

    fn patterns(&self) -> Vec<String> {
        let edited = |name: &str, key: &str| {
            self.assignments.get(key).map_or(name.into(), |text| format!("{name}:{text}"))
        };
        let composed = self.listings.iter().filter_map(|listing| {
            let parts = self.track().parts(&listing.method.name)?;
            parts
                .iter()
                .zip(&self.lists[PARTS..])
                .all(|(part, list)| list.is_checked(part))
                .then(|| edited(&listing.method.name, parts[parts.len() - 1]))
        });
        let picked = |name: String| match &self.due {
            Some((_, names)) if name == DUE => names.clone(),
            _ => vec![edited(&name, &name)],
        };
        self.lists[METHODS].picks().into_iter().flat_map(picked).chain(composed).collect()
    }

    fn request(&self) -> Result<Request> {
        let (track, data, methods) =
            (self.track().name(), self.lists[DATA].picks(), self.patterns());
        ensure!(
            !self.lists[DATA].entries.is_empty(),
            "no dataset suits {track}; the home screen, 0, gets one"
        );
        ensure!(!data.is_empty(), "pick a dataset with Space");
        ensure!(
            !methods.is_empty(),
            "pick a method with Space{}",
            if self.lists.len() > PARTS { ", or something in each of the lower lists" } else { "" }
        );
        Ok(Request { track: track.into(), data, methods, ..self.options.clone() })
    }

    fn start(&self, shell: &mut Shell) {
        let request = self.request();
        let work = |catalog: &mut Catalog, progress: &jobs::Reporter| {
            let plan = Plan::new(catalog, request?, progress)?;
            (plan.due() > 0)
                .then(|| {
                    runs::start(catalog, plan, runs::Place::Detached, progress).map(|(id, _)| id)
                })
                .transpose()
        };
        jobs::start(shell, Queue::Control, work, |app, id| match id {
            Some(id) => {
                (app.tab, app.runs.wanted) =
                    (if app.tab == Place::Launch { Place::Runs } else { app.tab }, Some(id))
            }
            None => {
                app.shell.status = Some("Everything is current; 4 shows the leaderboard".into())
            }
        });
    }

    fn summary(&self) -> (String, bool) {
        match self.forecast.as_ref().and_then(|(_, answer)| answer.as_ref()) {
            None => ("Counting…".into(), false),
            Some(Err(error)) => (format!("Cannot start: {error:#}"), true),
            Some(Ok(Forecast { due: 0, current, .. })) => {
                (format!("Nothing to compute; {} current", counted(*current, "result")), false)
            }
            Some(Ok(Forecast { methods, due, current, seconds, untimed })) => {
                let (methods, time) = (
                    counted(*methods, "method"),
                    format!(
                        "{} {}",
                        if *untimed > 0 { "at a guess" } else { "about" },
                        duration(*seconds)
                    ),
                );
                (
                    format!(
                        "{methods}: {} to compute, {current} current; {time}",
                        counted(*due, "result")
                    ),
                    false,
                )
            }
        }
    }
}

impl Screen for Launch {
    fn list(&mut self) -> Option<&mut List> {
        self.lists.get_mut(self.focus)
    }

    fn perform(&mut self, action: Action, shell: &mut Shell) {
        match action {
            Action::Columns(steps) => self.focus = stepped(self.focus, steps, self.lists.len()),
            Action::Point(list, Some(row)) if list < self.lists.len() => {
                self.focus = list;
                self.lists[list].point(row);
                self.lists[list].perform(Action::Toggle);
            }
            Action::Open => {
                self.follow(shell);
                self.start(shell);
            }
            Action::Parameters => forms::parameters(self, shell),
            Action::Options => forms::options(shell),
            Action::AddMethod => forms::add_method(self.track(), shell),
            _ => {}
        }
    }

    fn draw(&mut self, canvas: &mut Canvas, area: Rect) {
        self.follow(canvas.shell);
        let parts = self.track().part_names();
        let [upper, lower, below] = Layout::vertical([
            Constraint::Fill(1),
            Constraint::Fill(u16::from(!parts.is_empty())),
            Constraint::Length(3),
        ])
        .areas(area);
        let top = Layout::horizontal([
            Constraint::Length(15),
            Constraint::Fill(1),
            Constraint::Fill(if area.width > 110 { 2 } else { 1 }),
        ])
        .split(upper);
        let bottom = Layout::horizontal(
            (1..=parts.len()).map(|part| Constraint::Fill(2 + u16::from(part == parts.len()))),
        )
        .split(lower);
        let titles = ["Track", "Datasets", "Methods"].iter().chain(parts);
        for (index, ((list, &area), title)) in
            self.lists.iter_mut().zip(top.iter().chain(&*bottom)).zip(titles).enumerate()
        {
            let corner = if index == self.focus && index != TRACK {
                list.position()
            } else {
                list.checked.iter().map(|_| format!("{} picked", list.picks().len())).collect()
            };
            let inner = canvas.panel(area, title, &corner, index == self.focus);
            list.draw(canvas, inner, index, index == self.focus);
        }
        let list = &self.lists[self.focus];
        let edits = list
            .label()
            .and_then(|label| self.assignments.get(label))
            .map(|text| format!("{text}  "))
            .unwrap_or_default();
        let about = edits + list.selected().map_or("", |index| &list.entries[index].detail);
        let below = after(below, 1);
        canvas.lines(below, &wrap_within(&about, below.width.into(), 2, " …"), FAINT);
        let (text, is_error) = self.summary();
        canvas.put(line(below, 2), &text, if is_error { BAD } else { HEADING });
    }
}
