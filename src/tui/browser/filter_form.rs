//! A dataset's items as one list, filtered and sorted by their measured properties.

use super::Browser;
use crate::catalog::numeric_properties;
use crate::model::filter::Filter;
use crate::report::curation::{MeasuredItem, measured_items};
use crate::tui::app::{App, Shell};
use crate::tui::form::{Field, Form};
use crate::tui::jobs;
use crate::tui::list::{Entry, List};
use crate::tui::loader::Queue;

const UNSORTED: &str = "name";

#[derive(Clone)]
pub struct ItemFilter {
    pub filter: String,
    sort: Option<String>,
}

pub fn offer(shell: &mut Shell) {
    let fields = vec![
        Field::text("Filter", "", "Such as: tag:night and max_motion>40. Empty lets all through"),
        Field::choice(
            "Sort by",
            &[&[UNSORTED], &numeric_properties()[..]].concat(),
            "Most first. A filter can ask for any of these",
        ),
    ];
    let submit = |app: &mut App, values: &[String]| {
        Filter::parse(&values[0], &numeric_properties())?;
        let item_filter = ItemFilter {
            filter: values[0].clone(),
            sort: Some(values[1].clone()).filter(|name| name != UNSORTED),
        };
        (app.browser.item_filter, app.browser.depth, app.browser.lists[1]) =
            (Some(item_filter), 1, List::default().in_order());
        app.browser.load_items(&mut app.shell);
        Ok(())
    };
    Form::new("Properties", fields, submit).reopen(shell);
}

impl ItemFilter {
    pub fn load(self, shell: &mut Shell, dataset: String) {
        let (data, sort) = ([dataset.clone()], self.sort.clone());
        jobs::start(
            shell,
            Queue::Work,
            move |catalog, progress| {
                measured_items(catalog, &data, &self.filter, self.sort.as_deref(), progress)
            },
            move |app, items| {
                if app.browser.item_filter.is_some()
                    && app.browser.lists[0].label() == Some(&dataset)
                {
                    app.browser.show_measured(items, sort.as_deref());
                }
            },
        );
    }
}

impl Browser {
    fn show_measured(&mut self, items: Vec<MeasuredItem>, sort: Option<&str>) {
        let describe = |item: &MeasuredItem| {
            let known = crate::tracks::kinds()
                .properties()
                .into_iter()
                .filter_map(|name| Some(format!("{name} {:.2}", item.number(name)?)));
            Vec::from_iter(known)
        };
        let values = Vec::from_iter(items.iter().map(|item| {
            sort.map(|name| item.number(name).map_or("-".into(), |value| format!("{value:.2}")))
        }));
        self.measured = items.iter().map(describe).collect();
        (self.sequences, self.items) = (
            (0..items.len()).map(|index| vec![index]).collect(),
            items.into_iter().map(|item| item.entry).collect(),
        );
        let entry = |(members, value): (&Vec<usize>, Option<String>)| {
            let usual = super::entry(&self.items, members);
            Entry { detail: value.unwrap_or(usual.detail), ..usual }
        };
        self.lists[1].replace(self.sequences.iter().zip(values).map(entry));
    }
}
