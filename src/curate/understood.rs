//! Says how an import read its items, so that a wrong guess is seen before any result rests on it.

use crate::formats;
use crate::model::Item;
use crate::model::text::counted;
use crate::tracks::kinds;
use std::collections::BTreeSet;
use std::path::Path;

const MOST_GROUPS: usize = 6;

struct Group<'a> {
    example: &'a Item,
    /// The roles of an item's files, each with its extensions.
    files: BTreeSet<(&'a String, String)>,
    count: usize,
}

/// A line for each group of items that have the same kind, properties and types of file.
pub fn understood<'a>(items: impl Iterator<Item = &'a Item>) -> Vec<String> {
    let (mut groups, mut others) = (Vec::<Group>::new(), 0);
    for item in items {
        let files = BTreeSet::from_iter(
            item.files.iter().map(|it| (&it.role, formats::extension(Path::new(&it.path)))),
        );
        let place = groups.iter().position(|group| {
            let Item { kind, properties, .. } = group.example;
            *kind == item.kind && *properties == item.properties && group.files == files
        });
        match place {
            Some(place) => groups[place].count += 1,
            None if groups.len() < MOST_GROUPS => {
                groups.push(Group { example: item, files, count: 1 })
            }
            None => others += 1,
        }
    }
    let mut lines = Vec::from_iter(groups.iter().map(describe));
    lines.extend((others > 0).then(|| format!("and {} of other sorts", counted(others, "item"))));
    lines
}

fn describe(&Group { example, count, .. }: &Group) -> String {
    let Item { kind, name, .. } = example;
    let description = kinds().named(kind).and_then(|kind| kind.describe(example));
    let description = description.unwrap_or_else(|cause| format!("{cause:#}"));
    match count {
        1 => format!("{kind} {name}: {description}"),
        _ => format!("{}, such as {name}: {description}", counted(count, kind)),
    }
}
