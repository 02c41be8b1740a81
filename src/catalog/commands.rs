//! Users' own methods, and settings.

use super::{Catalog, SUBMITTED, StoredMethod};
use crate::datasets::{self, OutputCache};
use crate::formats::disk;
use crate::model::{FileStamp, Method, OwnCommand};
use crate::tracks::{MethodList, Track};
use anyhow::{Context, Result};
use rusqlite::{OptionalExtension, params};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::path::PathBuf;

/// Stored as JSON, so new fields need a default.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct StoredCommand {
    pub command: OwnCommand,
    /// Files and folders whose contents are part of the method's version.
    pub watched: Vec<PathBuf>,
    /// Of the files at or below them.
    pub stamps: BTreeMap<PathBuf, FileStamp>,
}

impl StoredCommand {
    /// What cannot be found keeps its stamps: its disk may only be unmounted, or on a colleague's
    /// machine.
    pub fn refresh(&mut self) {
        let is_source = |entry: &walkdir::DirEntry| {
            entry.depth() == 0
                || !entry
                    .file_name()
                    .to_str()
                    .is_none_or(|name| name.starts_with('.') || name == "__pycache__")
        };
        let earlier = self.stamps.clone();
        for root in self.watched.iter().filter(|root| root.exists()) {
            self.stamps.retain(|path, _| !path.starts_with(root));
            let files = walkdir::WalkDir::new(root)
                .follow_links(true)
                .into_iter()
                .filter_entry(is_source)
                .flatten();
            self.stamps.extend(files.filter_map(|file| {
                Some((file.path().into(), disk::stamp(file.path(), earlier.get(file.path())).ok()?))
            }));
        }
    }

    pub fn method(&self) -> Method {
        let mut hasher = blake3::Hasher::new();
        let hashes = self.stamps.values().map(|stamp| &stamp.hash);
        for part in self.command.arguments.iter().chain(hashes).chain(&self.command.layout) {
            hasher.update(part.as_bytes()).update(&[0]);
        }
        self.command.clone().method(hasher.finalize().to_hex()[..12].into())
    }
}

impl Catalog {
    /// With the stamps that were last saved.
    pub fn commands(&self) -> Result<Vec<StoredCommand>> {
        self.read(|connection| {
            let mut query =
                connection.prepare_cached("SELECT definition FROM commands ORDER BY name")?;
            let texts = query.query_map([], |row| row.get::<_, String>(0))?;
            texts
                .map(|text| serde_json::from_str(&text?).context("a stored command is damaged"))
                .collect()
        })
    }

    /// The track's methods as they are now.
    pub fn method_list(&self, track: &'static dyn Track) -> Result<MethodList> {
        let mut commands = self.commands()?;
        commands.iter_mut().for_each(StoredCommand::refresh);
        Ok(MethodList::new(track, commands.iter().map(StoredCommand::method).collect()))
    }

    /// The stored methods with the version and parameters that they have now, so that results of
    /// others count as stale.
    pub fn current_methods(&self, track: &'static dyn Track) -> Result<Vec<StoredMethod>> {
        let (method_list, mut methods) = (self.method_list(track)?, self.methods(track.name())?);
        for stored in methods.iter_mut().filter(|stored| stored.origin != SUBMITTED) {
            if let Ok(method) = method_list.method(&stored.method.name) {
                stored.method = method;
            }
        }
        Ok(methods)
    }

    /// The stored methods of these tracks that a user's text names. There is at least one.
    pub fn method_named(
        &self,
        tracks: impl Iterator<Item = &'static dyn Track>,
        text: &str,
    ) -> Result<Vec<(&'static dyn Track, StoredMethod)>> {
        let (mut found, mut names) = (Vec::new(), Vec::new());
        for track in tracks {
            let (known, spelling) = (
                self.current_methods(track)?,
                self.method_list(track)?.method(text).map_or(text.into(), |method| method.name),
            );
            let named = |name: &str| known.iter().find(|stored| stored.method.name == name);
            found.extend(named(text).or(named(&spelling)).map(|stored| (track, stored.clone())));
            names.extend(known.into_iter().map(|stored| stored.method.name));
        }
        anyhow::ensure!(
            !found.is_empty(),
            crate::model::text::unknown_name("method with results", text, names)
        );
        Ok(found)
    }

    pub fn save_command(&mut self, stored: &StoredCommand) -> Result<()> {
        let upsert = "INSERT INTO commands (name, definition) VALUES (?1, ?2) ON CONFLICT DO \
                      UPDATE SET definition = ?2";
        self.write(|transaction| {
            Ok(transaction
                .execute(upsert, [&stored.command.name, &serde_json::to_string(stored)?])
                .map(drop)?)
        })
    }

    /// Forgets the command of this name, and returns how many results that or a submitted method
    /// has. `None` if there is no such method.
    pub fn remove_method(&mut self, name: &str, with_results: bool) -> Result<Option<usize>> {
        const OWN: &str = "(command = ?1 OR (origin = 'submitted' AND name = ?1))";
        self.write(|transaction| {
            let counts = format!(
                "SELECT count(DISTINCT methods.id), count(results.id) FROM methods LEFT JOIN \
                 results ON method_id = methods.id WHERE {OWN}"
            );
            let (methods, results): (u32, u32) =
                transaction.query_row(&counts, [name], |row| row.try_into())?;
            let unused = format!(
                "DELETE FROM methods WHERE {OWN} AND (?2 OR id NOT IN (SELECT method_id FROM \
                 results))"
            );
            transaction.execute(&unused, params![name, with_results])?;
            let commands = transaction.execute("DELETE FROM commands WHERE name = ?", [name])?;
            Ok((methods > 0 || commands > 0).then_some(results as usize))
        })
    }

    pub fn estimates(&self) -> Result<OutputCache> {
        let query = "SELECT value FROM settings WHERE name = 'estimate bytes'";
        let limit: Option<i64> = self.read(|connection| {
            Ok(connection.query_row(query, [], |row| row.get(0)).optional()?)
        })?;
        Ok(OutputCache::new(
            &self.cache_folder(),
            limit.map_or(datasets::DEFAULT_LIMIT, |limit| limit as u64),
        ))
    }

    pub fn limit_estimates(&mut self, bytes: u64) -> Result<()> {
        let upsert = "INSERT OR REPLACE INTO settings VALUES ('estimate bytes', ?)";
        self.write(|transaction| {
            Ok(transaction.execute(upsert, [bytes.min(i64::MAX as u64) as i64]).map(drop)?)
        })
    }
}
