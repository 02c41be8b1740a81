//! What the home screen says of one track, and what it suggests.

use crate::report::overview::Overview;
use crate::report::wording::listed;
use crate::tracks::Track;
use crate::tui::app::Shell;
use crate::tui::browser::DatasetRow;

pub enum Step {
    GetData,
    /// With no methods that are `due`, the usual ones.
    Run {
        data: Vec<String>,
        due: Vec<String>,
    },
    Look,
}

impl Step {
    pub fn text(&self) -> String {
        match self {
            Self::GetData => "gets data for it".into(),
            Self::Run { data, due } if due.is_empty() => format!("runs methods on {}", few(data)),
            Self::Run { .. } => "computes what is stale or missing".into(),
            Self::Look => "shows the leaderboard".into(),
        }
    }
}

fn few(names: &[String]) -> String {
    match names {
        [first, rest @ ..] if rest.len() > 1 => format!("{first} and {} more", rest.len()),
        _ => listed(names),
    }
}

pub struct Standing<'a> {
    /// Those that the track can score.
    datasets: Vec<&'a DatasetRow>,
    /// `None` until it is loaded.
    overview: Option<&'a Overview>,
    added: Option<&'a str>,
}

impl<'a> Standing<'a> {
    pub fn new(
        track: &dyn Track,
        shell: &'a Shell,
        overview: Option<&'a Overview>,
        added: Option<&'a str>,
    ) -> Self {
        let suits = |row: &&DatasetRow| row.tracks.contains(&track.name()) && !row.is_excluded();
        Self { datasets: shell.dataset_rows().iter().filter(suits).collect(), overview, added }
    }

    fn names(&self) -> Vec<String> {
        self.datasets.iter().map(|row| row.dataset.info.name.clone()).collect()
    }

    /// The datasets without results.
    fn untouched(&self) -> Vec<String> {
        let mut names = self.names();
        names.retain(|name| self.overview.is_some_and(|it| !it.datasets.contains(name)));
        names
    }

    /// One line: the data, the leader, and what is lacking.
    pub fn summary(&self) -> String {
        let mut parts = vec![match &self.datasets[..] {
            [] => return "no data yet".into(),
            [only] => format!("{} ({})", only.dataset.info.name, only.contents),
            _ => few(&self.names()),
        }];
        let Some(overview) = self.overview else { return parts.concat() };
        parts.extend(match overview.leaders.len() {
            0 => None,
            1 => Some(format!("{} leads", overview.leaders[0])),
            _ => Some(format!("{} tie", few(&overview.leaders))),
        });
        let counts =
            [(overview.stale, "stale"), (overview.missing, "missing"), (overview.failed, "failed")];
        let counts = counts.iter().filter(|(count, _)| *count > 0);
        parts.extend(counts.map(|(count, what)| format!("{count} {what}")));
        parts.extend(match &self.untouched()[..] {
            [] => None,
            _ if overview.datasets.is_empty() => Some("not run yet".into()),
            names => Some(format!("not run on {}", few(names))),
        });
        parts.join(" · ")
    }

    pub fn answer(&self) -> String {
        match self.overview {
            _ if self.datasets.is_empty() => "The catalog has no data for this track.".into(),
            None => "Ranking…".into(),
            Some(overview) if overview.answer.is_empty() => "No method has run yet.".into(),
            Some(overview) => overview.answer.clone(),
        }
    }

    pub fn next_step(&self) -> Step {
        let has_leader = self.overview.is_none_or(|overview| !overview.leaders.is_empty());
        let is_added_new = self.untouched().iter().any(|name| Some(name.as_str()) == self.added);
        if has_leader && !is_added_new && !self.datasets.is_empty() {
            Step::Look
        } else {
            self.run_step()
        }
    }

    /// What was just added comes first, then what is stale or missing, then data without results.
    pub fn run_step(&self) -> Step {
        let untouched = self.untouched();
        let added = untouched.iter().find(|name| Some(name.as_str()) == self.added);
        let (data, due) = match (added, self.overview.filter(|it| !it.due.is_empty())) {
            _ if self.datasets.is_empty() => return Step::GetData,
            (Some(added), _) => (vec![added.clone()], Vec::new()),
            (_, Some(overview)) => (overview.datasets.clone(), overview.due.clone()),
            _ if untouched.is_empty() => (self.names(), Vec::new()),
            _ => (untouched, Vec::new()),
        };
        Step::Run { data, due }
    }
}
