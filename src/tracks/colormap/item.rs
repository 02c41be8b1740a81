//! A use of a colour map: what kind of data it shows, and with how many entries.

use super::layouts::{FILE, FOLDER, UseLayouts};
use super::views;
use crate::datasets::properties::Observed;
use crate::datasets::recipe::PlainItemReader;
use crate::datasets::views::View;
use crate::datasets::{Kind, Layouts};
use crate::formats::color_table::MOST_ENTRIES;
use crate::formats::{disk, text};
use crate::model::text::choose;
use crate::model::{Item, Role, Size};
use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};
use std::ops::RangeInclusive;
use std::path::Path;

pub const USE: &dyn Kind = &UseKind;
pub const DESCRIPTION: Role = Role::input("use");
pub const KIND: &str = "kind";
const LEVELS: &str = "levels";
/// Every pair of them is compared.
const MOST_CATEGORIES: usize = 256;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum MapKind {
    Sequential,
    Diverging,
    Isoluminant,
    Qualitative,
}

impl MapKind {
    pub const ALL: [Self; 4] =
        [Self::Sequential, Self::Diverging, Self::Isoluminant, Self::Qualitative];

    pub const fn name(self) -> &'static str {
        ["sequential", "diverging", "isoluminant", "qualitative"][self as usize]
    }

    pub fn named(name: &str) -> Result<Self> {
        Ok(choose("kind of map", name, Self::ALL, Self::name)?)
    }

    /// Without reading the item's file.
    pub fn of(item: &Item) -> Option<Self> {
        Self::named(item.properties.get(KIND)?).ok()
    }

    pub fn is_continuous(self) -> bool {
        self != Self::Qualitative
    }

    pub fn levels(self) -> RangeInclusive<usize> {
        2..=if self.is_continuous() { MOST_ENTRIES } else { MOST_CATEGORIES }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Use {
    pub kind: MapKind,
    pub levels: usize,
}

impl Use {
    /// Of 257 entries, every eighth is one of the judge's samples.
    pub fn usual(kind: MapKind) -> Self {
        Self { kind, levels: if kind.is_continuous() { 257 } else { 8 } }
    }

    pub fn checked(kind: MapKind, levels: usize) -> Result<Self> {
        let (name, most) = (kind.name(), *kind.levels().end());
        ensure!(
            kind.levels().contains(&levels),
            "a {name} map has 2 to {most} levels, not {levels}"
        );
        Ok(Self { kind, levels })
    }

    pub fn read(path: &Path) -> Result<Self> {
        text::read_with(path, |text| {
            let Self { kind, levels } = text::parse_toml(&text)?;
            Self::checked(kind, levels)
        })
    }

    pub fn load(item: &Item) -> Result<Self> {
        Self::read(&item.required_path(DESCRIPTION)?)
    }

    pub fn write(self, root: &Path) -> Result<()> {
        let folder = root.join(FOLDER).join(self.kind.name());
        disk::create_folder(&folder)?;
        disk::write_whole(&folder.join(FILE), toml::to_string(&self)?.as_bytes())
    }
}

struct UseKind;

impl Kind for UseKind {
    fn name(&self) -> &'static str {
        "use"
    }

    fn roles(&self) -> &'static [Role] {
        &[DESCRIPTION]
    }

    fn validate(&self, item: &Item) -> Result<Size> {
        let Use { kind, levels } = Use::load(item)?;
        ensure!(
            item.name == kind.name() && MapKind::of(item) == Some(kind),
            "the use {} is of the kind {}, and must be named after that",
            item.name,
            kind.name()
        );
        Ok(Size::new(levels, 1))
    }

    fn describe(&self, item: &Item) -> Result<String> {
        let Use { kind, levels } = Use::load(item)?;
        Ok(format!("{} maps of {levels} entries", kind.name()))
    }

    fn properties(&self) -> Vec<&'static str> {
        vec![LEVELS]
    }

    fn observe(&self, item: &Item, _cache: &Path) -> Result<Observed> {
        let figures = vec![(LEVELS, Use::load(item)?.levels as f64)];
        Ok(Observed { figures, ..Observed::default() })
    }

    fn views(&self, _item: &Item) -> Vec<View> {
        views::of_item()
    }

    fn layouts(&self) -> Option<&'static dyn Layouts> {
        Some(&UseLayouts)
    }

    fn read_plain_items(&self, reader: &mut PlainItemReader) -> Result<()> {
        reader.read_each("uses", "a use of a colour map", |fields, _| {
            let kind = fields.required("name")?.choice(&MapKind::ALL.map(|it| (it.name(), it)))?;
            let levels = fields.whole(LEVELS, Use::usual(kind).levels, kind.levels())?;
            Ok(Box::new(move |root, _| Use { kind, levels }.write(root)))
        })
    }
}
