//! The forms for tags, notes, exclusions and metadata.

use crate::catalog::{Dataset, Facts, fact};
use crate::tui::app::{App, Shell};
use crate::tui::form::{Field, Form};
use crate::tui::jobs;
use crate::tui::loader::Queue;
use anyhow::Result;

/// The selected dataset, sequence or item, with the tags and facts that all its items share.
pub struct Target {
    pub label: String,
    pub dataset: Dataset,
    /// Empty for the dataset itself.
    pub items: Vec<i64>,
    pub tags: Vec<String>,
    pub facts: Facts,
}

fn reload(app: &mut App, (): ()) {
    app.browser.load_items(&mut app.shell);
}

pub fn edit_tags(shell: &mut Shell, Target { label, dataset, items, tags, .. }: Target) {
    let field = Field::text(
        "Tags",
        tags.join(" "),
        "Words with blanks between them; a search for #word finds them",
    );
    let submit = move |app: &mut App, values: &[String]| {
        let new = Vec::from_iter(
            values[0].split_whitespace().map(|tag| tag.trim_start_matches('#').to_owned()),
        );
        let (dataset, items, old) = (dataset.clone(), items.clone(), tags.clone());
        jobs::start(
            &mut app.shell,
            Queue::Control,
            move |catalog, _| catalog.change_tags(&dataset, &items, &new, &old),
            reload,
        );
        Ok(())
    };
    Form::new(format!("Tags of {label}"), vec![field], submit).open(shell);
}

pub fn edit_facts(shell: &mut Shell, Target { label, dataset, items, facts, .. }: Target) {
    let mut names = vec![fact::NOTE.to_owned(), fact::EXCLUDED.to_owned()];
    for name in fact::ADVISED
        .into_iter()
        .filter(|_| items.is_empty())
        .chain(facts.keys().map(String::as_str))
    {
        names.extend(Some(name.to_owned()).filter(|name| !names.contains(name)));
    }
    let old = Vec::from_iter(names.iter().map(|name| facts.get(name).cloned().unwrap_or_default()));
    let help = |name: &str| {
        if name == fact::EXCLUDED {
            "A reason here leaves it out of runs and rankings"
        } else {
            "Any text; empty removes it"
        }
    };
    let fields = names.iter().zip(&old).map(|(name, value)| Field::text(name, value, help(name)));
    let fields =
        fields.chain([Field::text("new", "", "Further metadata, as NAME=VALUE")]).collect();
    let submit = move |app: &mut App, values: &[String]| {
        let changed = names.iter().zip(values).zip(&old).filter(|((_, new), old)| new != old);
        let added =
            values.last().filter(|text| !text.is_empty()).map(|text| fact::assignment(text));
        let changes = changed
            .map(|((name, new), _)| Ok((name.clone(), new.clone())))
            .chain(added)
            .collect::<Result<Vec<_>>>()?;
        let (dataset, items) = (dataset.clone(), items.clone());
        jobs::start(
            &mut app.shell,
            Queue::Control,
            move |catalog, _| catalog.change_facts(&dataset, &items, &changes),
            reload,
        );
        Ok(())
    };
    Form::new(format!("About {label}"), fields, submit).open(shell);
}
