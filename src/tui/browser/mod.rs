//! Datasets, their sequences and their items, with details and a preview.

mod annotate;
mod filter_form;

use crate::catalog::{Catalog, Dataset, Facts, ItemEntry, Subset, fact};
use crate::curate::starter;
use crate::model::text::counted;
use crate::tracks::TRACKS;
use crate::tui::actions::{Action, Place};
use crate::tui::app::{Screen, Shell};
use crate::tui::canvas::{Canvas, FAINT, PLAIN, after, line, shortened};
use crate::tui::list::{Entry, List};
use crate::tui::loader::Queue;
use crate::tui::pane::{self, PictureRequest};
use crate::tui::viewer::Viewer;
use crate::tui::{home, jobs, manage, modal};
use annotate::Target;
use anyhow::Result;
use ratatui::layout::{Constraint, Layout, Rect};
use std::collections::{BTreeSet, HashMap};
use std::time::Duration;

/// Longer than the gap between a held key's repeats, so that scrolling sends no pictures.
const PATIENCE: Duration = Duration::from_millis(120);

#[derive(Clone)]
pub struct DatasetRow {
    pub dataset: Dataset,
    pub contents: String,
    tags: Vec<String>,
    facts: Facts,
    sample: Option<i64>,
    /// Those that accept its items.
    pub tracks: Vec<&'static str>,
}

impl DatasetRow {
    pub fn is_excluded(&self) -> bool {
        self.facts.contains_key(fact::EXCLUDED)
    }
}

fn subset_entry(subset: Subset) -> Entry {
    Entry::new(subset.name, if subset.frozen_at.is_some() { "frozen subset" } else { "subset" })
}

fn dataset_row(catalog: &Catalog, dataset: Dataset) -> Result<DatasetRow> {
    let samples = catalog
        .samples(&dataset)?
        .into_iter()
        .map(|id| catalog.item(id))
        .collect::<Result<Vec<_>>>()?;
    let tracks = TRACKS
        .iter()
        .filter(|track| samples.iter().any(|sample| track.accepts(&sample.item)))
        .map(|track| track.name())
        .collect();
    let contents = Vec::from_iter(
        catalog.item_counts(&dataset)?.iter().map(|(kind, count)| counted(*count, kind)),
    )
    .join(", ");
    Ok(DatasetRow {
        contents,
        tags: catalog.dataset_tags(&dataset)?,
        facts: catalog.dataset_facts(&dataset)?,
        sample: samples.first().map(|sample| sample.id),
        tracks,
        dataset,
    })
}

#[derive(Default)]
pub struct Browser {
    /// Datasets, sequences and one sequence's items.
    lists: [List; 3],
    depth: usize,
    items: Vec<ItemEntry>,
    /// The indices of each sequence's items.
    sequences: Vec<Vec<usize>>,
    /// With it, each item stands alone and has its measured properties.
    item_filter: Option<filter_form::ItemFilter>,
    measured: Vec<Vec<String>>,
    /// A dataset to select once it is loaded.
    pub wanted: Option<String>,
}

impl Browser {
    pub fn load_datasets(shell: &mut Shell) {
        let work = |catalog: &mut Catalog| {
            let rows = catalog.datasets()?.into_iter().map(|dataset| dataset_row(catalog, dataset));
            Ok((
                rows.collect::<Result<Vec<_>>>()?,
                catalog.subsets()?.into_iter().map(subset_entry).collect(),
            ))
        };
        shell.loader.ask(Queue::Quick, work, |app, loaded| {
            let rows;
            (rows, app.shell.subsets) = match loaded {
                Ok(loaded) => loaded,
                Err(error) => return app.shell.status = Some(format!("{error:#}")),
            };
            let (Browser { lists: [list, ..], depth, wanted, .. }, entry) =
                (&mut app.browser, |row: &DatasetRow| Entry {
                    tags: row.tags.clone(),
                    ..Entry::new(
                        &row.dataset.info.name,
                        if row.is_excluded() { fact::EXCLUDED } else { &row.contents },
                    )
                });
            let opened = list.label().map(String::from);
            list.replace(rows.iter().map(entry));
            wanted
                .take_if(|name| rows.iter().any(|row| row.dataset.info.name == *name))
                .filter(|_| *depth == 0)
                .iter()
                .for_each(|name| list.select(name));
            *depth *= usize::from(opened.as_deref() == list.label());
            app.shell.datasets = Some(rows);
        });
    }

    pub fn load_items(&self, shell: &mut Shell) {
        let Some(dataset) =
            self.dataset(shell).filter(|_| self.depth > 0).map(|row| row.dataset.clone())
        else {
            return;
        };
        let name = dataset.info.name.clone();
        if let Some(item_filter) = self.item_filter.clone() {
            return item_filter.load(shell, name);
        }
        shell.loader.ask(
            Queue::Quick,
            move |catalog| catalog.index(&dataset),
            move |app, items| match items {
                Ok(items) if app.browser.lists[0].label() == Some(&name) => {
                    app.browser.show_items(items)
                }
                Ok(_) => {}
                Err(error) => app.shell.complain(&error),
            },
        );
    }

    fn show_items(&mut self, items: Vec<ItemEntry>) {
        let (mut places, mut sequences) = (HashMap::new(), Vec::<Vec<usize>>::new());
        for (index, item) in items.iter().enumerate() {
            let place = *places.entry(&item.sequence).or_insert(sequences.len());
            sequences.resize_with(sequences.len().max(place + 1), Vec::new);
            sequences[place].push(index);
        }
        (self.items, self.sequences, self.measured) = (items, sequences, Vec::new());
        self.lists[1].replace(self.sequences.iter().map(|members| entry(&self.items, members)));
        self.list_members();
    }

    fn list_members(&mut self) {
        let members = self.lists[1].selected().map_or(&[][..], |index| &self.sequences[index]);
        self.lists[2].replace(members.chunks(1).map(|member| entry(&self.items, member)));
    }

    pub fn dataset<'a>(&self, shell: &'a Shell) -> Option<&'a DatasetRow> {
        shell.dataset_rows().get(self.lists[0].selected()?)
    }

    /// The items behind an entry of the list that is showing.
    fn members(&self, index: Option<usize>) -> &[usize] {
        match (self.depth, index, self.lists[1].selected()) {
            (1, Some(index), _) => &self.sequences[index],
            (2, Some(index), Some(sequence)) => &self.sequences[sequence][index..=index],
            _ => &[],
        }
    }

    fn open(&mut self, shell: &mut Shell, may_view: bool) {
        let list = &self.lists[self.depth];
        match (self.depth, self.members(list.selected())) {
            (0, _) if list.selected().is_some() => {
                (self.depth, self.lists[1], self.item_filter) = (1, List::default(), None);
                self.load_items(shell);
            }
            (_, &[chosen]) if may_view => {
                let all = Vec::from_iter(
                    list.shown().iter().flat_map(|&index| self.members(Some(index))).copied(),
                );
                let items = all
                    .iter()
                    .map(|&index| (self.items[index].id, Entry::new(&self.items[index].name, "")))
                    .collect();
                Viewer::open(
                    shell,
                    items,
                    all.iter().position(|&index| index == chosen).unwrap_or(0),
                    Vec::new(),
                );
            }
            (1, [_, _, ..]) => {
                (self.depth, self.lists[2]) = (2, List::default());
                self.list_members();
            }
            _ => {}
        }
    }

    fn target(&self, row: DatasetRow) -> Option<Target> {
        let list = &self.lists[self.depth];
        let items =
            Vec::from_iter(self.members(list.selected()).iter().map(|&index| &self.items[index]));
        let (mut tags, mut facts) = items
            .first()
            .map_or((row.tags, row.facts), |first| (first.tags.clone(), first.facts.clone()));
        tags.retain(|tag| items.iter().all(|item| item.tags.contains(tag)));
        facts.retain(|name, value| items.iter().all(|item| item.facts.get(name) == Some(value)));
        Some(Target {
            label: list.label()?.into(),
            dataset: row.dataset,
            items: items.iter().map(|item| item.id).collect(),
            tags,
            facts,
        })
    }

    fn details(&self, row: &DatasetRow, shell: &Shell) -> Vec<(&'static str, String)> {
        let (list, info) = (&self.lists[self.depth], &row.dataset.info);
        let remarks = |facts: &Facts| {
            let own = [fact::EXCLUDED, fact::NOTE]
                .map(|name| (name, facts.get(name).cloned().unwrap_or_default()));
            let others = facts
                .iter()
                .filter(|(name, _)| own.iter().all(|it| it.0 != *name))
                .map(|(name, value)| format!("{name}={value}"));
            [own.to_vec(), vec![("meta", Vec::from_iter(others).join(", "))]].concat()
        };
        let Some(&index) = self.members(list.selected()).first() else {
            let rest = vec![
                ("tracks", row.tracks.join(", ")),
                ("tags", row.tags.join(" ")),
                ("folder", info.root.display().to_string()),
                ("origin", format!("{}, {} layout", info.origin, info.layout)),
                ("licence", info.licence.clone()),
                ("cite", info.citation.clone()),
            ];
            return [vec![("holds", row.contents.clone())], remarks(&row.facts), rest].concat();
        };
        let item = &self.items[index];
        let files = shell
            .pane
            .shown
            .as_ref()
            .filter(|shown| shown.request.item == item.id)
            .map(|shown| shown.files.clone());
        let rest = match self.measured.get(index) {
            Some(figures) => figures.chunks(2).map(|line| ("", line.join("  "))).collect(),
            None => vec![
                ("kind", format!("{}, {}", item.kind, item.size)),
                ("tags", item.tags.join(" ")),
                ("files", files.unwrap_or_default()),
            ],
        };
        [vec![("item", item.name.clone())], remarks(&item.facts), rest].concat()
    }
}

fn entry(items: &[ItemEntry], members: &[usize]) -> Entry {
    let tags = BTreeSet::from_iter(
        members.iter().flat_map(|&index| items[index].tags.iter().chain([&items[index].kind])),
    )
    .into_iter()
    .cloned()
    .collect();
    let first = &items[members[0]];
    Entry {
        tags,
        ..if members.len() == 1 {
            Entry::new(
                &first.name,
                if first.facts.contains_key(fact::EXCLUDED) { fact::EXCLUDED } else { &first.kind },
            )
        } else {
            Entry::new(format!("{}/", first.sequence), counted(members.len(), "item"))
        }
    }
}

impl Screen for Browser {
    fn list(&mut self) -> Option<&mut List> {
        Some(&mut self.lists[self.depth])
    }

    fn perform(&mut self, action: Action, shell: &mut Shell) {
        match (action, self.dataset(shell).cloned()) {
            (Action::Point(_, Some(row)), _) if self.lists[self.depth].point(row) => {
                self.open(shell, true)
            }
            (Action::Open | Action::Columns(1), _) => self.open(shell, action == Action::Open),
            (Action::Back, _) if self.depth == 0 => shell.then(|app| app.go(Place::Home)),
            (Action::Back | Action::Columns(_), _) => self.depth = self.depth.saturating_sub(1),
            (Action::Import, _) => jobs::import(shell),
            (Action::Generate, _) => jobs::generate(shell),
            (Action::Starter, _) => jobs::starter_data(shell, starter::main_tracks()),
            (Action::Derive, Some(row)) => jobs::derive(shell, row.dataset.info.name),
            (Action::Tag, Some(row)) => {
                self.target(row).into_iter().for_each(|target| annotate::edit_tags(shell, target))
            }
            (Action::Annotate, Some(row)) => {
                self.target(row).into_iter().for_each(|target| annotate::edit_facts(shell, target))
            }
            (Action::FilterByProperties, Some(_)) => filter_form::offer(shell),
            (Action::Verify, Some(row)) => manage::verify(shell, vec![row.dataset.info.name]),
            (Action::Manage, row) => {
                let filter = self
                    .item_filter
                    .as_ref()
                    .map(|item_filter| item_filter.filter.clone())
                    .unwrap_or_default();
                manage::offer(shell, row.map(|row| row.dataset.info.name), filter);
            }
            (Action::FilterByTag, _) => {
                match BTreeSet::from_iter(
                    self.lists[self.depth].entries.iter().flat_map(|entry| &entry.tags),
                ) {
                    none if none.is_empty() => {
                        shell.status = Some("Nothing here has a tag; t adds one".into())
                    }
                    tags => modal::pick(
                        shell,
                        "Tags",
                        List::of(tags.iter().map(|tag| Entry::new(format!("#{tag}"), "")))
                            .checking([]),
                        |app, tags| {
                            app.browser.lists[app.browser.depth].set_filter(&tags.join(" "));
                        },
                    ),
                }
            }
            (Action::Launch | Action::Rank, Some(DatasetRow { dataset, tracks, .. })) => {
                match tracks.first() {
                    None => {
                        shell.status = Some(
                            "No track can score this dataset; d derives sequences from clips"
                                .into(),
                        )
                    }
                    Some(&track) if action == Action::Rank => {
                        shell.then(move |app| app.show_board(track, vec![dataset.info.name]))
                    }
                    Some(&track) => shell.then(move |app| {
                        app.tab = Place::Launch;
                        app.launch.prepare(track, vec![dataset.info.name], Vec::new());
                    }),
                }
            }
            _ => {}
        }
    }

    fn draw(&mut self, canvas: &mut Canvas, area: Rect) {
        if canvas.shell.datasets.as_ref().is_some_and(Vec::is_empty) {
            let inner = canvas.panel(area, "Datasets", "", true);
            return home::draw_offers(canvas, inner);
        }
        let [left, right] = Layout::horizontal([
            Constraint::Length((area.width * 9 / 20).min(56)),
            Constraint::Fill(1),
        ])
        .areas(area);
        let path =
            ["Datasets"].into_iter().chain(self.lists[..self.depth].iter().filter_map(List::label));
        let inner = canvas.panel(
            left,
            &Vec::from_iter(path).join(" › "),
            &self.lists[self.depth].position(),
            true,
        );
        self.lists[self.depth].draw(canvas, inner, 0, true);
        let Some(row) = self.dataset(canvas.shell).cloned() else { return };
        let is_tall = area.height > 30 || (self.depth > 0 && self.item_filter.is_some());
        let [upper, lower] = Layout::vertical([
            Constraint::Fill(1),
            Constraint::Length(if is_tall { 9 } else { 6 }),
        ])
        .areas(right);
        let inner = canvas.panel(lower, "Details", "", false);
        for (y, (name, value)) in self
            .details(&row, canvas.shell)
            .into_iter()
            .filter(|fact| !fact.1.is_empty())
            .enumerate()
        {
            canvas.put(line(inner, y), name, FAINT);
            let indent = if name.is_empty() { 0 } else { 9 };
            canvas.put(
                after(line(inner, y), indent),
                &shortened(&value, inner.width.saturating_sub(indent)),
                PLAIN,
            );
        }
        let inner = canvas.panel(upper, "Preview", "", false);
        let item = if self.depth == 0 {
            row.sample
        } else {
            self.members(self.lists[self.depth].selected())
                .first()
                .map(|&index| self.items[index].id)
        };
        item.into_iter().for_each(|item| {
            drop(pane::draw(
                canvas,
                inner,
                PictureRequest { item, ..PictureRequest::default() },
                PATIENCE,
            ))
        });
    }
}
