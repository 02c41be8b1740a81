//! Saves outcomes, and tells of those that are failures or carry a warning.

use crate::catalog::{Catalog, Environment, MethodId, Outcome, Provenance, StoredItem};
use crate::model::text::counted;
use crate::model::{Method, Progress};
use anyhow::Result;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Tally {
    pub done: usize,
    pub failed: usize,
}

/// This machine and this program.
pub fn environment(resources: &super::Resources) -> Environment {
    let host = gethostname::gethostname().to_string_lossy().into_owned();
    Environment {
        host,
        threads: resources.threads,
        jobs: resources.jobs(),
        libraries: super::libraries(),
        hardware: hardware(),
        adapter: String::new(),
    }
}

fn hardware() -> String {
    let facts = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let model = facts.lines().find_map(|line| line.strip_prefix("model name")?.split_once(':'));
    format!(
        "{}, {}",
        model.map_or(std::env::consts::ARCH, |(_, name)| name.trim()),
        counted(super::cores(), "core")
    )
}

const MOST_FINDINGS: usize = 5;

pub struct Recorder<'a> {
    pub catalog: &'a mut Catalog,
    pub tally: Tally,
    progress: &'a dyn Progress,
    /// Spares saying for each method that an item cannot be loaded.
    unreadable: Vec<i64>,
    /// What results have warned of. Each is said once, and `scores` lists all.
    findings: Vec<String>,
}

impl<'a> Recorder<'a> {
    pub fn new(catalog: &'a mut Catalog, progress: &'a dyn Progress) -> Self {
        Self {
            catalog,
            tally: Tally::default(),
            progress,
            unreadable: Vec::new(),
            findings: Vec::new(),
        }
    }

    pub fn save(
        &mut self,
        provenance: Provenance,
        item: &StoredItem,
        (id, method): &(MethodId, Method),
        outcome: &Outcome,
    ) -> Result<()> {
        self.catalog.save_result(provenance, item, (*id, method), outcome)?;
        match outcome {
            Outcome::Failed(cause) => {
                self.progress.fail(&format!("{} failed on {}", method.name, item.item.name), cause)
            }
            Outcome::Unreadable(cause) if !self.unreadable.contains(&item.id) => {
                self.unreadable.push(item.id);
                self.progress.fail(&format!("cannot load {}", item.item.name), cause);
            }
            Outcome::Done(evaluation) => {
                for warning in &evaluation.warnings {
                    let finding = warning.split(": ").next().unwrap_or(warning).to_owned();
                    if self.findings.len() < MOST_FINDINGS && !self.findings.contains(&finding) {
                        self.findings.push(finding);
                        let (item, method) = (&item.item.name, &method.name);
                        self.progress.warn(&format!("{item}, {method}: {warning}"));
                    }
                }
            }
            _ => {}
        }
        *(if outcome.cause().is_some() { &mut self.tally.failed } else { &mut self.tally.done }) +=
            1;
        self.progress.advance();
        Ok(())
    }
}
