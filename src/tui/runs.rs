//! All runs of the catalog, wherever they were started, with progress and logs.

use super::actions::Action;
use super::app::{Screen, Shell};
use super::canvas::{
    BAD, BEST, Canvas, FAINT, HEADING, PLAIN, SELECTED, after, first, line, shortened,
};
use super::jobs;
use super::list::{Entry, List};
use super::loader::Queue;
use crate::catalog::{Catalog, Run, RunId, state};
use crate::report::prose::wrap;
use crate::report::wording::duration;
use crate::runner::Request;
use crate::runner::runs::{self, shards};
use anyhow::Result;
use ratatui::layout::{Constraint, Layout, Rect};
use std::time::{Duration, Instant};

#[derive(Default)]
pub struct Runs {
    pub runs: Vec<(Run, Request)>,
    list: List,
    log: Vec<String>,
    /// Lines from the log's end.
    scrolled: usize,
    /// A run to select once it is loaded.
    pub wanted: Option<RunId>,
    pub next_look: Option<Instant>,
    last_look: Option<Instant>,
}

impl Runs {
    /// A death or a finished shard leaves no trace in the catalog, so open runs are looked at again
    /// and again. Slurm is not to be asked often.
    fn pause(&self) -> Option<Duration> {
        let has = |wanted| self.runs.iter().any(|(run, _)| run.state == wanted);
        has(state::SHARDED)
            .then_some(Duration::from_secs(5))
            .or(has(state::RUNNING).then_some(Duration::from_millis(500)))
    }

    pub fn look_soon(&mut self) {
        self.next_look = self
            .last_look
            .zip(self.pause())
            .map(|(last, pause)| last + pause)
            .or(Some(Instant::now()));
    }

    pub fn tick(&mut self, shell: &mut Shell) {
        if self.next_look.take_if(|then| *then <= Instant::now()).is_none() {
            return;
        }
        let (chosen, last_look) =
            (self.wanted.or(self.selected().map(|(run, _)| run.id)), Some(Instant::now()));
        self.last_look = last_look;
        let work = move |catalog: &mut Catalog| {
            let observed = |run| {
                runs::observed(catalog, run)
                    .map(|run| (runs::request_of(&run).unwrap_or_default(), run))
                    .map(|(request, run)| (run, request))
            };
            let all = catalog.runs()?.into_iter().map(observed).collect::<Result<Vec<_>>>()?;
            let log = chosen
                .or(all.first().map(|(run, _)| run.id))
                .map(|id| runs::read_log(catalog, id))
                .transpose()?;
            Ok((all, log.unwrap_or_default()))
        };
        shell.loader.ask(Queue::Runs, work, |app, outcome| match outcome {
            Ok((all, log)) => app.runs.show(all, log),
            Err(error) => app.runs.log = vec![format!("{error:#}")],
        });
    }

    fn show(&mut self, all: Vec<(Run, Request)>, log: Vec<String>) {
        let label = |(run, request): &(Run, Request)| {
            format!(
                "{} {} on {}: {}",
                run.id,
                request.track,
                request.data.join(", "),
                request.methods.join(" ")
            )
        };
        self.list.replace(all.iter().map(|it| Entry {
            tags: vec![it.0.state.clone()],
            ..Entry::new(label(it).trim_end_matches(": "), "")
        }));
        if let Some(index) = all.iter().position(|(run, _)| Some(run.id) == self.wanted) {
            self.wanted = None;
            self.list.select(&self.list.entries[index].label.clone());
        }
        (self.runs, self.log) = (all, log);
        self.next_look = self.next_look.or(self.pause().map(|pause| Instant::now() + pause));
    }

    fn selected(&self) -> Option<&(Run, Request)> {
        self.runs.get(self.list.selected()?)
    }

    /// For the line of tabs.
    pub fn summary(&self) -> String {
        let open = self
            .runs
            .iter()
            .map(|(run, _)| run)
            .filter(|run| [state::RUNNING, state::SHARDED].contains(&run.state.as_str()));
        let (finished, total) =
            open.fold((0, 0), |sums, run| (sums.0 + run.done + run.failed, sums.1 + run.total));
        if total > 0 { format!("running {finished}/{total} ") } else { String::new() }
    }
}

fn draw_run(canvas: &mut Canvas, area: Rect, run: &Run, label: &str, is_selected: bool) {
    const BAR: usize = 8;
    let (finished, style) = (run.done + run.failed, if is_selected { SELECTED } else { PLAIN });
    let filled = (BAR * finished as usize / run.total.max(1) as usize).min(BAR);
    let room = area.width.saturating_sub(47).max(area.width / 3);
    canvas.buffer.set_style(first(area, room), style);
    canvas.put(first(area, room), &shortened(label, room), style);
    let is_sound = [state::DONE, state::RUNNING, state::SHARDED].contains(&run.state.as_str());
    let rest = canvas.put(
        after(area, room + 1),
        &format!("{:<12}", run.state),
        if is_sound { PLAIN } else { BAD },
    );
    let rest = canvas.put(rest, &"━".repeat(filled), BEST);
    let rest = canvas.put(rest, &"┄".repeat(BAR - filled), FAINT);
    let rest = canvas.put(rest, &format!(" {finished}/{}", run.total), PLAIN);
    let rest = canvas.put(
        rest,
        &run.seconds_left
            .map(|seconds| format!("  {} left", duration(seconds)))
            .unwrap_or_default(),
        PLAIN,
    );
    if run.failed > 0 {
        canvas.put(rest, &format!("  {} failed", run.failed), BAD);
    }
}

impl Screen for Runs {
    fn list(&mut self) -> Option<&mut List> {
        Some(&mut self.list)
    }

    fn perform(&mut self, action: Action, shell: &mut Shell) {
        let Some((Run { id, .. }, Request { track, data, .. })) = self.selected().cloned() else {
            return;
        };
        let done = |app: &mut super::app::App, ()| app.runs.next_look = Some(Instant::now());
        match action {
            Action::Rows(_) | Action::Point(..) => {
                if let Action::Point(_, Some(row)) = action {
                    self.list.point(row);
                }
                (self.scrolled, self.next_look) = (0, Some(Instant::now()));
            }
            Action::Further(steps) => {
                self.scrolled = super::list::stepped(self.scrolled, -steps, self.log.len())
            }
            Action::Rank => shell.then(move |app| app.show_board(&track, data)),
            Action::Cancel => jobs::start(
                shell,
                Queue::Control,
                move |catalog, _| runs::cancel(catalog, id),
                done,
            ),
            Action::Resume => jobs::start(
                shell,
                Queue::Control,
                move |catalog, progress| {
                    runs::resume(catalog, id, runs::Place::Detached, progress).map(drop)
                },
                done,
            ),
            Action::Collect => jobs::start(
                shell,
                Queue::Control,
                move |catalog, progress| shards::collect(catalog, id, progress).map(drop),
                done,
            ),
            _ => {}
        }
    }

    fn draw(&mut self, canvas: &mut Canvas, area: Rect) {
        let rows = (self.runs.len().clamp(1, 100) as u16 + 2).min(area.height / 2);
        let [upper, middle, lower] = Layout::vertical([
            Constraint::Length(rows),
            Constraint::Length(1),
            Constraint::Fill(1),
        ])
        .areas(area);
        let advice = self.selected().map_or("", |(run, _)| match run.state.as_str() {
            state::DONE => "It is done. Enter shows the leaderboard.",
            state::RUNNING | state::SHARDED => {
                "Enter shows the leaderboard so far. The run goes on if you quit."
            }
            _ => "It stopped early. r resumes it, and Enter shows the leaderboard so far.",
        });
        canvas.put(after(middle, 2), advice, HEADING);
        let inner = canvas.panel(upper, "Runs", &self.list.position(), true);
        if self.runs.is_empty() {
            canvas.put(inner, "There are none yet; 2 starts one.", FAINT);
        }
        for (y, row) in self.list.window(inner.height).enumerate() {
            let index = self.list.shown()[row];
            canvas.shell.targets.push((line(inner, y), Action::Point(0, Some(row))));
            draw_run(
                canvas,
                line(inner, y),
                &self.runs[index].0,
                &self.list.entries[index].label,
                row == self.list.row(),
            );
        }
        let title = self.selected().map_or("Log".into(), |(run, _)| {
            format!("Log of run {}, started {}", run.id, run.started_at)
        });
        let inner = canvas.panel(lower, &title, "", false);
        // From the end, as many lines as fit once they are wrapped.
        let (end, mut room) =
            (self.log.len().saturating_sub(self.scrolled), i32::from(inner.height));
        let fits = |text: &&String| {
            room -= wrap(text, inner.width.into()).len() as i32;
            room >= 0
        };
        let count = self.log[..end].iter().rev().take_while(fits).count();
        canvas.paragraph(inner, &self.log, end.saturating_sub(count.max(1)));
    }
}
