//! The contract of a kind of item. Shared code asks the kind, and never matches on its name.

use super::properties::{self, Measured, Observed};
use super::recipe::{PlainItemReader, SensorType};
use super::views::View;
use super::{Found, Layouts};
use crate::model::{DatasetInfo, Item, Role, Size};
use anyhow::{Context, Result};
use std::path::{Path, PathBuf};

pub trait Kind: Sync {
    /// Catalogs store this word, and listings count items with it.
    fn name(&self) -> &'static str;

    fn roles(&self) -> &'static [Role];

    /// `false` if such items are only material for others.
    fn is_test_case(&self) -> bool {
        true
    }

    /// Reads all of an item's files to prove that they are whole and agree, and returns their size.
    fn validate(&self, item: &Item) -> Result<Size>;

    /// How a sound item's files were understood, for the user to check after an import: sizes,
    /// channels, bit depth and units, in a phrase.
    fn describe(&self, item: &Item) -> Result<String>;

    /// The figures that such items can be sorted and filtered by.
    fn properties(&self) -> Vec<&'static str> {
        Vec::new()
    }

    /// What those figures come from. What is slow to work out may be kept in the folder `cache`.
    fn observe(&self, _item: &Item, _cache: &Path) -> Result<Observed> {
        Ok(Observed::default())
    }

    /// Its files that are consecutive frames of a video.
    fn video_frames(&self, _item: &Item) -> Vec<PathBuf> {
        Vec::new()
    }

    /// Why its truth is probably wrong, if it is.
    fn doubt(&self, _item: &Item, _neighbours: Neighbours) -> Result<Option<Doubt>> {
        Ok(None)
    }

    /// What else users call its result file. Each counts if no other item is called so.
    fn other_names(&self, _item: &Item) -> Vec<String> {
        Vec::new()
    }

    /// Pictures of the item alone, the most telling first.
    fn views(&self, item: &Item) -> Vec<View>;

    /// How such items are found on disk, unless other kinds' layouts find them.
    fn layouts(&self) -> Option<&'static dyn Layouts> {
        None
    }

    /// The sensors of a recipe that record such items.
    fn sensors(&self) -> &'static [SensorType] {
        &[]
    }

    /// Reads the tables of a recipe that make such items without a scene.
    fn read_plain_items(&self, _reader: &mut PlainItemReader) -> Result<()> {
        Ok(())
    }

    fn derivation(&self) -> Option<&'static Derivation> {
        None
    }
}

impl dyn Kind {
    pub fn holds(&self, item: &Item) -> bool {
        item.kind == self.name()
    }

    /// An item that is independent of all others, and has no files yet.
    pub fn item(&self, name: &str) -> Item {
        Item {
            kind: self.name().into(),
            name: name.into(),
            sequence: name.into(),
            ..Item::default()
        }
    }
}

/// The video frames right before and after an item's own, where its dataset has them.
#[derive(Clone, Copy)]
pub struct Neighbours<'a> {
    pub before: Option<&'a Path>,
    pub after: Option<&'a Path>,
}

pub struct Doubt {
    pub problem: &'static str,
    pub detail: String,
}

/// A way to make items of another dataset's files, without copying them.
pub struct Derivation {
    /// What it makes, in the plural.
    pub product: &'static str,
    /// What the user chooses, the choices, and how they differ. The first is the default.
    pub label: &'static str,
    pub choices: &'static [&'static str],
    pub help: &'static str,
    /// From the source, its items, the choice and the new name.
    pub derive: fn(&DatasetInfo, Vec<Item>, &str, &str) -> Result<Found>,
}

/// All kinds that this program knows.
pub struct Kinds(Vec<&'static dyn Kind>);

impl Kinds {
    /// A kind may be given more than once.
    pub fn new(all: impl IntoIterator<Item = &'static dyn Kind>) -> Self {
        let mut names = std::collections::HashSet::new();
        Self(all.into_iter().filter(|kind| names.insert(kind.name())).collect())
    }

    pub fn iter(&self) -> impl Iterator<Item = &'static dyn Kind> {
        self.0.iter().copied()
    }

    pub fn layouts(&self) -> impl Iterator<Item = &'static dyn Layouts> {
        self.iter().filter_map(|kind| kind.layouts())
    }

    pub fn named(&self, name: &str) -> Result<&'static dyn Kind> {
        let kind = self.iter().find(|kind| kind.name() == name);
        kind.with_context(|| format!("items of kind '{name}' are unknown to this release"))
    }

    pub fn validate(&self, item: &Item) -> Result<Size> {
        self.named(&item.kind)?.validate(item)
    }

    /// The declaration of each of an item's files' roles.
    pub fn roles(&self, item: &Item) -> &'static [Role] {
        self.named(&item.kind).map_or(&[], |kind| kind.roles())
    }

    pub fn properties(&self) -> Vec<&'static str> {
        let mut names = std::collections::HashSet::new();
        self.iter().flat_map(|kind| kind.properties()).filter(|name| names.insert(*name)).collect()
    }

    pub fn measure(&self, item: &Item, cache: &Path) -> Result<Measured> {
        let kind = self.named(&item.kind)?;
        Ok(properties::measure(kind.observe(item, cache)?, &kind.properties()))
    }
}
