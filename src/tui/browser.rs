//! Datasets, their sequences and their items, with details and a preview.

use super::actions::{Action, Place};
use super::app::{App, Screen, Shell};
use super::board::Board;
use super::canvas::{Canvas, FAINT, KEY, PLAIN, after, line, shortened};
use super::form::{Field, Form};
use super::list::{Entry, List};
use super::loader::Lane;
use super::pane::{self, Wish};
use super::viewer::Viewer;
use super::{jobs, modal};
use crate::catalog::{Catalog, Dataset, ItemEntry};
use crate::model::text::counted;
use crate::tracks::TRACKS;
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
    sample: Option<i64>,
    /// Those that accept its items.
    pub tracks: Vec<&'static str>,
}

fn dataset_row(catalog: &Catalog, dataset: Dataset) -> Result<DatasetRow> {
    let samples = catalog.samples(&dataset)?.into_iter().map(|id| catalog.item(id)).collect::<Result<Vec<_>>>()?;
    let tracks = TRACKS
        .iter()
        .filter(|track| samples.iter().any(|sample| track.accepts(&sample.item)))
        .map(|track| track.name())
        .collect();
    let contents =
        Vec::from_iter(catalog.item_counts(&dataset)?.iter().map(|(kind, count)| counted(*count, kind))).join(", ");
    Ok(DatasetRow {
        contents,
        tags: catalog.dataset_tags(&dataset)?,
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
    /// A dataset to select once it is loaded.
    pub wanted: Option<String>,
}

impl Browser {
    pub fn load_datasets(shell: &mut Shell) {
        let work = |catalog: &mut Catalog| {
            catalog.datasets()?.into_iter().map(|dataset| dataset_row(catalog, dataset)).collect()
        };
        shell.loader.ask(Lane::Quick, work, |app, rows: Result<Vec<DatasetRow>>| {
            let rows = match rows {
                Ok(rows) => rows,
                Err(error) => return app.shell.status = Some(format!("{error:#}")),
            };
            let (Browser { lists: [list, ..], depth, wanted, .. }, entry) = (&mut app.browser, |row: &DatasetRow| {
                Entry { tags: row.tags.clone(), ..Entry::new(&row.dataset.info.name, &row.contents) }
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
        let Some(dataset) = self.dataset(shell).filter(|_| self.depth > 0).map(|row| row.dataset.clone()) else {
            return;
        };
        let name = dataset.info.name.clone();
        shell.loader.ask(
            Lane::Quick,
            move |catalog| catalog.index(&dataset),
            move |app, items| match items {
                Ok(items) if app.browser.lists[0].label() == Some(&name) => app.browser.show_items(items),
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
        (self.items, self.sequences) = (items, sequences);
        self.lists[1].replace(self.sequences.iter().map(|members| entry(&self.items, members)));
        self.list_members();
    }

    fn list_members(&mut self) {
        let members = self.lists[1].selected().map_or(&[][..], |index| &self.sequences[index]);
        self.lists[2].replace(members.chunks(1).map(|member| entry(&self.items, member)));
    }

    fn dataset<'a>(&self, shell: &'a Shell) -> Option<&'a DatasetRow> {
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
                (self.depth, self.lists[1]) = (1, List::default());
                self.load_items(shell);
            }
            (_, &[chosen]) if may_view => {
                let all = Vec::from_iter(list.shown().iter().flat_map(|&index| self.members(Some(index))).copied());
                let items =
                    all.iter().map(|&index| (self.items[index].id, Entry::new(&self.items[index].name, ""))).collect();
                Viewer::open(shell, items, all.iter().position(|&index| index == chosen).unwrap_or(0), Vec::new());
            }
            (1, [_, _, ..]) => {
                (self.depth, self.lists[2]) = (2, List::default());
                self.list_members();
            }
            _ => {}
        }
    }

    fn edit_tags(&self, shell: &mut Shell, row: DatasetRow) {
        let (list, members) = (&self.lists[self.depth], self.members(self.lists[self.depth].selected()));
        let Some(label) = list.label() else { return };
        let (ids, shared) = (Vec::from_iter(members.iter().map(|&index| self.items[index].id)), |tag: &String| {
            members.iter().all(|&index| self.items[index].tags.contains(tag))
        });
        let old: Vec<String> = members
            .first()
            .map_or(&row.tags, |&index| &self.items[index].tags)
            .iter()
            .filter(|tag| shared(tag))
            .cloned()
            .collect();
        let field = Field::text("Tags", old.join(" "), "Words with blanks between them; a search for #word finds them");
        let submit = move |app: &mut App, values: &[String]| {
            let new = Vec::from_iter(values[0].split_whitespace().map(|tag| tag.trim_start_matches('#').to_owned()));
            let (dataset, ids, old) = (row.dataset.clone(), ids.clone(), old.clone());
            jobs::start(
                &mut app.shell,
                Lane::Control,
                move |catalog, _| catalog.change_tags(&dataset, &ids, &new, &old),
                |app, ()| app.browser.load_items(&mut app.shell),
            );
            Ok(())
        };
        Form::new(format!("Tags of {label}"), vec![field], submit).open(shell);
    }

    fn facts(&self, row: &DatasetRow, shell: &Shell) -> Vec<(&'static str, String)> {
        let (list, info) = (&self.lists[self.depth], &row.dataset.info);
        let Some(&index) = self.members(list.selected()).first() else {
            let facts = [
                ("holds", &row.contents),
                ("tracks", &row.tracks.join(", ")),
                ("tags", &row.tags.join(" ")),
                ("folder", &info.root.display().to_string()),
            ]
            .map(|(name, value)| (name, value.clone()));
            return facts
                .into_iter()
                .chain([
                    ("origin", format!("{}, {} layout", info.origin, info.layout)),
                    ("licence", info.licence.clone()),
                    ("cite", info.citation.clone()),
                ])
                .collect();
        };
        let (item, shown) =
            (&self.items[index], shell.pane.shown.as_ref().filter(|shown| shown.wish.item == self.items[index].id));
        let files = shown.map(|shown| shown.files.clone()).unwrap_or_default();
        vec![
            ("item", item.name.clone()),
            ("kind", format!("{}, {}", item.kind, item.size)),
            ("tags", item.tags.join(" ")),
            ("files", files),
        ]
    }
}

fn entry(items: &[ItemEntry], members: &[usize]) -> Entry {
    let tags =
        BTreeSet::from_iter(members.iter().flat_map(|&index| items[index].tags.iter().chain([&items[index].kind])))
            .into_iter()
            .cloned()
            .collect();
    let first = &items[members[0]];
    Entry {
        tags,
        ..if members.len() == 1 {
            Entry::new(&first.name, &first.kind)
        } else {
            Entry::new(format!("{}/", first.sequence), counted(members.len(), "item"))
        }
    }
}

fn draw_welcome(canvas: &mut Canvas, area: Rect) {
    let area = canvas.panel(area, "Welcome", "", true).centered(Constraint::Length(58), Constraint::Length(5));
    canvas.put(area, "The catalog is empty.", PLAIN);
    let offers = [
        ("s", "make the starter data, which takes about a minute", Action::Starter),
        ("i", "import a dataset of your own", Action::Import),
        ("n", "generate one from a recipe", Action::Generate),
    ];
    for (y, (key, text, action)) in (2..).zip(offers) {
        canvas.put(line(area, y), key, KEY);
        canvas.button(after(line(area, y), 3), text, PLAIN, action);
    }
}

impl Screen for Browser {
    fn list(&mut self) -> Option<&mut List> {
        Some(&mut self.lists[self.depth])
    }

    fn perform(&mut self, action: Action, shell: &mut Shell) {
        match (action, self.dataset(shell).cloned()) {
            (Action::Point(_, Some(row)), _) if self.lists[self.depth].point(row) => self.open(shell, true),
            (Action::Open | Action::Columns(1), _) => self.open(shell, action == Action::Open),
            (Action::Back | Action::Columns(_), _) => self.depth = self.depth.saturating_sub(1),
            (Action::Import, _) => jobs::import(shell),
            (Action::Generate, _) => jobs::generate(shell),
            (Action::Starter, _) => jobs::starter_data(shell),
            (Action::Derive, Some(row)) => jobs::derive(shell, row.dataset.info.name),
            (Action::Tag, Some(row)) => self.edit_tags(shell, row),
            (Action::FilterByTag, _) => {
                match BTreeSet::from_iter(self.lists[self.depth].entries.iter().flat_map(|entry| &entry.tags)) {
                    none if none.is_empty() => shell.status = Some("Nothing here has a tag; t adds one".into()),
                    tags => modal::pick(
                        shell,
                        "Tags",
                        List::of(tags.iter().map(|tag| Entry::new(format!("#{tag}"), ""))).checking([]),
                        |app, tags| {
                            app.browser.lists[app.browser.depth].set_filter(&tags.join(" "));
                        },
                    ),
                }
            }
            (Action::Launch | Action::Rank, Some(DatasetRow { dataset, tracks, .. })) => match tracks.first() {
                None => shell.status = Some("No track can score this dataset; d derives sequences from clips".into()),
                Some(&track) if action == Action::Rank => shell.then(move |app| {
                    (app.tab, app.board) = (Place::Board, Board::new(Some(track), vec![dataset.info.name]))
                }),
                Some(&track) => shell.then(move |app| {
                    app.tab = Place::Launch;
                    app.launch.prepare(track, dataset.info.name);
                }),
            },
            _ => {}
        }
    }

    fn draw(&mut self, canvas: &mut Canvas, area: Rect) {
        if canvas.shell.datasets.as_ref().is_some_and(Vec::is_empty) {
            return draw_welcome(canvas, area);
        }
        let [left, right] =
            Layout::horizontal([Constraint::Length((area.width * 9 / 20).min(56)), Constraint::Fill(1)]).areas(area);
        let path = ["Datasets"].into_iter().chain(self.lists[..self.depth].iter().filter_map(List::label));
        let inner = canvas.panel(left, &Vec::from_iter(path).join(" › "), &self.lists[self.depth].position(), true);
        self.lists[self.depth].draw(canvas, inner, 0, true);
        let Some(row) = self.dataset(canvas.shell).cloned() else { return };
        let [upper, lower] =
            Layout::vertical([Constraint::Fill(1), Constraint::Length(if area.height > 30 { 9 } else { 6 })])
                .areas(right);
        let inner = canvas.panel(lower, "Details", "", false);
        for (y, (name, value)) in
            self.facts(&row, canvas.shell).into_iter().filter(|fact| !fact.1.is_empty()).enumerate()
        {
            canvas.put(line(inner, y), name, FAINT);
            canvas.put(after(line(inner, y), 8), &shortened(&value, inner.width.saturating_sub(8)), PLAIN);
        }
        let inner = canvas.panel(upper, "Preview", "", false);
        let item = if self.depth == 0 {
            row.sample
        } else {
            self.members(self.lists[self.depth].selected()).first().map(|&index| self.items[index].id)
        };
        item.into_iter().for_each(|item| drop(pane::draw(canvas, inner, Wish { item, ..Wish::default() }, PATIENCE)));
    }
}
