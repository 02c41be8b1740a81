//! Descriptions of datasets that can be downloaded.

use super::Embedded;
use crate::formats::{archive, text};
use crate::model::text::unknown_name;
use anyhow::{Result, bail, ensure};
use serde::Deserialize;
use std::path::Path;

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PublicDataset {
    #[serde(skip)]
    pub name: String,
    #[serde(default)]
    pub description: String,
    pub terms: String,
    pub citation: String,
    /// Addresses of archives, which are unpacked into one folder.
    pub archives: Vec<String>,
}

/// The last part of an address's path.
pub fn file_name(address: &str) -> &str {
    address.split(['?', '#']).next().and_then(|path| path.rsplit('/').next()).unwrap_or_default()
}

impl PublicDataset {
    /// One of the `built_in` descriptions by its name, or a file.
    pub fn find(source: &str, built_in: &[Embedded]) -> Result<Self> {
        let path = Path::new(source);
        match built_in.iter().find(|(name, _)| *name == source) {
            Some((name, text)) => Self::parse(name, text),
            None if path.extension().is_some() || path.is_file() => {
                let name = path.file_stem().unwrap_or_default().to_string_lossy();
                text::read_with(path, |text| Self::parse(&name, &text))
            }
            None => {
                bail!(unknown_name("public dataset", source, built_in.iter().map(|(name, _)| name)))
            }
        }
    }

    fn parse(name: &str, text: &str) -> Result<Self> {
        let described: Self = text::parse_toml(text)?;
        ensure!(!described.archives.is_empty(), "it names no archives");
        for address in &described.archives {
            let is_web = ["http://", "https://"].iter().any(|scheme| address.starts_with(scheme));
            ensure!(
                is_web,
                "'{address}' is no http or https address; `fieldbench import` takes archives on \
                 disk"
            );
            ensure!(
                archive::stem(Path::new(file_name(address))).is_some(),
                "'{address}' names no {}",
                archive::KINDS
            );
        }
        Ok(Self { name: name.into(), ..described })
    }

    /// What a user must see before anything is downloaded.
    pub fn notice(&self) -> Vec<String> {
        let head = [
            format!("{}: {}", self.name, self.description),
            format!("Terms: {}", self.terms),
            format!("Cite: {}", self.citation),
        ];
        head.into_iter()
            .chain(self.archives.iter().map(|address| format!("From: {address}")))
            .collect()
    }
}
