//! What a recipe makes without a scene.

use super::{Assets, Fields};
use crate::datasets::Kinds;
use anyhow::Result;
use std::path::Path;

/// Writes its files below a dataset's root, under the name that it is given.
pub type PlainItem = Box<dyn Fn(&Path, &str) -> Result<()> + Send + Sync>;

/// Each kind of item reads its own tables through this.
pub struct PlainItemReader<'a, 'b> {
    /// The whole recipe.
    pub top: &'b Fields<'a>,
    pub seed: u64,
    assets: &'b mut Assets,
    found: Vec<(String, PlainItem)>,
}

impl<'a> PlainItemReader<'a, '_> {
    /// Reads each table of the list `key`, which errors call `what`.
    pub fn read_each(
        &mut self,
        key: &'static str,
        what: &str,
        read: impl Fn(&Fields<'a>, &mut Assets) -> Result<PlainItem>,
    ) -> Result<()> {
        for fields in self.top.tables(key)? {
            let name =
                super::folder_name(&fields, self.found.iter().map(|(name, _)| name.as_str()))?;
            let plain_item = read(&fields, self.assets)?;
            fields.finish(what)?;
            self.found.push((name.into(), plain_item));
        }
        Ok(())
    }
}

/// Each with its name.
pub fn read(
    top: &Fields,
    seed: u64,
    assets: &mut Assets,
    kinds: &Kinds,
) -> Result<Vec<(String, PlainItem)>> {
    let mut reader = PlainItemReader { top, seed, assets, found: Vec::new() };
    kinds.iter().try_for_each(|kind| kind.read_plain_items(&mut reader))?;
    Ok(reader.found)
}
